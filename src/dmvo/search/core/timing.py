"""When an operation can run under the wider shop's rules. The twin of problem/timing.py."""

from dmvo.problem.arrays.shop import HASH_FACTOR, INDEX, SIGNED, Array, Rules, Shop
from dmvo.search.core.jit import inlined, internal


@inlined
def setup_time(rules: Rules, lane: int, before: int, after: int) -> int:
    """Between two families."""
    key = (SIGNED(lane) * rules.families + SIGNED(before)) * rules.families + SIGNED(after)
    return _look_up(rules.setups, key)


@inlined
def lag(shop: Shop, rules: Rules, operation: int, machine: int, next_machine: int) -> int:
    """From the end of an operation until a successor may start."""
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
def uptime_before(rules: Rules, lane: int, time: int) -> int:
    window = rules.lanes[lane].first_window
    while rules.windows[window].end <= time:
        window = INDEX(window + 1)
    return min(time, rules.windows[window].start) - rules.windows[window].lost


@internal
def _around_downtime(
    windows: Array, window: int, free: int, setup: int, ready: int, duration: int, pause: bool
) -> tuple[int, int, int]:
    start, window = worked(windows, window, free, setup)
    start = max(start, ready)
    while start + (1 if pause else duration) > windows[INDEX(window)].start:
        start = max(start, windows[INDEX(window)].end)
        window += 1
    end, window = worked(windows, window, start, duration)
    return start, end, window


@inlined
def _look_up(table: Array, key: int) -> int:
    place = key * HASH_FACTOR >> 32
    while True:
        entry = table[INDEX(place & (len(table) - 1))]
        if entry.key == key or entry.key < 0:
            return entry.time
        place += 1
