"""A window of a large shop's schedule, as a small shop of its own.

What lies before the window has left its lanes and jobs busy until certain times. What lies after
it is summed up as a due date for each job, and a price for the machines' time.
"""

from typing import NamedTuple

import numpy as np

from dmvo.problem.arrays.shop import (
    INDEX,
    NOBODY,
    OPERATOR,
    TOOL,
    Array,
    Rules,
    Shop,
    Solution,
    least,
    offsets,
)
from dmvo.search.core.objective_values import (
    COLUMNS,
    ENERGY,
    FLOW_TIME,
    LATE_JOBS,
    MAKESPAN,
    MAX_TARDINESS,
    OVERRUN,
    SETUP_TIME,
    TARDINESS,
    WORKLOAD,
)
from dmvo.search.dmvo_ts.annealing.annealing import annealed
from dmvo.search.dmvo_ts.annealing.goal import steps_of, uncapped
from dmvo.search.dmvo_ts.annealing.network import Edge, Network, solution_in
from dmvo.search.dmvo_ts.annealing.state import State

# A window has so many operations for each machine, but no more than this in all.
_PER_MACHINE, _SMALLEST, _LARGEST = 20, 200, 600
# The share of a window that is then fixed.
_STEP = 0.25
# Of the price of a machine's time, so much is charged for delay, and so much for time used.
_FOR_DELAY, _FOR_USE = 0.8, 0.25
# The first temperature, as a share of the price of a mean operation, and the last as one of that.
_HOT, _COLD = 0.13, 0.15
_BY_LINKS = [WORKLOAD, SETUP_TIME, ENERGY]


class Window(NamedTuple):
    operations: Array  # their numbers in the whole shop
    options: Array  # likewise
    shop: Shop
    edge: Edge
    start: Solution
    temperature: float

    def annealed(self, moves: int, rng: Array, halt: Array) -> tuple[Network, State]:
        assert self.shop.rules
        goal, hot = uncapped(self.shop.rules.objective_weights[0]), self.temperature
        temperatures = hot, hot * _COLD
        return annealed(self.shop, self.start, goal, temperatures, moves, rng, halt, edge=self.edge)


