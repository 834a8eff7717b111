"""The ways in: a workbook, a folder of CSV files, or a routing sheet that stands alone."""

from collections import Counter
from dataclasses import replace
from functools import partial
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Any

from dmvo.io.due_dates import rebuilt
from dmvo.io.options import ReadOptions, listing, notify
from dmvo.io.planner.book import Page, sort_pages
from dmvo.io.planner.roles import heading_of
from dmvo.io.planner.sheet import Sheet, Source
from dmvo.io.planner.shop import build_shop
from dmvo.io.planner.timing import start_clock, units_of
from dmvo.io.planner.titles import kind_by_name
from dmvo.io.sheets.delimited import split_rows
from dmvo.io.sheets.routing import parse_routing
from dmvo.io.sheets.rows import Row
from dmvo.io.sheets.table import HEADER_SEARCH_ROWS, Table, to_table
from dmvo.io.source import blamed_on, read_bytes, shared_code_page, to_text
from dmvo.problem.errors import DmvoError, located, shorten
from dmvo.problem.instance import Instance

if TYPE_CHECKING:
    from dmvo.io.sheets import workbook

# The columns that make a routing sheet more than its routes.
_EXTRAS = ("per_piece", "setup", "wait", "release", "due", "pause", "no_pause", "after", "power")


def parse_table(table: Table, options: ReadOptions) -> Instance:
    """A routing sheet, with any columns that say more about its jobs."""
    source = Source("", "", [table.header, *table.rows], table.usual_mark)
    sheet = Sheet("routing", source, options)
    if options.extras == "ignore":
        if "per_piece" in sheet and not table.candidates("duration"):
            given = {sheet.columns["per_piece"]: "duration", **(table.given or {})}
            table = replace(table, given=given)
    elif sheet.header is table.header and _says_more(sheet, table):
        try:
            return build_shop(sheet, [], options)
        except DmvoError as error:
            hint = "To read only the routes and their durations, use --extras ignore."
            raise DmvoError(f"{str(error).removesuffix('.')}. {hint}") from None
    instance = parse_routing(table, options)
    unit: Any = next(iter(units_of(sheet, options.unit)[0]), options.unit)
    return dated(instance, replace(options, unit=unit))


def _says_more(sheet: Sheet, table: Table) -> bool:
    roles = {role for role in _EXTRAS if sheet.holds(role)}
    if roles == {"per_piece"} and "quantity" not in sheet:
        # A cycle time alone is a duration like any other, but a rate is not.
        others = set(table.candidates("duration"))
        if heading_of(sheet.title("per_piece")).is_rate:
            others.discard(sheet.columns["per_piece"])
        return not others
    if "quantity" in sheet and not roles:
        if any(heading_of(cell).per_piece for cell in sheet.header.cells):
            return True
        notify(
            "the times are plain durations, which the quantity does not multiply. "
            "If they are for one piece, say so in the heading, as in 'Time (min/piece)'."
        )
    return bool(roles)


def dated(instance: Instance, options: ReadOptions) -> Instance:
    """With --start, any shop's plan gets dates."""
    if options.start and instance.clock and start_clock(options, "s").start != instance.clock.start:
        notify(f"its times count from {instance.clock.start}, whatever --start says.")
    if not options.start or instance.clock:
        return instance
    if not options.unit:
        raise DmvoError("a plan with dates needs the unit of the times; use --unit s, min or h")
    return rebuilt(instance, instance.jobs, start_clock(options, options.unit))


def parse_sheets(sheets: "list[workbook.Sheet]", options: ReadOptions) -> Instance | None:
    """None if it is no planner's workbook."""

    def source(sheet: "workbook.Sheet", label: str) -> Source:
        with located(label):
            rows = sheet.rows(options.hidden)
        return Source(sheet.name, label, _unmerged(rows, sheet.merged()), None)

    if len(sheets) < 2:
        return None
    pages = [
        Page(sheet.name, label, sheet.head(), partial(source, sheet, label), sheet.is_hidden)
        for sheet in sheets
        for label in [f"sheet {shorten(sheet.name)}"]
    ]
    return _from_pages(pages, options)


