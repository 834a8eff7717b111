"""A schedule under the wider shop's rules, as a graph whose changes can be taken back."""

from typing import NamedTuple

import numpy as np

from dmvo.problem.arrays.shop import INDEX, NEVER, SIGNED, Array, Rules, Shop, record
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
    joins=np.bool_,  # it has more predecessors than `before`
    forks=np.bool_,
    marked=np.bool_,
)
# What the links add up to.
SUMS = record(setups=SIGNED, energy=np.float64)


class Network(NamedTuple):
    """Nodes are the operations, then an anchor per lane, then one that means "none".

    A lane's operations form a ring through its anchor, which ends at time 0.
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


def new_network(shop: Shop, rules: Rules) -> Network:
    count = len(shop.chain)
    nodes = np.zeros(count + len(rules.lanes) + 1, NODE)
    nodes["before"] = nodes["after"] = len(nodes) - 1
    for first, others, one, more in (
        (rules.first_before, rules.before, "before", "joins"),
        (rules.first_after, rules.after, "after", "forks"),
    ):
        linked = np.flatnonzero(np.diff(first))
        nodes[one][linked] = others[first[linked]]
        nodes[more][:count] = np.diff(first) > 1
    nodes["release"][:count], nodes["pause"][:count] = rules.steps["release"], rules.steps["pause"]
    nodes["window"][count:-1] = rules.lanes["first_window"]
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
    )


def lay_out(net: Network, shop: Shop, rules: Rules, options: Array, order: Array) -> None:
    """Make a new network's links hold a solution. Its setups, lags and times are still to come."""
    nodes, count, choices = net.nodes, len(order), rules.choices[options]
    for name, values in ("option", options), ("duration", shop.duration[options]):
        nodes[name][:count] = values
    nodes["lane"][:count], nodes["family"][:count] = choices["lane"], choices["family"]
    nodes["lane"][count:-1] = np.arange(len(rules.lanes))
    net.order[:] = net.kept_order[:] = order
    nodes["rank"][order] = np.arange(count)
    members = np.concatenate((np.arange(count, len(nodes) - 1), order))
    rings = members[np.argsort(nodes["lane"][members], kind="stable")]
    following = np.roll(rings, -1)
    following = np.where(following >= count, count + nodes["lane"][rings], following)
    nodes["succ"][rings], nodes["pred"][following] = following, rings
    np.add.at(net.loads, shop.machine[options], shop.duration[options])
    net.sums["energy"] = choices["energy"].sum()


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
    """Of the arcs that lead to it."""
    node, first = net.nodes[operation], rules.first_before[operation]
    for arc in range(first, rules.first_before[operation + 1]):
        origin = shop.machine[net.nodes[rules.before[arc]].option]
        net.lags[arc] = lag(shop, rules, rules.before[arc], origin, shop.machine[node.option])
        node.lag = net.lags[first]


@inlined
def reorder(net: Network, rules: Rules, source: int, target: int) -> bool:
    """Carry the operation at rank `source` past `target`, with all that must go with it.

    False if that includes the one at `target`: the links then form a cycle.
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
            tied, more = nodes[node.before].marked | nodes[node.pred].marked, node.joins
        else:
            tied, more = nodes[node.after].marked | nodes[node.succ].marked, node.forks
        if more:
            for arc in range(first[operation], first[operation + 1]):
                tied |= nodes[others[arc]].marked
        if tied or rank == source:
            node.marked = True
            net.spare[carried] = operation
            carried += 1
        else:
            put(net, operation, free)
            free += step
    for index in range(carried):
        nodes[net.spare[index]].marked = False
        put(net, net.spare[index], free + index * step)
    return not tied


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
        while place > 0 and nodes[order[INDEX(place - 1)]].start > nodes[operation].start:
            order[INDEX(place)] = order[INDEX(place - 1)]
            place -= 1
        order[INDEX(place)] = operation
    for rank in range(len(order)):
        net.kept_order[rank] = order[rank]
        nodes[order[rank]].rank = rank
