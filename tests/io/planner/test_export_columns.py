"""Columns that exports have in place of the template's, and progress as they report it."""

import pytest
from planners_example import EXAMPLE, ORDERS, ROUTING, START, edited, save

import dmvo
from dmvo import DmvoError
from dmvo.problem.progress import Actual

THU, FRI = "2027-01-07", "2027-01-08"


def hours(shop):
    return [shop.machine("Mill").uptime(day * 1440, (day + 1) * 1440) / 60 for day in range(5)]


def progress(header, *rows):
    return {"Progress": [["Order", "Operation", *header], *rows]}


@pytest.mark.parametrize("zero", [0, "0.0", "00000000", "00.01.1900", "1899-12-30 00:00:00"])
def test_zero_is_no_date(shop, zero):
    rows = ["SO-102", 10, START, zero], ["SO-102", 20, zero, zero]
    found = shop(progress(["Actual start", "Actual end"], *rows))
    assert found.actuals == (Actual("SO-102", 10, None, 0),)


@pytest.mark.filterwarnings("ignore:.*have no unit")
def test_zero_among_numbers_is_the_plans_start(shop):
    found = shop(progress(["Actual start", "Actual end"], ["SO-102", 10, 0, 50]), warns="since")
    assert found.actuals == (Actual("SO-102", 10, None, 0, 50),)


@pytest.mark.parametrize(
    ("name", "heading", "usual", "off"),
    [
        ("Calendar", "is_holiday", 0, 1),
        ("Calendar", "available_hours", 8, 0),
        ("Holidays", "is_holiday", "no", "yes"),
        ("Holidays", "is_working", 1, 0),
    ],
)
def test_a_calendar_takes_a_day_off(shop, name, heading, usual, off):
    assert hours(shop({name: [["date", heading], [THU, usual], [FRI, off]]})) == [8, 0, 0, 0, 8]


def test_a_holiday_wins_over_the_hours_beside_it(shop):
    rows = [["date", "from", "to", "is_holiday"], [THU, 6, 18, 0], [FRI, 6, 18, 1]]
    assert hours(shop({"Calendar": rows}, warns="a holiday is a day off")) == [12, 0, 0, 0, 8]


def test_available_hours_shorten_a_day_but_do_not_say_when_it_begins(shop):
    calendar = {"Calendar": [["date", "available_hours"], [FRI, 5]]}
    assert hours(shop(calendar, warns="ends early")) == [8, 5, 0, 0, 8]
    with pytest.raises(DmvoError, match=r"when the 5 hours begin. Add a column From"):
        shop(calendar | {"Shifts": None})
    longer = {"Calendar": [["date", "available_hours", "From"], [FRI, 10, "06:00"]]}
    assert hours(shop(longer)) == [8, 10, 0, 0, 8]


def test_actual_times_inside_the_routing(shop):
    header = ["Order", "Operation", "Machine", "Duration (min)", "Actual start", "Actual end"]
    rows = [header, ["A", 10, "Oven", 5, START, f"{THU} 07:00"], ["A", 20, "Oven", 5]]
    sheets = {"Routing": rows, "Orders": None, "Downtime": None}
    assert shop(sheets, warns="read as progress").actuals == (Actual("A", 10, "Oven", 0, 60),)


@pytest.mark.filterwarnings("ignore:.*no account")
def test_actual_times_of_a_product_belong_to_no_order(shop):
    routing = edited(ROUTING, G1="Actual start", G2=START)
    assert not shop({"Routing": routing}, warns="on a sheet Progress").actuals


def test_what_neither_remains_nor_was_scrapped_is_done(shop):
    header, rows = ["Remaining qty", "Scrap"], [["SO-102", 10, 0, 4], ["SO-102", 20, 10, 1]]
    assert [one.done for one in shop(progress(header, *rows)).actuals] == [36, 25]
    with pytest.raises(DmvoError, match="one row for the operation"):
        shop(progress(header, *rows, rows[1]))


@pytest.mark.parametrize(("ordered", "routed"), [("000123", 123), (123, "000123")])
def test_leading_zeros_do_not_hide_a_product(shop, ordered, routed):
    routing = edited(ROUTING, A6=routed, A7=routed, A8=routed)
    found = shop({"Orders": edited(ORDERS, B3=ordered, B4=ordered), "Routing": routing})
    assert [job.operations for job in found.jobs] == [job.operations for job in shop().jobs]


@pytest.mark.filterwarnings("ignore:.*is read as")
@pytest.mark.parametrize("heading", ["Operators needed", "Operator required"])
def test_two_operators_at_once_are_refused_as_such(shop, heading):
    routing = edited(ROUTING, G1=heading, G4=1, G5=2)
    with pytest.raises(DmvoError, match=r"G5.*one operator or none, not 2"):
        shop({"Routing": routing, "Operators": [["Operator"], ["Fitter"]]})


def test_members_in_numbered_columns(shop):
    centres = [["Work centre", "Machine 1", "Machine 2"], ["Mill", "M1", "M2"], ["Oven", "O1"]]
    assert shop({"Work centres": centres}).centres == {"Mill": ("M1", "M2"), "Oven": ("O1",)}


def test_a_queue_time_is_a_wait_only_if_asked(shop):
    sheets = {"Routing": edited(ROUTING, F1="Queue time (min)")}
    assert shop(sheets, warns="--column wait=").jobs[0].operations[1].wait == 0
    assert shop(sheets, column="wait=Queue time (min)") == shop()


def on_a_plan(tmp_path, start, end, planned_end=f"{THU} 10:20"):
    shop = dmvo.read(save(tmp_path / "shop.xlsx", EXAMPLE), start=START)
    (path := tmp_path / "plan.csv").write_text(
        "job,operation,machine,start,end,actual start,actual end\n"
        f"SO-102,10,Lathe 1,{START},{planned_end},{start},{end}\n"
    )
    return [(one.start, one.end) for one in dmvo.read_schedule(path, instance=shop).actuals]


def test_a_time_of_day_on_a_plan_is_on_the_planned_day(tmp_path):
    with pytest.warns(UserWarning, match="without a date"):
        assert on_a_plan(tmp_path, "06:30", "11:00") == [(30, 300)]
    assert on_a_plan(tmp_path, f"{THU} 06:30", 0) == [(30, None)]


@pytest.mark.filterwarnings("ignore:.*without a date")
@pytest.mark.parametrize("cells", [("23:00", ""), ("09:00", "07:00"), ("6:30", "", f"{FRI} 08:00")])
def test_a_time_of_day_that_may_be_another_days_is_refused(tmp_path, cells):
    with pytest.raises(DmvoError, match="does not tell the day; write it like"):
        on_a_plan(tmp_path, *cells)


def test_a_broken_name_on_a_plan_is_named_with_its_cell(tmp_path):
    (path := tmp_path / "plan.csv").write_text('job,operation,machine,start,end\nA,1,"S\taw",0,5\n')
    with pytest.raises(DmvoError, match=r"cell C2.*a name must be"):
        dmvo.read_schedule(path)
