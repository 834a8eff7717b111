"""Work centres, operators, crews, tools, ovens and subcontractors in a workbook."""

import pickle
from datetime import date

import pytest
from planners_example import EXAMPLE, ORDERS, ROUTING, SHIFTS, START, edited, save

import dmvo
from dmvo import DmvoError

HOUR, DAY = 60, 24 * 60
# The plan starts on a Thursday at 06:00.
TWO_SHIFTS = [
    ["Shift", "Machine", "Days", "From", "To"],
    ["Early", None, "Mon-Fri", 6, 14],
    ["Late", None, "Mon-Fri", 14, 22],
    [None, "Oven", "Mon-Sun", 0, 24],
]
HEADCOUNTS = edited(TWO_SHIFTS, F1="Headcount", F2=3, F3=2)
OPERATORS = [
    ["Operator", "Machines", "Shift"],
    ["Turner", "Lathe 1, Lathe 2, Oven", "Early"],
    ["Miller", "Mill, Lathe 1", "Late"],
]
STAFFED = {"Shifts": TWO_SHIFTS, "Operators": OPERATORS}
TURNING = edited([*ROUTING[:2], *ROUTING[3:6], ROUTING[7]], C2="Turning", C5="Turning")


def first(shop, step=0):
    return shop.jobs[0].operations[step]


@pytest.mark.parametrize(
    "machines",
    [
        [["Machine", "Work center"], ["Lathe 1", "Turning"], ["Lathe 2", "Turning"]],
        [["Work centre", "Members"], ["Turning", "Lathe 1; Lathe 2"]],
        [["Work centre", "Machines"], ["Turning", "Lathe 1, Lathe 2"]],
        [["Maschine", "Maschinengruppe"], ["Lathe 1", "turning"], ["Lathe 2", "TURNING"]],
    ],
)
def test_a_centre_with_members(shop, machines):
    found = shop({"Routing": TURNING, "Machines": machines})
    assert first(found).options == {"Lathe 1": 350, "Lathe 2": 350}
    assert found.centres == {"Turning": ("Lathe 1", "Lathe 2")}


@pytest.mark.parametrize("headings", [["Code", "Title"], ["wc_code", "wc_name"]])
def test_a_centre_under_an_unknown_heading(shop, headings):
    sheets = {"Routing": TURNING, "Work centers": [[*headings, "Count"], ["Turning", "Hall 1", 2]]}
    sheets |= {"Shifts": SHIFTS[:2], "Downtime": [["Machine", "From", "To"]]}
    found = shop(sheets, warns="is read as the column 'machine'|no account of the column")
    assert list(first(found).options) == ["Turning #1", "Turning #2"]


@pytest.mark.parametrize("heading", ["Count", "No. of machines", "Machines", "台数", "Qty"])
def test_a_centre_with_a_count(shop, heading):
    sheets = {"Routing": TURNING, "Work centres": [["Work centre", heading], ["Turning", 2]]}
    down = [["Machine", "From", "To"], ["Turning #2", "2027-01-07 07:00", "2027-01-07 08:00"]]
    found = shop(sheets | {"Downtime": down})
    assert list(first(found).options) == ["Turning #1", "Turning #2"]
    assert [found.machine(name).down[0][0] for name in first(found).options] == [480, 60]


def test_what_is_said_of_a_centre_holds_for_its_machines(shop):
    sheets = {
        "Routing": [*TURNING, ["Flange", 10, "Lathe 2", 0, 1]],
        "Machines": [
            ["Machine", "Work centre", "Efficiency", "Power"],
            ["Lathe 1, Lathe 2", "Turning"],
            [None, "Turning", "50 %", 7],
        ],
        "Shifts": [*SHIFTS, ["Turning", "Mon-Fri", 6, 22], ["Lathe 2", "Mon-Fri", 6, 18]],
        "Changeovers": [["Machine", "From", "To", "min"], ["Turning", "Flange", "Pulley", 9]],
        "Transport": [["From", "To", "min"], ["Turning", "Oven", 5], ["Oven", "Turning", 6]],
        "Downtime": None,
    }
    found = shop(sheets)
    one, other = map(found.machine, ("Lathe 1", "Lathe 2"))
    assert first(found).options == {"Lathe 1": 700, "Lathe 2": 160}
    assert (one.down[0][0], other.down[0][0], one.power) == (16 * HOUR, 12 * HOUR, 7)
    assert (other.setup("Flange", "Pulley"), found.transport["Lathe 2", "Oven"]) == (9, 5)


