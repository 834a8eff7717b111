"""Runs a program as an algorithm: it gets an instance file, a seed and the budget."""

import re
import shlex
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from dmvo.experiment.plan import Batch, Budget
from dmvo.experiment.processes import Overdue, Worker
from dmvo.io.options import ReadOptions
from dmvo.io.schedules import parse_schedule
from dmvo.io.source import to_text
from dmvo.io.text.fjs import format_fjs
from dmvo.problem.errors import DmvoError, located, shorten, unknown
from dmvo.problem.instance import Instance
from dmvo.problem.measures import MEASURES
from dmvo.problem.schedule import COLUMNS, RESOURCE_COLUMNS, Schedule

_DEFAULT_TIMEOUT = 600
_PLACEHOLDER = re.compile(r"\{(\w+)\}")
_ALWAYS_FILLED = ("instance", "file", "schedule", "seed", "objective", "python")
_SCRIPTS = (".py", ".jar", ".jl", ".r", ".m", ".js", ".sh", ".ps1", ".bat", ".cmd", ".exe")
_COUNT = re.compile(r"^evaluations[:= \t]+(\d+)[ \t]*\r?$\n?", re.MULTILINE | re.IGNORECASE)
# Three names, a start and an end, and perhaps an operator and a tool.
_BARE_ROW = re.compile(r"([\w.-]+[,\s]+){3}-?\d[\d.e+-]*[,\s]+-?\d[\d.e+-]*([,\s]+[\w.-]+){0,2}")
_ASIDE = "Start any other line with #, or print it to the standard error."
_SHAPE = f"A schedule has a line of {' '.join(COLUMNS)} for each operation. {_ASIDE}"


class Output(NamedTuple):
    schedule: Schedule
    seconds: float
    # As the program reports them, or 0.
    evaluations: int
    was_stopped: bool


def words_of(
    command: str | list[Any], parameters: Mapping[str, Any], budget: Budget | None
) -> list[str]:
    """The config's command as a list, once it is seen that it can run."""
    words = _split(command) if isinstance(command, str) else list(map(_as_word, command))
    used = {name for word in words for name in _PLACEHOLDER.findall(word)}
    filled = [*_ALWAYS_FILLED, *parameters, *([budget.unit] if budget else [])]
    for name in sorted(used - set(filled)):
        if name in ("seconds", "evaluations"):
            raise DmvoError(f"its command has {{{name}}}, so the config needs a budget of {name}.")
        raise unknown("placeholder", name, filled)
    for name in sorted(parameters.keys() - used):
        raise DmvoError(f"its command has no {{{name}}} for the parameter of that name.")
    if used.isdisjoint({"instance", "file"}):
        raise DmvoError("its command needs {instance}, which stands for the instance's file.")
    if not _PLACEHOLDER.search(words[0]):
        _program(words[0])
    return words


def files_of(words: list[str]) -> Iterator[Path]:
    """The program, if a path names it, and the scripts among its arguments."""
    if Path(words[0]).name != words[0] and not _PLACEHOLDER.search(words[0]):
        yield Path(_program(words[0]))
    for path in map(Path, words[1:]):
        if path.suffix.lower() in _SCRIPTS and path.is_file():
            yield path


def run_command(batch: Batch, instance: Instance, seed: int) -> Output:
    """Its schedule is in the instance's names, and not yet checked."""
    words = batch.algorithm.command
    needs_data = any(MEASURES[name].needs for name in batch.goal.objective.measures)
    is_fjs = not (instance.rules or needs_data) and _has(words, "instance")
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        given = Path(folder, "instance.fjs" if is_fjs else "instance.json")
        written, printed = Path(folder, "schedule.csv"), Path(folder, "stdout.txt")
        given.write_text(format_fjs(instance) if is_fjs else instance.to_json(), "utf-8")
        values = {
            **{"instance": given, "file": batch.instance.path, "schedule": written, "seed": seed},
            **{"objective": batch.goal.text, "python": sys.executable},
            **batch.limit,
            **batch.algorithm.parameters,
        }
        arguments = [_PLACEHOLDER.sub(lambda m: str(values[m[1]]), word) for word in words]
        answer = written if _has(words, "schedule") else printed
        try:
            seconds, was_stopped = _execute_in_time(batch, arguments, printed, answer)
        finally:
            output = printed.read_text("utf-8", "replace") if printed.exists() else ""
            print(output, end="", flush=True)
        content = answer.read_bytes() if answer.exists() else b""
    if not content.strip():
        place = "to {schedule}" if answer == written else "to its standard output"
        raise DmvoError(f"it wrote no schedule {place}.")
    with located("its schedule"):
        schedule = _parsed(content)
    counts = _COUNT.findall(output) or [0]
    named = _in_own_names(instance, schedule) if is_fjs else schedule
    return Output(named, seconds, int(counts[-1]), was_stopped)


