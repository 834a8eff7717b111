"""Random moves, mostly of operations that hold something up. Each fills in `state.stages`."""

from dmvo.problem.arrays.shop import INDEX, OPERATOR, SIGNED, TOOL, Array, Resources, Rules, Shop
from dmvo.search.core.jit import inlined
from dmvo.search.core.rng import below
from dmvo.search.dmvo_ts.annealing.network import Network, place_on, ready_time
from dmvo.search.dmvo_ts.annealing.resource_moves import form_load, reassign_holders, staff
from dmvo.search.dmvo_ts.annealing.state import FOLLOW, MOST_STAGES, State, add_stage, percent

# How often, in percent.
_ANY_OPERATION = 25  # not only one that holds something up
_REASSIGN = 40
_OTHER_HOLDER = 40  # another operator or tool
_LOAD = 50  # on an oven
_OUT_OF_QUEUE = 50  # with setups, one is moved that does not wait for its machine
_WITH_FAMILY = 20
_FURTHER = 60  # past one more
_TRADE = 30
_PARTNER = 40  # one on the new machine comes back in exchange
_ONWARD = 30  # if it cannot, it goes to a third
_FASTER = 50


@inlined
def propose(
    net: Network, shop: Shop, rules: Rules, resources: Resources | None, state: State
) -> int:
    """The number of stages, or 0 if the draw gave no move."""
    rng, critical = state.rng, state.status[0].critical
    is_critical = critical > 0 and not percent(rng, _ANY_OPERATION)
    if is_critical:
        operation = state.critical[INDEX(below(rng, critical))]
    else:
        operation = INDEX(below(rng, len(net.order)))
    node = net.nodes[operation]
    if node.release < rules.now:
        return 0
    has_setups = len(rules.setups) > 1
    in_queue = node.cause == node.pred and node.pred < len(net.order)
    first, last = _on_its_machine(resources, node.option)
    is_flexible = shop.first_option[operation] < first or last < shop.first_option[operation + 1]
    if is_flexible and percent(rng, _REASSIGN):
        return _reassign(net, shop, rules, resources, state, operation)
    if resources is not None:
        if resources.needs[node.option].kind and percent(rng, _LOAD):
            return form_load(net, resources, state, operation)
        if percent(rng, _OTHER_HOLDER):
            stages = reassign_holders(net, shop, rules, resources, state, operation)
            if stages:
                return stages
        for kind in (OPERATOR, TOOL):
            if not in_queue and node.cause == net.holds[kind, operation].pred < len(net.order):
                return _resequence_holds(net, state, operation, kind)
    if is_critical and not in_queue and not (has_setups and percent(rng, _OUT_OF_QUEUE)):
        return 0
    return _resequence(net, state, operation, has_setups)


@inlined
def _on_its_machine(resources: Resources | None, option: int) -> tuple[int, int]:
    """The options from and before which the operation has the same machine."""
    if resources is None:
        return SIGNED(option), SIGNED(option) + 1
    return SIGNED(resources.needs[option].first), SIGNED(resources.needs[option].last)


@inlined
def _resequence(net: Network, state: State, operation: int, has_setups: bool) -> int:
    """The operation goes earlier on its lane, or the one before it later, or two trade places.

    With setups, others of the same family may go along.
    """
    nodes, rng, count = net.nodes, state.rng, len(net.order)
    earlier = below(rng, 2) == 0
    near = far = operation if earlier else nodes[operation].pred
    if near >= count:
        return 0
    if has_setups and percent(rng, _WITH_FAMILY):
        for _ in range(MOST_STAGES - 1):
            further = nodes[far].succ if earlier else nodes[far].pred
            if further >= count or nodes[further].family != nodes[near].family:
                break
            far = further
    passed = _passed(nodes, count, rng, near, earlier)
    if passed == near:
        return 0
    is_beside = passed == (nodes[near].pred if earlier else nodes[near].succ)
    moved, pred, stages = near, nodes[passed].pred if earlier else passed, 0
    while True:
        stages = add_stage(state, stages, moved, nodes[moved].option, pred)
        if moved == far:
            break
        moved, pred = (nodes[moved].succ, moved) if earlier else (nodes[moved].pred, pred)
    if stages == 1 and not is_beside and percent(rng, _TRADE):
        return add_stage(state, 1, passed, nodes[passed].option, nodes[near].pred)
    return stages


