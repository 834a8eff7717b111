"""A hash of the package's own files."""

import hashlib
from collections.abc import Iterator
from functools import cache
from pathlib import Path

_PACKAGE = Path(__file__).parents[2]
_SUFFIXES = (".py", ".html", ".css", ".svg", ".js")


@cache
def source_hash(*parts: str) -> str:
    """A hash of these files and folders, named relative to the package."""
    sources = (file.read_bytes().replace(b"\r\n", b"\n") for file in _files(parts))
    return hashlib.sha256(b"".join(sources)).hexdigest()[:16]


def _files(parts: tuple[str, ...]) -> Iterator[Path]:
    for part in parts:
        path = _PACKAGE / part
        files = sorted(path.rglob("*")) if path.is_dir() else [path]
        yield from (file for file in files if file.suffix in _SUFFIXES)
