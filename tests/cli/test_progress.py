"""Progress on the command line: on its own sheet, or filled in on yesterday's plan."""

import csv
import json
import shlex
import shutil
from datetime import datetime
from pathlib import Path

import openpyxl
import pytest
from planners_example import EXAMPLE, ROUTING, SHIFTS, START, edited, save
from typer.testing import CliRunner

import dmvo
from dmvo.cli import app
from dmvo.problem.progress import Actual

pytestmark = pytest.mark.slow

CASES = Path(__file__).parents[1] / "data" / "progress"
with (CASES / "expected.tsv").open() as _file:
    EXPECTED = list(csv.DictReader(_file, delimiter="\t"))
QUICKLY = "--algorithm", "dmvo", "--iterations", 5
HEADER = ["Order", "Operation", "Machine", "Actual start", "Actual end", "Quantity done", "Scrap"]


def run(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


def solved(shop, *arguments):
    return json.loads(run("solve", shop, *QUICKLY, "--json", *arguments).stdout)


def dates(plan):
    rows = plan["schedule"]
    return {(r["job"], r["operation"]): (r["start_date"][5:16], r["end_date"][5:16]) for r in rows}


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("suffix", ["xlsx", "csv", "json"])
@pytest.mark.parametrize("case", EXPECTED, ids=lambda case: case["file"])
def test_each_case_ends_when_it_should_and_its_plan_is_accepted(case, suffix):
    shop, now, plan = CASES / case["file"], shlex.split(case["flags"]), f"plan.{suffix}"
    first = solved(shop, *now, "--output", plan)
    assert first["end_date"] == case["all_done"].replace(" ", "T") + ":00"
    assert run("check", shop, plan).exit_code == 0
    # The plan carries the facts on, when the sheet no longer has them.
    bare = shutil.copytree(shop, "shop", ignore=shutil.ignore_patterns("progress.csv"))
    assert run("check", bare, plan).exit_code == 0
    assert dates(solved(bare, *now, "--initial", plan)) == dates(first)


@pytest.mark.parametrize("case", EXPECTED, ids=lambda case: case["file"])
def test_the_same_columns_on_yesterdays_plan_mean_the_same(case):
    shop = CASES / case["file"]
    bare = shutil.copytree(shop, "shop", ignore=shutil.ignore_patterns("progress.csv"))
    run("solve", bare, *QUICKLY, "--start", "2027-01-11 06:00", "--output", "plan.xlsx")
    sheet = (book := openpyxl.load_workbook("plan.xlsx"))["schedule"]
    header = [cell.value for cell in sheet[1]]
    with (shop / "progress.csv").open() as file:
        for report in csv.DictReader(file):
            key = report.pop("Order"), int(report.pop("Operation"))
            [row] = (row for row in sheet.rows if (row[0].value, row[1].value) == key)
            for heading, text in report.items():
                value = datetime.fromisoformat(text) if ":" in text else text or None
                row[header.index(heading.lower())].value = value
    book.save("plan.xlsx")
    new = solved(bare, *shlex.split(case["flags"]), "--initial", "plan.xlsx")
    assert new["end_date"] == case["all_done"].replace(" ", "T") + ":00"


def test_in_python_the_shop_brings_its_progress():
    now = datetime(2027, 1, 11, 12)
    shop = dmvo.read(CASES / "scrap", start=now)
    result = dmvo.solve(shop, "dmvo", iterations=1, now=now)
    assert shop.clock.date(result.makespan) == datetime(2027, 1, 11, 14)
    assert dmvo.check(shop, result.schedule) == dmvo.check(shop, result.schedule.rows()) == []
    assert dmvo.plot_gantt(result.schedule, instance=shop)


@pytest.mark.parametrize(
    ("name", "header"),
    [
        (
            "Progress",
            ["Work order", "Op", "Resource", "Started", "Finished", "Good qty", "Rejects"],
        ),
        ("Progress", ["Job", "Step", "Work centre", "Start", "End", "Qty completed", "Scrap qty"]),
        (
            "Rückmeldungen",
            ["Auftrag", "Vorgang", "Maschine", "Ist-Start", "Ist-Ende", "Gutmenge", "Ausschuss"],
        ),
        ("报工", ["工单", "工序", "设备", "实际开始时间", "实际结束时间", "合格数量", "报废数量"]),
        ("Export 3", HEADER),
    ],
)
def test_the_sheet_and_its_columns_may_have_their_usual_names(name, header):
    row = ["so-102", "10", "lathe 1", "7.1.2027 06:10", "7.1.2027 10:00", 36, 4]
    shop = dmvo.read(save(Path("shop.xlsx"), EXAMPLE | {name: [header, row]}), start=START)
    assert shop.actuals == (Actual("SO-102", 10, "Lathe 1", 10, 240, 36, 4),)


@pytest.mark.filterwarnings("ignore:.*no account")
@pytest.mark.parametrize("end", ["End", "Planned end"])
def test_a_planned_time_is_no_fact(end):
    rows = [["Order", "Operation", "Actual start", end], ["SO-102", 10, START, "2027-01-07 10:20"]]
    [actual] = dmvo.read(save(Path("shop.xlsx"), EXAMPLE | {"Progress": rows}), start=START).actuals
    assert (actual.start, actual.end) == (0, None)


def test_dates_that_have_lost_their_format_count_and_a_total_does_not():
    rows = [HEADER, ["SO-102", 10, "Lathe 1", 46393.25, 46393.5, 40], ["Total", *[None] * 4, 40]]
    with pytest.warns(UserWarning, match="a spreadsheet's dates"):
        shop = dmvo.read(save(Path("shop.xlsx"), EXAMPLE | {"Progress": rows}), start=START)
    assert shop.clock.start == datetime(2027, 1, 6, 6)
    assert shop.actuals == (Actual("SO-102", 10, "Lathe 1", 0, 360, 40),)


def test_an_end_without_a_time_is_that_days_end_or_now():
    rows = [HEADER, ["SO-102", 10, "Lathe 1", "2027-01-06", "2027-01-06"]]
    rows.append(["SO-102", 20, "Mill", "2027-01-07", "2027-01-07"])
    shop = save(Path("shop.xlsx"), EXAMPLE | {"Progress": rows})
    plan = dates(solved(shop, "--now", "2027-01-07 09:00", "-o", "plan.xlsx"))
    assert (plan["SO-102", 10][1], plan["SO-102", 20][1]) == ("01-07T00:00", "01-07T09:00")
    assert run("check", shop, "plan.xlsx").exit_code == 0


def test_the_impossible_is_refused_with_its_row():
    rows = [HEADER, ["SO-102", 10, "Lathe 1", START, "2027-01-07 13:00"]]
    shop = save(Path("shop.xlsx"), EXAMPLE | {"Progress": rows})
    with pytest.raises(dmvo.DmvoError, match=r"'Progress': row 2: .* after now, Thu 2027-01-07 09"):
        solved(shop, "--now", "2027-01-07 09:00")


def test_a_wait_in_working_days_runs_from_the_real_end():
    routing = edited(ROUTING, F1="Wait (working days)", F4=2)
    rows = [HEADER, ["SO-101", 20, "Oven", "2027-01-07 07:00", "2027-01-07 09:00"]]
    shop = save(Path("shop.xlsx"), EXAMPLE | {"Routing": routing, "Progress": rows})
    plan = dates(solved(shop, "--now", "2027-01-08 12:00", "-o", "plan.xlsx"))
    assert plan["SO-101", "20 wait"] == ("01-07T09:00", "01-11T09:00")
    assert run("check", shop, "plan.xlsx").exit_code == 0


@pytest.mark.parametrize(
    "change",
    [
        {"Shifts": [*SHIFTS, [None, "Sat", "06:00", "14:00"]]},
        {"Shifts": edited(SHIFTS, B2="Mon-Wed")},
        {"Routing": edited(ROUTING, E6=9, E7=9, E4=3, F4=2000)},
    ],
)
@pytest.mark.parametrize("suffix", ["xlsx", "csv", "json"])
def test_todays_shifts_and_times_do_not_rewrite_a_plan_that_was_followed(change, suffix):
    shop, more = save(Path("shop.xlsx"), EXAMPLE), ("--objective", "tardiness")
    old = solved(shop, *more, "--start", START, "-o", f"plan.{suffix}")
    assert old["end_date"] == "2027-01-11T06:15:00"
    save(shop, EXAMPLE | change)
    now = "--initial", f"plan.{suffix}", "--now", "2027-01-11 06:05"
    assert dates(solved(shop, *more, *now, "-o", f"new.{suffix}")) == dates(old)
    assert run("check", shop, f"new.{suffix}").exit_code == 0


def test_work_lists_begin_now_and_say_what_is_due_and_where_it_goes():
    run("solve", CASES / "behind", *QUICKLY, "--now", "2027-01-11 12:00", "-o", "behind.xlsx")
    _, header, row = openpyxl.load_workbook("behind.xlsx")["Lathe"].values
    told = dict(zip(header, row, strict=True))
    assert (told["quantity"], told["next machine"], told["status"]) == (50, "Mill", "running")
    assert told["due"] == datetime(2027, 1, 12)
    run("solve", CASES / "scrap", *QUICKLY, "--now", "2027-01-11 12:00", "-o", "scrap.xlsx")
    book = openpyxl.load_workbook("scrap.xlsx")
    assert (book["Lathe"].max_row, book["Mill"].max_row, book["Mill"]["F3"].value) == (2, 3, 50)


def test_freeze_and_just_in_time_take_lengths_with_units():
    orders = edited(EXAMPLE["Orders"], E2="2027-01-21")
    shop, more = save(Path("shop.xlsx"), EXAMPLE | {"Orders": orders}), ("--objective", "tardiness")
    plan = solved(shop, *more, "--start", START, "--just-in-time", "1 d", "-o", "plan.xlsx")
    assert dates(plan)["SO-101", 30] == ("01-20T11:00", "01-20T14:00")
    now = "--initial", "plan.xlsx", "--now", "2027-01-07 09:00"
    text = run("solve", shop, *QUICKLY, *more, *now, "--freeze", "8h").stdout
    assert "Frozen       1 operation up to Thu 2027-01-07 17:00, of which 0 had to slip" in text
    with pytest.raises(dmvo.DmvoError, match="--freeze: 'today' is no length of time"):
        solved(shop, *now, "--freeze", "today")
    with pytest.raises(dmvo.DmvoError, match="--freeze needs the old plan"):
        solved(shop, "--freeze", "all")
