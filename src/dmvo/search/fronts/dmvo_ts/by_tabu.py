"""The wormhole for a shop of routings alone: the makespan, under caps on loads and energy."""

import numpy as np

from dmvo.problem.arrays.shop import Array, Shop, Solution, cheapest_options, least, owners
from dmvo.search.construction.plain_shops import random_dispatch
from dmvo.search.core.decoder import decoded
from dmvo.search.core.objective_values import COLUMNS
from dmvo.search.core.rng import draw, new_rng
from dmvo.search.core.run import Run
from dmvo.search.dmvo_ts.population import Universe, transfer
from dmvo.search.dmvo_ts.tabu.graph import graph_of
from dmvo.search.dmvo_ts.tabu.state import new_state
from dmvo.search.dmvo_ts.tabu.zero_durations import WithoutZeroDurations
from dmvo.search.fronts.collecting import fresh_finds, in_order_found
from dmvo.search.fronts.dmvo_ts.balancing import balance
from dmvo.search.fronts.dmvo_ts.capped_tabu import capped_search
from dmvo.search.fronts.dmvo_ts.caps import COST, LOAD, STATUS, TIME, Caps
from dmvo.search.fronts.dmvo_ts.trips import FrontSearchResult, Target
from dmvo.search.fronts.run import FrontRun, rehearsal

_ROLES = {"makespan": TIME, "workload": COST, "energy": COST, "max_workload": LOAD}
_NO_CAP = 2.0**52
# Percentages of the trips: those that take from a white hole, and those that balance the
# machines first, where no known point meets their caps and where one does.
_CROSSED, _BALANCED, _REBALANCED = 20, 75, 5
# The most that a trip draws. The heat is in typical losses on a slower machine.
_THRIFT, _HEAT = 0.4, 0.5
# The factors by which a cap's weight rises and falls, in each iteration and in each sweep.
_SEARCH_PACE, _BALANCING_PACE = (1.3, 0.96), (1.06, 0.98)


def suits(run: FrontRun) -> bool:
    names = set(run.objectives)
    if not (run.routings_only and names <= set(_ROLES)):
        return False
    # There is room for one cost. Idling ties energy to the makespan, and may cost more than work.
    is_simple = "makespan" in names and "workload" not in names and run.shop.duration.all()
    return "energy" not in names or bool(is_simple)


def warm_up(run: Run) -> None:
    """Call every kernel once."""
    wormhole, rng = TabuWormhole(rehearsal(run)), new_rng(0)
    start = wormhole.births(rng)[0]
    wormhole.look_at(start, np.zeros((0, 3)))
    wormhole.balanced(start, np.zeros(3), 1, rng)


