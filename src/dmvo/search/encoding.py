"""The paper's decoder, for users' own algorithms."""

import itertools
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import lru_cache

from dmvo.problem.arrays.packing import Packing
from dmvo.problem.errors import DmvoError
from dmvo.problem.instance import Instance, Name
from dmvo.problem.schedule import Schedule
from dmvo.search.compiling import compiled_module
from dmvo.search.core.decoder import decoded
from dmvo.search.core.run import Run
from dmvo.search.effort import count_decoding

_packing = lru_cache(maxsize=1)(Packing)


def decode(instance: Instance, machines: Sequence[Name], sequence: Iterable[Name]) -> Schedule:
    """The active schedule of a two-vector encoding, by greedy insertion.

    `machines` names a machine for each of `instance.operations`. `sequence` holds job
    names: the k-th occurrence of a job stands for its k-th operation. In a wider shop it
    keeps every rule, and an operation waits in the sequence until its predecessors are placed.
    """
    steps = [(job, step) for job in instance.jobs for step in job.operations]
    if len(machines) != len(steps):
        raise DmvoError(f"machines has {len(machines)} entries for {len(steps)} operations")
    for (job, step), machine in zip(steps, machines, strict=True):
        if machine not in step.options:
            raise DmvoError(f"job {job.name} operation {step.name} cannot run on {machine!r}")
    sequence = list(sequence)
    given, wanted = Counter(sequence), Counter(job.name for job, _ in steps)
    for name in (given - wanted) + (wanted - given):
        raise DmvoError(f"sequence has job {name!r} {given[name]} times, not {wanted[name]}")

    packing = _packing(instance)
    places = itertools.count()
    left = {job.name: iter([next(places) for _ in job.operations]) for job in instance.jobs}
    os = packing.shop.chain[[next(left[name]) for name in sequence]]
    schedule = packing.schedule(decoded(packing.shop, packing.options(machines), os))
    count_decoding(instance, schedule)
    return schedule


def compile_decoder(instance: Instance) -> None:
    """So that the first call of `decode` takes no longer than the others."""
    compiled_module(__name__, _packing(instance).shop.rules is not None)


def warm_up(run: Run) -> None:
    """Call every kernel once."""
    decoded(run.shop, run.shop.first_option[:-1].copy(), run.shop.chain)
