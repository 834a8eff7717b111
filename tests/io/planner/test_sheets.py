"""What each sheet means, and how its mistakes are told."""

import io
import random
import warnings
from contextlib import suppress
from datetime import date, datetime
from decimal import Decimal

import openpyxl
import pandas as pd
import pytest
from planners_example import (
    DOWNTIME,
    EXAMPLE,
    ORDERS,
    ROUTING,
    SHIFTS,
    START,
    edited,
    read_quietly,
    save,
)

import dmvo
from dmvo import DmvoError
from dmvo.experiment.instances import plan_instances
from dmvo.io.planner.template import template

HOUR, DAY = 60, 24 * 60
PAIRS = ["Machine", "From", "To", "Time (min)"]


def test_a_night_shift_belongs_to_the_day_on_which_it_begins(shop):
    # The plan starts on a Thursday at 06:00.
    mill = shop({"Shifts": [SHIFTS[0], [None, "Sun-Thu", "22:00", "06:00"]]}).machine("Mill")
    assert mill.down[:3] == (
        (0, 16 * HOUR),
        (DAY, 3 * DAY + 16 * HOUR),
        (4 * DAY, 4 * DAY + 16 * HOUR),
    )


def test_breaks_holidays_and_machines_without_shifts(shop):
    sheets = {
        "Shifts": [[*SHIFTS[0], "Break"], ["Mill, Lathe 1", "Mon-Fri", 6, 14, "9:00-9:30"]],
        "Downtime": [DOWNTIME[0], [None, date(2027, 1, 8), date(2027, 1, 8)]],
    }
    instance = shop(sheets, warns="no row applies to 'Lathe 2', 'Oven'")
    assert instance.machine("Mill").down[:2] == ((180, 210), (480, 4 * DAY))
    assert instance.machine("Oven").down == ((18 * HOUR, 42 * HOUR),)


def test_shifts_reach_as_far_as_the_plan_needs(shop):
    instance = shop({"Orders": edited(ORDERS, C2=100_000)})
    plan = dmvo.solve(instance, "dmvo", iterations=2)
    assert 4 * 365 * DAY < plan.makespan < instance.clock.until
    assert instance.machine("Mill").uptime(0, plan.makespan) < plan.makespan / 4


def test_no_schedule_runs_past_the_shifts_unnoticed(shop):
    rows = dmvo.solve(shop(), "dmvo", iterations=2).schedule
    weeks = 300 * 7 * DAY
    late = [(t.job, t.operation, t.machine, t.start + weeks, t.end + weeks) for t in rows]
    sheets = {"Downtime": None}
    assert any("until" in violation for violation in dmvo.check(shop(sheets), late))
    assert shop(sheets, until="2033-01-01").machine("Mill").uptime(weeks, weeks + DAY) == 8 * HOUR


def test_what_just_fits_a_shift_does_so_in_hours(shop):
    routing = [["Product", "Operation", "Machine", "Duration (h)"], ["Flange", 1, "Mill", 22]]
    sheets = {"Routing": routing, "Orders": [["Order", "Product"], ["A", "Flange"]]}
    instance = shop(
        sheets | {"Shifts": [SHIFTS[0], [None, "daily", "6:00", "13:20"]], "Downtime": None}
    )
    end = dmvo.solve(instance, "dmvo", iterations=1).makespan
    assert instance.clock.date(end) == datetime(2027, 1, 9, 13, 20)


@pytest.mark.parametrize(
    "sheets",
    [
        {
            "Changeovers": [
                PAIRS,
                ["Mill", "Flange", "pulley", 30],
                ["Mill", "Pulley", "Flange", 15],
            ]
        },
        {
            "Setups Mill": [
                ["from \\ to (h)", "Flange", "Pulley"],
                ["Flange", "-", 0.5],
                ["Pulley", 0.25],
            ]
        },
        {
            "Changeover matrix (min)": [
                ["Mill"],
                [None, "Flange", "Pulley"],
                ["Flange", None, 30],
                ["Pulley", 15],
            ]
        },
        {
            "Changeovers (min)": [
                ["Machine", "From", "Flange", "Pulley"],
                ["Mill", "Flange", None, 30],
                ["Mill", "Pulley", 15],
            ]
        },
        {"Changeovers": [PAIRS, ["Mill", "any", "any", 15], ["Mill", "Flange", "Pulley", 30]]},
    ],
)
def test_changeovers_as_rows_or_a_matrix(shop, sheets):
    instance = shop(sheets)
    assert [job.family for job in instance.jobs] == ["Flange", "Pulley", "Pulley"]
    assert instance.machine("Mill").setups == {("Flange", "Pulley"): 30, ("Pulley", "Flange"): 15}
    assert instance.machine("Lathe 1").setups == {}