@inlined
def _resequence_holds(net: Network, state: State, operation: int, kind: int) -> int:
    """It gets its operator or tool earlier, or the one before it gets that later."""
    ring, earlier = net.holds[kind], below(state.rng, 2) == 0
    moved = operation if earlier else ring[operation].pred
    passed = _passed(ring, len(net.order), state.rng, moved, earlier)
    add_stage(state, 0, moved, net.nodes[moved].option, FOLLOW)
    state.hold_stages[0, kind].pred = ring[passed].pred if earlier else passed
    return 1


@inlined
def _passed(ring: Array, count: int, rng: Array, passed: int, earlier: bool) -> int:
    """A neighbour in the ring, or one a little further on."""
    while True:
        further = ring[passed].pred if earlier else ring[passed].succ
        if further >= count:
            return passed
        passed = further
        if not percent(rng, _FURTHER):
            return passed


@inlined
def _reassign(
    net: Network,
    shop: Shop,
    rules: Rules,
    resources: Resources | None,
    state: State,
    operation: int,
) -> int:
    """The operation goes to another machine, where it may drive one out."""
    nodes, rng = net.nodes, state.rng
    node, option = nodes[operation], _other_option(net, shop, resources, state, operation)
    pred = _place_for(net, rules, state, operation, option)
    stages = add_stage(state, 0, operation, option, pred)
    partner = nodes[pred].succ if below(rng, 2) == 0 else pred
    if partner < len(net.order) and percent(rng, _PARTNER):
        back, last = SIGNED(shop.first_option[partner]), SIGNED(shop.first_option[partner + 1])
        machines = 0
        while back < last and rules.choices[INDEX(back)].lane != node.lane:
            back, machines = _on_its_machine(resources, INDEX(back))[1], machines + 1
        if back < last:
            stages = add_stage(state, 1, partner, back, node.pred)
        elif machines > 1 and percent(rng, _ONWARD):
            onward = _other_option(net, shop, resources, state, partner)
            stages = add_stage(
                state, 1, partner, onward, _place_for(net, rules, state, partner, onward)
            )
    if resources is not None:
        for place in range(stages):
            staff(net, shop, rules, resources, state, place, False)
    return stages


@inlined
def _other_option(
    net: Network, shop: Shop, resources: Resources | None, state: State, operation: int
) -> int:
    """The first on another machine. Now and then the fastest of a few."""
    first = SIGNED(shop.first_option[operation])
    current, beyond = _on_its_machine(resources, net.nodes[operation].option)
    count = shop.first_option[operation + 1] - first - (beyond - current)
    draws = 2 if count > 1 and percent(state.rng, _FASTER) else 1
    if resources is not None:
        draws += below(state.rng, min(8, 1 + count // (2 * (beyond - current))))
    chosen = INDEX(0)
    for draw in range(draws):
        drawn = first + below(state.rng, count)
        option = INDEX(drawn + (beyond - current) * (drawn >= current))
        option = INDEX(_on_its_machine(resources, option)[0])
        if draw == 0 or shop.duration[option] < shop.duration[chosen]:
            chosen = option
    return chosen


@inlined
def _place_for(net: Network, rules: Rules, state: State, operation: int, option: int) -> int:
    """The node to go behind on the option's lane, at a time when the job could be there."""
    nodes, node, lane = net.nodes, net.nodes[operation], rules.choices[option].lane
    if lane == node.lane:  # its own, between two options without duration
        return node.pred
    ready, latest = ready_time(net, operation), node.end
    if node.after < len(net.order):
        latest = max(latest, nodes[node.after].start - nodes[node.after].lag)
    time = ready + (latest - ready) * below(state.rng, 1024) // 1024
    return place_on(net, rules, nodes, operation, lane, time)
