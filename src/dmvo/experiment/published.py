"""Reads the config's `published`: figures that others report, to be quoted beside the runs."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from pathlib import Path

from dmvo.catalogue.catalog import catalog, groups
from dmvo.experiment.plan import Plan, Quote
from dmvo.io.options import listing, notify
from dmvo.io.sheets.delimited import delimited_source
from dmvo.io.sheets.header import find_table
from dmvo.io.sheets.headings import NUMBER, Column, Columns
from dmvo.io.sheets.rows import Row
from dmvo.io.sheets.table import Source, Table
from dmvo.io.sheets.workbook import choose_sheet, load_sheets
from dmvo.io.source import blamed_on, is_workbook, read_bytes, to_text
from dmvo.problem.errors import DmvoError, shorten, unknown

COLUMNS = Columns(
    {
        "instance": Column("instance problem benchmark 算例 实例"),
        "family": Column("family set dataset", None),
        "algorithm": Column("algorithm method approach solver 算法"),
        "best": Column("best bestmakespan bestvalue minimum min 最优值", None),
        "mean": Column("mean meanmakespan meanvalue average avg avgmakespan 平均值", None),
        "sd": Column("sd std stdev stddev standarddeviation 标准差", None),
        "seconds": Column("seconds", NUMBER),
    }
)
_FIGURES = "best", "mean", "sd", "seconds"
_NOT_GIVEN = {"", "--", "/", "na", "n.a.", "nan", "null", "none"}
_SHAPE = (
    "It needs a row for each instance and algorithm, headed instance, algorithm, best and mean."
)

_Key = tuple[str | int, ...]


def read_quotes(files: Sequence[str], plan: Plan) -> list[Quote]:
    """The files' figures for the plan's instances and families."""
    if files and plan.goal.is_front:
        raise DmvoError("quoted values are of one objective, and this experiment finds fronts.")
    found: dict[tuple[str, str | None, str | None], Quote] = {}
    spellings: dict[str, str] = {}
    for file in dict.fromkeys(files):
        with blamed_on(file):
            for row, quote in _quotes(Path(file), plan):
                name = spellings.setdefault(quote.algorithm.casefold(), quote.algorithm)
                quote = replace(quote, algorithm=name)
                earlier = found.setdefault((name, quote.instance, quote.family), quote)
                if _numbers(earlier) != _numbers(quote):
                    raise DmvoError(
                        f"row {row.number}: {shorten(name)} has other figures for "
                        f"{quote.instance or quote.family} earlier in {earlier.file}. "
                        "Keep one row, or give the two algorithms different names."
                    )
    return list(found.values())


def whole_families(plan: Plan) -> set[str]:
    """The catalogue's families of which the plan has every instance."""
    present = {instance.catalog_name for instance in plan.instances}
    partial = {entry.family for entry in catalog().values() if entry.name not in present}
    return {entry.family for entry in catalog().values()} - partial


def _numbers(quote: Quote) -> list[Decimal | None]:
    return [Decimal(text) if (text := getattr(quote, name)) else None for name in _FIGURES]


def _table(path: Path) -> Table:
    data = read_bytes(path)
    if is_workbook(data):
        source = Source(choose_sheet(load_sheets(data), None, "a file for each", COLUMNS).rows())
    else:
        source = delimited_source(to_text(data, None), COLUMNS)
    if not source.rows:
        raise DmvoError(f"the file has no table. {_SHAPE}")
    table = find_table(source, COLUMNS, None)
    for either in ("instance", "family"), ("algorithm",), ("best", "mean"):
        if not any(role in table for role in either):
            raise DmvoError(f"there is no column {' or '.join(either)}. {_SHAPE}")
    table.require()
    table.rows = list(_tidied(table))
    return table


def _tidied(table: Table) -> Iterator[Row]:
    """Papers star the optimal values, and name what several rows share in the first alone."""
    leading = min(table.columns, key=table.columns.__getitem__)
    above = Row(0, [])
    for row in table.rows:
        for column in (table.columns[name] for name in _FIGURES if name in table):
            if isinstance(cell := row.cell(column), str) and "*" in cell:
                row = row.with_cell(column, cell.strip("* "))
        if leading not in _FIGURES and not table.cell(row, leading):
            is_a_familys = leading == "instance" and table.cell(row, "family")
            if not is_a_familys:
                row = row.with_cell(table.columns[leading], table.cell(above, leading))
        yield (above := row)


