"""A generated planner's workbook, and a shop floor that follows its plans only roughly."""

import random
from datetime import datetime, timedelta

MONDAY = datetime(2027, 1, 11, 6)
PROGRESS = ["Order", "Operation", "Machine", "Actual start", "Actual end", "Quantity done", "Scrap"]
STEPS = 6


def generated_sheets(orders, machines, operators, seed=1):
    """Two shifts, six operations an order, changeovers, fixtures, and an oven."""
    rng, names = random.Random(seed), [f"M{number + 1}" for number in range(machines)]
    products = [f"Part {number + 1}" for number in range(max(4, orders // 5))]
    routing = [["Product", "Operation", "Machine", "Setup (min)", "Time per piece (min)"]]
    routing[0] += ["Duration (min)", "Tool", "Family"]
    for product in products:
        family, fired = rng.choice(["Steel", "Brass"]), rng.randrange(1, 3 * STEPS)
        for step in range(STEPS):
            setup, tool = rng.choice([10, 15, 30]), rng.choice(["Fixture", *[None] * 9])
            ways = [
                (m, setup, rng.randint(2, 8) / 2, None, tool, family) for m in rng.sample(names, 2)
            ]
            if step == fired:
                ways = [("Oven", 10, None, 110, None, "Harden")]
            routing += [[product, 10 * (step + 1), *way] for way in ways]
    days = 2 + orders * STEPS // (3 * min(machines, operators) // 2) // 2
    book = [["Order", "Product", "Quantity", "Due", "Size"]]
    for number in range(orders):
        due = (MONDAY + timedelta(days=rng.randint(1, days))).date()
        book.append([f"SO-{number + 1}", rng.choice(products), 5 * rng.randint(2, 10), due, 1])
    crew = [["Operator", "Machines", "Shift"]]
    for number in range(operators):
        skills = [name for place, name in enumerate(names) if (place + number // 2) % 3]
        crew.append([f"P{number + 1}", ", ".join([*skills, "Oven"]), ["Early", "Late"][number % 2]])
    return {
        "Orders": book,
        "Routing": routing,
        "Machines": [
            ["Machine", "Load capacity", "Attended"],
            *([name, None, None] for name in names),
            ["Oven", max(3, machines // 2), "setup"],
        ],
        "Shifts": [
            ["Shift", "Days", "From", "To"],
            ["Early", "Mon-Fri", "06:00", "14:00"],
            ["Late", "Mon-Fri", "14:00", "22:00"],
        ],
        "Operators": crew,
        "Tools": [["Tool", "Count"], ["Fixture", max(2, machines // 4)]],
        "Changeovers": [
            ["From", "To", "Time (min)"],
            ["Steel", "Brass", 20],
            ["Brass", "Steel", 10],
        ],
    }


def after_work(time, minutes):
    """On the two shifts. After no work, it is the next moment in a shift."""
    while True:
        close = time.replace(hour=22, minute=0, second=0)
        time = max(time, close - timedelta(hours=16))
        if time.weekday() < 5 and time < close:
            if (end := time + timedelta(minutes=minutes)) <= close:
                return end
            minutes -= (close - time) / timedelta(minutes=1)
        time = close + timedelta(hours=8)


class Floor:
    """Keeps each plan's order, but takes up to a quarter more or less time, and makes scrap."""

    def __init__(self, sheets, seed=1):
        self._rng, self._orders = random.Random(seed), sheets["Orders"]
        # By (order, operation): its machine, start, end, pieces and scrap. The end may lie ahead.
        self.work = {}
        self._free = {}

    def follow(self, rows, since, until):
        """`rows` are those of a plan's JSON."""
        pieces, held_up = {order[0]: order[2] for order in self._orders[1:]}, set()
        for row in sorted(rows, key=lambda row: row["start"]):
            key, machine = (row["job"], row["operation"]), row["machine"]
            before = self.work.get((row["job"], row["operation"] - 10))
            if key in self.work:
                continue
            needs = [machine, row["operator"]] * (machine != "Oven")
            times = [
                since,
                datetime.fromisoformat(row["start_date"]),
                before[2] if before else since,
            ]
            start = after_work(max(*times, *(self._free.get(one, since) for one in needs)), 0)
            if start >= until or held_up & {row["job"], machine}:
                held_up |= {row["job"], machine}
                continue
            end = after_work(start, round(row["work"] * self._rng.uniform(0.75, 1.25)))
            count = before[3] - before[4] if before else pieces[row["job"]]
            self.work[key] = (
                machine,
                start,
                end,
                count,
                min(count - 1, self._rng.choice([0] * 9 + [2])),
            )
            self._free |= dict.fromkeys(needs, end)

    def reports(self, now):
        """The sheet Progress."""
        rows = [PROGRESS]
        for key, (machine, start, end, count, scrap) in self.work.items():
            if end <= now:
                rows.append([*key, machine, start, end, count - scrap, scrap or None])
            else:
                rows.append(
                    [*key, machine, start, None, count * (now - start) // (end - start), None]
                )
        return rows
