"""From an order and its product's route to a job."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from dmvo.io.options import notify
from dmvo.io.planner.calendars import Hours
from dmvo.io.planner.orders import Order
from dmvo.io.planner.routing import Stage, StandardTime, Way
from dmvo.io.sheets.names import Known
from dmvo.io.sheets.table import Table
from dmvo.problem.clock import Clock
from dmvo.problem.errors import shorten
from dmvo.problem.jobs import Job, Operation
from dmvo.problem.names import Name
from dmvo.problem.times import Time

# The machines on which a wait passes that counts only working days, or only working hours.
WAITING = {"d": "Working days", "h": "Working hours"}


def with_working_waits(
    stages: list[Stage], transport: Mapping[tuple[Name, Name], Time]
) -> list[Stage]:
    """Each such wait becomes an operation, on a machine without a limit that has days off."""
    names = {stage.name: f"{stage.name} wait" for stage in stages if stage.working and stage.wait}
    found = []
    for place, stage in enumerate(stages if names else ()):
        after = stage.after and tuple(names.get(name, name) for name in stage.after)
        found.append(replace(stage, after=after, wait=0 if stage.name in names else stage.wait))
        if stage.name in names and stage.working:
            way = Way(StandardTime(fixed=stage.wait), stage.rows[0])
            # It stands between two machines, so it takes on the longest transport between them.
            later = (m for other in _successors(stages, place) for m in other.ways)
            moving = max((transport.get((a, b), 0) for b in later for a in stage.ways), default=0)
            found.append(
                Stage(names[stage.name], {WAITING[stage.working]: way}, stage.rows, moving)
            )
    return found or stages


def _successors(stages: list[Stage], place: int) -> list[Stage]:
    named = [stage for stage in stages if stages[place].name in (stage.after or ())]
    return named + [stage for stage in stages[place + 1 : place + 2] if stage.after is None]


class JobMaker:
    """Without `families`, the shop has neither changeovers nor ovens, and its jobs need none."""

    def __init__(
        self,
        routing: Table,
        hours: Mapping[Name, Hours],
        clock: Clock | None,
        families: Known | None,
    ) -> None:
        self._routing, self._clock, self._families = routing, clock, families
        self._longest = {
            machine: -clock.of_seconds(-own.longest_run)
            for machine, own in hours.items()
            if clock and own.longest_run is not None
        }
        self._told = False

    def job(self, order: Order) -> Job:
        stages = order.stages
        waits = (
            s.wait for place, s in enumerate(stages) if s.wait and not _successors(stages, place)
        )
        return Job(
            order.name,
            tuple(self._operation(order, stage) for stage in stages),
            release=order.release,
            due=order.due,
            weight=order.weight,
            family=self._family(order.family),
            after=tuple(order.parts),
            size=1 if order.size is None else order.size,
            wait=max(waits, default=0),
        )

    def _operation(self, order: Order, stage: Stage) -> Operation:
        options, attended = stage.work(1 if order.quantity is None else order.quantity)
        if not stage.pause:
            options = self._fitting(order, stage, options)
        power = {m: own for m in options if (own := stage.ways[m].power) is not None}
        return Operation(
            stage.name,
            options,
            after=stage.after,
            wait=stage.wait,
            pause=stage.pause,
            family=self._family(stage.family),
            power=power or None,
            attended=attended,
            tools=stage.tools,
        )

    def _family(self, name: str | None) -> Name | None:
        return self._families.get(name) if self._families and name else None

    def _fitting(self, order: Order, stage: Stage, options: dict[Name, Any]) -> dict[Name, Any]:
        """The machines with a shift that is long enough for an operation that may not pause."""
        times = {
            m: min(own.values()) if isinstance(own, dict) else own for m, own in options.items()
        }
        fitting = {m: options[m] for m, time in times.items() if time <= self._longest.get(m, time)}
        if len(fitting) == len(options) or (fitting and self._told):
            return fitting
        assert self._clock
        machine = next(m for m in options if m not in fitting)
        error = self._routing.error(
            stage.ways[machine].row,
            "pause" if "pause" in self._routing else "no_pause",
            f"operation {stage.name} of {shorten(order.name)} may not pause and takes "
            f"{self._clock.span(times[machine])}, so it fits no shift of {shorten(machine)}, "
            f"the longest of which has {self._clock.span(self._longest[machine])}",
        )
        if not fitting:
            raise error
        self._told = True
        notify(f"{error}. Such operations go to their other machines.")
        return fitting
