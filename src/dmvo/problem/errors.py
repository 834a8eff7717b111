"""The one exception that users are meant to see, help with wording, and limits on size."""

import difflib
from collections.abc import Iterable, Iterator, Sized
from contextlib import contextmanager

# Over the whole shop. docs/shops.md says the same.
LIMITS = {
    "windows of downtime": 2_000_000,
    "setup entries": 2_000_000,
    "transport entries": 1_000_000,
    "precedences": 2_000_000,
    "operators": 10_000,
    "tools": 10_000,
    "durations by operator": 5_000_000,
}


class DmvoError(ValueError):
    """Bad input or a failed step. The message names the cause and needs no traceback."""


@contextmanager
def located(where: object) -> Iterator[None]:
    """Say where it happened, if an error does."""
    try:
        yield
    except DmvoError as error:
        raise DmvoError(f"{where}: {error}") from None


def unknown(kind: str, name: object, valid: Iterable[str]) -> DmvoError:
    """The error for a misspelt name, with the nearest valid one."""
    choices = {choice.lower(): choice for choice in valid}
    nearest = difflib.get_close_matches(str(name).lower(), choices, n=1, cutoff=0)
    hint = f" Did you mean '{choices[nearest[0]]}'?" if nearest else ""
    is_plain = str(name).isprintable() and len(str(name)) <= 80
    quoted = f"'{name}'" if is_plain else shorten(name)
    return DmvoError(f"Unknown {kind} {quoted}.{hint}")


def require_at_most(count: int, what: str) -> None:
    if count > LIMITS[what]:
        raise DmvoError(f"{count:,} {what} exceed the limit of {LIMITS[what]:,}")


def shorten(value: object, width: int = 40) -> str:
    """A value as a message quotes it: on one line, however long or odd it is."""
    text = str(value)
    return repr(text if len(text) <= width else text[: width - 1] + "…")


def counted(items: Sized, noun: str) -> str:
    return f"{len(items)} {noun}{'s' * (len(items) != 1)}"
