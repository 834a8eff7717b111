"""Makes the plan from a config. Whatever is wrong with it is refused here, before any work."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

from dmvo.catalogue.catalog import PAPER, catalog
from dmvo.catalogue.fetch import (
    HOW_TO_MIRROR,
    Unreachable,
    download,
    from_mirror,
    is_fetched,
    mirror_from_environment,
)
from dmvo.experiment import commands, plugins
from dmvo.experiment.config import from_command_line, validated
from dmvo.experiment.instances import plan_instances, preview, with_made_up_power
from dmvo.experiment.plan import (
    INSTANCE_STORE,
    Budget,
    Goal,
    Plan,
    PlannedAlgorithm,
    PlannedInstance,
)
from dmvo.experiment.presentation import plan_presentation
from dmvo.experiment.tuning.planning import with_tuning
from dmvo.experiment.upgrades import with_kept_runs
from dmvo.io.options import notify
from dmvo.problem.errors import DmvoError, located
from dmvo.problem.measures import MEASURES
from dmvo.search.algorithms import ALGORITHMS, find_algorithm

STAND_IN_NOTICE = (
    "This is not the paper's benchmark. Its instances could not be downloaded, so a small "
    "generated suite stands in, and nothing is compared with the paper. To get the benchmark, "
    f"run again with internet access. {HOW_TO_MIRROR}"
)
_PROBE_SECONDS = 8
_LIMITS = ("iterations", "time_limit", "evaluations")
_KEYS_OF_ONE_SITE = ("mirror", "offline", "mlflow_uri", "other_versions")


def mirror_of(config: Mapping[str, Any]) -> Path | None:
    return Path(config["mirror"]).expanduser() if config["mirror"] else mirror_from_environment()


def make_plan(config: Mapping[str, Any], user_chose_instances: bool) -> Plan:
    config = validated(config)
    goal, mirror, power = Goal.of(config), mirror_of(config), config["made_up_power"]
    budget = Budget.of(config)
    algorithms = plan_algorithms(config["algorithms"], goal, budget)
    shops = partial(_plan_shops, goal=goal, budget=budget, power=power, mirror=mirror)
    stand_in = False
    try:
        instances = shops(config["instances"])
    except Unreachable:
        is_default = [one.name for one in plan_instances(config["instances"])] == list(PAPER)
        if user_chose_instances or not is_default or config["offline"] == "error":
            raise
        stand_in, config["instances"] = True, ["demo"]
        instances = shops(config["instances"])
    left_out = *_KEYS_OF_ONE_SITE, "objective", "front"
    portable = {k: v for k, v in config.items() if v is not None and k not in left_out}
    portable |= goal.stated
    name, seeds, keep = config["experiment"], config["seeds"], config["other_versions"] == "keep"
    plan = Plan(name, instances, algorithms, seeds, portable, stand_in, goal)
    if config.get("tuning"):
        with located("tuning"):
            training = shops(config["tuning"]["instances"])
            plan = with_tuning(plan, training, plan_algorithms, mirror, keep)
    plan = replace(plan, presentation=plan_presentation(plan))
    return with_kept_runs(plan) if keep else plan


def _plan_shops(
    entries: list[Any], goal: Goal, budget: Budget | None, power: int | None, mirror: Path | None
) -> list[PlannedInstance]:
    # A best known value is for the first priority, and a front has none.
    instances = plan_instances(entries, goal.text if goal.is_front else goal.objective.name)
    _require_available(instances, mirror)
    if budget:
        with located("budget"):
            for instance in instances:
                budget.on(instance)
    if power is not None or any(MEASURES[name].needs for name in goal.objective.measures):
        return [_with_data(instance, goal, power, mirror) for instance in instances]
    return instances


def _with_data(
    planned: PlannedInstance, goal: Goal, power: int | None, mirror: Path | None
) -> PlannedInstance:
    """Only its file tells whether a shop has the data for the goal."""
    instance = preview(planned, mirror)
    lacks_power = not MEASURES["energy"].applies_to(instance)
    if lacks_power and power is not None:
        planned = replace(planned, made_up_power=power)
        instance = with_made_up_power(instance, power)
    try:
        goal.objective.require_data(instance)
    except DmvoError as error:
        wants_power = lacks_power and power is None and "energy" in goal.objective.measures
        hint = " For made-up figures, set made_up_power to a seed." * wants_power
        raise DmvoError(f"instances: {planned.name}: {error}{hint}") from None
    return planned


def _require_available(instances: list[PlannedInstance], mirror: Path | None) -> None:
    wanted = [catalog()[i.catalog_name] for i in instances if i.is_stored and i.catalog_name]
    missing = [entry for entry in wanted if not is_fetched(entry, INSTANCE_STORE)]
    if mirror:
        for entry in missing:
            from_mirror(entry, mirror)
    elif missing:
        download(missing[0], _PROBE_SECONDS)


def plan_algorithms(
    entries: list[Any], goal: Goal | None = None, budget: Budget | None = None
) -> list[PlannedAlgorithm]:
    entries = [{"name": entry} if isinstance(entry, str) else entry for entry in entries]
    uses = Counter(_title(entry) for entry in entries)
    planned: dict[str, PlannedAlgorithm] = {}
    for entry in entries:
        for algorithm in _variants(entry, goal or Goal(), budget, show_all=uses[_title(entry)] > 1):
            if planned.setdefault(algorithm.label, algorithm) != algorithm:
                raise DmvoError(
                    f"algorithms: two are called '{algorithm.label}'. Give one a label."
                )
    return list(planned.values())


def _title(entry: dict[str, Any]) -> str:
    return str(entry.get("label") or entry["name"].rpartition(":")[2])


def _variants(
    entry: dict[str, Any], goal: Goal, budget: Budget | None, show_all: bool
) -> Iterator[PlannedAlgorithm]:
    """One for each combination of the parameters that list several values."""
    given = entry.get("parameters", {})
    swept = [key for key, value in given.items() if isinstance(value, list)]
    for values in product(*(given[key] for key in swept)):
        chosen = {**given, **dict(zip(swept, values, strict=True))}
        parameters = {key: from_command_line(value) for key, value in chosen.items()}
        shown = ", ".join(f"{key}={parameters[key]}" for key in (given if show_all else swept))
        label = _title(entry) + (f"({shown})" if shown else "")
        with located("algorithms" + f": {label}" * (len(entry) > 1)):
            plan = _users if "command" in entry or ":" in entry["name"] else _built_in
            algorithm = plugins.hashed(plan(label, entry, parameters, goal, budget), goal)
        yield algorithm


def _built_in(
    label: str, entry: dict[str, Any], given: dict[str, Any], goal: Goal, budget: Budget | None
) -> PlannedAlgorithm:
    name = entry["name"]
    if "." in name:
        raise DmvoError(f"name your own as file.py:function or module:function, not '{name}'.")
    for key in sorted(entry.keys() - {"name", "label", "parameters"}):
        raise DmvoError(f"`{key}` is for your own algorithms, and {name} is built in.")
    algorithm = find_algorithm(name)
    settings = partial(algorithm.parameters, in_experiment=True, front=goal.is_front)
    chosen = settings({"workers": 1} | given)
    parameters, has_evaluations = chosen.as_dict(), algorithm.origin != "peer"
    is_bound = budget is not None and budget.binds(has_evaluations)
    if is_bound:
        if replaced := [key for key in _LIMITS if given.get(key)]:
            notify(f"algorithms: {label}: the budget takes the place of its {replaced[0]}.")
        parameters |= {key: None for key in _LIMITS if key in parameters}
        given = {key: value for key, value in given.items() if key not in _LIMITS}
    return PlannedAlgorithm(
        label,
        name,
        parameters,
        source_hash="",
        origin=algorithm.origin,
        has_defaults=chosen == settings({"workers": 1}) and not is_bound,
        threads=(chosen.workers or 1) if algorithm.parallel else 1,
        given=sorted(given),
        has_evaluations=has_evaluations,
    )


def _users(
    label: str, entry: dict[str, Any], given: dict[str, Any], goal: Goal, budget: Budget | None
) -> PlannedAlgorithm:
    name, parameters, command = entry["name"], given, []
    if not plugins.is_recordable(given):
        raise DmvoError("parameters must be finite numbers, text, lists or mappings")
    if "command" in entry:
        if name in ALGORITHMS or not re.fullmatch(r"\w[\w+-]{0,59}", name):
            raise DmvoError("a command needs a name of its own, of letters, digits, '_' and '-'.")
        command = commands.words_of(entry["command"], given, budget)
    else:
        parameters = plugins.with_defaults(name, given, goal)
    workers = parameters.get("workers")
    return PlannedAlgorithm(
        label,
        name,
        parameters,
        source_hash="",
        origin="user",
        threads=max(1, workers) if isinstance(workers, int) else 1,
        given=sorted(given),
        inputs=entry.get("inputs", []),
        timeout=entry.get("timeout"),
        warm_up=entry.get("warm_up", False),
        command=command,
    )
