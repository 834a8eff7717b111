"""Axes of values and gaps on which one weak algorithm does not squash the rest."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.ticker import MaxNLocator

from dmvo.problem.arrays.shop import Array

STEPS = [1, 2, 5, 10]
# An axis stays linear while a typical result lies at least this share along it.
_ENOUGH_ROOM = 1 / 4
_TICKS = 5


class Scale(NamedTuple):
    """Linear within about `unit` of `origin`, and logarithmic beyond. With no unit, linear."""

    low: float
    high: float
    origin: float
    unit: float | None

    @classmethod
    def of(cls, values: Array, typical: Sequence[float], origin: float) -> "Scale":
        """`typical` has a result of each algorithm, and `origin` is the one to reach."""
        low, high = min(values.min(), origin), max(values.max(), origin)
        distance = np.quantile(np.abs(np.subtract(typical, origin)), 0.5, method="lower")
        # Most values are whole numbers, between which there is nothing to see.
        unit = float(max(distance / 2, min(1, (high - low) / 20), (high - low) / 10_000))
        is_linear = distance >= _ENOUGH_ROOM * (high - low)
        return cls(float(low), float(high), origin, None if is_linear else unit)

    def forward(self, values: Array | float) -> Array:
        distances = np.asarray(values) - self.origin
        return np.arcsinh(distances / self.unit) if self.unit else distances

    def inverse(self, places: Array) -> Array:
        return self.origin + (np.sinh(places) * self.unit if self.unit else places)

    def limits(self) -> tuple[float, float]:
        low, high = self.forward(np.array([self.low, self.high]))
        margin = 0.04 * (high - low or abs(self.origin) or 1)
        low, high = self.inverse(np.array([low - margin, high + margin]))
        return low, high

    def ticks(self) -> list[float]:
        low, high = self.limits()
        if self.unit is None:
            ticks = list(MaxNLocator(_TICKS, steps=STEPS).tick_values(low, high))
        else:
            even = self.inverse(
                np.linspace(self.forward(self.low), self.forward(self.high), _TICKS)
            )
            ticks = list(map(_round, even, np.gradient(even) / 2))
            ticks[-1] = _round(self.high, np.gradient(even)[-1] / 2, down=ticks[-1] > high)
            if self.origin % 1 == 0:
                room = np.ptp(self.forward(even)) / (2 * _TICKS)
                ticks = [self.origin, *(x for x in ticks if abs(self.forward(x)) > room)]
        return sorted({float(tick) for tick in ticks if low <= tick <= high})

    def note(self, target: str) -> str:
        return f"The scale is linear near {target} and logarithmic further from it." * bool(
            self.unit
        )


def _round(value: float, most: float, down: bool = False) -> float:
    """To a multiple of the largest round step up to `most`."""
    power = 10.0 ** math.floor(math.log10(most))
    step = max(factor * power for factor in STEPS if factor == 1 or factor * power <= most)
    return round((math.floor if down else round)(value / step) * step, 12)


def short_label(value: float) -> str:
    for size, suffix in (1e9, "G"), (1e6, "M"), (1e3, "k"):
        if value >= size:
            return f"{value / size:g}{suffix}"
    return f"{value:g}"


def value_label(value: float) -> str:
    """The value in full, unless that is too wide for the margin."""
    return short_label(value) if value >= 1e5 else f"{value:z.6g}"
