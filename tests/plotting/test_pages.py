import re
import shutil
import subprocess
from dataclasses import replace
from datetime import datetime
from decimal import Decimal

import pytest
from playwright.sync_api import expect
from plotting.plans import (
    CREWED_PLAN,
    CREWED_SHOP,
    PLAN,
    SHOP,
    front_of,
    list_schedule,
    replanned,
    shift_shop,
)

from dmvo import Instance, Job, Machine, Schedule, check, read_schedule
from dmvo.plotting.files import front_file, gantt_file
from dmvo.problem.clock import Clock

pytestmark = pytest.mark.slow


@pytest.fixture
def visit(browser, write):
    """Opens a page, which must raise no error and ask for no other file."""
    faults = []

    def visit(content, **options):
        page = browser.new_page(**{"viewport": {"width": 1400, "height": 900}, **options})
        page.on("pageerror", lambda error: faults.append(error))
        page.on("console", lambda message: faults.append(message.text))
        url = write("chart.html", content).as_uri()
        page.on("request", lambda request: request.url == url or faults.append(request.url))
        page.goto(url)
        return page

    yield visit
    for context in browser.contexts:
        context.close()
    assert faults == []


def centre(locator):
    box = locator.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def test_a_job_is_described_and_followed_with_its_parts(visit):
    page = visit(gantt_file(PLAN, "html", "Plan", SHOP))
    expect(page.locator("#verdict")).to_have_text("All done at 24. 1 of 3 late.")
    expect(page.locator("#jobs tbody tr").first.locator("td")).to_have_text(["Bush", "12", "8"])
    for kind, count in {"downtime": 3, "setup": 3, "pause": 1, "late": 1}.items():
        assert page.locator(f"#rows .{kind}").get_attribute("d").count("M") == count

    page.mouse.move(*centre(page.locator(".label", has_text="Bush")))
    expect(page.locator("#tip")).to_contain_text("17 to 20 Takes 3 Setup of 4, from 9")
    page.mouse.click(*centre(page.locator(".label", has_text="Gear")))
    expect(page.locator("#followed")).to_contain_text("Done 24, due 60: on time")
    expect(page.locator(".link")).to_have_count(3)
    page.keyboard.press("Escape")
    expect(page.locator(".link")).to_have_count(0)


def test_a_quarter_of_shifts_zooms_and_moves_in_any_time_zone(visit):
    shop = shift_shop(1000, 40, 90)
    schedule = list_schedule(shop)
    page = visit(gantt_file(schedule, "html", "Quarter", shop), timezone_id="America/New_York")
    ticks = page.locator(".tick")
    whole = ticks.all_text_contents()
    assert all(label.startswith("Mon ") for label in whole)

    page.click("#find")
    page.keyboard.type("so-1900\n")
    tasks = [task for task in schedule if task.job == "SO-1900"]
    rows = page.locator("#followed tbody tr")
    expect(rows.locator("td:nth-child(2)")).to_have_text([task.machine for task in tasks])
    expect(rows.locator("td").nth(2)).to_have_text(shop.clock.show(tasks[0].start))
    rows.first.click()
    page.evaluate("new Promise(requestAnimationFrame)")
    middle = centre(page.locator("#chart"))[0]
    label = min(page.locator(".followed .label").all(), key=lambda x: abs(centre(x)[0] - middle))
    expect(label).to_have_text("SO-1900")

    x, y = centre(label)
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + 100, y)
    page.mouse.up()
    page.evaluate("new Promise(requestAnimationFrame)")
    assert centre(label)[0] == pytest.approx(x + 100, abs=1)
    page.click("#zoom-all")
    expect(ticks).to_have_text(whole)
    page.mouse.move(x, y)
    page.mouse.wheel(0, -500)
    expect(ticks).not_to_have_text(whole)


def test_names_stay_text_and_decimals_exact(visit):
    name = "</script></noscript><img src=x onerror=alert(1)>"
    job = Job(name, {name: {name: Decimal("0.2")}}, release=Decimal("0.1"), due=Decimal("0.3"))
    shop = Instance([job])
    content = gantt_file(list_schedule(shop), "html", name, shop)
    page = visit(content)
    page.click("#jobs td")
    expect(page.locator("#followed td")).to_have_text([name, name, "0.1", "0.3"])
    expect(page.locator("#verdict")).to_contain_text("Nothing is late")
    assert (page.title(), page.locator("img").count()) == (name, 0)

    still = visit(content, java_script_enabled=False)
    assert (still.locator(".gantt rect").is_visible(), still.locator("img").count()) == (True, 0)


