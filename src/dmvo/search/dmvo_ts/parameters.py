"""Parameters of dmvo-ts. docs/dmvo-ts.md shows what each one is worth."""

from dataclasses import dataclass

from dmvo.search.core.parameters import FrontParameters, Parameters, within


@dataclass(frozen=True)
class TabuParameters(Parameters):
    # By default it grows with the budget. 1 leaves the tabu search alone.
    population: int | None = within(None, 1, 1000)
    generations: int = within(40, 1, 10**6)
    # The distance that survivors keep at first, as a share of that between new individuals.
    diversity: float = within(0.5, 0, 2)
    # How much a move's change in processing time counts beside its makespan.
    workload_weight: float = within(0.4, 0, 10)
    exchanges: bool = True
    # With a time limit alone, CP-SAT may borrow a worker to raise the bound. Off in experiments.
    prove: bool = True


@dataclass(frozen=True)
class FrontTabuParameters(FrontParameters):
    # The share of the budget for the ends of the front, where one objective alone counts.
    ends: float = within(0.35, 0, 0.9)
    # Into how many searches the rest is cut.
    searches: int = within(2000, 1, 10**9)
