"""The loop of dmvo-ts: every generation, each universe takes from a white hole and is searched.

A generation's searches depend only on the generation before, and each has its own random
stream. So the workers share them out in any order, and the result is the same.
"""

import math
from concurrent.futures import Executor, Future, ThreadPoolExecutor

import numpy as np

from dmvo.problem.arrays.shop import INDEX, Solution, cheapest_options, least
from dmvo.search.construction.simulation import tuned_start
from dmvo.search.core.rng import draw, new_rng
from dmvo.search.core.run import Run
from dmvo.search.dmvo_ts.parameters import TabuParameters
from dmvo.search.dmvo_ts.population import (
    Moment,
    SearchResult,
    Universe,
    Wormhole,
    distance,
    survivors,
)
from dmvo.search.dmvo_ts.tabu.explorer import Explorer

_PILOT_SHARE = 0.004
_SHALLOWEST, _DEEPEST = 200, 10**6
_LARGEST_POPULATION = 40
# Where the budget is small for the instance, much depends on the start.
_LEAST_BIRTHS = 8


def search(run: Run, parameters: TabuParameters) -> Solution:
    shop = run.shop
    wormhole: Wormhole
    if shop.rules:
        # Imported here, so that a plain shop does not wait for it.
        from dmvo.search.dmvo_ts.annealing.explorer import Annealer

        wormhole = Annealer(run, shop.rules, parameters)
    elif not least(shop, shop.duration).any():
        run.report(0)
        return Solution(
            cheapest_options(shop, shop.duration), np.arange(len(shop.chain), dtype=INDEX)
        )
    else:
        wormhole = Explorer(run, parameters)
    with ThreadPoolExecutor(run.workers) as workers:
        best = _Multiverse(run, parameters, wormhole, workers).evolve()
    return wormhole.released(best.solution)


def warm_up(run: Run) -> None:
    """Call every kernel once."""
    search(run, TabuParameters())
    if not run.shop.rules:
        tuned_start(run.shop, new_rng(0), _SHALLOWEST, lambda: False)


