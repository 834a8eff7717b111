import xml.etree.ElementTree as ET
from datetime import datetime
from decimal import Decimal
from itertools import combinations

import pytest
from matplotlib.figure import Figure
from plotting.plans import (
    CREWED_PLAN,
    CREWED_SHOP,
    PLAN,
    SHOP,
    list_schedule,
    replanned,
    result_of,
    shift_shop,
)

import dmvo
from dmvo.plotting.files import gantt_file
from dmvo.plotting.gantt import gantt_figure
from dmvo.plotting.layout import lay_out
from dmvo.plotting.pages import gantt_svg
from dmvo.plotting.style import figure_style
from dmvo.plotting.text import deadline, endings, lapse, tick_labels, ticks, told_apart
from dmvo.problem.clock import Clock

CLOCK = Clock(datetime(2027, 1, 7, 6))


def test_every_rule_lies_where_it_happens():
    chart = lay_out(PLAN, None, SHOP)
    assert {kind: [mark[:3] for mark in marks] for kind, marks in chart.marks.items()} == {
        "downtime": [(0, 4, 6), (0, 10, 14), (1, 12, 13)],
        "setup": [(0, 0, 1), (0, 9, 10), (0, 14, 17)],
        "pause": [(0, 4, 6)],
        "late": [(0, 17, 20)],
    }
    assert [(bar.start, bar.width) for bar in chart.bars if bar.task == PLAN[0]] == [(1, 3), (6, 3)]
    assert [(due.label, due.time, due.until) for due in chart.band.dues] == [
        ("Bush +8", 12, 20),
        ("Shaft", 18, None),
        ("Gear, due 60", 24, None),
    ]


def test_both_kinds_of_chart_have_the_legend():
    ax = dmvo.plot_gantt(PLAN, Figure().add_subplot(), instance=SHOP)
    legend = [text.get_text() for text in ax.get_legend().get_texts()]
    assert legend[:5] == ["critical path", "downtime", "setup", "paused", "work past due"]
    svg = ET.fromstring(gantt_svg(PLAN, None, SHOP))
    assert [text.text for text in svg.find("g[@class='legend']").iter("text")] == legend
    assert "Setup from a to b" in [title.text for title in svg.iter("title")]


def test_a_result_brings_its_shop():
    result = result_of(SHOP, PLAN)
    assert "Bush +8" in [t.get_text() for t in dmvo.plot_gantt(result, Figure((4, 3)).gca()).texts]


def test_a_plain_shop_adds_nothing():
    shop = dmvo.Instance([[{1: 2}, {2: 3}], [{1: 1}]])
    schedule = list_schedule(shop)
    assert gantt_file(schedule, ".PNG", "a", shop) == gantt_file(schedule, "png", "a")


def test_a_schedule_of_another_shop_is_refused():
    with pytest.raises(dmvo.DmvoError, match="does not fit the instance: job Gear operation 1 is"):
        dmvo.plot_gantt(list(PLAN)[:3], Figure().add_subplot(), instance=SHOP)


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["png", "svg", "pdf", "html"])
def test_odd_shops_are_drawn(kind):
    overdue = dmvo.Job("$\\bad$", [{"$x^$": Decimal("0.5")}, {"$x^$": 0}], due=-90)
    idle = dmvo.Machine("idle", down=[(0, 5)])
    for jobs in [overdue], [dmvo.Job("instant", [{"$x^$": 0}], due=0)]:
        shop = dmvo.Instance(jobs, ["$x^$", idle], clock=CLOCK)
        start = gantt_file(list_schedule(shop), kind, "$\\bad$", shop)[:5]
        assert start == {"png": b"\x89PNG\r", "svg": b"<?xml", "pdf": b"%PDF-"}.get(kind, b"<!doc")


@pytest.mark.slow
def test_labels_of_due_dates_and_days_do_not_collide():
    shop = shift_shop(40, 6, 14)
    with figure_style():
        figure = gantt_figure(list_schedule(shop), None, "", shop)
        figure.draw_without_rendering()
    ax = figure.axes[0]
    dues = [text for text in ax.texts if text.get_bbox_patch()]
    assert len(dues) > 20
    boxes = [text.get_window_extent() for text in dues + ax.get_xticklabels()]
    assert not any(a.overlaps(b) for a, b in combinations(boxes, 2))
    assert ax.get_xlabel() == "From Thu 7 Jan 2027 06:00"


def test_among_many_jobs_only_the_late_are_named():
    shop = dmvo.Instance([dmvo.Job(n, [{1: 1}], due=n if n < 100 else 99.5) for n in range(1, 101)])
    schedule = dmvo.Schedule((n, 1, 1, n - 1, n) for n in range(1, 101))
    band = lay_out(schedule, None, shop).band
    assert [due.label for due in band.dues if due.label] == ["100 +0.5"]
    assert (len(band.dues), band.lanes, band.verdict) == (100, 2, "1 of 100 late")


