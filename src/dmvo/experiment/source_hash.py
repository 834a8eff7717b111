"""Hashes of the code that decides an algorithm's result.

From where a run begins, every name is followed to its definition, also through imports. Only
those definitions count, without their comments, docstrings, annotations and messages.
"""

import ast
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from pathlib import Path

from dmvo.experiment.plan import digest
from dmvo.search import algorithms
from dmvo.search.algorithms import ALGORITHMS, Algorithm

# A module, and a name at its top level.
Symbol = tuple[str, str]

_SOURCE_ROOT = Path(__file__).parents[2]
_EVERY_NAME, _ON_IMPORT = "*", ""
_PROSE = re.compile(r"[A-Za-z] | [A-Za-z]")
# The table names every algorithm, and what it gives one is among the run's parameters.
_TABLE = algorithms.__name__
# No experiment replans, and the checker only refuses.
_DECIDE_NOTHING = "dmvo.search.replanning", "dmvo.problem.checker"


def built_in_hash(name: str, is_front: bool) -> str:
    algorithm = ALGORITHMS[name]
    driver = "dmvo", "solve_front" if is_front else "solve"
    roots = [driver, *_roots_of(algorithm, is_front)]
    flags = [key for key, value in vars(algorithm).items() if value is True]
    return digest([flags, _reached(roots, without=(_TABLE, *_DECIDE_NOTHING))])


def toolkit_hash(sources: Iterable[bytes]) -> str:
    """A hash of what a user's files take from dmvo. With `solve`, that is every algorithm."""
    roots = [symbol for source in sources for symbol in _named_of_ours(ast.parse(source))]
    reached = _reached(roots, without=())
    if any(module == _TABLE for module, _, _ in reached):
        for algorithm in ALGORITHMS.values():
            roots += [*_roots_of(algorithm, False), *_roots_of(algorithm, True)]
        reached = _reached(roots, without=())
    return digest(reached)


def function_hash(function: Callable[..., object]) -> str:
    return digest(_reached([(function.__module__, function.__name__)], without=()))


def users_code(source: bytes) -> str:
    """A user's file without its layout, comments, docstrings and the messages that it raises."""
    return _Outline(keeps_text=True).of(ast.parse(source))


def _roots_of(algorithm: Algorithm, is_front: bool) -> list[Symbol]:
    module = algorithm.front if is_front else algorithm.module
    parameters = type((is_front and algorithm.front_defaults) or algorithm.defaults)
    return [(module, _EVERY_NAME), (parameters.__module__, parameters.__name__)] if module else []


def _reached(roots: list[Symbol], without: tuple[str, ...]) -> list[tuple[str, str, str]]:
    """Each definition that these lead to, with its outline."""
    source_of = cache(_source)
    # Every algorithm is handed an instance, whether or not it names the class.
    waiting, found = [*roots, ("dmvo", "Instance")], {}
    while waiting:
        module, name = symbol = waiting.pop()
        if symbol in found or module.startswith(without) or (source := source_of(module)) is None:
            continue
        found[symbol] = ""
        if name == _EVERY_NAME:
            waiting += ((module, one) for one in _definitions(source))
        elif name in _definitions(source):
            found[symbol], uses = _definition(module, source, name)
            waiting += [*uses, (module, _ON_IMPORT)]
        elif name:
            waiting.append((f"{module}.{name}", _EVERY_NAME))
    return sorted((*symbol, outline) for symbol, outline in found.items() if outline)


def _source(module: str) -> bytes | None:
    if module.partition(".")[0] != "dmvo":
        return None
    path = _SOURCE_ROOT.joinpath(*module.split("."))
    files = path / "__init__.py", path.with_suffix(".py")
    return next((file.read_bytes() for file in files if file.is_file()), None)


@cache
def _definition(module: str, source: bytes, name: str) -> tuple[str, list[Symbol]]:
    """Its outline, and the symbols that it uses."""
    definitions, outline = _definitions(source), _Outline(keeps_text=False)
    text = outline.of(definitions[name])
    return text, [*outline.imported, *((module, one) for one in outline.names & definitions.keys())]


@cache
def _definitions(source: bytes) -> dict[str, list[ast.stmt]]:
    """A module's statements, by the names that they define or change."""
    found = defaultdict(list)
    for statement in _statements(ast.parse(source).body):
        for name in set(_defined_by(statement)) or [_ON_IMPORT]:
            found[name].append(statement)
    return dict(found)


