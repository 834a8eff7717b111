"""Updates start times after a move, and stops as soon as the move proves too bad.

Every job's cost flows back along the operations that hold the job up. An operation that is
delayed by more than what held it up adds its flow times the difference. Past the moved
operations no such term is negative, so their running sum bounds the move's cost from below.
Downtime and loads can absorb a delay, and then make the bound an estimate.
"""

from typing import Any

from dmvo.problem.arrays.shop import (
    INDEX,
    NEVER,
    NOBODY,
    OPERATOR,
    SIGNED,
    TOOL,
    Array,
    Resources,
    Rules,
    Shop,
)
from dmvo.search.core.jit import inlined
from dmvo.search.core.objective_values import (
    ENERGY,
    FLOW_TIME,
    LATE_JOBS,
    MAKESPAN,
    MAX_TARDINESS,
    OVERRUN,
    SETUP_TIME,
    TARDINESS,
    idle_energy,
    measure_jobs,
    measure_loads,
)
from dmvo.search.core.timing import attended, placed, worked
from dmvo.search.dmvo_ts.annealing.goal import Goal, fill_slopes
from dmvo.search.dmvo_ts.annealing.network import Network
from dmvo.search.dmvo_ts.annealing.state import State


@inlined
def retime(net: Network, rules: Rules, resources: Resources | None, operation: int) -> None:
    nodes = net.nodes
    node = nodes[operation]
    ready = max(node.release, nodes[node.before].end + node.lag)
    if node.merges:
        for arc in range(rules.first_before[operation], rules.first_before[operation + 1]):
            ready = max(ready, nodes[rules.before[arc]].end + net.lags[arc])
    pred = nodes[node.pred]
    free = max(pred.end, node.since)
    if resources is not None:
        _retime_with_resources(net, rules, resources, operation, ready, free)
    elif len(rules.windows) == 1:
        node.end = max(ready, free + node.setup) + node.duration
    else:
        _, node.end, node.window = placed(
            rules.windows, pred.window, free, node.setup, ready, node.duration, node.pause
        )


@inlined
def _retime_with_resources(
    net: Network, rules: Rules, resources: Any, operation: int, ready: int, free: int
) -> None:
    nodes, node, run = net.nodes, net.nodes[operation], net.runs[operation]
    need, person = resources.needs[node.option], net.holds[OPERATOR, operation]
    pred, busy = nodes[node.pred], net.runs[person.pred]
    ready = max(ready, nodes[net.holds[TOOL, operation].pred].end)
    run.joins = need.kind != 0 and _joins(net, resources, operation, ready)
    if run.joins:
        load = net.runs[node.pred]
        run.start, run.filled, run.operator = load.start, load.filled + need.size, load.operator
        run.released, run.absence = busy.released, busy.absence
        node.end, node.window = pred.end, pred.window
        return
    run.filled, run.operator, window = need.size, person.lane, SIGNED(pred.window)
    if len(rules.windows) == 1:
        run.start = max(ready, free + node.setup, busy.released)
        run.released, node.end = run.start + need.attended, run.start + node.duration
        return
    if free + node.setup > rules.windows[INDEX(window)].start:
        free, window = worked(rules.windows, window, free, node.setup)
    else:
        free += node.setup
    start = max(ready, free, busy.released)
    run.start, run.released, node.end, node.window, run.absence = attended(
        rules.windows, window, busy.absence, start, need.attended, node.duration, node.pause
    )


@inlined
def _joins(net: Network, resources: Any, operation: int, ready: int) -> bool:
    """Whether the load before it is like it, has room, and does not start too soon."""
    node = net.nodes[operation]
    need, load = resources.needs[node.option], net.runs[node.pred]
    if node.pred >= len(net.order) or load.start < ready or load.filled + need.size > need.capacity:
        return False
    is_attended = load.operator == NOBODY
    for member in range(resources.first_member[need.crew], resources.first_member[need.crew + 1]):
        is_attended |= resources.members[member] == load.operator
    return is_attended and resources.needs[net.nodes[node.pred].option].kind == need.kind


