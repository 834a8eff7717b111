"""Finds the runs that other versions of dmvo have made, so that none is solved again."""

import dataclasses
import glob
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from dmvo import __version__
from dmvo.experiment.instances import load
from dmvo.experiment.plan import Batch, Kept, Plan, PlannedAlgorithm
from dmvo.experiment.records import Record, read_record
from dmvo.io.options import notify
from dmvo.problem.checker import check
from dmvo.problem.errors import DmvoError
from dmvo.problem.measures import measure
from dmvo.problem.result import RENAMED
from dmvo.problem.schedule import Schedule

# The records of 0.1.0 do not say which parameters the config gave.
_PAPER = {"iterations": 200, "population": 100, "normalisation": "min-max"}
_DMVO = _PAPER | {"wep_min": 0, "wep_max": 0.5, "initialisation": "mixed", "resort": True}
_DEFAULTS_OF_0_1: dict[str, dict[str, Any]] = {
    "dmvo": _DMVO | {"white_hole": "better", "tries": 20},
    "dmvo1": _DMVO | {"white_hole": "roulette", "tries": 0, "initialisation": "random"},
    "dmvo2": _DMVO | {"white_hole": "roulette", "tries": 0},
    "dmvo3": _DMVO | {"white_hole": "better", "tries": 0},
    "mvo": _PAPER | {"wep_min": 0.2, "wep_max": 1, "accuracy": 6},
    "dmvo-ts": {
        "iterations": 1_000_000,
        "generations": 40,
        "diversity": 0.5,
        "thrift": 0.4,
        "exchanges": True,
    },
    "cpsat": {"time_limit": 10},
}


class _Variant(NamedTuple):
    """A folder of records with the batch's settings, and one record to speak for them."""

    record: Record
    written: float


def with_kept_runs(plan: Plan) -> Plan:
    kept, in_use = {}, _in_use(plan.experiment)
    made_by: dict[str, str] = {}
    misread: set[str] = set()

    def preference(variant: _Variant) -> tuple[bool, list[int], float]:
        version = [int(part) for part in re.findall(r"\d+", variant.record.code["dmvo"])]
        return variant.record.fingerprint in in_use, version, variant.written

    for batch in plan.batches():
        found = [variant.record for variant in sorted(_variants(batch), key=preference)]
        usable = [record for record in found if record.code["dmvo"] != __version__]
        if wrong := [record for record in usable if not _fits(batch, record)]:
            usable = [record for record in usable if record not in wrong]
            if batch.unsolved() and not usable:
                misread.add(batch.instance.name)
        ours = [record.fingerprint for record in found if record.code["dmvo"] == __version__]
        if seeds := _choose(batch, [record.fingerprint for record in usable], ours):
            kept[batch.key] = seeds
            used = [record for record in usable if record.fingerprint in seeds.values()]
            made_by |= {record.fingerprint: record.code["dmvo"] for record in used}
    for name in sorted(misread):
        notify(f"{name}: another version of dmvo read it as another shop, so it is solved again.")
    return dataclasses.replace(plan, kept=kept, made_by=made_by)


def _choose(batch: Batch, others: list[str], ours: list[str]) -> Kept:
    """Once this version has solved a run, an edit must not bring the older one back."""
    return {
        str(seed): fingerprint
        for fingerprint in others
        for seed in batch.seeds
        if batch.record(seed, fingerprint).exists()
        and not any(batch.record(seed, one).exists() for one in [batch.fingerprint, *ours])
    }


def _variants(batch: Batch) -> Iterator[_Variant]:
    current = batch.record(0).parent
    pattern = glob.escape(current.name.removesuffix(batch.fingerprint)) + "?" * 12
    for folder in set(current.parent.glob(pattern)) - {current}:
        variant = next(_readable(folder), None)
        if variant and _has_same_settings(batch, variant.record):
            yield variant


def _readable(folder: Path) -> Iterator[_Variant]:
    for path in sorted(folder.glob("seed-*.json")):
        with suppress(DmvoError):
            yield _Variant(read_record(path), path.stat().st_mtime)


def _has_same_settings(batch: Batch, record: Record) -> bool:
    """A parameter that neither config gave may be new, gone, or have another default."""
    then, now = record.parameters, batch.algorithm.parameters
    if batch.fingerprint_with(then, record.code["source_hash"]) != record.fingerprint:
        return False
    if not has_same_own_code(batch.algorithm, record.code):
        return False
    given = record.given
    if given is None:
        defaults = {"workers": 1} | _DEFAULTS_OF_0_1.get(batch.algorithm.name, {})
        given = [key for key in then if batch.algorithm.own_hash or then[key] != defaults.get(key)]
    renamed = {} if batch.algorithm.origin == "user" else RENAMED
    then = {renamed.get(key, key): value for key, value in then.items()}
    compared = (renamed.get(key, key) for key in [*given, *batch.algorithm.given])
    return all(then.get(key) == now.get(key) for key in compared)


def _fits(batch: Batch, record: Record) -> bool:
    """A release may correct the way in which a user's file is read."""
    if batch.instance.is_stored:
        return True
    instance, schedule = load(batch.instance), Schedule(record.rows)
    if check(instance, schedule):
        return False
    measured = measure(instance, schedule)
    return all(
        measured.get(name) == record.objectives[name] for name in batch.goal.objective.measures
    )


def _in_use(experiment: str) -> set[str]:
    """The fingerprints behind the last report, which decide between several old ones."""
    with suppress(OSError, ValueError, TypeError):
        earlier = Plan.load(experiment)
        return {batch.fingerprint for batch in earlier.batches()} | set(earlier.made_by)
    return set()


def survives_upgrade(algorithm: PlannedAlgorithm, code: Mapping[str, str]) -> bool:
    """Whether a run is another dmvo version's, and the user's own part has not changed since."""
    return code["dmvo"] != __version__ and has_same_own_code(algorithm, code)


def has_same_own_code(algorithm: PlannedAlgorithm, code: Mapping[str, str]) -> bool:
    # Release 0.1.0 had one hash, of the user's files alone.
    then = code.get("own_hash", code["source_hash"])
    return algorithm.own_hash is None or then in (algorithm.own_hash, algorithm.earlier_own_hash)
