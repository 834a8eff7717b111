"""Where compiled kernels are kept, and what happens when one is missing or damaged."""

import atexit
import hashlib
import os
import re
import shutil
import sys
import tempfile
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from pathlib import Path
from typing import Any

import numba
import platformdirs
from filelock import FileLock
from numba.core import caching

_SOURCE_ROOT = Path(__file__).parents[3]
_IMPORT = re.compile(r"^from (dmvo[\w.]*) import (.*)", re.MULTILINE)
_NOTICE = "Compiling the search. This happens once, and takes up to a minute."

_warming_up = threading.local()


@contextmanager
def warming_up(name: str) -> Iterator[None]:
    """At the first kernel that Numba cannot load, say so, and let other processes wait.

    That leaves it to Numba's own key, with its version and the processor, what is compiled.
    """
    with ExitStack() as held:
        lock = FileLock(_root() / f"{name}.lock", thread_local=False)
        _warming_up.take_turn = lambda: lock.is_locked or held.enter_context(lock)
        try:
            yield
        finally:
            del _warming_up.take_turn


def receipt(module: str, kind: str) -> Path:
    """A file to say that this version of a module's kernels has been compiled."""
    compiler = f"{numba.__version__}-{sys.implementation.cache_tag}"
    return _root() / f"{module}-{kind}-{_key(module)}-{compiler}.compiled"


class _Locator(caching.UserProvidedCacheLocator):  # type: ignore[misc]
    """A folder named after all that a module imports: Numba misses changes in callees."""

    @classmethod
    def from_function(cls, function: Any, file: str) -> "_Locator":
        locator = cls(function, file)
        locator._cache_path = str(_root() / f"{function.__module__}-{_key(function.__module__)}")
        return locator

    def get_source_stamp(self) -> int:
        return 0


class _Storage(caching.CompileResultCacheImpl):  # type: ignore[misc]
    _locator_classes = (_Locator,)


class KernelCache(caching.FunctionCache):  # type: ignore[misc]
    _impl_class = _Storage

    def load_overload(self, signature: Any, context: Any) -> Any:
        loaded = self._intact(signature, context)
        if loaded is None and hasattr(_warming_up, "take_turn"):
            _warming_up.take_turn()
            if (loaded := self._intact(signature, context)) is None:
                _announce()
        return loaded

    def save_overload(self, signature: Any, compiled: Any) -> None:
        # Numba does not lock a function's index against other processes.
        with FileLock(_root() / "lock"):
            super().save_overload(signature, compiled)

    def _intact(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except Exception:  # A cut-off pickle can raise nearly anything.
            self.flush()
            return None


@cache
def _announce() -> None:
    print(_NOTICE, file=sys.stderr, flush=True)


@cache
def _key(module: str) -> str:
    found, waiting = {}, [module]
    while waiting:
        if (name := waiting.pop()) not in found:
            found[name] = _source(name)
            waiting += _imports(found[name])
    return hashlib.sha256(b"".join(found[name] for name in sorted(found))).hexdigest()[:16]


def _imports(source: bytes) -> Iterator[str]:
    for package, names in _IMPORT.findall(source.decode()):
        yield package
        # `from a import b` may name a module.
        modules = (f"{package}.{name}" for name in re.findall(r"\w+", names))
        yield from (module for module in modules if _path(module).is_file())


@cache
def _source(module: str) -> bytes:
    return _path(module).read_bytes()


def _path(module: str) -> Path:
    path = _SOURCE_ROOT.joinpath(*module.split("."))
    return path / "__init__.py" if path.is_dir() else path.with_suffix(".py")


@cache
def _root() -> Path:
    folder = Path(
        os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("dmvo"), "kernels"
    )
    try:
        folder.mkdir(parents=True, exist_ok=True)
        # On Windows, tempfile would retry for ever in a folder that denies it.
        probe = folder / f".{os.getpid()}-{threading.get_ident()}.probe"
        probe.touch()
        probe.unlink()
    except OSError:
        folder = Path(tempfile.mkdtemp(prefix="dmvo-kernels-"))
        atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder
