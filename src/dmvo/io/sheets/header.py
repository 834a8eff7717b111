"""Finds a table's header among its first rows, and the columns that the user has named."""

from collections.abc import Iterable, Iterator, Sequence

from dmvo.io.mapping import Choice
from dmvo.io.options import ReadOptions, listing, notify
from dmvo.io.sheets.headings import PLURAL, Columns
from dmvo.io.sheets.rows import Cell, Row, column_letters, is_numeric
from dmvo.io.sheets.table import Source, Table
from dmvo.io.sheets.units import heading_of
from dmvo.problem.errors import DmvoError, shorten

HEADER_SEARCH_ROWS = 50

_ALIASES = {"job": "order", "order": "job"}


def header_score(
    rows: Iterable[Row], declared: Columns, chosen: Sequence[Choice] = (), narrowest: int = 2
) -> tuple[int, int]:
    """How many roles the likeliest header names (0 if there is none), and its index."""
    best = (0, 0)
    for index, row in zip(range(HEADER_SEARCH_ROWS), rows, strict=False):
        given = {choice.role for choice in chosen if _headed(row, choice.heading) is not None}
        texts = (cell for cell in row.cells if isinstance(cell, str) and cell)
        matches = list(filter(None, map(declared.match, texts)))
        # Plurals also occur in the titles of text formats, so they alone make no header.
        if row.filled >= narrowest and (given or any(match.rank < PLURAL for match in matches)):
            score = len(given | {match.role for match in matches})
            best = (score, index) if score > best[0] else best
    return best


def find_table(source: Source, declared: Columns, options: ReadOptions | None) -> Table:
    """Without titles above the header, comments, and repeats of the header."""
    rows = source.rows
    chosen = options.choices(source.name, alone=not source.label) if options else []
    width = max(row.filled for row in rows[:HEADER_SEARCH_ROWS])
    score, index = header_score(rows, declared, chosen, narrowest=min(2, width))
    if not score:
        # The first row that is about as wide as the table.
        index = next(i for i, row in enumerate(rows) if row.filled >= max(min(2, width), width - 2))
        # Of two rows of headings, the lower one names the columns.
        if source.kind == "routing" and rows[index + 2 :]:
            index += not any(map(is_numeric, rows[index + 1].cells))
    header = rows[index]
    body = [row for row in rows[index + 1 :] if row.cells != header.cells and not _is_comment(row)]
    given, units = {}, {}
    for place, choice in _placed(chosen, header, source, declared):
        role = choice.role
        given[place] = role if role in declared.roles else _ALIASES.get(role, role)
        units[place] = choice.unit
    return Table(header, body, declared, source, options, given, units)


def to_table(source: Source, declared: Columns, options: ReadOptions | None = None) -> Table:
    """The table of a file or a sheet that stands alone, and so must hold one."""
    rows, chosen = source.rows, options.columns if options else []
    if max((row.filled for row in rows[:HEADER_SEARCH_ROWS]), default=0) < 2:
        raise DmvoError("row 1: found no header with the columns job and operation")
    if _starts_with_data(rows[0], chosen):
        letters: list[Cell] = [*map(column_letters, range(len(rows[0].cells)))]
        source = source._replace(rows=[Row(0, letters), *rows])
    table = find_table(source, declared, options)
    header = table.header
    for row in source.rows[: source.rows.index(header)]:
        if row.filled >= header.filled:
            notify(f"row {row.number} stands above the header, and is skipped as a title.")
    if not table.rows:
        raise DmvoError(f"row {header.number}: no rows follow the header")
    for name in (one.heading for one in chosen if find_column(header, one.heading) is None):
        raise DmvoError(f"--column: no heading {shorten(name)} among {listing(header.cells)}")
    notify_of_lost_columns(table)
    return table


def notify_of_lost_columns(table: Table) -> None:
    """Warn of columns that the mapping file needs, and a later export no longer has."""
    name, label = table.source.name, table.source.label
    mapped = table.options.mapped.of(name, not label).columns if table.options else ()
    needed = (one.heading for one in mapped if one.role != "ignore")
    if lost := [heading for heading in needed if find_column(table.header, heading) is None]:
        notify(f"{table.prefix}the mapping file names {listing(lost)}, which is not there.")


def _placed(
    chosen: Sequence[Choice], header: Row, source: Source, declared: Columns
) -> Iterator[tuple[int, Choice]]:
    for choice in chosen:
        # --column reaches every sheet, but is meant for those that have its role.
        roles = {"ignore", *declared.roles, *map(_ALIASES.get, declared.roles)}
        place = find_column(header, choice.heading, by_letter=not source.label)
        if place is not None and (choice.role in roles or source.kind == "routing"):
            yield place, choice


def find_column(header: Row, name: str, by_letter: bool = True) -> int | None:
    """The column with this heading, or else with this letter."""
    letters = [column_letters(index) for index in range(len(header.cells))] * by_letter
    index = _headed(header, name)
    return letters.index(name) if index is None and name in letters else index


def _headed(header: Row, name: str) -> int | None:
    texts, wanted = list(map(str, header.cells)), heading_of(name).whole
    if name in texts:
        return texts.index(name)
    headings = list(map(heading_of, texts)) if wanted else []
    for spellings in [h.whole for h in headings], [h.unit and h.bare for h in headings]:
        if wanted in spellings:
            return spellings.index(wanted)
    return None


def _starts_with_data(first: Row, chosen: Sequence[Choice]) -> bool:
    """Whether the durations are named by their column's letter, and no heading is above them."""
    return any(
        Choice("duration", column_letters(index)) in chosen and is_numeric(cell)
        for index, cell in enumerate(first.cells[:100])
    )


def _is_comment(row: Row) -> bool:
    return str(row.cells[0]).startswith("#") and all(cell == "" for cell in row.cells[1:])
