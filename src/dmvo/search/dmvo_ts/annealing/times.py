"""Times after a move, worked out only as far as it takes to see that the move is too bad.

Every job's cost flows back along the operations that hold the job up. An operation that is
delayed by more than what held it up adds its flow times the difference. Past the moved
operations no such term is negative, so their running sum bounds the move's cost from below.
Downtime can absorb a delay, and then makes the bound an estimate.
"""

from dmvo.problem.arrays.shop import INDEX, NEVER, SIGNED, Array, Rules, Shop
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
    tally_jobs,
    tally_loads,
)
from dmvo.search.core.timing import placed
from dmvo.search.dmvo_ts.annealing.goal import Goal, fill_slopes
from dmvo.search.dmvo_ts.annealing.network import Network
from dmvo.search.dmvo_ts.annealing.state import State


@inlined
def retime(net: Network, rules: Rules, operation: int) -> None:
    nodes = net.nodes
    node = nodes[operation]
    ready = max(node.release, nodes[node.before].end + node.lag)
    if node.joins:
        for arc in range(rules.first_before[operation], rules.first_before[operation + 1]):
            ready = max(ready, nodes[rules.before[arc]].end + net.lags[arc])
    pred = nodes[node.pred]
    free = max(pred.end, node.since)
    if len(rules.windows) == 1:
        node.end = max(ready, free + node.setup) + node.duration
    else:
        _, node.end, node.window = placed(
            rules.windows, pred.window, free, node.setup, ready, node.duration, node.pause
        )


@inlined
def retime_within(
    net: Network, rules: Rules, first: int, settled: int, slack: float, longest: int
) -> int:
    """Retime from rank `first` on, and return the rank at which it stopped.

    From rank `settled`, it gives up on a cost above `slack` or on a path above `longest`.
    """
    nodes, order, cost = net.nodes, net.order, 0.0
    for rank in range(first, settled):
        retime(net, rules, order[INDEX(rank)])
    for rank in range(first, settled):
        cost += _added_cost(nodes, order[INDEX(rank)])
    for rank in range(settled, len(order)):
        operation = order[INDEX(rank)]
        retime(net, rules, operation)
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
def tally_links(net: Network) -> None:
    """The measures that need no times. Energy is then short of the idle machines'."""
    tally_loads(net.loads, net.values)
    net.values[SETUP_TIME] = net.sums[0].setups


@inlined
def tally_times(net: Network, shop: Shop, rules: Rules) -> float:
    """Returns the energy of the idle machines."""
    for job in range(len(net.completions)):
        net.completions[job] = 0
    for operation in net.lasts:
        job = rules.steps[operation].job
        net.completions[job] = max(net.completions[job], net.nodes[operation].end)
    tally_jobs(rules.jobs, net.completions, net.values)
    overrun = 0
    for operation in net.fixed:
        overrun += max(_start(net, rules, operation) - rules.steps[operation].fixed, 0)
    net.values[OVERRUN] = overrun
    return idle_energy(rules, shop.machine_count, SIGNED(net.values[MAKESPAN]))


@inlined
def _start(net: Network, rules: Rules, operation: int) -> int:
    """From its end, back through its pauses."""
    node = net.nodes[operation]
    start, window = node.end - node.duration, SIGNED(node.window)
    # The window before a lane's first one is the endless last of another.
    while window > 0 and start < rules.windows[INDEX(window - 1)].end < NEVER:
        window -= 1
        start -= rules.windows[INDEX(window)].end - rules.windows[INDEX(window)].start
    return start


@inlined
def keep(net: Network, rules: Rules, goal: Goal, state: State) -> None:
    """Make the trial the current solution, and find what holds up what in it."""
    nodes, status, inflow, inrest = net.nodes, state.status[0], state.inflow, state.inrest
    fill_slopes(goal, net.values, state.slopes)
    _seed(net, rules, state)
    critical = 0
    for rank in range(len(net.order) - 1, -1, -1):
        operation = net.order[INDEX(rank)]
        node = nodes[operation]
        node.kept_end, node.kept_window = node.end, node.window
        node.start = _start(net, rules, operation)
        flow, rest = inflow[operation], inrest[operation]
        node.flow, node.rest, inflow[operation], inrest[operation] = flow, rest, 0.0, -NEVER
        rest += node.end - node.start
        cause, ready = node.before, nodes[node.before].end + node.lag
        inrest[cause] = max(inrest[cause], rest + node.lag)
        if node.joins:
            for arc in range(rules.first_before[operation], rules.first_before[operation + 1]):
                other, lag = rules.before[arc], net.lags[arc]
                inrest[other] = max(inrest[other], rest + lag)
                if nodes[other].end + lag > ready:
                    cause, ready = other, nodes[other].end + lag
        inrest[node.pred] = max(inrest[node.pred], rest + node.setup)
        free = nodes[node.pred].end + node.setup
        cause = node.pred if free > ready else cause
        cause = INDEX(len(nodes) - 1) if node.release > max(free, ready) else cause
        node.cause = cause
        inflow[cause] += flow
        state.critical[INDEX(critical)] = operation
        critical += (flow > 0) & (node.release >= rules.now)
    status.critical = critical


@inlined
def _seed(net: Network, rules: Rules, state: State) -> None:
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
            flow = job.weight * slopes[FLOW_TIME]
            if end > job.due:
                flow += job.weight * slopes[TARDINESS]
                flow += job.weight * slopes[LATE_JOBS] / (end - job.due)
                if end - job.due == values[MAX_TARDINESS]:
                    flow, by_due = flow + by_due, 0.0
            if end == values[MAKESPAN]:
                flow, by_end = flow + by_end, 0.0
            state.inflow[operation] = flow
    for operation in net.fixed:
        if _start(net, rules, operation) > rules.steps[operation].fixed:
            state.inflow[operation] += slopes[OVERRUN]
