"""The numbers of a text instance, read one at a time with their line, and gathered into jobs."""

import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from dmvo.io.limits import require_within_limit
from dmvo.io.numerals import decimal_mark, is_numeral, to_number
from dmvo.problem.errors import DmvoError, shorten
from dmvo.problem.instance import Instance, Name
from dmvo.problem.times import Time

_COMMENT = re.compile(r"#|//|%")
_RULE = re.compile(r"[\s+=*_-]*|\s*\+{3}.*")
_JOB_LABEL = re.compile(r"\s*(?:(?:job|j)[ _]?(\d+)\s*:?|(\d+)\s*:)(?=[\s(\[]+\d+[\s,]+\d)", re.I)
_BRACKETED_PAIR = re.compile(r"[(\[]\s*(\d+)(?:\s*,\s*|\s+)([\d.]+)\s*[)\]],?")
Route = list[dict[Name, Any]]


class Line(NamedTuple):
    number: int
    words: list[str]


@dataclass
class Listing:
    """The first line of numbers, which is usually a header, and the lines around it."""

    titles: list[str]
    header: Line
    body: list[Line]
    mark: str | None

    @property
    def jobs(self) -> int:
        return self.size(0, "jobs")

    @cached_property
    def machines(self) -> int:
        return self.size(1, "machines")

    @cached_property
    def lengths(self) -> list[int]:
        return [len(line.words) for line in self.body]

    def size(self, place: int, what: str) -> int:
        if place >= len(self.header.words):
            raise self.no_header()
        count = Numbers([Line(self.header.number, self.header.words[place:])], ".").count(what)
        require_within_limit(count, what, f"line {self.header.number}")
        return count

    def no_header(self) -> DmvoError:
        return DmvoError(
            f"line {self.header.number}: expected a header of 2 or 3 numbers (jobs, machines, "
            f"flexibility), but the first line of numbers has {len(self.header.words)}"
        )

    def numbers(self, lines: Iterable[Line]) -> "Numbers":
        numbers = Numbers(lines, self.mark)
        numbers.line = self.header.number
        return numbers


def split_listing(text: str, mark: str | None) -> Listing:
    lines, titles = content(text), list[str]()
    header, commas = _header(lines, titles)
    body = [Line(number, words) for number, line in lines if (words := _words(line, commas))]
    if len(header.words) == 1 and body and len(body[0].words) == 1:
        # The sizes stand on lines of their own.
        header = Line(header.number, header.words + body.pop(0).words)
    mark = mark or decimal_mark((word for line in body for word in line.words), ".")
    return Listing(titles, header, body, mark)


def content(text: str) -> Iterator[tuple[int, str]]:
    """The lines, less comments and rules. `Job 1: (0, 5)` becomes `1 0 5`."""
    for number, line in enumerate(text.split("\n"), start=1):
        line = _COMMENT.split(line, maxsplit=1)[0]
        if label := _JOB_LABEL.match(line):
            line = f"{label[1] or label[2]} {line[label.end() :]}"
        if not _RULE.fullmatch(line):
            yield number, _BRACKETED_PAIR.sub(r" \1 \2 ", line)


def numbers_in(line: str) -> list[str]:
    """Its words, if they are all numbers."""
    words = _words(line, _has_commas(line))
    return words if all(map(is_numeral, words)) else []


def _has_commas(line: str) -> bool:
    words = _words(line, commas=False)
    return (len(words) == 1 and "," in line) or any(word.endswith(",") for word in words)


def _words(line: str, commas: bool) -> list[str]:
    line = line.replace(";", " ").replace("\u200b", "")
    return (line.replace(",", " ") if commas else line).split()


def _header(lines: Iterator[tuple[int, str]], titles: list[str]) -> tuple[Line, bool]:
    """The first line of numbers, after any titles, and whether commas separate them."""
    for number, line in lines:
        if words := numbers_in(line):
            return Line(number, words), _has_commas(line)
        titles.append(line)
    raise DmvoError(
        "line 1: neither an instance, which starts with its numbers of jobs and machines, "
        "nor a table, which has the columns job and operation; for a table with other "
        "headings, use --column job=HEADING"
    )


