"""The tardiness of large factories by time limit: python benchmarks/factories.py [SHOP ...]

Without files, it generates two. It uses 2 workers, so run it on an idle machine.
"""

import sys

import dmvo
from dmvo.problem.generator import generate_factory

SECONDS, SEED = (1, 3, 10, 30), 1

if __name__ == "__main__":
    generated = (generate_factory(*size, seed=SEED) for size in [(600, 20), (2000, 40)])
    for shop in map(dmvo.read, sys.argv[1:]) if sys.argv[1:] else generated:
        rule = dmvo.solve(shop, "dispatch", objective="tardiness")
        print(f"{len(shop.operations)} operations: dispatch {rule.value}", flush=True)
        for seconds in SECONDS:
            found = dmvo.solve(
                shop, objective="tardiness", time_limit=seconds, workers=2, seed=SEED
            )
            print(f"  {seconds} s: {found.value}, with a bound of {found.lower_bound}", flush=True)
