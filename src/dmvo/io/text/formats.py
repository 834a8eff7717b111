"""Tells the text formats apart by their numbers, and finds the instances of a file with several."""

import re
from bisect import bisect_left
from collections.abc import Callable, Iterable
from itertools import pairwise
from typing import NamedTuple

from dmvo.io.options import ReadOptions, chosen_instance, notify
from dmvo.io.text import fjs, graphs, job_shop, matrices
from dmvo.io.text.tokens import Listing, content, numbers_in, split_listing
from dmvo.problem.errors import DmvoError
from dmvo.problem.instance import Instance

_OR_FLOW = "if the rows are the times of a flow shop, use --format flow"
_NAMED = re.compile(r"[\s#%/+=*-]*(?:instance|problem)(?:\s*[:=]\s*|\s+)([\w.+-]+)[\s:+=*-]*", re.I)
_SIZES = re.compile(r"[^#%/\d]{0,40}\bjobs\b\D{0,40}\bmachines\b\D*", re.I)


class TextFormat(NamedTuple):
    title: str
    parse: Callable[[Listing], Instance]
    # Whether a file that is neither .fjs nor a classic job shop looks like it.
    fits: Callable[[Listing], bool]


FORMATS = {
    "fjs": TextFormat("the .fjs format", fjs.parse_fjs, lambda _: False),
    "workers": TextFormat(".fjs with workers", fjs.parse_workers, fjs.has_workers),
    "sdst": TextFormat(".fjs with setups", fjs.parse_sdst, fjs.has_setups),
    "dafjs": TextFormat("operations and arcs", graphs.parse_dafjs, graphs.has_arcs),
    "naderi": TextFormat("Naderi's format", matrices.parse_naderi, matrices.has_counts_and_matrix),
    "taillard": TextFormat("Taillard's format", matrices.parse_taillard, matrices.has_two_matrices),
    "flow": TextFormat("a flow shop", matrices.parse_flow, matrices.is_taillards_flow_shop),
    "pairs": TextFormat("numbered jobs", job_shop.parse_numbered, job_shop.is_numbered),
    "jobshop": TextFormat("a job shop", job_shop.parse_job_shop, job_shop.is_ragged),
}


def parse_text(text: str, options: ReadOptions, named_fjs: bool) -> Instance:
    def parse(part: str) -> Instance:
        listing = split_listing(part, options.decimal)
        return (
            FORMATS[options.format].parse(listing)
            if options.format
            else _detect(listing, named_fjs)
        )

    found = _marked_sections(text)
    if not found:
        try:
            return parse(text)
        except DmvoError:
            if not (found := _unmarked_sections(text)):
                raise
    return parse(found[chosen_instance([section.name for section in found], options)].text(text))


def _detect(listing: Listing, named_fjs: bool) -> Instance:
    usual = _usual_reading(listing, named_fjs)
    if isinstance(usual, DmvoError):
        return _other_reading(listing, named_fjs, usual)
    is_settled = named_fjs or set(listing.lengths) == {2 * listing.machines}
    rivals = ["workers"] if is_settled else ["workers", "taillard", "jobshop"]
    for name, other in _outcomes(listing, rivals).items():
        if isinstance(other, Instance) and other != usual:
            notify(f"the numbers also fit {FORMATS[name].title}; for that, use --format {name}.")
    return usual


def _outcomes(listing: Listing, names: Iterable[str]) -> dict[str, Instance | DmvoError]:
    fitting = (name for name in names if _fits(FORMATS[name].fits, listing))
    return {name: _attempt(FORMATS[name].parse, listing) for name in fitting}