@inlined
def retime_within(
    net: Network,
    rules: Rules,
    resources: Resources | None,
    first: int,
    settled: int,
    slack: float,
    longest: int,
) -> int:
    """Retime from rank `first` on, and return the rank at which it stopped.

    From rank `settled`, it gives up on a cost above `slack` or on a path above `longest`.
    """
    nodes, order, cost = net.nodes, net.order, 0.0
    for rank in range(first, settled):
        retime(net, rules, resources, order[INDEX(rank)])
    for rank in range(first, settled):
        cost += _added_cost(nodes, order[INDEX(rank)])
    for rank in range(settled, len(order)):
        operation = order[INDEX(rank)]
        retime(net, rules, resources, operation)
        cost += _added_cost(nodes, operation)
        if (cost > slack) | (nodes[operation].end + nodes[operation].rest > longest):
            return rank
    return len(order)


@inlined
def _added_cost(nodes: Array, operation: int) -> float:
    node = nodes[operation]
    cause = nodes[node.cause]
    return node.flow * (node.end - node.kept_end - cause.end + cause.kept_end)


@inlined
def measure_links(net: Network) -> None:
    """The measures that need no times. Energy is then short of the idle machines'."""
    measure_loads(net.loads, net.values)
    net.values[SETUP_TIME] = net.sums[0].setups - net.sums[0].saved_setups


@inlined
def count_loads(net: Network, rules: Rules) -> float:
    """A load counts once, at its highest power. Returns the energy that this saves."""
    saved, highest, net.sums[0].saved_setups = 0.0, 0.0, 0
    for lane in net.ovens:
        net.loads[lane], operation = 0, net.nodes[len(net.order) + lane].succ
        while operation < len(net.order):
            node = net.nodes[operation]
            energy = rules.choices[node.option].energy
            if net.runs[operation].joins:
                saved, highest = saved + min(energy, highest), max(energy, highest)
                net.sums[0].saved_setups += node.setup
            else:
                net.loads[lane] += node.duration
                highest = energy
            operation = node.succ
    return saved


@inlined
def measure_times(net: Network, shop: Shop, rules: Rules, resources: Resources | None) -> float:
    """Returns the energy of the idle machines, less what loads save."""
    saved = 0.0
    if resources is not None:
        saved = count_loads(net, rules)
        measure_links(net)
    for job in range(len(net.completions)):
        net.completions[job] = 0
    for operation in net.lasts:
        job = rules.steps[operation].job
        net.completions[job] = max(net.completions[job], net.nodes[operation].end)
    measure_jobs(rules.jobs, net.completions, net.values)
    overrun = 0
    for operation in net.fixed:
        overrun += max(_start(net, rules, resources, operation) - rules.steps[operation].fixed, 0)
    net.values[OVERRUN] = overrun
    return idle_energy(rules, shop.machine_count, SIGNED(net.values[MAKESPAN])) - saved


@inlined
def _start(net: Network, rules: Rules, resources: Resources | None, operation: int) -> int:
    """From its end, back through its pauses."""
    if resources is not None:
        return net.runs[operation].start
    node = net.nodes[operation]
    start, window = node.end - node.duration, SIGNED(node.window)
    # The window before a lane's first one is the endless last of another.
    while window > 0 and start < rules.windows[INDEX(window - 1)].end < NEVER:
        window -= 1
        start -= rules.windows[INDEX(window)].end - rules.windows[INDEX(window)].start
    return start


