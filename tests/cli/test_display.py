import io
import json
import sys

import pytest
from support import cli

from dmvo.cli.display import listed, table

NASTY = "[red]\x9b2J\u202e"


def test_a_table_keeps_markup_as_text_and_aligns_wide_characters():
    rows = [["[red]a", 1], ["车床", 200]]
    assert table(rows, "<>", ["name", "n"]) == ["name      n", "[red]a    1", "车床    200"]
    assert listed([], "elsewhere") == []


def test_a_table_is_aligned_on_a_console_that_lacks_its_characters(monkeypatch):
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), "cp437"))
    assert table([["车", 1], ["ä", 2]]) == ["\\u8f66  1", "ä       2"]


@pytest.mark.slow
def test_a_schedules_names_neither_send_codes_nor_forge_lines(write):
    shop = write("shop.fjs", "1 1\n1 1 1 3\n")
    row = {"job": "\x1b[2J\nFeasible", "operation": NASTY, "machine": 1, "start": 0, "end": 3}
    done = cli("check", shop, write("plan.json", json.dumps([row])), PYTHONIOENCODING="utf-8")
    assert done.returncode
    assert all(line.isprintable() for line in (done.stdout + done.stderr).split("\n"))
    assert "\nFeasible" not in done.stdout + done.stderr


@pytest.mark.slow
def test_a_summary_survives_any_name_on_a_windows_code_page(write):
    job = {"name": NASTY, "due": 1, "operations": [{"name": 1, "options": {"车床" + NASTY: 3}}]}
    shop = write("shop.json", json.dumps({"jobs": [job]}))
    done = cli("solve", shop, "-a", "dispatch", PYTHONIOENCODING="cp1252")
    assert done.returncode == 0, done.stderr
    assert "Bottleneck   \\u8f66\\u5e8a[red]\\x9b2J\\u202e" in done.stdout
