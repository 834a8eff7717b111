"""Random shops on random bad days, against exhaustive search."""

import random
from collections import Counter
from dataclasses import replace
from decimal import Decimal

import pytest
from shops import after_uptime, all_schedules, random_crewed_shop, random_shop

from dmvo import DmvoError, Instance, Job, Machine, check, solve
from dmvo.problem.commitments import Commitments
from dmvo.problem.generator import generate
from dmvo.problem.measures import MEASURES, measure
from dmvo.problem.outcome import Outcome
from dmvo.problem.precedence import in_order
from dmvo.problem.timing import earliest_schedule, mode_of
from dmvo.search.replanning.minimise_deviation import with_waits
from dmvo.search.replanning.old_plan import OldPlan


def any_plan(shop, rng, unit=1):
    """Feasible, but neither good nor as early as it could be."""
    machines = [rng.choice(list(step.options)) for step in shop.operations]
    order = in_order(shop.predecessors, [rng.random() for _ in machines])
    held = {place: rng.choice([0, 0, rng.randint(0, 12)]) * unit for place in order}
    return list(earliest_schedule(shop, machines, order, Commitments(held=held)))


def any_objective(shop, rng):
    return rng.choice([name for name, one in MEASURES.items() if one.applies_to(shop)])


def bad_day(shop, plan, now, rng, unit=1):
    """An order is new, one is cancelled, a machine breaks down, or due dates change."""
    jobs, machines = list(shop.jobs), [shop.machine(name) for name in shop.machines]
    parts = {part for job in jobs for part in job.after}
    free = [job for job in jobs if job.name not in parts]
    if len(jobs) > 1 and rng.random() < 0.4:
        new = free.pop(rng.randrange(len(free)))
        plan = [task for task in plan if task.job != new.name]
    if len(jobs) > 2 and free and rng.random() < 0.4:
        jobs.remove(rng.choice(free))
    if rng.random() < 0.6:
        start, hit = max(0, now + rng.randint(-3, 5) * unit), rng.randrange(len(machines))
        window = start, start + rng.randint(1, 8) * unit
        machines[hit] = replace(machines[hit], down=[*machines[hit].down, window])
    if rng.random() < 0.3:
        jobs = [replace(job, due=rng.randint(0, 25) * unit) for job in jobs]
    return shop.changed(jobs=jobs, machines=machines), plan


def expected_commitments(shop, plan, now, pins):
    """Work stays that can stay, together with all that stayed before it."""
    steps = {(j.name, s.name): (j, s) for j in shop.jobs for s in j.operations}
    places, stayed, prepared, following = list(steps), {}, {}, {}
    topological = {places[p]: rank for rank, p in enumerate(in_order(shop.predecessors))}
    for task in sorted(plan, key=lambda t: (t.start, topological.get((t.job, t.operation), 0))):
        key = task.job, task.operation
        if key in steps and task.start < now:
            duration = steps[key][1].options[task.machine]
            row = replace(task, end=after_uptime(shop.machine(task.machine), task.start, duration))
            faults = check(shop, [*stayed.values(), row])
            is_ready = all(other in stayed for other in shop.predecessors[places.index(key)])
            if is_ready and all(fault.endswith("is missing") for fault in faults):
                stayed[places.index(key)] = row
                if duration:
                    following.pop(task.machine, None)
                continue
        if task.end > task.start:
            following.setdefault(task.machine, task)
    for name, task in following.items():
        if (task.job, task.operation) in steps:
            done = [t for t in stayed.values() if t.machine == name and t.end > t.start]
            *_, before, family = (
                None,
                *(Job.family_of(*steps[t.job, t.operation]) for t in [*done, task]),
            )
            machine = shop.machine(name)
            setup = machine.setup(before, family)
            begins = [t for t in range(task.start + 1) if machine.uptime(t, task.start) >= setup]
            prepared[name] = family, min(now, max(begins, default=0))
    fixed = {place: (task.machine, task.start) for place, task in stayed.items()}
    fixed |= {places.index((t.job, t.operation)): (t.machine, t.start) for t in pins}
    return Commitments(now, fixed, prepared)