class Numbers:
    """Reads through lines. Raises EOFError at their end, for the caller to say where."""

    def __init__(self, lines: Iterable[Line], mark: str | None) -> None:
        self._words = ((line.number, word) for line in lines for word in line.words)
        self._mark = mark
        self.line = 1

    def error(self, cause: object) -> DmvoError:
        return DmvoError(f"line {self.line}: {cause}")

    def at_end(self) -> bool:
        self.line, word = next(self._words, (self.line, ""))
        return not word

    def count(self, what: str) -> int:
        value = self._next()
        if not isinstance(value, int) or value < 1:
            raise self.error(f"the number of {what} must be 1 or more, not {shorten(value)}")
        return value

    def index(self, what: str, count: int) -> int:
        """One of `count` things, counted from 0 or from 1."""
        index = self._next()
        if not isinstance(index, int) or not 0 <= index <= count:
            raise self.error(f"{what} {index} in a shop of {count}")
        return index

    def time(self, what: str = "duration") -> Time:
        time = self._next()
        if time < 0:
            raise self.error(f"negative {what} {time}")
        return time

    def remaining_times(self, what: str) -> Iterator[Time]:
        with suppress(EOFError):
            while True:
                yield self.time(what)

    def _next(self) -> Time:
        self.line, word = next(self._words, (self.line, ""))
        if not word:
            raise EOFError
        try:
            return to_number(word, self._mark)
        except DmvoError as error:
            raise self.error(error) from None


class Routes:
    """Collects jobs, and settles whether their machines count from 0 or from 1."""

    def __init__(self, listing: Listing, machines: int | None = None) -> None:
        self.listing = listing
        self._machines = machines or listing.machines
        self.routes: list[Route] = []
        self._operations = 0
        self._first_use: dict[int, int] = {}

    def read_job(self, numbers: Numbers, steps: int | None = None) -> None:
        """Read `steps` pairs, or without `steps` a job in the .fjs format."""
        job, route = len(self.routes) + 1, []
        try:
            length = steps or numbers.count(f"operations of job {job}")
        except EOFError:
            raise numbers.error(
                f"the file ends after {job - 1} of {self.listing.jobs} jobs"
            ) from None
        self._operations += length
        require_within_limit(self._operations, "operations", f"line {numbers.line}")
        for step in range(1, length + 1):
            try:
                count = 1 if steps else numbers.count(f"machines for job {job}, operation {step}")
                route.append(self.options(numbers, count))
            except EOFError:
                raise numbers.error(f"job {job} ends inside its operation {step}") from None
        self.routes.append(route)

    def options(self, numbers: Numbers, count: int) -> dict[Name, Any]:
        options: dict[Name, Any] = {}
        for _ in range(count):
            machine, duration = self.machine(numbers), self.duration(numbers)
            if options.setdefault(machine, duration) != duration:
                raise numbers.error(f"two durations for machine {machine} in one operation")
        return options

    def duration(self, numbers: Numbers) -> Any:
        """What follows a machine."""
        return numbers.time()

    def machine(self, numbers: Numbers) -> int:
        machine = numbers.index("machine", self._machines)
        self._first_use.setdefault(machine, numbers.line)
        return machine

    def read_jobs(self, steps: int | None = None) -> Numbers:
        """Read across line ends, and return the numbers that follow the last job."""
        numbers = self.listing.numbers(self.listing.body)
        for _ in range(self.listing.jobs):
            self.read_job(numbers, steps)
        return numbers

    def read_stream(self, steps: int | None = None) -> Instance:
        if not (numbers := self.read_jobs(steps)).at_end():
            raise numbers.error(f"more data than the {self.listing.jobs} jobs declared")
        return self.instance()

    def read_lines(self, lines: list[Line], steps: Callable[[Line], int | None]) -> "Routes":
        for line in lines:
            numbers = Numbers([line], self.listing.mark)
            self.read_job(numbers, steps(line))
            if not numbers.at_end():
                raise numbers.error(f"more data than the operations of job {len(self.routes)}")
        return self

    def instance(self) -> Instance:
        return Instance(self.routes, self.machines())

    def machines(self, usual_first: int = 1) -> range:
        count, used = self._machines, self._first_use
        if 0 in used and count in used:
            raise DmvoError(
                f"line {max(used[0], used[count])}: machines 0 and {count} in a shop of {count}"
            )
        first = 0 if 0 in used else 1 if count in used else usual_first
        return range(first, first + count)
