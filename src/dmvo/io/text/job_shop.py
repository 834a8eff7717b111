"""Job shops as pairs of machine and duration: OR-Library's, and lines that start with a number."""

import re

from dmvo.io.limits import LIMITS
from dmvo.io.options import notify
from dmvo.io.text.tokens import Line, Listing, Routes
from dmvo.problem.errors import DmvoError
from dmvo.problem.instance import Instance


def is_classic(listing: Listing) -> bool:
    full, lengths = 2 * listing.machines, listing.lengths
    # Most lines being right is enough, so that a damaged file gets the fitting message.
    fits = sum(lengths) == full * listing.jobs or 2 * lengths.count(full) > len(lengths)
    return len(listing.header.words) == 2 and fits


def parse_classic(listing: Listing) -> Instance:
    """Every job has as many operations as there are machines."""
    if len(listing.body) != listing.jobs:
        return Routes(listing).read_stream(listing.machines)
    return Routes(listing).read_lines(listing.body, lambda _: listing.machines).instance()


def has_end_marks(listing: Listing) -> bool:
    return bool(listing.body) and listing.body[-1].words[-1] == "-1"


def is_ragged(listing: Listing) -> bool:
    is_paired = len(listing.body) == listing.jobs and not any(n % 2 for n in listing.lengths)
    return has_end_marks(listing) or (is_paired and len(listing.header.words) == 2)


def parse_job_shop(listing: Listing) -> Instance:
    """A job is a line, or whatever comes before -1 -1, and may have any length."""
    lines = _ended_lines(listing) if has_end_marks(listing) else listing.body
    if len(lines) == listing.jobs:
        return Routes(listing).read_lines(lines, _pairs_in).instance()
    if has_end_marks(listing):
        raise DmvoError(f"line {lines[-1].number}: {len(lines)} jobs, but {listing.jobs} declared")
    return parse_classic(listing)


def question_sole_odd_line(listing: Listing) -> None:
    """Where all jobs but one visit every machine, the file may be damaged."""
    odd = [line for line in listing.body if len(line.words) != 2 * listing.machines]
    if len(odd) == 1 and listing.jobs > 2 and not has_end_marks(listing):
        found = f"line {odd[0].number}: this job alone has no {listing.machines} operations"
        if odd[0] is listing.body[-1] and len(odd[0].words) < 2 * listing.machines:
            raise DmvoError(f"{found}; if the file is not cut short, use --format jobshop")
        notify(f"{found}. It is read as it stands, as with --format jobshop.")


def _ended_lines(listing: Listing) -> list[Line]:
    lines: list[Line] = []
    words: list[str] = []
    for number, line in listing.body:
        for word in line:
            if word != "-1" or len(words) % 2:
                words.append(word)
            elif words:
                lines.append(Line(number, words))
                words = []
    if words or not lines:
        raise DmvoError(f"line {listing.body[-1].number}: -1 stands where a duration is expected")
    return lines


def is_numbered(listing: Listing) -> bool:
    lines = _job_lines(listing)
    if not lines or any(len(line.words) % 2 == 0 or len(line.words) < 3 for line in lines):
        return False
    title = " ".join(listing.titles[-2:]).lower()
    if re.search(r"job.*mach.*(dur|time)", title) and lines[0] is listing.header:
        return True
    firsts = [line.words[0] for line in lines]
    is_counted = any(firsts == [str(n + base) for n in range(len(lines))] for base in (0, 1))
    if lines[0] is not listing.header:
        return is_counted or _count_their_pairs(lines)
    machines = {word for line in lines for word in line.words[1::2]}
    return is_counted and len(lines) > 1 and machines <= set(map(str, range(len(machines) + 1)))


def parse_numbered(listing: Listing) -> Instance:
    """Each line is a job's number, or its number of operations, and then its pairs."""
    lines = _job_lines(listing)
    has_header = bool(lines) and lines[0] is not listing.header
    names: dict[int, Line] = {}
    is_unnamed = has_header and _count_their_pairs(lines)
    for place, line in enumerate(lines, start=1):
        name = place if is_unnamed else listing.numbers([line]).index("job", 10**15)
        if names.setdefault(name, line) is not line:
            raise DmvoError(
                f"line {line.number}: job {name} again, after line {names[name].number}"
            )
        if len(line.words) < 2:
            raise DmvoError(f"line {line.number}: job {name} has no operations")
    routes = Routes(listing, None if has_header else LIMITS["machines"])
    pairs = [Line(line.number, line.words[1:]) for line in lines]
    routes.read_lines(pairs, _pairs_in)
    return Instance(
        dict(zip(names, routes.routes, strict=True)), routes.machines() if has_header else None
    )


def _pairs_in(line: Line) -> int:
    return (len(line.words) + 1) // 2


def _job_lines(listing: Listing) -> list[Line]:
    return (
        listing.body
        if len(listing.header.words) == 2 and len(listing.body) == listing.jobs
        else [listing.header, *listing.body]
    )


def _count_their_pairs(lines: list[Line]) -> bool:
    return all(line.words[0] == str(len(line.words) // 2) for line in lines)
