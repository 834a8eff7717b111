"""Writes a file whole or not at all."""

import os
import shutil
import sys
import time
import uuid
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

from dmvo.problem.errors import DmvoError

_PAUSES = 0.05, 0.15, 0.3, 0.5, 1


@contextmanager
def writing(what: object) -> Iterator[None]:
    """Name what was being written if the system refuses, as a full disk's error does not."""
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        is_locked = isinstance(error, PermissionError) and sys.platform == "win32"
        hint = ". Close it if it is open in another program." * is_locked
        raise DmvoError(f"{what}: cannot be written: {error.strerror or error}{hint}") from None


def write_atomically(path: Path, content: bytes | str) -> None:
    target = Path(os.path.realpath(path))
    temporary = _beside(target)
    try:
        with writing(path):
            target.parent.mkdir(parents=True, exist_ok=True)
            with temporary.open("wb") as file:
                file.write(content.encode() if isinstance(content, str) else content)
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                shutil.copymode(target, temporary)
            _replace(temporary, target)
    finally:
        with suppress(OSError):
            temporary.unlink()


def _beside(path: Path) -> Path:
    return path.with_name(f".{uuid.uuid4().hex}.part")


def _replace(source: Path, target: Path) -> None:
    """On Windows it fails while a virus scanner or a sync client has either file open."""
    for pause in _PAUSES if sys.platform == "win32" else ():
        with suppress(PermissionError):
            source.replace(target)
            return
        time.sleep(pause)
    source.replace(target)


def keep_a_copy(path: Path) -> Path:
    """Copy a file that is about to be replaced, under a name that is still free."""
    names = (f"{path.stem}.old{number or ''}{path.suffix}" for number in count())
    copy = next(one for one in map(path.with_name, names) if not one.exists())
    write_atomically(copy, path.read_bytes())
    return copy


def require_writable(path: Path, suffixes: Collection[str]) -> None:
    """Refuse a path now, before the work whose result it is meant for."""
    if path.suffix.lower() not in suffixes:
        raise DmvoError(f"{path}: the name must end in one of {', '.join(suffixes)}")
    with writing(path):
        if path.exists() and not (path.is_file() and os.access(path, os.W_OK)):
            raise DmvoError(f"{path}: cannot be written: it is read-only or not a file")
        if not path.parent.is_dir():
            raise DmvoError(f"{path}: cannot be written: there is no folder {path.parent}")
        if path.exists():
            # Only this shows that Excel has it open.
            path.open("r+b").close()
        # tempfile would retry for ever on Windows, in a folder that denies access.
        (probe := _beside(path)).open("xb").close()
        probe.unlink()
