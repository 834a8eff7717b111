"""How a new plan differs from the old one."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from dmvo.problem.names import Name
from dmvo.problem.schedule import Task
from dmvo.problem.times import Time


class Move(NamedTuple):
    old: Task
    new: Task


@dataclass(frozen=True, kw_only=True)
class Changes:
    now: Time
    # The (job, operation) of the rows that were marked as fixed, and stayed.
    fixed: tuple[tuple[Name, Name], ...]
    # To another machine or start.
    moved: tuple[Move, ...]
    # With the same machine and start but another end, as after a pause for a breakdown.
    resized: tuple[Move, ...]
    added: tuple[Task, ...]
    # The old plan's rows that are no longer in the shop.
    dropped: tuple[Task, ...]
    # The objective, by priority. `before` is the old plan's as it was written, over the jobs that
    # it had in full, and None if there are none. `repaired` is the old plan's once it is made to
    # fit without a search, and None if that misses a fixed start.
    before: tuple[Time, ...] | None
    repaired: tuple[Time, ...] | None
    after: tuple[Time, ...]
    # What the planner must know, such as work before `now` that cannot have taken place.
    notes: tuple[str, ...]
    # Without one there is nothing to compare with, and nothing counts as moved or added.
    has_old_plan: bool = True
    # What has begun by `now`. These rows are history, and need not keep the shop's rules.
    done: tuple[Task, ...] = ()
    running: tuple[Task, ...] = ()
    # When each running one lets its operator go.
    released: Mapping[Task, Time] = field(default_factory=dict, repr=False, hash=False)
    # By (job, operation), the pieces left to make, where scrap or progress has made them fewer.
    pieces: Mapping[tuple[Name, Name], Time] = field(default_factory=dict, repr=False, hash=False)
    # The (job, operation) that a freeze has held on their machines, and the end of its period.
    frozen: tuple[tuple[Name, Name], ...] = ()
    frozen_until: Time | None = None
