"""Formats made of matrices: Taillard's job and flow shops, and those of Naderi and others."""

import re
from itertools import accumulate, islice

from dmvo.io.limits import require_within_limit
from dmvo.io.numerals import is_numeral
from dmvo.io.options import notify
from dmvo.io.text.tokens import Line, Listing, Routes
from dmvo.problem.errors import DmvoError
from dmvo.problem.instance import Instance


def _is_label(line: Line) -> bool:
    return line.words[0][0].isalpha() and not any(map(is_numeral, line.words))


def _rows(listing: Listing) -> list[Line]:
    return [line for line in listing.body if not _is_label(line)]


def _labels(listing: Listing) -> list[str]:
    return [" ".join(line.words).lower() for line in listing.body if _is_label(line)]


def has_two_matrices(listing: Listing) -> bool:
    if len(_labels(listing)) == 2 and any("mach" in label for label in _labels(listing)):
        return True
    lengths = [len(line.words) for line in _rows(listing)]
    return len(lengths) == 2 * listing.jobs and set(lengths) == {listing.machines}


def parse_taillard(listing: Listing) -> Instance:
    """A row for each job of times, and then of machines, or the other way round."""
    rows, labels = _rows(listing), _labels(listing)
    count, size = sum(len(line.words) for line in rows), listing.jobs * listing.machines
    if count != 2 * size:
        short = next((line for line in rows if len(line.words) != listing.machines), None)
        raise DmvoError(
            f"line {(short or [listing.header, *rows][-1]).number}: {count} numbers in all, "
            f"but two matrices of {listing.jobs} jobs and {listing.machines} machines "
            f"have {2 * size}"
        )
    require_within_limit(size, "operations")
    words = [Line(line.number, [word]) for line in rows for word in line.words]
    halves = [words[:size], words[size:]]
    possible = {str(number) for number in range(listing.machines + 1)}
    is_routes = [{line.words[0] for line in half} <= possible for half in halves]
    if "mach" in labels[0] if len(labels) > 1 else is_routes == [True, False]:
        halves.reverse()
    if [re.sub(r"\W", "", label) for label in labels] == ["processingtimes", "machines"]:
        notify("read as a job shop. Taillard's open shops look alike, but leave the order free.")
    routes, times, machines = Routes(listing), *map(listing.numbers, halves)
    for _ in range(listing.jobs):
        routes.routes.append(
            [{routes.machine(machines): times.time()} for _ in range(listing.machines)]
        )
    return routes.instance()


def has_one_matrix(listing: Listing) -> bool:
    lengths = [len(line.words) for line in _rows(listing)]
    shape = len(lengths), max(lengths, default=0)
    return len(set(lengths)) == 1 and sorted(shape) == sorted((listing.jobs, listing.machines))


def is_taillards_flow_shop(listing: Listing) -> bool:
    """Its header goes on with a seed and two bounds."""
    is_said = len(_labels(listing)) == 1 or any("seed" in t.lower() for t in listing.titles)
    return len(listing.header.words) == 5 and is_said and has_one_matrix(listing)


def parse_flow(listing: Listing) -> Instance:
    """A row of times for each job, or as with Taillard for each machine. The header is optional."""
    rows = _rows(listing)
    has_header = len(listing.header.words) > 1 and len(rows) > 0 and _is_sized(listing)
    rows = rows if has_header else [listing.header, *rows]
    for line in rows:
        if len(line.words) != len(rows[-1].words):
            raise DmvoError(
                f"line {line.number}: {len(line.words)} numbers, but the last row has "
                f"{len(rows[-1].words)}; a flow shop is its sizes and one matrix of times"
            )
    require_within_limit(len(rows) * len(rows[0].words), "operations")
    times = [list(listing.numbers([line]).remaining_times("duration")) for line in rows]
    if has_header and len(rows) == listing.machines:
        if len(rows) != listing.jobs or len(listing.header.words) == 5:
            times = [list(column) for column in zip(*times, strict=True)]
        else:
            notify("the matrix is square, and each row is read as a job.")
    return Instance([[{machine: time} for machine, time in enumerate(job, 1)] for job in times])


def _is_sized(listing: Listing) -> bool:
    try:
        return has_one_matrix(listing)
    except DmvoError:
        return False


def has_counts_and_matrix(listing: Listing) -> bool:
    if len(listing.header.words) != 2 or set(listing.lengths[1:]) != {listing.machines}:
        return False
    return _counts_operations(listing) or _counts_machines(listing)


def _counts_operations(listing: Listing) -> bool:
    counts = listing.body[0].words
    is_whole = all(count.isdecimal() and len(count) < 10 for count in counts)
    return (
        is_whole and len(counts) == listing.jobs and sum(map(int, counts)) == len(listing.body) - 1
    )


def _counts_machines(listing: Listing) -> bool:
    return listing.lengths == [listing.machines] * (listing.jobs + 1)


def parse_naderi(listing: Listing) -> Instance:
    """Each job's number of operations, then a row for each operation, where 0 is ineligible."""
    if not has_counts_and_matrix(listing):
        if has_two_matrices(listing):
            return parse_taillard(listing)
        raise DmvoError(
            f"line {listing.header.number}: expected the numbers of operations of {listing.jobs} "
            f"jobs, and then for each operation a line of {listing.machines} durations"
        )
    numbers = listing.numbers(listing.body)
    if not _counts_operations(listing):
        return _hybrid_flow_shop(listing)
    lengths = [numbers.count("operations") for _ in range(listing.jobs)]
    require_within_limit(sum(lengths), "operations")
    machines, steps = range(1, listing.machines + 1), []
    for _ in range(sum(lengths)):
        steps.append({machine: time for machine in machines if (time := numbers.time())})
        if not steps[-1]:
            raise numbers.error("no machine can run the operation")
    rest = iter(steps)
    return Instance([list(islice(rest, length)) for length in lengths], machines)


def _hybrid_flow_shop(listing: Listing) -> Instance:
    """Each stage's number of like machines, then for each job its time at every stage."""
    numbers = listing.numbers(listing.body)
    counts = [numbers.count("machines at a stage") for _ in range(listing.machines)]
    require_within_limit(sum(counts), "machines")
    require_within_limit(len(counts) * listing.jobs, "operations")
    require_within_limit(sum(counts) * listing.jobs, "cells")
    stages = [
        range(end - n + 1, end + 1) for n, end in zip(counts, accumulate(counts), strict=True)
    ]
    notify(
        f"read as a hybrid flow shop, whose line {listing.body[0].number} gives each stage's "
        "number of machines."
    )
    return Instance(
        [[dict.fromkeys(stage, numbers.time()) for stage in stages] for _ in range(listing.jobs)]
    )
