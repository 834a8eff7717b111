"""Tells the forms of JSON apart by their keys, and reads those that are tables or matrices."""

import difflib
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from dmvo.io.limits import require_within_limit
from dmvo.io.options import ReadOptions, chosen_instance, listing, notify
from dmvo.io.routing.columns import ROUTING, heading, role_of
from dmvo.io.routing.steps import parse_routing
from dmvo.io.sheets.header import header_score, to_table
from dmvo.io.sheets.rows import Cell, Row, clean
from dmvo.io.sheets.table import Source, Table
from dmvo.io.text.graphs import parse_fjsplib
from dmvo.io.text.nested_json import JOBS, key_among, parse_nested
from dmvo.io.text.shop_json import parse_shop
from dmvo.problem.errors import DmvoError, located, shorten
from dmvo.problem.instance import Instance
from dmvo.problem.times import exact

# Only our own form has these, so a file with one is held to its rules.
_SHOP_KEYS = "transport down setups idle_power after wait pause due release attended unlimited"
_COMMON_KEYS = """machines jobs name operations options family weight power from to time operators
    tools capacity size"""
_DESCRIPTIVE = ("machines", "resources", "metadata", "meta", "info", "bounds", "optimum")
_TIME_MATRICES = "durationmatrix durationsmatrix timematrix timesmatrix processingtimematrix"
_ROUTE_MATRICES = """machinesmatrix machinematrix machineorder machinesequence machinessequence
    machinesequences routes routing"""


def parse_json(document: Any, options: ReadOptions) -> Instance:
    if several := _instances(document):
        names = [name for name, _ in several]
        name, document = several[chosen_instance(names, options) if several[1:] else 0]
        with located(f"instance {name}"):
            return _parse_one(document, options)
    return _parse_one(document, options)


def _parse_one(document: Any, options: ReadOptions) -> Instance:
    top = document if isinstance(document, dict) else {"": document}
    if key_among(top, ["precedences"]) and not isinstance(top.get("jobs"), list):
        return parse_fjsplib(document)
    if _is_our_form(top):
        return parse_shop(document)
    if times := _time_matrix(top, options):
        return _parse_matrices(top, times, options)
    for key, value in [("", top), *top.items()]:
        if table := _as_table(value, key, options):
            _note_ignored(top if key else {}, key)
            return parse_routing(table, options)
    jobs = key_among({k: v for k, v in top.items() if isinstance(v, list | dict)}, [*JOBS, ""])
    if jobs is not None:
        _note_ignored(top, jobs)
        try:
            return parse_nested(top[jobs], jobs, options)
        except DmvoError:
            keys = {key for entry in _objects(top, depth=4) for key in entry}
            if "operations" in keys and keys <= {*_SHOP_KEYS.split(), *_COMMON_KEYS.split()}:
                return parse_shop(document)
            raise
    if key_among(top, ["operations"]):
        return parse_fjsplib(document)
    if top and all(
        isinstance(job, list) and all(isinstance(s, list | dict) for s in job)
        for job in top.values()
    ):
        return parse_nested(top, "", options)
    raise DmvoError(
        f"found the keys {listing(list(top)) or 'none'}, but expected 'jobs' with their "
        "operations, rows with job, operation, machine and duration, or 'operations' and "
        "'precedences'"
    )


def _note_ignored(top: dict[str, Any], used: str) -> None:
    others = [
        key
        for key, value in top.items()
        if key != used and isinstance(value, list | dict) and value
    ]
    if others := [key for key in others if heading(key) not in _DESCRIPTIVE]:
        notify(f"the schedule takes no account of the key {listing(others)}.")


def _is_our_form(top: dict[str, Any]) -> bool:
    """Also with a misspelt key, for which our own reader has the best message."""
    objects = list(_objects(top, depth=4))
    keys = {key for entry in objects for key in entry}
    spellings = difflib.get_close_matches("options", [k for k in keys if len(k) < 12], 5, 0.75)
    options = [
        entry[key] for entry in objects for key in spellings if key in entry and key != "operations"
    ]
    if any(isinstance(given, dict) for given in options):
        return True
    return bool(options and keys.intersection(_SHOP_KEYS.split()))


def _objects(value: Any, depth: int) -> Iterator[dict[str, Any]]:
    if isinstance(value, dict):
        yield value
    if depth and isinstance(value, dict | list):
        for inner in value.values() if isinstance(value, dict) else value:
            yield from _objects(inner, depth - 1)


