"""`cpsat` for fronts: asks for a schedule that no known one is as good as, while any is left."""

import math
import random

import numpy as np

from dmvo.problem.arrays.shop import Solution
from dmvo.problem.arrays.unpacked import Unpacked
from dmvo.search.core.parameters import Parameters
from dmvo.search.core.run import Run
from dmvo.search.exact.cpsat import falling_back, settings
from dmvo.search.exact.greedy import greedy_timelines
from dmvo.search.exact.model import ShopModel
from dmvo.search.exact.model.horizon import horizon_of
from dmvo.search.exact.model.operations import total
from dmvo.search.exact.solving import Reader, run_solver

# Of the time limit, for improving on a new point before the next one is sought.
_SHARE = 0.05
_RESOLUTION = 64


def search_front(run: Run, parameters: Parameters) -> list[Solution]:
    plant = Unpacked(run.shop, [{name: 1} for name in run.objectives])
    has_start = bool(run.archive.solutions)
    with falling_back(run, has_start):
        for timeline in greedy_timelines(plant):
            run.offer(timeline.values(), timeline.solution)
            if run.over:
                break
        run.evaluations += run.complete
        model = ShopModel(plant, horizon_of(plant), lambda: run.over)
        for expression, bound in zip(model.levels, run.bounds, strict=True):
            model.cp.add(expression >= int(bound))
        rng, excluded = random.Random(run.seed), set[tuple[int, ...]]()
        while not run.over and not run.complete:
            points = {tuple(map(int, point)) for point in run.archive.values}
            for point in sorted(points - excluded):
                _exclude(model, point)
            excluded |= points
            _seek(run, model, rng)
    return run.archive.solutions


def _exclude(model: ShopModel, point: tuple[int, ...]) -> None:
    """A solution must be better than it in some objective."""
    better = [model.cp.new_bool_var("") for _ in point]
    for literal, expression, value in zip(better, model.levels, point, strict=True):
        model.cp.add(expression < value).only_enforce_if(literal)
    model.cp.add_bool_or(better)


def _seek(run: Run, model: ShopModel, rng: random.Random) -> None:
    """The best that is left by a weighted sum. The weights vary, so that points spread early."""
    spans = np.maximum(run.archive.values.max(axis=0) - run.bounds, 1)
    weights = [math.ceil(rng.randint(1, 4) * min(spans.max() / one, _RESOLUTION)) for one in spans]
    model.cp.minimize(total(zip(weights, model.levels, strict=True)))
    until, before = run.progress + _SHARE, run.evaluations

    def stopped() -> bool:
        return run.over or (run.evaluations > before and run.progress > until)

    def found(value: Reader) -> None:
        run.evaluations += 1
        timeline = model.read(value)
        run.offer(timeline.values(), timeline.solution)

    if run_solver(model.cp, stopped, found, **settings(run, model)).bound == math.inf:
        run.complete = True
        run.evaluations += 1
