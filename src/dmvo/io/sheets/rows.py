"""Cells and rows, which know their place in the user's file."""

import datetime
import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

from dmvo.io.numerals import as_excel_means, is_numeral, to_number
from dmvo.problem.errors import DmvoError, shorten
from dmvo.problem.times import Time

YES = ("yes", "y", "true", "1", "x", "✓", "✔", "ja", "j", "wahr", "是")
NO = ("no", "n", "false", "0", "-", "nein", "falsch", "否")

# How Excel stores a control character, such as a carriage return, or a text that looks like one.
_ESCAPE = re.compile("_x(00[01][0-9A-Fa-f]|005[Ff])_")
_FAILED_FORMULAS = {"#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!"}
_INVISIBLE = str.maketrans("\t\n\r\v\f", "     ", "\u200b\ufeff")

# Text, or a number that a workbook or a DataFrame holds as one.
Cell = str | Time


class Uncalculated(str):
    """A formula whose result is not known. It is an error only where its value is needed."""


class Cleaned(str):
    """A text that was tidied, as of spaces around it. `raw` is what the file had."""

    raw: str


class Row(NamedTuple):
    number: int
    cells: list[Cell]
    # Where each cell came from, if the row was put together from others.
    places: Sequence[str] = ()

    def cell(self, column: int) -> Cell:
        return self.cells[column] if column < len(self.cells) else ""

    @property
    def filled(self) -> int:
        return len(self.cells) - self.cells.count("")

    def with_cell(self, column: int, value: Cell) -> "Row":
        if value is self.cell(column):
            return self
        before = self.cells[:column] + [""] * (column - len(self.cells))
        return self._replace(cells=[*before, value, *self.cells[column + 1 :]])

    def place(self, column: int) -> str:
        if self.places:
            return self.places[min(column, len(self.places) - 1)]
        return f"row {self.number} (cell {column_letters(column)}{self.number})"

    def error(self, column: int, cause: object) -> DmvoError:
        return DmvoError(f"{self.place(column)}: {cause}")

    def text(self, column: int, what: str) -> str:
        if self.cell(column) == "":
            raise self.error(column, f"the {what} is missing")
        if self.cell(column) in _FAILED_FORMULAS:
            raise self.error(column, f"the {what} is the spreadsheet error {self.cell(column)}")
        if isinstance(self.cell(column), Uncalculated):
            raise self.error(
                column, "a formula without a result; open, recalculate and save the workbook"
            )
        return str(self.cell(column))

    def written(self, column: int, what: str) -> str:
        """A name exactly as the file has it, even if that is #N/A."""
        cell = self.cell(column)
        if cell not in _FAILED_FORMULAS:
            self.text(column, what)
        return cell.raw if isinstance(cell, Cleaned) else str(cell)

    def time(self, column: int, what: str, mark: str | None) -> Time:
        self.text(column, what)
        try:
            return to_number(self.cell(column), mark)
        except DmvoError as error:
            raise self.error(column, error) from None


def clean(text: str) -> str:
    plain = raw = text
    if "_x00" in text:
        plain = _ESCAPE.sub(lambda code: chr(int(code[1], 16)), text)
        # No name has a control character, so in one that we wrote, this only looks like an escape.
        raw = re.sub("_x005[Ff]_", "_", text)
    tidy = plain if plain.isprintable() else plain.translate(_INVISIBLE)
    if (tidy := unicodedata.normalize("NFC", tidy).strip()) == raw:
        return raw
    cleaned = Cleaned(tidy)
    cleaned.raw = raw
    return cleaned


def as_cell(value: object) -> Cell:
    """A workbook's value. Dates become 2027-01-08 14:00:00, and times and lengths 24:00:00."""
    if isinstance(value, int | float) and not isinstance(value, bool):
        try:
            return as_excel_means(value)
        except DmvoError:
            return str(value)
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(datetime.date.min, value) - datetime.datetime.min
    if isinstance(value, datetime.timedelta):
        minutes, thousandths = divmod(round(abs(value.total_seconds()) * 1000), 60_000)
        seconds = f"{thousandths / 1000:06.3f}".rstrip("0").removesuffix(".")
        return f"{'-' * (value.days < 0)}{minutes // 60}:{minutes % 60:02}:{seconds}"
    if isinstance(value, datetime.datetime):
        value = value.replace(microsecond=0) + datetime.timedelta(
            seconds=round(value.microsecond / 1e6)
        )
    return clean(str(value))


def column_letters(column: int) -> str:
    return (column_letters(column // 26 - 1) if column >= 26 else "") + chr(65 + column % 26)


def is_numeric(cell: Cell) -> bool:
    return not isinstance(cell, str) or isinstance(cell, Uncalculated) or is_numeral(cell)


def word_of(cell: Cell) -> str:
    """A cell that answers a question. A program may well have saved 1 as 1.0."""
    word = unicodedata.normalize("NFKC", str(cell)).casefold()
    return word[0] if re.fullmatch(r"[01]([.,]0*)?(e\+?0+)?", word) else word


def yes_or_no(cell: Cell) -> bool:
    word = word_of(cell)
    if word not in YES + NO:
        raise DmvoError(f"{shorten(cell)} is neither yes nor no")
    return word in YES
