"""A table of the report, and its text as CSV and Markdown."""

import html
import math
import re
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any, NamedTuple

from dmvo.io.sheets.delimited import format_csv


class Formatted(NamedTuple):
    """A figure as it is printed, such as 41.50 ± 0.71."""

    text: str
    is_bold: bool = False

    def __str__(self) -> str:
        return self.text


Cell = str | int | Decimal | Formatted | None


def rounded(value: float, places: int = 2) -> Decimal | None:
    return None if math.isnan(value) else Decimal(f"{value:z.{places}f}")


def p_value(p: float) -> Decimal:
    return Decimal(f"{p:.3g}")


@dataclass
class Table:
    title: str
    note: str
    columns: list[str]
    rows: list[list[Cell]]
    footer: list[list[Cell]] = field(default_factory=list)
    # Headings above the columns, each with the number of columns that it spans.
    groups: list[tuple[str, int]] = field(default_factory=list)
    # How many columns tell the rows apart, if there are no groups.
    keys: int = 1
    # The columns that hold running text.
    prose: list[str] = field(default_factory=list)
    # The columns that LaTeX leaves out, so that the others fit side by side.
    unprinted: list[str] = field(default_factory=list)
    # What CSV gets in place of a table with formatted figures: a column for each number.
    plain: "Table | None" = None

    def stored(self) -> dict[str, Any]:
        return vars(self) | {"plain": None}

    @classmethod
    def from_stored(cls, fields: dict[str, Any]) -> "Table":
        table = cls(**fields)
        for row in table.rows + table.footer:
            row[:] = [Formatted(*cell) if isinstance(cell, list) else cell for cell in row]
        return table

    @property
    def is_text(self) -> list[bool]:
        return [any(isinstance(row[i], str) for row in self.rows) for i in range(len(self.columns))]

    @property
    def flat_columns(self) -> list[str]:
        above = [name for name, span in self.groups for _ in range(span)] or [""] * len(
            self.columns
        )
        return [f"{a} {b}".strip() for a, b in zip(above, self.columns, strict=True)]

    def spanned(self, row: list[Cell]) -> list[tuple[Cell, int]]:
        """A row of the footer, where a group has one cell at most, with the columns of each."""
        if not self.groups:
            return [(cell, 1) for cell in row]
        cells = iter(row)
        parts = [[next(cells) for _ in range(span)] for _, span in self.groups]
        return [(next((cell for cell in part if cell != ""), ""), len(part)) for part in parts]

    def csv(self) -> bytes:
        table = self.plain or self
        return format_csv([table.flat_columns, *table.rows, *table.footer])

    def markdown(self) -> str:
        def line(row: list[Cell] | list[str]) -> str:
            return f"| {' | '.join(_markdown(cell) for cell in row)} |\n"

        rule = line(["---" if text else "---:" for text in self.is_text])
        body = "".join(map(line, self.rows + self.footer))
        return f"{line(self.flat_columns)}{rule}{body}\n{_markdown(self.note.strip())}\n"


def _markdown(cell: Cell) -> str:
    text = html.escape("–" if cell is None else str(cell), quote=False)
    text = re.sub(r"([\\`*_\[\]|$~])", r"\\\1", " ".join(text.splitlines()))
    return f"**{text}**" if isinstance(cell, Formatted) and cell.is_bold else text
