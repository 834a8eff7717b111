"""The wormhole for any shop and any objectives: an annealing for one mixture of them."""

import math

import numpy as np

from dmvo.problem.arrays.shop import Array, Rules, Solution
from dmvo.search.construction.greedy_insertion import GreedyInsertion
from dmvo.search.core.objective_values import COLUMNS
from dmvo.search.core.rng import draw, new_rng
from dmvo.search.core.run import Run
from dmvo.search.dmvo_ts.annealing.crossover import mixed
from dmvo.search.dmvo_ts.annealing.explorer import MOVES_PER_ITERATION, annealed
from dmvo.search.dmvo_ts.annealing.goal import Goal, uncapped
from dmvo.search.dmvo_ts.annealing.temperature import goal_for, steps_of, with_thrift
from dmvo.search.dmvo_ts.population import Universe
from dmvo.search.fronts.collecting import fresh_finds, in_order_found
from dmvo.search.fronts.dmvo_ts.trips import FrontSearchResult, Target
from dmvo.search.fronts.run import FrontRun, rehearsal

_BIRTH_TRIES = 8
# Percentages of the trips: those that take from a white hole, and those for a weighted sum.
_CROSSED, _SUMS = 20, 60
# The first temperature at most, in steps, and the last as a share of it.
_HOT, _COLD = 1.5, 0.1
_AMPLE_MOVES = 100  # for each operation
_THRIFT = 0.4
# In a sum, the extra for the objective to lower. Under caps, the weight of the others.
_PUSH, _ASIDE = 0.3, 0.05


def warm_up(run: Run) -> None:
    """Call every kernel once."""
    assert run.shop.rules
    wormhole, rng = AnnealingWormhole(rehearsal(run), run.shop.rules), new_rng(0)
    start = wormhole.births(rng)[0]
    wormhole.look_at(wormhole.child(start, start, rng), np.zeros((0, 3)))


class AnnealingWormhole:
    evaluations_per_iteration = MOVES_PER_ITERATION

    def __init__(self, run: FrontRun, rules: Rules) -> None:
        self._run, self._shop, self._rules = run, run.shop, rules
        self._steps = steps_of(run.shop, rules)
        self._rows = np.eye(COLUMNS)[run.columns]

    def births(self, rng: Array) -> list[Solution]:
        """One for each objective."""
        return [
            GreedyInsertion(self._shop, self._rules._replace(aim=row[None])).construct(
                rng, _BIRTH_TRIES, lambda: self._run.over
            )
            for row in self._rows
        ]

    def look_at(self, solution: Solution, known: Array) -> FrontSearchResult:
        return self._search(solution, uncapped(self._rows[0]), 0, 0, known, new_rng(0))

    def trip(self, target: Target, depth: int, rng: Array) -> FrontSearchResult:
        crossing, coolness = draw(rng, 100, 2).tolist()
        start, moves = target.black, depth * MOVES_PER_ITERATION
        if crossing < _CROSSED:
            start = self.child(start, target.white, rng)
        goal = self._goal(target, rng)
        heat = (goal.weights * self._steps).sum() * _HOT / 2 ** (coolness % 4)
        # A short annealing of a large shop has no time to recover from much heat.
        heat *= min(1, math.sqrt(moves / len(start.order) / _AMPLE_MOVES))
        guided = with_thrift(goal.weights, self._shop, self._rules, _THRIFT)
        return self._search(start, goal._replace(weights=guided), heat, moves, target.known, rng)

    def child(self, black: Solution, white: Solution, rng: Array) -> Solution:
        parents = (self._universe(one) for one in (black, white))
        return mixed(self._shop, self._rules, next(parents), next(parents), rng)

    def _goal(self, target: Target, rng: Array) -> Goal:
        """A weighted sum moves the front at large. Caps reach the points in its hollows."""
        steps = self._steps[self._run.columns]
        per_span = 1 / np.maximum(np.ptp(target.known, axis=0), steps)
        kind, *shares = draw(rng, 100, 1 + len(steps))
        if kind < _SUMS:
            # It leans to the objectives in which its point is good already.
            standing = (target.known.max(axis=0) - target.values) * per_span + 0.1
            standing[target.lowered] += _PUSH
            weights = (standing * (np.array(shares) + 30)) ** 2 * per_span
            return uncapped((self._rows * weights[:, None]).sum(axis=0))
        weights = per_span * _ASIDE
        weights[target.lowered] = per_span[target.lowered]
        is_capped = np.isfinite(target.caps)
        is_capped[target.lowered] = False
        mixture = (self._rows * weights[:, None]).sum(axis=0)
        goal = goal_for(
            mixture, self._rows[is_capped], target.caps[is_capped].tolist(), self._steps
        )
        return goal._replace(penalties=goal.penalties / 2 ** (shares[0] % 4))

    def _search(
        self, start: Solution, goal: Goal, heat: float, moves: int, known: Array, rng: Array
    ) -> FrontSearchResult:
        finds, temperatures = fresh_finds(self._run, known), (heat, heat * _COLD)
        _, state = annealed(
            self._shop, start, goal, temperatures, moves, rng, self._run.halt, finds
        )
        return FrontSearchResult(list(in_order_found(finds)), max(1, int(state.status["moves"][0])))

    def _universe(self, solution: Solution) -> Universe:
        goal, halt = uncapped(self._rows[0]), self._run.halt
        finds = fresh_finds(self._run, np.zeros((1, len(self._rows))))
        net, _ = annealed(self._shop, solution, goal, (0, 0), 0, new_rng(0), halt, finds)
        nodes = net.nodes[: len(net.order)]
        return Universe(0, 0, solution.options, nodes["start"], nodes["succ"])
