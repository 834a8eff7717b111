"""What an annealing keeps beside its network."""

from typing import NamedTuple

import numpy as np

from dmvo.problem.arrays.shop import INDEX, NEVER, SIGNED, Array, Rules, Shop, record
from dmvo.search.core.objective_values import COLUMNS

# A move is a few of these, one after another.
STAGE = record(
    operation=INDEX, option=INDEX, pred=INDEX, old_option=INDEX, old_pred=INDEX, old_succ=INDEX
)
MOST_STAGES = 8

STATUS = record(
    score=np.float64,
    moves=SIGNED,
    accepted=SIGNED,
    logged=SIGNED,
    critical=SIGNED,  # how many operations are
    # Where the score depends on times only through a longest path: its length, and its slope.
    peak=SIGNED,
    peak_slope=np.float64,
    idle_power=np.float64,
)

# Minus the logarithms of evenly spaced chances. Rounded, so that every processor has the same.
ALLOWANCES = np.round(-np.log((np.arange(1024) + 0.5) / 1024), 3)


class State(NamedTuple):
    status: Array
    rng: Array
    stages: Array
    critical: Array  # the operations whose delay costs something
    values: Array  # of the current solution, by measure
    slopes: Array
    # By node, what its successors hand back to it.
    inflow: Array
    inrest: Array
    # The best solution met, and its value in each row of `Rules.aim`.
    best: Array
    best_options: Array
    best_order: Array
    log: Array  # (moves, cost) of each best. When it is full, the last row is overwritten.


def new_state(shop: Shop, rules: Rules, rng: Array) -> State:
    count = len(shop.chain)
    nodes = count + len(rules.lanes) + 1
    status = np.zeros(1, STATUS)
    status["idle_power"] = rules.lanes["idle_power"].sum()
    return State(
        status=status,
        rng=rng,
        stages=np.zeros(MOST_STAGES, STAGE),
        critical=np.zeros(count, INDEX),
        values=np.zeros(COLUMNS),
        slopes=np.zeros(COLUMNS),
        inflow=np.zeros(nodes),
        inrest=np.full(nodes, -NEVER),
        best=np.full(len(rules.aim), np.inf),
        best_options=np.zeros(count, INDEX),
        best_order=np.zeros(count, INDEX),
        log=np.empty((2**16, 2)),
    )
