"""Times the whole replanning command after a week of progress, with its xlsx.

    python benchmarks/replanning.py [ORDERS [TIME_LIMIT [FOLDER]]]

There are six operations an order, and a machine and an operator for every 20 orders.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from datetime import timedelta
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from planners_example import save
from planners_week import MONDAY, Floor, generated_sheets


def solve(folder: Path, title: str, limit: float, *more: object) -> None:
    options = "--objective", "tardiness", "--time-limit", limit, *more
    command = [sys.executable, "-m", "dmvo", "solve", "shop.xlsx", *map(str, options)]
    started = time.perf_counter()
    with (folder / "output.txt").open("w") as output:
        process = subprocess.Popen(command, cwd=folder, stdout=output, stderr=output)
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit((folder / "output.txt").read_text())
    over, cpu = time.perf_counter() - started - limit, usage.ru_utime + usage.ru_stime
    megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    print(f"{title:<28}{over:6.1f} s over the limit{cpu:7.1f} CPU s{megabytes:6.0f} MB", flush=True)


def main(orders: int, limit: float, folder: Path) -> None:
    sheets = generated_sheets(orders, machines=orders // 20, operators=orders // 20)
    save(folder / "shop.xlsx", sheets)
    solve(folder, "first plan, as JSON", 1, "--start", MONDAY, "--output", "old.json")
    first = "--start", MONDAY, "--initial", "old.json", "--now", MONDAY, "--freeze", "all"
    solve(folder, "the same as xlsx", 1, *first, "--output", "old.xlsx")
    floor, now = Floor(sheets), MONDAY + timedelta(days=7, hours=2)
    floor.follow(json.loads((folder / "old.json").read_text())["schedule"], MONDAY, now)
    save(folder / "shop.xlsx", sheets | {"Progress": floor.reports(now)})
    print(f"{orders} orders, {len(floor.work)} operations reported")
    again = "--initial", "old.xlsx", "--now", now, "--output", "new.xlsx"
    solve(folder, "replanning", limit, *again)
    solve(folder, "with --freeze 8h", limit, *again, "--freeze", "8h")
    solve(folder, "with --just-in-time 1d", limit, *again, "--just-in-time", "1d")


if __name__ == "__main__":
    orders, limit, kept = [*sys.argv[1:], *["500", "10", ""][len(sys.argv) - 1 :]]
    with tempfile.TemporaryDirectory() as scratch:
        main(int(orders), float(limit), Path(kept or scratch))
