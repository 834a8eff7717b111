"""Reads instances by name. Files come from a mirror or their address, checked by SHA-256."""

import hashlib
import os
from pathlib import Path
from typing import Any

import platformdirs

from dmvo.catalogue.catalog import GENERATED, Entry, catalog
from dmvo.io.atomic import write_atomically
from dmvo.io.options import ReadOptions, spelt_out
from dmvo.problem.errors import DmvoError, unknown
from dmvo.problem.instance import Instance

MIRROR_VARIABLE = "DMVO_MIRROR"
HOW_TO_MIRROR = (
    "Without internet, run `dmvo fetch --into FOLDER` on a machine that has it, "
    f"copy the folder, and set {MIRROR_VARIABLE}=FOLDER."
)


class Unreachable(DmvoError):
    """The server did not deliver, as opposed to delivering the wrong thing."""


def mirror_from_environment() -> Path | None:
    folder = os.environ.get(MIRROR_VARIABLE)
    return Path(folder).expanduser() if folder else None


def user_store() -> Path:
    """Where the command line keeps the instances that it has fetched."""
    return platformdirs.user_cache_path("dmvo") / "instances"


def is_fetched(entry: Entry, folder: Path) -> bool:
    path = folder / entry.file_name
    return path.is_file() and _is_intact(entry, path.read_bytes())


def fetch(entry: Entry, folder: Path, mirror: Path | None, deadline: float = 30) -> Path:
    """The instance's file in `folder`, which then serves as a mirror of it."""
    if not is_fetched(entry, folder):
        content = from_mirror(entry, mirror) if mirror else download(entry, deadline)
        write_atomically(folder / entry.file_name, content)
    return folder / entry.file_name


@spelt_out
def read(path: str | os.PathLike[str], **options: Any) -> Instance:
    """Read a text format such as .fjs, JSON, a routing sheet, or a planner's workbook.

    Sheets may be CSV, TSV or xlsx, and a folder of CSV files is read like a workbook. If no
    file has the name, it may be that of a public instance, such as "mk01", which is fetched.

    The keywords settle what a file leaves open, and an error or a warning names the one
    that is needed. They are the command line's options, as docs/files.md describes them.
    """
    return find(Path(path) if os.path.exists(path) else path, **options)[0]


def find(source: str | os.PathLike[str], **options: Any) -> tuple[Instance, Entry | None]:
    """The instance in a file, or else the one of that name with its entry in the catalogue."""
    # Imported here, since commands that only list or fetch need no reader.
    from dmvo.io import instances

    if isinstance(source, str) and not os.path.isfile(source):
        asked = ReadOptions(**options)
        if entry := catalog().get(source.lower()):
            return instances.as_asked(load(entry), asked), None if asked.due_factor else entry
        if source in GENERATED:
            return instances.as_asked(GENERATED[source](), asked), None
        if not os.path.exists(source) and source == Path(source).stem:
            hint = unknown("instance", source, [*catalog(), *GENERATED])
            raise DmvoError(f"There is no file '{source}'. {hint}")
    return instances.read(source, **options), None


def load(entry: Entry) -> Instance:
    """The entry's instance, from the mirror or else through the user's own store."""
    from dmvo.io import instances

    mirror = mirror_from_environment()
    return instances.read(fetch(entry, mirror or user_store(), mirror), **entry.read_options)


def from_mirror(entry: Entry, mirror: Path) -> bytes:
    path = mirror / entry.file_name
    try:
        content = path.read_bytes()
    except OSError as error:
        raise DmvoError(f"{path}: cannot be read from the mirror: {error.strerror}") from None
    if not _is_intact(entry, content):
        raise DmvoError(f"{path}: its SHA-256 is not the catalogue's; fetch it again")
    return content


def download(entry: Entry, deadline: float) -> bytes:
    """`deadline` is for each attempt. Only a server that answers is tried again."""
    from dmvo.catalogue.transfer import NotDelivered, get

    try:
        content = get(entry.url, deadline)
    except NotDelivered as cause:
        raise Unreachable(
            f"{entry.name}: cannot fetch {entry.url}: {cause}. {HOW_TO_MIRROR}"
        ) from None
    if entry.byte_slice:
        start, stop = map(int, entry.byte_slice.split(":"))
        content = content[start:stop]
    if not _is_intact(entry, content):
        raise DmvoError(f"{entry.name}: the SHA-256 of {entry.url} is not the catalogue's")
    return content


def _is_intact(entry: Entry, content: bytes) -> bool:
    return hashlib.sha256(content).hexdigest() == entry.sha256
