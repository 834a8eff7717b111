"""A schedule under the wider shop's rules, as a graph whose changes can be taken back."""

from typing import NamedTuple

import numpy as np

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
    Solution,
    record,
)
from dmvo.search.core.jit import inlined
from dmvo.search.core.objective_values import COLUMNS
from dmvo.search.core.timing import lag, setup_from, setup_time

NODE = record(
    end=SIGNED,
    kept_end=SIGNED,  # before the move under trial
    duration=SIGNED,
    setup=SIGNED,
    release=SIGNED,
    lag=SIGNED,  # from `before`
    before=INDEX,  # its first predecessor in the job
    pred=INDEX,  # on its lane
    window=INDEX,  # the lane's next downtime
    kept_window=INDEX,
    start=SIGNED,
    since=SIGNED,  # its setup begins no earlier
    rest=SIGNED,  # the longest path from its end on
    flow=np.float64,  # what it costs to end a tick later
    cause=INDEX,  # the node that holds it up
    after=INDEX,
    succ=INDEX,
    rank=INDEX,  # its place in the topological order
    option=INDEX,
    lane=INDEX,
    family=INDEX,
    pause=np.bool_,
    merges=np.bool_,  # it has more predecessors than `before`
    forks=np.bool_,
    marked=np.bool_,
)
# An operation's place in the ring of its operator or its tool, and when it holds that.
HOLD = record(start=SIGNED, end=SIGNED, lane=INDEX, pred=INDEX, succ=INDEX)
# The times that only a shop with resources has.
RUN = record(
    start=SIGNED,
    released=SIGNED,  # when the operator of its ring is free again
    filled=SIGNED,  # the size of its load, up to and with it
    absence=INDEX,  # that operator's next
    operator=INDEX,  # who attends it: in a load, the first member's operator
    joins=np.bool_,  # the load of the node before it
)
# What the links add up to. Operations that join a load need no setup.
SUMS = record(setups=SIGNED, energy=np.float64, saved_setups=SIGNED)


class Edge(NamedTuple):
    """What the operations before a window of the shop leave behind."""

    free: Array  # by lane
    family: Array
    window: Array
    releases: Array  # by option, as transport depends on the machine


class Network(NamedTuple):
    """Nodes are the operations, then an anchor per lane, then one that means "none".

    A lane's operations form a ring through its anchor, which ends at time 0. The rings of
    operators and tools run through `holds`. An operation that joins a load needs no operator of
    its own, but keeps its place in a ring for when the load breaks up.
    """

    nodes: Array
    order: Array
    kept_order: Array
    spare: Array
    lags: Array  # by arc of `Rules.before`
    loads: Array  # by machine
    sums: Array
    lasts: Array  # the operations that may end a job
    fixed: Array
    completions: Array  # by job
    values: Array  # of the measures
    releases: Array  # empty, or those of an edge
    # The rest is empty in a shop without resources.
    holds: Array  # OPERATOR and TOOL, by node
    runs: Array  # by node
    kept_runs: Array
    ovens: Array  # their lanes


def new_network(shop: Shop, rules: Rules, edge: Edge | None = None) -> Network:
    count = len(shop.chain)
    nodes = np.zeros(count + len(rules.lanes) + 1, NODE)
    nodes["before"] = nodes["after"] = len(nodes) - 1
    for first, others, one, more in (
        (rules.first_before, rules.before, "before", "merges"),
        (rules.first_after, rules.after, "after", "forks"),
    ):
        linked = np.flatnonzero(np.diff(first))
        nodes[one][linked] = others[first[linked]]
        nodes[more][:count] = np.diff(first) > 1
    nodes["release"][:count], nodes["pause"][:count] = rules.steps["release"], rules.steps["pause"]
    nodes["window"][count:-1] = rules.lanes["first_window"]
    if edge:
        anchors = nodes[count:-1]
        anchors["end"] = anchors["kept_end"] = edge.free
        anchors["family"], anchors["window"] = edge.family, edge.window
    holds, runs = np.zeros((2, len(nodes) if rules.resources else 0), HOLD), np.zeros(0, RUN)
    ovens = np.zeros(0, INDEX)
    if rules.resources:
        runs = np.zeros(len(nodes), RUN)
        runs["absence"], runs["released"] = nodes["window"], nodes["end"]
        holds["end"] = nodes["end"]
        ovens = np.unique(rules.choices["lane"][rules.resources.needs["kind"] > 0])
    return Network(
        nodes,
        order=np.zeros(count, INDEX),
        kept_order=np.zeros(count, INDEX),
        spare=np.zeros(count, INDEX),
        lags=np.zeros(len(rules.before), np.int64),
        loads=np.zeros(shop.machine_count, np.int64),
        sums=np.zeros(1, SUMS),
        lasts=np.flatnonzero(rules.steps["last"]).astype(INDEX),
        fixed=np.flatnonzero(rules.steps["fixed"] < NEVER).astype(INDEX),
        completions=np.zeros(len(rules.jobs), np.int64),
        values=np.zeros(COLUMNS),
        releases=edge.releases if edge else np.zeros(0, np.int64),
        holds=holds,
        runs=runs,
        kept_runs=runs.copy(),
        ovens=ovens,
    )


