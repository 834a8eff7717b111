"""`dmvo run` and `dmvo verify`"""

import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option


def run() -> None:
    """Run an experiment in the current folder. All options go to Snakemake.

    Example: dmvo run --cores all --configfile mine.yaml

    Without --configfile, it reproduces the paper. The shipped configs, such as quick, and
    the profile slurm can be given by name.
    """
    from dmvo.workflow.launch import run_workflow

    # Not as Typer has parsed them, which drops a "--".
    run_workflow(sys.argv[sys.argv.index("run") + 1 :])


def verify(
    published: Annotated[Path, Argument(help="A folder with manifest.json, or that file.")] = Path(
        "reports/reference"
    ),
    cores: Annotated[str, Option(help="As Snakemake's --cores.")] = "all",
) -> None:
    """Re-run a published experiment from scratch, and tell whether every result matches.

    Exits with 0 if all do, and 1 if not.
    """
    from dmvo.cli.display import show
    from dmvo.workflow.verification import verify_experiment

    matches, lines = verify_experiment(published, cores)
    show(*(part for line in lines for part in line.split("\n")))
    raise Exit(0 if matches else 1)
