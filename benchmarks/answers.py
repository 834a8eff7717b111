"""The CPU time that the summary, the answers' sheets and the charts add to a command.

python benchmarks/answers.py [JOBS]
"""

import sys
import time
from collections.abc import Callable
from datetime import datetime

import dmvo
from dmvo.cli.summary import summary
from dmvo.io.plans.answers import add_answers
from dmvo.io.sheets.printable import PrintableBook
from dmvo.plotting.files import front_file, gantt_file
from dmvo.problem.clock import Clock
from dmvo.problem.front import Front, Tradeoff
from dmvo.problem.generator import generate_crewed_factory
from dmvo.problem.outcome import Outcome

POINTS = 20


def steps(jobs: int) -> dict[str, Callable[[], object]]:
    shop = generate_crewed_factory(jobs, 40, 25, seed=1)
    shop.clock = Clock(datetime(2027, 1, 4))
    result = dmvo.solve(shop, "dispatch", objective="tardiness", iterations=1)
    outcome = Outcome(shop, result.schedule)
    print(f"{len(shop.steps)} operations, {len(outcome.late)} of {jobs} jobs late")
    search = {"seconds": 0, "iterations": 0, "evaluations": 0, "stopped_by": "finished"}
    front = Front(
        objectives=("makespan", "tardiness"),
        points=(Tradeoff(result.objectives, result.schedule),) * POINTS,
        instance=shop,
        algorithm="dispatch",
        seed=1,
        parameters={},
        **search,
    )

    def sheets() -> bytes:
        add_answers(book := PrintableBook(), outcome, shop.clock, 0)
        return book.to_bytes()

    return {
        "summary": lambda: summary(shop, result, None),
        "answers' sheets": sheets,
        "html": lambda: gantt_file(result, "html", ""),
        "png": lambda: gantt_file(result, "png", ""),
        f"html of {POINTS} points": lambda: front_file(front, "html", ""),
    }


if __name__ == "__main__":
    for name, step in steps(int(sys.argv[1]) if sys.argv[1:] else 1000).items():
        began = time.process_time()
        step()
        print(f"{name:<20}{time.process_time() - began:6.2f} s")
