"""Seeded random shops: plain ones, and factories with every rule for tuning and tests of scale."""

import random
from dataclasses import replace
from itertools import permutations

from dmvo.problem.instance import Instance
from dmvo.problem.jobs import Job, Operation
from dmvo.problem.resources import Machine, Operator

_FAMILIES = "ABCDE"
_DAY = 240


def generate(
    jobs: int,
    machines: int,
    operations: int,
    *,
    seed: int,
    options: tuple[int, int] = (1, 3),
    durations: tuple[int, int] = (1, 20),
    spread: int | None = None,
) -> Instance:
    """Jobs of `operations` steps, each with a number of machines in the range `options`.

    Durations are uniform in their range. With `spread`, those of one operation differ
    by that much at most.
    """
    rng = random.Random(seed)

    def operation() -> dict[int, int]:
        count = _between(rng, min(options[0], machines), min(options[1], machines))
        eligible = _sample(rng, range(1, machines + 1), count)
        low, high = durations
        if spread is not None:
            low = _between(rng, low, high)
            high = low + spread
        return {machine: _between(rng, low, high) for machine in sorted(eligible)}

    routes = [[operation() for _ in range(operations)] for _ in range(jobs)]
    return Instance(routes, machines=range(1, machines + 1))


def generate_work_centres(jobs: int, machines: int, *, seed: int) -> Instance:
    """Five-step jobs through five work centres: the first and last fixed, the others free."""
    rng, size = random.Random(seed), machines // 5

    def operation(centres: list[int]) -> dict[int, int]:
        eligible = (centre * size + k for centre in sorted(centres) for k in range(1, size + 1))
        return {machine: _between(rng, 10, 30) for machine in eligible}

    def route() -> list[dict[int, int]]:
        middle = [_sample(rng, range(1, 4), _between(rng, 1, 3)) for _ in range(3)]
        return [operation(centres) for centres in ([0], *middle, [4])]

    return Instance([route() for _ in range(jobs)], machines=range(1, machines + 1))


def generate_factory(jobs: int, machines: int, *, seed: int) -> Instance:
    """A factory with every rule but resources, and about five operations a job.

    Orders arrive faster than they can be done.
    """
    rng, names = random.Random(seed), [f"M{number + 1}" for number in range(machines)]
    arrivals = 72 * jobs // machines

    def between(low: int, high: int) -> int:
        return _between(rng, low, high)

    def machine(name: str) -> Machine:
        first, length = between(100, 200), 10 * between(1, 4)
        changes: dict[tuple[str | None, str], int]
        changes = {(a, b): between(2, 15) for a, b in permutations(_FAMILIES, 2)}
        return Machine(
            name,
            down=tuple((start, start + length) for start in range(first, 4 * arrivals, _DAY)),
            setups={**changes, **{(None, family): between(0, 8) for family in _FAMILIES}},
            power=between(3, 12),
            idle_power=between(0, 2),
        )

    def operation(name: int, branches: bool) -> Operation:
        eligible, time = (
            {names[between(0, machines - 1)] for _ in range(between(1, 3))},
            between(6, 42),
        )
        return Operation(
            name,
            {one: time + between(0, time // 2) for one in sorted(eligible)},
            after={3: (1,), 4: (2, 3)}.get(name) if branches else None,
            wait=between(3, 20) * (between(1, 5) == 1),
            pause=between(1, 5) > 1,
        )

    def job(number: int) -> Job:
        count, release = between(3, 7), between(0, arrivals)
        branches = count > 3 and between(1, 4) == 1
        steps = tuple(operation(name, branches) for name in range(1, count + 1))
        work = sum(min(step.options.values()) for step in steps)
        is_assembled = number > 2 and between(1, 10) == 1
        return Job(
            f"J{number}",
            steps,
            release=release,
            due=release + work * between(13, 20) // 10,
            weight=2 ** between(0, 2),
            family=_FAMILIES[between(0, len(_FAMILIES) - 1)],
            after=(f"J{between(1, number - 1)}",) if is_assembled else (),
        )

    return Instance(
        [job(number) for number in range(1, jobs + 1)],
        [machine(name) for name in names],
        transport={route: between(0, 5) for route in permutations(names, 2)},
    )


def generate_crewed_factory(jobs: int, machines: int, operators: int, *, seed: int) -> Instance:
    """The same, with operators who have days off, tools, an oven and a subcontractor."""
    shop, rng = generate_factory(jobs, machines, seed=seed), random.Random(f"crews {seed}")
    people = [f"P{number + 1}" for number in range(operators)]
    tools = [f"T{number + 1}" for number in range(max(2, machines // 4))]
    horizon = 8 * int(max(job.release for job in shop.jobs)) + 4 * _DAY

    def some(names: list[str], most: int) -> tuple[str, ...]:
        return tuple(names[n] for n in _sample(rng, range(len(names)), _between(rng, 1, most)))

    def daily(length: int) -> tuple[tuple[int, int], ...]:
        return tuple((at, at + length) for at in range(_between(rng, 40, 200), horizon, _DAY))

    def operation(step: Operation) -> Operation:
        kind = _between(rng, 1, 20)
        if kind <= 2:
            family, time = ("anneal", 45) if kind == 1 else ("harden", 60)
            return replace(step, options={"Oven": time}, family=family, attended=5, pause=False)
        if kind == 3:
            return replace(step, options={"Outside": _between(rng, 60, 120)}, pause=True)
        attended = _between(rng, 2, 8) if _between(rng, 1, 4) == 1 else None
        return replace(step, attended=attended, tools=some(tools, 2) if kind <= 6 else ())

    return Instance(
        [
            replace(job, operations=tuple(map(operation, job.operations)), size=_between(rng, 1, 2))
            for job in shop.jobs
        ],
        [
            *(replace(shop.machine(name), operators=some(people, 4)) for name in shop.machines),
            Machine("Oven", capacity=max(4, machines // 2), operators=some(people, 2)),
            Machine("Outside", unlimited=True, down=daily(60)),
        ],
        transport=shop.transport,
        operators=[Operator(name, down=daily(30)) for name in people],
        tools=tools,
    )


def _between(rng: random.Random, low: int, high: int) -> int:
    # Of Random's methods, only random() is promised to stay the same in every Python.
    return low + int(rng.random() * (high - low + 1))


def _sample(rng: random.Random, values: range, count: int) -> list[int]:
    return sorted(values, key=lambda _: rng.random())[:count]
