"""One operation or load at a time on each machine, operator and tool, and the setups between."""

from collections import defaultdict
from fractions import Fraction
from typing import Any

from dmvo.problem.instance import Name
from dmvo.problem.resources import Machine
from dmvo.search.exact.model.calendars import Occupation, occupations_of, waits_for_operator
from dmvo.search.exact.model.grid import MAX_SUM, common_fraction, total
from dmvo.search.exact.model.operations import Choice, Operations, grouped


def share_resources(operations: Operations) -> None:
    machines = [operations.instance.machine(name) for name in operations.instance.machines]
    for oven in (machine for machine in machines if machine.capacity):
        _form_loads(operations, oven)
    occupations = defaultdict(list)
    for operation in range(len(operations.choices)):
        for one in occupations_of(operations, operation):
            occupations[one.choices[0].mode.machine].append(one)
    for machine in (machine for machine in machines if not machine.unlimited):
        _sequence(operations, machine, occupations[machine.name])
    _share_operators(operations)
    _share_tools(operations)


def _form_loads(operations: Operations, oven: Machine) -> None:
    """A load is led by its member with the lowest number, which alone takes the oven's time."""
    cp, steps = operations.cp, operations.instance.steps

    def likeness(choice: Choice) -> tuple[Any, ...]:
        (job, step), mode = steps[choice.operation], choice.mode
        attended = 0 if mode.operator is None else step.attended_part(mode.duration)
        return job.family_of(step), mode, step.pause, attended

    capacity = Fraction(oven.capacity or 0)
    for alike in grouped(operations.on_machine[oven.name], likeness).values():
        operations.check(len(alike) ** 2)
        sizes = {one: Fraction(steps[one.operation][0].size) for one in alike}
        for place, choice in enumerate(alike):
            operations.check()
            ways = []
            for leader in (one for one in alike[:place] if sizes[one] + sizes[choice] <= capacity):
                ways.append(joins := cp.new_bool_var(""))
                leader.members.append((choice, joins))
                cp.add_implication(joins, leader.leads)
                starts = operations.starts[choice.operation], operations.starts[leader.operation]
                cp.add(starts[0] == starts[1]).only_enforce_if(joins)
            if ways:
                choice.leads = cp.new_bool_var("")
                cp.add(choice.leads + sum(ways) == choice.chosen)
        unit = common_fraction(set(sizes.values()))
        for leader in (one for one in alike if sum(sizes.values()) > capacity and one.members):
            if sum(sizes.values()) > unit * MAX_SUM:
                raise OverflowError(f"the sizes of the jobs on {oven.name} have too many digits")
            load = total((sizes[member] // unit, joins) for member, joins in leader.members)
            cp.add(load <= (capacity - sizes[leader]) // unit)


def _sequence(operations: Operations, machine: Machine, occupations: list[Occupation]) -> None:
    operations.check(len(occupations))
    intervals = []
    for choices, start, end in occupations:
        lengths = {one: one.duration for one in choices}
        may_stretch = any(map(waits_for_operator, choices))
        intervals.append(_interval(operations, start, end, lengths, may_stretch))
    operations.cp.add_no_overlap(intervals)
    if occupations and any(machine.setups.values()):
        _circuit(operations, machine, occupations)


def _share_operators(operations: Operations) -> None:
    intervals = defaultdict(list)
    for choices, start, end in zip(
        operations.choices, operations.starts, operations.released, strict=True
    ):
        operations.check()
        for operator, own in grouped(choices, lambda one: one.mode.operator).items():
            if operator is not None:
                lengths, may_stretch = {c: c.attended for c in own}, any(c.may_pause for c in own)
                intervals[operator].append(_interval(operations, start, end, lengths, may_stretch))
    for own_intervals in intervals.values():
        operations.cp.add_no_overlap(own_intervals)


def _share_tools(operations: Operations) -> None:
    cp, intervals = operations.cp, defaultdict[Name, list[Any]](list)
    for operation, tools in enumerate(operations.tools):
        if tools:
            operations.check()
            start, end = operations.starts[operation], operations.ends[operation]
            choices = operations.choices[operation]
            length = operations.time(min(one.duration for one in choices if one.mode.duration))
            for tool, holds in tools.items():
                intervals[tool].append(cp.new_optional_interval_var(start, length, end, holds, ""))
    for own_intervals in intervals.values():
        cp.add_no_overlap(own_intervals)


def _interval(
    operations: Operations, start: Any, end: Any, lengths: dict[Choice, int], may_stretch: bool
) -> Any:
    """Present if one of these choices of one operation leads."""
    cp, present = operations.cp, operations.any_of(list(lengths), leading=True)
    least, most = min(lengths.values()), max(lengths.values())
    if least == most and not may_stretch:
        return cp.new_optional_fixed_size_interval_var(start, least, present, "")
    length = operations.time(least) if may_stretch else cp.new_int_var(least, most, "")
    for choice in (choice for choice in lengths if lengths[choice] > least):
        cp.add(length >= lengths[choice]).only_enforce_if(choice.chosen)
    return cp.new_optional_interval_var(start, length, end, present, "")


def _circuit(operations: Operations, machine: Machine, occupations: list[Occupation]) -> None:
    """Only direct neighbours count, so setups need not obey the triangle inequality.

    Node 0 is the machine's start and end. An operation that is elsewhere loops on itself.
    """
    cp, grid, packing = operations.cp, operations.grid, operations.packing
    operations.check(len(occupations) ** 2)
    numbers = [one.choices[0].operation for one in occupations]
    steps = [operations.instance.steps[number] for number in numbers]
    families, chains = [job.family_of(step) for job, step in steps], packing.shop.chain[numbers]
    since = [
        grid.calendar(machine).uptime(0, grid.floor(time))
        for number, family in zip(numbers, families, strict=True)
        for time in [packing.commitments.setup_from(number, machine.name, family)]
    ]
    unused = cp.new_bool_var("")
    arcs = [(0, 0, unused)]

    def arc(node: int, place: int, family: str | None, free: Any) -> None:
        start, is_next = occupations[place].start, cp.new_bool_var("")
        setup = machine.setup(family, families[place])
        arcs.append((node, place + 1, is_next))
        cp.add(start >= free + grid.floor(setup)).only_enforce_if(is_next)
        if setup:
            operations.setups.append((setup, is_next))
            if since[place]:
                cp.add(start >= since[place] + grid.floor(setup)).only_enforce_if(is_next)

    for place, (choices, _, end) in enumerate(occupations):
        operations.check()
        present, node = operations.any_of(choices, leading=True), place + 1
        cp.add_implication(present, ~unused)
        arcs.append((node, 0, cp.new_bool_var("")))
        if present is not True:
            arcs.append((node, node, ~present))
        arc(0, place, None, 0)
        for other in range(len(occupations)):
            if other > place or chains[other] != chains[place]:
                arc(node, other, families[place], end)
    cp.add_circuit(arcs)
