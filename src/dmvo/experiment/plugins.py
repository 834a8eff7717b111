"""Finds a user's function and the files behind an algorithm, and hashes them."""

import ast
import glob
import hashlib
import importlib
import inspect
import json
import os
import re
import sys
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from enum import Enum
from functools import cache
from importlib.machinery import PathFinder
from itertools import accumulate
from numbers import Number
from pathlib import Path, PurePath
from types import ModuleType
from typing import Any, NamedTuple

from dmvo import __version__
from dmvo.experiment import commands
from dmvo.experiment.instances import with_made_up_power
from dmvo.experiment.plan import Goal, PlannedAlgorithm, digest
from dmvo.experiment.source_hash import built_in_hash, function_hash, toolkit_hash, users_code
from dmvo.problem.errors import DmvoError, unknown

# What releases up to 0.2.0 hashed before the user's source, if it names `solve` and if not.
_EARLIER_PREFIX = {True: b"6fc768fd483d026d", False: b"f1d19ae64d1255d7"}
_import_folders: list[Path] = []


class _Imported(NamedTuple):
    module: ModuleType
    # What it has added to sys.path, to find files of its own.
    folders: list[Path]


def load(name: str) -> Callable[..., Any]:
    home, _, function_name = name.rpartition(":")
    names = vars(_imported(home).module)
    functions = {key: value for key, value in names.items() if callable(value)}
    if function_name not in functions:
        raise unknown(f"function in {home}:", function_name, functions)
    return functions[function_name]


def asked_keywords(name: str, given: Collection[str], goal: Goal) -> list[str]:
    """The keywords under which the function asks to be told the goal and the budget."""
    parameters = inspect.signature(load(name)).parameters
    is_stated = {"front" if goal.is_front else "objective": goal.stated, "budget": None}
    # Unless the config states a goal, a default of the user's own keeps its meaning.
    return [
        keyword
        for keyword, stated in is_stated.items()
        if (wanted := parameters.get(keyword)) and keyword not in given
        if stated or wanted.default is None or wanted.default is wanted.empty
    ]


def with_defaults(name: str, given: Mapping[str, Any], goal: Goal) -> dict[str, Any]:
    """The parameters of the function's runs, once it is seen to accept the given ones."""
    signature, told = inspect.signature(load(name)), asked_keywords(name, given, goal)
    own = list(signature.parameters.values())[2:]
    if not any(parameter.kind is parameter.VAR_KEYWORD for parameter in own):
        for key in given.keys() - {parameter.name for parameter in own}:
            raise unknown("parameter", key, [parameter.name for parameter in own])
    try:
        signature.bind("instance", "seed", **given, **dict.fromkeys(told))
    except TypeError as error:
        raise DmvoError(f"{name} must take (instance, seed, **parameters): {error}") from None
    defaults = (one for one in own if one.default is not one.empty and one.name not in told)
    return {one.name: _recorded(one.default) for one in defaults} | dict(given)


def is_recordable(value: Any) -> bool:
    try:
        json.dumps(value, allow_nan=False, sort_keys=True)
    except (TypeError, ValueError):
        return False
    return True


def _recorded(default: Any) -> Any:
    """What JSON cannot hold is named. Its text could differ from one process to the next."""
    if is_recordable(default):
        return json.loads(json.dumps(default))
    if isinstance(default, Number | PurePath | Enum):
        return str(default)
    return getattr(default, "__name__", type(default).__name__)


def hashed(algorithm: PlannedAlgorithm, goal: Goal) -> PlannedAlgorithm:
    """The algorithm with the present hashes of its code and its inputs."""
    shared = __version__, "energy" in goal.objective.measures and function_hash(with_made_up_power)
    if algorithm.origin != "user":
        ours = built_in_hash(algorithm.name, goal.is_front)
        return replace(algorithm, source_hash=digest([shared, ours])[:16])
    code = set() if algorithm.command else _code_files(algorithm.name)
    python = {path: path.read_bytes() for path in code if path.suffix == ".py"}
    others = [(path.name, _file_hash(path)) for path in own_files(algorithm) if path not in python]
    others += (one for pattern in algorithm.inputs for one in _in_subfolders(_input_files(pattern)))
    own = digest([algorithm.command, sorted(map(users_code, python.values())), sorted(others)])[:16]
    toolkit = toolkit_hash(python.values()) if python else None
    return replace(
        algorithm,
        source_hash=digest([shared, toolkit, own])[:16],
        own_hash=own,
        earlier_own_hash=_earlier_hash(code) if code and not algorithm.inputs else None,
    )


def _in_subfolders(files: list[Path]) -> Iterator[tuple[str, str]]:
    """With the folder that each is in: a/model.pt and b/model.pt may trade places."""
    top = Path(os.path.commonpath([file.parent for file in files]))
    for file in files:
        if file.parent != top:
            yield file.relative_to(top).as_posix(), _file_hash(file)


def _earlier_hash(code: set[Path]) -> str:
    sources = b"".join(path.read_bytes() for path in sorted(code))
    prefix = _EARLIER_PREFIX[bool(re.search(rb"\bsolve\b", sources))]
    return hashlib.sha256(prefix + sources).hexdigest()[:16]