def _unmerged(rows: list[Row], merged: list[tuple[range, range]]) -> list[Row]:
    """A cell that spans several rows counts in each, as a blank machine would mean all."""
    by_number = {row.number: row for row in rows}
    for numbers, columns in merged:
        value = by_number[numbers[0]].cell(columns[0]) if numbers[0] in by_number else ""
        for row in filter(None, map(by_number.get, numbers[1 : len(rows)] if value != "" else ())):
            row.cells.extend([""] * (columns[0] + 1 - len(row.cells)))
            row.cells[columns[0]] = value
    return rows


def sheet_files(folder: Path) -> list[Path]:
    files = (path for path in folder.iterdir() if path.is_file() and path.name[0] not in ".~")
    return sorted(path for path in files if path.suffix.lower() in (".csv", ".tsv"))


def content_of(path: Path) -> bytes:
    """All that a shop is read from, be it a file or a folder, for a checksum."""
    if path.is_file():
        return path.read_bytes()
    return ascii([(sheet.name, sheet.read_bytes()) for sheet in sheet_files(path)]).encode()


def is_one_shop(folder: Path) -> bool:
    """Whether its files are the sheets of one workbook, and not an instance each."""
    kinds = Counter(kind_by_name(path.stem) for path in sheet_files(folder))
    return kinds["routing"] == 1 and len(kinds.keys() - {None, "notes"}) > 1


def read_folder(folder: Path, options: ReadOptions) -> Instance:
    files = {}
    for path in sheet_files(folder):
        with located(path.name):
            files[path] = read_bytes(path)
    guess = shared_code_page(list(files.values()))
    pages = [_csv_page(path, data, guess, options) for path, data in files.items()]
    if (instance := _from_pages(pages, options)) is not None:
        return instance
    routings = [page for page in pages if kind_by_name(page.name) == "routing"]
    if len(routings) != 1:
        found = f"it has {listing([page.label for page in pages])}" if pages else "it has none"
        raise DmvoError(f"cannot be read: a folder needs a routing.csv, and {found}")
    if others := [page.label for page in pages if page is not routings[0]]:
        notify(f"the plan takes no account of {listing(others)}.")
    source = routings[0].read()
    with located(source.label):
        return parse_table(to_table(source.rows, source.usual_mark, options.columns), options)


def _from_pages(pages: list[Page], options: ReadOptions) -> Instance | None:
    found = sort_pages(pages, options)
    if found is None:
        return None
    routing, others = found
    if options.extras != "ignore":
        return build_shop(routing, others, options)
    with located(routing.label):
        return parse_table(to_table(routing.all_rows, routing.usual_mark, options.columns), options)


def _csv_page(path: Path, data: bytes, guess: str | None, options: ReadOptions) -> Page:
    with blamed_on(path.name):
        text = to_text(data, options.encoding, guess) if data.strip(b"\xef\xbb\xbf \r\n") else ""
    # Commas come last, as they may be decimal marks or stand in a list of days.
    separator = max(";\t|；，,", key=lambda mark: _tabular(text, mark))

    def read() -> Source:
        with located(path.name):
            rows = list(split_rows(text, separator, strict=True))
        return Source(path.stem, path.name, rows, "." if separator == "," else None)

    return Page(path.stem, path.name, _head(text, separator), read)


def _head(text: str, separator: str) -> list[Row]:
    rows = islice(split_rows(text[:200_000], separator, strict=False), HEADER_SEARCH_ROWS)
    return [row for row in rows if not str(row.cells[0]).startswith("sep=")]


def _tabular(text: str, separator: str) -> int:
    return sum(len(row.cells) > 1 for row in _head(text, separator))