@pytest.mark.parametrize(
    "sheets",
    [
        {"Routing": edited(ROUTING, G1="Alt. machine 1", G5="Router", H1="Alternate", H5="Saw")},
        {"Machines": [["Machine", "Alternative work center"], ["Mill", "Router, Saw"]]},
    ],
)
@pytest.mark.filterwarnings("ignore:.*is read as the column")
def test_alternatives(tmp_path, sheets):
    found = dmvo.read(save(tmp_path / "shop", EXAMPLE | sheets), start=START)
    assert first(found, 2).options == {"Mill": 180, "Router": 180, "Saw": 180}


def test_a_bare_capacity_goes_by_its_rows(shop):
    centres = {"Machines": [["Work center", "Capacity"], ["Mill", 2]]}
    assert "Mill #2" in shop(centres, warns="read as the number of like machines").machines
    ovens = {"Machines": [["Machine", "Capacity"], ["Oven", 2]]}
    assert shop(ovens, warns="one load holds|takes 1").machine("Oven").capacity == 2
    minutes = {"Machines": [["Machine", "Capacity"], ["Mill", 480]]}
    assert shop(minutes, warns="no account of the column 'Capacity") == shop()
    hours = {"Machines": [["Machine", "Capacity (h/day)"], ["Oven", 16]]}
    assert shop(hours, warns="no account of the column 'Capacity") == shop()


@pytest.mark.parametrize(
    "operators",
    [
        OPERATORS,
        [
            ["Name", "Lathe 1", "Lathe 2", "Oven", "Mill", "Days", "From", "To"],
            ["Turner", "x", "x", 1, 0, "Mon-Fri", 6, 14],
            ["Miller", "yes", None, None, "x", "Mon-Fri", 14, 22],
        ],
        [
            ["Employee", "Machine", "Shift"],
            *(["Turner", machine, "Early"] for machine in ("Lathe 1", "Lathe 2", "Oven")),
            *(["Miller", machine, "Late"] for machine in ("Lathe 1", "Mill")),
        ],
    ],
)
def test_operators_with_skills_and_shifts(shop, operators):
    found = shop({"Shifts": TWO_SHIFTS, "Operators": operators})
    assert found.machine("Lathe 1").operators == ("Turner", "Miller")
    assert found.machine("Mill").operators == ("Miller",)
    assert found.operator("Turner").down[0] == (8 * HOUR, DAY)
    assert found.operator("Miller").down[:2] == ((0, 8 * HOUR), (16 * HOUR, DAY + 8 * HOUR))


@pytest.mark.parametrize(
    ("name", "heading"), [("Absences", "Name"), ("Downtime", "Operator"), ("Downtime", "Resource")]
)
def test_an_absence_is_one_persons(shop, name, heading):
    away = [[heading, "From", "To"], ["turner", date(2027, 1, 8), date(2027, 1, 8)]]
    found = shop(STAFFED | {name: away})
    assert found.operator("Turner").down[0] == (8 * HOUR, 4 * DAY)
    assert found.operator("Miller").uptime(DAY, 2 * DAY) == 8 * HOUR
    assert found.machine("Mill").uptime(DAY, 2 * DAY) == 16 * HOUR


def test_the_places_of_a_headcount_last_through_both_shifts(shop):
    found = shop({"Shifts": HEADCOUNTS})
    assert found.crews == {"Crew": ("Crew #1", "Crew #2", "Crew #3")}
    assert [found.operator(name).down[0][0] for name in found.operators] == [960, 960, 480]
    assert found.machine("Mill").operators == found.operators
    long = shop({"Shifts": HEADCOUNTS, "Orders": edited(ORDERS[:2], C2=200), "Downtime": None})
    rows = [("SO-101", 10, "Lathe 1", 0, 830, "Crew #1", None)]
    assert not [fault for fault in dmvo.check(long, rows) if "operation 10" in fault]


def test_a_crew_may_be_short_of_people_or_belong_to_a_machine(shop):
    away = [["Operator", "Date", "Count"], ["Crew", date(2027, 1, 7), 1]]
    found = shop({"Shifts": HEADCOUNTS, "Absences": away})
    assert [found.operator(name).uptime(0, DAY) for name in found.operators] == [960, 480, 0]
    crew = [["Shift", "Headcount", "Machines"], ["Early", 2, "Mill"], ["Late", 1, "Mill"]]
    found = shop({"Shifts": TWO_SHIFTS, "Crew": crew}, warns="nobody is listed for 'Lathe 1'")
    assert found.machine("Mill").operators == ("Mill crew #1", "Mill crew #2")


