"""The cells of an .xlsx workbook as its user sees them, read with openpyxl."""

import datetime
import io
import posixpath
import re
import zipfile
from collections.abc import Callable, Iterator, Sequence
from functools import cache, cached_property, partial
from itertools import islice
from typing import Any

import openpyxl
from openpyxl.packaging.relationship import get_dependents
from openpyxl.utils import range_boundaries
from openpyxl.xml.functions import fromstring

from dmvo.io.limits import require_within_limit
from dmvo.io.sheets.formulas import with_results
from dmvo.io.sheets.rows import Cell, Row, Uncalculated, as_cell
from dmvo.problem.errors import DmvoError

_LAST_ROW = 2**20
_MERGED = re.compile(rb"<(?:\w+:)?mergeCell ref=.([A-Z]{1,3}\d{1,7}:[A-Z]{1,3}\d{1,7})")
_HIDDEN = re.compile(rb"<(?:\w+:)?(row|col) ([^<>]*\bhidden=.(?:1|true)[^<>]*)>")
_STYLE = re.compile(rb"(<(?:\w+:)?xf [^<>]*?\bnumFmtId=.)(\d{2})\b")
# Excel's built-in dates and times for East Asia and Thailand, and the usual ones in their stead.
_LOCAL_FORMATS = {
    **dict.fromkeys([*range(27, 37), *range(50, 59), *range(71, 75), 81], 14),
    **{32: 20, 33: 21, 75: 20, 76: 21, 77: 22, 78: 45, 79: 46, 80: 47},
}
_STRICT = b"http://purl.oclc.org/ooxml/"
_STRICT_NAMESPACE = re.compile(re.escape(_STRICT) + rb"(\w+)/")


class XlsxSheet:
    """A worksheet, which is read only when it is asked for its rows."""

    def __init__(
        self, sheet: Any, results: Callable[[], Any], xml: Callable[[], bytes], is_stale: bool
    ) -> None:
        self.name: str = sheet.title
        self.is_hidden: bool = sheet.sheet_state != "visible"
        self._formulas, self._results, self._is_stale = sheet, results, is_stale
        self._read_xml = xml

    def head(self, count: int) -> list[Row]:
        rows = list(islice(_rows(self._formulas), count))
        return (
            list(islice(_rows(self._results()[self.name]), count)) if _has_formulas(rows) else rows
        )

    def rows(self) -> list[Row]:
        rows = list(_rows(self._formulas))
        if not _has_formulas(rows):
            return rows
        results = list(_rows(self._results()[self.name], formulas=rows))
        return [row for row in with_results(rows, results, self._is_stale) if row.filled]

    def merged(self) -> list[tuple[range, range]]:
        bounds: Any = (range_boundaries(cells.decode()) for cells in _MERGED.findall(self._xml))
        return [(range(top, end + 1), range(left - 1, right)) for left, top, right, end in bounds]

    def hidden(self, width: int) -> tuple[set[int], set[int]]:
        rows, columns = set(), set[int]()
        for tag, attributes in _HIDDEN.findall(self._xml) if b"hidden=" in self._xml else ():
            at = {key: int(n) for key, n in re.findall(rb"\b(r|min|max)=.(\d{1,9})", attributes)}
            if tag == b"row":
                rows.add(at.get(b"r", 0))
            else:
                columns.update(range(at.get(b"min", 1) - 1, min(at.get(b"max", 0), width)))
        return rows, columns

    @cached_property
    def _xml(self) -> bytes:
        # openpyxl's read-only mode, which large sheets need, tells of nothing hidden or merged.
        return self._read_xml()


