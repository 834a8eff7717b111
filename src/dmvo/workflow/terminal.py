"""The terminal during a run: progress, the jobs' warnings and failures, and the results.

The logger plugin hands Snakemake's events to it. They all go to Snakemake's log file too.
"""

import logging
import os
import re
import threading
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from rich.console import Console
from rich.table import Table
from rich.text import Text
from snakemake_interface_logger_plugins.common import LogEvent
from snakemake_interface_logger_plugins.settings import OutputSettingsLoggerInterface

from dmvo import __version__
from dmvo.experiment.plan import Batch, Plan
from dmvo.experiment.planning import STAND_IN_NOTICE
from dmvo.io.exact_json import loads
from dmvo.problem.terminal import one_line, printable
from dmvo.report.contents import is_large
from dmvo.tracking.links import how_to_open
from dmvo.workflow.jobs import Jobs
from dmvo.workflow.progress import SOLVING, Display
from dmvo.workflow.reference import reference_folder

_POLL_SECONDS = 0.5
_FAILURE_LINES, _MOST_ROWS = 40, 16
_NEWS = re.compile("warning|^Compiling", re.IGNORECASE)
# Snakemake's words for what a failed job's own log says better, and for what goes without saying.
_NO_NEWS = re.compile(
    "CalledProcessError|Exiting because a job execution failed"
    "|is extended by additional config|Assuming unrestricted"
)
_NOTHING_TO_DO, _TUNING = "Nothing to be done", "Tuning"
# By the name of a job's log, since a Snakefile that uses ours as a module may rename the rules.
_STAGES = {
    "fetch": "Fetching the instances",
    "tune": _TUNING,
    "solve": SOLVING,
    "tables": "Writing the report",
    "figures": "Writing the report",
    "mlflow": "Logging to MLflow",
}
_ASK_FOR_SNAKEMAKES_OUTPUT = "verbose printshellcmds debug_dag show_failed_logs quiet stdout"


@dataclass
class _Running:
    # How much of each log has been read.
    logs: dict[str, int]
    since: float
    batches: list[Batch]


class Terminal:
    def __init__(self, settings: OutputSettingsLoggerInterface) -> None:
        flags = _ASK_FOR_SNAKEMAKES_OUTPUT.split()
        self.is_quiet = not any(getattr(settings, flag) for flag in flags)
        self._is_silent = any(kind.name == "ALL" for kind in settings.quiet or ())
        self._is_dry = settings.dryrun
        self._console = Console(stderr=True, highlight=False, no_color=settings.nocolor or None)
        self._jobs: Jobs | None = None
        self._display: Display | None = None
        self._running: dict[int, _Running] = {}
        self._rules: list[str] = []
        self._shown: set[str] = set()
        self._has_started = self._has_succeeded = False
        self._over, self._turn = threading.Event(), threading.Lock()

    def take(
        self, record: logging.LogRecord, formatted: Callable[[logging.LogRecord], str]
    ) -> None:
        told = vars(record)
        if self._is_dry:
            return
        with self._turn:
            match told.get("event"):
                case None if "dmvo_jobs" in told:
                    self._jobs = told["dmvo_jobs"]
                case LogEvent.WORKFLOW_STARTED:
                    self._start()
                case LogEvent.RULEGRAPH:
                    self._rules = [node["rule"] for node in told["rulegraph"]["nodes"]]
                case LogEvent.PROGRESS:
                    self._has_succeeded = told["done"] == told["total"]
                case LogEvent.JOB_INFO:
                    self._job_started(told)
                case LogEvent.JOB_FINISHED:
                    self._job_ended(told["job_id"])
                case LogEvent.JOB_ERROR:
                    self._job_failed(told)
                case LogEvent.GROUP_ERROR:
                    for job in told["job_error_info"]:
                        self._job_failed(job | {"log": [*job["log"], *told["aux_logs"]]})
                case _:
                    self._pass_on(formatted(record), record.levelno)

    def close(self) -> None:
        if self._over.is_set() or not self._has_started:
            return
        self._over.set()
        with self._turn:
            self._follow(list(self._running.values()))
            if self._display:
                self._display.stop()
                if not self._has_succeeded:
                    done = self._display.runs.done_text
                    self._console.out(f"Stopped with {done}. The same command goes on.")
                for log in sorted(Path(".snakemake/log").glob("*.snakemake.log"))[-1:]:
                    self._console.out(f"The full log is {log}")
        if self._jobs and self._has_succeeded and not self._is_silent:
            for line in _closing_lines(self._jobs.plan, self._rules):
                print(line)

    def _start(self) -> None:
        self._has_started = True
        if self._jobs and self.is_quiet:
            self._display = Display(self._jobs.plan, self._console)
        threading.Thread(target=self._poll, daemon=True).start()

    def _pass_on(self, text: str, level: int) -> None:
        """Everything before a run starts, since options such as --lint answer in this way."""
        is_done = text.startswith(_NOTHING_TO_DO)
        self._has_succeeded |= is_done
        is_news = is_done or level >= logging.WARNING or not self._has_started
        if self.is_quiet and is_news and not _NO_NEWS.search(text):
            self._once(text)

    def _job_started(self, job: dict[str, Any]) -> None:
        running = _Running(dict.fromkeys(job["log"], 0), job["created"], [])
        self._running[job["jobid"]] = running
        if not (self._jobs and self._display and job["log"]):
            return
        ours = f"{self._jobs.plan.folder.as_posix()}/logs/"
        stage = _STAGES.get(re.split("[./]", job["log"][0].removeprefix(ours))[0])
        if stage == SOLVING:
            wildcards = job["wildcards"]
            running.batches = self._jobs.solve[wildcards["algorithm"], wildcards["part"]].batches
        if stage:
            self._display.begin(stage)

    def _job_ended(self, job: int) -> None:
        if running := self._running.pop(job, None):
            running.since = 0
            self._follow([running])
        tuning = self._jobs and self._jobs.plan.tuning
        if self._jobs and tuning and tuning.chosen is None:
            # This may have been the job that saves the plan with its winner.
            with suppress(OSError, ValueError, TypeError):
                saved = Plan.load(self._jobs.plan.experiment)
                if saved.config == self._jobs.plan.config:
                    self._jobs = Jobs(saved)

    def _job_failed(self, job: dict[str, Any]) -> None:
        lines = []
        for log in job["log"]:
            with suppress(OSError):
                lines += Path(log).read_text("utf-8", errors="replace").splitlines()
        where = f"The job {job['rule_name']} failed. Its log is {', '.join(job['log'])}"
        self._once("\n".join([*lines[-_FAILURE_LINES:], where]))
        if running := self._running.get(job["jobid"]):
            running.logs = {}

    def _poll(self) -> None:
        while not self._over.wait(_POLL_SECONDS):
            with self._turn:
                self._follow(list(self._running.values()))

    def _follow(self, jobs: list[_Running]) -> None:
        """Jobs write only to their logs, from which this shows the warnings."""
        for job in jobs:
            for line in _new_lines(job):
                if line and (_NEWS.search(line) or not self.is_quiet):
                    self._once(line)
                elif self._display and line.startswith(f"{_TUNING}: "):
                    self._display.tell(line)
            if self._display:
                self._display.runs.recount(job.batches)
        if self._display:
            self._display.refresh()

    def _once(self, text: str) -> None:
        if text not in self._shown:
            self._shown.add(text)
            self._console.out(printable(text.expandtabs()))


