"""The instance argument and the reading options, which `solve` and `check` share."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from dmvo.catalogue.catalog import Entry, catalog
from dmvo.io import options
from dmvo.problem.errors import DmvoError, unknown
from dmvo.problem.instance import Instance

Source = Annotated[
    str,
    Argument(
        metavar="INSTANCE",
        help="A file (.fjs, job shop, JSON, CSV, TSV, xlsx), a folder of CSV sheets, "
        "or a catalogue name such as mk01.",
    ),
]
ScheduleSheet = Annotated[str | None, Option(help="The sheet of the schedule's workbook.")]


def with_reading_options(command: options.Function) -> options.Function:
    """Give a command a flag for each reading option, which it gets in its `**reading`."""
    return options.spelt_out(command, lambda kind, help: Annotated[kind, Option(help=help)])


def load(source: str, **reading: Any) -> tuple[Instance, Entry | None]:
    """The instance in a file or else in the catalogue, with its entry there."""
    from dmvo.catalogue.catalog import GENERATED
    from dmvo.catalogue.fetch import load as load_entry
    from dmvo.io.instances import as_asked, read

    path = Path(source)
    if not path.exists() or path.is_dir():
        if entry := catalog().get(source.lower()):
            asked = options.ReadOptions(**reading)
            return as_asked(load_entry(entry), asked), None if asked.due_factor else entry
        if source in GENERATED:
            return as_asked(GENERATED[source](), options.ReadOptions(**reading)), None
        if not path.exists() and source == path.stem:
            hint = unknown("instance", source, [*catalog(), *GENERATED])
            raise DmvoError(f"There is no file '{source}'. {hint}")
    return read(path, **reading), None
