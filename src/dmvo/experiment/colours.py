"""One colour and line for each algorithm, the same in every figure and in MLflow."""

from typing import Any

from dmvo.experiment.plan import Plan, PlannedAlgorithm

# In line widths: a dash, a gap, and so on.
_SOLID, _DOTTED, _DASHED, _DASH_DOT = (), (1, 1.65), (3.7, 1.6), (6.4, 1.6, 1, 1.6)
_DASH_DOT_DOT = (5, 1, 1, 1, 1, 1)
# The colour-blind-safe palettes of Okabe and Ito, and of Paul Tol. The dashes are for greyscale.
_LOOKS: dict[str, tuple[str, tuple[float, ...]]] = {
    "dmvo": ("#0072B2", _SOLID),
    "dmvo1": ("#E69F00", _DOTTED),
    "dmvo2": ("#56B4E9", _DASH_DOT),
    "dmvo3": ("#009E73", _DASHED),
    "mvo": ("#CC79A7", _DASH_DOT_DOT),
    "dmvo-ts": ("#D55E00", _SOLID),
    "cpsat": ("#000000", _SOLID),
    "pyjobshop": ("#555555", _DASHED),
    "pso": ("#882255", _DASHED),
    "gwo": ("#999933", _DASH_DOT),
    "ga-ts": ("#332288", _DOTTED),
    "dispatch": ("#8C510A", _DOTTED),
    "mo-dmvo": ("#0072B2", _DASHED),
    "nsga2": ("#009E73", _DASH_DOT),
}
_SPARE = ("#332288", "#999933", "#882255", "#777777", "#44AA99", "#CC6677", "#117733")


def look(plan: Plan, algorithm: PlannedAlgorithm) -> dict[str, Any]:
    # Of several with one name, as in a sweep, only the first has that name's look.
    firsts = {a.name: a for a in reversed(plan.algorithms) if a.name in _LOOKS}
    if firsts.get(algorithm.name) == algorithm:
        colour, dashes = _LOOKS[algorithm.name]
    else:
        taken = {_LOOKS[name][0] for name in firsts}
        spare = [colour for colour in _SPARE if colour not in taken]
        others = [a for a in plan.algorithms if firsts.get(a.name) != a]
        lap, index = divmod(others.index(algorithm), len(spare))
        colour, dashes = spare[index], (_SOLID, _DASHED, _DOTTED, _DASH_DOT)[(lap + index) % 4]
    return {"color": plan.presentation.colours.get(algorithm.label, colour), "dashes": dashes}
