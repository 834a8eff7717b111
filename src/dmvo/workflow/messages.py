"""Errors and warnings as one line on stderr, without a traceback."""

import io
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from dmvo.problem.errors import DmvoError
from dmvo.problem.terminal import printable

BAD_INPUT = 2


def say(message: object) -> None:
    print(printable(message), file=sys.stderr, flush=True)


@contextmanager
def one_line_warnings() -> Iterator[None]:
    with warnings.catch_warnings():
        warnings.showwarning = lambda message, *_, **__: say(f"Warning: {message}")
        yield


@contextmanager
def plain_errors() -> Iterator[None]:
    """For Snakemake's own process."""
    try:
        with one_line_warnings():
            yield
    except (DmvoError, OSError) as error:
        sys.exit(f"Error: {printable(error)}")


@contextmanager
def plain_messages() -> Iterator[None]:
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A name that the terminal cannot show must not cost the result.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        with one_line_warnings():
            yield
    except (DmvoError, OSError) as error:
        say(f"Error: {error}")
        raise SystemExit(BAD_INPUT) from None
