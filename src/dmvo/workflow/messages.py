"""How our processes start, and show errors and warnings: as one line, without a traceback."""

import atexit
import gc
import io
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from dmvo.problem.errors import DmvoError
from dmvo.problem.terminal import printable

BAD_INPUT = 2


def collect_seldom() -> None:
    """The garbage collector would walk all that Numba or MLflow import, again and again."""
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)


def say(message: object) -> None:
    print(printable(message), file=sys.stderr, flush=True)


@contextmanager
def one_line_warnings() -> Iterator[None]:
    with warnings.catch_warnings():
        warnings.showwarning = lambda message, *_, **__: say(f"Warning: {message}")
        yield


@contextmanager
def plain_errors() -> Iterator[None]:
    """Show errors and warnings as one line each, in Snakemake's own process."""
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
