"""The one table reader: finds the header, gives columns their roles, and reads their cells."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from difflib import get_close_matches
from functools import cached_property
from typing import NamedTuple, TypeVar

from dmvo.io.numerals import decimal_mark, to_number
from dmvo.io.options import ReadOptions, listing, notify
from dmvo.io.sheets.headings import (
    COUNT,
    GUESSED,
    LENGTH,
    MOMENT,
    NAME,
    OF_A_TIME,
    PLURAL,
    Columns,
    is_a_share,
    is_remark,
)
from dmvo.io.sheets.rows import Cell, Row, column_letters, is_numeric
from dmvo.io.sheets.units import Heading, heading_of
from dmvo.problem.errors import DmvoError, shorten
from dmvo.problem.terminal import shell_join
from dmvo.problem.times import Time

Value = TypeVar("Value")

# With what databases, pandas and SAP write for a missing value.
_NOTHING = {"", "-", "–", "—", "n/a", "N/A", "NULL", "null", "\\N", "NaT"}
_NOTHING |= {"00.00.0000", "0000-00-00", "0000-00-00 00:00:00"}
# An empty date that a formula or an export has turned into 0, and how spreadsheets show that.
_NO_DATE = re.compile(r"0+([.,]0+)?|(1899-12-3[01]|1900-01-00|00\.01\.1900|1/0/1900)( [0:]+)?")
_SAMPLE_ROWS = 200
_watched: ContextVar["list[Table] | None"] = ContextVar("watched", default=None)


class Source(NamedTuple):
    """A sheet or a CSV file. Messages call it `label`, which is empty if it stands alone."""

    rows: Sequence[Row] = ()
    # The decimal mark where the numbers themselves do not show one.
    usual_mark: str | None = None
    name: str = ""
    label: str = ""
    kind: str = "routing"


@dataclass(eq=False)
class Table:
    """`dataclasses.replace` gives one whose columns are matched anew."""

    header: Row
    rows: list[Row]
    declared: Columns
    source: Source = field(default_factory=Source)
    # None where --column does not apply.
    options: ReadOptions | None = None
    # The roles and units that columns have whatever their headings.
    given: dict[int, str] = field(default_factory=dict)
    units: dict[int, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.columns: dict[str, int] = {}
        self.guessed: set[str] = set()
        self.is_provisional = False
        # The second of two columns such as "Due date" and "Due time".
        self.times_of_day: dict[str, int] = {}
        # Columns of which the user has been told that they do not count.
        self.left_out: set[int] = set()
        # Columns that count without a role, such as one for each machine.
        self.parts_of_layout: set[int] = set()
        self._candidates: dict[str, list[int]] = {}
        for role, found in self._matches().items():
            self._assign(role, sorted(found))
        for role, column in self.declared.roles.items():
            if column.stands_for and role in self and column.stands_for not in self:
                self.rename(role, column.stands_for)

    def __contains__(self, role: str) -> bool:
        return role in self.columns

    def _matches(self) -> dict[str, list[tuple[int, int]]]:
        """For each role, the rank and place of each column that may have it."""
        found: dict[str, list[tuple[int, int]]] = {}
        for place, cell in enumerate(self.header.cells):
            if place in self.given:
                if self.given[place] in self.declared.roles:
                    found.setdefault(self.given[place], []).append((-1, place))
            elif match := self.declared.match(cell) or self.declared.guess(
                cell, self.sample(place)
            ):
                if self.declared.roles[match.role].holds is COUNT and is_a_share(cell):
                    continue
                found.setdefault(match.role, []).append((match.rank, place))
        return found

    def _assign(self, role: str, found: list[tuple[int, int]]) -> None:
        column = self.declared.roles[role]
        # The user's word excludes known headings, and those exclude guesses.
        best = found[0][0]
        found = [
            one for one in found if (one[0] < 0, one[0] < GUESSED) == (best < 0, best < GUESSED)
        ]
        hours = [place for _, place in found if OF_A_TIME.search(self.heading(place).bare)]
        if column.holds is MOMENT and not column.by_values and (len(found), len(hours)) == (2, 1):
            self.times_of_day[role] = hours[0]
            found = [entry for entry in found if entry[1] != hours[0]]
        if best >= GUESSED:
            if found[1:] and not column.several:
                return
            self.guessed.add(role)
        tier = _tier if column.by_values else int
        rivals = (
            place for rank, place in found if column.several or tier(rank) == tier(found[0][0])
        )
        self._candidates[role] = sorted(rivals)
        self.columns[role] = self._candidates[role][0]

    def candidates(self, role: str) -> list[int]:
        """The columns that have an equal claim to it."""
        return self._candidates.get(role, [])

    def column(self, role: str) -> int | None:
        """Tells the user of a guess or a choice, and refuses one that cannot be made."""
        if role not in self:
            return None
        if self._candidates[role][1:] and not self.declared.roles[role].several:
            self.columns[role] = self._settle(role, self._candidates[role])
            self._candidates[role] = [self.columns[role]]
        if role in self.guessed:
            option = self.option("ignore", self.columns[role])
            notify(
                f"{self.prefix}{shorten(self.title(role))} is read as the column '{role}'."
                + f" If that is wrong, use {option}, or see `dmvo columns`." * bool(self.options)
            )
        return self.columns[role]

    def required(self, role: str) -> int:
        if (column := self.column(role)) is None:
            names = listing([cell for cell in self.header.cells if cell != ""])
            raise DmvoError(
                f"{self.prefix}row {self.header.number}: the header has no column '{role}', only "
                f"{names}; {self._remedy(role, self.likely(role))}"
            )
        return column

    def require(self, *roles: str) -> None:
        """These must be there, and no role of the sheet may be in doubt."""
        # Where the values decide, they do so once the column is asked for.
        for role in (*roles, *(r for r in self.columns if not self.declared.roles[r].by_values)):
            self.required(role)

    def likely(self, role: str) -> int | None:
        """The unused column that a hint should name, by its content and then by its heading."""
        column = self.declared.roles[role]
        fits, words = (column.holds or NAME).fits, f"{column.headings} {column.guesses}".split()
        free = (at for at in range(len(self.header.cells)) if at not in self.roles())
        spare = [place for place in free if not self.declared.match(self.title(place))]
        spare = [place for place in spare if any(map(fits, self.sample(place)))]

        def is_unlike(place: int) -> bool:
            own = [self.heading(place).bare, *self.heading(place).text.split()]
            return not any(get_close_matches(word, words, 1, 0.75) for word in own)

        return min(spare, key=lambda at: (is_unlike(at), is_remark(self.title(at))), default=None)

    def _settle(self, role: str, found: list[int]) -> int:
        """The values decide, as between an id and a name, or an order and its product."""
        column = self.declared.roles[role]
        found = [i for i in found if any(cell != "" for cell in self.values(i))] or found[:1]
        if column.holds in (LENGTH, MOMENT) or not column.by_values:
            numeric = [i for i in found if any(map(is_numeric, self.values(i)))]
            rivals = numeric if numeric and column.by_values else found
            best = rivals if len({tuple(self.values(i)) for i in rivals}) == 1 else []
        else:
            job = self.column("job") if role in ("operation", "step") else None
            jobs = [""] * len(self.rows) if job is None else self.values(job)
            groups = {i: set(zip(jobs, self.values(i), strict=True)) for i in found}
            together = set(zip(jobs, *map(self.values, found), strict=True))
            best = [i for i in found if len(groups[i]) == len(together)]
            if role == "operation":
                best.sort(key=lambda i: not all(map(is_numeric, self.values(i))))
        if not best:
            one, other = (shorten(self.title(place)) for place in found[:2])
            cause = f"both {one} and {other} may be the {role}; {self._remedy(role, found[0])}"
            raise self.error(self.header, found[1], cause)
        if self.options and (others := [i for i in found if i != best[0]]):
            self.left_out.add(others[0])
            notify(
                f"{self.prefix}{shorten(self.title(best[0]))} is read as the {role}. "
                f"For the other column, use {self.option(role, others[0])}."
            )
        return best[0]

    def claim(self, role: str, fits: Callable[[list[Cell]], bool]) -> None:
        """If no heading has the role, guess the one unused column whose values fit it."""
        spare = [] if role in self else self.unused()
        found = [at for at in spare if fits([cell for cell in self.values(at) if cell != ""])]
        if len(found) == 1:
            self.columns[role], self._candidates[role] = found[0], found
            self.guessed.add(role)
            self.column(role)

    def rename(self, role: str, new: str) -> None:
        self.columns[new], self._candidates[new] = self.columns[role], self._candidates[role]
        self.guessed |= {new} if role in self.guessed else set()
        self.release(role)

    def release(self, *roles: str) -> None:
        """Their columns count as unused."""
        for role in roles:
            for found in self.columns, self._candidates, self.times_of_day:
                found.pop(role, None)
            self.guessed.discard(role)

    def clear_zero_dates(self, *roles: str) -> None:
        """Among dates 0 means none, but not among numbers that count from the plan's start."""
        others = (cell for cell in self.cells(*roles) if not _NO_DATE.fullmatch(str(cell)))
        if any(re.fullmatch(r"\d{1,4}([.,]\d+)?", str(cell)) for cell in others):
            return
        for role in (role for role in roles if role in self and not self.heading(role).unit):
            for place, row in enumerate(self.rows):
                if _NO_DATE.fullmatch(str(self.cell(row, role))):
                    self.rows[place] = row.with_cell(self.columns[role], "")

    def is_given(self, role: str) -> bool:
        return self.columns.get(role) in self.given

    def roles(self) -> dict[int, str]:
        """The role of each column that has one."""
        several = [role for role in self.columns if self.declared.roles[role].several]
        found = {place: role for role in several for place in self.candidates(role)}
        found |= {at: role for role, at in (*self.columns.items(), *self.times_of_day.items())}
        return self.given | found

    def unused(self) -> list[int]:
        """The columns that hold anything, and have no role."""
        width, roles = max((len(row.cells) for row in self.rows), default=0), self.roles()
        spare = (
            place
            for place in range(width)
            if place not in roles and place not in self.parts_of_layout
        )
        return [place for place in spare if any(row.cell(place) != "" for row in self.rows)]

    def other_columns(self, used: Collection[int | None]) -> list[int]:
        """The remaining columns that have a heading. A value under none is an error."""
        others = [i for i, cell in enumerate(self.header.cells) if cell != "" and i not in used]
        known = {*others, *used, *self.given}
        # Some programs number the rows in a first column without a heading.
        if all(str(row.cell(0)).isdigit() for row in self.rows):
            known.add(0)
        for row in self.rows:
            for column, cell in enumerate(row.cells):
                if cell != "" and column not in known:
                    raise row.error(column, f"{shorten(cell)} stands in a column without a heading")
        return others

    def notify_of_unused(self, columns: Iterable[int] | None = None) -> None:
        """Warn of unused columns: by default of all, but for remarks."""
        if columns is None:
            columns = (place for place in self.unused() if not is_remark(self.title(place)))
        untold = (place for place in columns if place not in {*self.left_out, *self.given})
        if filled := [place for place in untold if any(c != "" for c in self.values(place))]:
            self.left_out.update(filled)
            names = listing([self.title(place) or column_letters(place) for place in filled], 50)
            notify(f"{self.prefix}the schedule takes no account of the column {names}.")

    @property
    def usual_mark(self) -> str | None:
        return self.source.usual_mark

    @property
    def prefix(self) -> str:
        return f"{self.source.label}: " if self.source.label else ""

    def option(self, role: str, column: int | None) -> str:
        name = "HEADING" if column is None else self.title(column) or column_letters(column)
        return f"--column {role}={shell_join(name[:100])}"

    def _remedy(self, role: str, column: int | None) -> str:
        if self.options is None:
            return f"head one column '{role}'"
        return f"name it with an option such as {self.option(role, column)}"

    def error(self, row: Row, where: str | int, cause: object) -> DmvoError:
        return DmvoError(f"{self.prefix}{row.error(self._place(where), cause)}")

    def place(self, row: Row, role: str) -> str:
        return f"{self.prefix}cell {column_letters(self.columns[role])}{row.number}"

    def _place(self, where: str | int) -> int:
        return self.columns[where] if isinstance(where, str) else where

    def title(self, where: str | int) -> str:
        return str(self.header.cell(self._place(where)))

    def heading(self, where: str | int) -> Heading:
        """A column's heading, with the unit that a mapping file gives it."""
        own, unit = heading_of(self.title(where)), self.units.get(self._place(where))
        return heading_of(unit)._replace(whole=own.whole, bare=own.bare) if unit else own

    def values(self, column: int) -> list[Cell]:
        return [row.cell(column) for row in self.rows]

    def sample(self, column: int) -> list[Cell]:
        cells = (row.cell(column) for row in self.rows)
        filled = (cell for cell in cells if cell not in _NOTHING)
        return [cell for _, cell in zip(range(_SAMPLE_ROWS), filled, strict=False)]

    def is_unique(self, column: int) -> bool:
        """Whether every row has a value of its own there."""
        return len(set(self.values(column)) - {""}) == len(self.rows)

    def cell(self, row: Row, role: str) -> Cell:
        """Empty if it holds a dash or NULL, or if there is no such column."""
        cell = row.cell(self.columns[role]) if role in self.columns else ""
        return "" if isinstance(cell, str) and cell in _NOTHING else cell

    def is_filled(self, row: Row, column: int) -> bool:
        return row.cell(column) not in _NOTHING

    def cells(self, *roles: str) -> Iterator[Cell]:
        filled = (self.cell(row, role) for role in roles if role in self for row in self.rows)
        return (cell for cell in filled if cell != "")

    def holds(self, role: str) -> bool:
        return next(self.cells(role), None) is not None

    def read(self, row: Row, where: str | int, parse: Callable[[Cell], Value]) -> Value:
        """The value of a cell that must not be empty."""
        column = self._place(where)
        if (cell := row.cell(column)) == "":
            raise self.error(row, column, f"{shorten(self.title(column))} is empty")
        try:
            # Refuses a formula that has failed, or has no result.
            cell = row.text(column, "value") if isinstance(cell, str) else cell
        except DmvoError as error:
            raise DmvoError(f"{self.prefix}{error}") from None
        try:
            return parse(cell)
        except DmvoError as error:
            raise self.error(row, column, error) from None

    def optional(self, row: Row, role: str, parse: Callable[[Cell], Value]) -> Value | None:
        return None if self.cell(row, role) == "" else self.read(row, role, parse)

    def agreed(self, rows: Iterable[Row], role: str, read: Callable[[Row], Value]) -> Value | None:
        """The one value in those of the rows that have any."""
        if role not in self:
            return None
        filled = [(row, read(row)) for row in rows if self.cell(row, role) != ""]
        for row, value in filled[1:]:
            if value != filled[0][1]:
                other = f"{shorten(self.title(role))} differs from row {filled[0][0].number}"
                raise self.error(row, role, f"{other}, but there can be only one for both")
        return filled[0][1] if filled else None

    def amount(self, cell: Cell) -> Time:
        number = to_number(cell, self.mark) if isinstance(cell, str) else cell
        if number < 0:
            raise DmvoError(f"{number} is negative")
        return number

    def count(self, cell: Cell) -> int:
        if not isinstance(number := self.amount(cell), int):
            raise DmvoError(f"{number} is no whole number")
        return number

    @cached_property
    def mark(self) -> str | None:
        """The decimal mark, which names such as 10.5 say nothing about."""
        named = {at for role, at in self.columns.items() if self.declared.roles[role].holds is NAME}
        columns = set(range(len(self.header.cells))) - named
        cells = (row.cell(column) for row in self.rows for column in columns)
        given = self.options.decimal if self.options else None
        return given or decimal_mark(cells, self.usual_mark)

    def record(self, provisional: bool = False) -> None:
        """Note it as read, for whoever is `watching`. A `provisional` one has only first rows."""
        self.is_provisional = provisional
        if (tables := _watched.get()) is not None:
            tables.append(self)


def _tier(rank: int) -> int:
    """A role's first heading wins over its synonyms, and those over plurals."""
    return min(rank, 1) + (rank >= PLURAL)


@contextmanager
def watching() -> Iterator[list[Table]]:
    """The tables that are read meanwhile, also if the reading fails."""
    token = _watched.set(tables := list[Table]())
    try:
        yield tables
    finally:
        _watched.reset(token)
