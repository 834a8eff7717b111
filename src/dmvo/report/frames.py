"""A study's runs and curves as tidy DataFrames, for users and for the report's figures."""

import contextlib
import os
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from dmvo.experiment.plan import Plan
from dmvo.problem.errors import DmvoError, unknown
from dmvo.report.front_study import study_of
from dmvo.report.study import Study

_AS_RECORDED = "seconds", "iterations", "evaluations", "stopped_by", "version"
# Each point of a front's curve costs a hypervolume.
_MOST_POINTS_OF_A_FRONT = 100


class StudyFrames(NamedTuple):
    runs: pd.DataFrame
    curves: pd.DataFrame


def read_study(study: str | os.PathLike[str] = "paper") -> StudyFrames:
    """The `runs` and `curves` of an experiment, given its name or its folder under results/.

    `runs` has a row for each run, with its results and a column `param_NAME` for each parameter.
    `curves` has one for each point of a run's progress. Both have `instance`, `algorithm` and
    `seed` to join on. `value` is the objective's, or a front's hypervolume.
    """
    root, name = _located(Path(study))
    with contextlib.chdir(root):
        loaded = study_of(Plan.load(name))
    return StudyFrames(runs_frame(loaded), curves_frame(loaded))


def _located(given: Path) -> tuple[Path, str]:
    """The folder that the experiment was run in, and its name."""
    is_name = len(given.parts) == 1 and not (given / "plan.json").exists()
    is_name &= not (given / "manifest.json").exists()
    # Not resolved, as results/ may be a link to another disk.
    folder = Path(os.path.abspath(given))
    root, name = Path() if is_name else folder.parent.parent, folder.name
    found = [path.parent.name for path in root.glob("results/*/plan.json")]
    if not found:
        raise DmvoError(f"{root.resolve()} holds no results of an experiment.")
    if name not in found:
        raise unknown("experiment", name, found)
    return root, name


def runs_frame(study: Study) -> pd.DataFrame:
    rows, parameters, is_front = [], [], study.plan.goal.is_front
    for instance, algorithm, run in study.every_run():
        value = float(run.value)
        rows.append(
            {
                "instance": instance.name,
                "family": instance.family,
                "algorithm": algorithm.label,
                "seed": run.seed,
                "value": value,
                "gap": float(study.gap(instance, value)),
                "best_known": np.nan if instance.best_known is None else instance.best_known,
                "lower_bound": np.nan if is_front else float(run.lower_bound),
                **{name: getattr(run, name) for name in _AS_RECORDED},
                **{name: float(score) for name, score in run.scores.items()},
            }
        )
        parameters.append(run.parameters)
    return pd.DataFrame(rows).join(pd.DataFrame(parameters).add_prefix("param_"))


def curves_frame(study: Study) -> pd.DataFrame:
    keys, traces = [], []
    for instance, algorithm, run in study.every_run():
        trace = run.trace
        if study.plan.goal.is_front:
            places = np.geomspace(1, len(trace), _MOST_POINTS_OF_A_FRONT).round().astype(int) - 1
            trace = trace[np.unique(places)] if len(trace) > len(places) else trace
            trace = np.column_stack((trace, run.best_at("evaluations", trace[:, 1])))
        keys += [(instance.name, algorithm.label, run.seed)] * len(trace)
        traces.append(trace)
    points = pd.DataFrame(
        np.concatenate(traces), columns=["iterations", "evaluations", "seconds", "value"]
    ).astype({"iterations": "int64", "evaluations": "int64"})
    return pd.DataFrame(keys, columns=["instance", "algorithm", "seed"]).join(points)
