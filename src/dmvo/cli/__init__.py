"""The `dmvo` command. Each subcommand imports what it needs when it runs, to keep --help fast."""

import typer

from dmvo import __version__
from dmvo.cli.catalogue import fetch, instances
from dmvo.cli.saved import check, pick
from dmvo.cli.sheets import columns, convert, template
from dmvo.cli.solve import solve
from dmvo.cli.workflow import run, verify
from dmvo.workflow.messages import collect_seldom, plain_messages

app = typer.Typer(
    help="Solve flexible job shops, and compare algorithms for them.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for command in solve, check, pick, template, columns, convert, instances, fetch:
    app.command()(command)
app.command(context_settings={"allow_extra_args": True, "ignore_unknown_options": True})(run)
app.command()(verify)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"dmvo {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: bool = typer.Option(
        False, "--version", callback=_show_version, is_eager=True, help="Show the version."
    ),
) -> None:
    pass


def main() -> None:
    collect_seldom()
    with plain_messages():
        app(prog_name="dmvo")
