"""Moves that choose operators and tools, and that form loads."""

from typing import Any

from dmvo.problem.arrays.shop import (
    INDEX,
    NEVER,
    NOBODY,
    OPERATOR,
    SIGNED,
    TOOL,
    Array,
    Rules,
    Shop,
)
from dmvo.search.core.jit import inlined, internal
from dmvo.search.core.rng import below
from dmvo.search.core.timing import window_at
from dmvo.search.dmvo_ts.annealing.network import Network, place_on, ready_time
from dmvo.search.dmvo_ts.annealing.state import FOLLOW, MOST_STAGES, State, add_stage, percent

# How often, in percent.
_TOOL = 30  # where it could change its operator too
_EJECT = 50  # the one that has the new operator then takes another
_WHOLE_LOAD = 40

_MOST_CANDIDATES = 5
_FURTHEST_LOAD = 24


@inlined
def reassign_holders(
    net: Network, shop: Shop, rules: Rules, resources: Any, state: State, operation: int
) -> int:
    """Give the operation another operator or tool, if there is one, on the same machine."""
    node, count = net.nodes[operation], len(net.order)
    add_stage(state, 0, operation, node.option, FOLLOW)
    need = resources.needs[node.option]
    has_others = _has_other_operators(resources, node.option)
    if _size(resources, need.tools) > 1 and (not has_others or percent(state.rng, _TOOL)):
        tool = _member(resources, state.rng, need.tools, net.holds[TOOL, operation].lane)
        start = _wished_start(net, state, operation)
        middle = start + node.duration // 2
        state.hold_stages[0, TOOL].pred = place_on(
            net, rules, net.holds[TOOL], operation, tool, middle
        )
        return 1
    if not has_others:
        return 0
    stages = 1
    while True:
        rival = staff(net, shop, rules, resources, state, stages - 1, True)
        if stages == 2 or rival >= count or net.nodes[rival].release < rules.now:
            return stages
        option = net.nodes[rival].option
        if not (_has_other_operators(resources, option) and percent(state.rng, _EJECT)):
            return stages
        stages = add_stage(state, 1, rival, option, FOLLOW)


@internal
def staff(
    net: Network, shop: Shop, rules: Rules, resources: Any, state: State, place: int, anew: bool
) -> int:
    """Give a stage the best of a few operators for its machine and time, and a tool.

    With `anew` it is not its present operator. Returns the node that needs them most then.
    """
    stage, rng, ring, count = state.stages[place], state.rng, net.holds[OPERATOR], len(net.order)
    operation, none = stage.operation, INDEX(len(net.nodes) - 1)
    # An earlier stage takes this one out of its rings.
    gone = state.stages[0].operation
    start = _wished_start(net, state, operation)
    if stage.pred != FOLLOW:
        start = max(ready_time(net, operation), net.nodes[stage.pred].end)
    first, last = SIGNED(resources.needs[stage.option].first), resources.needs[stage.option].last
    least, rival, chosen = NEVER, none, none
    for _ in range(1 + below(rng, _MOST_CANDIDATES)):
        # They are sorted by duration.
        option = INDEX(first + below(rng, 1 + below(rng, 1 + below(rng, last - first))))
        if anew and option == net.nodes[operation].option and last - first > 1:
            option = INDEX(option + 1 if option + 1 < last else first)
        need, loss, pred, other = resources.needs[option], 0, none, none
        if need.crew:
            person = _member(resources, rng, need.crew, ring[operation].lane if anew else NOBODY)
            pred = place_on(net, rules, ring, operation, person, start + need.attended // 2)
            pred, succ = _neighbours(ring, pred, operation, gone)
            wait = max(ring[pred].end - start, 0)
            push = max(start + need.attended - ring[succ].start, 0) if succ < count else 0
            absence = rules.windows[INDEX(window_at(rules, person, start))]
            away = (
                absence.end - max(absence.start, start)
                if absence.start < start + need.attended
                else 0
            )
            loss, other = away + (wait + push) // 4, pred if wait > push else succ
            other = other if wait + push else none
        if shop.duration[option] + loss < least:
            least, stage.option, chosen, rival = shop.duration[option] + loss, option, pred, other
    state.hold_stages[place, OPERATOR].pred = chosen
    tools, ring = resources.needs[stage.option].tools, net.holds[TOOL]
    if not tools:
        state.hold_stages[place, TOOL].pred = none
    elif ring[operation].lane == NOBODY:
        pred = place_on(net, rules, ring, operation, _member(resources, rng, tools, NOBODY), start)
        state.hold_stages[place, TOOL].pred = _neighbours(ring, pred, operation, gone)[0]
    return rival


@inlined
def _wished_start(net: Network, state: State, operation: int) -> int:
    """Its start, or the time from which it only waits for its operator or tool."""
    node = net.nodes[operation]
    soonest = max(ready_time(net, operation), net.nodes[node.pred].end + node.setup)
    return min(soonest, node.start) if below(state.rng, 4) else node.start


@inlined
def _neighbours(ring: Array, pred: int, operation: int, gone: int) -> tuple[int, int]:
    """Those around the place behind `pred`, once these two have left the ring."""
    while pred == operation or pred == gone:  # noqa: SIM109, as they differ in type
        pred = ring[pred].pred
    succ = ring[pred].succ
    while succ == operation or succ == gone:  # noqa: SIM109
        succ = ring[succ].succ
    return pred, succ


@inlined
def _size(resources: Any, group: int) -> int:
    return SIGNED(resources.first_member[group + 1]) - SIGNED(resources.first_member[group])


@inlined
def _has_other_operators(resources: Any, option: int) -> bool:
    need = resources.needs[option]
    return need.last > need.first + 1 or _size(resources, need.crew) > 1


@inlined
def _member(resources: Any, rng: Array, group: int, avoided: int) -> int:
    first, size = SIGNED(resources.first_member[group]), _size(resources, group)
    place = below(rng, size)
    if size > 1 and resources.members[INDEX(first + place)] == avoided:
        place = (place + 1 + below(rng, size - 1)) % size
    return resources.members[INDEX(first + place)]


@inlined
def form_load(net: Network, resources: Any, state: State, operation: int) -> int:
    """Move the operation to a nearby load of its kind, or its whole load one place earlier."""
    nodes, count, node = net.nodes, len(net.order), net.nodes[operation]
    own = _leader(net, operation)
    if percent(state.rng, _WHOLE_LOAD):
        if nodes[own].pred >= count:
            return 0
        pred, stages = nodes[_leader(net, nodes[own].pred)].pred, 0
        while stages == 0 or (stages < MOST_STAGES and net.runs[own].joins):
            stages = add_stage(state, stages, own, nodes[own].option, pred)
            pred, own = own, nodes[own].succ
        return stages
    kind, earlier, other = resources.needs[node.option].kind, below(state.rng, 2) == 0, operation
    for _ in range(_FURTHEST_LOAD):
        other = nodes[other].pred if earlier else nodes[other].succ
        if other >= count:
            break
        if resources.needs[nodes[other].option].kind == kind and nodes[other].start != node.start:
            leader = _leader(net, other)
            # A load starts with its first member, so one that comes too late must lead it.
            pred = (
                nodes[leader].pred if ready_time(net, operation) > nodes[leader].start else leader
            )
            if pred != operation and percent(state.rng, 70):
                return add_stage(state, 0, operation, node.option, pred)
    return 0


@inlined
def _leader(net: Network, member: int) -> int:
    while net.runs[member].joins:
        member = net.nodes[member].pred
    return member
