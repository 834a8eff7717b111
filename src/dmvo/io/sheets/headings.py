"""The columns that a sheet declares, and which of them a heading means."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

from dmvo.io.dates import is_date
from dmvo.io.sheets.rows import NO, YES, Cell, is_numeric, word_of
from dmvo.io.sheets.units import Heading, heading_of, shows_unit

# A match has the rank of its word among the role's headings, plus one of these.
SUFFIXED, PLURAL, GUESSED = 100, 300, 1000

OF_A_TIME = re.compile("(time|uhrzeit|zeit|时间)$")
_OF_A_DAY = re.compile("(date|datetime|datum|termin|日期)$")
_NAMING = re.compile("(id|name|no|nr|number|nummer|code|号|编号|名称|编码)$")
_MASS = re.compile("(kg|lbs?|[克吨]|(?<=weight)[gt]|(?<=gewicht)[gt])$")
_TOKEN = re.compile(r"[\u4e00-\u9fff]|[^\W\u4e00-\u9fff]+")
# After one of these a word means something else: an actual start is no release.
_OTHER_MEANING = re.compile(
    r"""\b(actual|ist|total|sum|max|maximum|average|avg|previous|prev|next|last|old|original|alt
    |alternative|alternate|secondary|customer|supplier|vendor|parent|raw|stock|scrap|scrapped|rejected|done
    |produced|completed|delivered|shipped|transferred|created|modified|absent|sort|display|lead
    |setup|wait|waiting|queue|move|transport|teardown|idle|down|labou?r|due|release|arrival|start
    |end|qty|quantity|cost|price|no|not|non|rüst|warte|liege|personal|durchlauf)\b|实际|总|已|客户|不良|报废|创建|备选""",
    re.VERBOSE,
)
_ANY_TRAILER = "planned|plan|required|needed|requested|standard|std|used|(to|for|in|per|by|on) .*"
_REMARKS = """note comment remark description reason cause bemerkung notiz kommentar beschreibung
    grund 备注 说明 原因"""


class Content(NamedTuple):
    """What a column holds. `trailers` are words that may follow its heading and change nothing."""

    fits: Callable[[Cell], bool]
    trailers: str


def _is_number(cell: Cell) -> bool:
    return is_numeric(cell) or re.fullmatch(r"[\d.,]+ ?(%|[^\W\d]+\.?)", str(cell)) is not None


NAME = Content(
    lambda cell: not isinstance(cell, Decimal) and not is_date(cell),
    "ids?|names?|no|nr|num|number|nummer|code|ref|reference|key|list|index|号|编号|名称|编码|代码",
)
NUMBER = Content(_is_number, "open|ordered|remaining|available|factor|pct|percent|rate|量")
COUNT = Content(_is_number, "pcs|pieces|parts|units|count|stk|量")
LENGTH = Content(lambda cell: is_numeric(cell) or shows_unit(cell), "time|duration|zeit|时间|时长")
MOMENT = Content(
    lambda cell: is_date(cell) or LENGTH.fits(cell),
    "date|time|datetime|timestamp|day|dt|ts|at|on|datum|termin|zeit|时间|日期|日",
)
FLAG = Content(lambda cell: word_of(cell) in (*YES, *NO), "flag|allowed|status|day")


@dataclass(frozen=True)
class Column:
    """One role on a sheet. Its words are written without case, spaces and punctuation.

    `headings` are known whole, and an earlier one wins. Failing those, a heading is guessed from
    its words, among which `guesses` count too, if the cells are what the column `holds`. With
    None there, no content could confirm a guess, and none is made.
    """

    headings: str
    holds: Content | None = NAME
    guesses: str = ""
    # Whether the values, and not the order of `headings`, decide between two columns.
    by_values: bool = False
    # The role that it takes where no column has that.
    stands_for: str | None = None
    # Whether several columns may have it.
    several: bool = False


class Match(NamedTuple):
    role: str
    rank: int


@dataclass(frozen=True, eq=False)
class Columns:
    """All that one kind of sheet may have, by role."""

    roles: Mapping[str, Column]

    def match(self, cell: object) -> Match | None:
        """Find a role by the whole heading, but for its unit and an ending such as ID."""
        heading = heading_of(cell)
        if heading.is_rate or (heading.per_piece and not heading.bare):
            return (
                Match("per_piece", PLURAL * heading.is_rate) if "per_piece" in self.roles else None
            )
        for word, penalty, timed in _spellings(heading):
            if (found := self._known.get(word)) is None:
                continue
            column = self.roles[found.role]
            is_timed = column.holds in (LENGTH, MOMENT)
            # A routing's "Machine (A)" is one of a column per machine.
            is_bracketed = column.by_values and not heading.whole.endswith(heading.bare)
            if is_timed or not (timed or (is_bracketed and word != heading.whole)):
                return self._checked(Match(found.role, found.rank + penalty), heading)
        numbered = self._known.get(heading.bare.rstrip("0123456789"))
        return numbered if numbered and self.roles[numbered.role].several else None

    def guess(self, cell: object, values: Sequence[Cell]) -> Match | None:
        """Guess a role by the longest run of words that is a known heading, if the values fit."""
        heading = heading_of(cell)
        for before, word, after in _runs(heading.text):
            found = self._guessable.get(word) or self._guessable.get(word.removesuffix("s"))
            holds = found and self.roles[found.role].holds
            if not (found and holds) or _OTHER_MEANING.search(before):
                continue
            # As in from_part_family.
            is_an_end = holds is NAME and found.role in ("from", "to") and not before
            if is_an_end or re.fullmatch(f"( ?({holds.trailers}|{_ANY_TRAILER}))*", after):
                fits = values and 5 * sum(map(holds.fits, values)) >= 4 * len(values)
                match = Match(found.role, GUESSED + len(before) + len(after))
                return self._checked(match, heading) if fits else None
        return None

    def _checked(self, match: Match, heading: Heading) -> Match | None:
        if match.role in ("weight", "quantity") and _MASS.search(heading.whole):
            return None
        if match.role in ("machine", "centre", "job", "order", "product", "operation", "step"):
            # "Machine H" and "Machine (2)" are the names of machines.
            is_named = heading.unit or re.search(r"\d", heading.whole)
            return None if is_named and heading.whole not in self._known else match
        if heading.unit and match.role in ("available", "unlimited"):
            return None
        is_a_length = self.roles[match.role].holds is LENGTH and match.role != "alternative_time"
        if heading.per_piece and is_a_length:
            fits = match.role in ("duration", "per_piece") and "per_piece" in self.roles
            return Match("per_piece", match.rank if match.rank >= GUESSED else 0) if fits else None
        is_per_lot = heading.per_lot and match.role == "per_piece"
        return match._replace(role="duration") if is_per_lot else match

    @cached_property
    def _known(self) -> dict[str, Match]:
        return self._ranked(lambda column: column.headings)

    @cached_property
    def _guessable(self) -> dict[str, Match]:
        return self._known | self._ranked(lambda column: column.guesses)

    def _ranked(self, words_of: Callable[[Column], str]) -> dict[str, Match]:
        ranked: dict[str, Match] = {}
        for role, column in self.roles.items():
            for rank, word in enumerate(words_of(column).split()):
                ranked.setdefault(word, Match(role, rank))
        return ranked


def _spellings(heading: Heading) -> Iterator[tuple[str, int, bool]]:
    """Each with what it adds to a rank, and whether only a time may be spelt so."""
    bare = heading.bare
    yield from ((word, 0, False) for word in (heading.whole, bare))
    yield from ((suffix.sub("", bare), 0, True) for suffix in (_OF_A_DAY, OF_A_TIME))
    yield _NAMING.sub("", bare), SUFFIXED + bare.endswith(("name", "名称")), False
    for word in heading.whole, bare, _NAMING.sub("", bare.removesuffix("s")):
        yield word.removesuffix("s"), PLURAL, False


def _runs(text: str) -> Iterator[tuple[str, str, str]]:
    """Each run of adjacent words, the longest first, with the text before and after it."""
    text = re.sub(r"^(?:number|no|nr|num) of (.*)", r"\1 count", text)
    text = re.sub(r"^(.*?) of (.*)", r"\2 \1", text)
    words = list(_TOKEN.finditer(text))[:12]
    for length in range(len(words), 0, -1):
        for first, last in zip(words, words[length - 1 :], strict=False):
            word = text[first.start() : last.end()].replace(" ", "")
            yield text[: first.start()], word, text[last.end() :]


def is_a_share(cell: object) -> bool:
    """Such as Scrap %, which counts no pieces."""
    return re.search("[%％率]|percent|pct|prozent", str(cell).casefold()) is not None


def is_remark(cell: object) -> bool:
    """Whether the column is plainly free text for people."""
    last = heading_of(cell).text.rpartition(" ")[2]
    return last.removesuffix("s") in _REMARKS.split()