def test_a_schedule_needs_no_shop(visit):
    page = visit(gantt_file(Schedule([(1, 2, "B", 3, 4), (1, 1, "A", 0, 3)]), "html", "Plain"))
    page.click("#jobs td")
    expect(page.locator(".link")).to_have_count(1)
    expect(page.locator("#legend")).to_have_text("critical path")


@pytest.mark.parametrize("more", [[], ["makespan", "flow_time"]])
def test_a_click_on_a_point_shows_its_schedule(visit, more):
    front = front_of(shift_shop(12, 5, 7), ["setup_time", "workload", *more])
    assert len(front) > 1
    page = visit(front_file(front, "html", "Front"))
    expect(page.locator("#chosen")).to_contain_text(f"Point {front.balanced + 1} (balanced)")
    page.click("#jobs td:text('SO-1005')")
    for place in 0, len(front) - 1:
        page.locator(".point").nth(place).click()
        expect(page.locator("#points .chosen td").nth(1)).to_have_text(
            f"{front[place].objectives['setup_time']:,}"
        )
        machines = [task.machine for task in front[place].schedule if task.job == "SO-1005"]
        expect(page.locator("#followed td:nth-child(2)")).to_have_text(machines)


def test_a_point_adds_few_bytes_to_the_page():
    shop = shift_shop(100, 10, 30)
    one, several = (front_of(shop, ["makespan", "workload", "flow_time"], n) for n in (1, 10))
    added = len(front_file(several, "html", "")) - len(front_file(one, "html", ""))
    assert 0 < added < 20 * len(shop.operations) * (len(several) - 1)


def cells(page, table):
    return [
        row.locator("td").all_text_contents() for row in page.locator(f"{table} tbody tr").all()
    ]


def test_the_keyboard_is_never_trapped(visit):
    page = visit(gantt_file(PLAN, "html", "Plan", SHOP))
    page.evaluate("addEventListener('keydown', (event) => (window.kept = event.defaultPrevented))")
    page.click("#find")
    page.keyboard.type("a-0")
    expect(page.locator("#find")).to_have_value("a-0")
    for key in "Backspace", "Backspace", "Tab", "ArrowDown", "Control+c":
        page.keyboard.press(key)
    assert page.evaluate("kept") is False
    page.keyboard.press("Enter")
    expect(page.locator("#followed strong")).to_have_text("Job Gear")
    page.keyboard.press("Tab")
    expect(page.locator("#jobs :focus")).to_have_count(0)


def test_a_replanned_page_shows_the_past_and_what_moved(visit):
    page = visit(gantt_file(replanned(), "html", "Replanned"))
    expect(page.locator("#rows .machine")).to_have_text(["Saw 2", "Saw 10"])
    expect(page.locator(".corner")).to_have_text("31 Dec")
    past, frozen, now = (
        page.locator(f".{one}").bounding_box() for one in ("past", "frozen", "now")
    )
    assert past["x"] + past["width"] == pytest.approx(frozen["x"], abs=0.2)
    assert frozen["x"] == pytest.approx(now["x"], abs=2)
    assert past["width"] == pytest.approx(4 * frozen["width"], abs=1)
    page.mouse.move(*centre(page.locator(".label", has_text="A")))
    expect(page.locator("#tip")).to_contain_text("Takes 5 h Done")
    assert page.locator(".breakdown").count() == page.locator(".moved").count() == 1

    page.click("summary")
    assert cells(page, "#moves") == [["C", "2", "Saw 2", "6 h later"]]
    page.click("#moves td")
    expect(page.locator(".old-place")).to_have_count(1)
    expect(page.locator("#why")).to_contain_text("2 h while Saw 10 is out of service")


def test_a_typed_date_shows_that_day_and_lists_a_machines_work(visit):
    shop = shift_shop(12, 5, 7)
    schedule = list_schedule(shop)
    page = visit(gantt_file(schedule, "html", "Week", shop), locale="en-US")
    page.focus("#date")
    page.keyboard.type("01112027")
    expect(page.locator(".corner")).to_have_text("11 Jan")
    page.mouse.click(*centre(page.locator("#rows .machine", has_text="Mill 2")))
    expect(page.locator("#work strong")).to_have_text("Mill 2, Mon 2027-01-11")
    monday = [t for t in schedule if t.machine == "Mill 2" and t.start < 6720 and t.end > 5760]
    assert monday
    wanted = [[task.job, str(task.operation)] for task in sorted(monday, key=lambda t: t.start)]
    assert [row[:2] for row in cells(page, "#work")] == wanted
    page.click("#day-before")
    expect(page.locator("#work")).to_contain_text("Sun 2027-01-10No work.")