def _statements(body: list[ast.stmt]) -> Iterator[ast.stmt]:
    """With an import of its own for each name."""
    for statement in body:
        match statement:
            case ast.If(ast.Name("TYPE_CHECKING")):
                yield from _statements(statement.body)
            case ast.ImportFrom(module, names, level):
                yield from (ast.ImportFrom(module, [alias], level) for alias in names)
            case _:
                yield statement


def _defined_by(node: ast.AST) -> Iterator[str]:
    match node:
        case ast.FunctionDef() | ast.ClassDef():
            yield node.name
            for decorator in node.decorator_list:
                match decorator:
                    # As `@overload(f)` and `@f.register` do, it becomes a part of f.
                    case ast.Call(args=[ast.Name(name), *_]) | ast.Attribute(ast.Name(name)):
                        yield name
        case ast.alias():
            yield node.asname or node.name.partition(".")[0]
        case ast.Name(name, ast.Store()) | ast.Subscript(ast.Name(name), ctx=ast.Store()):
            yield name
        case _:
            for child in ast.iter_child_nodes(node):
                yield from _defined_by(child)


def _named_of_ours(tree: ast.Module) -> Iterator[Symbol]:
    spellings, attributes = {"dmvo"}, []
    for node in ast.walk(tree):
        match node:
            case ast.ImportFrom(str(module), names, 0):
                yield from ((module, alias.name) for alias in names)
            case ast.alias("dmvo", str(spelling)):
                spellings.add(spelling)
            case ast.alias(module) if module.startswith("dmvo."):
                yield module, _EVERY_NAME
            case ast.Attribute(ast.Name(owner), name):
                attributes.append((owner, name))
    yield from (("dmvo", name) for owner, name in attributes if owner in spellings)


def _is_text(node: ast.expr) -> bool:
    return isinstance(node, ast.JoinedStr) or isinstance(getattr(node, "value", None), str)


class _Outline:
    """Writes code as text, and notes what it uses. `ast.dump` differs between Python versions."""

    def __init__(self, keeps_text: bool) -> None:
        self._keeps_text = keeps_text
        self.names: set[str] = set()
        self.imported: list[Symbol] = []

    def of(self, node: object, is_data: bool = False) -> str:
        """Text with spaces is taken for a message, unless it is compared, looked up or split."""
        match node:
            case list():
                return ",".join(filter(None, (self.of(item, is_data) for item in node)))
            case None | ast.Expr(ast.Constant(str())):
                return ""
            case str() | int():
                return ascii(node)
            case ast.Raise(ast.Call(kind, arguments, keywords)) if self._keeps_text:
                # A user's code may catch it and use what it carries, as in `raise Found(best)`.
                carried = [one for one in arguments if not _is_text(one)]
                return f"Raise({_Outline(keeps_text=False).of([kind, *carried, *keywords])})"
            case ast.Raise(ast.Call(args=[_, *_])):
                return "Raise"
            case ast.Constant() | ast.JoinedStr() if not is_data and self._is_message(node):
                return "Text"
            case ast.Constant(value):
                if isinstance(value, str) and re.fullmatch(r"dmvo(\.\w+)+", value):
                    self.imported.append((value, _EVERY_NAME))
                return ascii(value)
            case ast.JoinedStr(parts):
                # Some versions of Python add empty parts.
                filled = [part for part in parts if getattr(part, "value", None) != ""]
                return f"JoinedStr({self.of(filled, is_data=True)})"
            case ast.Name(name):
                self.names.add(name)
                return ascii(name)
            case ast.ImportFrom(str(module), names):
                self.imported += ((module, alias.name) for alias in names)
            case ast.Import(names):
                self.imported += ((alias.name, _EVERY_NAME) for alias in names)
        assert isinstance(node, ast.AST)
        return self._fields(node)

    def _fields(self, node: ast.AST) -> str:
        is_signature = isinstance(node, ast.arg | ast.FunctionDef) and not self._keeps_text
        is_split = isinstance(node, ast.Attribute) and node.attr == "split"
        is_data = is_split or isinstance(node, ast.Compare | ast.Subscript | ast.MatchValue)
        fields = (
            f"{name}={text}"
            for name, value in ast.iter_fields(node)
            if not (is_signature and name in ("annotation", "returns"))
            and (text := self.of(value, is_data))
        )
        return f"{type(node).__name__}({' '.join(fields)})"

    def _is_message(self, node: ast.Constant | ast.JoinedStr) -> bool:
        parts = node.values if isinstance(node, ast.JoinedStr) else [node]
        texts = (getattr(part, "value", None) for part in parts)
        return not self._keeps_text and any(isinstance(t, str) and _PROSE.search(t) for t in texts)
