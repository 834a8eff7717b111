"""A file is written whole or not at all."""

import os
import shutil
import tempfile
import uuid
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

from dmvo.problem.errors import DmvoError


@contextmanager
def writing(what: object) -> Iterator[None]:
    """Name what was being written if the system refuses, as a full disk's error does not."""
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        raise DmvoError(f"{what}: cannot be written: {error.strerror or error}") from None


def write_atomically(path: Path, content: bytes | str) -> None:
    target = Path(os.path.realpath(path))
    temporary = target.with_name(f".{uuid.uuid4().hex}.part")
    try:
        with writing(path):
            target.parent.mkdir(parents=True, exist_ok=True)
            with temporary.open("wb") as file:
                file.write(content.encode() if isinstance(content, str) else content)
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                shutil.copymode(target, temporary)
            temporary.replace(target)
    finally:
        with suppress(OSError):
            temporary.unlink()


def keep_a_copy(path: Path) -> Path:
    """Of a file that is about to be replaced, under a name that is still free."""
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
        tempfile.TemporaryFile(dir=path.parent).close()
