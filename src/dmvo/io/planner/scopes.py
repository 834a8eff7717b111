"""Whom a row of Shifts, Downtime or Changeovers is about. A row that names nobody is for all."""

import re

from dmvo.io.dates import is_date
from dmvo.io.options import notify
from dmvo.io.planner.crews import Crews
from dmvo.io.planner.machines import Machines
from dmvo.io.sheets.headings import FLAG, LENGTH, is_remark
from dmvo.io.sheets.names import Known
from dmvo.io.sheets.rows import Cell, Row, is_numeric
from dmvo.io.sheets.table import Table
from dmvo.problem.errors import DmvoError, shorten
from dmvo.problem.names import Name

# "machine" or "operator", with its name or that of its centre or crew.
Who = tuple[str, Name]
ALL: Who = ("all", "")

# Headings and cells that say what a row is, and not whom it is for.
_LABELS = """type category kind status holiday event occasion label text bezeichnung art typ
    feiertag 类型 节日"""
_OCCASIONS = re.compile(
    r"^.$|day\b|shift|early|late\b|night|morning|afternoon|evening|overtime|weekend|christmas|easter"
    r"|year|holiday|thanksgiving|shutdown|closure|stocktak|inventory|maintenance|service|festival"
    r"|tag\b|schicht|früh|spät|nacht|oster|pfingst|neujahr|ferien|wartung|inventur|[节班]|元旦|国庆",
    re.IGNORECASE,
)


class Scopes:
    def __init__(self, sheet: Table, machines: Machines, crews: Crews | None = None) -> None:
        self._sheet, self._machines, self._crews = sheet, machines, crews
        self._has_people = crews is not None and bool(crews.known.names)
        if "machine" in sheet.declared.roles:
            sheet.claim("machine", lambda cells: _names_some(cells, machines.known))
        if crews:
            sheet.claim("operator", lambda cells: _names_some(cells, crews.known))
        sheet.require(*(("operator",) if sheet.source.kind == "absences" else ()))
        self._doubtful = [at for at in sheet.unused() if self._may_name_someone(at)]
        name = sheet.source.name
        is_titled = sheet.source.kind == "shifts"
        self._titled = (
            machines.in_titles(sheet, [name]) if is_titled else machines.known.mentioned(name)
        )

    def of(self, row: Row) -> list[Who]:
        """Empty for a row about something that the shop does not have."""
        sheet = self._sheet
        roles = [role for role in ("machine", "centre") if sheet.cell(row, role) != ""][:1]
        if sheet.cell(row, "operator") != "" or sheet.source.kind == "absences":
            is_staffed = self._has_people or sheet.cell(row, "count") != ""
            if not roles or (is_staffed and sheet.source.kind == "shifts"):
                roles.append("operator")
            else:
                title = shorten(sheet.title("operator"))
                notify(f"{sheet.prefix}beside a machine, the column {title} has no effect.")
        if roles:
            return [who for role in roles for who in self._named(row, role)]
        if self._titled is not None:
            return [("machine", self._titled)]
        for column in (column for column in self._doubtful if row.cell(column) != ""):
            raise sheet.error(
                row,
                column,
                f"this row would apply to all machines, but {shorten(sheet.title(column))} says "
                f"{shorten(row.cell(column))}. If that is a person, list them on a sheet "
                "Operators. "
                f"Otherwise use {sheet.option('machine', column)} or "
                f"{sheet.option('ignore', column)}",
            )
        return [ALL]

    def _named(self, row: Row, role: str) -> list[Who]:
        sheet, cell = self._sheet, self._sheet.cell(row, role)
        kind, known = "machine", self._machines.known
        if self._crews and (role == "operator" or known.get(cell) is None):
            people = self._crews.known
            if role == "operator" and sheet.source.kind == "shifts" and "count" in sheet:
                sheet.read(row, role, people.add)
            if role == "operator" or people.get(cell) is not None:
                kind, known = "operator", people
        try:
            names = sheet.read(row, role, known.chosen)
        except DmvoError as error:
            # Under a heading such as Name, it is no slip that a machine has no work today.
            if kind == "operator" or sheet.declared.match(sheet.title(role)):
                raise
            notify(f"{error} The row is left out.")
            return []
        if names is None and kind == "operator" and self._crews:
            names = list(self._crews.places or known.names.values())
        return [ALL] if names is None else [(kind, name) for name in names]

    def _may_name_someone(self, column: int) -> bool:
        sheet, known = self._sheet, self._machines.known
        cells = sheet.sample(column)
        if is_remark(sheet.title(column)) or {*sheet.heading(column).text.split()} & {
            *_LABELS.split()
        }:
            return False
        if all(map(is_numeric, cells)):
            counts_rows = list(map(str, cells)) == [str(n + 1) for n in range(len(sheet.rows))]
            return not counts_rows and all(known.get(cell) is not None for cell in cells)
        names = [c for c in cells if not (is_date(c) or LENGTH.fits(c) or FLAG.fits(c))]
        return 3 * sum(bool(_OCCASIONS.search(str(name))) for name in names) < len(names)


def _names_some(cells: list[Cell], known: Known) -> bool:
    found = [cell for cell in cells if not is_numeric(cell) and known.get(known.split(cell)[0])]
    return 2 * len(found) >= len(cells)
