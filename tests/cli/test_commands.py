import json
import os
import pty
import shutil
import signal
import subprocess
import sys

import pytest
from support import DMVO, INPUTS, cli

CLEAN = INPUTS / "clean.fjs"


def test_json_has_the_documented_keys_and_numbering():
    done = cli("solve", INPUTS / "zero_based.txt", "--algorithm", "dmvo", "--seed", 3, "--json")
    result = json.loads(done.stdout)
    assert result["makespan"] == 14
    assert result["evaluations"] > 20_000 > result["seconds"] > 0
    assert list(result["schedule"][0].items())[:2] == [("job", 1), ("operation", 1)]
    assert {row["machine"] for row in result["schedule"]} == {0, 1, 2}


@pytest.mark.parametrize(
    ("output", "chart", "start"),
    [
        ("a.csv", "a.png", b"\x89PNG"),
        ("a.xlsx", "a.pdf", b"%PDF"),
        ("a.json", "a.svg", b"<?xml"),
        ("a.csv", "a.html", b"<!doc"),
    ],
)
@pytest.mark.slow
def test_solve_then_check(tmp_path, output, chart, start):
    instance = INPUTS / "markup_names.csv"
    done = cli(
        "solve", instance, "--iterations", 99, "--output", output, "--gantt", chart, cwd=tmp_path
    )
    assert done.stdout.startswith("Makespan     7\nLower bound  7\nGap          0.00 % (optimal)")
    assert "<b>Saw</b>    71.4 %" in done.stdout
    assert (tmp_path / chart).read_bytes().startswith(start)
    assert b"<b>" not in (tmp_path / chart).read_bytes()
    verdict, *objectives = cli("check", instance, tmp_path / output).stdout.splitlines()
    assert verdict == "Feasible: makespan 7"
    assert [line.split()[0] for line in objectives] == ["flow_time", "workload", "max_workload"]


def test_check_lists_every_violation(write):
    schedule = write("a.csv", "Job;Operation;Machine;Start;End\n1;1;3;0;4\n1;2;2;1;4\n")
    done = cli("check", CLEAN, schedule)
    assert (done.returncode, done.stdout.splitlines()[0]) == (1, "Infeasible: 10 violations")
    assert len(done.stdout.splitlines()) == 11
    assert "a.csv: the schedule is infeasible" in cli("solve", CLEAN, "--initial", schedule).stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([INPUTS / "bad_negative.fjs"], "bad_negative.fjs: line 5: negative duration"),
        (["nowhere.fjs"], "nowhere.fjs: cannot be read"),
        (["mk1"], "Did you mean 'mk1"),
        (["."], "cannot be read"),
        (["tuning-wide", "-t", 9999, "--output", "no/folder/a.csv"], "there is no folder"),
        (["tuning-wide", "-t", 9999, "--gantt", "a.jpg"], "must end in one of"),
        (["mine.csv", "--output", "mine.csv"], "this is the instance"),
        ([CLEAN, "-p", "population"], "NAME=VALUE"),
    ],
)
@pytest.mark.slow
def test_bad_input_gets_one_line(tmp_path, arguments, message):
    shutil.copy(INPUTS / "long.csv", tmp_path / "mine.csv")
    done = cli("solve", *arguments, cwd=tmp_path)
    assert (done.returncode, done.stdout, len(done.stderr.splitlines())) == (2, "", 1)
    assert message in done.stderr


@pytest.mark.slow
def test_a_terminal_shows_progress_and_ctrl_c_gives_the_result():
    terminal, stderr = pty.openpty()
    process = subprocess.Popen(
        [*DMVO, "solve", "tuning-mixed", "-t", "600", "--json"],
        stdout=subprocess.PIPE,
        stderr=stderr,
        env=os.environ | {"TERM": "xterm"},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    )
    os.close(stderr)
    shown = b""
    while b"makespan" not in shown:
        shown += os.read(terminal, 1000)
    process.send_signal(signal.SIGINT)
    result = json.loads(process.communicate()[0])
    assert (process.returncode, result["stopped_by"], len(result["schedule"])) == (
        0,
        "interrupt",
        240,
    )


def test_instances_lists_the_catalogue():
    assert len(cli("instances").stdout.splitlines()) == 1 + 403
    assert cli("instances", "mk04").stdout.split()[-5:] == ["15", "8", "90", "60", "60"]


def test_a_fetched_folder_serves_as_a_mirror(mirror, tmp_path):
    assert cli("fetch", "kacem", "--into", tmp_path / "m", DMVO_MIRROR=str(mirror)).returncode == 0
    assert len(list((tmp_path / "m").iterdir())) == 5
    assert (
        "Makespan     14"
        in cli("solve", "kacem02", "--iterations", 9999, DMVO_MIRROR=str(tmp_path / "m")).stdout
    )


def test_help_imports_no_heavy_library():
    program = "import sys, dmvo.cli; print({'numpy', 'numba', 'snakemake'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "set()\n"
