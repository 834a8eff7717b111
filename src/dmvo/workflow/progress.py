"""How many runs are done and how long the rest will take: a bar, or a few lines in a file."""

import time

from rich.console import Console
from rich.progress import BarColumn, Progress, SpinnerColumn, TextColumn

from dmvo.experiment.plan import Batch, Plan

# Off a terminal, a line comes with each such share of the work, unless it follows too soon.
_SHARE, _QUIET_SECONDS = 0.2, 10
SOLVING = "Solving"


class RunCounter:
    """Counts records, so that it also follows the jobs on a cluster."""

    def __init__(self, plan: Plan) -> None:
        batches = list(plan.batches())
        self.total = len(batches) * len(plan.seeds)
        self._left = {batch.key: len(batch.unsolved()) for batch in batches}
        timed = all(batch.time_limit for batch in batches)
        self._weights = {batch.key: 1 if timed else batch.instance.size for batch in batches}
        self._work, self.started = self._work_left(), time.monotonic()

    @property
    def left(self) -> int:
        return sum(self._left.values())

    @property
    def done_text(self) -> str:
        return f"{self.total - self.left} of {self.total} runs done"

    @property
    def share(self) -> float:
        """The share that is done of the work that there was at the start."""
        return 1 - self._work_left() / self._work if self._work else 1

    def recount(self, batches: list[Batch]) -> None:
        self._left |= {one.key: len(one.unsolved()) for one in batches if self._left[one.key]}

    def __str__(self) -> str:
        # At first the time goes into compiling, which says nothing about the rest.
        if not 0.03 < self.share < 1:
            return self.done_text
        seconds = (time.monotonic() - self.started) * (1 / self.share - 1)
        unit, size = next(u for u in (("h", 3600), ("min", 60), ("s", 0)) if seconds >= 2 * u[1])
        return f"{self.done_text}, about {seconds / (size or 1):.0f} {unit} left"

    def _work_left(self) -> int:
        return sum(self._weights[key] * left for key, left in self._left.items())


class Display:
    def __init__(self, plan: Plan, console: Console) -> None:
        self._console, self.runs = console, RunCounter(plan)
        self._stage, self._begun = "Planning", set[str]()
        self._said = 0.0, time.monotonic()
        self._bar = Progress(
            SpinnerColumn(),
            BarColumn(24),
            TextColumn("{task.description}", markup=False),
            console=console,
            transient=True,
            auto_refresh=False,
        )
        self._task = self._bar.add_task(self._line(), total=self.runs.total)
        if console.is_interactive:
            self._bar.start()

    def begin(self, stage: str) -> None:
        if stage != SOLVING or self.runs.left:
            self._stage = stage
            if stage not in self._begun:
                self._begun.add(stage)
                if stage == SOLVING:
                    self.runs.started = time.monotonic()
                self._say()

    def tell(self, line: str) -> None:
        """How far a job says that it is."""
        self._stage = line
        if time.monotonic() > self._said[1] + 2 * _QUIET_SECONDS:
            self._say()

    def refresh(self) -> None:
        share, moment = self._said
        is_due = self.runs.share >= share + _SHARE and self.runs.left
        if is_due and time.monotonic() > moment + _QUIET_SECONDS:
            self._say()
        done = self.runs.total - self.runs.left
        self._bar.update(self._task, completed=done, description=self._line())
        if self._console.is_interactive:
            self._bar.refresh()

    def stop(self) -> None:
        if self._console.is_interactive:
            self._bar.stop()

    def _line(self) -> str:
        return f"{SOLVING}: {self.runs}" if self._stage == SOLVING else self._stage

    def _say(self) -> None:
        self._said = self.runs.share, time.monotonic()
        if not self._console.is_interactive:
            self._console.out(self._line())