def test_operators_have_their_own_times(shop):
    routing = [
        *edited(ROUTING, G1="Operator", G2="Turner"),
        ["Flange", 10, "Lathe 1", 30, 5, None, "Miller"],
    ]
    assert first(shop(STAFFED | {"Routing": routing})).by_operator == {
        "Lathe 1": {"Turner": 350, "Miller": 430}
    }
    slow = shop(STAFFED | {"Operators": edited(OPERATORS, D1="Efficiency (%)", D3=50)})
    assert first(slow).by_operator == {"Lathe 1": {"Turner": 350, "Miller": 700}}


def test_a_skill_that_the_routing_asks_for(shop):
    sheets = {
        "Operators": edited(OPERATORS, B3="Mill, Lathe 1, Threads"),
        "Routing": edited(ROUTING, G1="Skill", G2="Threads"),
    }
    assert first(shop(STAFFED | sheets)).by_operator == {"Lathe 1": {"Miller": 350}}
    shop(STAFFED | {"Operators": sheets["Operators"]}, warns="B3.*'Threads'.*has no effect")


@pytest.mark.parametrize(
    ("cell", "attended"), [("setup", 10), ("5 min", 5), ("no", 0), ("yes", None)]
)
def test_an_operator_for_a_part_of_the_time(shop, cell, attended):
    by_row = shop(STAFFED | {"Routing": edited(ROUTING, G1="Attended", G4=cell)})
    assert first(by_row, 1).attended == attended
    by_machine = shop(STAFFED | {"Machines": [["Machine", "Operator needed"], ["Oven", cell]]})
    assert first(by_machine, 1).attended == (attended or None)
    assert bool(by_machine.machine("Oven").operators) == (cell != "no")


def test_tools_with_a_count(shop):
    routing = edited(ROUTING, G1="Fixture", G2="Chuck", G5="Vice, Clamp")
    tools = [["Tool", "Count"], ["Chuck", 2], ["Vice"], ["Clamp", 1], ["Spare", 4]]
    found = shop({"Routing": routing, "Tools": tools})
    assert (first(found).tools, first(found, 2).tools) == (
        ("Chuck #1", "Chuck #2"),
        ("Vice", "Clamp"),
    )
    assert found.tool_kinds == {"Chuck": ("Chuck #1", "Chuck #2")}


@pytest.mark.parametrize("role", ["tool", "operator"])
def test_without_their_sheet_they_count_only_on_request(shop, role):
    sheets = {"Routing": edited(ROUTING, G1=role.title(), G2="Blue")}
    assert shop(sheets, warns=f"no account of the column '{role.title()}'") == shop()
    found = shop(sheets, column=f"{role}={role}")
    assert found.operators + found.tools == ("Blue",)


@pytest.mark.parametrize(
    ("heading", "orders", "sizes"),
    [
        ("Load capacity", edited(ORDERS, G1="Size", G2=30), [30, 1, 1]),
        ("Load capacity (pieces)", ORDERS, [80, 40, 50]),
    ],
)
def test_an_ovens_capacity(shop, heading, orders, sizes):
    found = shop({"Machines": [["Machine", heading], ["Oven", 100]], "Orders": orders})
    assert (found.machine("Oven").capacity, [job.size for job in found.jobs]) == (100, sizes)
    assert [job.family for job in found.jobs] == ["Flange", "Pulley", "Pulley"]


@pytest.mark.parametrize(("unit", "down"), [("d", ()), ("working days", ((42 * HOUR, 90 * HOUR),))])
@pytest.mark.parametrize("name", ["Machines", "Subcontractors"])
def test_a_subcontractors_lead_time(shop, name, unit, down):
    sheets = {name: [["Name", f"Lead time ({unit})"], ["Plater", 3]]}
    found = shop(sheets | {"Routing": [*ROUTING, ["Flange", 40, "Plater"]]})
    plater = found.machine("Plater")
    assert (plater.unlimited, plater.down[:1], first(found, 3).options) == (
        True,
        down,
        {"Plater": 3 * DAY},
    )


def test_a_lead_time_in_the_routing(shop):
    routing = edited([*ROUTING, ["Flange", 40, "Plater"]], G1="Lead time (h)", G9=36)
    found = shop({"Routing": routing}, warns="'Plater' has only a lead time")
    assert (found.machine("Plater").unlimited, first(found, 3).options) == (True, {"Plater": 2160})


