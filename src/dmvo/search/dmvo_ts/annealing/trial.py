"""Tries the move in `state.stages`, and takes it back if it is too bad."""

from dmvo.problem.arrays.shop import INDEX, NEVER, SIGNED, Rules, Shop
from dmvo.search.core.jit import inlined
from dmvo.search.core.objective_values import COLUMNS, ENERGY
from dmvo.search.dmvo_ts.annealing.goal import Goal, score_of
from dmvo.search.dmvo_ts.annealing.network import Network, put, relink, reorder
from dmvo.search.dmvo_ts.annealing.state import State
from dmvo.search.dmvo_ts.annealing.times import retime_within, tally_links, tally_times

_ENDLESS = 1e300
# With downtime an estimate can be wrong, so some moves are worked out in full.
_IN_FULL_EVERY = 64


@inlined
def tried(
    net: Network, shop: Shop, rules: Rules, goal: Goal, state: State, stages: int, limit: float
) -> bool:
    """Make the move if its score is within the limit."""
    count = len(net.order)
    idle = state.values[ENERGY] - net.sums[0].energy
    made, low, high, acyclic = _make(net, shop, rules, state, stages)
    if acyclic:
        tally_links(net)
        net.values[ENERGY] = net.sums[0].energy + idle
        first, settled = _touched_ranks(net, state, stages)
        slack, longest = _room(state, limit - score_of(goal, net.values))
        stopped = retime_within(net, rules, first, settled, slack, longest)
        if stopped == count:
            net.values[ENERGY] = net.sums[0].energy + tally_times(net, shop, rules)
            if score_of(goal, net.values) <= limit:
                for rank in range(low, high):
                    net.kept_order[INDEX(rank)] = net.order[INDEX(rank)]
                return True
        for rank in range(first, min(stopped + 1, count)):
            node = net.nodes[net.order[INDEX(rank)]]
            node.end, node.window = node.kept_end, node.kept_window
    _take_back(net, shop, rules, state, made, low, high)
    return False


@inlined
def _make(
    net: Network, shop: Shop, rules: Rules, state: State, stages: int
) -> tuple[int, int, int, bool]:
    """The stages made, the ranks between which the order has changed, and whether it is valid."""
    nodes, count = net.nodes, len(net.order)
    low, high, made, acyclic = count, 0, 0, True
    while made < stages and acyclic:
        stage = state.stages[made]
        node = nodes[stage.operation]
        stage.old_option, stage.old_pred, stage.old_succ = node.option, node.pred, node.succ
        relink(net, shop, rules, stage.operation, stage.option, stage.pred)
        made += 1
        rank = target = SIGNED(node.rank)
        if node.pred < count and nodes[node.pred].rank > rank:
            target = SIGNED(nodes[node.pred].rank)
        elif node.succ < count and nodes[node.succ].rank < rank:
            target = SIGNED(nodes[node.succ].rank)
        if target != rank:
            low, high = min(low, rank, target), max(high, rank + 1, target + 1)
            acyclic = reorder(net, rules, rank, target)
    return made, low, high, acyclic


@inlined
def _take_back(
    net: Network, shop: Shop, rules: Rules, state: State, made: int, low: int, high: int
) -> None:
    for rank in range(low, high):
        put(net, net.kept_order[INDEX(rank)], rank)
    for place in range(made - 1, -1, -1):
        stage = state.stages[place]
        relink(net, shop, rules, stage.operation, stage.old_option, stage.old_pred)
    for column in range(COLUMNS):
        net.values[column] = state.values[column]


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
def _touched_ranks(net: Network, state: State, stages: int) -> tuple[int, int]:
    """The first rank whose time may change, and the first past all whose links have."""
    nodes, count = net.nodes, len(net.order)
    first, last = count, 0
    for place in range(stages):
        stage = state.stages[place]
        node = nodes[stage.operation]
        for other in (stage.operation, stage.old_succ, node.succ):
            if other < count:
                first, last = (
                    min(first, SIGNED(nodes[other].rank)),
                    max(last, SIGNED(nodes[other].rank)),
                )
        if stage.old_pred < count:
            last = max(last, SIGNED(nodes[stage.old_pred].rank))
        if node.after < count and nodes[node.after].cause == stage.operation:
            last = max(last, SIGNED(nodes[node.after].rank))
    return first, last + 1
