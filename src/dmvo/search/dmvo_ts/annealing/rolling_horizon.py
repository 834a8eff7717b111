"""How the search of a large shop with rules begins: tuned dispatching, then a rolling horizon.

In a window, a move costs the same however large the shop is. What is left of the budget goes to
the annealing of the whole shop, which alone knows the true objective.
"""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from dmvo.problem.arrays.shop import Array, Solution
from dmvo.search.construction.greedy_insertion import GreedyInsertion
from dmvo.search.core.rng import new_rng
from dmvo.search.core.run import Run
from dmvo.search.dmvo_ts.annealing.annealing import annealed
from dmvo.search.dmvo_ts.annealing.goal import uncapped
from dmvo.search.dmvo_ts.annealing.network import Network
from dmvo.search.dmvo_ts.annealing.windows import Horizon, Window
from dmvo.search.dmvo_ts.generations import Generations, LocalSearch, SearchResult, Stage, Task
from dmvo.search.dmvo_ts.population import Individual

# Of the budget, for tuning the dispatching rule.
_TUNING_SHARE, _MOST_TRIES = 0.2, 60
# The windows get all the rest from this many operations on, and of a smaller shop's a share.
_WHOLE_BUDGET_FROM = 6000
# For each operation, in iterations. More gain little, as a window's objective is not the true one.
_MOST_ITERATIONS = 200
_SHALLOWEST = 20
# A guess at the speed, for the first window.
_ITERATIONS_PER_SECOND = 30_000
_CHECKS = 8


class RollingHorizon:
    def __init__(self, run: Run, local: LocalSearch, generations: Generations) -> None:
        assert run.shop.rules
        self._run, self._rules, self._local, self._generations = (
            run,
            run.shop.rules,
            local,
            generations,
        )
        self._construction = GreedyInsertion(run.shop, self._rules)
        # With a time limit, no worker should idle. Without one, workers must not matter.
        self._replicas = run.workers if run.time_limit else 1
        self._best: Individual | None = None

    def results(self) -> Iterator[SearchResult]:
        """Yield results for whole schedules, each as soon as it is there."""
        run, limit = self._run, self._generations.iteration_limit
        yield from self._measured(1, lambda rng: run.initial or self._constructed(rng, 0))
        tries = min(_MOST_TRIES, 1 + 2 * limit // len(run.shop.chain)) if limit else _MOST_TRIES
        if not run.over:
            yield from self._measured(self._replicas, partial(self._constructed, tries=tries))
        if not run.over:
            yield from self._rolled()

    def _constructed(self, rng: Array, tries: int) -> Solution:
        run = self._run
        until = _TUNING_SHARE * (run.time_limit or np.inf)
        return self._construction.construct(
            rng, tries, lambda: bool(run.halt[0]) or run.seconds > until
        )

    def _measured(self, count: int, make: Callable[[Array], Solution]) -> Iterator[SearchResult]:
        stage = Stage(0, 0, False, self._best)

        def search(number: int, evaluations: int) -> SearchResult:
            rng = new_rng(self._run.seed, number)
            return self._generations.timed(self._local.improve, make(rng), evaluations, rng, stage)

        for result in self._generations.next(count, 1, lambda *given: partial(search, *given)):
            if result.best and not (self._best and self._best[:2] <= result.best[:2]):
                self._best = result.best
            yield result

    def _rolled(self) -> Iterator[SearchResult]:
        assert self._best
        run, weights = self._run, self._rules.objective_weights[self._rules.reported]
        start, count = self._best.solution, len(run.shop.chain)
        net, _ = annealed(run.shop, start, uncapped(weights), (0, 0), 0, new_rng(0), run.halt)
        horizon = Horizon(run.shop, net, weights)
        if not horizon.prices.any():
            return
        # Early windows count for more, as more work waits behind them.
        shares = np.sqrt(horizon.prices / horizon.prices.max()) + 0.2
        has_ties = len(self._rules.objective_weights) > self._rules.reported + 1
        share = min(0.7 if has_ties else 0.97, count / _WHOLE_BUDGET_FROM)
        until = run.progress + (1 - run.progress) * share
        speed = float(_ITERATIONS_PER_SECOND)
        for place, own in enumerate(shares):
            allowed = (until - run.progress) * own / shares[place:].sum()
            limits = [run.time_limit and run.time_limit * speed, self._generations.iteration_limit]
            most = _MOST_ITERATIONS * count * own / shares.sum()
            depth = int(min(allowed * min(filter(None, limits), default=0), most))
            if run.over or (depth < _SHALLOWEST and not run.time_limit):
                break
            depth, began = max(depth, _SHALLOWEST), run.seconds
            window = horizon.next_window()
            if not (found := self._annealed(window, depth)):
                break
            horizon.roll(window, found)
            speed = (speed + depth / max(run.seconds - began, 1e-6)) / 2
            if (place + 1) % (1 + len(shares) // _CHECKS) == 0:
                yield from self._measured(1, lambda _: horizon.solution)
        yield from self._measured(1, lambda _: horizon.solution)

    def _annealed(self, window: Window, depth: int) -> Network | None:
        """The best that the workers make of it. None if the budget has run out."""
        found: list[tuple[float, int, Network]] = []

        def task(number: int, moves: int) -> Task:
            def search() -> SearchResult:
                net, state = window.annealed(moves, new_rng(self._run.seed, number), self._run.halt)
                found.append((state.status["score"][0], number, net))
                return SearchResult(int(state.status["moves"][0]))

            return search

        results = list(self._generations.next(self._replicas, depth, task))
        return min(found)[-1] if results else None
