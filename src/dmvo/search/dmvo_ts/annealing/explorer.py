"""Sends one solution of a shop with rules through the wormhole. Threads may do so side by side."""

import math
from collections.abc import Callable

from dmvo.problem.arrays.shop import Array, Rules, Shop, Solution
from dmvo.search.construction.greedy_insertion import BY_JOB, GreedyInsertion
from dmvo.search.core.finds import Finds
from dmvo.search.core.rng import any_of
from dmvo.search.core.run import Run
from dmvo.search.dmvo_ts.annealing.annealing import anneal
from dmvo.search.dmvo_ts.annealing.crossover import mixed
from dmvo.search.dmvo_ts.annealing.goal import Goal
from dmvo.search.dmvo_ts.annealing.network import Network, lay_out, new_network
from dmvo.search.dmvo_ts.annealing.state import State, new_state
from dmvo.search.dmvo_ts.annealing.temperature import goal_for, steps_of, with_thrift
from dmvo.search.dmvo_ts.parameters import TabuParameters
from dmvo.search.dmvo_ts.population import Moment, Pace, SearchResult, Universe

# So many take about as long as an iteration of the tabu search.
MOVES_PER_ITERATION = 8
# An annealing ends at this share of its first temperature.
_COLD = 0.15
# One that has the whole budget starts hotter, if it has so many iterations an operation.
_ALONE_HOT, _ROOM = 1.7, 500
_THRIFT_FACTORS = (0, 0.5, 1, 2, 4)
# Of the budget, for the first priority that is not at its bound.
_FIRST_SHARE = 0.6
# A universe that is to get fewer iterations is born in the quickest way.
_QUICK, _MOST_TRIES = 25, 12


class Annealer:
    def __init__(self, run: Run, rules: Rules, parameters: TabuParameters) -> None:
        self._run, self._shop, self._rules, self._parameters = run, run.shop, rules, parameters
        self._steps, self._construction = (
            steps_of(run.shop, rules),
            GreedyInsertion(run.shop, rules),
        )

    def population(self, budget: int) -> int:
        """Where there is too little time for several annealings, one takes it all."""
        size = 2 * (math.isqrt(budget // len(self._shop.chain)) // 14)
        by_job = self._rules.aim[self._rules.reported, BY_JOB].any()
        return size if size >= (6 if by_job else 14) else 1

    def pace(self, best: Universe) -> Pace:
        return Pace()

    def construct(self, rng: Array, iterations: int, abandoned: Callable[[], bool]) -> Solution:
        tries = min(iterations // _QUICK, 1 + iterations // len(self._shop.chain), _MOST_TRIES)
        return self._construction.construct(rng, tries, lambda: bool(self._run.halt[0]))

    def child(self, black: Universe, white: Universe, rng: Array) -> Solution:
        return mixed(self._shop, self._rules, black, white, rng)

    def adopted(self, solution: Solution) -> Solution:
        return solution

    def released(self, solution: Solution) -> Solution:
        return solution

    def is_unbeatable(self, universe: Universe) -> bool:
        return not self._open_rows(universe.ties)

    def explore(self, start: Solution, iterations: int, rng: Array, moment: Moment) -> SearchResult:
        shop, rules = self._shop, self._rules
        row, progress = self._row_to_improve(moment)
        thrift = self._parameters.thrift
        if not moment.is_alone:
            thrift *= any_of(rng, _THRIFT_FACTORS)
        caps = moment.best.ties[:row] if moment.best else [0.0] * row
        goal = goal_for(rules.aim[row], rules.aim[:row], caps, self._steps)
        goal = goal._replace(weights=with_thrift(goal.weights, shop, rules, thrift))
        hot = (rules.aim[row] * self._steps).sum()
        cold = hot * _COLD
        if moment.is_alone:
            # A large shop has no time to recover from much heat.
            hot *= _ALONE_HOT * min(1, math.sqrt(moment.budget / len(shop.chain) / _ROOM))
            hot = cold = hot * (1 - progress) * (1 - 0.6 * progress)
        moves = iterations * MOVES_PER_ITERATION
        net, state = annealed(shop, start, goal, (hot, cold), moves, rng, self._run.halt)
        best = self._universe(Solution(state.best_options, state.best_order), goal, rng)
        status = state.status[0]
        done, found_at = (-(-status[key] // MOVES_PER_ITERATION) for key in ("moves", "found_at"))
        onward = _universe_in(net, rules) if moment.is_alone and moment.budget else best
        return SearchResult(
            best,
            onward,
            int(done),
            int(status["moves"]),
            float(status["first_cost"]),
            int(found_at),
        )

    def _open_rows(self, values: tuple[float, ...]) -> list[int]:
        """Those of `Rules.aim` that are above their bound."""
        bounds = [0] * self._rules.reported + [self._run.bound, *self._run.later_bounds]
        return [row for row, value in enumerate(values) if value > bounds[row]]

    def _row_to_improve(self, moment: Moment) -> tuple[int, float]:
        """And how much of that row's part of the budget is spent."""
        rows = self._open_rows(moment.best.ties) if moment.best else []
        if len(rows) < 2 or rows[0] < self._rules.reported:
            return rows[0] if rows else self._rules.reported, moment.progress
        if moment.progress < _FIRST_SHARE:
            return rows[0], moment.progress / _FIRST_SHARE
        later = (moment.progress - _FIRST_SHARE) / (1 - _FIRST_SHARE) * (len(rows) - 1)
        return rows[min(1 + int(later), len(rows) - 1)], later % 1

    def _universe(self, solution: Solution, goal: Goal, rng: Array) -> Universe:
        net, _ = annealed(self._shop, solution, goal, (1, 1), 0, rng, self._run.halt)
        return _universe_in(net, self._rules)


def annealed(
    shop: Shop,
    start: Solution,
    goal: Goal,
    temperatures: tuple[float, float],
    moves: int,
    rng: Array,
    halt: Array,
    finds: Finds | None = None,
) -> tuple[Network, State]:
    """The network holds the last solution, and the state the best by the shop's own aim."""
    assert shop.rules
    net, state = new_network(shop, shop.rules), new_state(shop, shop.rules, rng)
    lay_out(net, shop, shop.rules, start.options, start.order)
    hot, cold = temperatures
    # Rounded, so that the last bit of a power cannot differ between processors.
    cooling = round((cold / hot) ** (1 / max(1, moves)), 10) if hot else 1.0
    anneal(net, shop, goal, state, float(hot), cooling, moves, halt, finds)
    return net, state


def _universe_in(net: Network, rules: Rules) -> Universe:
    nodes, values = net.nodes[: len(net.order)], (rules.aim * net.values).sum(axis=1)
    options, start, successor = (nodes[name].copy() for name in ("option", "start", "succ"))
    cost = float((values * rules.scale).sum())
    return Universe(cost, tuple(values.tolist()), options, start, successor, net.order)
