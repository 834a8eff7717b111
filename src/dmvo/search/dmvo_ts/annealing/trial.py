"""Tries the move in `state.stages`, and takes it back if it is too bad."""

from typing import Any

from dmvo.problem.arrays.shop import (
    INDEX,
    NEVER,
    OPERATOR,
    SIGNED,
    TOOL,
    Array,
    Resources,
    Rules,
    Shop,
)
from dmvo.search.core.jit import inlined
from dmvo.search.core.objective_values import COLUMNS, ENERGY, MAX_WORKLOAD, SETUP_TIME, WORKLOAD
from dmvo.search.dmvo_ts.annealing.goal import Goal, score_of
from dmvo.search.dmvo_ts.annealing.network import Network, put, rehold, relink, reorder
from dmvo.search.dmvo_ts.annealing.state import FOLLOW, State
from dmvo.search.dmvo_ts.annealing.times import (
    count_loads,
    measure_links,
    measure_times,
    retime_within,
)

_ENDLESS = 1e300
# With downtime or loads an estimate can be wrong, so some moves are worked out in full.
_IN_FULL_EVERY = 64


@inlined
def tried(
    net: Network,
    shop: Shop,
    rules: Rules,
    resources: Resources | None,
    goal: Goal,
    state: State,
    stages: int,
    limit: float,
) -> bool:
    """Make the move if its score is within the limit."""
    count, stopped = len(net.order), 0
    idle = state.values[ENERGY] - net.sums[0].energy
    made, low, high, acyclic = _make(net, shop, rules, resources, state, stages)
    if acyclic:
        measure_links(net)
        net.values[ENERGY] = net.sums[0].energy + idle
        first, settled = _touched_ranks(net, resources, state, stages)
        slack = limit - score_of(goal, net.values)
        if resources is not None:
            slack += _possible_savings(net, rules, resources, state, stages)
        slack, longest = _room(state, slack)
        stopped = retime_within(net, rules, resources, first, settled, slack, longest)
        if stopped == count:
            net.values[ENERGY] = net.sums[0].energy + measure_times(net, shop, rules, resources)
            if score_of(goal, net.values) <= limit:
                for rank in range(low, high):
                    net.kept_order[INDEX(rank)] = net.order[INDEX(rank)]
                return True
        for rank in range(first, min(stopped + 1, count)):
            operation = net.order[INDEX(rank)]
            node = net.nodes[operation]
            node.end, node.window = node.kept_end, node.kept_window
            if resources is not None:
                net.runs[operation] = net.kept_runs[operation]
    _take_back(net, shop, rules, resources, state, made, low, high)
    if resources is not None:  # noqa: SIM102, as Numba drops only a test that stands alone
        if stopped == count:
            count_loads(net, rules)
    return False


@inlined
def _make(
    net: Network, shop: Shop, rules: Rules, resources: Resources | None, state: State, stages: int
) -> tuple[int, int, int, bool]:
    """The stages made, the ranks between which the order has changed, and whether it is valid."""
    nodes, count = net.nodes, len(net.order)
    low, high, made, acyclic = count, 0, 0, True
    while made < stages and acyclic:
        stage = state.stages[made]
        node, pred = nodes[stage.operation], stage.pred
        stage.old_option, stage.old_pred, stage.old_succ = node.option, node.pred, node.succ
        rank, behind, before = SIGNED(node.rank), -1, count
        if pred != FOLLOW:
            behind, before = _narrowed(net, nodes, stage.operation, pred, behind, before)
        if resources is not None:
            behind, before = _make_holds(net, state, made, behind, before)
            acyclic = behind < before
        target = behind if behind > rank else min(before, rank)
        if resources is not None:  # noqa: SIM102
            if pred == FOLLOW:
                pred = _followed(net, nodes, stage.operation, target)
        relink(net, shop, rules, stage.operation, stage.option, pred)
        made += 1
        if acyclic and target != rank:
            low, high = min(low, rank, target), max(high, rank + 1, target + 1)
            acyclic = reorder(net, rules, resources, rank, target)
    return made, low, high, acyclic


@inlined
def _narrowed(
    net: Network, ring: Array, operation: int, pred: int, behind: int, before: int
) -> tuple[int, int]:
    """The ranks that it must lie between, once it is also to go behind `pred` in this ring."""
    succ = ring[pred].succ if ring[pred].succ != operation else ring[operation].succ
    if pred < len(net.order):
        behind = max(behind, SIGNED(net.nodes[pred].rank))
    if succ < len(net.order):
        before = min(before, SIGNED(net.nodes[succ].rank))
    return behind, before


