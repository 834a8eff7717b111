"""What the user asks to minimise: a measure, a weighted sum, or several in order of priority."""

import re
from collections.abc import Iterable, Mapping, Set
from dataclasses import dataclass
from decimal import localcontext
from typing import Any

from dmvo.problem.errors import DmvoError, shorten, unknown
from dmvo.problem.instance import Instance
from dmvo.problem.measures import MEASURES
from dmvo.problem.times import ROOMY, Time, amount, tidy

# Measures with their weights.
Level = tuple[tuple[str, Time], ...]

_NUMBER = r"-?\s*(?:\d+\.?\d*|\.\d+)(?:[eE]-?\d+)?"
_TERM = re.compile(
    rf"(?:(?P<before>{_NUMBER})\s*\*?\s*)?(?P<name>[^\W\d][\w -]*?)"
    rf"(?:\s*[*:=]\s*(?P<after>{_NUMBER}))?"
)
_FORMS = "Write tardiness, or '2*tardiness + makespan', or tardiness,makespan for priorities."


@dataclass(frozen=True)
class Objective:
    """A later level only decides between schedules that tie on the earlier ones."""

    levels: tuple[Level, ...]

    def __str__(self) -> str:
        """As `parse_objective` reads it."""
        return ", ".join(map(_spelt, self.levels))

    @property
    def name(self) -> str:
        """The name of the first level, whose value is reported, fit for a column or a metric."""
        (name, weight), *others = self.levels[0]
        return "weighted_sum" if others or weight != 1 else name

    @property
    def label(self) -> str:
        """The first level in words, in lower case."""
        return MEASURES[self.name].label if self.name in MEASURES else _spelt(self.levels[0])

    @property
    def measures(self) -> list[str]:
        return list(dict.fromkeys(name for level in self.levels for name, _ in level))

    def values(self, measured: Mapping[str, Time]) -> tuple[Time, ...]:
        """The value of each level. Of two schedules, the one with the smaller tuple is better."""
        with localcontext(ROOMY):
            return tuple(
                tidy(sum(weight * measured[name] for name, weight in level))
                for level in self.levels
            )

    def require_data(self, instance: Instance) -> None:
        for name in self.measures:
            if not MEASURES[name].applies_to(instance):
                fitting = [other for other, one in MEASURES.items() if one.applies_to(instance)]
                raise DmvoError(
                    f"The objective {name} needs {MEASURES[name].needs}, and this shop has none. "
                    f"It has the data for {', '.join(fitting)}."
                )


MAKESPAN = Objective(((("makespan", 1),),))


def parse_objective(given: Any) -> Objective:
    """An objective from text, a dict of weights, or a list of either in order of priority."""
    if isinstance(given, Objective):
        return given
    levels = tuple(map(_level, _listed(given)))
    if not levels:
        raise DmvoError(f"The objective is empty. {_FORMS}")
    for level in (level for place, level in enumerate(levels) if level in levels[:place]):
        raise DmvoError(f"The objective names {_spelt(level)} twice.")
    return Objective(levels)


def parse_front(given: Any) -> tuple[str, ...]:
    """The two to four measures of a front, from a list or from text with commas."""
    names = tuple(map(_measure, _listed(given)))
    for name in (name for name in names if names.count(name) > 1):
        raise DmvoError(f"The front names {name} twice.")
    if not 2 <= len(names) <= 4:
        hint = " For one alone, name it as the objective." if len(names) == 1 else ""
        raise DmvoError(f"A front needs two to four objectives, not {len(names)}.{hint}")
    return names


def _listed(given: Any) -> list[Any]:
    if isinstance(given, str):
        # "0,5*energy" would read as the levels "0" and "5*energy".
        if re.search(r"(^|[\s+*,])\d+,\d", given):
            raise DmvoError(f"Write the weights in {shorten(given)} with a decimal point.")
        return [part for part in given.split(",") if part.strip()]
    if isinstance(given, Set) and len(given) > 1:
        raise DmvoError("A set has no order: give the objectives as a list.")
    return (
        list(given) if isinstance(given, Iterable) and not isinstance(given, Mapping) else [given]
    )


def _level(given: Any) -> Level:
    if not isinstance(given, str | Mapping):
        raise DmvoError(f"{shorten(given)} is no objective. {_FORMS}")
    terms = given.items() if isinstance(given, Mapping) else map(_term, given.split("+"))
    weights: dict[str, Time] = {}
    for spelt, weight in terms:
        if (name := _measure(spelt)) in weights:
            raise DmvoError(f"The objective names {name} twice.")
        weights[name] = amount(weight, f"weight of {name}:")
    if not any(weights.values()):
        raise DmvoError("The objective needs a weight above 0.")
    return tuple((name, weight) for name, weight in weights.items() if weight)


def _term(text: str) -> tuple[str, Any]:
    found = _TERM.fullmatch(text.strip())
    if not found or (found["before"] and found["after"]):
        raise DmvoError(f"{shorten(text.strip())} is no objective. {_FORMS}")
    return found["name"], (found["before"] or found["after"] or "1").replace(" ", "")


def _measure(spelt: Any) -> str:
    name = re.sub(r"[\s-]+", "_", str(spelt).strip().lower())
    if name not in MEASURES:
        error = unknown("objective", str(spelt).strip(), MEASURES)
        raise DmvoError(f"{error} There are {', '.join(MEASURES)}.")
    return name


def _spelt(level: Level) -> str:
    return " + ".join(name if weight == 1 else f"{weight}*{name}" for name, weight in level)
