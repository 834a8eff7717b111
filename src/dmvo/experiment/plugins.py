"""Finds the user's own algorithm, named as "file.py:function" or "module:function"."""

import ast
import hashlib
import importlib
import inspect
import re
import sys
from collections.abc import Callable, Iterator, Mapping
from functools import cache
from importlib.machinery import PathFinder
from itertools import accumulate
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

from dmvo.experiment.plan import Goal
from dmvo.problem.errors import DmvoError, unknown
from dmvo.search.algorithms import toolkit_hash

# What 0.1.0 put before the user's source, with and without our solvers. So `own` is its hash.
_PREFIX = {True: b"6fc768fd483d026d", False: b"f1d19ae64d1255d7"}
_import_folders: list[Path] = []


class Hashes(NamedTuple):
    # The function's file and the user's files that it imports.
    own: str
    # What it uses of ours.
    toolkit: str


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


def goal_keywords(name: str, parameters: Mapping[str, Any], goal: Goal) -> list[str]:
    """The keyword under which the function asks to be told the goal, if it does."""
    keyword = "front" if goal.is_front else "objective"
    wanted = inspect.signature(load(name)).parameters.get(keyword)
    if wanted is None or keyword in parameters:
        return []
    # In a study of the makespan, a default of the user's own keeps its meaning.
    return [keyword] if goal.stated or wanted.default in (wanted.empty, None) else []


def require_accepted(name: str, parameters: Mapping[str, Any], goal: Goal) -> None:
    signature = inspect.signature(load(name))
    own = list(signature.parameters.values())[2:]
    if not any(parameter.kind is parameter.VAR_KEYWORD for parameter in own):
        for key in parameters.keys() - {parameter.name for parameter in own}:
            raise unknown("parameter", key, [parameter.name for parameter in own])
    try:
        told = dict.fromkeys(goal_keywords(name, parameters, goal))
        signature.bind("instance", "seed", **parameters, **told)
    except TypeError as error:
        raise DmvoError(f"{name} must take (instance, seed, **parameters): {error}") from None


def hashes(name: str) -> Hashes:
    module, folders = _imported(name.rpartition(":")[0])
    file = Path(inspect.getfile(module)).resolve()
    depth = module.__name__.count(".") + (file.name == "__init__.py")
    roots = file.parents[depth], Path.cwd(), *folders
    files = {file, *_files_of(module.__name__, roots[0])}
    unread = list(files)
    while unread:
        importer = unread.pop()
        new = {path for root in roots for path in _imported_files(importer, root)} - files
        files |= new
        unread += new
    sources = b"".join(path.read_bytes() for path in sorted(files))
    solves = bool(re.search(rb"\bsolve\b", sources))
    own = hashlib.sha256(_PREFIX[solves] + sources).hexdigest()[:16]
    return Hashes(own, toolkit_hash(with_solvers=solves or b"solve_front" in sources))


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
