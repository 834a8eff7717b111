"""The mapping file, in which a user says what each sheet and column of their exports is."""

import json
import re
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from dmvo.problem.errors import DmvoError, located, shorten, unknown
from dmvo.problem.terminal import one_line

# In place of a kind or a role: whatever it would be without a mapping.
AUTO = "auto"
# The options that describe how an export is written, and so hold for every later one.
OPTIONS = "format encoding decimal zero order names lists hidden unit dates extras"

_ROLE = re.compile(r"(\w+)\s*(\(.*\))?")
_PREFACE = """\
# What each sheet and column is. Correct it, and pass it with --mapping.
# `ignore` leaves a sheet or a column out, and `auto` leaves the choice to dmvo.
# A role may give the unit that its heading lacks, as in `setup (h)`."""


class Choice(NamedTuple):
    """A role that the user has given to a heading, perhaps with a unit in brackets."""

    role: str
    heading: str
    unit: str = ""


class SheetMapping(NamedTuple):
    kind: str = AUTO
    columns: tuple[Choice, ...] = ()


class FileMapping(NamedTuple):
    options: Mapping[str, str] = {}
    sheets: Mapping[str, SheetMapping] = {}

    def of(self, name: str, alone: bool = False) -> SheetMapping:
        """A sheet's mapping, even if the date in its name differs. One that is `alone` fits any."""
        if name in self.sheets:
            return self.sheets[name]
        found = [one for key, one in self.sheets.items() if _undated(key) == _undated(name)]
        if alone and not found:
            found = [one for one in self.sheets.values() if one.kind == "routing"]
        return found[0] if len(found) == 1 else SheetMapping()


def _undated(name: str) -> str:
    return re.sub(r"[\W_]", "", re.sub(r"\d[\d\W_]{2,}\d", "", name.casefold()))


def read_mapping(path: str) -> FileMapping:
    with located(path):
        top = _entries(_document(Path(path).expanduser()), ["options", "sheets"])
        with located("options"):
            options = _entries(top.get("options"), OPTIONS.split())
        sheets = {}
        for name, entry in _entries(top.get("sheets")).items():
            with located(f"sheet {shorten(name)}"):
                given = _entries(entry, ["kind", "columns"])
                columns = tuple(_choices(_entries(given.get("columns"))))
                sheets[name] = SheetMapping(str(given.get("kind") or AUTO).lower(), columns)
    return FileMapping({key: str(value) for key, value in options.items()}, sheets)


def _document(path: Path) -> Any:
    import yaml

    try:
        # This loader makes text of everything, so that a heading such as No or 007 stays one.
        return yaml.load(path.read_bytes(), yaml.BaseLoader)
    except OSError as error:
        raise DmvoError(f"cannot be read: {error.strerror}") from None
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        raise DmvoError(f"line {line}: not valid YAML: {error.problem}") from None
    except (yaml.YAMLError, RecursionError):
        raise DmvoError("not a mapping file; save it as plain text in UTF-8") from None


def _entries(value: Any, keys: list[str] | None = None) -> dict[str, Any]:
    if not isinstance(value or {}, dict):
        raise DmvoError(f"expected lines like `name: value`, not {shorten(value)}")
    for key in (key for key in value or {} if keys and key not in keys):
        raise unknown("key", key, keys or [])
    return value or {}


def _choices(columns: dict[str, Any]) -> Iterator[Choice]:
    for heading, text in columns.items():
        if not (found := _ROLE.fullmatch(str(text or AUTO).strip())):
            raise DmvoError(f"{shorten(heading)}: expected a role like `due`, not {shorten(text)}")
        if found[1].lower() != AUTO:
            yield Choice(found[1].lower(), heading, found[2] or "")


class ColumnEntry(NamedTuple):
    heading: str
    role: str
    comment: str


class SheetEntry(NamedTuple):
    name: str
    kind: str
    # Those that its columns may have.
    roles: list[str]
    columns: list[ColumnEntry]


def format_mapping(sheets: Iterable[SheetEntry], options: Mapping[str, object]) -> str:
    """Written by hand, as a YAML library writes no comments."""
    lines = [_PREFACE]
    if given := [key for key in OPTIONS.split() if options.get(key) is not None]:
        lines += ["options:", *(f"  {key}: {_quoted(str(options[key]))}" for key in given)]
    lines.append("sheets:")
    for name, kind, roles, columns in sheets:
        lines += [f"  {_quoted(name)}:", f"    kind: {kind}"]
        lines += [f"    # {', '.join(roles[at : at + 9])}" for at in range(0, len(roles), 9)]
        lines += ["    columns:"] * bool(columns)
        for heading, role, comment in {column.heading: column for column in columns}.values():
            line = f"      {_quoted(heading)}: {role}"
            lines.append(f"{line:48}  # {one_line(comment)}" if comment else line)
    return "\n".join(lines) + "\n"


def _quoted(text: str) -> str:
    is_plain = re.fullmatch(r"\w([\w ()/.%-]*[\w)/.%-])?", text)
    return text if is_plain else json.dumps(text, ensure_ascii=not text.isprintable())
