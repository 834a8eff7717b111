"""Starts each job as late as it can, while none ends later than it did or than it need."""

from dmvo.problem.commitments import Commitments
from dmvo.problem.instance import Instance, Name
from dmvo.problem.jobs import Mode
from dmvo.problem.objectives import Objective
from dmvo.problem.outcome import Outcome
from dmvo.problem.precedence import in_order, successors_of
from dmvo.problem.schedule import Schedule
from dmvo.problem.times import Time
from dmvo.problem.timing import Span, lag
from dmvo.search.replanning.bookings import Bookings

# Each round uses the room that the last one left. Few jobs still move after the third.
_MOST_ROUNDS = 4
# With these in the objective, the search has chosen the machines for a reason.
_BY_MACHINE = {"workload", "max_workload", "energy"}


def just_in_time(
    instance: Instance, objective: Objective, kept: Commitments, schedule: Schedule, margin: Time
) -> Schedule:
    """A job may end `margin` before its due date. One that has begun, or is fixed to, stays."""
    deadlines = _deadlines(instance, schedule, margin)
    after = successors_of(instance.predecessors)
    begun = {instance.steps[p][0].name for p in kept.fixed if _begins_its_job(instance, p)}
    # Job by job from the last deadline back, so that each finds the room to stay together.
    numbers = {job.name: number for number, job in enumerate(instance.jobs)}
    keys = [(-deadlines[job.name], numbers[job.name]) for job, _ in instance.steps]
    order = [
        place
        for place in in_order([tuple(others) for others in after], keys)
        if place not in kept.fixed and instance.steps[place][0].name not in begun
    ]
    bookings = Bookings.of(instance, kept, schedule)
    may_switch = _BY_MACHINE.isdisjoint(objective.measures)
    for _ in range(_MOST_ROUNDS):
        moved = [
            _postpone(bookings, place, after[place], deadline, may_switch)
            for place in order
            for deadline in [deadlines[instance.steps[place][0].name]]
        ]
        if not any(moved):
            break
    # An order gains nothing from waiting on the floor once it has begun.
    later = [place for place in order if not _begins_its_job(instance, place)]
    for _ in range(2):
        for place in sorted(later, key=lambda place: bookings.placed[place][1].start):
            _bring_forward(bookings, place, after[place], may_switch)
    return bookings.schedule()


def _begins_its_job(instance: Instance, place: int) -> bool:
    job = instance.steps[place][0]
    return all(instance.steps[other][0] is not job for other in instance.predecessors[place])


def _deadlines(instance: Instance, schedule: Schedule, margin: Time) -> dict[Name, Time]:
    """For each job's last operation."""
    deadlines, until = {}, instance.clock and instance.clock.until
    for job, end in Outcome(instance, schedule).completions:
        wanted = end if job.due is None else job.due - margin
        deadlines[job.name] = max(end, min(wanted, until or wanted)) - job.wait
    return deadlines


def _postpone(
    bookings: Bookings, place: int, successors: list[int], deadline: Time, may_switch: bool
) -> bool:
    shop = bookings.instance
    old = best = bookings.remove(place)
    own, gap_end = old[0], bookings.needs_filling(*old)
    for machine, duration, operators in shop.options(place):
        if machine != own.machine and not (may_switch and gap_end is None):
            continue
        end = deadline if gap_end is None else min(deadline, gap_end)
        end = _end_by(bookings, place, successors, machine, end)
        if gap_end is not None and not duration:
            continue
        tools = (shop.steps[place][1].tools if duration else ()) or (None,)
        modes = [
            Mode(machine, duration, one, tool) for one in operators or [None] for tool in tools
        ]
        best = _latest(bookings, place, sorted(modes, key=lambda mode: mode != own), end, best)
    bookings.enter(place, *best)
    return best is not old


def _latest(
    bookings: Bookings, place: int, modes: list[Mode], end: Time, best: tuple[Mode, Span]
) -> tuple[Mode, Span]:
    """Of modes that differ only in operator and tool, unless none starts later than `best`."""
    machine, duration, *_ = modes[0]
    ready, limit = bookings.ready(place, machine), end
    if modes[1:] and not bookings.instance.machine(machine).capacity:
        # Nobody can start it later than the machine alone allows.
        alone = bookings.latest(place, Mode(machine, duration), max(ready, best[1].start), end)
        limit, end = (alone.start, alone.end) if alone else (best[1].start, end)
    for mode in modes:
        if best[1].start >= limit:
            break
        span = bookings.latest(place, mode, max(ready, best[1].start), end)
        if span and span.start > best[1].start:
            best = mode, span
    return best


def _bring_forward(bookings: Bookings, place: int, successors: list[int], may_switch: bool) -> None:
    shop = bookings.instance
    own, span = best = bookings.remove(place)
    options = shop.options(place) if bookings.needs_filling(own, span) is None else []
    for machine, duration, _ in options:
        if machine != own.machine and not may_switch:
            continue
        ready, end = (
            bookings.ready(place, machine),
            _end_by(bookings, place, successors, machine, span.end),
        )
        # Nobody can end it sooner than the machine alone allows. A load has its operator already.
        alone = bookings.earliest(place, Mode(machine, duration), ready, limit=end)
        ready, least = (ready, 0) if shop.machine(machine).capacity else (alone.start, alone.end)
        for mode in shop.modes(place, machine):
            if best[1].end <= least or end < least:
                break
            if mode.duration == duration:
                found = bookings.earliest(place, mode, ready, limit=min(end, best[1].end))
                if found.end < best[1].end and found.end <= end:
                    best = mode, found
    bookings.enter(place, *best)


def _end_by(
    bookings: Bookings, place: int, successors: list[int], machine: Name, end: Time
) -> Time:
    """On that machine, so as to delay none of its successors."""
    for mode, span in map(bookings.placed.__getitem__, successors):
        end = min(end, span.start - lag(bookings.instance, place, machine, mode.machine))
    return end
