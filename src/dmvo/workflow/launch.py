"""`dmvo run`: Snakemake with the shipped workflow, in the current folder."""

import sys
from collections.abc import Iterator, Sequence
from pathlib import Path

from dmvo.experiment.config import workflow_root
from dmvo.problem.errors import unknown

# As in profiles/default, in whose place Snakemake may read one of the user's.
_OPTIONS = "--logger", "dmvo", "--nolock", "--rerun-incomplete"


def run_workflow(arguments: Sequence[str]) -> None:
    """Run Snakemake in this process, so that Ctrl-C and the exit code work alike everywhere."""
    snakefile = str(workflow_root() / "Snakefile")
    sys.argv[1:] = [*_OPTIONS, "--snakefile", snakefile, *with_shipped_files(arguments)]
    from snakemake.cli import main

    main()


def with_shipped_files(arguments: Sequence[str]) -> Iterator[str]:
    """The paths of shipped configs and profiles in place of their names."""
    finders = {"--configfile": _config, "--configfiles": _config, "--profile": _profile}
    find = None
    for argument in arguments:
        if argument.startswith("-"):
            option, equals, value = argument.partition("=")
            find = None if equals else finders.get(option)
            yield f"{option}={finders[option](value)}" if equals and option in finders else argument
        else:
            yield find(argument) if find else argument
            # Only config files come several to an option.
            find = find if find is _config else None


def _config(name: str) -> str:
    if Path(name).exists() and not Path(name).is_dir():
        return name
    shipped = {path.stem: path for path in workflow_root().glob("workflow/configs/*.yaml")}
    if name not in shipped:
        raise unknown("config file", name, [*shipped, *map(str, Path(name).parent.glob("*.y*ml"))])
    return str(shipped[name])


def _profile(name: str) -> str:
    shipped = workflow_root() / "profiles" / name
    return str(shipped) if shipped.exists() and not Path(name).exists() else name
