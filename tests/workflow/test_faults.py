import os
import resource
import signal
import sqlite3
import subprocess
from contextlib import closing, suppress

import pytest
from support import Project, environment, tiny, wait_for

from dmvo import solve
from dmvo.catalogue.catalog import GENERATED
from dmvo.workflow.startup import STEP_COMMAND

pytestmark = pytest.mark.slow


def kill(process):
    os.killpg(process.pid, signal.SIGKILL)
    process.wait()


def runs_in(database):
    with (
        suppress(sqlite3.Error),
        closing(sqlite3.connect(f"file:{database}?mode=ro", uri=True)) as db,
    ):
        return db.execute("SELECT count(*) FROM runs").fetchone()[0]
    return 0


def test_kill_9_while_solving_and_again_while_logging(tmp_path):
    seeds = list(range(30))
    project = Project(
        tmp_path, instances=["demo-large"], algorithms=[tiny("dmvo", iterations=100)], seeds=seeds
    )
    # Snakemake then reads this in place of our profile.
    (tmp_path / "profiles" / "default").mkdir(parents=True)
    (tmp_path / "profiles" / "default" / "config.yaml").write_text("printshellcmds: true")
    process = project.start()
    wait_for(lambda: len(project.records()) >= 3, process)
    os.killpg(process.pid, signal.SIGSTOP)
    assert "already running" in project.run("--no-hooks", fails=True)
    kill(process)
    survivors = project.records()
    assert len(survivors) < len(seeds)

    process = project.start()
    wait_for(lambda: runs_in(tmp_path / "mlflow.db") >= 1, process)
    kill(process)
    assert not list(tmp_path.glob("results/trial/receipts/mlflow.*"))

    project.run()
    assert survivors.items() <= project.records().items()
    instance, parameters = GENERATED["demo-large"](), {"population": 10, "iterations": 100}
    expected = [
        (
            "demo-large",
            "dmvo",
            str(s),
            solve(instance, "dmvo", seed=s, parameters=parameters).makespan,
        )
        for s in seeds
    ]
    assert project.logged_makespans() == project.makespans() == sorted(expected)
    assert len(project.logged("summary")) == 1


def test_ctrl_c_stops_every_process_and_keeps_the_finished_runs(tmp_path):
    seeds = list(range(300))
    project = Project(tmp_path, instances=["demo-large"], algorithms=["dmvo"], seeds=seeds)
    process = project.start("records")
    wait_for(project.records, process)
    os.killpg(process.pid, signal.SIGINT)
    assert process.wait() != 0
    with pytest.raises(ProcessLookupError):
        os.killpg(process.pid, 0)
    assert 0 < len(project.records()) < len(seeds)
    assert not list(tmp_path.glob("results/trial/receipts/solve/*/*"))


def test_a_damaged_record_is_named_and_reaches_no_table(tmp_path):
    project = Project(tmp_path)
    project.run("records", "tables")
    right, record = project.makespans(), min(project.records())
    (tmp_path / record).write_text(
        (tmp_path / record).read_text().replace('"makespan": ', '"makespan": 1')
    )
    assert f"{record}: the run record is damaged" in project.run("records", "tables", fails=True)
    assert project.makespans() == right
    (tmp_path / record).unlink()
    project.run("records", "tables")
    assert project.makespans() == right


@pytest.mark.parametrize(
    ("step", "file"),
    [
        (["solve", "trial", "dmvo", "1", "receipt"], "seed-1.json"),
        (["tables", "trial"], "summary.md"),
    ],
)
def test_a_disk_without_room_is_named_and_leaves_no_half_file(tmp_path, step, file):
    project = Project(tmp_path)
    project.solve()
    if step[0] == "solve":
        (tmp_path / min(project.records())).unlink()
    done = subprocess.run(
        [*STEP_COMMAND, *step],
        cwd=tmp_path,
        capture_output=True,
        text=True,
        # The kernel then refuses writes part of the way, as on a full disk.
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (300, 300)),
    )
    assert done.returncode != 0
    assert f"{file}: cannot be written" in done.stderr
    assert [*tmp_path.rglob(file), *tmp_path.rglob("*.part")] == []


def test_two_experiments_share_their_instances_and_a_store_that_neither_has_made(tmp_path):
    projects = [Project(tmp_path, experiment=name, seeds=[1]) for name in ("one", "two")]
    uri = f"sqlite:///{tmp_path}/me@home/shared.db"
    for process in [project.start("records") for project in projects]:
        assert process.wait() == 0
    for project in projects:
        project.report.mkdir(parents=True)
        for name in "report.html", "manifest.json":
            (project.report / name).touch()
    steps = [[*STEP_COMMAND, "log", name, f"{name}.txt"] for name in ("one", "two")]
    variables = environment(MLFLOW_TRACKING_URI=uri)
    for process in [subprocess.Popen(step, cwd=tmp_path, env=variables) for step in steps]:
        assert process.wait() == 0
    assert [len(project.logged(uri=uri)) for project in projects] == [1, 1]


def test_an_instance_that_is_there_is_left_alone_and_a_damaged_one_is_mended(tmp_path):
    project = Project(tmp_path, instances=["demo-small", "demo-medium"], seeds=[1])
    project.solve()
    small, medium = (tmp_path / one.path for one in project.plan.instances)
    written, content = small.stat().st_mtime_ns, medium.read_bytes()
    medium.write_bytes(content[:20])
    project.run("records", "--forceall")
    assert (small.stat().st_mtime_ns, medium.read_bytes()) == (written, content)