@inlined
def keep(net: Network, rules: Rules, resources: Resources | None, goal: Goal, state: State) -> None:
    """Make the trial the current solution, and find what holds up what in it."""
    nodes, status, inflow, inrest = net.nodes, state.status[0], state.inflow, state.inrest
    fill_slopes(goal, net.values, state.slopes)
    _seed(net, rules, resources, state)
    critical = 0
    for rank in range(len(net.order) - 1, -1, -1):
        operation = net.order[INDEX(rank)]
        node = nodes[operation]
        node.kept_end, node.kept_window = node.end, node.window
        node.start = _start(net, rules, resources, operation)
        flow, rest = inflow[operation], inrest[operation]
        node.flow, node.rest, inflow[operation], inrest[operation] = flow, rest, 0.0, -NEVER
        rest += node.end - node.start
        cause, ready = node.before, nodes[node.before].end + node.lag
        inrest[cause] = max(inrest[cause], rest + node.lag)
        if node.merges:
            for arc in range(rules.first_before[operation], rules.first_before[operation + 1]):
                other, lag = rules.before[arc], net.lags[arc]
                inrest[other] = max(inrest[other], rest + lag)
                if nodes[other].end + lag > ready:
                    cause, ready = other, nodes[other].end + lag
        free = nodes[node.pred].end + node.setup
        cause, ready = node.pred if free > ready else cause, max(free, ready)
        cause = INDEX(len(nodes) - 1) if node.release > ready else cause
        if resources is not None:
            cause = _keep_holds(net, state, operation, rest, cause, max(ready, node.release))
        else:
            inrest[node.pred] = max(inrest[node.pred], rest + node.setup)
        node.cause = cause
        inflow[cause] += flow
        state.critical[INDEX(critical)] = operation
        critical += (flow > 0) & (node.release >= rules.now)
    status.critical = critical


@inlined
def _keep_holds(
    net: Network, state: State, operation: int, rest: int, cause: int, ready: int
) -> int:
    """Hand `rest` back along its rings. Returns what holds it up, which so far is `cause`."""
    nodes, node, run, inrest = net.nodes, net.nodes[operation], net.runs[operation], state.inrest
    person, tool = net.holds[OPERATOR, operation], net.holds[TOOL, operation]
    net.kept_runs[operation] = run
    person.start, person.end = run.start, run.start if run.joins else run.released
    tool.start, tool.end = run.start, node.end
    inrest[tool.pred] = max(inrest[tool.pred], rest)
    if run.joins:
        inrest[node.pred] = max(inrest[node.pred], node.rest)
        return node.pred
    inrest[node.pred] = max(inrest[node.pred], rest + node.setup)
    busy = net.runs[person.pred]
    if not busy.joins:
        inrest[person.pred] = max(
            inrest[person.pred], rest + busy.released - nodes[person.pred].end
        )
    if nodes[tool.pred].end > ready:
        cause, ready = tool.pred, nodes[tool.pred].end
    return person.pred if busy.released > ready else cause


@inlined
def _seed(net: Network, rules: Rules, resources: Resources | None, state: State) -> None:
    """Give the last operations of jobs, and the fixed ones, what their own delay costs."""
    slopes, status, values = state.slopes, state.status[0], net.values
    by_end = slopes[MAKESPAN] + slopes[ENERGY] * status.idle_power
    by_due = slopes[MAX_TARDINESS]
    by_job = slopes[TARDINESS] + slopes[LATE_JOBS] + slopes[FLOW_TIME]
    only_peak = by_job + slopes[OVERRUN] + by_end * by_due == 0
    status.peak_slope = by_end + by_due if only_peak else 0.0
    status.peak = values[MAX_TARDINESS if by_due > 0 else MAKESPAN]
    seeks_due = by_due > 0
    # From another job each time, so that each of several longest paths gets its turn.
    count = len(net.lasts)
    place = status.accepted % count
    for _ in range(count):
        place = place + 1 if place + 1 < count else 0
        operation = net.lasts[INDEX(place)]
        job, end = rules.jobs[rules.steps[operation].job], net.nodes[operation].end
        state.inrest[operation] = -job.due if seeks_due else 0
        if end == net.completions[rules.steps[operation].job]:
            flow = job.flow_weight * slopes[FLOW_TIME]
            if end > job.due:
                flow += job.weight * slopes[TARDINESS]
                flow += job.weight * slopes[LATE_JOBS] / (end - job.due)
                if end - job.due == values[MAX_TARDINESS]:
                    flow, by_due = flow + by_due, 0.0
            if end == values[MAKESPAN]:
                flow, by_end = flow + by_end, 0.0
            state.inflow[operation] = flow
    for operation in net.fixed:
        if _start(net, rules, resources, operation) > rules.steps[operation].fixed:
            state.inflow[operation] += slopes[OVERRUN]