def _instances(document: Any) -> list[tuple[str, Any]]:
    """Those of a list or a mapping whose every value is a whole instance."""
    if isinstance(document, dict) and (key := key_among(document, ["instances", "problems"])):
        document = document[key]
    if not isinstance(document, dict | list):
        return []
    entries = list(document.items() if isinstance(document, dict) else enumerate(document, start=1))
    marks = [*JOBS, "precedences", "durationmatrix"]
    if not all(isinstance(one, dict) and key_among(one, marks) for _, one in entries):
        return []
    return [
        (str(one.get("name", one.get("instance", key)) if isinstance(key, int) else key), one)
        for key, one in entries
    ]


def _as_table(value: Any, key: str, options: ReadOptions) -> Table | None:
    entries = _entries(value)
    names = list(dict.fromkeys(name for entry in entries for name in entry))
    require_within_limit(len(names) * len(entries), "cells")
    header = Row(0, [clean(name) for name in names], [key or "the keys"])
    chosen = options.choices("", alone=True)
    roles = {*map(role_of, names), *(choice.role for choice in chosen)}
    # FJSPLib's operations have no job, and a list of machines or jobs has no operations.
    is_timed = {"machine", "duration"} <= roles and ("job" in roles or key != "operations")
    if (
        not (is_timed or {"job", "operation"} <= roles)
        or not header_score([header], ROUTING, chosen)[0]
    ):
        return None
    rows = [
        Row(index + 1, [_cell(entry.get(name)) for name in names], [f"{key}[{index}]"])
        for index, entry in enumerate(entries)
    ]
    return to_table(Source([header, *rows], "."), ROUTING, options)


def _entries(value: Any) -> list[dict[str, Any]]:
    if isinstance(value, dict) and isinstance(value.get("data"), list) and "columns" in value:
        value = [value["columns"], *value["data"]]
    if isinstance(value, dict):
        columns = [list(one.values()) if isinstance(one, dict) else one for one in value.values()]
        if not all(isinstance(one, list) and len(one) == len(columns[0]) for one in columns):
            return []
        value = [list(value), *map(list, zip(*columns, strict=True))]
    if not isinstance(value, list) or not value:
        return []
    if all(isinstance(row, list) and len(row) == len(value[0]) for row in value):
        is_headed = all(isinstance(name, str) for name in value[0])
        value = [dict(zip(value[0], row, strict=True)) for row in value[1:]] if is_headed else []
    is_flat = all(isinstance(row, dict) and all(map(_is_cell, row.items())) for row in value)
    return value if is_flat else []


def _is_cell(item: tuple[str, Any]) -> bool:
    """A list is one only where it gives an operation's machines, or their durations."""
    name, value = item
    if isinstance(value, list):
        is_flat = not any(isinstance(part, list | dict) for part in value)
        return is_flat and role_of(name) in ("machine", "duration", None)
    return not isinstance(value, dict)


def _cell(value: Any) -> Cell:
    if isinstance(value, list):
        return f"[{'; '.join(map(str, value))}]"
    try:
        return (
            exact(value)
            if type(value) in (int, Decimal)
            else clean("" if value is None else str(value))
        )
    except DmvoError:
        return str(value)


def _time_matrix(top: dict[str, Any], options: ReadOptions) -> str | None:
    """The key of a matrix with a row of times for each job."""
    keys = [key for key, value in top.items() if _is_matrix(value)]
    named = [
        key for key in keys if heading(key) in _TIME_MATRICES.split() or role_of(key) == "duration"
    ]
    return next(iter(named or (keys if options.format == "flow" else [])), None)


def _parse_matrices(top: dict[str, Any], key: str, options: ReadOptions) -> Instance:
    times = top[key]
    routes = [
        value
        for name, value in top.items()
        if _is_matrix(value)
        and (heading(name) in _ROUTE_MATRICES.split() or role_of(name) == "machine")
    ]
    if not routes and isinstance(times[0][0], list):
        return parse_nested(times, key, options, has_pairs=False)
    if not routes and options.format != "flow":
        raise DmvoError(
            f"{shorten(key)} has no matrix of machines beside it; "
            "if each job visits the columns in turn, use --format flow"
        )
    machines = routes[0] if routes else [range(1, len(row) + 1) for row in times]
    if list(map(len, machines)) != list(map(len, times)):
        raise DmvoError(f"{shorten(key)} and the matrix of machines differ in shape")
    jobs = [
        {"machine": list(job), "duration": row} for job, row in zip(machines, times, strict=True)
    ]
    return parse_nested(jobs, key, options)


def _is_matrix(value: Any) -> bool:
    return (
        isinstance(value, list)
        and bool(value)
        and all(isinstance(row, list) and row for row in value)
    )