def _quotes(path: Path, plan: Plan) -> Iterator[tuple[Row, Quote]]:
    table, subjects = _table(path), _Subjects(plan)
    unknown_names: dict[str, None] = {}
    is_used = False
    for row in table.rows:
        figures = {name: _figure(table, row, name) for name in _FIGURES}
        if not (figures["best"] or figures["mean"]):
            continue
        is_a_familys = "family" in table and not table.cell(row, "instance")
        name = table.read(row, "family" if is_a_familys else "instance", str)
        if subject := subjects.find(name):
            quote = Quote(table.read(row, "algorithm", str), path.name, **subject, **figures)
            _warn_of_slips(row, quote, subjects)
            is_used = True
            yield row, quote
        elif not subjects.is_public(name):
            unknown_names[name] = None
    if unknown_names:
        hint = unknown("instance", next(iter(unknown_names)), [i.name for i in plan.instances])
        notify(f"the rows of {listing(list(unknown_names))} are left out. {hint}")
    elif not is_used:
        notify("none of its rows is of an instance or a family of this experiment.")


def _figure(table: Table, row: Row, name: str) -> str | None:
    if str(table.cell(row, name)).casefold() in _NOT_GIVEN:
        return None
    return format(Decimal(table.read(row, name, table.amount)), "f")


def _warn_of_slips(row: Row, quote: Quote, subjects: "_Subjects") -> None:
    best, mean, *_ = _numbers(quote)
    if best is not None and mean is not None and mean < best:
        notify(f"row {row.number}: the mean, {mean}, is less than the best, {best}.")
    least = min(value for value in (best, mean) if value is not None)
    if least < (bound := subjects.lower_bounds.get(quote.instance or "", 0)):
        notify(
            f"row {row.number}: {least} is below {quote.instance}'s lower bound, {bound}. "
            "The report flags it."
        )
    if quote.family and mean is None:
        notify(f"row {row.number} is left out, as a family is compared by its mean.")
    elif quote.family and quote.family not in subjects.whole_families:
        notify(f"the means over {quote.family} are left out, as only a part of it runs.")


class _Subjects:
    """The instances and families of a plan, under the names that papers give them."""

    def __init__(self, plan: Plan) -> None:
        self._exact = {instance.name for instance in plan.instances}
        self._instances: dict[_Key, set[str]] = {}
        self.lower_bounds: dict[str, int] = {}
        for instance in plan.instances:
            for name in filter(None, (instance.name, instance.catalog_name)):
                self._instances.setdefault(_key(name), set()).add(instance.name)
            entry = catalog().get(instance.catalog_name or "")
            if entry and entry.objective == plan.goal.objective.name:
                self.lower_bounds[instance.name] = entry.lower_bound or 0
        self._families = {_key(one.family): one.family for one in plan.instances if one.family}
        self.whole_families = whole_families(plan)
        self._public = set(map(_key, [*catalog(), *groups()]))

    def find(self, name: str) -> dict[str, str] | None:
        matches = {name} if name in self._exact else self._instances.get(_key(name), set())
        if len(matches) > 1:
            raise DmvoError(f"{shorten(name)} may be any of {listing(sorted(matches))}")
        if matches:
            return {"instance": min(matches)}
        return {"family": self._families[_key(name)]} if _key(name) in self._families else None

    def is_public(self, name: str) -> bool:
        """A paper may well have more of the catalogue's instances than this experiment."""
        return _key(name) in self._public


def _key(name: str) -> _Key:
    """Mk01, MK 1 and mk01.fjs are all mk01."""
    stem = re.sub(r"\.(fjs|txt|json|csv|xlsx)$", "", name.casefold())
    return tuple(int(x) if x.isdecimal() else x for x in re.findall(r"\d{1,18}|[^\W\d_]+", stem))
