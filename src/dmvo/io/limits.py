"""The largest input that is read. docs/files.md states the same figures."""

from dmvo.problem.errors import DmvoError

MEGABYTE = 10**6
LIMITS = {
    "operations": 500_000,
    "jobs": 500_000,
    "machines": 10_000,
    "operators": 10_000,
    "workers": 10_000,
    "tools": 10_000,
    "cells": 20_000_000,
    "bytes": 100 * MEGABYTE,
    "bytes when unpacked": 300 * MEGABYTE,
}


def require_within_limit(count: int, unit: str, where: str = "") -> None:
    if count > LIMITS[unit]:
        place = f"{where}: " if where else ""
        raise DmvoError(f"{place}{count:,} {unit} exceed the limit of {LIMITS[unit]:,}")
