"""Times the README's planner example with an empty cache: python benchmarks/first_solve.py"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

EXAMPLE = Path(__file__).parents[1] / "examples" / "planner.xlsx"
COMMAND = [sys.executable, "-m", "dmvo", "solve", EXAMPLE, "--start", "2027-01-07 06:00"]
COMMAND += ["--objective", "tardiness", "--output", "plan.xlsx", "--gantt", "plan.html"]

for _ in range(3):
    with tempfile.TemporaryDirectory() as folder:
        started, variables = time.perf_counter(), {**os.environ, "NUMBA_CACHE_DIR": folder}
        done = subprocess.run(COMMAND, cwd=folder, env=variables, capture_output=True, check=True)
        seconds = time.perf_counter() - started
        print(f"{seconds:.1f} s, {'optimal' if b'(optimal)' in done.stdout else 'not proved'}")