def test_families_first_setups_and_a_machines_own_changeovers(shop):
    rows = [PAIRS, [None, None, "Red", 5], [None, "Red", "Blue", 9], ["Mill", "Red", "Blue", 20]]
    colours = [["Product", "Family"], ["Flange", "Red"], ["Pulley", "Blue"]]
    instance = shop({"Changeovers": rows, "Products": colours})
    assert instance.machine("Mill").setups == {(None, "Red"): 5, ("Red", "Blue"): 20}
    assert instance.machine("Lathe 1").setup("Red", "Blue") == 9
    shop({"Changeovers": [PAIRS, [None, "Flang", "Pulley", 5]]}, warns="B2.*mean 'Flange'")


@pytest.mark.parametrize(
    "rows",
    [
        [PAIRS[1:], ["Oven", "Mill", 10], ["Mill", "Oven", 5]],
        [["min", "Oven", "Mill"], ["Oven", None, 10], ["Mill", 5, "-"]],
    ],
)
def test_transport(shop, rows):
    assert shop({"Transport": rows}).transport == {("Oven", "Mill"): 10, ("Mill", "Oven"): 5}


def test_a_machine_without_work_must_be_listed(shop):
    sheets = {"Downtime": [*DOWNTIME, ["Press", "2027-01-08", "2027-01-08"]]}
    with pytest.raises(DmvoError, match="listed on a sheet Machines"):
        shop(sheets)
    assert shop(sheets | {"Machines": [["Machine"], ["Press"]]}) == shop()


def test_power(shop):
    machines = [["Machine", "Power (kW)", "Idle power (W)"], ["Oven", 40, 1500], ["Fan", 0, 200]]
    instance = shop({"Machines": machines, "Routing": edited(ROUTING, G1="Power", G5=12)})
    assert (instance.machine("Oven").power, instance.machine("Oven").idle_power) == (40, 1.5)
    assert instance.machine("Fan").idle_power == Decimal("0.2")
    assert instance.jobs[0].operations[2].power == {"Mill": 12}


@pytest.mark.parametrize(
    "sheets",
    [
        {"Orders": edited(ORDERS, G1="After", G2="SO-102; so-103")},
        {"Orders": edited(ORDERS, G1="Goes into", G3="SO-101", G4="SO-101")},
        {"Assembly": [["Assembly", "Part"], ["Flange", "SO-102"], [None, "SO-103"]]},
    ],
)
def test_assembly(shop, sheets):
    assert [job.after for job in shop(sheets).jobs] == [("SO-102", "SO-103"), (), ()]


def test_branches_and_operations_that_may_not_pause(shop):
    routing = edited(ROUTING, G1="After", G4="-", G5="10, 20", H1="May pause", H2="no", E3=9)
    steps = shop({"Routing": routing}, warns="fits no shift of 'Lathe 2'").jobs[0].operations
    assert [(step.after, step.pause) for step in steps] == [
        (None, False),
        ((), True),
        ((10, 20), True),
    ]
    assert steps[0].options == {"Lathe 1": 350}


def test_a_plain_duration_is_not_multiplied(shop):
    mixed = shop({"Routing": edited(ROUTING, G1="Duration (h)", E4=None, G4=2)})
    assert mixed.jobs[0].operations[1].options == {"Oven": 130}
    plain = shop({"Routing": edited(ROUTING, E1="Duration (min)")}, warns="does not multiply")
    assert plain.jobs[0].operations[1].options == {"Oven": 11}


@pytest.mark.parametrize(
    ("sheets", "message"),
    [
        ({"Orders": edited(ORDERS, B3="Pully")}, "'Orders'.*B3.*product 'Pully'.*'Pulley'"),
        ({"Orders": edited(ORDERS, A4="so-101")}, "'Orders'.*A4.*also in row 2"),
        ({"Orders": edited(ORDERS, C2=None)}, "'Orders'.*C2.*quantity is missing"),
        ({"Orders": edited(ORDERS, C2=-1)}, "'Orders'.*C2.*negative"),
        ({"Orders": edited(ORDERS, E2="soon")}, "'Orders'.*E2.*no date"),
        ({"Orders": edited(ORDERS, E2="=E3+1")}, "'Orders'.*E2.*formula"),
        ({"Orders": ORDERS[:1]}, "'Orders'.*no order"),
        ({"Orders": edited(ORDERS, G1="Parts", G2="SO-102", G3="SO-101")}, "'Orders'.*G1.*cycle"),
        ({"Routing": edited(ROUTING, D5="1:30")}, "'Routing'.*D5.*hours and minutes"),
        ({"Routing": edited(ROUTING, F2=5, F3=6)}, "'Routing'.*F3.*differs from row 2"),
        ({"Routing": edited(ROUTING, G1="Duration (h)", G4=2)}, "'Routing'.*G4.*both"),
        ({"Routing": edited(ROUTING, G1="Pause", G5="no", E5=9)}, "'Routing'.*G5.*fits no shift"),
        ({"Routing": edited(ROUTING, G1="Pause", G5="maybe")}, "'Routing'.*G5.*yes nor no"),
        ({"Routing": [*ROUTING, ["Pulley", 20, "Mill", 99, 3]]}, "'Routing'.*C9.*earlier row"),
        ({"Routing": None}, "no routing"),
        ({"Shifts": edited(SHIFTS, B3="none")}, "'Shifts'.*B3.*'Oven'.*never up"),
        ({"Shifts": edited(SHIFTS, D3="00:00")}, "'Shifts'.*D3.*never up"),
        ({"Shifts": edited(SHIFTS, B2="Mon-Fry")}, "'Shifts'.*B2.*no weekdays"),
        ({"Shifts": edited(SHIFTS, D2="25:00")}, "'Shifts'.*D2.*no time of day"),
        ({"Shifts": edited(SHIFTS, A3="Ofen")}, "'Shifts'.*A3.*mean 'Oven'"),
        ({"Downtime": edited(DOWNTIME, C2="2027-01-06")}, "'Downtime'.*C2.*ends before"),
        ({"Downtime": edited(DOWNTIME, C2=None)}, "'Downtime'.*C2.*no end"),
        (
            {"Downtime": [DOWNTIME[0], ["Mill", "2020-01-01", "9999-12-31"]]},
            "C2.*'Mill' is never up",
        ),
        ({"Transport": [PAIRS[1:], ["Oven", "Mil", 5]]}, "'Transport'.*B2.*mean 'Mill'"),
    ],
)
def test_mistakes_get_their_sheet_cell_and_cause(shop, sheets, message):
    with pytest.raises(DmvoError, match=message):
        shop(sheets)


