"""The shop's own JSON form, which `Instance.to_json` writes and docs/shops.md describes."""

import unicodedata
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import fields
from datetime import datetime
from decimal import Decimal
from typing import Any, TypeVar

from dmvo.io.limits import require_within_limit
from dmvo.io.options import notify
from dmvo.problem.clock import Clock
from dmvo.problem.errors import DmvoError, located, require_at_most, shorten, unknown
from dmvo.problem.instance import Instance, Job, Name, Operation
from dmvo.problem.names import valid_name
from dmvo.problem.resources import Machine
from dmvo.problem.times import Time, amount, exact

Part = TypeVar("Part")

_JOB, _OPERATION, _MACHINE = ([f.name for f in fields(kind)] for kind in (Job, Operation, Machine))


def parse_shop(document: Any) -> Instance:
    """From the loaded JSON. Every error names its place, such as `jobs[2].operations[0]`."""
    top = _keys(document, ["machines", "jobs", "transport", "clock"], "jobs")
    _require_within_limits(top)
    machines = list(_each(top, "machines", _machine)) if "machines" in top else None
    names = _MachineNames(machines)
    jobs = list(_each(top, "jobs", lambda entry, place: _job(entry, place, names)))
    transport = _times(top, "transport", names.find)
    with located("clock"):
        clock = _clock(top["clock"]) if "clock" in top else None
    instance = Instance(jobs, machines, transport=transport, clock=clock)
    require_within_limit(len(instance.machines), "machines")
    _notify_of_doubtful_families(instance)
    return instance


def _require_within_limits(top: dict[str, Any]) -> None:
    """Before anything is built."""

    def within(parents: list[Any], key: str) -> list[Any]:
        values = (parent.get(key) for parent in parents if isinstance(parent, Mapping))
        return [entry for value in values if isinstance(value, list) for entry in value]

    machines = within([top], "machines")
    require_within_limit(len(machines), "machines")
    require_within_limit(len(within(within([top], "jobs"), "operations")), "operations")
    require_at_most(len(within(machines, "down")), "windows of downtime")
    require_at_most(len(within(machines, "setups")), "setup entries")
    require_at_most(len(within([top], "transport")), "transport entries")


class _PlacedError(DmvoError):
    """One that names its place already, to which the entries around it add theirs."""


class _MachineNames:
    """JSON's keys are text, also where a machine's name is a number."""

    def __init__(self, machines: list[Machine] | None) -> None:
        self._names = None if machines is None else {str(m.name): m.name for m in machines}

    def find(self, name: Any) -> Name:
        if self._names is None:
            return str(_name(name))
        if str(name) not in self._names:
            raise unknown("machine", name, self._names)
        return self._names[str(name)]


def _keys(entry: Any, valid: list[str], *required: str) -> dict[str, Any]:
    """Without the keys that are null."""
    if not isinstance(entry, Mapping):
        raise DmvoError(f"expected an object with {', '.join(required)}, not {shorten(entry)}")
    for key in (key for key in entry if key not in valid):
        raise unknown("key", key, valid)
    for key in (key for key in required if entry.get(key) is None):
        raise DmvoError(f"'{key}' is missing")
    given = {key: value for key, value in entry.items() if value is not None}
    for key in (key for key in ("name", "family", "after") if key in given):
        with located(key):
            is_several = key == "after" and isinstance(given[key], list)
            given[key] = list(map(_name, given[key])) if is_several else _name(given[key])
    return given


def _name(value: Any) -> Name:
    """A spreadsheet's export may spell the number 10 as 10.0."""
    if isinstance(value, Decimal | float):
        value = exact(value)
    if isinstance(value, bool) or not isinstance(value, int | str):
        raise DmvoError(f"a name must be text or a whole number, not {shorten(value)}")
    return valid_name(value)


