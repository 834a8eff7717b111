"""Several machines in one cell, such as 1,2 or M1/M2, perhaps with as many durations."""

import re
from collections import Counter
from collections.abc import Collection, Sequence

from dmvo.io.numerals import is_numeral
from dmvo.io.options import ReadOptions, notify
from dmvo.io.sheets.rows import Cell
from dmvo.problem.errors import shorten

_SEPARATOR = re.compile(r"[,;/|，；、]| (?:or|oder) |或")
_BRACKETS = re.compile(r"[\[{(]([^\[\]{}()]*)[\]})]")
_SEVERAL = re.compile("eligible|candidate|option|list|machines|resources|可选")
_NUMBERED = re.compile(r"(\D*)\d+")
_TIME = r"\s*(\d+(?:\.\d+)?)\s*"
_TIMED = re.compile(
    rf"[(\[]([^,()\[\]]+),{_TIME}[)\]]|([^,;/|:()\[\]{{}}]+)(?:\({_TIME}\)|:{_TIME})"
)
_TOGETHER = re.compile(r" ?[+&] ?")
_LONGEST_CELL = 2000


def timed_machines(cell: Cell) -> list[tuple[str, str]]:
    """The pairs in M1(3)/M2(5), M1:3, M2:5 or (1, 3), or none if the cell holds anything else."""
    text = str(cell)
    if len(text) > _LONGEST_CELL or _TIMED.sub("", text).strip(" ,;/|[]{}"):
        return []
    found = ([part for part in groups if part] for groups in _TIMED.findall(text))
    return [(machine.strip(" '\""), time) for machine, time in found]


class MachineLists:
    """Decides once, for a whole column, whether its separators part machines."""

    def __init__(
        self, title: str, machines: list[Cell], times: list[Cell], options: ReadOptions
    ) -> None:
        parts = {text: _parts(text) for text in dict.fromkeys(map(str, machines))}
        lists = {text: names for text, names in parts.items() if names and names != [text]}
        counts = [len(parts[str(cell)]) for cell in machines]
        self._own_times = any(count > 1 for count in counts) and all(
            len(_times(time, options)) == count for time, count in zip(times, counts, strict=True)
        )
        is_split = options.lists == "split"
        if options.lists is None and (several := [t for t in lists if len(lists[t]) > 1]):
            uses = Counter(name for names in parts.values() for name in set(names))
            is_split = (
                self._own_times
                or bool(_SEVERAL.search(title.casefold()))
                or any(
                    _is_a_series(lists[text])
                    or _BRACKETS.fullmatch(text)
                    or "|" in text
                    or all(uses[n] > 1 for n in lists[text])
                    for text in several
                )
            )
            each = ", each with its own duration" if self._own_times else ""
            notify(
                f"{shorten(several[0])} is read as a choice of machines{each}. "
                "If it names one, use --lists whole."
                if is_split
                else f"{shorten(several[0])} is read as one machine. "
                "If it is a choice of several, use --lists split."
            )
        self._lists = lists if is_split else {}
        # For a cell such as Saw+Die 4, its machine and its tool.
        self.with_tools = _machines_with_tools(parts.keys()) if options.lists is None else {}

    def pairs(self, machines: str, time: Cell) -> Sequence[tuple[str, Cell]]:
        if machines in self.with_tools:
            return [(self.with_tools[machines][0], time)]
        if machines not in self._lists:
            return [(machines, time)]
        names = self._lists[machines]
        times: Sequence[Cell] = _parts(str(time)) if self._own_times else [time] * len(names)
        return list(zip(names, times, strict=True))


def _machines_with_tools(names: Collection[str]) -> dict[str, tuple[str, str]]:
    """M1+M2 may mean both at once, and M1-M3 a range, which only get a warning."""
    found, doubtful = {}, []
    for name in names:
        parts = _TOGETHER.split(name)
        machines, tools = ([p for p in parts if (p in names) == known] for known in (True, False))
        ends = re.split(r" ?[-–+&~] ?| and ", name)
        if len(machines) == len(tools) == 1 and tools[0] and not _is_a_series(parts):
            found[name] = machines[0], tools[0]
        elif (parts[1:] and (machines or ("+" in name and all(parts)))) or (
            _is_a_series(ends) and any(end in names for end in ends)
        ):
            doubtful.append(name)
    for name, (machine, tool) in list(found.items())[:1]:
        notify(
            f"{shorten(name)} is read as the machine {shorten(machine)} with the tool "
            f"{shorten(tool)}. If it names one machine, use --lists whole."
        )
    for name in doubtful[:1]:
        notify(
            f"{shorten(name)} is read as one machine of its own, as with --lists whole. For a "
            "choice "
            "of several, list each with commas between. A second thing belongs in a column Tool."
        )
    return found


def _parts(text: str) -> list[str]:
    inner = bracketed[1] if (bracketed := _BRACKETS.fullmatch(text)) else text
    # The comma in "Lathe (old, small)" parts nothing.
    if "(" in inner:
        return [text]
    if _is_a_series(inner.split()) and not _SEPARATOR.search(inner):
        return inner.split()
    names = [name for part in _SEPARATOR.split(inner) if (name := part.strip(" '\""))]
    return names if bracketed or len(names) > 1 else [text]


def _times(cell: Cell, options: ReadOptions) -> list[str]:
    text = str(cell)
    return [text] if options.decimal == "," and is_numeral(text) else _parts(text)


def _is_a_series(names: list[str]) -> bool:
    """Such as 1 and 2, or M1 and M4."""
    stems = {match[1] if (match := _NUMBERED.fullmatch(name)) else None for name in names}
    return len(names) > 1 and len(stems) == 1 and None not in stems
