"""Which tables and figures an experiment gets. The Snakefile asks, so this stays light."""

from collections.abc import Collection
from pathlib import Path
from typing import NamedTuple

from dmvo.experiment.config import workflow_root
from dmvo.experiment.plan import Plan, PlannedAlgorithm, PlannedInstance, digest
from dmvo.report import paper
from dmvo.report.paper import VARIANTS
from dmvo.search.core.sources import source_hash

_MOST_INSTANCES_WITH_FILES = 60
_OF_FRONTS = "hypervolume", "igd-plus", "coverage", "size", "extremes", "normalisation", "points"
_CATEGORIES = {"convergence": "Convergence", "gantt": "Gantt charts", "front": "Fronts"}
# They search, but do not say how many schedules they look at.
EXACT_SOLVERS = ("cpsat", "pyjobshop")


class Item(NamedTuple):
    kind: str
    category: str
    # The slug of the instance, for what each instance has one of.
    instance: str | None = None

    @property
    def name(self) -> str:
        return f"{self.kind}-{self.instance}" if self.instance else self.kind


def version(plan: Plan) -> str:
    """Changes whenever the report would."""
    code = source_hash("report", "plotting", "experiment/colours.py")
    quoted = paper.committed_readings() if len(paper.readings(plan)) == 1 else None
    return f"{digest([plan.digest, quoted and quoted.read_bytes().hex()])[:16]} {code}"


def ablation(plan: Plan) -> list[PlannedAlgorithm]:
    """The paper's algorithms from the plainest to the whole, if there are two to compare."""
    order = ("mvo", *VARIANTS)
    found = [algorithm for name in order for algorithm in plan.algorithms if algorithm.name == name]
    return found if len({algorithm.name for algorithm in found}) > 1 else []


def is_large(plan: Plan) -> bool:
    """An instance's figures take a second as files, so many are drawn only on request."""
    return len(plan.instances) > _MOST_INSTANCES_WITH_FILES


def tables(plan: Plan) -> list[Item]:
    several, front = len(plan.algorithms) > 1, plan.goal.is_front
    counting = [a for a in plan.algorithms if a.name not in EXACT_SOLVERS]
    wanted = {
        Item("claims", "Results"): paper.shares_its_aim(plan),
        Item("readings", "Results"): len(paper.readings(plan)) > 1,
        Item("table1", "Results"): not front,
        Item("summary", "Results"): True,
        Item("objectives", "Results"): not front and bool(plan.goal.stated),
        **{Item(kind, "Results"): front for kind in _OF_FRONTS},
        Item("mutual-coverage", "Results"): front and several,
        Item("ablation", "Results"): not front and bool(ablation(plan)),
        Item("rivals", "Results"): paper.has_rivals(plan),
        Item("equal-budget", "Results"): len(counting) > 1,
        Item("equal-time", "Results"): several,
        Item("pairs", "Significance"): several,
        Item("mann-whitney", "Significance"): several,
        Item("parameters", "Runs"): True,
        Item("versions", "Runs"): True,
        Item("runs", "Runs"): True,
    }
    return [item for item, shown in wanted.items() if shown]


def figures(plan: Plan) -> list[Item]:
    mk04 = paper.shares_its_aim(plan) and plan.benchmark("mk04") is not None
    wanted = {
        Item("figure4", "Results"): mk04 and any(map(plan.as_published, VARIANTS)),
        Item("figure5", "Results"): mk04 and plan.as_published("dmvo") is not None,
        Item("progress", "Results"): plan.goal.is_front,
        Item("gaps", "Results"): True,
        Item("targets", "Results"): not plan.goal.is_front,
        Item("ranks", "Significance"): len(plan.algorithms) > 1 and len(plan.instances) > 1,
    }
    return [item for item, shown in wanted.items() if shown] + [
        Item(kind, _CATEGORIES[kind], instance.slug)
        for instance in ([] if is_large(plan) else plan.instances)
        for kind in of_each_instance(plan)
    ]


def figure(plan: Plan, name: str) -> Item:
    """Also one that is drawn only on request."""
    kind, _, instance = name.partition("-")
    if kind in _CATEGORIES:
        return Item(kind, _CATEGORIES[kind], instance)
    return next(item for item in figures(plan) if item.name == name)


def of_each_instance(plan: Plan) -> tuple[str, str]:
    return "convergence", "front" if plan.goal.is_front else "gantt"


def subject(plan: Plan, item: Item) -> tuple[PlannedInstance, list[PlannedAlgorithm]]:
    """The instance and the algorithms of a figure that shows one instance."""
    if item.instance:
        return next(i for i in plan.instances if i.slug == item.instance), plan.algorithms
    names = VARIANTS if item.kind == "figure4" else ["dmvo"]
    mk04 = next(instance for instance in plan.instances if instance.catalog_name == "mk04")
    return mk04, paper.published(plan, *names)


def remove_others(folder: Path, names: Collection[str], suffixes: Collection[str]) -> None:
    """Clear what an earlier selection left, which would pass for a result of this one."""
    captions = (workflow_root() / "workflow" / "report").iterdir()
    kinds = {path.stem for path in captions} - {"overview", "page", *_CATEGORIES}
    prefixes = tuple(f"{kind}-" for kind in _CATEGORIES)
    for path in folder.iterdir():
        ours = path.stem in kinds or path.stem.startswith(prefixes)
        if ours and path.suffix in suffixes and path.stem not in names:
            path.unlink()
