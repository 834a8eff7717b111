"""The speed of dmvo-ts, here and in another checkout: python benchmarks/side_by_side.py CHECKOUT

The two take turns, with the same iterations on one worker. Run it on an idle machine.
"""

import json
import os
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

HERE = Path(__file__).parents[1]
CASES = [
    ("mk10", "makespan", 200_000),
    ("ta41js", "makespan", 100_000),
    ("la37_due13", "tardiness", 100_000),
    ("dafjs10", "makespan", 100_000),
    (HERE / "benchmarks/shops/factory-40.json", "tardiness", 80_000),
    (HERE / "benchmarks/shops/factory-120.json", "makespan", 40_000),
]
ROUNDS = 3
FIRST = """
import sys, time, dmvo
started = time.perf_counter()
dmvo.solve(dmvo.Instance([[{1: 2, 2: 3}, {2: 1}]] * 3), objective=sys.argv[1], iterations=10)
print(time.perf_counter() - started)
"""


def output(checkout, cache, *arguments):
    variables = os.environ | {"PYTHONPATH": str(checkout / "src"), "NUMBA_CACHE_DIR": str(cache)}
    command = [sys.executable, *map(str, arguments)]
    return json.loads(subprocess.check_output(command, env=variables, stderr=subprocess.DEVNULL))


def main(other, scratch):
    both = (other, scratch / "other"), (HERE, scratch / "here")
    for objective in "makespan", "flow_time":
        theirs, ours = (output(*one, "-c", FIRST, objective) for one in both)
        print(f"The first solve for {objective}: {ours:.1f} s against {theirs:.1f} s", flush=True)
    for shop, objective, iterations in CASES:
        options = ["--objective", objective, "--iterations", iterations, "--workers", 1, "--json"]
        rounds = [
            [output(*one, "-m", "dmvo", "solve", shop, *options) for one in both]
            for _ in range(ROUNDS)
        ]
        speeds = [[run["iterations"] / run["seconds"] for run in pair] for pair in rounds]
        share = statistics.median(ours / theirs for theirs, ours in speeds)
        theirs, ours = (run["value"] for run in rounds[0])
        print(f"{Path(shop).stem}: {share:.0%} of its speed; {ours} against {theirs}", flush=True)


if __name__ == "__main__":
    checkout = Path(sys.argv[1]).resolve()
    if not (checkout / "src" / "dmvo").is_dir():
        sys.exit(f"{checkout} is not a checkout of dmvo")
    with tempfile.TemporaryDirectory() as folder:
        main(checkout, Path(folder))