def _new_lines(job: _Running) -> Iterator[str]:
    for log, start in job.logs.items():
        with suppress(OSError), open(log, "rb") as file:
            # The log of an earlier run stays for a moment after the job was announced.
            if os.fstat(file.fileno()).st_mtime >= job.since:
                file.seek(start)
                text = file.read().rpartition(b"\n")[0]
                job.logs[log] += len(text)
                yield from text.decode(errors="replace").splitlines()


def _closing_lines(plan: Plan, rules: list[str]) -> Iterator[str]:
    """Only of the rules that the targets call for: other files may be of an earlier config."""

    def has(rule: str) -> bool:
        return any(rule in name for name in rules)

    with suppress(OSError, ValueError):
        if has("tables"):
            tables = loads((plan.folder / "tables.json").read_text("utf-8"))
            # Of many instances, few may have a best known value to take a gap from.
            name = "families" if is_large(plan) and "families" in tables else "summary"
            yield from ("", *_table(tables[name]), "")
    if plan.tuning and plan.tuning.chosen is not None:
        values = ", ".join(f"{name}={value}" for name, value in plan.tuning.chosen.items())
        yield one_line(f"{plan.tuning.tuned} has {values or 'the untuned values'}.")
    if plan.kept:
        yield _versions(plan)
    if plan.stand_in:
        yield STAND_IN_NOTICE
    if any(instance.made_up_power is not None for instance in plan.instances):
        yield "The power figures are made up."
    if has("page"):
        yield f"The report is {plan.report_folder / 'report.html'}"
    elif has("solve"):
        yield f"The run records are in {plan.folder / 'runs'}"
    if has("archive"):
        yield f"The archive is {plan.report_folder / 'archive.zip'}"
    if has("reference"):
        yield f"The reference is in {reference_folder(plan)}"
    if has("log_to_mlflow"):
        yield f"For MLflow, {how_to_open(plan)}"


def _versions(plan: Plan) -> str:
    runs = Counter(
        plan.made_by.get(batch.fingerprint_of(seed), __version__)
        for batch in plan.batches()
        for seed in batch.seeds
    )
    made = ", ".join(f"{count} by dmvo {version}" for version, count in sorted(runs.items()))
    return (
        f"Runs made: {made}. To solve those of other versions again with {__version__}, "
        "add `--config other_versions=solve`."
    )


def _table(stored: dict[str, Any]) -> Iterator[str]:
    """Without the empty columns, and too wide to be wrapped."""
    from dmvo.report.tables import model

    table = model.Table.from_stored(stored)
    columns, rows = table.flat_columns, table.rows
    shown = [i for i in range(len(columns)) if any(row[i] is not None for row in rows[:_MOST_ROWS])]
    grid = Table.grid(padding=(0, 2))
    for i in shown:
        grid.add_column(justify="left" if table.is_text[i] else "right")
    grid.add_row(*(Text(one_line(columns[i])) for i in shown))
    for row in rows[:_MOST_ROWS]:
        grid.add_row(*(Text("" if row[i] is None else one_line(row[i])) for i in shown))
    for line in Console(width=10_000).render_lines(grid, pad=False):
        yield "".join(segment.text for segment in line).rstrip()
    if len(rows) > _MOST_ROWS:
        yield f"and {len(rows) - _MOST_ROWS} more"
