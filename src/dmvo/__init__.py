"""Flexible job-shop scheduling: read an instance, solve it, check and plot the schedule."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from dmvo.catalogue.catalog import best_known
    from dmvo.catalogue.fetch import read
    from dmvo.io.instances import from_dataframe, write
    from dmvo.io.schedules import read_schedule
    from dmvo.plotting.front import plot_front
    from dmvo.plotting.gantt import plot_gantt
    from dmvo.problem.checker import check
    from dmvo.problem.errors import DmvoError
    from dmvo.problem.front import Front
    from dmvo.problem.instance import Instance
    from dmvo.problem.jobs import Job, Operation
    from dmvo.problem.resources import Machine, Operator
    from dmvo.problem.result import Result
    from dmvo.problem.schedule import Schedule
    from dmvo.report.frames import read_study
    from dmvo.search.evaluator import decode
    from dmvo.search.solver import solve, solve_front

__version__ = "0.3.0"

__all__ = [
    "DmvoError",
    "Front",
    "Instance",
    "Job",
    "Machine",
    "Operation",
    "Operator",
    "Result",
    "Schedule",
    "best_known",
    "check",
    "decode",
    "from_dataframe",
    "plot_front",
    "plot_gantt",
    "read",
    "read_schedule",
    "read_study",
    "solve",
    "solve_front",
    "write",
]

# Imported on first use, so that `dmvo --help` waits for neither Numba nor Matplotlib.
_HOMES = {
    "DmvoError": "problem.errors",
    "Front": "problem.front",
    "Instance": "problem.instance",
    "Job": "problem.jobs",
    "Machine": "problem.resources",
    "Operation": "problem.jobs",
    "Operator": "problem.resources",
    "Result": "problem.result",
    "Schedule": "problem.schedule",
    "best_known": "catalogue.catalog",
    "check": "problem.checker",
    "decode": "search.evaluator",
    "from_dataframe": "io.instances",
    "plot_front": "plotting.front",
    "plot_gantt": "plotting.gantt",
    "read": "catalogue.fetch",
    "read_schedule": "io.schedules",
    "read_study": "report.frames",
    "solve": "search.solver",
    "solve_front": "search.solver",
    "write": "io.instances",
}


def __getattr__(name: str) -> Any:
    if name == "toolkit":
        return importlib.import_module("dmvo.toolkit")
    if name not in _HOMES:
        raise AttributeError(f"module 'dmvo' has no attribute '{name}'")
    return getattr(importlib.import_module(f"dmvo.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