@inlined
def _make_holds(
    net: Network, state: State, place: int, behind: int, before: int
) -> tuple[int, int]:
    operation = state.stages[place].operation
    for kind in (OPERATOR, TOOL):
        stage, ring = state.hold_stages[place, kind], net.holds[kind]
        stage.old_pred, stage.old_succ = ring[operation].pred, ring[operation].succ
        if stage.pred != FOLLOW:
            behind, before = _narrowed(net, ring, operation, stage.pred, behind, before)
    rank = SIGNED(net.nodes[operation].rank)
    target = behind if behind > rank else min(before, rank)
    for kind in (OPERATOR, TOOL):
        pred, ring = state.hold_stages[place, kind].pred, net.holds[kind]
        rehold(ring, operation, _followed(net, ring, operation, target) if pred == FOLLOW else pred)
    return behind, before


@inlined
def _followed(net: Network, ring: Array, operation: int, target: int) -> int:
    """The node to go behind in its own ring, on its way to the rank `target`."""
    nodes, count, node = net.nodes, len(net.order), net.nodes[operation]
    pred, succ = ring[operation].pred, ring[operation].succ
    while succ < count and nodes[succ].rank <= target and succ != node.after:
        pred, succ = succ, ring[succ].succ
    while (
        target < node.rank and pred < count and nodes[pred].rank >= target and pred != node.before
    ):
        pred = ring[pred].pred
    return pred


@inlined
def _take_back(
    net: Network,
    shop: Shop,
    rules: Rules,
    resources: Resources | None,
    state: State,
    made: int,
    low: int,
    high: int,
) -> None:
    for rank in range(low, high):
        put(net, net.kept_order[INDEX(rank)], rank)
    for place in range(made - 1, -1, -1):
        stage = state.stages[place]
        relink(net, shop, rules, stage.operation, stage.old_option, stage.old_pred)
        if resources is not None:
            for kind in (OPERATOR, TOOL):
                rehold(net.holds[kind], stage.operation, state.hold_stages[place, kind].old_pred)
    for column in range(COLUMNS):
        net.values[column] = state.values[column]


@inlined
def _possible_savings(
    net: Network, rules: Rules, resources: Any, state: State, stages: int
) -> float:
    """What the score would gain if the moved operations joined loads, which only times show."""
    savings, slopes = 0.0, state.slopes
    for place in range(stages if len(net.ovens) else 0):
        stage = state.stages[place]
        node = net.nodes[stage.operation]
        if resources.needs[node.option].kind:
            savings += (slopes[WORKLOAD] + slopes[MAX_WORKLOAD]) * node.duration
            savings += slopes[ENERGY] * abs(rules.choices[node.option].energy)
            savings += slopes[SETUP_TIME] * node.setup
    return savings


@inlined
def _room(state: State, slack: float) -> tuple[float, int]:
    """What the new times may cost, and how long a path may get."""
    status = state.status[0]
    if status.moves % _IN_FULL_EVERY == 0:
        return _ENDLESS, NEVER
    if status.peak_slope == 0:
        return slack, NEVER
    return slack, status.peak + SIGNED(max(min(slack / status.peak_slope, 1e18), -1e18))


@inlined
def _touched_ranks(
    net: Network, resources: Resources | None, state: State, stages: int
) -> tuple[int, int]:
    """The first rank whose time may change, and the first past all whose links have."""
    nodes, count = net.nodes, len(net.order)
    first, last = count, 0
    for place in range(stages):
        stage = state.stages[place]
        node = nodes[stage.operation]
        for other in (stage.operation, stage.old_succ, node.succ):
            first, last = _widened(net, other, first, last)
        last = _widened(net, stage.old_pred, first, last)[1]
        if node.after < count and nodes[node.after].cause == stage.operation:
            last = max(last, SIGNED(nodes[node.after].rank))
        if resources is not None:
            for kind in (OPERATOR, TOOL):
                old, hold = state.hold_stages[place, kind], net.holds[kind, stage.operation]
                first, last = _widened(net, old.old_succ, first, last)
                first, last = _widened(net, hold.succ, first, last)
                last = _widened(net, old.old_pred, first, last)[1]
    return first, last + 1


@inlined
def _widened(net: Network, node: int, first: int, last: int) -> tuple[int, int]:
    if node >= len(net.order):
        return first, last
    rank = SIGNED(net.nodes[node].rank)
    return min(first, rank), max(last, rank)
