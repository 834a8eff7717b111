"""The workflow as Snakemake's users expect one to be."""

import re
import subprocess
import sys

import pytest
from support import ROOT, Project, environment, plan, tiny

from dmvo.workflow.jobs import Jobs
from dmvo.workflow.launch import with_shipped_files

PARENT = """
module bench:
    snakefile: {snakefile!r}
    config: {config}

use rule * from bench as bench_*

use rule solve from bench as bench_solve with:
    resources: mem_mb=100

rule mine:
    default_target: True
    input: "reports/inner/tables/summary.csv"
    output: "mine.txt"
    run: shell("cp {{input}} {{output}}")
"""


def snakemake(folder, *arguments):
    command = [sys.executable, "-m", "snakemake", *arguments]
    return subprocess.run(command, cwd=folder, env=environment(), capture_output=True, text=True)


def files(folder):
    paths = (path for path in folder.rglob("*") if ".snakemake" not in path.parts)
    return {path: path.stat().st_mtime_ns for path in paths if path.suffix != ".yaml"}


@pytest.mark.slow
def test_it_is_a_module_with_a_partial_config_and_renamed_rules(tmp_path):
    config = Project(tmp_path, experiment="inner", algorithms=[tiny("dmvo1")]).config
    text = PARENT.format(snakefile=str(ROOT / "Snakefile"), config=config)
    (tmp_path / "Snakefile").write_text(text)
    done = snakemake(tmp_path, "--cores", "1", "--scheduler", "greedy")
    assert done.returncode == 0, done.stderr
    assert "rule bench_solve:" in done.stderr
    assert "dmvo1" in (tmp_path / "mine.txt").read_text("utf-8")


@pytest.mark.slow
def test_a_dry_run_changes_nothing_and_lists_only_what_is_missing(tmp_path):
    project = Project(tmp_path, algorithms=[tiny("dmvo1"), tiny("dmvo2")])
    project.run("--dry-run")
    assert files(tmp_path) == {}
    project.run("records")
    (tmp_path / min(project.records())).unlink()
    project.config["algorithms"].append(tiny("dmvo3"))
    before = files(tmp_path)
    output = project.run("records", "--dry-run")
    assert files(tmp_path) == before
    assert [f"algorithm=dmvo{n}" in output for n in (1, 2, 3)] == [True, False, True]
    # Without its own records, Snakemake goes by the files alone.
    project.run("records", "--rerun-triggers", "mtime")
    assert len(project.records()) == 6


@pytest.mark.slow
def test_the_linter_asks_only_for_conda(tmp_path):
    options = "--snakefile", ROOT / "Snakefile", "--lint", "--config", "instances=[demo-small]"
    titles = set(re.findall(r"\* (.*):", snakemake(tmp_path, *options).stderr))
    assert titles == {"Specify a conda environment or container for each rule."}


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ("--configfile=quick report", "--configfile=@/workflow/configs/quick.yaml report"),
        ("--configfiles quick mine.yaml", "--configfiles @/workflow/configs/quick.yaml mine.yaml"),
        ("--profile=slurm", "--profile=@/profiles/slurm"),
        ("--profile slurm default", "--profile @/profiles/slurm default"),
        ("--config quick=1 -- quick", "--config quick=1 -- quick"),
    ],
)
def test_shipped_files_are_known_by_name(tmp_path, monkeypatch, given, expected):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "quick").mkdir()
    (tmp_path / "mine.yaml").touch()
    assert " ".join(with_shipped_files(given.split())) == expected.replace("@", str(ROOT))


@pytest.mark.parametrize(("seconds", "count"), [(0.3, 1), (30, 3)])
def test_only_short_runs_share_a_job(tmp_path, monkeypatch, seconds, count):
    monkeypatch.chdir(tmp_path)
    timed = {"name": "dmvo-ts", "parameters": {"time_limit": seconds}}
    planned = plan(instances=["demo"], algorithms=[timed], seeds=list(range(20)))
    jobs = Jobs(planned)
    batches = [batch.key for job in jobs.solve.values() for batch in job.batches]
    assert (len(jobs.solve), sorted(batches)) == (count, sorted(b.key for b in planned.batches()))
    assert jobs.of_wave(0) == list(jobs.solve)
