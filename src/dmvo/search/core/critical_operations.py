"""Which operations a search on critical paths should start from, for any objective."""

from dmvo.problem.arrays.shop import Rules
from dmvo.search.core.insertion_decoder import Book
from dmvo.search.core.jit import internal
from dmvo.search.core.objective_values import (
    COLUMNS,
    FLOW_TIME,
    LATE_JOBS,
    MAKESPAN,
    MAX_TARDINESS,
    OVERRUN,
    TARDINESS,
)


@internal
def is_critical(rules: Rules, book: Book, operation: int) -> int:
    """1 if moving the operation, or what holds it up, may improve a measure that counts."""
    step, booked = rules.steps[operation], book.operations[operation]
    past = booked.end - rules.jobs[step.job].due
    for column in range(COLUMNS):
        if column == MAKESPAN:
            counts = booked.end == book.values[MAKESPAN]
        elif column in (TARDINESS, LATE_JOBS):
            counts = step.last and past > 0
        elif column == MAX_TARDINESS:
            counts = past == book.values[MAX_TARDINESS]
        elif column == FLOW_TIME:
            counts = step.last
        else:
            counts = column != OVERRUN or booked.start > step.fixed
        for row in range(len(rules.objective_weights) if counts else 0):
            if rules.objective_weights[row, column]:
                return 1
    return 0
