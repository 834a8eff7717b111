"""Reading options, which settle what a file leaves open, and the warnings that name them."""

import inspect
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Annotated, Any, Literal, TypeVar, get_args, get_origin

from dmvo.io.mapping import Choice, FileMapping, read_mapping
from dmvo.problem.errors import DmvoError, shorten, unknown

Format = Literal[
    "fjs", "workers", "sdst", "jobshop", "pairs", "taillard", "naderi", "dafjs",
    "json", "long", "wide", "flow",
]  # fmt: skip
DecimalMark = Literal[".", ","]
Zero = Literal["instant", "ineligible"]
Order = Literal["rows", "choice"]
Names = Literal["exact"]
Lists = Literal["split", "whole"]
Hidden = Literal["read", "skip"]
Unit = Literal["s", "min", "h", "d"]
DateOrder = Literal["dmy", "mdy", "ymd"]
Extras = Literal["ignore"]

Function = TypeVar("Function", bound=Callable[..., Any])


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """Each field is a keyword of `read`, a flag of `solve` and `check`, and a key in a config."""

    format: Annotated[Format | None, "The file's format, if it fits two."] = None
    encoding: Annotated[str | None, "The file's encoding, such as cp1252 or gbk."] = None
    sheet: Annotated[str | None, "The workbook's sheet, if several hold tables."] = None
    decimal: Annotated[DecimalMark | None, "The decimal mark in 1,234."] = None
    zero: Annotated[Zero | None, "What 0 means in a column per machine."] = None
    order: Annotated[Order | None, "Run rows in turn, or as a choice for one operation."] = None
    names: Annotated[Names | None, "Keep apart names that differ in case."] = None
    instance: Annotated[str | None, "The name or number of one of a file's instances."] = None
    column: Annotated[list[str] | None, "ROLE=HEADING, such as job=Lot or ignore=Cost."] = None
    mapping: Annotated[str | None, "A file from `dmvo columns` that says what each column is."] = (
        None
    )
    lists: Annotated[Lists | None, "Whether a cell such as A/B is two machines or one."] = None
    hidden: Annotated[Hidden | None, "What to do with hidden rows and columns."] = None
    due_factor: Annotated[str | None, "Make jobs due at this multiple of their work."] = None
    start: Annotated[str | None, "When a dated plan begins. [default: now]"] = None
    unit: Annotated[Unit | None, "The unit of times whose heading names none."] = None
    dates: Annotated[DateOrder | None, "The order of day, month and year in 03/04/2027."] = None
    until: Annotated[str | None, "Lay the shifts out beyond this date."] = None
    extras: Annotated[Extras | None, "Read only routes and durations: no due dates or setups."] = (
        None
    )

    def __post_init__(self) -> None:
        for key, value in self.mapped.options.items():
            object.__setattr__(self, key, getattr(self, key) or value)
        for option in fields(self):
            kind, value = get_args(get_args(option.type)[0])[0], getattr(self, option.name)
            if get_origin(kind) is Literal and value not in (None, *get_args(kind)):
                raise unknown(option.name, value, get_args(kind))
            if kind is str and value is not None:
                object.__setattr__(self, option.name, str(value))
        object.__setattr__(self, "column", _assignments(self.column or []))

    @property
    def columns(self) -> list[Choice]:
        """The columns that --column names."""
        return [Choice(*text.split("=", 1)) for text in self.column or []]

    @cached_property
    def mapped(self) -> FileMapping:
        return read_mapping(str(self.mapping)) if self.mapping else FileMapping()

    def choices(self, sheet: str, alone: bool) -> list[Choice]:
        """The mapping file's for that sheet, but for roles that --column gives to others."""
        given = {choice.role for choice in self.columns} - {"ignore"}
        mapped = self.mapped.of(sheet, alone).columns
        return [*(choice for choice in mapped if choice.role not in given), *self.columns]


def _assignments(given: Any) -> list[str]:
    """Python and configs may also give one text, or a mapping from roles to headings."""
    if isinstance(given, Mapping):
        given = [f"{role}={name}" for role, names in given.items() for name in _listed(names)]
    found = []
    for text in map(str, _listed(given)):
        role, _, heading = (part.strip() for part in text.partition("="))
        if not heading:
            raise DmvoError(f"--column takes ROLE=HEADING, such as job=Lot, not {shorten(text)}")
        found.append(f"{role.lower()}={heading}")
    return found


def _listed(value: Any) -> Sequence[Any]:
    return value if isinstance(value, list | tuple) else [value]


def spelt_out(
    function: Function, annotation: Callable[[Any, str], Any] = lambda kind, help: kind
) -> Function:
    """Show the options in place of a function's `**options`, to `help` and to Typer."""
    signature = inspect.signature(function)
    *own, _ = signature.parameters.values()
    keywords = [
        inspect.Parameter(
            option.name,
            inspect.Parameter.KEYWORD_ONLY,
            default=None,
            annotation=annotation(*get_args(option.type)),
        )
        for option in fields(ReadOptions)
    ]
    vars(function)["__signature__"] = signature.replace(parameters=[*own, *keywords])
    return function


def notify(message: str) -> None:
    """Tell the user of a choice that was made for them."""
    warnings.warn(message, UserWarning, stacklevel=2)


def listing(values: Sequence[object], most: int = 12) -> str:
    """What was found, as a message quotes it."""
    rest = f" and {len(values) - most} more" if len(values) > most else ""
    return ", ".join(map(shorten, values[:most])) + rest


def chosen_instance(names: Sequence[str], options: ReadOptions) -> int:
    """The place, among a file's instances, of the one that the user has named or numbered."""
    if options.instance is None:
        raise DmvoError(
            f"holds {len(names)} instances: {listing(names, 100)}; choose one with --instance NAME"
        )
    wanted = options.instance.casefold()
    for labels in [name.casefold() for name in names], [str(n + 1) for n in range(len(names))]:
        if labels.count(wanted) > 1:
            raise DmvoError(f"several instances are named {shorten(wanted)}; give its number")
        if wanted in labels:
            return labels.index(wanted)
    raise unknown("instance", options.instance, names)
