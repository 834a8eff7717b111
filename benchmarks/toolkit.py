"""The examples at equal time on MK10. Run it on an idle machine: python benchmarks/toolkit.py"""

import runpy
import statistics
from pathlib import Path

import dmvo
from dmvo.problem.objectives import MAKESPAN
from dmvo.search.metering import metered

EXAMPLES = Path(__file__).parents[1] / "examples"
SECONDS, SEEDS = 1, range(1, 6)
# Each example, what it is held against, and the share of those evaluations that it should make.
TARGETS = ("genetic", "dmvo3", 0.5), ("improved_dmvo", "dmvo", 0.7)


def medians(instance, function):
    results = []
    for seed in SEEDS:
        with metered(instance, MAKESPAN, time_limit=SECONDS):
            results.append(function(instance, seed))
    return [statistics.median(getattr(r, key) for r in results) for key in ("evaluations", "value")]


if __name__ == "__main__":
    mk10 = dmvo.read("mk10")
    for name, rival, target in TARGETS:
        theirs, makespan = medians(mk10, runpy.run_path(EXAMPLES / f"{name}.py")[name])
        ours, our_makespan = medians(mk10, lambda i, seed, a=rival: dmvo.solve(i, a, seed=seed))
        print(
            f"{name}: {theirs:,} evaluations in {SECONDS} s, makespan {makespan}; "
            f"{rival}: {ours:,}, makespan {our_makespan}; {theirs / ours:.0%}, target {target:.0%}"
        )
