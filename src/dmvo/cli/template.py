"""`dmvo template`"""

from datetime import date
from pathlib import Path
from typing import Annotated

from typer import Argument

from dmvo.problem.errors import DmvoError
from dmvo.problem.terminal import shell_join


def template(
    path: Annotated[Path, Argument(help="The workbook to write.")] = Path("shop.xlsx"),
) -> None:
    """Write a small workbook of orders, routings and shifts, to fill with your own."""
    from dmvo.io.atomic import require_writable, write_atomically
    from dmvo.io.planner import template as example

    require_writable(path, (".xlsx",))
    if path.exists():
        raise DmvoError(f"{path}: exists already, and may hold your work; choose another name")
    write_atomically(path, example.template(date.today()))
    print(f"Wrote {path}. Its first sheet explains the others. To plan it as it is:")
    print(f"  dmvo solve {shell_join(path)} --objective tardiness")
