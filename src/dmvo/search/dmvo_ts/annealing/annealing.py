"""Simulated annealing on a network: try a move, and keep it or take it back."""

from typing import Any

from dmvo.problem.arrays.shop import Array, Rules, Shop
from dmvo.search.core.finds import Finds, claim
from dmvo.search.core.jit import inlined, internal, kernel
from dmvo.search.core.objective_values import COLUMNS, ENERGY, cost_of, weighted
from dmvo.search.core.rng import below
from dmvo.search.dmvo_ts.annealing.goal import Goal, score_of
from dmvo.search.dmvo_ts.annealing.moves import propose
from dmvo.search.dmvo_ts.annealing.network import (
    Network,
    renew_lags,
    renew_setup,
    sort_by_start,
)
from dmvo.search.dmvo_ts.annealing.state import ALLOWANCES, State
from dmvo.search.dmvo_ts.annealing.times import keep, retime, tally_links, tally_times
from dmvo.search.dmvo_ts.annealing.trial import tried

_SORT_EVERY = 32
_DRAWS = 32


@kernel
def anneal(
    net: Network,
    shop: Shop,
    goal: Goal,
    state: State,
    temperature: float,
    cooling: float,
    moves: int,
    halt: Array,
    finds: Finds | None,
) -> None:
    """Try so many moves. `state` keeps the best solution met, by the shop's own aim.

    `finds` gets those that are new to a front.
    """
    rules: Any = shop.rules
    status = state.status[0]
    _work_out(net, shop, rules)
    _accept(net, rules, goal, state)
    _offer(net, finds, 0)
    for _ in range(moves):
        if halt[0]:
            break
        status.moves += 1
        temperature *= cooling
        stages = 0
        for _ in range(_DRAWS):
            stages = propose(net, shop, rules, state)
            if stages:
                break
        limit = status.score + temperature * ALLOWANCES[below(state.rng, len(ALLOWANCES))]
        if stages and tried(net, shop, rules, goal, state, stages, limit):
            _accept(net, rules, goal, state)
            _offer(net, finds, status.moves)


@internal
def _work_out(net: Network, shop: Shop, rules: Rules) -> None:
    for operation in net.order:
        renew_setup(net, rules, operation)
        renew_lags(net, shop, rules, operation)
        retime(net, rules, operation)
    tally_links(net)
    net.values[ENERGY] = net.sums[0].energy + tally_times(net, shop, rules)


@internal
def _accept(net: Network, rules: Rules, goal: Goal, state: State) -> None:
    status = state.status[0]
    status.accepted += 1
    status.score = score_of(goal, net.values)
    for column in range(COLUMNS):
        state.values[column] = net.values[column]
    keep(net, rules, goal, state)
    if status.accepted % _SORT_EVERY == 1:
        sort_by_start(net)
    if _is_best(rules, net.values, state.best):
        status.logged = min(status.logged + 1, len(state.log))
        state.log[status.logged - 1, 0] = status.moves
        state.log[status.logged - 1, 1] = cost_of(rules, net.values)
        for row in range(len(rules.aim)):
            state.best[row] = weighted(rules.aim[row], net.values)
        _copy_solution(net, state.best_options, state.best_order)


@inlined
def _offer(net: Network, finds: Finds | None, moment: int) -> None:
    if finds is not None:
        slot = claim(finds, net.values, moment)
        if slot >= 0:
            _copy_solution(net, finds.options[slot], finds.order[slot])


@inlined
def _copy_solution(net: Network, options: Array, order: Array) -> None:
    for index in range(len(net.order)):
        options[index], order[index] = net.nodes[index].option, net.order[index]


@inlined
def _is_best(rules: Rules, values: Array, best: Array) -> bool:
    for row in range(len(rules.aim)):
        value = weighted(rules.aim[row], values)
        if value != best[row]:
            return value < best[row]
    return False
