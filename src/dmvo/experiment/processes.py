"""Child processes that do not outlive their job."""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import suppress
from typing import Any, Self, TypeVar

import psutil

from dmvo.problem.errors import DmvoError

Value = TypeVar("Value")


class Overdue(DmvoError):
    """A call has not returned in the time that it was given."""


class Worker:
    """A process for a user's code, from the first call on. Whatever that starts ends with it."""

    def __init__(self) -> None:
        self._pool: ProcessPoolExecutor | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._pool:
            _kill_with_children(self._pid)
            self._pool.shutdown()

    def call(self, function: Callable[..., Value], *arguments: Any, timeout: float | None) -> Value:
        if not self._pool:
            pool = ProcessPoolExecutor(1, initializer=_become_worker)
            self._pid, self._pool = pool.submit(os.getpid).result(), pool
        try:
            future = self._pool.submit(_flushed, function, *arguments)
            if not wait([future], timeout).done:
                raise Overdue(f"it was stopped after {timeout:g} s. To wait longer, set `timeout`.")
            return future.result()
        except BrokenProcessPool:
            raise DmvoError("its process died") from None


def process_pool(size: int) -> ProcessPoolExecutor:
    """An orphaned worker would hold the job's log open, and Snakemake would wait for ever."""
    # Windows refuses a larger pool.
    most = 61 if sys.platform == "win32" else size
    return ProcessPoolExecutor(min(size, most), initializer=_follow_parent)


def _become_worker() -> None:
    if sys.platform != "win32":
        # The group also holds the processes whose own parent has ended.
        os.setsid()
    _follow_parent()


def _follow_parent() -> None:
    def exit_after_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            _kill_with_children(os.getpid())

    threading.Thread(target=exit_after_parent, daemon=True).start()


def _flushed(function: Callable[..., Value], *arguments: Any) -> Value:
    try:
        return function(*arguments)
    finally:
        sys.stdout.flush()


def _kill_with_children(pid: int) -> None:
    children = []
    with suppress(psutil.Error):
        children = psutil.Process(pid).children(recursive=True)
    for child in children:
        with suppress(psutil.Error):
            child.kill()
    with suppress(OSError):
        if sys.platform != "win32":
            os.killpg(pid, signal.SIGKILL)
    with suppress(psutil.Error):
        psutil.Process(pid).kill()
