"""The command that runs the workflow."""

import sys
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path

from dmvo.experiment.config import workflow_root
from dmvo.problem.errors import unknown


def snakemake_command(arguments: Sequence[str]) -> list[str]:
    root = workflow_root()
    shipped = {
        "--configfile": "workflow/configs/{}.yaml",
        "--profile": "profiles/{}",
    }
    resolved = list(arguments)
    for index, (option, value) in enumerate(pairwise(arguments), start=1):
        if option in shipped and not Path(value).exists():
            ours = root / shipped[option].format(value)
            resolved[index] = str(ours) if ours.exists() else value
            if option == "--configfile" and not ours.exists():
                names = [path.stem for path in root.glob(shipped[option].format("*"))]
                nearby = map(str, Path(value).parent.glob("*.y*ml"))
                raise unknown("config file", value, [*names, *nearby])
    return [sys.executable, "-m", "snakemake", "--snakefile", str(root / "Snakefile"), *resolved]
