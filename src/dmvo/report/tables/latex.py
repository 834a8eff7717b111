"""A table as booktabs tabulars that fit a page."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from string import ascii_uppercase

from dmvo.report.labels import wrapped
from dmvo.report.tables.model import Cell, Formatted, Table

# TeX runs out of room on one long tabular, and cannot break it across pages.
_MOST_LINES = 42
# In points: the text of a plain article, a typical character, and the space beside a cell.
_PAGE, _CHARACTER, _PADDING, _TIGHT_PADDING = 345, 4.25, 6, 4
_WIDTHS = dict.fromkeys(f"{ascii_uppercase}mw%+=×±−", 6.3) | dict.fromkeys(" .,-()ilft", 2.9)
_PROSE_SHARE = 0.36
_ESCAPES = {
    **{character: f"\\{character}" for character in "#$%&_{}"},
    **{character: f"{{{character}}}" for character in "[]*`'-"},
    **{character: character for character in "àáâãäåæçèéêëìíîïñòóôõöøùúûüýÿßÀÁÂÄÅÆÇÈÉÊÍÑÓÔÖØÚÜ"},
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "×": r"$\times$",
    "–": "--",
    "−": "$-$",
    "±": r"$\pm$",
    "†": r"$\dagger$",
}


def latex(table: Table) -> str:
    parts = (part for narrow in _by_columns(_printed(table)) for part in _by_rows(narrow))
    tabulars = list(map(_tabular, parts))
    return (
        f"% {table.title}. Needs \\usepackage{{booktabs}}.\n"
        f"% {' '.join(table.note.split())}\n"
        f"{{\\footnotesize\\setlength{{\\tabcolsep}}{{{_padding(table) // 2}pt}}\\noindent\n"
        + "\\par\\medskip\\noindent\n".join(tabulars)
        + "\\par}\n"
    )


def _padding(table: Table) -> int:
    return _TIGHT_PADDING if table.unprinted or table.plain else _PADDING


def _printed(table: Table) -> Table:
    """Every group loses the same columns, but for the first, which has none of them."""
    if not table.unprinted:
        return table
    kept = [at for at, name in enumerate(table.columns) if name not in table.unprinted]
    lead, *others = table.groups
    groups = [lead, *((name, span - len(table.unprinted)) for name, span in others)]
    footer = [
        [
            padded
            for (cell, _), (_, span) in zip(table.spanned(row), groups, strict=True)
            for padded in (cell, *[""] * (span - 1))
        ]
        for row in table.footer
    ]
    columns, rows = [table.columns[at] for at in kept], [[r[at] for at in kept] for r in table.rows]
    return replace(table, columns=columns, rows=rows, footer=footer, groups=groups)


def _by_columns(table: Table) -> Iterator[Table]:
    """Parts of a page's width, which all repeat the first group, or else the keys."""
    singles = [("", 1)] * (len(table.columns) - table.keys)
    lead, *groups = table.groups or [("", table.keys), *singles]
    widths = [_width(table, column) + _padding(table) for column in range(len(table.columns))]
    room = _PAGE - sum(widths[: lead[1]])
    start = lead[1]
    while groups:
        count = _fitting(groups, widths[start:], room)
        chosen, groups = groups[:count], groups[count:]
        end = start + sum(span for _, span in chosen)
        yield replace(
            table,
            columns=table.columns[: lead[1]] + table.columns[start:end],
            rows=[row[: lead[1]] + row[start:end] for row in table.rows],
            footer=[row[: lead[1]] + row[start:end] for row in table.footer],
            groups=[lead, *chosen] if table.groups else [],
        )
        start = end


def _fitting(groups: list[tuple[str, int]], widths: list[float], room: float) -> int:
    """How many of the groups fit side by side. The first always does."""
    start, used = 0, 0.0
    for count, (name, span) in enumerate(groups):
        used += max(sum(widths[start : start + span]), _points(name) + _PADDING)
        if count and used > room:
            return count
        start += span
    return len(groups)


def _width(table: Table, column: int) -> float:
    if table.columns[column] in table.prose:
        return _PROSE_SHARE * _PAGE
    # With groups, the footer's cells have the room of several columns.
    cells = {row[column] for row in table.rows + ([] if table.groups else table.footer)}
    return max(map(_points, {table.columns[column], *cells}))


def _points(cell: Cell) -> float:
    def of(line: str) -> float:
        spelt = "".join(c if c.isascii() or c in _ESCAPES else "[U+0000]" for c in line)
        return sum(_WIDTHS.get(c, _CHARACTER) for c in spelt)

    if isinstance(cell, Formatted):
        return of(_compact(cell)) * (1.15 if cell.is_bold else 1)
    return max(map(of, wrapped(str(cell))))


def _by_rows(table: Table) -> Iterator[Table]:
    start = lines = 0
    for index, row in enumerate(table.rows):
        height = max(len(wrapped(cell)) if isinstance(cell, str) else 1 for cell in row)
        if lines and lines + height > _MOST_LINES:
            yield replace(table, rows=table.rows[start:index], footer=[])
            start, lines = index, 0
        lines += height
    yield replace(table, rows=table.rows[start:])


def _tabular(table: Table) -> str:
    layout = [
        rf"p{{{_PROSE_SHARE}\linewidth}}" if name in table.prose else "rl"[text]
        for name, text in zip(table.columns, table.is_text, strict=True)
    ]

    def line(row: Sequence[Cell]) -> str:
        return " & ".join(map(_cell, row, layout)) + r" \\"

    def total(row: list[Cell]) -> str:
        cells = (
            rf"\multicolumn{{{span}}}{{{'c' if at else 'l'}}}{{{_escaped(cell)}}}"
            for at, (cell, span) in enumerate(table.spanned(row))
        )
        return " & ".join(cells) + r" \\"

    lines = [rf"\begin{{tabular}}{{{''.join(layout)}}}", r"\toprule", *_group_lines(table)]
    lines += [line(table.columns), r"\midrule", *map(line, table.rows)]
    if table.footer:
        lines += [r"\midrule", *map(total if table.groups else line, table.footer)]
    return "\n".join([*lines, r"\bottomrule", r"\end{tabular}", ""])


def _group_lines(table: Table) -> list[str]:
    cells, rules, column = [], [], 1
    for name, span in table.groups:
        cells.append(rf"\multicolumn{{{span}}}{{c}}{{{_cell(name, 'c')}}}")
        rules += [rf"\cmidrule(lr){{{column}-{column + span - 1}}}"] if name else []
        column += span
    return [" & ".join(cells) + r" \\", " ".join(rules)] if table.groups else []


def _cell(cell: Cell, alignment: str) -> str:
    if not isinstance(cell, str) or alignment.startswith("p") or len(wrapped(cell)) == 1:
        return _escaped(cell)
    lines = r"\\".join(map(_escaped, wrapped(cell)))
    # The invisible rule sets it apart from the row above.
    return rf"\shortstack[{alignment}]{{\rule{{0pt}}{{3ex}}{lines}}}"


def _compact(cell: Formatted) -> str:
    return cell.text.replace(" ± ", "±")


def _escaped(cell: Cell) -> str:
    if isinstance(cell, Formatted):
        text = _escaped(_compact(cell))
        return rf"\textbf{{{text}}}" if cell.is_bold else text
    if not isinstance(cell, str):
        return "--" if cell is None else re.sub("^-", "$-$", str(cell))
    # pdflatex has no glyphs for other scripts, and would stop at them.
    return "".join(_ESCAPES.get(c, c if c.isascii() else f"{{[}}U+{ord(c):04X}]") for c in cell)
