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
_MOST_ROUNDS = 6
# With these in the objective, the search has chosen the machines for a reason.
_BY_MACHINE = {"workload", "max_workload", "energy"}


def just_in_time(
    instance: Instance, objective: Objective, kept: Commitments, schedule: Schedule, margin: Time
) -> Schedule:
    """A job may end `margin` before its due date. One that has begun, or is fixed to, stays."""
    deadlines = _deadlines(instance, schedule, margin)
    after = successors_of(instance.predecessors)
    begun = {
        job.name
        for place in kept.fixed
        for job in [instance.steps[place][0]]
        if all(instance.steps[other][0] is not job for other in instance.predecessors[place])
    }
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
    return bookings.schedule()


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
        for other in successors:
            mode, span = bookings.placed[other]
            end = min(end, span.start - lag(shop, place, machine, mode.machine))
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
        limit = alone.start if alone else best[1].start
    for mode in modes:
        if best[1].start >= limit:
            break
        span = bookings.latest(place, mode, max(ready, best[1].start), end)
        if span and span.start > best[1].start:
            best = mode, span
    return best
