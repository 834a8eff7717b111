"""`Commitments`: what a new plan has to take over from the old one, such as fixed starts."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from dmvo.problem.instance import Name
from dmvo.problem.schedule import Schedule
from dmvo.problem.times import Time


class Prepared(NamedTuple):
    """A machine has been changing over to `family` since that time."""

    family: str
    since: Time


@dataclass(frozen=True)
class Commitments:
    """Operations go by their place in `Instance.operations`."""

    # No operation starts earlier unless it is fixed, and no setup unless it is prepared.
    now: Time = 0
    # Their machine and their start.
    fixed: Mapping[int, tuple[Name, Time]] = field(default_factory=dict)
    # By machine, the setup that the old plan had begun by `now`.
    prepared: Mapping[Name, Prepared] = field(default_factory=dict)
    # Starts, from `now` on, that operations wait for although they could begin earlier.
    held: Mapping[int, Time] = field(default_factory=dict)

    def __bool__(self) -> bool:
        return bool(self.now or self.fixed or self.held)

    def earliest(self, operation: int) -> Time:
        if operation in self.fixed:
            return self.fixed[operation][1]
        return self.held.get(operation, self.now)

    def setup_from(self, operation: int, machine: Name, family: str) -> Time:
        """When the operation's setup may begin."""
        if self.earliest(operation) < self.now:
            return 0
        begun = self.prepared.get(machine)
        return begun.since if begun and begun.family == family else self.now

    def overrun(self, schedule: Schedule) -> Time:
        """By how much a schedule in the instance's order misses the fixed starts."""
        return sum(schedule[place].start - start for place, (_, start) in self.fixed.items())

    def times(self) -> set[Time]:
        later = [start for _, start in [*self.fixed.values(), *self.prepared.values()]]
        return {self.now, *later, *self.held.values()}


UNCOMMITTED = Commitments()
