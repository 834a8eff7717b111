"""Wording for tables and captions, and line breaks for long labels, such as those of a sweep."""

import re
from collections.abc import Iterable
from functools import cache

_WIDTH = 22


@cache
def wrapped(label: str) -> list[str]:
    """A line ends after a bracket or a space where it can."""
    lines = [""]
    for word in re.findall(rf"[^ (]{{0,{_WIDTH}}}[ (]?", label):
        if lines[-1] and len(lines[-1] + word.rstrip()) > _WIDTH:
            lines.append("")
        lines[-1] += word
    return [line.rstrip() for line in lines if line] or [""]


def listed(names: Iterable[str]) -> str:
    *others, last = names
    return f"{', '.join(others)} and {last}" if others else last


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def sentences(*parts: object) -> str:
    """Joins those that apply: `condition and "Text."` is left out where the condition fails."""
    return " ".join(part for part in parts if isinstance(part, str) and part)
