"""From a path to bytes, and from bytes to text, in whatever encoding they were saved."""

import codecs
import re
import unicodedata
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from dmvo.io.limits import LIMITS, require_within_limit
from dmvo.io.options import notify
from dmvo.problem.errors import DmvoError, located, shorten

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_CODE_PAGES = ["cp1252", "gb18030", "cp932", "big5", "cp949", "cp1251", "cp1250"]
_USUAL_JAMO = set(unicodedata.normalize("NFD", "각난달람밥상어조추크티패헤계겨과회요유마"))
_CONTROL = re.compile("[\x00-\x08\x0e-\x1f]")
_SAMPLE_BYTES = 100_000


@contextmanager
def blamed_on(source: object) -> Iterator[None]:
    """Put the file's name before errors and warnings. An error stands alone."""
    with warnings.catch_warnings(record=True) as notices, located(source):
        warnings.simplefilter("always")
        yield
    for message in dict.fromkeys(str(n.message) for n in notices if n.category is UserWarning):
        warnings.warn(f"{source}: {message}", UserWarning, stacklevel=4)


def read_bytes(path: Path) -> bytes:
    try:
        require_within_limit(path.stat().st_size, "bytes")
        with path.open("rb") as file:
            # A pipe has no size to ask for.
            data = file.read(LIMITS["bytes"] + 1)
    except OSError as error:
        raise DmvoError(f"cannot be read: {error.strerror}") from None
    require_within_limit(len(data), "bytes")
    return data


def is_workbook(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def is_json(text: str, suffix: str) -> bool:
    return suffix == ".json" or re.match(r'\s*(\{\s*"|\[\s*[{\[])', text) is not None


def to_text(data: bytes, encoding: str | None, guess: str | None = None) -> str:
    """The text, with every line end as a newline."""
    if is_workbook(data):
        raise DmvoError("a workbook, where text is expected; save it as CSV")
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    known = marked or encoding or _evident_encoding(data)
    likely = known or guess or _likely_code_page(data)
    text = _decoded(data, likely)
    text = text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")
    if control := _CONTROL.search(text):
        line = text.count("\n", 0, control.start()) + 1
        raise DmvoError(f"line {line}: not text, as it holds the character {control[0]!r}")
    if re.match(r"\s*<(\?xml|!doctype|html|table|meta|head|workbook)\b", text, re.IGNORECASE):
        raise DmvoError("a web page or XML, as some exports are; open it, and save it as .xlsx")
    if not text.strip():
        raise DmvoError("the file is empty")
    if not known and (odd := re.search(r"\w{0,20}[^\x00-\x7f]\w{0,20}", text)):
        notify(
            f"not UTF-8, so read as {likely}, which gives {shorten(odd[0])}. "
            "If that is wrong, use --encoding."
        )
    return text


def shared_code_page(files: list[bytes]) -> str | None:
    """One code page for files that were saved together, which is safer than a guess for each."""
    unmarked = (data for data in files if not data.startswith(tuple(mark for mark, _ in _MARKS)))
    doubtful = [data for data in unmarked if not _evident_encoding(data)]
    return _likely_code_page(b"\n".join(doubtful)) if doubtful else None


def _decoded(data: bytes, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except LookupError:
        raise DmvoError(f"unknown encoding '{encoding}'") from None
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise DmvoError(f"line {line}: not valid {encoding}; use --encoding") from None


def _evident_encoding(data: bytes) -> str | None:
    head = data[:_SAMPLE_BYTES]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if abs(even - odd) > len(head) // 8:
        return "utf-16-be" if even > odd else "utf-16-le"
    # With a stray byte it is still UTF-8, and a code page would garble all the rest.
    text = data.decode("utf-8", "replace")
    stray = text.count("\ufffd") - data.count("\ufffd".encode())
    sound = len(text) - len(text.encode("ascii", "ignore")) - stray
    return "utf-8" if 2 * stray <= sound else None


def _is_valid(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeDecodeError:
        return False
    return True


def _reads_as_korean(high: bytes) -> bool:
    """Chinese comes out as random syllables, of which most have a letter that is rare in Korean."""
    syllables = {unicodedata.normalize("NFD", one) for one in high.decode("euc_kr", "ignore")}
    return 4 * sum(not set(one) <= _USUAL_JAMO for one in syllables) < len(syllables)


def _likely_code_page(data: bytes) -> str:
    """Short tables mislead statistical detectors, so the commonest cases come first."""
    sample = b"\n".join(line for line in data.splitlines() if not line.isascii())[:_SAMPLE_BYTES]
    # Accented letters stand alone or within a Latin word; other scripts fill whole words.
    foreign = re.search(rb"[\x80-\xff]{3}|(?<![A-Za-z])[\x80-\xff]{2}(?![A-Za-z])", sample)
    if not foreign and _is_valid(data, "cp1252"):
        return "cp1252"
    high = bytes(byte for byte in sample if byte >= 0x80)
    # Small Cyrillic letters are the top 32 bytes, where only rare Chinese characters start.
    if min(high, default=0) >= 0xA8 and 3 * sum(byte >= 0xE0 for byte in high) > 2 * len(high):
        return "cp1251"
    # Hangul uses the first two thirds of the bytes that common Chinese characters start with.
    may_be_hangul = len(set(high[::2])) > 3 and max(high[::2]) <= 0xC8
    if may_be_hangul and _is_valid(data, "euc_kr") and _reads_as_korean(high):
        return "cp949"
    if _is_valid(data, "gb2312"):
        return "gb18030"
    import charset_normalizer

    match = charset_normalizer.from_bytes(sample, cp_isolation=_CODE_PAGES).best()
    guesses = [match.encoding] if match else []
    return next((page for page in guesses + _CODE_PAGES if _is_valid(data, page)), "cp1252")