def _other_reading(listing: Listing, named_fjs: bool, fault: DmvoError) -> Instance:
    # A damaged .fjs file could pass for mere pairs.
    excluded = ("pairs", "jobshop") if named_fjs and not job_shop.has_end_marks(listing) else ()
    outcomes = _outcomes(listing, (name for name in FORMATS if name not in excluded))
    read = {name: one for name, one in outcomes.items() if isinstance(one, Instance)}
    may_be_flow = not named_fjs and _fits(matrices.has_one_matrix, listing)
    names = list(read)
    if may_be_flow and "jobshop" in read and not job_shop.has_end_marks(listing):
        names.append("flow")
    if len(names) > 1:
        raise DmvoError(
            f"line {listing.header.number}: the numbers fit "
            f"{' and '.join(FORMATS[name].title for name in names)}; "
            f"use {' or '.join(f'--format {name}' for name in names)}"
        )
    if "jobshop" in read:
        job_shop.question_sole_odd_line(listing)
    if read:
        return read[names[0]]
    if may_be_flow and "flow" not in outcomes:
        raise DmvoError(
            f"line {listing.header.number}: one matrix of {listing.jobs} jobs and "
            f"{listing.machines} machines follows, without routes; {_OR_FLOW}"
        )
    cause = next(iter(outcomes.values()), fault)
    is_matrix = set(listing.lengths) == {len(listing.header.words)} and not outcomes
    raise DmvoError(f"{cause}; {_OR_FLOW}" if is_matrix else str(cause))


def _usual_reading(listing: Listing, named_fjs: bool) -> Instance | DmvoError:
    """As .fjs or as a classic job shop, which come before all other formats."""
    flexible = _attempt(fjs.parse_fjs, listing)
    if not _fits(job_shop.is_classic, listing):
        return flexible
    classic = _attempt(job_shop.parse_classic, listing)
    if isinstance(classic, DmvoError):
        return flexible if named_fjs or isinstance(flexible, Instance) else classic
    if isinstance(flexible, Instance):
        raise DmvoError(
            f"line {listing.header.number}: the numbers fit both the .fjs format and a classic "
            "job shop; use --format fjs or --format jobshop"
        )
    if named_fjs or _has_revisits(classic):
        notify("read as a classic job shop. If it is meant as .fjs, use --format fjs.")
    return classic


def _has_revisits(instance: Instance) -> bool:
    return any(
        len({machine for step in job.operations for machine in step.options}) < len(job.operations)
        for job in instance.jobs
    )


def _fits(test: Callable[[Listing], bool], listing: Listing) -> bool:
    try:
        return test(listing)
    except DmvoError:
        return False


def _attempt(parse: Callable[[Listing], Instance], listing: Listing) -> Instance | DmvoError:
    try:
        return parse(listing)
    except DmvoError as error:
        return error


class Section(NamedTuple):
    name: str
    # The numbers of its first and last line of numbers, or of the heading above them.
    first: int
    last: int

    def text(self, whole: str) -> str:
        """Its text, after empty lines, so that messages count lines as the file does."""
        return "\n" * (self.first - 1) + "\n".join(whole.split("\n")[self.first - 1 : self.last])


def _marked_sections(text: str) -> list[Section]:
    """Those under OR-Library's `instance NAME` or Taillard's repeated heading, if two or more."""
    lines = [(n, line) for n, line in enumerate(text.split("\n"), start=1) if len(line) < 200]
    for pattern in _NAMED, _SIZES:
        marks = [(n, match) for n, line in lines if (match := pattern.fullmatch(line))]
        if len(marks) > 1:
            numeric = [number for number, line in content(text) if numbers_in(line)]
            starts = [bisect_left(numeric, number) for number, _ in marks]
            found = [
                (match[1] if match.groups() else "", number, numeric[stop - 1])
                for (number, match), (start, stop) in zip(
                    marks, pairwise([*starts, len(numeric)]), strict=True
                )
                if stop - start > 1
            ]
            if len(found) > 1:
                return [Section(name or str(n), *span) for n, (name, *span) in enumerate(found, 1)]
    return []


def _unmarked_sections(text: str) -> list[Section]:
    """Where the whole file is headers, each with a line per job. A word above one is its name."""
    lines, found, title = iter(content(text)), list[Section](), ""
    for first, line in lines:
        header = numbers_in(line)
        if not header:
            title = line.strip() if len(line.split()) == 1 else title
            continue
        if len(header) not in (2, 3) or not header[0].isdecimal() or len(header[0]) > 9:
            return []
        jobs = [job for _, job in zip(range(int(header[0])), lines, strict=False)]
        if not 0 < len(jobs) == int(header[0]) or any(len(numbers_in(job)) < 4 for _, job in jobs):
            return []
        found.append(Section(title or str(len(found) + 1), first, jobs[-1][0]))
        title = ""
    return found if len(found) > 1 else []
