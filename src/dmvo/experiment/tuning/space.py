"""The values that a parameter may take, and orthogonal arrays over them."""

import json
import math
import statistics
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from dmvo.experiment.plugins import is_recordable
from dmvo.problem.errors import DmvoError, shorten

# This many trials run at once. It is the same on any number of cores, and so is the winner.
ROUND = 4
# The levels of each factor. An array has their square as rows, and one more as columns.
ARRAYS = {"L9": 3, "L16": 4, "L25": 5}
# Products in the field of four elements, in which a sum is an exclusive or.
_GF4 = ((0, 0, 0, 0), (0, 1, 2, 3), (0, 2, 3, 1), (0, 3, 1, 2))


@dataclass(frozen=True)
class Range:
    """An interval of values. They are whole numbers if its ends are."""

    low: float
    high: float
    log: bool = False
    step: float | None = None

    @property
    def is_whole(self) -> bool:
        return isinstance(self.low, int)

    def rounded(self, value: float) -> float:
        """Round to a value that a paper can print: to about a thousandth of the range."""
        if self.step:
            value = round(self.low + round((value - self.low) / self.step) * self.step, 12)
        else:
            scale = min(self.high - self.low, value) if self.log else self.high - self.low
            value = round(value, 2 - math.floor(math.log10(scale)))
        return min(max(round(value) if self.is_whole else value, self.low), self.high)

    def levels(self, count: int) -> list[float]:
        shares = (level / (count - 1) for level in range(count))
        ratio, span = self.high / self.low if self.log else 1, self.high - self.low
        spread = (self.low * ratio**one if self.log else self.low + span * one for one in shares)
        return list(dict.fromkeys(map(self.rounded, spread)))

    def __str__(self) -> str:
        step = f" in steps of {self.step:g}" if self.step else ""
        return f"{self.low:g} to {self.high:g}{step}{', logarithmic' * self.log}"


# A range, or a list of choices.
Domain = Range | list[Any]


def domain_of(given: Any, untuned: Any) -> Domain:
    """The values to try. `{low: 0, high: 1}` has fractions if the untuned value is a fraction."""
    if isinstance(given, list):
        if not is_recordable(given):
            raise DmvoError("its values must be finite numbers, text, lists or mappings.")
        if len(set(map(json.dumps, given))) < len(given):
            raise DmvoError(f"{shorten(given)} has a value twice.")
        return given
    numbers = {key: value for key, value in given.items() if key != "log"}
    if not is_recordable(numbers):
        raise DmvoError("its ends must be finite.")
    if isinstance(untuned, float) or any(isinstance(one, float) for one in numbers.values()):
        numbers = {key: float(value) for key, value in numbers.items()}
    found = Range(**numbers, log=given.get("log", False))
    if found.low >= found.high:
        raise DmvoError("low must be below high.")
    if found.log and (found.low <= 0 or found.step is not None):
        raise DmvoError("a logarithmic range must lie above 0, and takes no step.")
    if found.step is not None:
        steps = (found.high - found.low) / found.step if found.step > 0 else 0
        if round(steps) < 1 or not math.isclose(steps, round(steps)):
            raise DmvoError("step must lead from low to high in a whole number of steps.")
    return found


def levels_of(domains: Mapping[str, Domain], array: str) -> dict[str, list[Any]]:
    count = ARRAYS[array]
    if len(domains) > count + 1:
        raise DmvoError(f"{array} has room for {count + 1} parameters, not {len(domains)}.")
    levels = {n: d.levels(count) if isinstance(d, Range) else d for n, d in domains.items()}
    for name, values in levels.items():
        if len(values) > count:
            raise DmvoError(f"{array} has room for {count} levels, and {name} has {len(values)}.")
    return levels


def orthogonal_array(array: str) -> list[list[int]]:
    """Levels from 0, in Taguchi's order. Any two columns have each pair of levels once."""
    count = ARRAYS[array]

    def level(a: int, b: int, k: int) -> int:
        return _GF4[k][a] ^ b if count == 4 else (k * a + b) % count

    pairs = ((a, b) for a in range(count) for b in range(count))
    return [[a, *(level(a, b, k) for k in range(count))] for a, b in pairs]


def design(levels: Mapping[str, list[Any]], array: str) -> list[dict[str, Any]]:
    """The values of each row. A parameter with too few levels repeats its first ones."""
    return [
        {name: own[at % len(own)] for (name, own), at in zip(levels.items(), row, strict=False)}
        for row in orthogonal_array(array)
    ]


class Effect(NamedTuple):
    level: Any
    mean: float
    rows: int


def main_effects(
    levels: Mapping[str, list[Any]], array: str, scores: Sequence[float]
) -> dict[str, list[Effect]]:
    """The mean score of the rows that have each level."""
    places = design({name: list(range(len(own))) for name, own in levels.items()}, array)

    def effect(name: str, at: int) -> Effect:
        own = [score for row, score in zip(places, scores, strict=True) if row[name] == at]
        return Effect(levels[name][at], statistics.fmean(own), len(own))

    return {name: [effect(name, at) for at in range(len(own))] for name, own in levels.items()}
