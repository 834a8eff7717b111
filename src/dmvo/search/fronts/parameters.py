"""Parameters of mo-dmvo and nsga2. docs/fronts.md says how the defaults were chosen."""

from dataclasses import dataclass

from dmvo.search.core.parameters import FrontParameters, within
from dmvo.search.paper.parameters import DmvoParameters


@dataclass(frozen=True)
class MoDmvoParameters(FrontParameters, DmvoParameters):
    pass


@dataclass(frozen=True)
class Nsga2Parameters(FrontParameters):
    population: int = within(100, 4, 8000)
    # The chance that a pair is crossed, and that a child's machines or its order mutate.
    crossover: float = within(1.0, 0, 1)
    mutation: float = within(0.2, 0, 1)
    # The chance that a mutation takes the operation's fastest machine, and not a random one.
    fastest: float = within(0.5, 0, 1)
    # Whether one that repeats another's objectives only survives where there is room left.
    distinct: bool = True
