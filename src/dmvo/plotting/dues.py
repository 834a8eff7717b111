"""The band below a Gantt chart's machines, which shows when jobs are due and how late they are."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from dmvo.plotting.text import deadline, lapse, told_apart, width_in_ems
from dmvo.problem.instance import Name
from dmvo.problem.outcome import Outcome

# The axis grows by this factor at most for due dates, which would otherwise squeeze the work.
_REACH = 1.15
# More names of jobs that are on time would hide the late ones.
_MOST_NAMED_ON_TIME, _MOST_NAMED_BEYOND = 80, 6
# Between a mark and its label, in ems.
_GAP = 0.8


class Due(NamedTuple):
    label: str
    # Of the job's bars, so that the band is also their key.
    colour: str
    # A due date beyond the axis lies at its edge, and its marker points outwards: <, v or >.
    time: float
    marker: str
    # The completion of a late job.
    until: float | None = None
    lane: int = 0
    # Where the label starts, or ends if it is `flipped` to the left of the marker.
    anchor: float = 0
    flipped: bool = False


@dataclass(frozen=True)
class Band:
    dues: list[Due]
    lanes: int
    # Labels do not collide while the time axis is this many ems long.
    ems: float
    # Such as "3 of 12 late".
    verdict: str


def span_with_dues(outcome: Outcome) -> float:
    makespan = float(outcome.schedule.makespan) or 1.0
    dues = (float(job.due) for job in outcome.instance.jobs if job.due is not None)
    reach, clock = makespan * _REACH, outcome.instance.clock
    if clock and clock.until is not None:
        # Beyond it, off-time would not be shaded.
        reach = min(reach, float(clock.until))
    # A wait after its last operation may make a job late beyond the makespan.
    ends = (float(past + (job.due or 0)) for job, past in outcome.late)
    return max([makespan, *ends, *(due for due in dues if due <= reach)])


def due_band(outcome: Outcome, colours: Mapping[Name, str], span: float, ems: float) -> Band | None:
    clock, em = outcome.instance.clock, span / ems
    dated = [(job.due, job.name, end) for job, end in outcome.completions if job.due is not None]
    if not dated:
        return None
    labels = dict(zip(colours, told_apart(colours), strict=True))
    dues: list[Due] = []
    beyond: list[Due] = []
    for due, name, end in sorted(dated, key=lambda one: one[0]):
        label, colour = labels[name], colours[name]
        if end > due:
            label, marker = f"{label} +{lapse(clock, end - due)}", "<" if due < 0 else "v"
            dues.append(Due(label, colour, max(0.0, float(due)), marker, float(end)))
        elif float(due) <= span:
            dues.append(Due(label, colour, float(due), "v"))
        else:
            beyond.append(Due(f"{label}, due {deadline(clock, due)}", colour, span, ">"))
    if len(beyond) > _MOST_NAMED_BEYOND:
        beyond = [Due(f"{len(beyond)} due later", "#ffffff", span, ">")]
    met = [due for due in dues if due.until is None]
    nameless = []
    if len(met) > _MOST_NAMED_ON_TIME:
        dues = [due for due in dues if due.until is not None]
        nameless = list({due.time: due._replace(label="") for due in met}.values())
    dues += beyond
    lanes = _pack(dues, span, em)
    dues += [due._replace(lane=lanes) for due in nameless]
    verdict = f"{len(outcome.late)} of {len(outcome.completions)} late"
    return Band(dues, lanes + bool(nameless), ems, verdict)


def _pack(dues: list[Due], span: float, em: float) -> int:
    """Puts each into the first lane that has room for it and its label, and counts the lanes."""
    extents = []
    for place, due in enumerate(dues):
        width, gap = width_in_ems(due.label) * em, _GAP * em
        left, right = due.time - gap, (due.until or due.time) + gap
        if right + width <= span:
            dues[place], right = due._replace(anchor=right), right + width
        elif left - width >= 0:
            dues[place], left = due._replace(anchor=left, flipped=True), left - width
        else:
            # Late from edge to edge, so the label lies on its line.
            dues[place] = due._replace(anchor=(left + right - width) / 2)
        extents.append((left, right, place))
    free: list[float] = []
    for left, right, place in sorted(extents):
        lane = next((lane for lane, since in enumerate(free) if since <= left), len(free))
        free[lane : lane + 1] = [right + em / 2]
        dues[place] = dues[place]._replace(lane=lane)
    return len(free)
