"""The named instances: public ones with their bounds and addresses, and generated ones.

docs/instances.md credits the sources.
"""

import csv
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cache, partial
from pathlib import Path
from typing import Any, Literal

from dmvo.problem.errors import unknown
from dmvo.problem.generator import generate, generate_work_centres
from dmvo.problem.instance import Instance
from dmvo.problem.names import natural_order

PAPER = (*(f"kacem{n:02}" for n in range(1, 6)), *(f"mk{n:02}" for n in range(1, 11)))

_NUMBERS = (
    "jobs",
    "machines",
    "operations",
    "lower_bound",
    "upper_bound",
    "best_seen",
    "published_2017",
)
_SOURCES = {
    "fjsplib": "FJSPLib, August 2026, CC BY-SA 4.0",
    "current": "JSPLib, August 2026, CC BY-SA 4.0",
    "compiled": "values compiled from the literature, which may be stale",
    "quoted": "Marci172/schweminOPT-schedules, second-hand and in part unreviewed",
    "kacem02": "a proof by CP-SAT",
    "workers": "public schedules for the FJSSP-W competition, whose entries may be shorter",
}
MEANS_SOURCE = "computed from the results stored in wrqccc/FJSP-DRL (Wang and others)"


@dataclass(frozen=True)
class Entry:
    name: str
    family: str
    jobs: int
    machines: int
    operations: int
    # Both bounds are for `objective`, and say nothing about any other. Song's sets have none.
    lower_bound: int | None
    upper_bound: int | None
    sha256: str
    url: str
    file_name: str
    # Of `upper_bound`.
    source: str
    # "start:stop" where the instance is only part of the download.
    byte_slice: str = ""
    bounds: Literal["current", "compiled", "quoted"] | None = "current"
    objective: str = "makespan"
    # Of the instances that are made by giving due dates to the jobs of another's file.
    due_factor: str | None = None
    # Bierwirth and Kuhpfahl's value, which `upper_bound`, the best seen, may beat.
    published_2017: int | None = None

    @property
    def read_options(self) -> dict[str, str]:
        return {"due_factor": self.due_factor} if self.due_factor else {}

    def best_known(self, objective: str) -> str | None:
        """The value with its source, if it is for this objective."""
        if objective != self.objective or self.upper_bound is None:
            return None
        published = (
            "" if self.published_2017 is None else f"; published in 2017: {self.published_2017}"
        )
        return f"{self.upper_bound} ({self.source}{published})"


def _rows(table: str) -> Iterator[dict[str, Any]]:
    with Path(__file__).with_name(table).open(encoding="utf-8") as file:
        for row in csv.DictReader(file, delimiter="\t"):
            yield {
                key: int(text) if key in _NUMBERS and text else text for key, text in row.items()
            }


@cache
def _flexible() -> list[Entry]:
    """The flexible job shops, which the groups `all` and `open` are about."""
    entries = (
        _fjs_entry(row, _SOURCES.get(row["name"], _SOURCES["fjsplib"]))
        for row in _rows("catalog.tsv")
    )
    return sorted(entries, key=_by_family)


def _fjs_entry(row: dict[str, Any], source: str) -> Entry:
    return Entry(**row, file_name=f"{row['name']}.fjs", source=source)


@cache
def catalog() -> dict[str, Entry]:
    more = {row["name"]: Entry(**row, source=_SOURCES[row["bounds"]]) for row in _rows("more.tsv")}
    derived = [
        replace(
            more[row["base"]],
            name=row["name"],
            family=row["name"].partition("_")[2],
            lower_bound=row["lower_bound"],
            upper_bound=row["best_seen"],
            bounds="quoted",
            source=_SOURCES["quoted"],
            objective="tardiness",
            due_factor=row["factor"],
            published_2017=None if row["published_2017"] == "" else row["published_2017"],
        )
        for row in _rows("tardiness.tsv")
    ]
    workers = [_fjs_entry(row, _SOURCES["workers"]) for row in _rows("workers.tsv")]
    unbounded = dict.fromkeys(["lower_bound", "upper_bound", "bounds"])
    song = [_fjs_entry(row | unbounded, source="") for row in _rows("song.tsv")]
    wider = sorted([*more.values(), *derived, *workers, *song], key=_by_family)
    return {entry.name: entry for entry in (*_flexible(), *wider)}


