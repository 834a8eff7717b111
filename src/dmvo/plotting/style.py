"""Fonts, sizes and file formats of figures."""

import io
import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import cache
from typing import Any

import matplotlib
from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.figure import Figure

# Inches, as in a two-column journal.
COLUMN_WIDTH = 3.5
PAGE_WIDTH = 7.2

_BASE_FONT = "DejaVu Sans"
_STYLE: Any = {
    "font.size": 8,
    "axes.titlesize": 8,
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.frameon": False,
    "legend.fontsize": 7,
    "xtick.labelsize": 7,
    "ytick.labelsize": 7,
    "grid.color": "#e4e4e4",
    "grid.linewidth": 0.5,
    "axes.axisbelow": True,
    # Publishers refuse the default Type 3 fonts.
    "pdf.fonttype": 42,
    "svg.hashsalt": "dmvo",
}
_NO_DATE = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}


@contextmanager
def figure_style(
    names: Iterable[object] = (), changes: Mapping[str, Any] | None = None
) -> Iterator[None]:
    """Draw and save within this. `names` is the user's text that the figures will show.

    `changes` are Matplotlib's settings, but none can make markup of that text.
    """
    settings: Any = {**_STYLE, **(changes or {}), "text.parse_math": False, "text.usetex": False}
    settings["font.family"] = [*settings.get("font.family", []), *fonts_for(names)]
    with matplotlib.rc_context(settings), warnings.catch_warnings():
        # `fonts_for` has said so once already.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently|No installed font")
        yield


def to_bytes(figure: Figure, kind: str, dpi: float | str = 200) -> bytes:
    buffer = io.BytesIO()
    figure.savefig(buffer, format=kind, dpi=dpi, metadata=_NO_DATE.get(kind))
    return buffer.getvalue()


def size_in_points(ax: Axes) -> tuple[float, float]:
    points = 72 / ax.figure.dpi
    return ax.bbox.width * points, ax.bbox.height * points


def as_text(names: Iterable[object]) -> dict[str, Any]:
    """Properties of a text that shows these names as they are, whatever style is in force."""
    return {"fontfamily": fonts_for(names), "parse_math": False, "usetex": False}


def fonts_for(names: Iterable[object]) -> list[str]:
    """The default font, and installed ones for the characters that it lacks."""
    return list(_fonts_for(frozenset(c for name in names for c in str(name) if not c.isascii())))


@cache
def _fonts_for(characters: frozenset[str]) -> tuple[str, ...]:
    families, missing = [_BASE_FONT], set(characters)
    missing -= _covered(font_manager.findfont(_BASE_FONT), missing)
    # Not Matplotlib's cached list, which lacks fonts that were installed after it.
    for path in sorted(font_manager.findSystemFonts(), key=_preference) if missing else []:
        if covered := _covered(path, missing):
            font_manager.fontManager.addfont(path)
            families.append(font_manager.get_font(path).family_name)
            missing -= covered
        if not missing:
            break
    if missing:
        warnings.warn(
            f"No installed font has the characters {''.join(sorted(missing)[:8])}, so charts show "
            "boxes for them. Install one that does, such as Noto Sans CJK.",
            UserWarning,
            stacklevel=2,
        )
    return tuple(families)


def _preference(path: str) -> tuple[bool, bool, str]:
    name = path.lower()
    return any(cut in name for cut in ("bold", "light", "thin", "italic")), "serif" in name, name


def _covered(path: str, characters: set[str]) -> set[str]:
    try:
        font = font_manager.get_font(path)
    except (OSError, RuntimeError):
        return set()
    if not font.scalable or "lastresort" in font.family_name.replace(" ", "").lower():
        return set()
    return {character for character in characters if font.get_char_index(ord(character))}
