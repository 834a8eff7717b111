"""What Fang Heng and Zhu Jianhong report, and which parts of an experiment stand beside it."""

from decimal import Decimal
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


def shares_its_aim(plan: Plan) -> bool:
    """Whether the runs minimise the makespan, and so say anything about the paper."""
    return not plan.stand_in and not plan.goal.stated


def has_its_instances(plan: Plan) -> bool:
    return shares_its_aim(plan) and all(plan.benchmark(name) for name in PAPER)


def is_its_benchmark(plan: Plan) -> bool:
    return has_its_instances(plan) and len(plan.instances) == len(PAPER)


def published(plan: Plan, *names: str) -> list[PlannedAlgorithm]:
    """Those of the algorithms that run with their default parameters."""
    return [algorithm for name in names if (algorithm := plan.as_published(name))]


def has_rivals(plan: Plan) -> bool:
    return shares_its_aim(plan) and bool(published(plan, "dmvo") and published(plan, *RIVALS))


def readings(plan: Plan) -> list[PlannedAlgorithm]:
    """DMVO as we read the paper, and then under other readings, if claim 1 can be judged."""
    ours = plan.as_published("dmvo")
    if not (ours and has_its_instances(plan) and len(plan.seeds) >= PAPER_RUNS):
        return []
    found: dict[object, PlannedAlgorithm] = {}
    for other in ours, *plan.algorithms:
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
