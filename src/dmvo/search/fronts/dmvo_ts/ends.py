"""The ends of a front, where one objective alone counts: dmvo-ts searches as it does for one."""

import numpy as np

from dmvo.problem.arrays.shop import Shop, Solution
from dmvo.search.core.run import Run
from dmvo.search.dmvo_ts import multiverse
from dmvo.search.dmvo_ts.parameters import TabuParameters
from dmvo.search.fronts.run import FrontRun
from dmvo.search.running import watched

# The choice of machines decides these, and short trips find their ends.
_EASY = ("workload", "max_workload")
# Times the square of the operations. A small shop needs no more, however long the budget.
_MOST_ITERATIONS = 200


def hard_objectives(run: FrontRun, by_tabu: bool) -> list[int]:
    easy = (*_EASY, "energy") if by_tabu else _EASY
    return [place for place, name in enumerate(run.objectives) if name not in easy]


def shop_for(run: FrontRun, place: int) -> Shop:
    """With that objective alone."""
    rules = run.shop.rules
    if not rules or (run.routings_only and run.objectives[place] == "makespan"):
        return run.shop._replace(rules=None)
    return run.shop._replace(rules=rules._replace(aim=rules.aim[[place]], scale=np.ones(1)))


def search_end(run: FrontRun, place: int, share: float) -> Solution | None:
    """Spend that share of the run's budget, and leave an iteration for looking at the result."""
    iterations = _MOST_ITERATIONS * len(run.shop.chain) ** 2
    before, evaluated = run.iterations, run.evaluations
    if limit := run.iteration_limit:
        iterations = min(iterations, int(share * limit), limit - before - 1)
    if run.over or iterations < 1 or run.archive.values[:, place].min() <= run.bounds[place]:
        return None
    seconds = run.time_limit and run.time_limit * share
    part = Run(
        shop_for(run, place), int(run.bounds[place]), run.seed, seconds, iterations, run.workers
    )

    def follow() -> None:
        run.iterations, run.evaluations = before + part.iterations, evaluated + part.evaluations
        if run.halt[0]:
            part.stop()

    found: Solution = watched(part, lambda: multiverse.search(part, TabuParameters()), follow).found
    follow()
    return found