def own_files(algorithm: PlannedAlgorithm) -> list[Path]:
    """The user's files behind an algorithm: its code, what that imports, and its inputs."""
    if algorithm.origin != "user":
        return []
    code = _program_files(algorithm.command) if algorithm.command else _code_files(algorithm.name)
    inputs = (file for pattern in algorithm.inputs for file in _input_files(pattern))
    return sorted({path.resolve() for path in (*code, *inputs)})


def _input_files(pattern: str) -> list[Path]:
    path = Path(pattern).expanduser()
    matches = [path] if path.exists() else map(Path, glob.glob(str(path), recursive=True))
    found = (file for one in matches for file in (one.rglob("*") if one.is_dir() else [one]))
    if files := [file for file in found if file.is_file() and "__pycache__" not in file.parts]:
        return files
    raise DmvoError(f"inputs: there is no file {pattern}")


def _file_hash(path: Path) -> str:
    try:
        status = path.stat()
        return _hash_of_version(path, status.st_size, status.st_mtime_ns, status.st_ctime_ns)
    except OSError as error:
        raise DmvoError(f"{path}: cannot be read: {error.strerror}") from None


@cache
def _hash_of_version(path: Path, *_version: int) -> str:
    """A model's weights are large, and every batch checks that they have not changed."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _code_files(name: str) -> set[Path]:
    """The function's file, and the user's files that it imports."""
    module, folders = _imported(name.rpartition(":")[0])
    file = Path(inspect.getfile(module)).resolve()
    depth = module.__name__.count(".") + (file.name == "__init__.py")
    roots = file.parents[depth], Path.cwd(), *folders
    return _with_imports({file, *_files_of(module.__name__, roots[0])}, roots)


def _program_files(words: list[str]) -> set[Path]:
    """The files that a command names, and those that its Python scripts import from beside them."""
    named = {path.resolve() for path in commands.files_of(words)}
    files = set(named)
    for script in named:
        # It may be for another version of Python.
        with suppress(SyntaxError):
            files |= _with_imports({script}, [script.parent])
    return files


def _with_imports(files: set[Path], roots: Collection[Path]) -> set[Path]:
    unread = list(files)
    while unread:
        importer = unread.pop()
        new = {path for root in roots for path in _imported_files(importer, root)} - files
        files |= new
        unread += new
    return files


def _imported_files(file: Path, root: Path) -> Iterator[Path]:
    for node in ast.walk(ast.parse(file.read_bytes())) if file.suffix == ".py" else []:
        if isinstance(node, ast.Import):
            base, names = root, [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            base = file.parents[node.level - 1] if node.level else root
            names = [f"{node.module or ''}.{tail}" for tail in ("", *(a.name for a in node.names))]
        else:
            continue
        for name in names:
            yield from _files_of(name, base)


def _files_of(module: str, root: Path) -> Iterator[Path]:
    """Importing a module also runs each package above it."""
    for stem in accumulate(module.split("."), Path.joinpath, initial=root):
        files = stem / "__init__.py", Path(f"{stem}.py")
        yield from (file for file in files if file.is_file() and file.is_relative_to(root))


@cache
def _imported(home: str) -> _Imported:
    is_file = home.endswith(".py")
    path = Path(home).expanduser().resolve()
    if is_file and not path.is_file():
        raise DmvoError(f"there is no file {home}")
    _import_from([path.parent, Path.cwd()] if is_file else [Path.cwd()])
    before = set(sys.path)
    try:
        module = _import_file(path) if is_file else importlib.import_module(home)
    except (Exception, SystemExit) as error:
        raise DmvoError(f"cannot import {home}: {type(error).__name__}: {error}") from None
    added = [Path(folder) for folder in sys.path if folder not in before]
    own = [folder for folder in added if not folder.is_relative_to(sys.prefix)]
    _import_folders.extend(own)
    return _Imported(module, [folder.resolve() for folder in own])


def _import_from(folders: list[Path]) -> None:
    """Forget the last algorithm's own modules: the next may have a utils.py of its own."""
    for old in _import_folders:
        if spellings := [entry for entry in sys.path if Path(entry) == old]:
            sys.path.remove(spellings[-1])
        for name, module in list(sys.modules.items()):
            file = getattr(module, "__dict__", {}).get("__file__")
            if old not in folders and file and Path(file) in _files_of(name, old.absolute()):
                del sys.modules[name]
    _import_folders[:] = folders
    sys.path.extend(map(str, folders))


def _import_file(path: Path) -> ModuleType:
    # A process that the algorithm spawns imports it by name. But random.py, say, has a taken one.
    name, spec = path.stem, PathFinder.find_spec(path.stem)
    if name in sys.stdlib_module_names or not (spec and spec.origin == str(path)):
        name = f"_dmvo_user_{hashlib.sha256(bytes(path)).hexdigest()[:8]}"
    module = sys.modules[name] = ModuleType(name)
    module.__file__ = str(path)
    # Not from cached bytecode, which can miss an edit that is made within a second.
    exec(compile(path.read_bytes(), path, "exec"), vars(module))
    return module
