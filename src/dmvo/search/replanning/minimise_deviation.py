"""Takes a plan back towards the old one, as long as the objective gets no worse."""

import random
import time
from collections import deque
from collections.abc import Iterator, Mapping
from contextlib import suppress

import numpy as np

from dmvo.problem.arrays.shop import Array
from dmvo.problem.commitments import Commitments
from dmvo.problem.instance import Name
from dmvo.problem.outcome import Outcome
from dmvo.problem.precedence import in_order
from dmvo.problem.schedule import Schedule
from dmvo.problem.times import Time
from dmvo.problem.timing import earliest_schedule, lag, latest_start, mode_of
from dmvo.search.replanning.drafts import PATIENCE, Budget, Draft, Drafter, SpentError
from dmvo.search.replanning.old_plan import OldPlan
from dmvo.search.replanning.repair import Repair


def minimise_deviation(
    drafter: Drafter, schedule: Schedule, seed: int, deadline: float
) -> Schedule:
    """A schedule as good that moves less, sought from the old plan's side and then from its own."""
    draft = drafter.of_schedule(schedule)
    size, halfway = len(draft.start), (time.perf_counter() + deadline) / 2
    with suppress(KeyboardInterrupt):
        if draft.distance[0]:
            repair = Repair(drafter, draft.cost, seed, Budget(size, halfway))
            draft = min(draft, repair.improved(drafter.repaired()), key=Draft.rank)
        draft = _Descent(drafter, draft, seed, Budget(size, deadline)).finished()
        with_old_operators = drafter.pushing(draft.options, draft.start, draft.start)
        draft = min(draft, with_old_operators, key=Draft.rank)
    return drafter.schedule(draft)


class _Descent:
    def __init__(self, drafter: Drafter, draft: Draft, seed: int, budget: Budget) -> None:
        self._drafter, self._draft, self._budget = drafter, draft, budget
        self._rng = random.Random(seed)

    def finished(self) -> Draft:
        with suppress(SpentError):
            reached = None
            while reached != self._draft.rank() and len(self._away()):
                reached = self._draft.rank()
                self._send_groups_home()
                self._shake()
        return self._draft

    def _away(self) -> Array:
        """In the order of the old plan."""
        away = np.flatnonzero(self._drafter.has_home & ~self._draft.at_home)
        return away[np.argsort(self._drafter.home_start[away], kind="stable")]

    def _send_groups_home(self) -> None:
        """Many can only go together. So all try, each machine's and each job's, and then halves."""
        drafter, away = self._drafter, self._away()
        labels = drafter.shop.machine[drafter.home_option[away]], drafter.shop.chain[away]
        groups = deque([away, *(away[of == one] for of in labels for one in np.unique(of))])
        while groups:
            group = groups.popleft()
            group = group[~self._draft.at_home[group]]
            if len(group) and not self._try(group, self._draft.options) and len(group) > 1:
                groups += np.array_split(group, 2)

    def _shake(self) -> None:
        """A few neighbours go home together, while one that is away anyway may change machines."""
        rng, first_option = self._rng, self._drafter.shop.first_option
        added, failures = np.flatnonzero(~self._drafter.has_home).tolist(), 0
        while len(away := self._away()) and failures < PATIENCE * len(away):
            centre = rng.randrange(len(away))
            near = away[max(0, centre - 4) : centre + 5]
            options = self._draft.options.copy()
            other = rng.choice([*near, *rng.sample(added, min(len(added), 3))])
            if rng.random() < 0.5:
                options[other] = rng.randrange(first_option[other], first_option[other + 1])
            group = near[[rng.random() < 0.4 for _ in near]]
            failures = 0 if self._try(group, options) else failures + 1

    def _try(self, group: Array, options: Array) -> bool:
        """The others that are away first stay where they are, and then take any earlier gap."""
        drafter, draft = self._drafter, self._draft
        home = draft.at_home | drafter.is_fixed
        home[group] = True
        options = np.where(home, drafter.home_option, options)
        options[draft.at_home] = draft.options[draft.at_home]
        # By their ends, so that they give way to all at home that they overlap.
        keys = np.where(home, drafter.home_start, np.maximum(draft.start, draft.end - 0.5))
        for elsewhere in draft.start, drafter.earliest:
            self._budget.spend()
            new = drafter.pushing(
                options, np.where(home, drafter.home_start, elsewhere), keys, draft
            )
            if new.rank() < self._draft.rank():
                self._draft = new
                return True
        return False


def with_waits(plan: OldPlan, kept: Commitments, schedule: Schedule) -> Iterator[Schedule]:
    """Its operations wait for their old starts, where its order leaves the time.

    One for each delay that may cost nothing: to the due dates, the makespan, both or neither.
    """
    shop, makespan = plan.instance, schedule.makespan
    completions = Outcome(shop, schedule).completions
    never = max(makespan, plan.rows.makespan)
    ends = [end - job.wait for job, end in completions]
    dues = [never if job.due is None else max(end, job.due) - job.wait for job, end in completions]
    choices = dues, [makespan] * len(ends), [min(makespan, due) for due in dues], ends
    order = in_order(shop.predecessors, [task.start for task in schedule])
    modes = [mode_of(shop, place, task) for place, task in enumerate(schedule)]
    for deadlines in dict.fromkeys(map(tuple, choices)):
        by_job = {job.name: end for job, end in zip(shop.jobs, deadlines, strict=True)}
        starts = _starts(plan, kept, schedule, order, by_job)
        yield earliest_schedule(shop, modes, order, kept, starts)


def _starts(
    plan: OldPlan,
    kept: Commitments,
    schedule: Schedule,
    order: list[int],
    deadlines: Mapping[Name, Time],
) -> list[Time]:
    """From the last operation back: each takes its old start, or else leaves the most room."""
    shop, starts = plan.instance, [task.start for task in schedule]
    end_by = [deadlines[job.name] for job, _ in plan.steps]
    # By kind and name, the latest start and the place of what each resource does next.
    following: dict[tuple[str, Name | None], tuple[Time, int]] = {}
    for place in reversed(order):
        task, old, end = schedule[place], plan.tasks.get(place), end_by[place]
        mode, machine = mode_of(shop, place, task), shop.machine(task.machine)
        held = {"machine": None if machine.unlimited else task.machine}
        held |= {"operator": task.operator, "tool": task.tool}
        lanes = [lane for lane in held.items() if mode.duration and lane[1] is not None]
        limits = {kind: following[kind, name] for kind, name in lanes if (kind, name) in following}
        if "machine" in limits:
            start, other = limits["machine"]
            setup = machine.setup(plan.family(place), plan.family(other))
            end = min(end, machine.begun(start, setup))
        end = min(end, limits.get("tool", (end,))[0])
        start = latest_start(shop, place, mode, end, limits.get("operator", (end,))[0])
        if place in kept.fixed or start < task.start:
            start = task.start
        elif old and old.machine == task.machine and task.start <= old.start <= start:
            start = starts[place] = old.start
        following |= dict.fromkeys(lanes, (start, place))
        for other in shop.predecessors[place]:
            ahead = lag(shop, other, schedule[other].machine, task.machine)
            end_by[other] = min(end_by[other], start - ahead)
    return starts
