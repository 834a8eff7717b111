"""Shops with every rule, by size. Run it on an idle machine: python benchmarks/scale_of_rules.py"""

import tempfile
import time
from pathlib import Path

from speed import solve

import dmvo
from dmvo.problem.generator import generate_crewed_factory, generate_factory


def main(folder):
    shops = [generate_factory(jobs, 20, seed=jobs) for jobs in (100, 500, 1000, 2000)]
    for generated in *shops, generate_crewed_factory(1000, 50, 40, seed=1):
        path = Path(folder, "shop.json")
        path.write_text(generated.to_json())
        started = time.perf_counter()
        shop = dmvo.read(path)
        reading = time.perf_counter() - started
        first = dmvo.solve(shop, objective="tardiness", time_limit=1, workers=2).trace[0]
        result, seconds, megabytes = solve(
            path, "--objective", "tardiness", "--time-limit", 5, "--workers", 2
        )
        print(
            f"{len(shop.operations)} operations, {len(shop.operators)} operators: "
            f"read in {reading:.2f} s, "
            f"a first schedule after {first.seconds:.3f} s, "
            f"{2e6 * result['seconds'] / result['iterations']:.1f} µs an iteration, "
            f"{megabytes:.0f} MB, {seconds - 5:.1f} s beyond the time limit"
        )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(scratch)
