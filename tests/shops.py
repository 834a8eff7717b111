"""Tiny random shops with every feature, and their optima by exhaustive search."""

import json
import random
from dataclasses import replace
from decimal import Decimal
from itertools import combinations, product
from pathlib import Path

from dmvo import Instance, Job, Machine, Operation, Operator, Schedule
from dmvo.io.text.shop_json import parse_shop
from dmvo.problem.commitments import UNCOMMITTED
from dmvo.problem.measures import measure

SHOPS = Path(__file__).parent / "data" / "shops"
# A feasible schedule of the small shop.
SMALL_PLAN = [
    ("Shaft", 10, "Lathe", 1, 7),
    ("Shaft", 20, "Oven", 9, 14),
    ("Bush", 10, "Mill", 9, 16),
    ("Frame", "left", "Mill", 4, 9),
    ("Frame", "right", "Mill", 0, 4),
    ("Frame", "braze", "Oven", 14, 20),
    ("Gearbox", 10, "Lathe", 17, 19),
]


def small_shop():
    return parse_shop(json.loads((SHOPS / "small.json").read_text()))


def random_shop(seed, operations=5, machines=3, unit=1):
    """Every time is a whole multiple of `unit`. Each feature is left out now and then."""
    rng = random.Random(seed)
    has = {
        name: rng.random() < 0.75
        for name in ["down", "setups", "transport", "wait", "release", "after"]
    }
    names, families = [f"M{number}" for number in range(machines)], "abc"

    def time(feature, most):
        return rng.randint(0, most) * unit if has[feature] and rng.random() < 0.6 else 0

    def machine(name):
        starts = [rng.randint(0, 4 * operations) * unit for _ in range(rng.randint(0, 3))]
        pairs = product([None, *families], families)
        return Machine(
            name,
            down=[(start, start + time("down", 6)) for start in starts],
            setups={pair: time("setups", 5) for pair in pairs},
            power=rng.randint(1, 6),
            idle_power=rng.choice([0, 1, Decimal("2.5")]),
        )

    def operation(name, earlier):
        eligible = rng.sample(names, rng.randint(1, min(2, machines)))
        branches = has["after"] and rng.random() < 0.5
        return Operation(
            name,
            {one: rng.choice([0, *range(1, 9)]) * unit for one in eligible},
            after=rng.sample(earlier, rng.randint(0, min(2, len(earlier)))) if branches else None,
            wait=time("wait", 3),
            pause=rng.random() < 0.6,
            family=rng.choice([None, None, None, *families, "unlisted"]),
            power=rng.choice([None, {eligible[0]: rng.randint(0, 9)}]),
        )

    jobs, left = [], operations
    while left:
        count = rng.randint(1, min(left, max(3, operations // 5)))
        left -= count
        parts = [job.name for job in jobs if has["after"] and rng.random() < 0.5 / len(jobs)]
        job = Job(
            f"J{len(jobs)}",
            [operation(place, list(range(place))) for place in range(count)],
            release=time("release", 8),
            due=rng.randint(0, 3 * operations) * unit if not jobs or rng.random() < 0.8 else None,
            weight=rng.choice([1, 2, 3, Decimal("0.5"), 0]),
            family=rng.choice(families),
            after=parts,
        )
        jobs.append(job)
    rng.shuffle(jobs)
    transport = {route: time("transport", 3) for route in product(names, names)}
    return Instance(jobs, [machine(name) for name in names], transport=transport)


def random_crewed_shop(seed, operations=5, machines=3, unit=1):
    """The same with operators, tools, an oven and a subcontractor, each left out now and then."""
    shop, rng = random_shop(seed, operations, machines, unit), random.Random(f"crews {seed}")
    people = ["Early", "Late", 3][: rng.choice([0, 1, 2, 2, 3])]
    tools = ["Chuck", 2][: rng.choice([0, 1, 2])]
    kinds = {name: rng.choice(["plain", "plain", "oven", "unlimited"]) for name in shop.machines}
    if rng.random() < 0.5:
        kinds[shop.machines[0]] = "oven"

    def some(names, chance):
        return (
            rng.sample(names, rng.randint(1, len(names))) if names and rng.random() < chance else []
        )

    def machine(name):
        if kinds[name] == "unlimited":
            return replace(shop.machine(name), unlimited=True, setups={}, idle_power=0)
        capacity = rng.randint(2, 4) if kinds[name] == "oven" else None
        return replace(shop.machine(name), operators=some(people, 0.7), capacity=capacity)

    def operator(name):
        starts = [rng.randint(0, 4 * operations) for _ in range(rng.randint(0, 3))]
        return Operator(name, down=[(at * unit, (at + rng.randint(1, 5)) * unit) for at in starts])

    def operation(step):
        options, attended = dict(step.options), rng.choice([None, None, 0, unit, 3 * unit])
        ovens = [name for name in options if kinds[name] == "oven"]
        if ovens and rng.random() < 0.8:  # so that loads can form
            options |= dict.fromkeys(ovens, 5 * unit)
            step, attended = replace(step, family="a", pause=seed % 2 == 0), unit
        for name, duration in options.items():
            if kinds[name] != "unlimited" and attended != 0 and (own := some(people, 0.25)):
                options[name] = {one: duration + rng.choice([0, 0, 2]) * unit for one in own}
        return replace(step, options=options, attended=attended, tools=some(tools, 0.4))

    def job(one):
        size, wait = rng.choice([1, 1, 2]), rng.choice([0, 0, 0, 2 * unit])
        return replace(one, operations=list(map(operation, one.operations)), size=size, wait=wait)

    return Instance(
        list(map(job, shop.jobs)),
        list(map(machine, shop.machines)),
        transport=shop.transport,
        operators=list(map(operator, people)),
        tools=tools,
    )


def is_up(machine, moment):
    return not any(start <= moment < end for start, end in machine.down)


def after_uptime(machine, moment, work):
    while work:
        work, moment = work - is_up(machine, moment), moment + 1
    return moment


def all_schedules(instance, kept=UNCOMMITTED, old_starts=None):
    """Every schedule without needless delay, found by trying each whole time in turn.

    They keep the commitments, and an operation may also wait for its entry in `old_starts`.
    """
    steps, seen, width = instance.steps, set(), 7 if instance.has_resources else 5

    def family(operation):
        return steps[operation][0].family_of(steps[operation][1])

    def likeness(operation, mode):
        step = steps[operation][1]
        attended = 0 if mode.operator is None else step.attended_part(mode.duration)
        return family(operation), step.pause, attended, *mode[:3]

    def place(rows, load, earliest):
        """A row is the machine, start, end, operator, tool, and when the operator is free."""
        (first, mode), start = load[0], earliest
        _, pause, attended, name, duration, person = likeness(first, mode)
        machine = instance.machine(name)
        for operation, (*_, tool) in load:
            start = max(start, steps[operation][0].release)
            for other in instance.predecessors[operation]:
                moving = instance.transport.get((rows[other][0], name), 0)
                start = max(start, rows[other][2] + steps[other][1].wait + moving)
            start = max([start, *(row[2] for row in rows.values() if tool and row[4] == tool)])
        if not duration:
            return {first: (name, start, start, None, None, start)}
        busy = [(row[2], o) for o, row in rows.items() if row[0] == name and row[2] > row[1]]
        free, last = (0, None) if machine.unlimited else max(busy, default=(0, None))
        setup = machine.setup(None if last is None else family(last), family(first))
        if setup and earliest >= kept.now:
            prepared, since = kept.prepared.get(name, (None, 0))
            free = max(free, since if prepared == family(first) else kept.now)
        start = max(start, after_uptime(machine, free, setup))
        start = max([start, *(row[5] for row in rows.values() if person and row[3] == person)])

        def advances(moment, done):
            is_there = done >= attended or is_up(instance.operator(person), moment)
            return is_up(machine, moment) and is_there

        while not all(advances(start + k, k) for k in range(1 if pause else duration)):
            start += 1
        done, end, released = 0, start, start
        while done < duration:
            released = end + 1 if done < attended else released
            done, end = done + advances(end, done), end + 1
        return {o: (name, start, end, person, mode.tool, released) for o, mode in load}

    def loads(ready):
        ways = [(operation, mode) for operation in ready for mode in instance.modes(operation)]
        yield from ([way] for way in ways)
        ways = [way for way in ways if way[1].duration and instance.machine(way[1][0]).capacity]
        for load in (load for size in range(2, 5) for load in combinations(ways, size)):
            tools = [mode.tool for _, mode in load if mode.tool]
            if (
                len({likeness(*way) for way in load}) == 1
                and len({operation for operation, _ in load}) == len(load)
                and len(set(tools)) == len(tools)
                and sum(steps[o][0].size for o, _ in load)
                <= instance.machine(load[0][1][0]).capacity
            ):
                yield list(load)

    def placements(rows, load):
        if fixed := {kept.fixed[o] for o, _ in load if o in kept.fixed}:
            earliest = max(kept.earliest(operation) for operation, _ in load)
            placed = place(rows, load, earliest)
            return [placed] * (fixed == {placed[load[0][0]][:2]})
        starts = {kept.now, *(max(kept.now, (old_starts or {}).get(o, 0)) for o, _ in load)}
        return [place(rows, load, start) for start in starts]

    def extend(rows):
        if (key := frozenset(rows.items())) in seen:
            return
        seen.add(key)
        if len(rows) == len(steps):
            yield Schedule((j.name, s.name, *rows[o])[:width] for o, (j, s) in enumerate(steps))
        waiting = ((o, before) for o, before in enumerate(instance.predecessors) if o not in rows)
        for load in loads([o for o, before in waiting if all(other in rows for other in before)]):
            for placed in placements(rows, load):
                yield from extend(rows | placed)

    return list(extend({}))


def all_values(instance):
    """The measures of each of them."""
    return [measure(instance, schedule) for schedule in all_schedules(instance)]
