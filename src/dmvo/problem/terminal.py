"""Text for the user's terminal: free of escape codes, and quoted for their shell."""

import re
import shlex
import sys

# Control characters, and those that reverse the direction of the text after them.
_CONTROLS = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")
_BARE_ON_WINDOWS = re.compile(r"[\w+=:./\\-]+")


def printable(text: object) -> str:
    r"""The text with each control character but the line break spelt out, as in \x1b."""
    return _CONTROLS.sub(lambda found: ascii(found[0])[1:-1], str(text))


def one_line(text: object) -> str:
    return printable(text).replace("\n", r"\n")


def shell_join(*words: object) -> str:
    """A command, or a part of one, that can be pasted into the user's shell."""
    quote = _quote_for_windows if sys.platform == "win32" else shlex.quote
    return " ".join(quote(str(word)) for word in words)


def _quote_for_windows(word: str) -> str:
    """In double quotes, which cmd.exe and PowerShell both know."""
    if _BARE_ON_WINDOWS.fullmatch(word):
        return word
    # Backslashes would otherwise escape the quote that follows them.
    return '"' + re.sub(r'(\\+)(?="|$)', r"\1\1", word).replace('"', '""') + '"'