SINGLE = """job,operation,machine,time per piece,quantity,setup,wait,release,due
A,1,Saw,2,10,5,3,4,50
A,2,Mill,1,,,,,
B,1,Saw,3,2,,,,9
"""


def test_a_single_sheets_columns_take_effect(write):
    path = write("routing.csv", SINGLE)
    instance = read_quietly(path)
    a, b = instance.jobs
    assert [step.options for step in instance.operations] == [{"Saw": 25}, {"Mill": 10}, {"Saw": 6}]
    assert (a.operations[0].wait, a.release, a.due, b.due, instance.clock) == (3, 4, 50, 9, None)
    assert dmvo.from_dataframe(pd.read_csv(path)) == instance
    with pytest.warns(UserWarning, match="no account of the column 'quantity', 'setup'"):
        plain = dmvo.read(path, extras="ignore")
    assert plain == dmvo.Instance({"A": [{"Saw": 2}, {"Mill": 1}], "B": [{"Saw": 3}]})


def test_a_wide_sheets_machines_are_no_extras(write):
    instance = read_quietly(write("a.csv", "job,op,Prep,Cooling,Ship,Due\nA,1,2,3,,9\nA,2,,,4,\n"))
    assert (instance.machines, instance.jobs[0].due) == (("Prep", "Cooling", "Ship"), 9)


@pytest.mark.slow
def test_any_cell_gives_a_shop_or_a_message(tmp_path):
    odd = ["", "-", 0, -1, "1e27", "0.00000001", "x", "24:00", "9999-12-31", "0001-01-01", "1 h"]
    odd += ["Mill", "SO-101", "Flange", "all", "Mon", "1,5", 46395, "2027-01-08 00:00", "From"]
    book = openpyxl.load_workbook(io.BytesIO(template(date(2027, 1, 7))))
    sheets = {sheet.title: list(sheet.values) for sheet in book.worksheets[1:]}
    rng, read = random.Random(1), 0
    for _ in range(60):
        name = rng.choice(list(sheets))
        rows = [list(row) for row in sheets[name]]
        for row in rng.choices(rows, k=2):
            row[rng.randrange(len(row))] = rng.choice(odd)
        with suppress(DmvoError), warnings.catch_warnings(action="ignore"):
            dmvo.read(save(tmp_path / "shop", sheets | {name: rows}), start=START)
            read += 1
    assert 5 < read < 55


def test_a_single_sheets_mistake_names_the_way_out(write):
    with pytest.raises(DmvoError, match=r"cell I4.*--extras ignore"):
        dmvo.read(write("routing.csv", SINGLE.replace(",9\n", ",asap\n")))


def test_the_template_uses_every_sheet_without_a_warning(write):
    instance = read_quietly(write("shop.xlsx", template(date(2027, 1, 7))), start=START)
    assert len(instance.rules) == 10
    assert dmvo.solve(instance, "dmvo", objective="tardiness", iterations=5).value == 0


@pytest.mark.parametrize("name", ["shop.xlsx", "folder"])
def test_a_config_must_say_when_the_plan_starts(tmp_path, name):
    path = str(save(tmp_path / name, EXAMPLE))
    (planned,) = plan_instances([{"path": path, "start": datetime(2027, 1, 7, 6)}])
    assert (planned.jobs, planned.read_options) == (3, {"start": "2027-01-07 06:00:00"})
    with pytest.raises(DmvoError, match="start: "), pytest.warns(UserWarning, match="begins now"):
        plan_instances([path])
