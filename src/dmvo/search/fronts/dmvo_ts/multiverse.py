"""The loop: the archive is the multiverse, and each generation sends some of it out for more.

A generation's trips depend only on the archive before it, and each has its own random
stream. So the workers share them out in any order, and the result is the same.
"""

import math
from collections import Counter
from concurrent.futures import Executor, ThreadPoolExecutor

import numpy as np

from dmvo.problem.arrays.shop import Solution, cheapest_options, least
from dmvo.search.compiling import compiled_module
from dmvo.search.core.rng import draw, new_rng
from dmvo.search.dmvo_ts import multiverse
from dmvo.search.fronts.dmvo_ts import by_annealing, by_tabu, ends
from dmvo.search.fronts.dmvo_ts.trips import FrontSearchResult, Target, Wormhole, corner, neighbour
from dmvo.search.fronts.parameters import FrontTabuParameters
from dmvo.search.fronts.run import FrontRun

_BROOD, _TOURNAMENT = 8, 3
# A shallower trip would spend its time in Python. The deepest is for each operation.
_SHALLOWEST, _DEEPEST, _FEWEST_TRIPS = 1500, 50, 100
# Of the budget, so that there is a front to show before the ends take their time.
_FIRST_SHARE = 0.03


def search_front(run: FrontRun, parameters: FrontTabuParameters) -> list[Solution]:
    shop = run.shop
    if by_tabu.suits(run) and not least(shop, shop.duration).any():
        instant = Solution(cheapest_options(shop, shop.duration), np.arange(len(shop.chain)))
        run.offer(np.zeros(len(run.objectives)), instant)
    else:
        with ThreadPoolExecutor(run.workers) as workers:
            _Multiverse(run, parameters, workers).evolve()
    return run.archive.solutions


def prepare(run: FrontRun) -> None:
    """Compile what this shop and these objectives need, and no more."""
    is_simple = by_tabu.suits(run)
    compiled_module((by_tabu if is_simple else by_annealing).__name__, not is_simple)
    for place in ends.hard_objectives(run, is_simple):
        compiled_module(multiverse.__name__, ends.shop_for(run, place).rules is not None)


class _Multiverse:
    def __init__(self, run: FrontRun, parameters: FrontTabuParameters, workers: Executor) -> None:
        self._run, self._parameters, self._workers = run, parameters, workers
        self._by_tabu = by_tabu.suits(run)
        self._wormhole: Wormhole
        if self._by_tabu or not run.shop.rules:
            self._wormhole = by_tabu.TabuWormhole(run)
        else:
            self._wormhole = by_annealing.AnnealingWormhole(run, run.shop.rules)
        self._rng, self._trips = new_rng(run.seed), 0
        # How often each point has set out to lower each objective.
        self._tries: Counter[tuple[bytes, int]] = Counter()

    def evolve(self) -> None:
        run = self._run
        for solution in self._wormhole.births(self._rng):
            if not (run.over and run.archive.solutions):
                self._take(solution)
        while run.progress < _FIRST_SHARE and not run.over:
            self._generation()
        hard = ends.hard_objectives(run, self._by_tabu) if self._parameters.ends else []
        for place in hard:
            if end := ends.search_end(run, place, self._parameters.ends / len(hard)):
                self._take(end)
        while not run.over:
            self._generation()

    def _take(self, solution: Solution) -> None:
        self._account(self._wormhole.look_at(solution, self._run.archive.values))
        self._run.archive.trim()

    def _generation(self) -> None:
        run, depth = self._run, self._depth()
        # With a time limit, no worker should idle. Without one, workers must not matter.
        left = depth * _BROOD * (run.workers if run.time_limit else 1)
        if run.iteration_limit:
            left = min(left, run.iteration_limit - run.iterations)
        trips = []
        for spent in range(0, left, depth):
            self._trips += 1
            trip = self._target(), min(depth, left - spent), self._trips
            trips.append(self._workers.submit(self._trip, *trip))
        for future in trips:
            haul = future.result()
            # What others found meanwhile depends on their timing, so it must not count.
            if not run.complete:
                self._account(haul)
        run.archive.trim()

    def _trip(self, target: Target, depth: int, number: int) -> FrontSearchResult:
        run = self._run
        if run.halt[0]:
            return FrontSearchResult([], 0)
        return self._wormhole.trip(target, depth, new_rng(run.seed, number))

    def _depth(self) -> int:
        run = self._run
        budget = run.iterations / run.progress if run.time_limit else run.iteration_limit or 0
        depth = min(budget / self._parameters.searches, _DEEPEST * len(run.shop.chain))
        return int(max(depth, min(_SHALLOWEST, budget / _FEWEST_TRIPS), 1))

    def _target(self) -> Target:
        """Of a few random points and objectives, the pair that was tried least."""
        run, rng = self._run, self._rng
        values, solutions = run.archive.values, run.archive.solutions
        pairs = np.argwhere(values > run.bounds)
        drawn = pairs[draw(rng, len(pairs), _TOURNAMENT)].tolist()
        place, lowered = min(
            drawn, key=lambda pair: self._tries[values[pair[0]].tobytes(), pair[1]]
        )
        self._tries[values[place].tobytes(), lowered] += 1
        caps, white = corner(values, place, lowered, rng), solutions[neighbour(values, place, rng)]
        return Target(caps, lowered, values[place], solutions[place], white, values)

    def _account(self, haul: FrontSearchResult) -> None:
        run, per_iteration = self._run, self._wormhole.evaluations_per_iteration
        iterations, evaluations = run.iterations, run.evaluations

        def advance(spent: int) -> None:
            run.iterations = iterations + math.ceil(spent / per_iteration)
            run.evaluations = evaluations + spent

        for find in haul.finds:
            advance(max(find.found_at, 1))
            run.offer(find.values, find.solution, trim=False)
        advance(haul.evaluations)
