"""What Windows and macOS do differently, as far as Linux can act it out."""

import multiprocessing
import nturl2path
import re
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path, PureWindowsPath

import psutil
import pytest
from support import INPUTS, RULE, Project, environment, plan

from dmvo import DmvoError
from dmvo.experiment.instances import fetch_all
from dmvo.experiment.tuning.search import tune
from dmvo.tracking import sqlite_store, store
from dmvo.workflow.startup import require_drive

# Snakemake quotes with this function on Windows.
AS_ON_WINDOWS = r"""
import shlex, sys
from snakemake.utils import cmd_exe_quote
from dmvo.cli import main
shlex.quote, sys.executable = cmd_exe_quote, r"C:\Program Files\Python\python.exe"
main()
"""


@pytest.mark.slow
def test_every_command_suits_cmd_exe(tmp_path):
    tuning = {"instances": ["demo-large"], "parameters": {"tries": [1, 2, 3]}}
    arguments = Project(tmp_path, seeds=25, tuning=tuning).arguments("all", "archive", "reference")
    command = [sys.executable, "-c", AS_ON_WINDOWS, *arguments, "--dry-run", "--printshellcmds"]
    done = subprocess.run(command, cwd=tmp_path, env=environment(), capture_output=True, text=True)
    commands = re.findall("Shell command: (.*steps.*)", done.stdout)
    assert len({command.split()[5] for command in commands}) == 10, done.stdout + done.stderr
    for command in commands:
        assert re.fullmatch(
            r'"C:\\Program Files\\Python\\python.exe"( [\w.-]+| "[^"]+")+ >"[^"]+" 2>&1', command
        )


def test_a_network_path_gets_the_command_that_gives_it_a_drive():
    require_drive(PureWindowsPath(r"Z:\study"))
    with pytest.raises(DmvoError, match=r"pushd .*nas\\share\\study"):
        require_drive(PureWindowsPath(r"\\nas\share\study"))


@pytest.mark.parametrize(
    ("location", "folder"),
    [
        ("file://nas/share/my%20study/mlartifacts", r"\\nas\share\my study\mlartifacts"),
        ("file:///C:/study/mlartifacts", r"C:\study\mlartifacts"),
        (r"C:\study\mlruns", r"C:\study\mlruns"),
    ],
)
def test_artifacts_are_found_on_drives_and_shares(monkeypatch, location, folder):
    monkeypatch.delenv("MLFLOW_TRACKING_URI", raising=False)
    monkeypatch.setattr(store, "url2pathname", nturl2path.url2pathname)
    assert str(store.folder_of(location)) == folder


@pytest.mark.slow
def test_a_new_store_is_no_renamed_file_that_is_still_open(tmp_path):
    with sqlite_store.our_turn(tmp_path / "mlflow.db"):
        held = [Path(file.path) for file in psutil.Process().open_files()]
    assert tmp_path / "mlflow.db" not in held
    with closing(sqlite3.connect(tmp_path / "mlflow.db")) as database:
        assert database.execute("SELECT name FROM experiments").fetchall() == [("Default",)]


def test_what_explorer_and_excel_leave_in_a_folder_is_no_instance(tmp_path):
    shutil.copy(INPUTS / "clean.fjs", tmp_path)
    for name in "desktop.ini", "Thumbs.db", "~$shop.xlsx", ".DS_Store":
        (tmp_path / name).write_bytes(b"\0")
    assert [instance.name for instance in plan(instances=[str(tmp_path)]).instances] == ["clean"]


@pytest.mark.slow
def test_a_users_function_runs_in_processes_that_are_not_forked(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.py").write_text(RULE.format(on_seed_2="pass"))
    tuning = {"instances": ["demo-medium"], "seeds": 1, "parameters": {"noise": [0, 1, 2]}}
    planned = plan(algorithms=[f"{tmp_path}/mine.py:rule"], tuning=tuning | {"trials": 3})
    fetch_all(planned.every_instance, None)
    usual = multiprocessing.get_start_method()
    multiprocessing.set_start_method("spawn", force=True)
    try:
        assert tune(planned, cores=2).tuning.chosen == {}
    finally:
        multiprocessing.set_start_method(usual, force=True)
