"""A shop together with an earlier plan and the present time, whose dates keep their meaning."""

from collections.abc import Mapping
from datetime import datetime
from pathlib import Path
from typing import Any, NamedTuple

from dmvo.catalogue.catalog import Entry
from dmvo.catalogue.fetch import find
from dmvo.io.dates import given_date, is_date
from dmvo.io.numerals import is_numeral, to_number
from dmvo.io.options import ReadOptions, notify
from dmvo.io.plans.saved import SavedPlan
from dmvo.io.schedules import read_points
from dmvo.io.sheets.units import parse_length, working_unit
from dmvo.io.source import blamed_on
from dmvo.problem.errors import DmvoError, located, shorten
from dmvo.problem.instance import Instance, Name
from dmvo.problem.measures import measure
from dmvo.problem.objectives import Objective
from dmvo.problem.progress import Plan
from dmvo.problem.schedule import Schedule
from dmvo.problem.times import Time


class Situation(NamedTuple):
    instance: Instance
    entry: Entry | None
    plan: Plan | None = None
    fixed: tuple[tuple[Name, Name], ...] = ()
    now: Time | None = None
    # All that the file holds, by number: more than `plan`, if it is a front.
    points: Mapping[int, Schedule] = {}


def load_with_plan(
    source: str,
    path: Path | None,
    sheet: str | None,
    reading: dict[str, Any],
    now: str | None = None,
    replanning: bool = False,
    point: int | None = None,
    one_point: bool = False,
) -> Situation:
    """The plan, if there is one, is taken to be saved as the instance was.

    With `one_point`, only `point` is read of a front, or else its balanced choice.
    """
    plans = _read_plans(path, sheet, reading, point, one_point) if path else {}
    # The shop's calendar must reach as far as the longest.
    longest = max(plans, key=lambda number: plans[number].plan.makespan, default=0)
    saved, order = plans.get(longest), reading["dates"]
    start = given_date(reading["start"], "--start", order) if reading["start"] else None
    is_number = now is not None and is_numeral(now) and not is_date(now)
    moment = given_date(now, "--now", order) if now is not None and not is_number else None
    if saved:
        origin = _origin(saved, start, replanning)
    else:
        # A shop in the JSON form says itself when it starts.
        origin = start or (None if source.lower().endswith(".json") else moment)
    until = [given_date(reading["until"], "--until", order)] if reading["until"] else []
    until += [saved.clock.date(saved.plan.makespan)] if saved and saved.clock else []
    dates = {"start": origin, "until": max(filter(None, [*until, moment]), default=None)}
    instance, entry = find(source, **reading | dates if saved or moment else reading)
    with blamed_on(path):
        points = {number: one.for_shop(instance) for number, one in plans.items()}
    plan = points.get(longest)
    pins = [plan[place] for place in saved.fixed] if saved and plan else []

    clock = instance.clock
    # Time 0 may lie before the start that was asked for, where work had begun by then.
    asked = start or (saved and saved.clock and saved.clock.start)
    begin = clock.time(asked) if clock and asked and (saved or instance.actuals) else 0
    if moment and not clock:
        raise DmvoError("--now is a date, but the shop has none; give a number, or use --start")
    time = clock.time(moment) if clock and moment else (start and begin) or None
    if is_number:
        with located("--now"):
            time = begin + to_number(now, reading["decimal"] or ".")
    if time is not None and time < begin:
        raise DmvoError(f"--now lies before the plan's start, {instance.when(begin)}")
    if replanning and time is None and (instance.actuals or (plan and plan.actuals)):
        time = _present(instance)
    return Situation(instance, entry, plan, tuple((t.job, t.operation) for t in pins), time, points)


def length_given(text: str, option: str, case: Situation, reading: dict[str, Any]) -> Time:
    """Such as 8h or '1 d', or a number in the shop's unit."""
    mark, clock = reading["decimal"] or ".", case.instance.clock
    with located(option):
        if is_numeral(text):
            return to_number(text, mark)
        if working_unit(text):
            raise DmvoError("this counts all the time, also days off, so give it as in 8h or 3d")
        if (length := parse_length(text, clock.unit if clock else "s")) is None:
            raise DmvoError(f"{shorten(text)} is no length of time, such as 8h or 2d")
        if not clock:
            raise DmvoError("the shop has no dates, so give a plain number")
        return length


def best_point(case: Situation, objective: Objective) -> Plan:
    """The schedule to start from, once all that the file holds are seen to be feasible."""
    from dmvo.search.results import feasible

    objective.require_data(case.instance)
    is_front = len(case.points) > 1
    try:
        checked = [
            feasible(case.instance, list(plan), f"point {number}" if is_front else "the schedule")
            for number, plan in case.points.items()
        ]
    except DmvoError as error:
        hint = " To complete or repair it, say from when: --now 0, or a later time or date."
        raise DmvoError(f"{error}{hint * (not is_front)}") from None
    return Plan(min(checked, key=lambda plan: objective.values(measure(case.instance, plan))))


def _read_plans(
    path: Path, sheet: str | None, reading: dict[str, Any], point: int | None, one_point: bool
) -> dict[int, SavedPlan]:
    shared = {key: reading[key] for key in ("encoding", "decimal", "dates")}
    held = read_points(path, ReadOptions(sheet=sheet, **shared))
    with blamed_on(path):
        return {n: held.plan(n) for n in ([held.chosen(point)] if one_point else held.parsers)}


def _origin(saved: SavedPlan, start: datetime | None, replanning: bool) -> datetime | None:
    """Time 0. Nothing can lie before it, so it stays the old plan's if that has work under way."""
    plan, clock = saved.plan, saved.clock
    if not clock:
        return start
    reported = [time for one in plan.actuals for time in (one.start, one.end) if time is not None]
    own = clock.date(min([0, *reported]))
    if not start:
        return own
    first = clock.date(min([*reported, *(task.start for task in plan)], default=0))
    follows_on = replanning or (plan.now is not None and start <= clock.date(plan.now))
    if first >= start or not follows_on:
        return start
    origin = min(first, own)
    notify(f"the old plan has work before --start, so times count from its own start, {origin}.")
    return origin


def _present(instance: Instance) -> Time:
    if not instance.clock:
        raise DmvoError("Progress is reported, so say what time it is with --now.")
    moment = datetime.now().replace(second=0, microsecond=0)
    notify(f"progress is reported, and it is now {moment:%Y-%m-%d %H:%M}. If not, use --now.")
    return instance.clock.time(moment)
