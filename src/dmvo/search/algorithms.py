"""The built-in algorithms. Naming them imports no compiler."""

import importlib.util
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from dmvo.problem.errors import DmvoError, unknown
from dmvo.search.core.parameters import Parameters
from dmvo.search.core.sources import code_hash
from dmvo.search.dmvo_ts.parameters import TabuParameters
from dmvo.search.fronts.parameters import (
    FrontParameters,
    FrontTabuParameters,
    MoDmvoParameters,
    Nsga2Parameters,
)
from dmvo.search.paper.parameters import DmvoParameters, MvoParameters
from dmvo.search.rivals.parameters import (
    DispatchParameters,
    GaTsParameters,
    GwoParameters,
    PsoParameters,
)

DEFAULT_ALGORITHM = "dmvo-ts"
_SHARED_SOURCES = ("problem", "search/core", "search/solver.py")


@dataclass(frozen=True)
class Algorithm:
    # Its `search(run, parameters)` returns a Solution. None if it only finds fronts.
    module: str | None
    defaults: Parameters
    # What stops it when the user names no budget: alone, and in an experiment.
    budget: Mapping[str, int]
    experiment_budget: Mapping[str, int]
    # Its own source files and folders, beside the shared ones.
    sources: tuple[str, ...]
    origin: str
    parallel: bool = False
    extra: tuple[str, str] | None = None  # the optional extra, and a module that it installs
    # Its `search_front(run, parameters)` returns Solutions. None if it finds no fronts.
    front: str | None = None
    front_defaults: Parameters | None = None  # if they differ
    needs_rules: bool = False  # also in a plain shop, for the due dates and weights

    def parameters(
        self, changes: Mapping[str, Any], in_experiment: bool = False, front: bool = False
    ) -> Parameters:
        self._require_ability(front)
        defaults = (front and self.front_defaults) or self.defaults
        if in_experiment and hasattr(defaults, "prove"):
            changes = {"prove": False, **changes}
        parameters = defaults.changed(changes)
        if parameters.iterations and self.origin == "peer":
            raise DmvoError("this algorithm has no iterations; give it a time limit")
        if parameters.iterations is None and parameters.time_limit is None:
            parameters = parameters.changed(
                self.experiment_budget if in_experiment else self.budget
            )
        return parameters

    def _require_ability(self, front: bool) -> None:
        if self.front if front else self.module:
            return
        name = next(name for name, one in ALGORITHMS.items() if one is self)
        if not front:
            raise DmvoError(f"{name} only finds fronts: name two to four objectives as a front.")
        able = ", ".join(name for name, one in ALGORITHMS.items() if one.front)
        raise DmvoError(f"{name} minimises one objective. For a front there are {able}.")

    @property
    def source_hash(self) -> str:
        return code_hash(*_SHARED_SOURCES, *self.sources)


def _paper(module: str, defaults: Parameters, *own_files: str) -> Algorithm:
    files = tuple(f"search/paper/{name}.py" for name in (module, "inflation", *own_files))
    budget = {"iterations": 200}
    return Algorithm(f"dmvo.search.paper.{module}", defaults, budget, budget, files, "paper")


def _dmvo(**changes: Any) -> Algorithm:
    own_files = "universes", "transfer", "wormhole", "critical"
    return _paper("dmvo", DmvoParameters(**changes), *own_files)


def _rival(module: str, defaults: Parameters, *own_files: str) -> Algorithm:
    files = (f"search/rivals/{name}.py" for name in (module, "evolution", *own_files))
    sources, budget = (*_dmvo().sources, *files), {"iterations": 200}
    return Algorithm(f"dmvo.search.rivals.{module}", defaults, budget, budget, sources, "ours")


def _front_sources(*own_files: str) -> tuple[str, ...]:
    names = "solver", "run", "archive", "collecting", *own_files
    return tuple(f"search/fronts/{name}.py" for name in names)


ALGORITHMS = {
    "dmvo": _dmvo(),
    "dmvo1": _dmvo(tries=0, white_hole="roulette", initialisation="random"),
    "dmvo2": _dmvo(tries=0, white_hole="roulette"),
    "dmvo3": _dmvo(tries=0),
    "mvo": _paper("mvo", MvoParameters()),
    "pso": _rival("pso", PsoParameters()),
    "gwo": _rival("gwo", GwoParameters()),
    "ga-ts": _rival("ga_ts", GaTsParameters(), "tabu_walk"),
    "dispatch": Algorithm(
        "dmvo.search.rivals.dispatch",
        DispatchParameters(),
        budget={},
        experiment_budget={},
        sources=("search/rivals/dispatch.py", "search/construction"),
        origin="ours",
        needs_rules=True,
    ),
    "dmvo-ts": Algorithm(
        "dmvo.search.dmvo_ts.multiverse",
        TabuParameters(),
        budget={"time_limit": 10},
        experiment_budget={"iterations": 1_000_000},
        sources=(
            "search/dmvo_ts",
            "search/construction",
            "search/exact",
            "search/fronts/dmvo_ts",
            *_front_sources(),
        ),
        origin="ours",
        parallel=True,
        front="dmvo.search.fronts.dmvo_ts.multiverse",
        front_defaults=FrontTabuParameters(),
    ),
    "mo-dmvo": Algorithm(
        None,
        MoDmvoParameters(),
        budget={"iterations": 200},
        experiment_budget={"iterations": 200},
        sources=(*_dmvo().sources, *_front_sources("mo_dmvo")),
        origin="ours",
        front="dmvo.search.fronts.mo_dmvo",
    ),
    "nsga2": Algorithm(
        None,
        Nsga2Parameters(),
        budget={"iterations": 500},
        experiment_budget={"iterations": 500},
        sources=(*_dmvo().sources, *_front_sources("nsga2", "breeding")),
        origin="ours",
        extra=("nsga2", "pymoo"),
        front="dmvo.search.fronts.nsga2",
    ),
    "cpsat": Algorithm(
        "dmvo.search.exact.cpsat",
        Parameters(),
        budget={"time_limit": 10},
        experiment_budget={"time_limit": 10},
        sources=("search/exact", *_front_sources()),
        origin="peer",
        parallel=True,
        front="dmvo.search.exact.front",
        front_defaults=FrontParameters(),
    ),
    "pyjobshop": Algorithm(
        "dmvo.search.exact.peer",
        Parameters(),
        budget={"time_limit": 10},
        experiment_budget={"time_limit": 10},
        sources=("search/exact",),
        origin="peer",
        parallel=True,
        extra=("cpsat", "pyjobshop"),
    ),
}


def find_algorithm(name: str) -> Algorithm:
    if name not in ALGORITHMS:
        raise unknown("algorithm", name, ALGORITHMS)
    algorithm = ALGORITHMS[name]
    if algorithm.extra and not importlib.util.find_spec(algorithm.extra[1]):
        extra, module = algorithm.extra
        raise DmvoError(f"{name} needs the optional extra '{extra}': run `pip install {module}`.")
    return algorithm


def toolkit_hash(with_solvers: bool) -> str:
    """The source hash of what a user's own algorithm builds on."""
    solvers = [path for one in ALGORITHMS.values() for path in one.sources] if with_solvers else []
    return code_hash(*_SHARED_SOURCES, "search/encoding.py", *solvers)
