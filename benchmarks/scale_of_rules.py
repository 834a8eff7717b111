"""Shops with every rule, by size. Run it on an idle machine: python benchmarks/scale_of_rules.py"""

import tempfile
import time
from pathlib import Path

from speed import solve

import dmvo
from dmvo.problem.generator import generate_factory


def main(folder):
    for jobs in 100, 250, 500, 1000, 2000:
        path = Path(folder, f"{jobs}.json")
        path.write_text(generate_factory(jobs, 20, seed=jobs).to_json())
        started = time.perf_counter()
        shop = dmvo.read(path)
        reading = time.perf_counter() - started
        first = dmvo.solve(shop, objective="tardiness", time_limit=1, workers=2).trace[0]
        result, _, megabytes = solve(
            path, "--objective", "tardiness", "--time-limit", 5, "--workers", 2
        )
        print(
            f"{len(shop.operations)} operations: read in {reading:.2f} s, "
            f"a first schedule after {first.seconds:.3f} s, "
            f"{2e6 * result['seconds'] / result['iterations']:.1f} µs an iteration, "
            f"{megabytes:.0f} MB, {100 * (1 - result['value'] / first.value):.0f} % better in 5 s"
        )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(scratch)
