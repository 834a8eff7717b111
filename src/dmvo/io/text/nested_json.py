"""Other programs' JSON: jobs, operations and options inside each other, under any usual keys."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from functools import lru_cache
from typing import Any

from dmvo.io.limits import require_within_limit
from dmvo.io.numerals import without_noise
from dmvo.io.options import ReadOptions, listing, notify
from dmvo.io.routing.columns import heading, role_of
from dmvo.io.sheets.names import as_numbers
from dmvo.problem.errors import DmvoError, located, shorten
from dmvo.problem.instance import Instance, Name, Operation
from dmvo.problem.names import valid_name
from dmvo.problem.times import amount, exact

JOBS = ["jobs", "jobsdata", "jobdata", "orders", "data"]
_STEPS = ["operations", "tasks", "ops", "steps", "route", "routing"]
_OPTIONS = ["options", "alternatives", "modes", "candidates", "choices"]
_NAMES = ["name", "id"]
_word, _role = lru_cache(1000)(heading), lru_cache(1000)(role_of)


def parse_nested(jobs: Any, key: str, options: ReadOptions, has_pairs: bool = True) -> Instance:
    reader, found = _Parts(options), {}
    for place, name, job in reader.entries(jobs, key, "job"):
        with located(place):
            steps = reader.steps(job)
        if name in found:
            raise DmvoError(f"{place}: two jobs are named {shorten(name)}")
        found[name] = list(reader.entries(steps, place, "operation"))
    everything = [step for steps in found.values() for *_, step in steps]
    require_within_limit(len(everything), "operations")
    reader.settle_pairs(everything, has_pairs)
    routes = {
        job: [(place, name, reader.located_options(place, step)) for place, name, step in steps]
        for job, steps in found.items()
    }
    # JSON's keys are text, also where they number the machines.
    names = as_numbers(str(m) for steps in routes.values() for *_, pairs in steps for m, _ in pairs)
    if reader.ignored:
        notify(f"the schedule takes no account of the key {listing(list(reader.ignored))}.")
    return Instance(
        {job: [_operation(*step, names) for step in steps] for job, steps in routes.items()}
    )


def _operation(
    place: str, name: Name, pairs: list[tuple[Name, Any]], names: dict[str, Name]
) -> Operation:
    with located(place):
        options: Any = [
            (names[str(m)], without_noise(amount(time, "duration"))) for m, time in pairs
        ]
        return Operation(name, options)


def key_among(entry: dict[str, Any], words: Sequence[str]) -> str | None:
    keys = {_word(key): key for key in entry}
    return next((keys[word] for word in words if word in keys), None)


class _Parts:
    """Finds the parts of a shop, and notes the keys that it leaves out."""

    def __init__(self, options: ReadOptions) -> None:
        self._given = {name: role for role, name, _ in options.columns}
        self._zero = options.zero
        # Which half of a bare pair is the machine. None where bare lists have a time per machine.
        self._machine_at: int | None = 0
        self.ignored: dict[str, None] = {}

    def entries(self, items: Any, place: str, role: str) -> Iterator[tuple[str, Name, Any]]:
        """Each one's place, name and content. Names that repeat give way to numbers."""
        if not isinstance(items, list | dict) or not items:
            raise DmvoError(
                f"{place}: expected a list of {role}s, not {shorten(items)}".removeprefix(": ")
            )
        keyed = list(items.items() if isinstance(items, dict) else enumerate(items))
        spelt = as_numbers(items) if isinstance(items, dict) else {}
        names = [
            spelt[key] if isinstance(key, str) else self._name(item, role) for key, item in keyed
        ]
        if None in names or len(set(map(str, names))) < len(names):
            names = list(range(1, len(names) + 1))
        for (key, item), name in zip(keyed, names, strict=True):
            with located(f"{place}[{key!r}]"):
                name = valid_name(name)
            yield f"{place}[{key!r}]", name, item

    def steps(self, job: Any) -> Any:
        if not isinstance(job, dict):
            return job
        if key := key_among(job, _STEPS):
            self._ignore(job, key)
            return job[key]
        machine, time = self._key(job, "machine"), self._key(job, "duration")
        if machine and time:
            self._ignore(job, machine, time)
            return [
                {"machine": m, "duration": t} for m, t in _side_by_side(job[machine], job[time])
            ]
        if all(isinstance(step, list | dict) for step in job.values()):
            return job
        raise DmvoError(f"found the keys {listing(list(job))}, but no 'operations'")

    def settle_pairs(self, steps: list[Any], has_pairs: bool) -> None:
        """Machines are the half that counts up from 0 or 1. OR-Tools' examples have both orders."""
        lists = [
            one
            for step in steps
            if isinstance(step, list)
            for one in [step, *step]
            if _is_bare(one)
        ]
        if not has_pairs or any(len(one) != 2 for one in lists):
            self._machine_at = None
        elif said := {name: role for name, role in self._given.items() if name in ("A", "B")}:
            self._machine_at = int(said.get("B") == "machine" or said.get("A") == "duration")
        elif lists:
            first, second = (_likeness_to_machines({pair[i] for pair in lists}) for i in (0, 1))
            self._machine_at = at = int(second > first)
            if at or first == second:
                notify(
                    f"in pairs such as {shorten(lists[0])}, the {('first', 'second')[at]} is read "
                    f"as the machine. If it is the other, use --column machine={'BA'[at]}."
                )

    def located_options(self, place: str, step: Any) -> list[tuple[Name, Any]]:
        with located(place):
            return [(_machine(name), time) for name, time in self._options(step, depth=3)]

    def _options(self, step: Any, depth: int) -> list[tuple[Any, Any]]:
        if _is_bare(step) and self._machine_at is not None and len(step) == 2:
            return [(step[self._machine_at], step[1 - self._machine_at])]
        if _is_bare(step):
            absent = (None, -1) if self._zero == "instant" else (None, -1, 0)
            return [(machine, time) for machine, time in enumerate(step, 1) if time not in absent]
        if isinstance(step, list) and depth:
            return [pair for option in step for pair in self._options(option, depth - 1)]
        if not isinstance(step, dict) or not depth:
            raise DmvoError(
                f"expected machines with durations, not {shorten(step)}; "
                "for a flow shop's matrix of times, use --format flow"
            )
        machine, time = self._key(step, "machine"), self._key(step, "duration")
        if machine and time and not isinstance(step[time], dict):
            self._ignore(step, machine, time)
            return _side_by_side(step[machine], step[time])
        key = key_among(step, _OPTIONS) or time or machine
        if key and isinstance(step[key], list | dict):
            self._ignore(step, key, machine)
            return self._options(step[key], depth - 1)
        if not key and not self._name(step, "operation"):
            return [pair for pair in step.items() if pair[1] is not None]
        raise DmvoError(
            f"found the keys {listing(list(step))}, but not both machine and duration; "
            f"name the other with --column {'duration' if machine else 'machine'}=KEY"
        )

    def _key(self, entry: dict[str, Any], role: str) -> str | None:
        keys = [key for key in entry if self._given.get(key, _role(key)) == role]
        return next((key for key in keys if key in self._given), keys[0] if keys else None)

    def _name(self, entry: Any, role: str) -> Any:
        key = isinstance(entry, dict) and (self._key(entry, role) or key_among(entry, _NAMES))
        return entry[key] if key and isinstance(entry[key], int | str) else None

    def _ignore(self, entry: dict[str, Any], *used: str | None) -> None:
        for key in entry:
            is_label = _word(key) in _NAMES or _role(key) in ("job", "operation", "machine")
            if key not in used and key not in self._given and not is_label:
                self.ignored[key] = None


def _machine(name: Any) -> Name:
    return valid_name(exact(name) if isinstance(name, Decimal) else name)


def _is_bare(value: Any) -> bool:
    return (
        isinstance(value, list)
        and bool(value)
        and not any(isinstance(v, list | dict) for v in value)
    )


def _side_by_side(machines: Any, times: Any) -> list[tuple[Any, Any]]:
    machines = machines if isinstance(machines, list) else [machines]
    times = times if isinstance(times, list) else [times] * len(machines)
    if len(times) != len(machines):
        raise DmvoError(f"{len(machines)} machines, but {len(times)} durations")
    return list(zip(machines, times, strict=True))


def _likeness_to_machines(values: set[Any]) -> tuple[bool, ...]:
    is_whole = all(isinstance(value, int) for value in values)
    is_named = not any(isinstance(value, int | Decimal) for value in values)
    return (
        is_named,
        is_whole and 0 in values and max(values) < len(values),
        is_whole and max(values) <= len(values),
        is_whole,
    )
