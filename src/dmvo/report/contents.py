"""Which tables and figures an experiment gets. The Snakefile asks, so this stays light."""

import hashlib
from functools import cache
from pathlib import Path
from typing import NamedTuple

from dmvo.experiment.plan import Plan, PlannedAlgorithm, PlannedInstance, digest
from dmvo.experiment.tuning.space import ARRAYS
from dmvo.report import paper

PAPER, RESULTS, SIGNIFICANCE, RUNS = "The paper's claims", "Results", "Significance", "Runs"
TUNING = "Tuning"
_OF_AN_INSTANCE = {"convergence": "Convergence", "gantt": "Gantt charts", "front": "Fronts"}
_MOST_INSTANCES_WITH_FILES = 60
_CODE_FOLDERS, _CODE_SUFFIXES = ("report", "plotting"), (".py", ".html", ".css", ".svg", ".js")


class Item(NamedTuple):
    kind: str
    # The section of the page that shows it.
    category: str
    # The slug of the instance, for what each instance has one of.
    instance: str | None = None

    @property
    def name(self) -> str:
        return f"{self.kind}-{self.instance}" if self.instance else self.kind


def version(plan: Plan) -> str:
    """Changes whenever the report would."""
    quoted = paper.committed_readings() if len(paper.readings(plan)) == 1 else None
    return f"{digest([plan.digest, quoted and quoted.read_bytes().hex()])[:16]} {_code_hash()}"


@cache
def _code_hash() -> str:
    """A hash of the code and the templates that make the report."""
    package = Path(__file__).parents[1]
    files = [file for part in _CODE_FOLDERS for file in sorted((package / part).rglob("*"))]
    files.append(package / "experiment" / "colours.py")
    code = (file.read_bytes() for file in files if file.suffix in _CODE_SUFFIXES)
    return hashlib.sha256(b"".join(code).replace(b"\r\n", b"\n")).hexdigest()[:16]


def is_large(plan: Plan) -> bool:
    """An instance's figures take a second as files, so many are drawn only on request."""
    return len(plan.instances) > _MOST_INSTANCES_WITH_FILES


def tables(plan: Plan) -> list[Item]:
    return [item for item, shown in _every_table(plan).items() if shown]


def figures(plan: Plan) -> list[Item]:
    return [item for item, shown in _every_figure(plan).items() if shown] + [
        Item(kind, _OF_AN_INSTANCE[kind], instance.slug)
        for instance in ([] if is_large(plan) else plan.instances)
        for kind in of_each_instance(plan)
    ]


def _every_table(plan: Plan) -> dict[Item, bool]:
    """In the order of the page, each with whether this experiment gets it."""
    several, front = len(plan.algorithms) > 1, plan.goal.is_front
    of_fronts = "hypervolume igd-plus coverage size extremes normalisation points"
    return {
        Item("claims", PAPER): bool(paper.claims(plan)),
        Item("readings", PAPER): len(paper.readings(plan)) > 1,
        Item("rivals", PAPER): paper.has_rivals(plan),
        Item("summary", RESULTS): True,
        Item("families", RESULTS): not front and bool(families(plan)),
        Item("comparison", RESULTS): True,
        Item("table1", RESULTS): not front,
        Item("ablation", RESULTS): not front and bool(paper.ablation(plan)),
        Item("objectives", RESULTS): not front and bool(plan.goal.stated),
        **{Item(kind, RESULTS): front for kind in of_fronts.split()},
        Item("mutual-coverage", RESULTS): front and several,
        Item("equal-budget", RESULTS): several,
        Item("evaluations", RESULTS): several,
        Item("equal-time", RESULTS): several,
        Item("tuned", TUNING): bool(plan.tuning),
        Item("main-effects", TUNING): _has_array(plan),
        Item("trials", TUNING): bool(plan.tuning),
        Item("mean-ranks", SIGNIFICANCE): _has_ranks(plan),
        Item("pairs", SIGNIFICANCE): several,
        Item("mann-whitney", SIGNIFICANCE): several,
        Item("parameters", RUNS): True,
        Item("versions", RUNS): True,
        Item("runs", RUNS): True,
    }