def _execute_in_time(
    batch: Batch, arguments: list[str], printed: Path, answer: Path
) -> tuple[float, bool]:
    """Its seconds, and whether it was stopped. Under a budget, what it had written then counts."""
    timeout = batch.algorithm.timeout or batch.seconds_with_grace or _DEFAULT_TIMEOUT
    try:
        with Worker() as worker:
            return worker.call(_execute, arguments, printed, timeout=timeout), False
    except Overdue:
        if batch.seconds_with_grace and answer.exists() and answer.stat().st_size:
            return timeout, True
        raise


def _execute(arguments: list[str], printed: Path) -> float:
    command = [_program(arguments[0]), *arguments[1:]]
    with printed.open("wb") as output:
        started = time.perf_counter()
        try:
            status = subprocess.run(command, stdin=subprocess.DEVNULL, stdout=output).returncode
        except OSError as error:
            raise DmvoError(f"{arguments[0]} cannot be started: {error.strerror}") from None
        seconds = time.perf_counter() - started
    if status:
        raise DmvoError(f"{arguments[0]} ended with exit status {status}.")
    return seconds


def _program(name: str) -> str:
    if found := shutil.which(name):
        return found
    if Path(name).is_file():
        if Path(name).name == name:
            raise DmvoError(f"write ./{name} for {name}.")
        raise DmvoError(f"{name} is not executable. On Linux or macOS, give it `chmod +x`.")
    raise DmvoError(f"there is no program {name}")


def _split(command: str) -> list[str]:
    """As a shell would, but a backslash is a part of a Windows path."""
    words = shlex.shlex(command, posix=True)
    words.whitespace_split, words.escape, words.commenters = True, "", ""
    try:
        return list(words)
    except ValueError:
        raise DmvoError("its command has a quotation mark that is not closed.") from None


def _as_word(item: Any) -> str:
    # YAML reads an unquoted {seed} in a list as a mapping.
    return "".join(f"{{{key}}}" for key in item) if isinstance(item, dict) else str(item)


def _has(words: list[str], placeholder: str) -> bool:
    return any(f"{{{placeholder}}}" in word for word in words)


def _parsed(content: bytes) -> Schedule:
    """A table or JSON as `dmvo check` reads them, or rows without a header."""
    lines = _COUNT.sub("", to_text(content, None)).splitlines()
    lines = [line for line in lines if line.strip() and not line.lstrip().startswith("#")]
    if lines and _BARE_ROW.fullmatch(lines[0].strip()):
        rows = [re.split(r"[,\s]+", line.strip()) for line in lines]
        header = [*COLUMNS, *RESOURCE_COLUMNS][: len(rows[0])]
        for row in (row for row in rows if len(row) != len(header)):
            raise DmvoError(
                f"the line {shorten(' '.join(row))} is not {' '.join(header)}. {_ASIDE}"
            )
        lines = [",".join(row) for row in (header, *rows)]
    try:
        return parse_schedule("\n".join(lines).encode(), "", ReadOptions(decimal=".")).in_own_unit()
    except DmvoError as error:
        raise DmvoError(f"{str(error).rstrip('.')}. {_SHAPE}") from None


def _in_own_names(instance: Instance, schedule: Schedule) -> Schedule:
    """A .fjs file numbers its jobs, their operations and its machines from 1."""
    machines = {str(number): name for number, name in enumerate(instance.machines, start=1)}
    steps = {
        (str(j), str(o)): (job.name, step.name)
        for j, job in enumerate(instance.jobs, start=1)
        for o, step in enumerate(job.operations, start=1)
    }
    tasks = []
    for task in schedule:
        step, machine = (str(task.job), str(task.operation)), str(task.machine)
        if step not in steps or machine not in machines:
            raise DmvoError(
                f"its schedule has job {step[0]}, operation {step[1]} on machine {machine}, which "
                "the instance has not. All three count from 1."
            )
        job, operation = steps[step]
        tasks.append(replace(task, job=job, operation=operation, machine=machines[machine]))
    return Schedule(tasks)