class TabuWormhole:
    evaluations_per_iteration = 1

    def __init__(self, run: FrontRun) -> None:
        self._run, self._nonzero = run, WithoutZeroDurations(run.shop)
        self._shop = shop = self._nonzero.shop
        self._roles = [_ROLES[name] for name in run.objectives]
        price, self._idle_power = shop.duration.astype(np.float64), 0.0
        if run.shop.rules and "energy" in run.objectives:
            price = run.shop.rules.choices["energy"]
            self._idle_power = float(run.shop.rules.lanes["idle_power"].sum())
        self._least_cost, self._price = least(shop, price).sum(), _excess(shop, price)
        self._loss = _typical(_excess(shop, shop.duration))

    def births(self, rng: Array) -> list[Solution]:
        """One by the dispatching rule, and the same on the cheapest machines."""
        shop, quick = self._shop, random_dispatch(self._shop, rng)
        assert quick
        cheap = decoded(shop, cheapest_options(shop, self._price), shop.chain[quick.order])
        return [self._nonzero.widened(one) for one in (quick, cheap)]

    def look_at(self, solution: Solution, known: Array) -> FrontSearchResult:
        start = self._nonzero.narrowed(solution)
        return self._search(start, self._caps(start, np.full(3, _NO_CAP)), known, 1, new_rng(0))

    def trip(self, target: Target, depth: int, rng: Array) -> FrontSearchResult:
        limits, is_proven = self._limits(target)
        start, spent = self._nonzero.narrowed(target.black), 0
        crossing, balancing, thrift = draw(rng, 100, 3).tolist()
        if crossing < _CROSSED:
            white = self._nonzero.narrowed(target.white)
            start = transfer(self._timed(start), self._timed(white), rng)
        if balancing < (_REBALANCED if is_proven else _BALANCED) and depth > 1:
            found, spent = self.balanced(start, limits, max(1, depth // 4), rng)
            if not found:
                return FrontSearchResult([], spent)
            start = found
        thrift = _THRIFT / 2 ** (thrift % 4)
        caps = self._caps(start, limits, self._roles[target.lowered], thrift)
        finds, done = self._search(start, caps, target.known, depth - spent, rng)
        return FrontSearchResult(
            [one._replace(found_at=one.found_at + spent) for one in finds], spent + done
        )

    def balanced(
        self, start: Solution, limits: Array, sweeps: int, rng: Array
    ) -> tuple[Solution | None, int]:
        """On machines that meet the caps, if such are found, and the sweeps that it took."""
        shop, options = self._shop, start.options.copy()
        caps = self._caps(start, limits, pace=_BALANCING_PACE)
        loads = np.zeros(shop.machine_count, np.int64)
        np.add.at(loads, shop.machine[options], shop.duration[options])
        heat = self._loss * _HEAT / 2 ** int(draw(rng, 4, 1)[0])
        spent = balance(shop, caps, options, loads, heat, sweeps, rng, self._run.halt)
        if spent < 0:
            return None, sweeps
        return decoded(shop, options, shop.chain[start.order]), spent

    def _limits(self, target: Target) -> tuple[Array, bool]:
        """The caps by role, and whether a known point shows that the machines can meet theirs."""
        table = np.full((1 + len(target.known), 3), _NO_CAP)
        table[:, self._roles] = np.minimum(np.vstack((target.caps, target.known)), _NO_CAP)
        limits, known = table[0], table[1:]
        if self._idle_power:
            # The energy that is saved must not go into waiting.
            limits[TIME] = min(limits[TIME], target.values[self._roles.index(TIME)])
            table[:, COST] -= self._idle_power * table[:, TIME]
        table[:, LOAD] = np.minimum(table[:, LOAD], table[:, TIME])
        return limits, bool((known[:, COST:] <= limits[COST:]).all(axis=1).any())

    def _caps(
        self,
        start: Solution,
        limits: Array,
        lowered: int = TIME,
        thrift: float = 0,
        pace: tuple[float, float] = _SEARCH_PACE,
    ) -> Caps:
        cost = self._least_cost + self._price[start.options].sum()
        rate = self._loss / _typical(self._price)
        status = np.array([(*limits, cost, thrift, 1, rate, *pace)], STATUS)
        return Caps(status, self._price, np.ones(self._shop.machine_count), lowered)

    def _timed(self, solution: Solution) -> Universe:
        nodes = graph_of(self._shop, solution).nodes[: len(solution.order)]
        return Universe(0, 0, solution.options, nodes["end"] - nodes["duration"], nodes["succ"])

    def _search(
        self, start: Solution, caps: Caps, known: Array, depth: int, rng: Array
    ) -> FrontSearchResult:
        shop, halt, measures = self._shop, self._run.halt, np.zeros(COLUMNS)
        graph, state = graph_of(shop, start), new_state(shop, rng, shop.duration, exchanges=False)
        finds = fresh_finds(self._run, known, len(shop.chain))
        capped_search(graph, shop, state, caps, finds, measures, self._idle_power, depth, halt)
        found = list(in_order_found(finds, self._nonzero.widened))
        return FrontSearchResult(found, int(state.status["iteration"][0]))


def _excess(shop: Shop, by_option: Array) -> Array:
    return np.asarray(by_option - least(shop, by_option)[owners(shop)])


def _typical(excess: Array) -> float:
    return float(excess.sum() / max(1, np.count_nonzero(excess))) or 1.0
