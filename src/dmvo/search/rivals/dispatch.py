"""The algorithm `dispatch`: one dispatching rule, or the best of them all."""

from dmvo.problem.arrays.shop import Solution
from dmvo.search.construction.dispatching_rules import RULES, dispatched
from dmvo.search.core.run import Run
from dmvo.search.rivals.parameters import DispatchParameters


def search(run: Run, parameters: DispatchParameters) -> Solution:
    found = []
    for rule in RULES if parameters.rule == "best" else (parameters.rule,):
        cost, solution = dispatched(run.shop, rule, parameters.lookahead, run.halt)
        found.append((cost, solution))
        run.evaluations += 1
        run.report_cost(cost)
        if run.over:
            break
    return min(found, key=lambda pair: pair[0])[1]


def warm_up(run: Run) -> None:
    """Call every kernel once."""
    search(run, DispatchParameters())
