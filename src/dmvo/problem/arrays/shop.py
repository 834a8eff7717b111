"""A shop as flat arrays of whole numbers, for bounds and compiled code."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]

# Unsigned, which spares compiled code a test for negative indices at every access.
INDEX: Any = np.uint32
# Signed and unsigned integers would mix to floats in compiled code.
SIGNED: Any = np.int64

# Leaves room in 64 bits for the weights by which bounds and scores multiply times.
MAX_HORIZON = 2**40
NEVER = 2**60


def record(**kinds: Any) -> np.dtype[Any]:
    return np.dtype(list(kinds.items()), align=True)


# `fixed` is the start that a replanned operation must keep, or NEVER.
STEP = record(release=SIGNED, wait=SIGNED, fixed=SIGNED, job=INDEX, pause=np.bool_, last=np.bool_)
# `energy` is what the option adds to that of an idle machine. `family` is its operation's.
CHOICE = record(energy=np.float64, lane=INDEX, family=INDEX)
# `flow_weight` is the weight in the flow time. It differs only in a rolling horizon's window.
JOB = record(release=SIGNED, due=SIGNED, weight=np.float64, flow_weight=np.float64)
# `prepared` is the family whose setup may lie before `now`, from `prepared_since` on.
LANE = record(
    idle_power=np.float64,
    first_window=INDEX,
    last_window=INDEX,
    prepared=INDEX,
    prepared_since=SIGNED,
)
# `lost` is the lane's downtime before this window.
WINDOW = record(start=SIGNED, end=SIGNED, lost=SIGNED)
# Of a hash table with linear probing, in which a free place has the key -1.
ENTRY = record(key=SIGNED, time=SIGNED)
HASH_FACTOR = 0x61C8864680B583EB
# `crew` and `tools` are groups, of which it holds one member each. On a machine with a `capacity`,
# options of one `kind` may share a load. Elsewhere the kind is 0. The operation's options on
# the same machine are those from `first` to before `last`.
NEED = record(
    attended=SIGNED,
    size=SIGNED,
    capacity=SIGNED,
    crew=INDEX,
    tools=INDEX,
    kind=INDEX,
    first=INDEX,
    last=INDEX,
)
# What an operation holds beside its machine. NOBODY is a machine's lane, so it names neither.
OPERATOR, TOOL = 0, 1
NOBODY = 0

# The family before a machine's first operation, and that of all which no setup names.
NO_FAMILY, OTHER_FAMILY = 0, 1


class Resources(NamedTuple):
    """Operators, tools and ovens."""

    needs: Array  # by option
    first_member: Array  # by group, and one past the last. Group 0 is empty
    members: Array  # their lanes
    first_lane: int  # the operators have the lanes from this one on, and then the tools


class Rules(NamedTuple):
    """All that a shop has beyond the paper's problem, and what to minimise in it.

    A lane runs one operation at a time. The machines are lanes. An option without duration,
    or on an unlimited machine, gets a lane of its own after them, where nothing is in its way.
    """

    steps: Array  # by operation
    first_before: Array  # by operation, and one past the last
    before: Array
    first_after: Array
    after: Array
    choices: Array  # by option
    jobs: Array
    lanes: Array
    windows: Array  # lane by lane, each ending with one that starts NEVER
    setups: Array  # by (machine * families + from) * families + to
    transport: Array  # by from * machine_count + to
    families: int
    now: int
    # A row for each priority, with a whole weight for each of MEASURES and then for the overrun,
    # by which operations miss their fixed start. If any is fixed, the first row is the overrun.
    objective_weights: Array
    # By row, so that a unit of one outweighs all later ones.
    scale: Array
    reported: int  # the row of the user's first priority
    # None in a shop without any, whose compiled code then knows nothing of them.
    resources: Resources | None = None


class Shop(NamedTuple):
    """Operations are numbered job by job, and options operation by operation.

    A chain is a run of operations of which each follows the one before. A job without
    branches is one chain.
    """

    first_operation: Array  # by chain, and one past the last
    chain: Array  # by operation
    first_option: Array  # by operation, and one past the last
    machine: Array  # by option
    duration: Array  # by option, in ticks
    machine_count: int
    # None for the makespan of a plain shop, whose compiled code then knows nothing of them.
    rules: Rules | None = None


class Solution(NamedTuple):
    """An option for every operation, and an order in which to start the operations."""

    options: Array
    order: Array
    # By operation, in ticks: none starts sooner. Without them, each starts as early as it can.
    starts: Array | None = None
    # By operation, the lanes of its operator and its tool. Without them, those free first.
    resources: Array | None = None


def offsets(counts: Any) -> Array:
    """Where each group starts when groups of these sizes are laid end to end."""
    return np.concatenate(([0], np.cumsum(counts))).astype(INDEX)


def owners(shop: Shop) -> Array:
    """The operation that each option belongs to."""
    return np.repeat(np.arange(len(shop.chain)), np.diff(shop.first_option))


def least(shop: Shop, by_option: Array) -> Array:
    """For each operation, the smallest value among its options."""
    return np.minimum.reduceat(by_option, shop.first_option[:-1])


def cheapest_options(shop: Shop, cost: Array) -> Array:
    """For each operation, its first option of least cost."""
    is_least = cost == least(shop, cost)[owners(shop)]
    return least(shop, np.where(is_least, np.arange(len(cost)), len(cost))).astype(INDEX)
