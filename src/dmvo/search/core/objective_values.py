"""The measures in compiled code: the twin of problem/measures.py, in the shop's whole units."""

from dmvo.problem.arrays.shop import Array, Rules
from dmvo.search.core.jit import inlined
from dmvo.search.core.timing import uptime_before

# The columns of `Rules.objective_weights`.
(
    MAKESPAN,
    TARDINESS,
    LATE_JOBS,
    MAX_TARDINESS,
    FLOW_TIME,
    WORKLOAD,
    MAX_WORKLOAD,
    SETUP_TIME,
    ENERGY,
    OVERRUN,
) = range(10)
COLUMNS = OVERRUN + 1


@inlined
def measure_jobs(jobs: Array, completions: Array, values: Array) -> None:
    makespan = most = 0
    tardiness = late_jobs = flow_time = 0.0
    for number in range(len(jobs)):
        job, end = jobs[number], completions[number]
        past = max(end - job.due, 0)
        makespan, most = max(makespan, end), max(most, past)
        tardiness += job.weight * past
        late_jobs += job.weight * (past > 0)
        flow_time += job.flow_weight * (end - job.release)
    values[MAKESPAN], values[MAX_TARDINESS] = makespan, most
    values[TARDINESS], values[LATE_JOBS], values[FLOW_TIME] = tardiness, late_jobs, flow_time


@inlined
def measure_loads(loads: Array, values: Array) -> None:
    total = most = 0
    for load in loads:
        total, most = total + load, max(most, load)
    values[WORKLOAD], values[MAX_WORKLOAD] = total, most


@inlined
def idle_energy(rules: Rules, machine_count: int, makespan: int) -> float:
    """The energy if all machines only stood idle. An option's `energy` makes up for that."""
    energy = 0.0
    for machine in range(machine_count):
        power = rules.lanes[machine].idle_power
        if power > 0:
            energy += power * uptime_before(rules, machine, makespan)
    return energy


@inlined
def weighted(weights: Array, values: Array) -> float:
    total = 0.0
    for column in range(COLUMNS):
        total += weights[column] * values[column]
    return total


@inlined
def cost_of(rules: Rules, values: Array) -> float:
    """All priorities in one number. Beyond a float's 53 bits, the last ones stop counting."""
    cost = 0.0
    for row in range(len(rules.objective_weights)):
        cost += rules.scale[row] * weighted(rules.objective_weights[row], values)
    return cost
