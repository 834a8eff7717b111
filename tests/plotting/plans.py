"""Shops and schedules to draw, made without a solver."""

import random
from dataclasses import replace
from datetime import datetime

from dmvo import Instance, Job, Machine, Operation, Operator, Result, Schedule, check
from dmvo.problem.changes import Changes, Move
from dmvo.problem.clock import Clock
from dmvo.problem.front import Front, Tradeoff, undominated
from dmvo.problem.measures import measure

SHOP = Instance(
    [
        Job("Shaft", [{"Lathe": 6}, Operation(2, {"Oven": 5}, pause=False)], due=18, family="a"),
        Job("Bush", [{"Lathe": 3}], due=12, family="b"),
        Job("Gear", [{"Oven": 2}], due=60, after=["Shaft", "Bush"]),
    ],
    [
        Machine("Lathe", down=[(4, 6), (10, 14)], setups={(None, "a"): 1, ("a", "b"): 4}),
        Machine("Oven", down=[(12, 13)]),
    ],
    transport={("Lathe", "Oven"): 2},
)
PLAN = Schedule(
    [
        ("Shaft", 1, "Lathe", 1, 9),
        ("Shaft", 2, "Oven", 13, 18),
        ("Bush", 1, "Lathe", 17, 20),
        ("Gear", 1, "Oven", 22, 24),
    ]
)

_HARDEN = Operation(2, {"Oven": 6}, attended=1, family="steel")
_PLATE = Operation(3, {"Plater": 8})
CREWED_SHOP = Instance(
    [
        Job(name, [Operation(1, {"Mill": 4}, tools=["Vice"]), _HARDEN, _PLATE], due=due)
        for name, due in (("Pin", 30), ("Axle", 20))
    ],
    [
        Machine("Mill", operators=["Ann"]),
        Machine("Oven", operators=["Bob"], capacity=3),
        Machine("Plater", unlimited=True),
    ],
    operators=[Operator("Ann", down=[(5, 7)]), "Bob"],
)
CREWED_PLAN = Schedule(
    [
        ("Pin", 1, "Mill", 0, 4, "Ann", "Vice"),
        ("Pin", 2, "Oven", 10, 16, "Bob", None),
        ("Pin", 3, "Plater", 16, 24, None, None),
        ("Axle", 1, "Mill", 4, 10, "Ann", "Vice"),
        ("Axle", 2, "Oven", 10, 16, "Bob", None),
        ("Axle", 3, "Plater", 16, 24, None, None),
    ]
)


def result_of(instance, schedule, changes=None, lower_bound=0):
    search = {"seed": 1, "parameters": {}, "seconds": 0, "iterations": 0, "evaluations": 0}
    search |= {"algorithm": "list", "stopped_by": "finished", "trace": (), "changes": changes}
    return Result(schedule=schedule, instance=instance, lower_bound=lower_bound, **search)


def replanned():
    """At 12 on a shop with hours. A was done off shift, and partly beside B."""
    saw = Machine("Saw 10", down=[(0, 4), (16, 18), (24, 30)])
    jobs = [Job(name, [{"Saw 10": 3}, {"Saw 2": 2}], due=16) for name in "ABC"]
    shop = Instance(jobs, [saw, "Saw 2"], clock=Clock(datetime(2026, 12, 31), "h"))
    shop.breakdowns = {"Saw 10": [(16, 18)]}
    rows = [
        ("A", 1, "Saw 10", 1, 6),
        ("A", 2, "Saw 2", 5, 5),
        ("B", 1, "Saw 10", 5, 14),
        ("B", 2, "Saw 2", 14, 16),
        ("C", 1, "Saw 10", 14, 19),
        ("C", 2, "Saw 2", 26, 28),
    ]
    plan, nothing = Schedule(rows), dict.fromkeys(["fixed", "resized", "added", "dropped"], ())
    changes = Changes(
        now=12,
        moved=(Move(replace(plan[5], start=20, end=22), plan[5]),),
        done=(plan[0], plan[1]),
        running=(plan[2],),
        frozen=(("B", 2), ("C", 1)),
        frozen_until=15,
        before=None,
        repaired=None,
        after=(28,),
        notes=(),
        **nothing,
    )
    return result_of(shop, plan, changes)


