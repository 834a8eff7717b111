"""The past that a plan shows, and where the plan contradicts the facts."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from dmvo.problem.instance import Instance
from dmvo.problem.past import Past
from dmvo.problem.precedence import in_order
from dmvo.problem.progress import Actual, Plan, as_plan, combined, key_of, title_of
from dmvo.problem.reports import reported_past, rows_by_place
from dmvo.problem.schedule import Schedule, Task
from dmvo.problem.times import Time


def has_a_past(instance: Instance, schedule: Schedule) -> bool:
    plan = schedule if isinstance(schedule, Plan) else None
    return bool(instance.actuals or (plan and (plan.now or plan.actuals)))


def past_of(instance: Instance, schedule: Schedule) -> tuple[Past, list[str]]:
    """The past as a plan has it, and where the plan contradicts what is known of that."""
    plan, rows = as_plan(schedule), rows_by_place(instance, schedule)
    if actuals := combined(plan.actuals, instance.actuals):
        times = (time for one in actuals for time in (one.start, None if one.ends_by else one.end))
        now = max([plan.now or 0, *filter(None, times)])
        actuals = [_over_by(one, now) for one in actuals]
        past = reported_past(instance, now, actuals, plan)
        faults = list(_adopt_reported(past, rows, is_current=now == plan.now))
    else:
        past = Past(instance, plan.now or 0)
        faults = list(_adopt_followed(past, rows, plan))
    return past, [*faults, *_intrusions(past, rows)]


def _over_by(actual: Actual, now: Time) -> Actual:
    return replace(actual, end=min(actual.end or 0, now)) if actual.ends_by else actual


def as_run(instance: Instance, schedule: Schedule) -> Instance:
    """The shop by which to measure or draw a schedule that may have a past."""
    return past_of(instance, schedule)[0].as_run() if has_a_past(instance, schedule) else instance


def _adopt_reported(past: Past, rows: Mapping[int, Task], is_current: bool) -> Iterator[str]:
    """Where nothing was reported, as of a running operation's end, the plan's row counts."""
    when = past.shop.when
    for place, fact in list(past.tasks.items()):
        row, actual = rows.get(place), past.actuals.get(place)
        if not row:
            yield f"{title_of(fact)} is missing"
            continue
        if not actual:
            if row.start > past.now:
                yield f"{title_of(row)} is planned again, but has begun by {when(past.now)}"
        elif row.machine != fact.machine:
            yield f"{title_of(row)} is on machine {row.machine}, but ran on {fact.machine}"
        elif actual.start is not None and _differ(past, row.start, actual.start):
            yield f"{title_of(row)} starts at {when(row.start)}, but began at {when(actual.start)}"
        elif actual.end is not None and not actual.ends_by and _differ(past, row.end, actual.end):
            yield f"{title_of(row)} ends at {when(row.end)}, but ended at {when(actual.end)}"
        elif actual.end is None and (is_current or actual.done is not None):
            yield from _too_soon(past, row, fact.end)
        _adopt(past, place, row)


def _adopt_followed(past: Past, rows: Mapping[int, Task], plan: Plan) -> Iterator[str]:
    before = past.shop.predecessors
    starts = [rows[place].start if place in rows else past.now for place in range(len(before))]
    for place in in_order(before, starts):
        if starts[place] < past.now and all(other in past.tasks for other in before[place]):
            row = rows[place]
            work = past.planned_work(place, row, plan.work.get(key_of(row)))
            if row.end <= past.now:
                past.add(place, row, work)
                continue
            left = max(0, work - past.worked_as_planned(place, row, work))
            past.add_running(place, row, left, keep_operator=True)
            if past.breakdowns(replace(row, start=past.now), row.end):
                yield from _too_soon(past, row, past.tasks[place].end)
            _adopt(past, place, row)


def _adopt(past: Past, place: int, row: Task) -> None:
    released = past.released[place]
    is_attended = past.operations[place].attended is None
    past.add(place, row, past.work[place], row.end if is_attended else min(released, row.end))


def _too_soon(past: Past, row: Task, end: Time) -> Iterator[str]:
    if row.end < end and _differ(past, row.end, end):
        when = past.shop.when
        yield f"{title_of(row)} ends at {when(row.end)}, but cannot be done before {when(end)}"


def _differ(past: Past, one: Time, other: Time) -> bool:
    """A file may have rounded its dates to the minute."""
    clock = past.shop.clock
    return max(one - other, other - one) >= clock.of_seconds(60) if clock else one != other


def _intrusions(past: Past, rows: Mapping[int, Task]) -> Iterator[str]:
    """Rows that start before now, or on what a running operation still holds."""
    when, holds = past.shop.when, {}
    for place, task in sorted(past.running().items(), key=lambda one: one[1].end):
        holds["operator", task.operator] = past.released[place], task
        holds["tool", task.tool] = task.end, task
        if not past.machine(task.machine).unlimited:
            holds["machine", task.machine] = task.end, task

    def starts(row: Task) -> str:
        return f"{title_of(row)} starts at {when(row.start)}"

    for row in (row for place, row in rows.items() if place not in past.tasks):
        if row.start < past.now:
            yield f"{starts(row)}, but had not begun by {when(past.now)}"
            continue
        for kind in ("machine", "operator", "tool") if row.end > row.start else ():
            name = getattr(row, kind)
            until, holder = holds.get((kind, name), (0, row))
            if name is not None and row.start < until:
                yield (
                    f"{starts(row)}, but {title_of(holder)} is running "
                    f"and holds {kind} {name} until {when(until)}"
                )