def replanned_tiny_shop(seed, algorithm, **budget):
    """How the result compares with the best of all plans."""
    rng = random.Random(seed)
    shop = random_shop(seed)
    plan = any_plan(shop, rng)
    now = rng.randint(0, max(task.start for task in plan))
    shop, plan = bad_day(shop, plan, now, rng)
    keys = [(job.name, step.name) for job in shop.jobs for step in job.operations]
    old = {keys.index(key): t for t in plan if (key := (t.job, t.operation)) in keys}
    pins = [task for task in old.values() if task.start >= now and rng.random() < 0.2]
    kept, objective = expected_commitments(shop, plan, now, pins), any_objective(shop, rng)
    possible = all_schedules(shop, kept, {place: task.start for place, task in old.items()})
    fixed = [(task.job, task.operation) for task in pins]
    try:
        result = solve(
            shop, algorithm, objective=objective, initial=plan, now=now, fixed=fixed, **budget
        )
    except DmvoError as error:
        is_due = "is fixed at" in str(error) and not possible
        return "refused" if is_due else "worse"

    def rank(schedule):
        moved = sum(schedule[p].row()[2:4] != task.row()[2:4] for p, task in old.items())
        return measure(shop, schedule)[objective], moved

    assert check(shop, list(result.schedule)) == []
    starts = {place: task.start for place, task in enumerate(result.schedule)}
    assert result.schedule in all_schedules(shop, kept, starts)
    assert rank(result.schedule) == (result.value, len(result.changes.moved))
    best, fewest = min(map(rank, possible))
    assert result.lower_bound <= best
    if result.value > best:
        return "worse"
    return "least change" if len(result.changes.moved) == fewest else "more change"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("algorithm", "budget"), [("dmvo-ts", {"iterations": 3000}), ("cpsat", {"time_limit": 60})]
)
def test_tiny_shops_get_their_optimum_and_nearly_always_the_least_change(algorithm, budget):
    outcomes = Counter(
        replanned_tiny_shop(seed, algorithm, workers=1, **budget) for seed in range(100)
    )
    assert not outcomes["worse"]
    assert outcomes["refused"] < 20
    assert outcomes["more change"] <= 2


@pytest.mark.parametrize("unit", [1, Decimal("0.25"), Decimal("1.000000000000001")])
@pytest.mark.slow
def test_an_unchanged_shop_keeps_its_very_times_unless_there_is_a_gain(unit):
    without_gain = 0
    for seed in range(40):
        rng = random.Random(seed)
        shop = random_shop(seed, operations=12, unit=unit)
        plan, objective = any_plan(shop, rng, unit), any_objective(shop, rng)
        now = rng.randint(0, int(max(task.end for task in plan)))
        fixed = [(task.job, task.operation) for task in plan if rng.random() < 0.2]
        result = solve(
            shop, "dmvo", objective=objective, iterations=1, initial=plan, now=now, fixed=fixed
        )
        changes = result.changes
        assert changes.after <= changes.repaired == changes.before
        assert (list(result.schedule) == plan) == (changes.after == changes.before)
        assert changes.notes == changes.resized == changes.added == changes.dropped == ()
        without_gain += changes.after == changes.before
    assert 5 < without_gain < 35


@pytest.mark.parametrize("algorithm", ["dmvo-ts", "dmvo", "mvo"])
@pytest.mark.slow
def test_larger_shops_keep_what_has_begun(algorithm):
    for seed in range(8):
        rng = random.Random(seed)
        shop = random_shop(seed, operations=30, machines=4)
        plan = any_plan(shop, rng)
        now = max(task.end for task in plan) // 2
        shop, plan = bad_day(shop, plan, now, rng)
        objective = [any_objective(shop, rng)]
        objective += ["makespan"] * (objective != ["makespan"])
        result = solve(shop, algorithm, objective=objective, iterations=2, initial=plan, now=now)
        begun = {p: (t.machine, t.start) for p, t in enumerate(result.schedule) if t.start < now}
        assert begun == expected_commitments(shop, plan, now, []).fixed
        assert check(shop, list(result.schedule)) == []
        assert result.changes.after <= result.changes.repaired


def test_waiting_restores_the_old_starts_that_cost_nothing():
    restored = 0
    for seed in range(60):
        shop = random_shop(seed, operations=12)
        plan = any_plan(shop, random.Random(seed))
        order = in_order(shop.predecessors, [task.start for task in plan])
        early = earliest_schedule(shop, [task.machine for task in plan], order)
        variants = list(with_waits(OldPlan(shop, plan), Commitments(), early))
        assert [check(shop, one) for one in variants] == [[]] * len(variants)
        assert measure(shop, early) in [measure(shop, one) for one in variants]
        if list(early) != plan and early.makespan == max(task.end for task in plan):
            assert plan in map(list, variants)
            restored += 1
    assert restored


def test_a_breakdown_in_a_shop_with_room_moves_few_operations():
    rng = random.Random(1)
    jobs = [
        replace(job, release=release, due=release + 400)
        for job in generate(40, 8, 5, seed=1).jobs
        for release in [rng.randint(0, 300)]
    ]
    old = solve(Instance(jobs), objective="tardiness", iterations=1000, workers=1).schedule
    shop = Instance(jobs, [Machine(1, down=[(100, 160)]), *range(2, 9)])
    hit = {t.job for t in old if t.machine == 1 and t.start < 160 and t.end > 100}
    result = solve(shop, objective="tardiness", iterations=1000, workers=1, initial=old, now=100)
    assert result.value == 0
    assert {move.old.job for move in result.changes.moved} <= hit
    assert result.changes.moved