def list_schedule(instance, seed=0):
    """Each operation as early as it can go, mostly by due date and on its quickest machine."""
    rng = random.Random(seed)
    steps = [(job, step) for job in instance.jobs for step in job.operations]
    rank = {job.name: float(job.due or 0) * rng.uniform(0.97, 1.03) for job in instance.jobs}
    last, rows = {}, {}

    def place(index):
        if index not in rows:
            for before in instance.predecessors[index]:
                place(before)
            job, step = steps[index]
            options = [option(index, name) for name in step.options]
            rows[index] = row = min(options, key=lambda row: float(row[4]) * rng.uniform(1, 1.02))
            if row[4] > row[3]:
                last[row[2]] = row[4], job.family_of(step)

    def option(index, name):
        (job, step), machine = steps[index], instance.machine(name)
        arrivals = (
            rows[i][4] + steps[i][1].wait + instance.transport.get((rows[i][2], name), 0)
            for i in instance.predecessors[index]
        )
        start, duration = max([job.release, *arrivals]), step.options[name]
        if duration:
            since, family = last.get(name, (0, None))
            start = max(start, _after(machine, since, machine.setup(family, job.family_of(step))))
            for down, up in machine.down[machine.next_window(start) :]:
                if down > start and (step.pause or down >= start + duration):
                    break
                start = up
        return job.name, step.name, name, start, _after(machine, start, duration)

    def priority(index):
        job, step = steps[index]
        return rank[job.name] + lead * job.operations.index(step)

    lead = 8 * sum(float(min(step.options.values())) for _, step in steps) / len(steps)
    for index in sorted(range(len(steps)), key=priority):
        place(index)
    schedule = Schedule(rows[index] for index in range(len(steps)))
    assert check(instance, schedule) == []
    return schedule


def _after(machine, start, work):
    end = start + work
    while missing := work - machine.uptime(start, end):
        end += missing
    return end


def shift_shop(orders, machines, days):
    """Two shifts on weekdays from a Thursday on, and five operations an order."""
    rng = random.Random(1)
    names = [f"Mill {number + 1}" for number in range(machines)]
    off = [
        (day * 1440 + (0 if (day + 3) % 7 > 4 else 960), (day + 1) * 1440)
        for day in range(days * 2)
    ]
    setups = {(a, b): 30 for a in "abc" for b in "abc" if a != b}
    typical = days * 560 * machines // (orders * 5)
    jobs = [
        Job(
            f"SO-{1000 + number}",
            [
                {name: rng.randint(typical // 3, typical * 3 // 2) for name in rng.sample(names, 3)}
                for _ in range(5)
            ],
            due=(3 + days * number // orders) * 1440 - 360,
            family=rng.choice("abc"),
        )
        for number in range(orders)
    ]
    parts = [Machine(name, down=off, setups=setups) for name in names]
    return Instance(jobs, parts, clock=Clock(datetime(2027, 1, 7, 6)))


def front_of(instance, objectives, tries=30):
    schedules = [list_schedule(instance, seed) for seed in range(tries)]
    values = [tuple(map(measure(instance, one).get, objectives)) for one in schedules]
    points = tuple(
        Tradeoff(dict(zip(objectives, values[i], strict=True)), schedules[i])
        for i in undominated(values)
    )
    search = {"seconds": 0, "iterations": tries, "evaluations": tries, "stopped_by": "iterations"}
    return Front(
        objectives=tuple(objectives),
        points=points,
        instance=instance,
        algorithm="list",
        seed=0,
        parameters={},
        **search,
    )
