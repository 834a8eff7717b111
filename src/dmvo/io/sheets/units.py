"""A heading's words and its unit, as in `Setup (min)`, and lengths such as `1 h 30 min`."""

import re
import unicodedata
from decimal import ROUND_DOWN, Decimal
from functools import lru_cache
from typing import NamedTuple

from dmvo.io.numerals import to_number
from dmvo.problem.clock import PLACES, SECONDS
from dmvo.problem.errors import DmvoError, shorten
from dmvo.problem.times import Time, tidy

_SPELLINGS = {
    "s": "s sec secs second seconds sek sekunde sekunden 秒",
    "min": "min mins minute minutes minuten m 分钟 分",
    "h": "h hr hrs hour hours std stunde stunden 小时 时",
    "d": "d day days tag tage tagen 天",
}
UNITS = {word: unit for unit, words in _SPELLINGS.items() for word in words.split()}

PIECES = r"(?:pieces?|pcs?|pce|units?|parts?|items?|each|ea|stück|stueck|stk|st|teil|einheit|件|个)"
_PER = r"(?:/|\b(?:per|pro|je|a)\b)\s*"
_NUMBER = r"[1-9]\d{0,5}(?:[.,]000)?"
_PER_PIECE = re.compile(
    rf"{_PER}(?:{_NUMBER}\s*)?{PIECES}(?![a-z])\.?|(?<=[a-z])\s*/\s*10+(?=\s*[)\]])"
    r"|\beach\b|单件|每件"
)
# As in "min per 100 pieces" or "1/100 min".
_DIVISOR = re.compile(rf"{_PER}({_NUMBER})\s*(?:{PIECES}|[)\]]|min|h\b)")
_RATE = re.compile(rf"(?<![a-z])(?:{PIECES}|output|qty|quantity)\.?\s*{_PER}({'|'.join(UNITS)})\b")
_PER_LOT = re.compile(rf"{_PER}(?:lot|batch|order|job|load|los|auftrag)\b|每批")
_WORKING = {
    "d": re.compile(
        r"\b(?:work(?:ing)?|business) ?days?\b"
        r"|(?:arbeits|werk)tage?n?|\bwd\b|\bat(?=[)\]])|个?工作日"
    ),
    "h": re.compile(r"\b(?:work(?:ing)?|business|shift) ?(?:hours?|hrs?)\b|arbeitsstunden?"),
}
# The last part of a German compound says what it is.
_COMPOUND = re.compile(
    r"(?<=[a-zäöü]{3})(?=(?:menge|termin|auftrag|artikel|maschine|dauer|zeit)\b)"
)
_BRACKETS = re.compile(r"[(\[【]([^()\[\]]*)[)\]】]")
_LAST_WORD = re.compile(r"(?:\bin\s+)?(\b[a-z]+|分钟|小时|秒|天)\W*$")
_AMOUNT = re.compile(r"\s*(\d[\d.,]*)\s*([^\W\d]+)\.?")
_STOPWATCH = re.compile(r"(\d{1,6}):([0-5]\d)(\.\d+)?(?::([0-5]\d(?:\.\d+)?))?")


class Heading(NamedTuple):
    """Both spellings are without case, spaces and punctuation, and `bare` without the unit."""

    whole: str
    bare: str
    unit: str | None
    per_piece: bool
    divisor: int = 1
    # Whether its numbers are pieces per unit of time.
    is_rate: bool = False
    per_lot: bool = False
    # Whether its unit counts only working days or hours.
    working: bool = False
    # The words of `bare`, with their spaces.
    text: str = ""


def heading_of(cell: object) -> Heading:
    return _parse_heading(str(cell)[:100])


@lru_cache(maxsize=4096)
def _parse_heading(cell: str) -> Heading:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", unicodedata.normalize("NFKC", cell)).casefold()
    text, per_lot = _PER_LOT.subn(" ", _in_plain_units(spaced))
    text, per_piece = _PER_PIECE.subn(" ", text)
    inside = re.findall(r"\w+", " ".join(_BRACKETS.findall(text)))
    unit = next((UNITS[word] for word in inside if word in UNITS), None)
    text = _BRACKETS.sub(" ", text)
    # A heading of one letter, such as M, is a name.
    if not unit and len(cell) > 1 and (last := _LAST_WORD.search(text)) and last[1] in UNITS:
        unit, text = UNITS[last[1]], text[: last.start()]
    whole, bare = (re.sub(r"\W", "", form) for form in (spaced, text))
    if rate := _RATE.search(spaced):
        return Heading(whole, bare, UNITS[rate[1]], per_piece=True, is_rate=True)
    share = _DIVISOR.search(spaced) if unit or per_piece else None
    return Heading(
        whole,
        bare,
        unit,
        bool(per_piece),
        divisor=int(re.sub(r"\D", "", share[1])) if share else 1,
        per_lot=bool(per_lot),
        working=working_unit(spaced) is not None,
        text=" ".join(re.findall(r"\w+", _COMPOUND.sub(" ", text))),
    )


def working_unit(text: str) -> str | None:
    """`d` for working days, and `h` for working hours."""
    return next((unit for unit, words in _WORKING.items() if words.search(text.casefold())), None)


def _in_plain_units(text: str) -> str:
    for unit, words in _WORKING.items():
        text = words.sub(f" {unit}", text)
    return text


def shows_unit(cell: object) -> bool:
    """Whether it is a length of time such as `3 h` or `1:30:00`."""
    try:
        return isinstance(cell, str) and own_seconds(cell, "h", ".") is not None
    except DmvoError:
        return False


def parse_length(text: str, unit: str) -> Time | None:
    """A length in that unit, from a text such as `8h` or `1 d`. None if it shows no unit."""
    seconds = own_seconds(text.strip(), "h", ".")
    return None if seconds is None else finite(Decimal(seconds) / SECONDS[unit])


def without_unit(name: str) -> str:
    """A machine's name in a heading such as `Lathe (min)`. The H of `Mill H` is no unit."""
    return _BRACKETS.sub(lambda part: "" if heading_of(part[0]).unit else part[0], name).strip()


def own_seconds(text: str, leading: str | None, mark: str | None) -> Time | None:
    """The length of a time that shows its unit itself. `leading` is the unit of the 1 in 1:30."""
    if text[-1:].isdigit() and ":" not in text and "：" not in text:
        return None
    text = _in_plain_units(unicodedata.normalize("NFKC", text).casefold())
    if watch := _STOPWATCH.fullmatch(text):
        if not watch[4] and leading == "min":
            return tidy(60 * int(watch[1]) + Decimal(watch[2] + (watch[3] or "")))
        if not watch[4] and leading != "h":
            raise DmvoError(
                f"{shorten(text)} may be hours and minutes, or minutes and seconds; "
                "write it as 1:30:00 or as 90 min"
            )
        return tidy(
            3600 * int(watch[1])
            + 60 * Decimal(watch[2] + (watch[3] or ""))
            + Decimal(watch[4] or 0)
        )
    parts = _AMOUNT.findall(text)
    if not parts or _AMOUNT.sub("", text) or any(word not in UNITS for _, word in parts):
        return None
    return sum(to_number(number, mark) * SECONDS[UNITS[word]] for number, word in parts)


def finite(time: Time) -> Time:
    """Cut an endless decimal, such as 20 min in hours. Never up, so that what fits still does."""
    if isinstance(time, int) or len(time.normalize().as_tuple().digits) <= 12 or time > 10**15:
        return tidy(time)
    return tidy(round(time, PLACES + 3).quantize(Decimal(10) ** -PLACES, ROUND_DOWN))
