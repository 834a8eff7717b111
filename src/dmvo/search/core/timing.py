"""When an operation can run, in compiled code. The twin of problem/timing.py.

Callers hand over a lane's next window of downtime, or any earlier one, and get the next back.
"""

from dmvo.problem.arrays.shop import HASH_FACTOR, INDEX, SIGNED, Array, Rules, Shop
from dmvo.search.core.jit import inlined, internal


@inlined
def setup_time(rules: Rules, lane: int, before: int, after: int) -> int:
    """Between two families."""
    key = (SIGNED(lane) * rules.families + SIGNED(before)) * rules.families + SIGNED(after)
    return _look_up(rules.setups, key)


@inlined
def lag(shop: Shop, rules: Rules, operation: int, machine: int, next_machine: int) -> int:
    """The time from the end of an operation until a successor may start."""
    key = SIGNED(machine) * shop.machine_count + SIGNED(next_machine)
    return rules.steps[operation].wait + _look_up(rules.transport, key)


@inlined
def setup_from(rules: Rules, operation: int, option: int, setup: int) -> int:
    """When the setup may begin at the earliest: a new one cannot lie in the past."""
    if setup == 0 or rules.now == 0 or rules.steps[operation].release < rules.now:
        return 0
    choice = rules.choices[option]
    lane = rules.lanes[choice.lane]
    return lane.prepared_since if lane.prepared == choice.family else rules.now


@inlined
def placed(
    windows: Array, window: int, free: int, setup: int, ready: int, duration: int, pause: bool
) -> tuple[int, int, int]:
    """The start, the end and the next window, on a lane that is free before `window` ends."""
    start = max(free + setup, ready)
    if start + duration <= windows[INDEX(window)].start:
        return start, start + duration, SIGNED(window)
    return _around_downtime(windows, SIGNED(window), free, setup, ready, duration, pause)


@inlined
def attended(
    windows: Array, window: int, absence: int, start: int, part: int, duration: int, pause: bool
) -> tuple[int, int, int, int, int]:
    """The same from `start` on, with an operator for the first `part` of it, if that is not 0.

    The start, when the operator is free, the end, and the next window and absence.
    """
    if (start + duration <= windows[INDEX(window)].start) & (
        start + part <= windows[INDEX(absence)].start
    ):
        return start, start + part, start + duration, SIGNED(window), SIGNED(absence)
    return _around_absences(windows, SIGNED(window), SIGNED(absence), start, part, duration, pause)


@inlined
def worked(windows: Array, window: int, time: int, work: int) -> tuple[int, int]:
    """When the lane has been up for `work` since `time`, and its next window then."""
    while windows[INDEX(window)].end <= time:
        window += 1
    while work > 0 and time + work > windows[INDEX(window)].start:
        work -= max(0, windows[INDEX(window)].start - time)
        time = windows[INDEX(window)].end
        window += 1
    return time + work, window


@inlined
def window_at(rules: Rules, lane: int, time: int) -> int:
    """The lane's first window that is not over by then."""
    low, high = SIGNED(rules.lanes[lane].first_window), SIGNED(rules.lanes[lane].last_window)
    while low < high:
        middle = (low + high) // 2
        if rules.windows[INDEX(middle)].end <= time:
            low = middle + 1
        else:
            high = middle
    return low


@inlined
def uptime_before(rules: Rules, lane: int, time: int) -> int:
    window = rules.windows[INDEX(window_at(rules, lane, time))]
    return min(time, window.start) - window.lost


@internal
def _around_downtime(
    windows: Array, window: int, free: int, setup: int, ready: int, duration: int, pause: bool
) -> tuple[int, int, int]:
    start, window = worked(windows, window, free, setup)
    start, window = _first_start(windows, window, max(start, ready), 1 if pause else duration)
    end, window = worked(windows, window, start, duration)
    return start, end, window


@internal
def _around_absences(
    windows: Array, window: int, absence: int, start: int, part: int, duration: int, pause: bool
) -> tuple[int, int, int, int, int]:
    time, left = start, part
    while True:
        tried = time
        time, window = _first_start(windows, window, time, 1 if pause else duration)
        time, absence = _first_start(windows, absence, time, 1 if pause else part)
        if time == tried:
            start = time if left == part else start
            until = min(time + left, windows[INDEX(window)].start, windows[INDEX(absence)].start)
            time, left = until, left - (until - time)
            if left == 0:
                end, window = worked(windows, window, time, duration - part)
                return start, time, end, window, absence


@inlined
def _first_start(windows: Array, window: int, time: int, unbroken: int) -> tuple[int, int]:
    while time + unbroken > windows[INDEX(window)].start:
        time = max(time, windows[INDEX(window)].end)
        window += 1
    return time, window


@inlined
def _look_up(table: Array, key: int) -> int:
    place = key * HASH_FACTOR >> 32
    while True:
        entry = table[INDEX(place & (len(table) - 1))]
        if entry.key == key or entry.key < 0:
            return entry.time
        place += 1
