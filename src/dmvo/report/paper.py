"""What Fang Heng and Zhu Jianhong report, and which parts of an experiment stand beside it."""

from decimal import Decimal
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from dmvo.catalogue.catalog import PAPER
from dmvo.experiment.config import workflow_root
from dmvo.experiment.plan import Plan, PlannedAlgorithm


class Quoted(NamedTuple):
    name: str
    mprd: Decimal
    # Of the 15 instances.
    at_ub: int


# In the order of their Table 1. The rivals are our own members of these families.
QUOTED = {
    "pso": Quoted("DAPSO", Decimal("4.09"), 7),
    "gwo": Quoted("HGWO", Decimal("8.13"), 7),
    "ga-ts": Quoted("GATS-HM", Decimal("2.99"), 8),
    "dmvo": Quoted("DMVO", Decimal("2.40"), 10),
}
RIVALS = tuple(name for name in QUOTED if name != "dmvo")
VARIANTS = ("dmvo1", "dmvo2", "dmvo3", "dmvo")
PAPER_RUNS = 10
MK04 = 60
# The parameters for what the paper's text leaves open.
OPEN_POINTS = ("tries", "normalisation", "resort")
READINGS_TABLE = "reports/reference/readings/tables/readings.csv"


def is_a_users_study(plan: Plan) -> bool:
    """Whether the report is about some other algorithm than the paper's."""
    control = next((a for a in plan.algorithms if a.label == plan.presentation.control), None)
    has_another_control = control is not None and control.name != "dmvo"
    return has_another_control or any(a.origin == "user" for a in plan.algorithms)


def marks_ours(plan: Plan) -> bool:
    """Whether to mark algorithms as ours. In a user's study, that would read as the user's."""
    return not is_a_users_study(plan) and any(a.origin == "paper" for a in plan.algorithms)


def shares_its_aim(plan: Plan) -> bool:
    """Whether the runs minimise the makespan, and so say anything about the paper."""
    return not plan.stand_in and not plan.goal.stated


def repeats_it(plan: Plan) -> bool:
    """Whether the experiment is the paper's, or a part of it, or that and more."""
    dmvo = plan.as_published("dmvo")
    return (
        shares_its_aim(plan)
        and not (plan.budget or is_a_users_study(plan))
        and plan.presentation.control in (None, dmvo and dmvo.label)
        and any(map(plan.benchmark, PAPER))
    )


def claims(plan: Plan) -> list[int]:
    """The numbers of the claims that the experiment has the algorithms for."""
    if not repeats_it(plan):
        return []
    found = [1] if readings(plan) else []
    for number, pair in enumerate(pairwise(VARIANTS), start=2):
        found += [number] if all(map(plan.as_published, pair)) else []
    found += [6, 7] if has_rivals(plan) else []
    return sorted([*found, 5]) if found and plan.as_published("dmvo") else found


def has_its_instances(plan: Plan) -> bool:
    return shares_its_aim(plan) and all(plan.benchmark(name) for name in PAPER)


def ablation(plan: Plan) -> list[PlannedAlgorithm]:
    """The paper's algorithms from the plainest to the whole, if there are two to compare."""
    order = ("mvo", *VARIANTS)
    found = [a for name in order for a in plan.algorithms if a.name == name and not a.tuned]
    return found if len({algorithm.name for algorithm in found}) > 1 else []


def is_its_benchmark(plan: Plan) -> bool:
    return has_its_instances(plan) and len(plan.instances) == len(PAPER)


def published(plan: Plan, *names: str) -> list[PlannedAlgorithm]:
    """The plan's algorithms of these names that run with their default parameters."""
    return [algorithm for name in names if (algorithm := plan.as_published(name))]


def has_rivals(plan: Plan) -> bool:
    return repeats_it(plan) and bool(published(plan, "dmvo") and published(plan, *RIVALS))


def readings(plan: Plan) -> list[PlannedAlgorithm]:
    """DMVO as we read the paper, and then under other readings, if claim 1 can be judged."""
    ours = plan.as_published("dmvo")
    if not (
        ours and repeats_it(plan) and has_its_instances(plan) and len(plan.seeds) >= PAPER_RUNS
    ):
        return []
    found: dict[object, PlannedAlgorithm] = {}
    for other in ours, *(one for one in plan.algorithms if not one.tuned):
        changed = {
            key for key, value in other.parameters.items() if value != ours.parameters.get(key)
        }
        # With no tries there is no wormhole, which the paper does not leave open.
        if other.name == "dmvo" and changed <= set(OPEN_POINTS) and other.parameters["tries"]:
            found.setdefault(tuple(other.parameters[key] for key in OPEN_POINTS), other)
    return list(found.values())


def committed_readings() -> Path | None:
    path = workflow_root() / READINGS_TABLE
    return path if path.exists() else None
