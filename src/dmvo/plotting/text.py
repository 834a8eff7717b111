"""The text of charts: users' names, axis labels, and times as numbers or dates."""

import math
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from datetime import date as Date
from datetime import datetime
from decimal import Decimal
from itertools import takewhile

from dmvo.problem.clock import SECONDS, Clock
from dmvo.problem.front import Front
from dmvo.problem.measures import MEASURES
from dmvo.problem.names import Name
from dmvo.problem.times import Time, tidy

_DAY = SECONDS["d"]
# Seconds between the ticks of a calendar axis. They count from a Monday's midnight.
STEPS = [
    *(step * unit for unit in (1, 60) for step in (1, 2, 5, 10, 15, 30)),
    *(hours * 3600 for hours in (1, 2, 3, 6, 12)),
    *(days * _DAY for days in (1, 2, 7, 14, 28, 56, 91, 182, 364)),
]
_MONDAY = datetime(2001, 1, 1)


def ticks(clock: Clock | None, low: float, high: float, most: int) -> list[float]:
    if clock is None:
        power = 10.0 ** math.floor(math.log10((high - low) / most))
        gap = next(n * power for n in (1, 2, 5, 10, 20) if n * power * most >= high - low)
        return [count * gap for count in range(math.ceil(low / gap), int(high / gap) + 1)]
    unit = SECONDS[clock.unit]
    least = (high - low) * unit / most
    step = next((s for s in STEPS if s >= least), math.ceil(least / STEPS[-1]) * STEPS[-1])
    zero = (clock.start.replace(tzinfo=None) - _MONDAY).total_seconds()
    first, last = math.ceil((zero + low * unit) / step), int((zero + high * unit) // step)
    return [(count * step - zero) / unit for count in range(first, last + 1)]


def tick_labels(clock: Clock | None, times: Sequence[float]) -> list[str]:
    if clock is None:
        return [f"{time:.12g}" for time in times]
    dates = [clock.date(Decimal(float(time))) for time in times]
    hour = "%H:%M:%S" if any(date.second for date in dates) else "%H:%M"
    if times and (times[-1] - times[0]) * SECONDS[clock.unit] > 300 * _DAY:
        return [f"{date.day} {date:%b %Y}" for date in dates]
    midnights = [f"{date:%H%M%S}" == "000000" for date in dates]
    return [
        _day(date) if midnight else format(date, hour)
        for date, midnight in zip(dates, midnights, strict=True)
    ]


def moment(clock: Clock | None, time: Time) -> str:
    if clock is None:
        return str(time)
    date = clock.date(time)
    return f"{_day(date)} {date:%Y %H:%M}" + (f":{date:%S}" if date.second else "")


def deadline(clock: Clock | None, time: Time) -> str:
    """Due at midnight is due on the day before, as the planner wrote it."""
    day = clock.due_day(time) if clock else None
    return _day(day) if day else moment(clock, time)


def lapse(clock: Clock | None, time: Time) -> str:
    """A length of time as text: with a clock in its two largest units, such as 2 d 5 h."""
    if clock is None:
        return str(tidy(time))
    left = round(time * SECONDS[clock.unit])
    parts: list[str] = []
    for unit, seconds in reversed(SECONDS.items()):
        count, left = divmod(left, seconds)
        if count or parts:
            parts.append(f"{count} {unit}" if count else "")
    return " ".join(parts[:2]).strip() or "0 s"


def _day(date: Date) -> str:
    return f"{date:%a} {date.day} {date:%b}"


_LONGEST_LABEL = 28


def told_apart(names: Iterable[Name]) -> list[str]:
    """Short labels, no two of them alike. A long name loses its middle, or what others share."""
    full, half = list(map(str, names)), _LONGEST_LABEL // 2
    labels = {
        name: name if len(name) <= _LONGEST_LABEL else f"{name[: half - 1]}…{name[-half:]}"
        for name in full
    }
    alike = defaultdict(list)
    for name, label in labels.items():
        alike[label].append(name)
    for group in (group for group in alike.values() if len(group) > 1):
        first = max(0, _shared(group) - 6)
        labels |= {name: f"{name[:6]}…{name[first : first + half + 6]}…" for name in group}
    counts = Counter(labels.values())
    return [labels[name] if counts[labels[name]] == 1 else name for name in full]


def endings(names: Iterable[Name]) -> list[str]:
    """Labels for narrow bars, without a long beginning that all share, as order numbers do."""
    full = list(map(str, names))
    shared = min(_shared(full), min(map(len, full), default=0) - 3)
    return told_apart(
        f"…{name[shared:]}" if shared > 4 and len(full) > 1 else name for name in full
    )


def _shared(names: list[str]) -> int:
    """The length of the beginning that they all have."""
    return len(list(takewhile(lambda letters: len(set(letters)) == 1, zip(*names, strict=False))))


def width_in_ems(text: str) -> float:
    """Close enough to tell whether a label fits, and far cheaper than measuring it."""
    return sum(1.0 if unicodedata.east_asian_width(c) in "WF" else 0.64 for c in text)


def axis_labels(front: Front) -> list[str]:
    clock = front.instance.clock if front.instance else None
    return [_label(name, clock) for name in front.objectives]


def _label(name: str, clock: Clock | None) -> str:
    measure = MEASURES[name]
    timed = "time" in measure.dimensions and "power" not in measure.dimensions
    return measure.label.capitalize() + (f" ({clock.unit})" if clock and timed else "")
