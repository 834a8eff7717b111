"""A shop together with a plan that was made for it earlier, whose dates keep their meaning."""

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
from dmvo.io.source import blamed_on
from dmvo.problem.errors import DmvoError, located
from dmvo.problem.instance import Instance, Name
from dmvo.problem.measures import measure
from dmvo.problem.objectives import Objective
from dmvo.problem.schedule import Schedule
from dmvo.problem.times import Time


class Situation(NamedTuple):
    instance: Instance
    entry: Entry | None
    plan: Schedule | None = None
    fixed: tuple[tuple[Name, Name], ...] = ()
    now: Time | None = None
    # All that the file holds, by number: more than `plan`, if it is a front.
    points: Mapping[int, Schedule] = {}


def load_with_plan(
    source: str,
    path: Path,
    sheet: str | None,
    reading: dict[str, Any],
    now: str | None = None,
    replanning: bool = False,
    point: int | None = None,
    one_point: bool = False,
) -> Situation:
    """The plan is taken to be saved as the instance was.

    With `one_point`, only `point` is read of a front, or else its balanced choice.
    """
    shared = {key: reading[key] for key in ("encoding", "decimal", "dates")}
    held, order = read_points(path, ReadOptions(sheet=sheet, **shared)), reading["dates"]
    with blamed_on(path):
        plans = {n: held.plan(n) for n in ([held.chosen(point)] if one_point else held.parsers)}
    # The shop's calendar must reach as far as the longest.
    last_point = max(plans, key=lambda number: plans[number].schedule.makespan)
    saved = plans[last_point]
    start = given_date(reading["start"], "--start", order) if reading["start"] else None
    is_number = now is not None and is_numeral(now) and not is_date(now)
    moment = given_date(now, "--now", order) if now is not None and not is_number else None
    origin = _origin(saved, start, replanning)
    until = [given_date(reading["until"], "--until", order)] if reading["until"] else []
    until += [saved.clock.date(saved.schedule.makespan)] if saved.clock else []
    last = max(filter(None, [*until, moment]), default=None)
    instance, entry = find(source, **{**reading, "start": origin, "until": last})
    with blamed_on(path):
        points = {number: one.for_shop(instance) for number, one in plans.items()}
    plan = points[last_point]
    fixed = tuple((plan[place].job, plan[place].operation) for place in saved.fixed)

    clock = instance.clock
    # --start still says when new work may begin, where time 0 is the old plan's.
    begin = clock.time(start) if clock and start else 0
    if moment and not clock:
        raise DmvoError("--now is a date, but the shop has none; give a number, or use --start")
    time = clock.time(moment) if clock and moment else begin or None
    if is_number:
        with located("--now"):
            time = begin + to_number(now, reading["decimal"] or ".")
    if time is not None and time < begin:
        raise DmvoError(f"--now lies before the plan's start, {clock.show(begin) if clock else 0}")
    if len(points) > 1 and replanning and (time is not None or fixed):
        raise DmvoError(
            f"{path}: this is a front; take the plan to replan from it with `dmvo pick`"
        )
    return Situation(instance, entry, plan, fixed, time, points)


def best_point(case: Situation, objective: Objective) -> Schedule:
    """The schedule to start from, once all that the file holds are seen to be feasible."""
    from dmvo.search.results import feasible

    objective.require_data(case.instance)
    is_front = len(case.points) > 1
    try:
        checked = [
            feasible(case.instance, plan, f"point {number}" if is_front else "the schedule")
            for number, plan in case.points.items()
        ]
    except DmvoError as error:
        hint = " To complete or repair it, say from when: --now 0, or a later time or date."
        raise DmvoError(f"{error}{hint * (not is_front)}") from None
    return min(checked, key=lambda plan: objective.values(measure(case.instance, plan)))


def _origin(saved: SavedPlan, start: datetime | None, replanning: bool) -> datetime | None:
    """Time 0. Nothing can lie before it, so it stays the old plan's if that has work under way."""
    if not saved.clock or not start:
        return saved.clock.start if saved.clock else start
    first = saved.clock.date(min((task.start for task in saved.schedule), default=0))
    follows_on = replanning or (saved.replanned_at is not None and start <= saved.replanned_at)
    if first >= start or not follows_on:
        return start
    origin = min(first, saved.clock.start)
    notify(f"the old plan has work before --start, so times count from its own start, {origin}.")
    return origin
