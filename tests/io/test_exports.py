"""A stand-in for each kind of file that planners export, and the mapping file for each."""

import csv
import shlex
import warnings
from decimal import Decimal

import pytest
from support import INPUTS

from dmvo import DmvoError, read, solve
from dmvo.io.mapping import format_mapping
from dmvo.io.sheets.table import watching
from dmvo.io.tables import understanding

FOLDER = INPUTS / "exports"
with (FOLDER / "expected.tsv").open(encoding="utf-8") as file:
    EXPECTED = [row[:5] for row in csv.reader(file, delimiter="\t")][1:]
VALUES = [row[:4] for row in EXPECTED if row[3]]
TABLES = [
    *((FOLDER / name, flags) for name, flags, *_ in VALUES),
    *((INPUTS / name, "") for name in ("long.csv", "wide_semicolons.csv", "wide_gbk.csv")),
    *((INPUTS / "reported" / name, "") for name in ("corner.csv", "two_sheets.xlsx")),
    *((INPUTS / "reported" / name, "") for name in ("hidden_sheet.xlsx", "id_and_name.csv")),
    (INPUTS / "reported" / "matrix.csv", "--format flow"),
]

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def keywords(flags):
    words = shlex.split(flags)
    return {flag[2:]: value for flag, value in zip(words[::2], words[1::2], strict=True)}


@pytest.mark.parametrize(("name", "flags", "objective", "value"), VALUES)
def test_each_has_its_optimum(name, flags, objective, value):
    shop = read(FOLDER / name, **keywords(flags))
    assert solve(shop, "cpsat", objective=objective, time_limit=60).value == Decimal(value)


@pytest.mark.parametrize(
    ("name", "flags", "word"), [(*row[:2], row[4]) for row in EXPECTED if row[4]]
)
def test_a_doubtful_reading_is_said(name, flags, word):
    with warnings.catch_warnings(record=True, action="always") as said:
        try:
            read(FOLDER / name, **keywords(flags))
        except DmvoError as error:
            warnings.warn(str(error), stacklevel=1)
    assert any(word in str(one.message) for one in said)


@pytest.mark.parametrize(("path", "flags"), TABLES, ids=lambda value: getattr(value, "name", ""))
def test_an_unedited_mapping_changes_nothing(write, path, flags):
    options = keywords(flags)
    with watching() as tables:
        shop = read(path, **options)
    mapping = write("mapping.yaml", format_mapping(understanding(tables), options))
    assert read(path, mapping=mapping, start=shop.clock and shop.clock.start) == shop