class Horizon:
    """A schedule in order of start, through which a window rolls from the front to the back."""

    def __init__(self, shop: Shop, net: Network, weights: Array) -> None:
        """`net` holds the schedule, and `weights` are those of the measures to minimise."""
        assert shop.rules
        rules, count = shop.rules, len(net.order)
        self._shop, self._rules, self._weights = shop, rules, weights
        self._order, self._past, self._fixed = _by_start(net), _Past(rules, count), 0
        self._options, _, _, self._resources = solution_in(net)
        self._size = min(max(_PER_MACHINE * shop.machine_count, _SMALLEST), _LARGEST)
        self._step, self._steps = int(self._size * _STEP), steps_of(shop, rules)
        self._fastest, job = least(shop, shop.duration), rules.steps["job"]

        # Each operation is to end in time for the rest of its job.
        time = self._fastest + rules.steps["wait"]
        left = (np.cumsum(np.bincount(job, time))[job] - np.cumsum(time)) * ~rules.steps["last"]
        jobs = rules.jobs
        past = np.maximum(net.completions - jobs["due"], 0)
        typical = max(self._fastest.mean(), 1)
        by_due = weights[TARDINESS] + weights[LATE_JOBS] / np.maximum(past, typical)
        self._due = jobs["due"][job] - left.astype(np.int64)
        self._by_due = (by_due * jobs["weight"])[job]
        self._by_end = (weights[FLOW_TIME] * jobs["weight"])[job]

        # A tick lost on all machines delays every job that ends later.
        slopes = jobs["weight"] * (by_due * (past > 0) + weights[FLOW_TIME])
        last_place = np.zeros(len(jobs), np.int64)
        np.maximum.at(last_place, job[self._order], np.arange(count))
        peak = weights[[MAKESPAN, MAX_TARDINESS]].sum()
        peak += weights[ENERGY] * rules.lanes["idle_power"].sum()
        later = np.cumsum(np.bincount(last_place, slopes, count)[::-1])[::-1]
        least_price = (self._by_due + self._by_end).mean()
        prices = (np.maximum(later, least_price) + peak) / shop.machine_count
        middles = (
            np.arange(0, max(1, count - self._size + self._step), self._step) + self._size // 2
        )
        # Of a tick of one machine's time, for each window.
        self.prices: Array = prices[middles.clip(max=count - 1)]

    @property
    def solution(self) -> Solution:
        resources = None if self._resources is None else self._resources.copy()
        return Solution(self._options.copy(), self._order.copy(), resources=resources)

    def next_window(self) -> Window:
        operations = self._order[self._fixed : self._fixed + self._size].astype(np.int64)
        shop, options, edge = _cut(self._shop, operations, self._past)
        price = self.prices[self._fixed // self._step]
        shift = shop.first_option[:-1] - self._shop.first_option[operations].astype(np.int64)
        start = Solution(
            (self._options[operations] + shift).astype(INDEX),
            np.arange(len(operations), dtype=INDEX),
            resources=None if self._resources is None else self._resources[operations],
        )
        hot = _HOT * price * self._fastest.mean() + (self._weights * self._steps)[_BY_LINKS].sum()
        return Window(operations, options, self._priced(shop, operations, price), edge, start, hot)

    def roll(self, window: Window, net: Network) -> None:
        """Take over the window's schedule in `net`, and fix its first part."""
        found, order, operations = solution_in(net), _by_start(net), window.operations
        self._options[operations] = window.options[found.options]
        self._order[self._fixed : self._fixed + len(order)] = operations[order]
        if self._resources is not None:
            self._resources[operations] = found.resources
        self._past.add(window.shop, net, order[: self._step], operations[order[: self._step]])
        self._fixed += self._step

    def _priced(self, shop: Shop, operations: Array, price: float) -> Shop:
        """Each operation becomes a job, whose end costs in proportion to its duration.

        That sum does not depend on a machine's sequence, but grows with its setups and idle
        time, most of all with those at the front, and with an uneven load.
        """
        rules, work = shop.rules, self._fastest[operations]
        assert rules
        steps, jobs = rules.steps, np.zeros(len(operations), rules.jobs.dtype)
        leaves = (np.diff(rules.first_after) == 0) | steps["last"]
        steps["job"], steps["last"] = np.arange(len(steps)), True
        jobs["due"], jobs["weight"] = self._due[operations], self._by_due[operations] * leaves
        jobs["flow_weight"] = _FOR_DELAY * price * shop.machine_count * work / max(work.sum(), 1)
        jobs["flow_weight"] += self._by_end[operations] * leaves
        weights = np.zeros(COLUMNS)
        weights[_BY_LINKS], weights[[TARDINESS, FLOW_TIME]] = self._weights[_BY_LINKS], 1
        weights[[WORKLOAD, SETUP_TIME]] += _FOR_USE * price
        weights[OVERRUN] = 100 * price * shop.machine_count
        return shop._replace(
            rules=rules._replace(jobs=jobs, objective_weights=weights[None], scale=np.ones(1))
        )


class _Past:
    """The operations before a window."""

    def __init__(self, rules: Rules, count: int) -> None:
        # By operation.
        self.end, self.machine = np.zeros((2, count), np.int64)
        # By lane.
        self.free, self.family = np.zeros((2, len(rules.lanes)), np.int64)
        self.window = rules.lanes["first_window"].copy()

    def add(self, shop: Shop, net: Network, nodes: Array, operations: Array) -> None:
        """`nodes` are in order of start, and stand for `operations` of the whole shop."""
        done = net.nodes[nodes]
        self.end[operations], self.machine[operations] = done["end"], shop.machine[done["option"]]
        lanes, lasts = np.unique(done["lane"][::-1], return_index=True)
        self.family[lanes] = done["family"][::-1][lasts]
        held = [(done["lane"], done["end"], done["window"])]
        if len(net.runs):
            runs = net.runs[nodes]
            people = np.where(runs["joins"], NOBODY, net.holds["lane"][OPERATOR, nodes])
            tools = net.holds["lane"][TOOL, nodes]
            for lanes, ends, windows in (
                (people, runs["released"], runs["absence"]),
                (tools, done["end"], self.window[tools]),
            ):
                held.append(
                    (lanes[lanes != NOBODY], ends[lanes != NOBODY], windows[lanes != NOBODY])
                )
        for lanes, ends, windows in held:
            np.maximum.at(self.free, lanes, ends)
            np.maximum.at(self.window, lanes, windows)


def _cut(shop: Shop, operations: Array, past: _Past) -> tuple[Shop, Array, Edge]:
    """The shop of these operations, its options' numbers in the whole shop, and its edge."""
    rules, count = shop.rules, len(operations)
    assert rules
    place = np.full(len(shop.chain), -1)
    place[operations] = np.arange(count)
    owner, options = _members(shop.first_option, operations)
    first_option = offsets(np.bincount(owner))

    def arcs(first: Array, others: Array) -> tuple[Array, Array]:
        own, numbers = _members(first, operations)
        ends = place[others[numbers]]
        return offsets(np.bincount(own[ends >= 0], minlength=count)), ends[ends >= 0].astype(INDEX)

    first_before, before = arcs(rules.first_before, rules.before)
    first_after, after = arcs(rules.first_after, rules.after)
    releases = rules.steps["release"][operations][owner]
    option, numbers = _members(rules.first_before, operations[owner])
    is_past = place[rules.before[numbers]] < 0
    option, done = option[is_past], rules.before[numbers[is_past]]
    moving = _transport(shop, rules, past.machine[done], shop.machine[options[option]])
    np.maximum.at(releases, option, past.end[done] + rules.steps["wait"][done] + moving)

    if resources := rules.resources:
        needs = resources.needs[options]
        for name in ("first", "last"):
            needs[name] = needs[name] - options + np.arange(len(options))
        resources = resources._replace(needs=needs)
    rules = rules._replace(
        steps=rules.steps[operations],
        first_before=first_before,
        before=before,
        first_after=first_after,
        after=after,
        choices=rules.choices[options],
        resources=resources,
    )
    window = Shop(
        np.arange(count + 1, dtype=INDEX),
        np.arange(count, dtype=INDEX),
        first_option,
        shop.machine[options],
        shop.duration[options],
        shop.machine_count,
        rules,
    )
    return window, options, Edge(past.free, past.family, past.window, releases)


def _members(first: Array, groups: Array) -> tuple[Array, Array]:
    """Of groups that are laid end to end: for each member its place in `groups`, and its number."""
    begins = first[groups].astype(np.int64)
    sizes = first[groups + 1] - begins
    owner = np.repeat(np.arange(len(groups)), sizes)
    return owner, (begins - np.cumsum(sizes) + sizes)[owner] + np.arange(len(owner))


def _transport(shop: Shop, rules: Rules, origins: Array, targets: Array) -> Array:
    table = rules.transport[np.argsort(rules.transport["key"])]
    keys = origins * shop.machine_count + targets
    found = table[np.searchsorted(table["key"], keys).clip(max=len(table) - 1)]
    return np.where(found["key"] == keys, found["time"], 0)


def _by_start(net: Network) -> Array:
    return net.order[np.argsort(net.nodes["start"][net.order], kind="stable")]