def xlsx_sheets(data: bytes) -> list[XlsxSheet]:
    data = _as_openpyxl_needs(data)
    archive = zipfile.ZipFile(io.BytesIO(data))
    index = next(name for name in archive.namelist() if posixpath.basename(name) == "workbook.xml")
    links = posixpath.join(posixpath.dirname(index), "_rels", "workbook.xml.rels")
    targets = {part.Id: part.Target for part in get_dependents(archive, links)}
    paths = {
        entry.get("name"): targets.get(value)
        for entry in fromstring(archive.read(index)).iterfind(".//{*}sheet")
        for key, value in entry.items()
        if key.endswith("}id")
    }
    # Libraries that cannot calculate store 0 for every formula, and ask Excel to do it.
    is_stale = re.search(rb"fullCalcOnLoad=.(1|true)", archive.read(index)) is not None
    results = cache(partial(_open, data, results=True))
    return [
        XlsxSheet(sheet, results, partial(archive.read, str(paths[sheet.title])), is_stale)
        for sheet in _open(data, results=False).worksheets
    ]


def _open(data: bytes, results: bool) -> Any:
    book: Any = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=results)
    for sheet in book.worksheets:
        # The size that a sheet declares may be wrong.
        sheet.reset_dimensions()
    return book


def _as_openpyxl_needs(data: bytes) -> bytes:
    """With the usual namespaces for the strict ones, and the usual formats for local ones."""
    archive = zipfile.ZipFile(io.BytesIO(data))
    names = archive.namelist()
    styles = {name: archive.read(name) for name in names if name.endswith("styles.xml")}
    mended = {name: _with_usual_formats(xml) for name, xml in styles.items()}
    is_strict = "_rels/.rels" in names and _STRICT in archive.read("_rels/.rels")
    if mended == styles and not is_strict:
        return data
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as copy:
        for name in names:
            xml = mended.get(name) or archive.read(name)
            usual = rb"http://schemas.openxmlformats.org/\1/2006/"
            copy.writestr(name, _STRICT_NAMESPACE.sub(usual, xml) if is_strict else xml)
    return buffer.getvalue()


def _with_usual_formats(styles: bytes) -> bytes:
    own = set(map(int, re.findall(rb"<(?:\w+:)?numFmt [^<>]*?numFmtId=.(\d{1,9})", styles)))
    usual = {local: known for local, known in _LOCAL_FORMATS.items() if local not in own}
    return _STYLE.sub(lambda at: b"%s%d" % (at[1], usual.get(int(at[2]), int(at[2]))), styles)


def _has_formulas(rows: list[Row]) -> bool:
    return any(isinstance(cell, Uncalculated) for row in rows for cell in row.cells)


def _rows(sheet: Any, formulas: Sequence[Row] = ()) -> Iterator[Row]:
    """Given the rows with the formulas, those that have no result stay `Uncalculated`."""
    count, written = 0, {row.number: row for row in formulas}
    for number, cells in enumerate(sheet.iter_rows(), start=1):
        count += len(cells)
        require_within_limit(count, "cells", f"row {number}")
        if number > _LAST_ROW:
            raise DmvoError(f"row {number}: past the last row that a sheet can have")
        row = Row(number, [_value(cell, sheet.parent.epoch) for cell in cells])
        if number in written:
            for column, cell in enumerate(cells):
                if cell.value is None and cell.data_type != "str":
                    row.cells[column] = written[number].cell(column)
        if row.filled or number in written:
            yield row


def _value(cell: Any, epoch: datetime.datetime) -> Cell:
    value = cell.value
    if value is None:
        return ""
    if cell.data_type == "f":
        return Uncalculated(value if isinstance(value, str) else "=?")
    if type(value) is int and cell.has_style and re.fullmatch("00+", cell.number_format or ""):
        return str(value).zfill(len(cell.number_format))
    if isinstance(value, datetime.datetime):
        style = re.sub(r'"[^"]*"|\[[^]]*]', "", cell.number_format or "").lower()
        if value.year < epoch.year + 4 and re.search("[hs]", style):
            # A length of more than a day, which the format h:mm shows only a part of.
            # Excel counts a 29 February 1900, which there never was.
            value -= epoch + datetime.timedelta(days=value < datetime.datetime(1900, 3, 1))
        elif "h" not in style and value.time() == datetime.time():
            value = value.date()
    return as_cell(value)
