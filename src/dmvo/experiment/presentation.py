"""The config's keys for the report: `control`, `published` and `figures`."""

import hashlib
from collections.abc import Mapping, Sequence
from itertools import cycle
from pathlib import Path
from typing import Any

from dmvo.experiment.plan import Plan, PlannedAlgorithm, Presentation
from dmvo.experiment.published import read_quotes
from dmvo.problem.errors import DmvoError, located, shorten, unknown

# The figures whose algorithms the config can choose.
FIGURES = ("convergence", "gaps", "targets", "ranks", "gantt", "front", "progress")
NO_CONTROL = "none"
_SEABORN_STYLES = ("white", "whitegrid", "dark", "darkgrid", "ticks")


def plan_presentation(plan: Plan) -> Presentation:
    figures, algorithms = plan.config.get("figures", {}), plan.algorithms
    style = _as_list(figures.get("style"))
    with located("control"):
        control = _control(plan.config.get("control"), algorithms)
    with located("figures.style"):
        settings = style_settings(style)
    with located("figures.palette"):
        colours = _colours(figures.get("palette"), settings, algorithms)
    with located("figures.algorithms"):
        shown = _shown(figures.get("algorithms"), algorithms)
    if control and "control" in plan.config:
        # A report about one algorithm charts that one's schedules.
        shown.setdefault("gantt", [control])
    published = _as_list(plan.config.get("published"))
    with located("published"):
        quotes = read_quotes(published, plan)
    files = [*published, *filter(_is_style_file, style)]
    return Presentation(
        control=control,
        quotes=quotes,
        style=style,
        colours=colours,
        shown=shown,
        width=figures.get("width"),
        bar_labels=figures.get("bar_labels", "job"),
        files={name: hashlib.sha256(Path(name).read_bytes()).hexdigest() for name in files},
    )


def style_settings(style: Sequence[str | Mapping[str, Any]]) -> dict[str, Any]:
    """Matplotlib's settings, from names of styles, .mplstyle files and mappings."""
    settings: Any = {}
    found: Any
    for entry in style:
        # Here, since most configs have no style, and the Snakefile would wait for it.
        import matplotlib.style

        try:
            if isinstance(entry, Mapping):
                for key in entry.keys() - matplotlib.rcParams.keys():
                    raise unknown("setting of Matplotlib", key, matplotlib.rcParams)
                found = entry
            elif entry in _SEABORN_STYLES:
                import seaborn

                found = seaborn.axes_style(entry)
            elif _is_style_file(entry):
                found = matplotlib.rc_params_from_file(entry, True, use_default_template=False)
            elif entry in matplotlib.style.library:
                found = matplotlib.style.library[entry]
            else:
                raise unknown("style", entry, [*_SEABORN_STYLES, *matplotlib.style.available])
            settings |= matplotlib.RcParams(found)
        except OSError as error:
            raise DmvoError(f"{entry}: cannot be read: {error.strerror}") from None
        except ValueError as error:
            raise DmvoError(str(error)) from None
    return settings


def _is_style_file(entry: object) -> bool:
    return isinstance(entry, str) and entry.endswith(".mplstyle")


def _as_list(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [] if value is None else [value]


def _labels(name: str, algorithms: Sequence[PlannedAlgorithm]) -> list[str]:
    """That label, or else those of the algorithms of that name, as in a sweep."""
    for matches in (
        lambda a: a.label == name,
        lambda a: name.casefold() in (a.label.casefold(), a.label.partition("(")[0].casefold()),
        lambda a: a.name == name,
    ):
        if found := [algorithm.label for algorithm in filter(matches, algorithms)]:
            return found
    raise unknown("algorithm", name, [algorithm.label for algorithm in algorithms])


def _control(name: str | None, algorithms: Sequence[PlannedAlgorithm]) -> str | None:
    labels = [algorithm.label for algorithm in algorithms]
    if name is None:
        published = (a.label for a in algorithms if a.name == "dmvo" and a.has_defaults)
        return next(published, "dmvo" if "dmvo" in labels else None)
    if name.casefold() == NO_CONTROL and name not in labels:
        return None
    first, *others = _labels(name, algorithms)
    if others:
        raise DmvoError(f"'{name}' stands for several algorithms. Name one, such as '{first}'.")
    return first


def _shown(chosen: Any, algorithms: Sequence[PlannedAlgorithm]) -> dict[str, list[str]]:
    if not isinstance(chosen, Mapping):
        chosen = {} if chosen is None else dict.fromkeys(FIGURES, chosen)
    for figure in chosen.keys() - FIGURES:
        raise unknown("figure", figure, FIGURES)
    return {
        figure: list(
            dict.fromkeys(x for name in _as_list(names) for x in _labels(name, algorithms))
        )
        for figure, names in chosen.items()
    }


def _colours(
    palette: Any, settings: Mapping[str, Any], algorithms: Sequence[PlannedAlgorithm]
) -> dict[str, str]:
    """By label. Without a palette they are the style's, if it has any."""
    if palette is None and "axes.prop_cycle" in settings:
        palette = settings["axes.prop_cycle"].by_key().get("color")
    if palette is None:
        return {}
    from matplotlib.colors import is_color_like, to_hex

    if isinstance(palette, str):
        import seaborn

        try:
            palette = list(seaborn.color_palette(palette, len(algorithms)))
        except ValueError:
            raise DmvoError(f"{shorten(palette)} is no palette of seaborn's.") from None
    if isinstance(palette, Mapping):
        colours = {x: colour for name, colour in palette.items() for x in _labels(name, algorithms)}
    else:
        colours = dict(zip((algorithm.label for algorithm in algorithms), cycle(palette)))
    for colour in colours.values():
        if not is_color_like(colour):
            raise DmvoError(f"{shorten(colour)} is not a colour, such as red or '#0072B2'.")
    return {label: to_hex(colour) for label, colour in colours.items()}