def _each(parent: dict[str, Any], key: str, read: Callable[[Any, int], Part]) -> Iterator[Part]:
    entries = parent.get(key, [])
    if not isinstance(entries, list):
        raise DmvoError(f"'{key}' must be a list, not {shorten(entries)}")
    for place, entry in enumerate(entries):
        try:
            yield read(entry, place)
        except DmvoError as error:
            joint = "." if isinstance(error, _PlacedError) else ": "
            raise _PlacedError(f"{key}[{place}]{joint}{error}") from None


def _machine(entry: Any, _: int) -> Machine:
    if not isinstance(entry, Mapping):
        return Machine(_name(entry))
    given = _keys(entry, _MACHINE, "name")
    given["down"] = list(_each(given, "down", _window))
    given["setups"] = _times(given, "setups", _name, from_start=True)
    return Machine(**given)


def _window(entry: Any, _: int) -> tuple[Time, Time]:
    if not isinstance(entry, list) or len(entry) != 2:
        raise DmvoError(f"a window is [from, to], not {shorten(entry)}")
    start, end = (amount(time, "time") for time in entry)
    if end < start:
        raise DmvoError(f"the window [{start}, {end}] ends before it starts")
    return start, end


def _times(
    parent: dict[str, Any], key: str, name: Callable[[Any], Name], from_start: bool = False
) -> dict[Any, Time]:
    times: dict[Any, Time] = {}
    keys = ["from", "to", "time"]

    def add(entry: Any, _: int) -> None:
        given = _keys(entry, keys, *keys[from_start:])
        pair = name(given["from"]) if "from" in given else None, name(given["to"])
        time = amount(given["time"], "time")
        if times.setdefault(pair, time) != time:
            raise DmvoError(f"an earlier entry gives the time {times[pair]}, and this one {time}")

    list(_each(parent, key, add))
    return times


def _job(entry: Any, place: int, machines: _MachineNames) -> Job:
    given = {"name": place + 1, **_keys(entry, _JOB, "operations")}
    steps = _each(given, "operations", lambda step, index: _operation(step, index, machines))
    return Job(**{**given, "operations": list(steps)})


def _operation(entry: Any, place: int, machines: _MachineNames) -> Operation:
    given = {"name": place + 1, **_keys(entry, _OPERATION, "options")}
    for key in (key for key in ("options", "power") if key in given):
        if not isinstance(given[key], Mapping):
            raise DmvoError(f"'{key}' must map machines to numbers, not {shorten(given[key])}")
        what = "duration" if key == "options" else key
        with located(key):
            given[key] = dict(_on(machines.find(m), value, what) for m, value in given[key].items())
    return Operation(**given)


def _on(machine: Name, value: Any, what: str) -> tuple[Name, Time]:
    try:
        return machine, amount(value, what)
    except DmvoError as error:
        raise DmvoError(f"{error} on machine {machine}") from None


def _clock(entry: Any) -> Clock:
    given = _keys(entry, ["start", "unit", "until"], "start", "unit")
    try:
        start = datetime.fromisoformat(given["start"])
    except (TypeError, ValueError):
        raise DmvoError(f"{shorten(given['start'])} is no date like 2027-01-07 06:00") from None
    until = amount(given["until"], "until") if "until" in given else None
    return Clock(start.replace(tzinfo=None), str(given["unit"]), until)


def _notify_of_doubtful_families(instance: Instance) -> None:
    """No error: a table of setups may well cover more products than are on order."""
    used = {job.family_of(step) for job in instance.jobs for step in job.operations}
    pairs: Iterable[Any] = (p for name in instance.machines for p in instance.machine(name).setups)
    listed = {family for pair in pairs for family in pair} - {None}
    spellings = {_loosely(family): family for family in sorted(listed & used)}
    for family in [one for one in sorted(used - listed) if _loosely(one) in spellings][:1]:
        notify(
            f"No setup names the family '{family}'. Did you mean '{spellings[_loosely(family)]}'?"
        )
    if unused := sorted(listed - used):
        more = f" The same goes for {len(unused) - 1} more." * (len(unused) > 1)
        notify(f"No operation needs some setups. {unknown('family', unused[0], used)}{more}")


def _loosely(name: str) -> str:
    return unicodedata.normalize("NFKC", name).casefold().strip(" .")
