"""How long a planner's workbook takes to read, and in how much memory, at two sizes."""

import multiprocessing
import random
import resource
import tempfile
import time
from datetime import date, timedelta
from pathlib import Path

import dmvo
from dmvo.io.sheets.printable import PrintableBook

START = date(2027, 1, 11)
CENTRES, STEPS = 8, 6


def workbook(orders: int) -> bytes:
    """Every order has a route of its own. A larger shop has more machines and more people."""
    rng, scale = random.Random(1), orders // 500
    centres = [f"Centre {number + 1}" for number in range(CENTRES * scale)]
    routing = [["Order", "Operation", "Work centre", "Setup (min)", "Time per piece (min)"]]
    book = [["Order", "Quantity", "Due"]]
    for order in (f"SO-{number}" for number in range(orders)):
        book.append([order, rng.randint(5, 60), START + timedelta(days=rng.randint(3, 60))])
        for step, centre in enumerate(rng.sample(centres, STEPS), start=1):
            routing.append([order, 10 * step, centre, rng.randint(5, 45), rng.randint(2, 20) / 4])
    sheets = {
        "Orders": book,
        "Routing": routing,
        "Machines": [["Work centre", "Count"], *([centre, 3] for centre in centres)],
        "Shifts": [
            ["Shift", "Days", "From", "To"],
            ["Early", "Mon-Fri", "06:00", "14:00"],
            ["Late", "Mon-Fri", "14:00", "22:00"],
        ],
        "Operators": [["Operator", "Machines", "Shift"]],
    }
    for number in range(25 * scale):
        skills = {centres[number % len(centres)], *rng.sample(centres, 2)}
        shift = rng.choice(["Early", "Late"])
        sheets["Operators"].append([f"Operator {number + 1}", ", ".join(sorted(skills)), shift])
    file = PrintableBook()
    for name, rows in sheets.items():
        file.add(name, rows)
    return file.to_bytes()


def measure(path: Path) -> None:
    begun, used = time.perf_counter(), time.process_time()
    shop = dmvo.read(path, start=START)
    seconds, cpu = time.perf_counter() - begun, time.process_time() - used
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000
    print(f"{shop}: {seconds:.1f} s, {cpu:.1f} s of CPU, {peak:.0f} MB in the whole process")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        for orders in 500, 5000:
            path = Path(folder, f"{orders}.xlsx")
            path.write_bytes(workbook(orders))
            process = multiprocessing.get_context("spawn").Process(target=measure, args=[path])
            process.start()
            process.join()