def _every_figure(plan: Plan) -> dict[Item, bool]:
    mk04 = bool(paper.claims(plan) and plan.benchmark("mk04"))
    return {
        Item("figure4", PAPER): mk04 and all(map(plan.as_published, paper.VARIANTS)),
        Item("figure5", PAPER): mk04 and bool(plan.as_published("dmvo")),
        Item("progress", RESULTS): plan.goal.is_front,
        Item("gaps", RESULTS): True,
        Item("targets", RESULTS): not plan.goal.is_front,
        Item("importances", TUNING): bool(plan.tuning),
        Item("trial-scores", TUNING): bool(plan.tuning) and not _has_array(plan),
        Item("main-effects", TUNING): _has_array(plan),
        Item("ranks", SIGNIFICANCE): _has_ranks(plan),
    }


def _has_array(plan: Plan) -> bool:
    return plan.tuning is not None and plan.tuning.method in ARRAYS


def _has_ranks(plan: Plan) -> bool:
    has_quotes = any(quote.instance for quote in plan.presentation.quotes)
    return len(plan.instances) > 1 and (len(plan.algorithms) > 1 or has_quotes)


def families(plan: Plan) -> dict[str, list[int]]:
    """The places of the instances of each of the catalogue's families that has several here."""
    found: dict[str, list[int]] = {}
    for place, instance in enumerate(plan.instances):
        if instance.family:
            found.setdefault(instance.family, []).append(place)
    return found if any(len(places) > 1 for places in found.values()) else {}


def figure(plan: Plan, name: str) -> Item:
    """The figure of that name, even if it is drawn only on request."""
    kind, _, instance = name.partition("-")
    if kind in _OF_AN_INSTANCE:
        return Item(kind, _OF_AN_INSTANCE[kind], instance)
    return next(item for item in _every_figure(plan) if item.name == name)


def of_each_instance(plan: Plan) -> tuple[str, str]:
    return "convergence", "front" if plan.goal.is_front else "gantt"


def instance_in(plan: Plan, item: Item) -> PlannedInstance:
    """Figures 4 and 5 show MK04."""
    if item.instance:
        return next(instance for instance in plan.instances if instance.slug == item.instance)
    return next(instance for instance in plan.instances if instance.catalog_name == "mk04")


def algorithms_in(plan: Plan, item: Item) -> list[PlannedAlgorithm]:
    """The algorithms that a figure shows, in the config's order if it chooses them."""
    if item.category == PAPER:
        return paper.published(plan, *(paper.VARIANTS if item.kind == "figure4" else ["dmvo"]))
    by_label = {algorithm.label: algorithm for algorithm in plan.algorithms}
    return [by_label[label] for label in plan.presentation.shown.get(item.kind, by_label)]


def remove_other_tables(plan: Plan) -> None:
    others = [item.name for item, shown in _every_table(plan).items() if not shown]
    _remove(plan.report_folder / "tables", others, (".csv", ".md", ".tex"))


def remove_other_figures(plan: Plan) -> None:
    folder, kept = plan.report_folder / "figures", {item.name for item in figures(plan)}
    drawn = {path.stem for kind in _OF_AN_INSTANCE for path in folder.glob(f"{kind}-*")}
    others = (drawn | {item.name for item in _every_figure(plan)}) - kept
    _remove(folder, sorted(others), (".pdf", ".png", ".txt"))


def _remove(folder: Path, names: list[str], suffixes: tuple[str, ...]) -> None:
    """What an earlier selection left would pass for a result of this one."""
    for name in names:
        for suffix in suffixes:
            (folder / f"{name}{suffix}").unlink(missing_ok=True)
