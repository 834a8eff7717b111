import shlex
import sys

import pytest

from dmvo.problem.terminal import one_line, printable, shell_join


def test_control_characters_are_spelt_out():
    text = "a\x1b[2J\x9b1m\r\x07\u202e车床\nb"
    assert printable(text) == "a\\x1b[2J\\x9b1m\\r\\x07\\u202e车床\nb"
    assert one_line("a\nb") == "a\\nb"


def test_a_posix_shell_reads_the_words_back(monkeypatch):
    monkeypatch.setattr(sys, "platform", "linux")
    words = ["dmvo", "a b.csv", "it's", "$HOME", ""]
    assert shlex.split(shell_join(*words)) == words


@pytest.mark.parametrize(
    ("word", "quoted"),
    [
        (r"C:\plans\a.csv", r"C:\plans\a.csv"),
        ("--start=2027-01-07 06:00", '"--start=2027-01-07 06:00"'),
        ("R&D.csv", '"R&D.csv"'),
        ("my plans\\", '"my plans\\\\"'),
        ('3" pipe', '"3"" pipe"'),
        ("", '""'),
    ],
)
def test_windows_gets_double_quotes(monkeypatch, word, quoted):
    monkeypatch.setattr(sys, "platform", "win32")
    assert shell_join(word) == quoted