def test_an_operation_for_fewer_pieces(shop):
    found = pickle.loads(
        pickle.dumps(shop(STAFFED | {"Routing": edited(ROUTING, G1="Attended", G2="setup")}))
    )
    assert found.standard_time("SO-101", 10, "Lathe 1")[:2] == (30, 4)
    rest = found.lots["SO-101"].operation(10, 10, False)
    assert (first(found).attended, rest.attended, rest.options) == (
        45,
        0,
        {"Lathe 1": 40, "Lathe 2": 35},
    )


@pytest.mark.parametrize(
    ("sheets", "message"),
    [
        ({"Operators": edited(OPERATORS, C2="Erly")}, "'Operators'.*C2.*mean 'Early'"),
        ({"Routing": edited(ROUTING, G1="Operator", G2="Turnr")}, "'Routing'.*G2.*mean 'Turner'"),
        ({"Routing": edited(ROUTING, G1="Operator", G2="Turner + Miller")}, "G2.*two at once"),
        ({"Routing": edited(ROUTING, G1="Attended", G2="mostly")}, "G2.*none of yes, no, setup"),
        ({"Absences": [["Operator", "Date"], ["Millr", "2027-01-08"]]}, "A2.*mean 'Miller'"),
        ({"Absences": [["Operator", "Date"], [None, "2027-01-08"]]}, "A2.*'Operator' is empty"),
        ({"Shifts": [*TWO_SHIFTS, [None, "Mill", "Mon-Fri", 6, 14]]}, "operators of 'Mill'"),
        ({"Routing": edited(ROUTING, G1="Pause", G5="no", E5=9)}, "hours of none of its operators"),
        (
            {"Routing": edited(ROUTING, G1="Tool", G2="Chuk"), "Tools": [["Tool"], ["Chuck"]]},
            "'Routing'.*G2.*mean 'Chuck'",
        ),
        ({"Operators": [*OPERATORS, ["Total"]]}, "A4.*row of totals"),
        ({"Machines": [["Machine", "Count"], ["Mill", 1.5]]}, "B2.*no whole number"),
        ({"Machines": [["Machine", "Count"], ["Mill", 0]]}, "C5.*count of machines is 0"),
        ({"Machines": [["Machine", "Count"], ["Mill", 10**9]]}, "machines exceed the limit"),
        ({"Machines": [["Machine", "Efficiency"], ["Mill", 0]]}, "B2.*efficiency of 0"),
        (
            {"Machines": [["Machine", "Outside", "Load capacity"], ["Oven", "yes", 2]]},
            "C2.*no limit",
        ),
        ({"Machines": [["Machine", "Load capacity (pcs)"], ["Oven", 60]]}, "SO-101.*size of 80"),
        ({"Shifts": edited(HEADCOUNTS, F2=10**6)}, "operators exceed the limit"),
    ],
)
def test_mistakes_get_their_place_and_cause(shop, sheets, message):
    with pytest.raises(DmvoError, match=message):
        shop(STAFFED | sheets)


def test_an_extra_shift_needs_people(shop):
    extra = {"Shifts": [*TWO_SHIFTS, [None, None, "2027-01-09", 6, 12]]}
    shop(STAFFED | extra, warns="nobody works in the shift of Sat 2027-01-09 06:00")
    named = shop(STAFFED | {"Shifts": edited(extra["Shifts"], A5="Early")})
    assert named.operator("Turner").uptime(2 * DAY, 3 * DAY) == 6 * HOUR


def test_a_column_that_holds_what_the_routing_names_is_the_centre(shop):
    machines = [["Machine", "Type"], ["Lathe 1", "Turning"], ["Lathe 2", "Turning"]]
    sheets = {"Routing": TURNING, "Machines": machines}
    for others in {}, dict.fromkeys(["Orders", "Shifts", "Downtime"]):
        found = shop(sheets | others, warns="'Type' is read as the column 'centre'|one piece")
        assert list(first(found).options) == ["Lathe 1", "Lathe 2"]


def test_an_alternative_may_have_its_own_time(shop):
    routing = edited(ROUTING, G1="Secondary machine", G5="Saw", H1="Alt time (min/pc)", H5=3)
    assert first(shop({"Routing": routing}), 2).options == {"Mill": 180, "Saw": 260}
