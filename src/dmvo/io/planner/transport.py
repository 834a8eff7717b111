"""The Transport sheet: the time from one machine to the next."""

from collections.abc import Iterable

from dmvo.io.options import notify
from dmvo.io.planner.lookup import Known
from dmvo.io.planner.pairs import Place, put, read_pairs
from dmvo.io.planner.sheet import Sheet
from dmvo.io.planner.timing import Timing
from dmvo.problem.errors import require_at_most
from dmvo.problem.names import Name
from dmvo.problem.times import Time

Route = tuple[Name, Name]


def read_transport(
    sheets: Iterable[Sheet], machines: Known, used: list[Name], timing: Timing
) -> dict[Route, Time]:
    """A row for two machines wins over one for `all`."""
    named: dict[Route, Time] = {}
    general: dict[Route, Time] = {}
    for sheet in sheets:
        for pair in read_pairs(sheet, timing):
            origins, targets = (_ends(sheet, end, machines) for end in (pair.origin, pair.target))
            require_at_most(len(origins or used) * len(targets or used), "transport entries")
            for route in ((a, b) for a in origins or used for b in targets or used):
                if origins and targets:
                    put(named, route, pair, sheet)
                elif route[0] != route[1]:
                    general[route] = pair.time
    times = general | named
    if len(times) > 1 and not any((b, a) in times for a, b in times if a != b):
        notify("transport times count only in the direction given. Add any that lead back.")
    needed = set(used)
    return {route: time for route, time in times.items() if needed.issuperset(route)}


def _ends(sheet: Sheet, place: Place, machines: Known) -> list[Name] | None:
    if not place.text:
        return None
    if (name := machines.get(place.name)) is not None:
        return [name]
    return sheet.read(*place, machines.chosen)