def test_lateness_and_dates_are_spelt_as_in_the_terminal(visit):
    clock = Clock(datetime(2026, 12, 30, 6))
    jobs = [Job("A", [{"Saw": 5000}], due=2520, wait=15, weight=2), Job("B", [{"Drill": 1}])]
    shop = Instance(jobs, clock=clock)
    page = visit(gantt_file(list_schedule(shop), "html", "New year", shop))
    assert cells(page, "#jobs")[0] == ["A", clock.show_due(2520), clock.span(2495)]
    assert cells(page, "#jobs")[0][1:] == ["Thu 2026-12-31 24:00", "1 d 17 h 35 min"]
    expect(page.locator("#verdict")).to_have_text(f"All done {clock.show(5000)}. 1 of 2 late.")
    expect(page.locator("#totals")).to_have_text("Weighted tardiness 4990 weighted min")
    expect(page.locator(".corner")).to_have_text("2026/27")
    assert cells(page, "#late")[0][2].startswith("Waits 15 min for the routing's waits")
    assert cells(page, "#load")[0] == ["73 %83 of 114 h"]


def test_a_tap_describes_a_load_and_rows_change_to_operators(visit):
    page = visit(gantt_file(CREWED_PLAN, "html", "Crews", CREWED_SHOP), has_touch=True)
    page.touchscreen.tap(*centre(page.locator(".load")))
    page.touchscreen.tap(*centre(page.locator(".label", has_text="Pin").nth(1)))
    expect(page.locator("#tip")).to_be_visible()
    for line in "Machine Oven, operator Bob", "unattended from 11", "load of 2, which fills 2 of 3":
        expect(page.locator("#tip")).to_contain_text(line)
    page.focus("#kind")
    page.keyboard.press("ArrowDown")
    expect(page.locator("#rows .machine")).to_have_text(["Ann", "Bob"])
    assert cells(page, "#followed")[0] == ["1", "Mill", "0", "4", "Ann", "Vice"]


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="needs Poppler")
@pytest.mark.parametrize("width", [600, 1920])
def test_a_day_prints_legibly_with_an_axis_on_every_sheet(visit, tmp_path, width):
    shop = shift_shop(60, 40, 5)
    content = gantt_file(list_schedule(shop), "html", "Day", shop)
    page = visit(content, viewport={"width": width, "height": 900})
    page.click("#day-after")
    page.pdf(path=tmp_path / "day.pdf", prefer_css_page_size=True)
    words = subprocess.check_output(["pdftotext", "-bbox", tmp_path / "day.pdf", "-"], text=True)
    sheets = words.split("<page")[1:]
    assert [">12:00<" in sheet for sheet in sheets] == [True, True]
    mills = re.findall(r'yMin="(\S+)" xMax="\S+" yMax="(\S+)">Mill<', words)
    assert len(mills) == 40
    assert min(float(bottom) - float(top) for top, bottom in mills) > 8
    expect(page.locator("#rows")).to_be_visible()


@pytest.mark.parametrize(
    ("duration", "clock"),
    [
        (Decimal("0.1"), None),
        (Decimal("123456789.123456789"), None),
        (Decimal("0.333333"), Clock(datetime(2027, 1, 7, 6), "h")),
    ],
)
def test_a_chosen_point_is_saved_as_a_plan(visit, tmp_path, duration, clock):
    options = {'Saw, "big"': 3 * duration, "车床": 2 * duration}
    jobs = [Job(name, [options, options]) for name in ("=1+1", "B")]
    shop = Instance(jobs, [Machine(name) for name in options], clock=clock)
    quick = Schedule(
        (job.name, step, "车床", 2 * duration * place, 2 * duration * (place + 1))
        for first, job in zip((0, 2), jobs, strict=True)
        for step, place in ((1, first), (2, first + 1))
    )
    front = front_of(shop, ["makespan", "workload"], 1)
    front = replace(front, points=(front[0], front[0]._replace(schedule=quick)))
    page = visit(front_file(front, "html", "Front"))
    page.click("#points tbody tr:nth-child(2)")
    with page.expect_download() as download:
        page.click("#save")
    path = tmp_path / download.value.suggested_filename
    download.value.save_as(path)
    assert (path.name, "\n=" in path.read_text("utf-8")) == ("plan-point-2.csv", False)
    assert read_schedule(path, instance=shop) == quick != front[0].schedule
    assert check(shop, quick) == []
