"""Which operations precede which, within jobs and from parts to their assembly."""

import heapq
from collections.abc import Sequence

from dmvo.problem.errors import DmvoError, located, require_at_most, unknown
from dmvo.problem.jobs import Job

# For each operation, counted job by job, those that directly precede it.
Predecessors = Sequence[tuple[int, ...]]


def predecessors_in(jobs: Sequence[Job]) -> list[tuple[int, ...]]:
    before: list[tuple[int, ...]] = []
    span = {}
    for job in jobs:
        span[str(job.name)] = range(len(before), len(before) + len(job.operations))
        before += _within(job, len(before))
    parts = {str(part) for job in jobs for part in job.after} & span.keys()
    last = {part: _last_operations(span[part], before) for part in parts}
    count = sum(map(len, before))
    require_at_most(count, "precedences")
    for job in (job for job in jobs if job.after):
        for part in (part for part in job.after if str(part) not in span):
            with located(f"job {job.name}: after"):
                raise unknown("job", part, span)
        if str(job.name) in map(str, job.after):
            raise DmvoError(f"the jobs form a cycle: {job.name} after {job.name}")
        ends = tuple(dict.fromkeys(end for part in job.after for end in last[str(part)]))
        for operation in (first for first in span[str(job.name)] if not before[first]):
            before[operation] = ends
            count += len(ends)
        require_at_most(count, "precedences")
    if any(other >= operation for operation, others in enumerate(before) for other in others):
        _require_no_cycle(jobs, before)
    return before


def successors_of(predecessors: Predecessors) -> list[list[int]]:
    after: list[list[int]] = [[] for _ in predecessors]
    for operation, others in enumerate(predecessors):
        for other in others:
            after[other].append(operation)
    return after


def in_order(predecessors: Predecessors, keys: Sequence[object] | None = None) -> list[int]:
    """The operations by their keys, but each after its predecessors. A cycle cuts it short."""
    keys = range(len(predecessors)) if keys is None else keys
    waiting, after = list(map(len, predecessors)), successors_of(predecessors)
    ready = [(keys[operation], operation) for operation, left in enumerate(waiting) if not left]
    heapq.heapify(ready)
    order = []
    while ready:
        order.append(heapq.heappop(ready)[1])
        for following in after[order[-1]]:
            waiting[following] -= 1
            if not waiting[following]:
                heapq.heappush(ready, (keys[following], following))
    return order


def _within(job: Job, first: int) -> list[tuple[int, ...]]:
    chain = [(), *((first + place,) for place in range(len(job.operations) - 1))]
    if all(step.after is None for step in job.operations):
        return chain
    number = {str(step.name): first + place for place, step in enumerate(job.operations)}
    for place, step in enumerate(job.operations):
        if step.after is not None:
            for name in (name for name in step.after if str(name) not in number):
                with located(f"job {job.name}, operation {step.name}: after"):
                    raise unknown("operation", name, number)
            chain[place] = tuple(dict.fromkeys(number[str(name)] for name in step.after))
    return chain


def _last_operations(job: range, before: Predecessors) -> list[int]:
    followed = {other for operation in job for other in before[operation]}
    return [operation for operation in job if operation not in followed]


def _require_no_cycle(jobs: Sequence[Job], before: Predecessors) -> None:
    stuck = set(range(len(before))) - set(in_order(before))
    if not stuck:
        return
    walk: dict[int, int] = {}
    operation = min(stuck)
    while operation not in walk:
        walk[operation] = len(walk)
        operation = next(other for other in before[operation] if other in stuck)
    steps = [(job.name, step.name) for job in jobs for step in job.operations]
    cycle = [steps[member] for member in list(walk)[walk[operation] :]]
    if len(names := list(dict.fromkeys(job for job, _ in cycle))) > 1:
        where = "the jobs form"
    else:
        where, names = f"job {names[0]}: the operations form", [step for _, step in cycle]
    shown = names if len(names) <= 12 else [*names[:10], "…", names[-1]]
    raise DmvoError(f"{where} a cycle: {' after '.join(map(str, [*shown, names[0]]))}")
