"""The instance argument and the reading options, which `solve` and `check` share."""

from typing import Annotated

from typer import Argument, Option

from dmvo.io import options

Source = Annotated[
    str,
    Argument(
        metavar="INSTANCE",
        help="A file (.fjs, job shop, JSON, CSV, xlsx, xls, ods), a folder of CSV sheets, "
        "or a catalogue name such as mk01.",
    ),
]
ScheduleSheet = Annotated[str | None, Option(help="The sheet of the schedule's workbook.")]


def with_reading_options(command: options.Function) -> options.Function:
    """Give a command a flag for each reading option, which it gets in its `**reading`."""
    return options.spelt_out(command, lambda kind, help: Annotated[kind, Option(help=help)])
