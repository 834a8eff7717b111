"""Drafts: plans that try to keep an old plan's places, made by the compiled decoder."""

import time
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dmvo.problem.arrays.packing import Packing
from dmvo.problem.arrays.shop import INDEX, NEVER, OPERATOR, Array, Solution
from dmvo.problem.arrays.units import scaled
from dmvo.problem.commitments import Commitments
from dmvo.problem.instance import Name
from dmvo.problem.objectives import Objective
from dmvo.problem.precedence import in_order
from dmvo.problem.schedule import Schedule
from dmvo.problem.times import Time
from dmvo.problem.timing import earliest_schedule
from dmvo.search.core.decoder import decode, new_timetable
from dmvo.search.replanning.gap_decoder import Places, give_way
from dmvo.search.replanning.old_plan import OldPlan

# Drafts, and operations placed in all of them.
_MOST_DRAFTS = 20_000
_MOST_WORK = 15_000_000
# How many random tries in a row may fail, for each operation that is away from its home.
PATIENCE = 40

# How many operations have moved, how many of them to another machine, how far in all, and how
# many have another operator.
Distance = tuple[int, int, int, int]


class SpentError(Exception):
    pass


class Budget:
    """Bounds the drafts, by the clock and also without it."""

    def __init__(self, operations: int, deadline: float) -> None:
        self._drafts_left, self._deadline = min(_MOST_DRAFTS, _MOST_WORK // operations), deadline

    def spend(self) -> None:
        self._drafts_left -= 1
        if self._drafts_left < 0 or time.perf_counter() > self._deadline:
            raise SpentError


class Draft(NamedTuple):
    cost: float
    distance: Distance
    options: Array
    # By operation, its operator and its tool. Empty in a shop without them.
    resources: Array
    start: Array
    end: Array
    at_home: Array
    # The operation that each had to wait for, or -1.
    cause: Array

    def rank(self) -> tuple[float, Distance]:
        return self.cost, self.distance


class Drafter:
    """An operation's home is its old machine and start, or `now` if that start has passed."""

    def __init__(self, plan: OldPlan, objective: Objective, kept: Commitments) -> None:
        self._plan, self._kept = plan, kept
        places = range(len(plan.steps))
        self._homes = dict.fromkeys(places, kept.now)
        self._homes |= {place: max(kept.now, task.start) for place, task in plan.tasks.items()}
        self._homes |= {place: start for place, (_, start) in kept.fixed.items()}
        self._packing = Packing(plan.instance, objective, replace(kept, held=self._homes))
        self.shop = self._packing.shop
        assert self.shop.rules
        self.rules, self._table = self.shop.rules, new_timetable(self.shop)
        assert self._table.book
        self._book = self._table.book
        self.has_home = np.array([plan.has_its_machine(place) for place in places])
        self.is_fixed = self.rules.steps["fixed"] < NEVER
        home = self._packing.encode(self._home_schedule())
        self.home_option = home.options
        self._home_resources = self._book.preferred.copy()
        if home.resources is not None and self.rules.resources:
            self._home_resources = home.resources
        self.home_start = self.rules.steps["release"].copy()
        ticks = self._packing.units.ticks
        free = [ticks(max(kept.now, job.release)) for job, _ in plan.steps]
        self.earliest = np.where(self.is_fixed, self.home_start, free)
        self._order = np.array(in_order(plan.instance.predecessors), INDEX)
        self._is_needed = self._with_predecessors(kept.fixed)

    def pushing(
        self, options: Array, not_before: Array, keys: Array, like: Draft | None = None
    ) -> Draft:
        """Put the operations, in the order of their keys, each into its first gap."""
        table = self._table
        self._prefer(options, not_before, like)
        self.rules.steps["release"] = not_before
        cost = decode(self.shop, options, self.shop.chain[np.argsort(keys, kind="stable")], table)
        return self._drafted(cost, options)

    def giving_way(
        self,
        wished: Places,
        is_loose: Array,
        keys: Array,
        leading: list[int],
        like: Draft | None = None,
    ) -> Draft:
        """A draft that places `leading` and fixed operations first, with their predecessors."""
        self._prefer(wished.options, wished.start, like)
        leads = self._with_predecessors(leading) | self._is_needed
        order = self._in_order(keys)
        order = np.concatenate([order[leads[order]], order[~leads[order]]])
        homes, count = Places(self.home_option, self.home_start), int(leads.sum())
        cost = give_way(
            self.shop, self.rules, self._book, wished, homes, self.earliest, is_loose, order, count
        )
        return self._drafted(cost, wished.options)

    def repaired(self) -> Draft:
        """The old plan, if it still fits. What is in the way goes into gaps, or pushes others."""
        keys = np.where(self.has_home, self.home_start, self.home_start.max() + 1)
        for place in reversed(self._order.tolist()):
            for other in self._plan.instance.predecessors[place]:
                keys[other] = min(keys[other], keys[place])
        homes = Places(self.home_option.copy(), self.home_start)
        fixed_first = keys + ~self._is_needed * (keys.max() + 1)
        hurried = np.where(self._is_needed, self.earliest, self.home_start)
        repairs = [
            self.giving_way(homes, ~self.has_home, keys, []),
            self.pushing(self.home_option, self.home_start, keys),
            self.pushing(self.home_option, self.home_start, fixed_first),
            self.pushing(self.home_option, hurried, fixed_first),
        ]
        unchanged = [one for one in repairs if one.at_home.all()]
        return min(unchanged or repairs, key=Draft.rank)

    def of_schedule(self, schedule: Schedule) -> Draft:
        options, _, starts, resources = self._packing.encode(schedule, delays=True)
        assert starts is not None
        like = self.pushing(options, starts, starts)
        if resources is None or not self.rules.resources:
            return like
        own = like._replace(resources=resources, start=starts)
        return min(like, self.pushing(options, starts, starts, own), key=Draft.rank)

    def schedule(self, draft: Draft) -> Schedule:
        """The draft in exact times. An operation waits for its old start unless drafted earlier."""
        shop, order = self._plan.instance, self._in_order(draft.start)
        resources = draft.resources if shop.has_resources and len(draft.resources) else None
        modes = self._packing.modes(Solution(draft.options, order, None, resources))
        waits = (self.has_home & (draft.start >= self.home_start)).tolist()
        starts = [self._homes[place] * wait for place, wait in enumerate(waits)]
        ovens = [number for number, name in enumerate(shop.machines) if shop.machine(name).capacity]
        # A load waits for its last member.
        for place in np.flatnonzero(np.isin(self.shop.machine[draft.options], ovens)).tolist():
            starts[place] = max(starts[place], scaled(draft.start[place], self._packing.units.tick))
        return earliest_schedule(shop, modes, order.tolist(), self._kept, starts)

    def _prefer(self, options: Array, start: Array, like: Draft | None) -> None:
        """What stays as it is in `like` keeps that operator and tool, and the rest its old ones."""
        self._book.preferred[:] = self._home_resources
        if like and len(like.resources):
            stays = (options == like.options) & (start == like.start)
            self._book.preferred[stays] = like.resources[stays]

    def _drafted(self, cost: float, options: Array) -> Draft:
        start, end, cause = (self._book.operations[key].copy() for key in ("start", "end", "cause"))
        resources, machine = self._book.holds["lane"].copy(), self.shop.machine
        shift = np.abs(start - self.home_start) * self.has_home
        switched = (machine[options] != machine[self.home_option]) & self.has_home
        moved = switched | (shift > 0)
        relieved = (resources != self._home_resources)[:, OPERATOR]
        distance = int(moved.sum()), int(switched.sum()), int(shift.sum()), int(relieved.sum())
        return Draft(cost, distance, options, resources, start, end, self.has_home & ~moved, cause)

    def _in_order(self, keys: Array) -> Array:
        """Of equal keys, a predecessor comes first."""
        return self._order[np.argsort(keys[self._order], kind="stable")]

    def _with_predecessors(self, places: Iterable[int]) -> Array:
        found, waiting = np.zeros(len(self._order), np.bool_), list(places)
        while waiting:
            if not found[place := waiting.pop()]:
                found[place] = True
                waiting += self._plan.instance.predecessors[place]
        return found

    def _home_schedule(self) -> Schedule:
        """The old rows. An operation without a home goes where there is least to do."""
        plan, rows = self._plan, {}
        loads: dict[Name, Time] = dict.fromkeys(plan.instance.machines, 0)
        for place in np.argsort(~self.has_home, kind="stable").tolist():
            options, old = plan.instance.options(place), plan.tasks.get(place)
            if place in self._kept.fixed or (old and self.has_home[place]):
                own = (
                    self._kept.fixed[place][0] if place in self._kept.fixed else old and old.machine
                )
                options = [option for option in options if option.machine == own]
            name, duration, _ = min(options, key=lambda one: loads[one.machine] + one.duration)
            loads[name] += duration
            held = (old.operator, old.tool) if old else (None, None)
            rows[place] = "", "", name, self._homes[place], self._homes[place], *held
        return Schedule(rows[place] for place in range(len(plan.steps)))