def lay_out(net: Network, shop: Shop, rules: Rules, solution: Solution) -> None:
    """Make a new network's links hold a solution. Its setups, lags and times are still to come."""
    options, order = solution.options, solution.order
    nodes, count, choices = net.nodes, len(order), rules.choices[options]
    for name, values in ("option", options), ("duration", shop.duration[options]):
        nodes[name][:count] = values
    nodes["family"][:count] = choices["family"]
    if len(net.releases):
        nodes["release"][:count] = net.releases[options]
    net.order[:] = net.kept_order[:] = order
    nodes["rank"][order] = np.arange(count)
    _link_rings(nodes, choices["lane"], order)
    if rules.resources:
        assert solution.resources is not None
        for ring, lanes in zip(net.holds, solution.resources.T, strict=True):
            ring["pred"] = ring["succ"] = len(nodes) - 1
            _link_rings(ring, lanes, order[lanes[order] != NOBODY])
    np.add.at(net.loads, shop.machine[options], shop.duration[options])
    net.sums["energy"] = choices["energy"].sum()


def solution_in(net: Network) -> Solution:
    count = len(net.order)
    solution = Solution(net.nodes["option"][:count].copy(), net.order)
    if not len(net.runs):
        return solution
    held = net.runs["operator"][:count], net.holds["lane"][TOOL, :count]
    return solution._replace(resources=np.column_stack(held))


def _link_rings(ring: Array, lanes: Array, order: Array) -> None:
    count = len(lanes)
    ring["lane"][:count], ring["lane"][count:-1] = lanes, np.arange(len(ring) - 1 - count)
    members = np.concatenate((np.arange(count, len(ring) - 1), order))
    members = members[np.argsort(ring["lane"][members], kind="stable")]
    following = np.roll(members, -1)
    following = np.where(following >= count, count + ring["lane"][members], following)
    ring["succ"][members], ring["pred"][following] = following, members


@inlined
def rehold(ring: Array, operation: int, pred: int) -> None:
    """Hold an operator or a tool right after the node `pred`, or none if that is "none"."""
    hold, none = ring[operation], INDEX(len(ring) - 1)
    if hold.pred != none:
        ring[hold.pred].succ, ring[hold.succ].pred = hold.succ, hold.pred
    hold.pred, hold.succ, hold.lane = pred, ring[pred].succ, ring[pred].lane
    if pred != none:
        ring[pred].succ = ring[hold.succ].pred = operation


@inlined
def relink(net: Network, shop: Shop, rules: Rules, operation: int, option: int, pred: int) -> None:
    """Run `operation` by `option`, right behind the node `pred`."""
    nodes = net.nodes
    node, left = nodes[operation], nodes[operation].succ
    nodes[node.pred].succ, nodes[left].pred = left, node.pred
    node.pred, node.succ = pred, nodes[pred].succ
    nodes[pred].succ = nodes[node.succ].pred = operation
    if option != node.option:
        net.loads[shop.machine[node.option]] -= node.duration
        net.sums[0].energy += rules.choices[option].energy - rules.choices[node.option].energy
        node.option, node.duration = option, shop.duration[option]
        node.lane = rules.choices[option].lane
        if len(net.releases):
            node.release = net.releases[option]
        net.loads[shop.machine[option]] += node.duration
        if len(rules.transport) > 1:
            renew_lags(net, shop, rules, operation)
            for arc in range(rules.first_after[operation], rules.first_after[operation + 1]):
                renew_lags(net, shop, rules, rules.after[arc])
    if len(rules.setups) > 1:
        for changed in (left, INDEX(operation), node.succ):
            if changed < len(net.order):
                renew_setup(net, rules, changed)


@inlined
def renew_setup(net: Network, rules: Rules, operation: int) -> None:
    node = net.nodes[operation]
    setup = setup_time(rules, node.lane, net.nodes[node.pred].family, node.family)
    net.sums[0].setups += setup - node.setup
    node.setup, node.since = setup, setup_from(rules, operation, node.option, setup)


