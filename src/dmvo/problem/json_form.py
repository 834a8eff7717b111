"""Writes a shop's JSON form. The keys are the fields of its jobs, operations and resources."""

from collections.abc import Mapping
from dataclasses import fields
from typing import TYPE_CHECKING, Any

import simplejson

from dmvo.problem.jobs import Job, Operation
from dmvo.problem.resources import Machine, Operator
from dmvo.problem.times import Time

if TYPE_CHECKING:
    from dmvo.problem.instance import Instance


def to_json(shop: "Instance") -> str:
    """The shop as JSON, with a line for each resource, route and job."""
    lists: dict[str, Any] = {
        "machines": [{"name": name, **_stated(shop.machine(name))} for name in shop.machines],
        "operators": _operators(shop),
        "tools": shop.tools,
        "transport": _entries(shop.transport),
        "jobs": [_job(job) for job in shop.jobs],
    }
    parts = [
        f'"{key}": [\n    ' + ",\n    ".join(map(_dumps, items)) + "\n  ]"
        for key, items in lists.items()
        if items
    ]
    if clock := shop.clock:
        until = {} if clock.until is None else {"until": clock.until}
        stated = {"start": str(clock.start), "unit": clock.unit, **until}
        parts.insert(0, f'"clock": {_dumps(stated)}')
    return "{\n  " + ",\n  ".join(parts) + "\n}\n"


def beyond_the_routes(shop: "Instance") -> list[str]:
    """All that the shop states beside its routes and durations, in a fixed order."""
    parts: list[Job | Operation | Machine] = [*map(shop.machine, shop.machines)]
    for job in shop.jobs:
        parts += [job, *job.operations]
    stated = [(place, more) for place, part in enumerate(parts) if (more := _stated(part))]
    lists = stated, _entries(shop.transport), _operators(shop), shop.tools
    return [_dumps(more) for more in lists if more]


def _operators(shop: "Instance") -> list[dict[str, Any]]:
    return [{"name": name, **_stated(shop.operator(name))} for name in shop.operators]


def _job(job: Job) -> dict[str, Any]:
    return {"name": job.name, **_stated(job), "operations": list(map(_operation, job.operations))}


def _operation(step: Operation) -> dict[str, Any]:
    stated = _stated(step)
    options = {**step.options, **stated.pop("by_operator", {})}
    return {"name": step.name, "options": options, **stated}


def _stated(part: Job | Operation | Machine | Operator) -> dict[str, Any]:
    """The optional fields that differ from their default."""
    values = {field: getattr(part, field.name) for field in fields(part) if field.kw_only}
    stated = {field.name: value for field, value in values.items() if value != field.default}
    if setups := stated.pop("setups", None):
        stated["setups"] = _entries(setups)
    return stated


def _entries(times: Mapping[Any, Time]) -> list[dict[str, Any]]:
    return [
        {
            **({} if origin is None else {"from": origin}),
            "to": target,
            "time": times[origin, target],
        }
        for origin, target in sorted(times, key=str)
    ]


def _dumps(value: Any) -> str:
    return simplejson.dumps(value, ensure_ascii=False, use_decimal=True)