def crewed_day(seed, operations=14):
    rng = random.Random(seed)
    shop = random_crewed_shop(seed, operations=operations)
    plan = any_plan(shop, rng)
    return rng, shop, plan, rng.randint(0, max(task.start for task in plan))


def quickly(shop, rng, **more):
    return solve(shop, "dmvo", objective=any_objective(shop, rng), iterations=1, **more)


@pytest.mark.slow
def test_an_unchanged_shop_with_crews_keeps_its_people_unless_there_is_a_gain():
    without_gain = 0
    for seed in range(40):
        rng, shop, plan, now = crewed_day(seed)
        result = quickly(shop, rng, initial=plan, now=now)
        assert check(shop, list(result.schedule)) == []
        assert result.changes.after <= result.changes.before
        assert (list(result.schedule) == plan) == (result.changes.after == result.changes.before)
        assert list(quickly(shop, rng, initial=plan, now=now, freeze="all").schedule) == plan
        without_gain += list(result.schedule) == plan
    assert without_gain > 5


@pytest.mark.slow
def test_frozen_work_keeps_its_machine_and_slips_no_further_than_if_all_were_pushed():
    slipped = 0
    for seed in range(60):
        rng, shop, plan, _ = crewed_day(seed)
        name, start = rng.choice(shop.machines), rng.randint(0, 10)
        machines = [
            replace(one, down=[*one.down, (start, start + 6)]) if one.name == name else one
            for one in map(shop.machine, shop.machines)
        ]
        today = shop.changed(machines=machines)
        result = quickly(today, rng, initial=plan, now=0, freeze=15)
        assert check(today, list(result.schedule)) == []
        starts = [task.start for task in plan]
        modes = [mode_of(shop, place, task) for place, task in enumerate(plan)]
        pushed = earliest_schedule(today, modes, in_order(shop.predecessors, starts), starts=starts)
        is_plain = "setups" not in shop.rules and "loads" not in shop.rules
        for old, new, latest in zip(plan, result.schedule, pushed, strict=True):
            if old.start < 15:
                assert new.machine == old.machine
                assert old.start <= new.start <= (latest.start if is_plain else new.start)
                slipped += new.start > old.start
    assert slipped > 20


@pytest.mark.slow
@pytest.mark.parametrize("unit", [1, Decimal("0.25")])
def test_just_in_time_keeps_every_rule_and_ends_no_job_later_than_it_may(unit):
    later = 0
    for seed in range(60):
        shop = random_crewed_shop(seed, operations=14, unit=unit)
        shop = shop.changed(jobs=[replace(job, due=job.due and 4 * job.due) for job in shop.jobs])
        early, late = (
            solve(shop, "dmvo", iterations=1, just_in_time=margin).schedule
            for margin in (None, 2 * unit)
        )
        assert check(shop, late) == []
        ends = zip(Outcome(shop, early).completions, Outcome(shop, late).completions, strict=True)
        for (job, before), (_, after) in ends:
            assert after <= max(before, (job.due or 0) - 2 * unit)
        for job in shop.jobs:
            before, after = (
                min(t.start for t in one if t.job == job.name) for one in (early, late)
            )
            assert after >= before
        later += early != late
    assert later > 40


@pytest.mark.slow
def test_no_reports_are_too_wild_to_be_kept():
    for seed in range(80):
        rng, shop, plan, now = crewed_day(seed)
        actuals = []
        for task in rng.sample(plan, rng.randint(1, 8)):
            start, end = sorted(rng.randint(0, now) for _ in range(2))
            machine = rng.choice([task.machine, task.machine, *shop.machines, "elsewhere"])
            told = {"machine": machine, "start": start, "end": rng.choice([end, None])}
            actuals.append({"job": task.job, "operation": task.operation, **told})
        more = rng.choice([{}, {"initial": plan}, {"initial": plan, "freeze": 10}])
        result = quickly(shop, rng, now=now, actuals=actuals, **more)
        rows = {(task.job, task.operation): task for task in result.schedule}
        for one in actuals:
            row = rows[one["job"], one["operation"]]
            assert (row.machine, row.start) == (one["machine"], one["start"])
            assert one["end"] in (None, row.end)
        begun = {*result.changes.done, *result.changes.running}
        assert all(task.start >= now for task in result.schedule if task not in begun)
        assert check(shop, result.schedule) == []
        assert result.lower_bound <= result.value == result.trace[-1].value
        # Without the past's excuse, whatever is wrong concerns an operation that has begun.
        titles = [f"job {task.job} operation {task.operation} " for task in begun]
        for fault in check(result.instance, list(result.schedule)):
            assert any(title in f"{fault} " for title in titles), fault
