"""Calls CP-SAT so that the time limit and Ctrl-C stop it."""

import math
import threading
from collections.abc import Callable
from typing import Any, NamedTuple

from ortools.sat.python import cp_model

_POLL_SECONDS = 0.01
SAFE: dict[str, Any] = {
    "catch_sigint_signal": False,
    # In 9.15 this part of the presolve adds up coefficients in 32 bits, and so drops feasible
    # solutions (google/or-tools#5293).
    "presolve_inclusion_work_limit": 0,
}

# Gives the value of a variable in a solution.
Reader = Callable[[Any], int]


class Verdict(NamedTuple):
    # No solution of the model is below it. Infinite if there is none.
    bound: float
    is_final: bool = False
    # Of every variable in the best solution, if one was found.
    values: tuple[int, ...] = ()
    best: Reader | None = None


def run_solver(
    model: Any,
    stopped: Callable[[], bool],
    found: Callable[[Reader], None] | None = None,
    **parameters: Any,
) -> Verdict:
    solver = cp_model.CpSolver()
    for name, value in (SAFE | parameters).items():
        setattr(solver.parameters, name, value)
    finished = threading.Event()

    def stop_on_time() -> None:
        while not finished.wait(_POLL_SECONDS):
            if stopped():
                solver.stop_search()

    if stopped():
        return Verdict(0)
    threading.Thread(target=stop_on_time, daemon=True).start()
    try:
        status = solver.solve(model, _Listener(found) if found else None)
    finally:
        finished.set()
    if status == cp_model.INFEASIBLE:
        return Verdict(math.inf, True)
    if status == cp_model.MODEL_INVALID:
        raise OverflowError(model.validate())
    # A whole number, but reported as a float with an error in its last digits.
    bound = round(solver.best_objective_bound)
    values = tuple(solver.response_proto.solution)
    return Verdict(bound, status == cp_model.OPTIMAL, values, solver.value if values else None)


class _Listener(cp_model.CpSolverSolutionCallback):
    def __init__(self, found: Callable[[Reader], None]) -> None:
        super().__init__()
        self._found = found

    def on_solution_callback(self) -> None:
        self._found(self.value)
