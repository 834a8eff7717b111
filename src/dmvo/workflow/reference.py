"""The target `reference`: a study's main results, in a folder that is meant to be committed."""

import json
from pathlib import Path
from typing import Any

from dmvo.experiment.plan import Plan
from dmvo.io.atomic import write_atomically
from dmvo.io.options import notify
from dmvo.problem.errors import DmvoError

_REFERENCE = Path("reports/reference")
_SHARED = "summary.md comparison.md pairs.md equal-budget.md equal-time.md runs.csv ranks.png"
_OF_THE_PAPER = "claims.md table1.md rivals.md ablation.md evaluations.md figure4.png figure5.png"
_OF_FRONTS = "hypervolume.md igd-plus.md mutual-coverage.md normalisation.md progress.png"
_OF_TUNING = "tuned.md trials.md main-effects.md importances.png main-effects.png"
_MOST_FRONTS = 4
# A study with another value for one of these is another study.
_DEFINING_KEYS = "instances algorithms seeds objective front budget made_up_power tuning"


def reference_folder(plan: Plan) -> Path:
    """The first study of one objective takes reports/reference, and others get folders in it."""
    holder = _published_config(_REFERENCE).get("experiment", plan.experiment)
    own = _REFERENCE / plan.experiment
    is_aside = plan.goal.is_front or plan.experiment == "readings" or _published_config(own)
    return own if is_aside or holder != plan.experiment else _REFERENCE


def copy_to_reference(plan: Plan) -> None:
    if plan.stand_in:
        raise DmvoError("The stand-in suite is no reference. Get the benchmark first.")
    folder = reference_folder(plan)
    if folder.name.lower() in ("tables", "figures"):
        raise DmvoError(f"{folder} has another use. Rename the study.")
    if earlier := _published_config(folder):
        now = json.loads(json.dumps(plan.config))
        changed = ", ".join(k for k in _DEFINING_KEYS.split() if earlier.get(k) != now.get(k))
        # A config that names no experiment gets this name.
        if changed and plan.experiment == "paper":
            raise DmvoError(
                f"{folder} holds the experiment 'paper' with other {changed}. To keep both, set "
                f"`experiment`. To replace it, delete {folder / 'manifest.json'} first."
            )
        if changed:
            notify(f"this replaces {folder}, which held '{plan.experiment}' with other {changed}.")
    for stale in folder.glob("figures/front-*.png"):
        stale.unlink()
    paths = (Path("figures" if name.endswith(".png") else "tables", name) for name in _main(plan))
    for path in Path("manifest.json"), *paths:
        source, target = plan.report_folder / path, folder / path
        if source.exists():
            write_atomically(target, source.read_bytes())
        else:
            target.unlink(missing_ok=True)


def _published_config(folder: Path) -> dict[str, Any]:
    path = folder / "manifest.json"
    try:
        return dict(json.loads(path.read_bytes())["config"]) if path.exists() else {}
    except (ValueError, KeyError, TypeError):
        raise DmvoError(f"{path} is damaged. To replace that reference, delete it.") from None


def _main(plan: Plan) -> list[str]:
    """The tables and figures that are worth committing."""
    if plan.experiment == "readings" and not plan.goal.is_front:
        return ["readings.csv", "readings.md", "runs.csv"]
    names = f"{_SHARED} {_OF_TUNING} {_OF_FRONTS if plan.goal.is_front else _OF_THE_PAPER}".split()
    # Evenly spread, so that nobody picks the ones that look best.
    last = len(plan.instances) - 1
    places = {round(last * k / (_MOST_FRONTS - 1)) for k in range(_MOST_FRONTS)}
    return names + [f"front-{plan.instances[place].slug}.png" for place in sorted(places)]
