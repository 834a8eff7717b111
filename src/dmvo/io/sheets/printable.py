"""Writes workbooks: text as text, dates as dates, columns that fit, and pages that print."""

import io
import re
from collections.abc import Collection, Iterable, Sequence
from datetime import date, datetime, time
from typing import Any

import openpyxl
from openpyxl.cell import WriteOnlyCell
from openpyxl.formatting.rule import ColorScaleRule
from openpyxl.styles import Alignment, Font, NamedStyle, PatternFill
from openpyxl.worksheet.properties import PageSetupProperties
from rich.cells import cell_len

from dmvo.io.numerals import EXCEL_DIGITS, digits
from dmvo.io.sheets.rows import column_letters

_LONGEST_NAME = 31
_WIDEST = 100
_HEAT = "num", 0, "FFFFFF", "num", 60, "FBCFBB", "num", 100, "F47942"
_STYLES: dict[str, dict[str, Any]] = {
    "title": {"font": Font("Calibri", 14, bold=True)},
    "header": {
        "font": Font("Calibri", 11, bold=True, color="FFFFFF"),
        "fill": PatternFill("solid", fgColor="1F3B57"),
        "alignment": Alignment(horizontal="left"),
    },
    "marked": {
        "font": Font("Calibri", 11, bold=True, color="B00020"),
        "alignment": Alignment(horizontal="left"),
    },
    "plain": {"alignment": Alignment(horizontal="left")},
}


class PrintableBook:
    def __init__(self) -> None:
        self._book = openpyxl.Workbook(write_only=True)
        # Excel keeps this name for itself.
        self._names = {"history"}
        self._styles: dict[tuple[str, str], str] = {}

    def add(
        self,
        name: str,
        rows: Sequence[Sequence[Any]],
        *,
        title: str | None = None,
        marked: Collection[int] = (),
        locked: bool = False,
        heat_from: int | None = None,
    ) -> None:
        """The first row is the header. `marked` has the places of rows that should stand out.

        From the column `heat_from` on, cells are percentages, and coloured as a heat map.
        """
        sheet = self._book.create_sheet(self._free_name(name))
        moments = (value for row in rows for value in row if isinstance(value, datetime))
        dates = "ddd yyyy-mm-dd hh:mm" + ":ss" * any(moment.second for moment in moments)
        for column in range(len(rows[0])):
            texts = (dates if isinstance(r[column], date) else str(r[column]) for r in rows)
            width = min(_WIDEST, max(map(cell_len, texts)) + 3)
            sheet.column_dimensions[column_letters(column)].width = width
        _lay_out(sheet, header_row=1 + bool(title))
        sheet.protection.sheet = locked
        sheet.protection.formatColumns = False
        if heat_from is not None:
            last = f"{column_letters(len(rows[0]) - 1)}{len(rows) + bool(title)}"
            cells = f"{column_letters(heat_from)}{2 + bool(title)}:{last}"
            scale = ColorScaleRule(*_HEAT)  # type: ignore[no-untyped-call]
            sheet.conditional_formatting.add(cells, scale)
        if title:
            sheet.append([self._cell(sheet, title, "title", dates)])
        for place, row in enumerate(rows):
            style = "header" if not place else "marked" if place in marked else "plain"
            sheet.append([self._cell(sheet, value, style, dates) for value in row])

    def to_bytes(self) -> bytes:
        buffer = io.BytesIO()
        self._book.save(buffer)
        return buffer.getvalue()

    def _cell(self, sheet: Any, value: Any, style: str, dates: str) -> Any:
        if value is None:
            return None
        forms = {datetime: dates, date: "ddd yyyy-mm-dd", time: "hh:mm"}
        form = forms.get(type(value), "General")
        cell: Any = (
            WriteOnlyCell(sheet, value) if type(value) in forms else _literal_cell(sheet, value)
        )
        # A named style is much quicker to set than its font, fill and format.
        if (style, form) not in self._styles:
            name = self._styles[style, form] = f"{style} {len(self._styles) + 1}"
            parts = {"font": Font("Calibri", 11), **_STYLES[style]}
            self._book.add_named_style(NamedStyle(name, number_format=form, **parts))
        cell.style = self._styles[style, form]
        return cell

    def _free_name(self, wanted: str) -> str:
        name = stem = re.sub(r"[\\/?*:\[\]']", "_", wanted)[:_LONGEST_NAME]
        count = 1
        while name.casefold() in self._names:
            count += 1
            name = f"{stem[: _LONGEST_NAME - 8]} ({count})"
        self._names.add(name.casefold())
        return name


def _lay_out(sheet: Any, header_row: int) -> None:
    sheet.freeze_panes = f"A{header_row + 1}"
    sheet.print_title_rows = f"1:{header_row}"
    sheet.print_options.gridLines = True
    sheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
    sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
    sheet.oddFooter.left.text, sheet.oddFooter.right.text = "&A", "&P / &N"


def format_workbook(title: str, rows: Iterable[Sequence[Any]]) -> bytes:
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet(title)
    sheet.freeze_panes = "A2"
    for row in rows:
        sheet.append([None if value is None else _literal_cell(sheet, value) for value in row])
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def _literal_cell(sheet: Any, value: Any) -> Any:
    """Names are text, never formulas. So are numbers with more digits than Excel keeps."""
    if not isinstance(value, str) and digits(value) <= EXCEL_DIGITS:
        return WriteOnlyCell(sheet, value)
    cell = WriteOnlyCell(sheet, re.sub("_(?=x[0-9A-Fa-f]{4}_)", "_x005F_", str(value)))
    cell.data_type = "s"
    return cell