@pytest.mark.parametrize(
    ("minutes", "labels"),
    [
        (2, ["06:00:00", "06:00:30", "06:01:00", "06:01:30", "06:02:00"]),
        (1440, ["06:00", "12:00", "18:00", "Fri 8 Jan", "06:00"]),
        (20 * 1440, ["Mon 11 Jan", "Mon 18 Jan", "Mon 25 Jan"]),
    ],
)
def test_calendar_ticks_fall_on_round_dates(minutes, labels):
    assert tick_labels(CLOCK, ticks(CLOCK, 0, minutes, 4)) == labels


def test_times_are_spelt_as_a_planner_would():
    assert [lapse(CLOCK, time) for time in (5, 1440, 1565)] == ["5 min", "1 d", "1 d 2 h"]
    assert [deadline(CLOCK, time) for time in (1080, 60)] == ["Thu 7 Jan", "Thu 7 Jan 2027 07:00"]


def spans(chart, kind):
    return [(mark.start, mark.end) for mark in chart.marks[kind]]


def test_a_load_and_outside_work_lie_side_by_side():
    chart = lay_out(CREWED_PLAN, None, CREWED_SHOP)
    assert spans(chart, "load") == [(10, 16)]
    assert spans(chart, "unattended") == [(11, 16), (11, 16)]
    assert spans(chart, "pause") == [(5, 7)]
    for machine in "Oven", "Plater":
        a, b = (bar for bar in chart.bars if bar.task.machine == machine)
        assert abs(a.y - b.y) == pytest.approx(a.height) == 0.45


def test_an_operator_is_shown_only_while_attending():
    chart = lay_out(CREWED_PLAN, None, CREWED_SHOP, kind="operator")
    bars = {(bar.task.operator, bar.start, bar.width) for bar in chart.bars}
    assert bars == {("Ann", 0, 4), ("Ann", 4, 1), ("Ann", 7, 3), ("Bob", 10, 1)}
    assert spans(chart, "downtime") == [(5, 7)]


@pytest.mark.parametrize("shop", [CREWED_SHOP, None])
@pytest.mark.parametrize(("rows", "names"), [("operator", ["Ann", "Bob"]), ("tool", ["Vice"])])
def test_rows_may_be_operators_or_tools(shop, rows, names):
    ax = dmvo.plot_gantt(CREWED_PLAN, Figure().add_subplot(), instance=shop, rows=rows)
    assert [label.get_text() for label in ax.get_yticklabels()] == names
    assert ax.get_ylabel() == rows.capitalize()


@pytest.mark.parametrize(
    ("option", "message"),
    [
        ({"rows": "tool"}, "no rows by tool"),
        ({"rows": "operators"}, "Did you mean 'operator'"),
        ({"labels": "jobs"}, "Did you mean 'job'"),
    ],
)
def test_rows_that_cannot_be_drawn_are_refused(option, message):
    with pytest.raises(dmvo.DmvoError, match=message):
        dmvo.plot_gantt(PLAN, Figure().add_subplot(), **option)


def test_reported_work_is_drawn_as_it_happened():
    result = replanned()
    chart = lay_out(result.schedule, None, result.instance, changes=result.changes)
    assert [(bar.start, bar.width) for bar in chart.bars if bar.task.job == "A"] == [(1, 5), (5, 0)]
    kinds = "past", "frozen", "breakdown"
    assert [spans(chart, kind) for kind in kinds] == [[(0, 12)], [(12, 15)], [(16, 18)]]
    legend = dmvo.plot_gantt(result, Figure().add_subplot()).get_legend()
    assert {"past", "frozen", "out of service"} < {text.get_text() for text in legend.get_texts()}


@pytest.mark.parametrize(
    "pattern",
    [
        "{} five-axis machining centre in the north hall",
        "Five-axis machining centre in the north hall {}",
        "Five-axis machining centre {} in the north hall, by the door",
    ],
)
def test_long_names_stay_apart(pattern):
    labels = told_apart(pattern.format(number) for number in (17, 18, 28))
    assert [label.count(n) for label, n in zip(labels, ("17", "18", "28"), strict=True)] == [1] * 3
    assert max(map(len, labels)) <= 28


def test_narrow_bars_drop_what_all_names_begin_with():
    assert endings(["2027-PROD-00118", "2027-PROD-00119"]) == ["…118", "…119"]
    assert endings(["SO-101", "SO-102"]) == ["SO-101", "SO-102"]
