"""Changeover sheets: the setup between two families, on one machine or on all."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import cache

from dmvo.io.options import notify
from dmvo.io.planner.lookup import Known
from dmvo.io.planner.pairs import Place, put, read_pairs
from dmvo.io.planner.roles import heading_of
from dmvo.io.planner.sheet import Sheet
from dmvo.io.planner.timing import Timing
from dmvo.io.planner.titles import machine_in_titles
from dmvo.io.planner.units import without_unit
from dmvo.io.planner.words import ANY_FAMILY, FROM_IDLE
from dmvo.problem.errors import require_at_most, shorten, unknown
from dmvo.problem.names import Name
from dmvo.problem.times import Time

Setups = dict[tuple[str | None, str], Time]
# No name is empty, so this can stand for any other family.
_ANY = ""


def read_changeovers(
    sheets: Iterable[Sheet],
    machines: Known,
    families: Known,
    needed: Mapping[Name, set[str]],
    timing: Timing,
) -> dict[Name, Setups]:
    """Those between the families that each machine may meet. Its own entries win."""
    tables: dict[Name | None, Setups] = defaultdict(dict)
    for sheet in sheets:
        _read(sheet, machines, families, timing, tables)
    found, count = {}, 0
    for machine, met in needed.items():
        found[machine] = _among(tables[None], met) | _among(tables[machine], met)
        count += len(found[machine])
        require_at_most(count, "setup entries")
    return found


def _read(
    sheet: Sheet,
    machines: Known,
    families: Known,
    timing: Timing,
    tables: dict[Name | None, Setups],
) -> None:
    strangers: dict[str, Place] = {}
    meaning = cache(lambda name: _family(name, families))

    @cache
    def titled(notes: tuple[str, ...]) -> Name | None:
        return machine_in_titles(sheet, notes, machines)

    for pair in read_pairs(sheet, timing):
        for place in pair.origin, pair.target:
            if meaning(place.text) and families.get(place.name) is None:
                strangers.setdefault(place.name, place)
        origin, target = meaning(pair.origin.text), meaning(pair.target.text)
        if target is None:
            raise sheet.error(*pair.target, f"{shorten(pair.target.text)} is no family")
        named: Sequence[Name | None] | None = None
        if pair.scope and pair.scope.text:
            named = sheet.read(*pair.scope, machines.chosen)
        for machine in named or [titled(pair.notes)]:
            put(tables[machine], (origin, target), pair, sheet)
    for name, place in list(strangers.items())[:1]:
        more = f" The same goes for {len(strangers) - 1} more." * (len(strangers) > 1)
        cause = f"{unknown('family', name, families.names)} Its changeovers have no effect.{more}"
        notify(str(sheet.error(*place, cause)))


def _family(text: str, families: Known) -> str | None:
    """None before a machine's first operation."""
    if (name := families.get(without_unit(text))) is not None:
        return str(name)
    word = heading_of(text).whole
    if text == "*" or word in ANY_FAMILY.split():
        return _ANY
    return None if not word or word in FROM_IDLE.split() else text


def _among(table: Setups, families: set[str]) -> Setups:
    """An entry that names both families wins over one with `any`."""

    def meant(family: str | None) -> Iterable[str | None]:
        return (
            sorted(families)
            if family == _ANY
            else [family] * (family is None or family in families)
        )

    setups: Setups = {}
    for key in sorted(table, key=lambda key: -key.count(_ANY)):
        if key == (_ANY, _ANY):
            require_at_most(len(families) ** 2, "setup entries")
        for origin in meant(key[0]):
            others = (to for to in meant(key[1]) if to and (to != origin or _ANY not in key))
            setups |= {(origin, target): table[key] for target in others}
    return setups
