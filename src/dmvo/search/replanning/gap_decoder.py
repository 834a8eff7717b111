"""A decoder in which an operation that has lost its place looks for a gap, and pushes no other."""

from typing import NamedTuple

from dmvo.problem.arrays.shop import NEVER, Array, Rules, Shop
from dmvo.search.core.insertion_decoder import Book, clear, earliest_gap, enter, measure_book
from dmvo.search.core.jit import internal, kernel
from dmvo.search.core.objective_values import cost_of


class Places(NamedTuple):
    """Each operation's option and start."""

    options: Array
    start: Array


@kernel
def give_way(
    shop: Shop,
    rules: Rules,
    book: Book,
    wished: Places,
    homes: Places,
    earliest: Array,
    is_loose: Array,
    order: Array,
    leading: int,
) -> float:
    """Return the cost, and leave the options that were taken in `wished`.

    The first `leading` of `order` go before all others. A loose one takes any machine.
    """
    clear(rules, book)
    displaced = 0
    for position in range(len(order)):
        operation, leads = order[position], position < leading
        if is_loose[operation] and leads:
            _soonest(shop, rules, book, operation, wished.start[operation], wished.options)
        elif is_loose[operation] or not _at(shop, rules, book, operation, wished, leads):
            order[displaced] = operation
            displaced += 1
    for operation in order[:displaced]:
        if _at(shop, rules, book, operation, homes, False):
            wished.options[operation] = homes.options[operation]
        else:
            _soonest(shop, rules, book, operation, earliest[operation], wished.options)
    measure_book(shop, rules, book)
    return cost_of(rules, book.values)


@internal
def _at(shop: Shop, rules: Rules, book: Book, operation: int, at: Places, or_later: bool) -> bool:
    for arc in range(rules.first_before[operation], rules.first_before[operation + 1]):
        if book.operations[rules.before[arc]].waiting:
            return False
    rules.steps[operation].release = at.start[operation]
    gap = earliest_gap(shop, rules, book, operation, at.options[operation])
    if or_later or gap[1] == at.start[operation]:
        enter(shop, rules, book, operation, at.options[operation], gap)
        book.operations[operation].waiting = 0
    return book.operations[operation].waiting == 0


@internal
def _soonest(shop: Shop, rules: Rules, book: Book, operation: int, ready: int, ms: Array) -> None:
    rules.steps[operation].release, best = ready, NEVER
    for option in range(shop.first_option[operation], shop.first_option[operation + 1]):
        end = earliest_gap(shop, rules, book, operation, option)[2]
        if end < best:
            best, ms[operation] = end, option
    gap = earliest_gap(shop, rules, book, operation, ms[operation])
    enter(shop, rules, book, operation, ms[operation], gap)
    book.operations[operation].waiting = 0