def best_known(name: str) -> int | None:
    """The best known value of a public instance, such as "mk01", or None if there is none.

    It is a makespan, except in the group `tardiness`, where it is the weighted tardiness.
    """
    if str(name).lower() not in catalog():
        raise unknown("instance", name, catalog())
    return catalog()[name.lower()].upper_bound


def _by_family(entry: Entry) -> tuple[str, list[int | str]]:
    return entry.family, natural_order(entry.name)


@cache
def groups() -> dict[str, tuple[str, ...]]:
    """The families, and other names that stand for several instances."""
    entries = catalog().values()
    families = dict.fromkeys([*(entry.family for entry in entries), "hurink", "jsp", "song"])
    return {
        **{f: tuple(e.name for e in entries if e.family.startswith(f)) for f in families},
        "paper": PAPER,
        "tardiness": tuple(e.name for e in entries if e.objective == "tardiness"),
        "open": tuple(e.name for e in _flexible() if e.lower_bound != e.upper_bound),
        "all": tuple(e.name for e in _flexible()),
        "everything": tuple(catalog()),
    }


@cache
def published_means() -> dict[str, dict[str, tuple[float, float]]]:
    """Others' mean makespan and seconds over a whole family, by family and algorithm."""
    means: dict[str, dict[str, tuple[float, float]]] = {}
    for row in _rows("song-means.tsv"):
        figures = float(row["mean"]), float(row["seconds"])
        means.setdefault(row["family"], {})[row["algorithm"]] = figures
    return means


def is_known(name: str) -> bool:
    return name.lower() in catalog() or name.lower() in groups()


def select(names: Iterable[str]) -> list[Entry]:
    """The instances that these names and groups stand for, each once."""
    chosen: list[str] = []
    for name in names:
        if not is_known(name):
            raise unknown("instance or family", name, [*catalog(), *groups()])
        chosen += groups().get(name.lower(), [name.lower()])
    return [catalog()[name] for name in dict.fromkeys(chosen)]


GENERATED: dict[str, Callable[[], Instance]] = {
    "demo-small": partial(generate, 5, 4, 3, seed=1, options=(2, 4), durations=(1, 9)),
    "demo-medium": partial(generate, 10, 6, 6, seed=2, durations=(1, 9)),
    "demo-large": partial(generate, 15, 8, 6, seed=3),
    # dmvo-ts is tuned on these, which are shaped after the hard public families.
    "tuning-short": partial(generate, 10, 10, 15, seed=1, options=(2, 5), durations=(1, 9)),
    "tuning-narrow": partial(generate, 20, 5, 5, seed=2, options=(1, 5), durations=(1, 19)),
    "tuning-mixed": partial(generate, 20, 11, 12, seed=3, options=(1, 5), durations=(5, 19)),
    "tuning-loaded": partial(generate, 30, 10, 8, seed=4, options=(1, 5), durations=(10, 29)),
    "tuning-rigid": partial(
        generate, 15, 8, 19, seed=5, options=(1, 2), durations=(10, 100), spread=0
    ),
    "tuning-alike": partial(
        generate, 15, 8, 19, seed=6, options=(2, 6), durations=(10, 100), spread=6
    ),
    "tuning-wide": partial(
        generate, 20, 10, 19, seed=7, options=(3, 7), durations=(10, 100), spread=6
    ),
    "tuning-centres": partial(generate_work_centres, 50, 20, seed=8),
    "tuning-plant": partial(generate_work_centres, 100, 60, seed=9),
}

SUITES = {
    suite: tuple(name for name in GENERATED if name.startswith(suite))
    for suite in ("demo", "tuning")
}