class _Multiverse:
    def __init__(
        self, run: Run, parameters: TabuParameters, wormhole: Wormhole, workers: Executor
    ) -> None:
        self._run, self._parameters = run, parameters
        self._wormhole, self._workers = wormhole, workers
        self._initial = wormhole.adopted(run.initial) if run.initial else None
        self._searches = 0
        self._loans: list[Future[None]] = []
        self._best: Universe | None = None
        # The budget in iterations, and the number of universes. Unknown while speed is measured.
        self._budget = self._size = 0

    def evolve(self) -> Universe:
        run = self._run
        self._budget, pilot = self._measured_budget()
        fitting = min(self._wormhole.population(self._budget), _LARGEST_POPULATION)
        self._size = size = self._parameters.population or fitting
        # With a time limit, no worker should idle. Without one, workers must not matter.
        brood = math.ceil(size / run.workers) * run.workers if run.time_limit else size
        depth = self._budget // (brood * self._parameters.generations)
        # A tiny shop gains nothing from a long search, and the prover would have to wait for it.
        depth = max(min(depth, _DEEPEST, 100 * len(run.shop.chain) ** 2), _SHALLOWEST)

        births = max(brood, _LEAST_BIRTHS)
        newborns = self._generation([], births, depth * brood // births)
        population = survivors(pilot + [trip.best for trip in newborns], size, spacing=0)
        spread = sum(distance(population[0], other) for other in population) / max(1, size - 1)
        while not run.over:
            pace = self._wormhole.pace(population[0])
            trips = self._generation(population, brood, int(depth * pace.depth)) + self._gifts()
            # A search that has gone on from where it was leaves no elder behind.
            elders = [] if any(trip.onward is not trip.best for trip in trips) else population
            spacing = int(self._parameters.diversity * spread * pace.spacing * (1 - run.progress))
            population = survivors([trip.onward for trip in trips] + elders, size, spacing)
        for loan in self._loans:
            loan.result()
        assert self._best
        return self._best

    def _gifts(self) -> list[SearchResult]:
        """What the prover has found, if the search has nothing as good."""
        found = self._run.best
        if not (found and self._best and found.cost < self._best.cost):
            return []
        start, rng = self._wormhole.adopted(found.solution), new_rng(self._run.seed, 0)
        trip = self._wormhole.explore(start, 0, rng, Moment(0, 0, False, self._best))
        self._account(trip)
        return [trip]

    def _measured_budget(self) -> tuple[int, list[Universe]]:
        """The iterations that there is room for, and what measuring the speed has found."""
        run = self._run
        if not run.time_limit:
            return run.iteration_limit or 0, []
        pilot, depth = [trip.best for trip in self._generation([], run.workers, 20)], 20
        while not run.over:
            depth *= 2
            started, before = run.seconds, run.iterations
            pilot = survivors(pilot, 1, spacing=0)
            pilot += [trip.best for trip in self._generation(pilot, run.workers, depth)]
            if run.seconds - started > min(_PILOT_SHARE * run.time_limit, 0.2):
                budget = int((run.iterations - before) / (run.seconds - started) * run.time_limit)
                return min(budget, run.iteration_limit or budget), pilot
        return 0, pilot

    def _generation(self, parents: list[Universe], count: int, depth: int) -> list[SearchResult]:
        run = self._run
        if self._searches and run.over:
            return []
        left = run.iteration_limit - run.iterations if run.iteration_limit else count * depth
        moment = Moment(run.progress, self._budget, self._size == 1, self._best)
        futures = []
        for spent in range(0, min(left, count * depth), depth):
            # Not waited for: the other workers search on while one proves.
            self._loans.append(self._workers.submit(run.lend))
            task = parents, self._searches, min(depth, left - spent), moment
            futures.append(self._workers.submit(self._trip, *task))
            self._searches += 1
        trips = []
        for future in futures:
            trip = future.result()
            # What others found meanwhile depends on their timing, so it must not count.
            if trip and not (self._best and self._wormhole.is_unbeatable(self._best)):
                self._account(trip)
                trips.append(trip)
        if self._best and self._wormhole.is_unbeatable(self._best):
            run.stop()
        return trips

    def _trip(
        self, parents: list[Universe], number: int, depth: int, moment: Moment
    ) -> SearchResult | None:
        """After a stop, none but the very first is finished: there must be one result."""

        def abandoned() -> bool:
            return number > 0 and bool(self._run.halt[0])

        rng, wormhole = new_rng(self._run.seed, number), self._wormhole
        start: Solution | None
        if abandoned():
            start = None
        elif not parents:
            given = self._initial if number == 0 else None
            start = given or wormhole.construct(rng, depth, abandoned)
        elif len(parents) == 1:
            start = parents[0].solution
        else:
            black = number % len(parents)
            white = (black + 1 + draw(rng, len(parents) - 1, 1)[0]) % len(parents)
            start = wormhole.child(parents[black], parents[white], rng)
        return wormhole.explore(start, depth, rng, moment) if start else None

    def _account(self, trip: SearchResult) -> None:
        run, before, evaluated = self._run, self._run.iterations, self._run.evaluations
        run.report_cost(trip.first_cost)
        run.iterations = before + trip.found_at
        run.evaluations = evaluated + trip.evaluations * trip.found_at // max(1, trip.iterations)
        run.report_cost(trip.best.cost)
        run.iterations, run.evaluations = before + trip.iterations, evaluated + trip.evaluations
        if not self._best or trip.best[:2] < self._best[:2]:
            self._best = trip.best
            run.publish(trip.best.cost, self._wormhole.released(trip.best.solution))
        if self._wormhole.is_unbeatable(self._best):
            run.stop()
