import pytest
from support import pdflatex

from dmvo.report.labels import wrapped
from dmvo.report.tables.latex import latex
from dmvo.report.tables.model import Table

LABELS = [f"dmvo(population={n}, white_hole=roulette, initialisation=random)" for n in range(12)]
ROWS = [[f"i{row}", *range(100 * row, 100 * row + 12)] for row in range(50)]
FOOTER = [["Sum", *range(12)]]
GROUPS = [("", 1), *((label, 2) for label in LABELS[:6])]
WIDE = [
    Table("Grouped", "", ["Instance", *"xy" * 6], ROWS, FOOTER, GROUPS),
    Table("Plain", "", ["Instance", *LABELS], ROWS, FOOTER),
]


@pytest.mark.parametrize(
    ("table", "layouts", "last_row"),
    [
        (WIDE[0], ["{lrrrrrr}"] * 4, r"i49 & 4906 & 4907 & 4908 & 4909 & 4910 & 4911 \\"),
        (WIDE[1], ["{lrrr}"] * 8, r"i49 & 4909 & 4910 & 4911 \\"),
    ],
)
def test_a_large_table_is_split_and_loses_no_cell(table, layouts, last_row):
    parts = latex(table).split(r"\begin{tabular}")[1:]
    assert [part.split()[0] for part in parts] == layouts
    assert last_row in parts[-1]
    assert ["Sum" in part for part in parts] == [False, True] * (len(parts) // 2)
    body = [line for part in parts for line in part.splitlines() if line.startswith("i")]
    cells = [int(cell.strip("\\ ")) for line in body for cell in line.split("&")[1:]]
    assert sorted(cells) == [cell for row in ROWS for cell in row[1:]]


@pytest.mark.slow
def test_long_labels_stay_on_the_page(tmp_path):
    pairs = [[a, b, 10, 10, b] for a in LABELS[:5] for b in LABELS[:5]]
    tables = [*WIDE, Table("Pairs", "", ["A", "B", "A wins", "B wins", "Better"], pairs, keys=2)]
    assert b"Overfull" not in pdflatex(map(latex, tables), tmp_path)


def test_a_label_breaks_between_its_parameters():
    assert wrapped(LABELS[0]) == [
        "dmvo(population=0,",
        "white_hole=roulette,",
        "initialisation=random)",
    ]
    assert wrapped("x" * 30) == ["x" * 22, "x" * 8]