@inlined
def renew_lags(net: Network, shop: Shop, rules: Rules, operation: int) -> None:
    """Work out again the lags of the arcs that lead to the operation."""
    node, first = net.nodes[operation], rules.first_before[operation]
    for arc in range(first, rules.first_before[operation + 1]):
        origin = shop.machine[net.nodes[rules.before[arc]].option]
        net.lags[arc] = lag(shop, rules, rules.before[arc], origin, shop.machine[node.option])
        node.lag = net.lags[first]


@inlined
def reorder(
    net: Network, rules: Rules, resources: Resources | None, source: int, target: int
) -> bool:
    """Carry the operation at rank `source` past `target`, with all that must go with it.

    False if that includes one that it is to pass: the links then form a cycle.
    """
    nodes, step = net.nodes, 1 if target > source else -1
    first, others = (
        (rules.first_before, rules.before) if step > 0 else (rules.first_after, rules.after)
    )
    carried, free, tied = 0, source, False
    for rank in range(source, target + step, step):
        operation = net.order[INDEX(rank)]
        node = nodes[operation]
        if step > 0:
            tied, more = nodes[node.before].marked | nodes[node.pred].marked, node.merges
        else:
            tied, more = nodes[node.after].marked | nodes[node.succ].marked, node.forks
        if more:
            for arc in range(first[operation], first[operation + 1]):
                tied |= nodes[others[arc]].marked
        if resources is not None:
            tied |= _is_tied(net, operation, step)
        if tied or rank == source:
            node.marked = True
            net.spare[carried] = operation
            carried += 1
        else:
            put(net, operation, free)
            free += step
    if resources is not None:
        moved = net.spare[0]
        tied = _is_tied(net, moved, step)
        tied |= nodes[nodes[moved].pred if step > 0 else nodes[moved].succ].marked
    for index in range(carried):
        nodes[net.spare[index]].marked = False
        put(net, net.spare[index], free + index * step)
    return not tied


@inlined
def _is_tied(net: Network, operation: int, step: int) -> bool:
    """Whether it shares an operator or a tool with a neighbour that is being carried."""
    person, tool = net.holds[OPERATOR, operation], net.holds[TOOL, operation]
    if step > 0:
        return net.nodes[person.pred].marked | net.nodes[tool.pred].marked
    return net.nodes[person.succ].marked | net.nodes[tool.succ].marked


@inlined
def put(net: Network, operation: int, rank: int) -> None:
    net.order[INDEX(rank)] = operation
    net.nodes[operation].rank = rank


@inlined
def sort_by_start(net: Network) -> None:
    """Moves then disturb a short stretch of the order, and their effects show early in it."""
    nodes, order = net.nodes, net.order
    for rank in range(1, len(order)):
        operation, place = order[rank], rank
        # In a load, it may start before the one that its operator's ring has before it.
        pred = net.holds[OPERATOR, operation].pred if len(net.ovens) else operation
        while place > 0 and nodes[order[INDEX(place - 1)]].start > nodes[operation].start:
            if order[INDEX(place - 1)] == pred:
                break
            order[INDEX(place)] = order[INDEX(place - 1)]
            place -= 1
        order[INDEX(place)] = operation
    for rank in range(len(order)):
        net.kept_order[rank] = order[rank]
        nodes[order[rank]].rank = rank


@inlined
def ready_time(net: Network, operation: int) -> int:
    """When its release and its first predecessor let the operation start."""
    node = net.nodes[operation]
    return max(node.release, net.nodes[node.before].end + node.lag)


@inlined
def place_on(net: Network, rules: Rules, ring: Array, operation: int, lane: int, time: int) -> int:
    """The last node of a lane whose middle is not after `time`, other than the operation."""
    count = len(net.order)
    pred = INDEX(count + lane)
    for rank in range(
        SIGNED(net.nodes[operation].rank) - 1 if ring[pred].succ < count else -1, -1, -1
    ):
        if ring[net.order[INDEX(rank)]].lane == lane:
            pred = net.order[INDEX(rank)]
            break
    while pred < count and ring[pred].start + ring[pred].end > 2 * time:
        pred = ring[pred].pred
    while True:
        succ = ring[pred].succ if ring[pred].succ != operation else ring[operation].succ
        if succ >= count:
            return pred
        is_past = net.nodes[succ].release < rules.now
        if ring[succ].start + ring[succ].end > 2 * time and not is_past:
            return pred
        pred = succ
