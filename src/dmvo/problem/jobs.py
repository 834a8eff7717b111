"""Jobs, their operations and the modes in which those can run. Each checks its own values."""

from collections.abc import Iterator, Mapping
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any, NamedTuple

from dmvo.problem.errors import DmvoError, located, shorten, unknown
from dmvo.problem.names import Name, named, pairs_of, require_distinct, valid_name, valid_names
from dmvo.problem.times import Time, amount, exact

_set = object.__setattr__


class Mode(NamedTuple):
    """One way to run an operation: a duration, and the resources that it holds."""

    machine: Name
    duration: Time
    operator: Name | None = None
    tool: Name | None = None


class Option(NamedTuple):
    """The modes that differ only in their tool, and in operators who take the same time."""

    machine: Name
    duration: Time
    operators: tuple[Name, ...] = ()


@dataclass(frozen=True, slots=True)
class Operation:
    """One step of a job. `options` maps each machine that can run it to its duration.

    `after` names the operations of its job that precede it: by default the one listed
    before it, and with `[]` none. `wait` passes after its end before any successor starts,
    and holds no machine. With `pause=False` it may not stop for downtime. `family`
    overrides its job's, and `power` that of the machines that it names.

    In place of a duration, a machine may map operators to durations. That map is then kept in
    `by_operator`, and its shortest duration in `options`. `attended` is how much of the
    duration, from its start, needs the operator: by default all. It holds one of `tools`.
    """

    name: Name
    options: Mapping[Name, Time]
    _: KW_ONLY
    after: tuple[Name, ...] | None = None
    wait: Time = 0
    pause: bool = True
    family: Name | None = None
    power: Mapping[Name, Time] | None = None
    attended: Time | None = None
    tools: tuple[Name, ...] = ()
    by_operator: Mapping[Name, Mapping[Name, Time]] | None = None

    def __post_init__(self) -> None:
        _set(self, "name", valid_name(self.name))
        if self.attended is not None:
            _set(self, "attended", amount(self.attended, "attended time"))
        self._set_durations()
        if self.tools != ():
            _set(self, "tools", valid_names(self.tools, "tools"))
        _set(self, "wait", amount(self.wait, "wait"))
        if self.pause not in (True, False):
            raise DmvoError(f"pause must be true or false, not {shorten(self.pause)}")
        _set(self, "pause", bool(self.pause))
        if self.after is not None:
            _set(self, "after", valid_names(self.after, "after"))
        if self.family is not None:
            _set(self, "family", valid_name(self.family))
        if self.power is not None:
            _set(self, "power", _by_name(self.power, "power") or None)
            for machine in (name for name in self.power or {} if name not in self.options):
                raise unknown("machine for power", machine, map(str, self.options))

    def duration(self, machine: Name, operator: Name | None = None) -> Time:
        """Without an operator, the shortest on that machine."""
        if self.by_operator and operator is not None and machine in self.by_operator:
            return self.by_operator[machine][operator]
        return self.options[machine]

    def attended_part(self, duration: Time) -> Time:
        return duration if self.attended is None else min(self.attended, duration)

    def durations(self) -> Iterator[Time]:
        """On every machine, and by every operator who has their own."""
        yield from self.options.values()
        for durations in (self.by_operator or {}).values():
            yield from durations.values()

    def _set_durations(self) -> None:
        pairs, by_operator = pairs_of(self.options, "machines with durations"), {}
        for place, (machine, given) in enumerate(pairs):
            if type(given) is not int and isinstance(given, Mapping):
                with located(f"machine {machine}"):
                    by_operator[machine] = own = _by_name(given, "duration", "operator")
                    if not own:
                        raise DmvoError("no operator can run the operation")
                    if self.attended == 0 and len(set(own.values())) > 1:
                        raise DmvoError("the duration depends on the operator, but attended is 0")
                pairs[place] = machine, min(own.values())
        _set(self, "options", _by_name(pairs, "duration"))
        if not self.options:
            raise DmvoError("no machine can run the operation")
        # `dataclasses.replace` passes the old map, which holds where the option is unchanged.
        for machine, old in (self.by_operator or {}).items():
            own = _by_name(old, "duration", "operator")
            if self.options.get(machine) == min(own.values(), default=-1):
                by_operator.setdefault(machine, own)
        _set(self, "by_operator", by_operator or None)


@dataclass(frozen=True, slots=True)
class Job:
    """Operations that run one after another, unless their `after` says otherwise.

    An operation may be given as a plain dict of its options, and is then named by its
    place. None starts before `release`. `weight` counts in the objectives, `family` (by
    default the job's name) decides setups, and `after` names the jobs that it is
    assembled from. `size` is what it takes of a machine's capacity. It counts as complete
    once its `wait` has passed after its last operation.
    """

    name: Name
    operations: tuple[Operation, ...]
    _: KW_ONLY
    release: Time = 0
    due: Time | None = None
    weight: Time = 1
    family: Name | None = None
    after: tuple[Name, ...] = ()
    size: Time = 1
    wait: Time = 0

    def __post_init__(self) -> None:
        _set(self, "name", valid_name(self.name))
        _set(self, "operations", _operations(self.name, self.operations))
        try:
            _set(self, "release", amount(self.release, "release"))
            _set(self, "weight", amount(self.weight, "weight"))
            _set(self, "size", amount(self.size, "size"))
            _set(self, "wait", amount(self.wait, "wait"))
            _set(self, "after", valid_names(self.after, "after"))
            if self.due is not None:
                with located("due"):
                    _set(self, "due", exact(self.due))
            if self.family is not None:
                _set(self, "family", valid_name(self.family))
        except DmvoError as error:
            raise DmvoError(f"job {self.name}: {error}") from None

    def family_of(self, operation: Operation) -> str:
        """The operation's setup family, as text, so that 1 and "1" are one family."""
        own = self.family if operation.family is None else operation.family
        return str(self.name if own is None else own)


def _operations(job: Name, given: Any) -> tuple[Operation, ...]:
    operations = []
    for name, step in named(given, f"operations of job {job}"):
        try:
            if not isinstance(step, Operation):
                step = Operation(name, step)
            elif isinstance(given, Mapping):
                step = replace(step, name=name)
        except DmvoError as error:
            raise DmvoError(f"job {job}, operation {name}: {error}") from None
        operations.append(step)
    if not operations:
        raise DmvoError(f"job {job} has no operations")
    require_distinct((step.name for step in operations), f"operations of job {job}")
    return tuple(operations)


def _by_name(given: Any, what: str, kind: str = "machine") -> dict[Name, Time]:
    pairs = pairs_of(given, f"{kind}s with {what}s")
    values = {valid_name(name): exact(value) for name, value in pairs}
    if len(values) < len(pairs):
        raise DmvoError(f"a {kind} is listed twice")
    if min(values.values(), default=0) < 0:
        raise DmvoError(f"negative {what} {min(values.values())}")
    return values
