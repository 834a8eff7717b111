"""Sends one solution through the wormhole. Threads may do so side by side."""

import math
from collections.abc import Callable

from dmvo.problem.arrays.shop import Array, Solution
from dmvo.search.construction.plain_shops import in_flow_order, random_dispatch
from dmvo.search.construction.simulation import tuned_start
from dmvo.search.core.rng import any_of
from dmvo.search.core.run import Run
from dmvo.search.dmvo_ts.parameters import TabuParameters
from dmvo.search.dmvo_ts.population import Moment, Pace, SearchResult, Universe, spliced, transfer
from dmvo.search.dmvo_ts.tabu.graph import Graph, build, graph_of
from dmvo.search.dmvo_ts.tabu.state import new_state
from dmvo.search.dmvo_ts.tabu.tabu_search import tabu_search
from dmvo.search.dmvo_ts.tabu.tabu_settings import SettingsChooser
from dmvo.search.dmvo_ts.tabu.window import random_window
from dmvo.search.dmvo_ts.tabu.zero_durations import WithoutZeroDurations

# From this many operations on, a shop is searched in windows.
_LARGE = 2500
# The iterations in a window, for each machine.
_WINDOW_DEPTH = 20


class Explorer:
    def __init__(self, run: Run, parameters: TabuParameters) -> None:
        self._run, self._nonzero = run, WithoutZeroDurations(run.shop)
        self._shop = shop = self._nonzero.shop
        self._exchanges, self._is_large = parameters.exchanges, len(shop.chain) >= _LARGE
        self._chooser = SettingsChooser(shop, parameters.thrift)

    def population(self, budget: int) -> int:
        """More universes and deeper searches are each worth a part of a larger budget."""
        # Even, so that two workers finish a generation together.
        return max(2 * ((math.isqrt(budget // len(self._shop.chain)) + 16) // 32), 1)

    def pace(self, best: Universe) -> Pace:
        return Pace() if self._is_large else self._chooser.pace(best)

    def construct(
        self, rng: Array, iterations: int, abandoned: Callable[[], bool]
    ) -> Solution | None:
        shop = self._shop
        if not (dispatched := random_dispatch(shop, rng, abandoned)):
            return None
        starts = [dispatched, in_flow_order(shop, dispatched.options, rng)]
        if self._is_large and (tuned := tuned_start(shop, rng, iterations, abandoned)):
            starts.append(tuned)
        return min(starts, key=lambda start: _makespan(graph_of(shop, start)))

    def child(self, black: Universe, white: Universe, rng: Array) -> Solution:
        mix = spliced if self._chooser.is_packed(black) else any_of(rng, (spliced, transfer))
        return mix(black, white, rng)

    def adopted(self, solution: Solution) -> Solution:
        return self._nonzero.narrowed(solution)

    def released(self, solution: Solution) -> Solution:
        return self._nonzero.widened(solution)

    def is_unbeatable(self, universe: Universe) -> bool:
        return universe.cost <= self._run.bound

    def explore(self, start: Solution, iterations: int, rng: Array, moment: Moment) -> SearchResult:
        graph = graph_of(self._shop, start)
        first_makespan = _makespan(graph)
        if self._is_large:
            done, found_at = self._search_windows(graph, iterations, rng)
        else:
            done, found_at = self._search_whole(graph, iterations, rng, moment.best)
        nodes = graph.nodes[: len(graph.order)]
        universe = Universe(
            cost=_makespan(graph),
            ties=int(graph.load.sum()),
            options=nodes["option"].copy(),
            start=nodes["end"] - nodes["duration"],
            successor=nodes["succ"].copy(),
        )
        # An iteration works out one schedule in full, which counts as one evaluation.
        return SearchResult(universe, universe, done, done, first_makespan, found_at)

    def _search_whole(
        self, graph: Graph, iterations: int, rng: Array, best: Universe | None
    ) -> tuple[int, int]:
        """Leave the best in the graph. Return the iterations made, and the one that found it."""
        shop, chooser = self._shop, self._chooser
        cost = chooser.excess * chooser.drawn_thrift(rng)
        state = new_state(shop, rng, cost, self._exchanges, chooser.drawn(rng, best))
        tabu_search(graph, shop, state, iterations, self._run.bound, self._run.halt)
        build(graph, shop, state.best_options, state.best_order)
        return int(state.status["iteration"][0]), int(state.status["found_at"][0])

    def _search_windows(self, graph: Graph, iterations: int, rng: Array) -> tuple[int, int]:
        """The same, one window after another."""
        shop, run, chooser = self._shop, self._run, self._chooser
        makespan, done, found_at = _makespan(graph), 0, 0
        while done < iterations and makespan > run.bound and not run.halt[0]:
            window = random_window(shop, graph, rng)
            cost = chooser.excess[window.options] * chooser.drawn_thrift(rng)
            state = new_state(window.shop, rng, cost, self._exchanges)
            depth = min(iterations - done, _WINDOW_DEPTH * shop.machine_count)
            bound = max(window.bound, run.bound)
            tabu_search(window.graph, window.shop, state, depth, bound, run.halt)
            best = window.widened(Solution(state.best_options, state.best_order))
            build(graph, shop, best.options, best.order)
            done += int(state.status["iteration"][0])
            if _makespan(graph) < makespan:
                makespan, found_at = _makespan(graph), done
        return done, found_at


def _makespan(graph: Graph) -> int:
    return int(graph.nodes["end"].max())
