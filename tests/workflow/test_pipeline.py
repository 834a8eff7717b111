"""One real run with awkward names, and everything that it leaves behind."""

import json
import re
import shutil

import pytest
from support import INPUTS, Project, cli, pdflatex, tiny

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("pipeline")]

ODD_NAME = "车间 $(touch hacked) {a} <i>_50%&"


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    project = Project(
        tmp_path_factory.mktemp("pipeline") / "my project",
        instances=["demo-medium", f"{ODD_NAME}.csv"],
        algorithms=[tiny("dmvo"), tiny("dmvo1"), tiny("dmvo-ts", iterations=500)],
    )
    shutil.copy(INPUTS / "markup_names.csv", project.folder / f"{ODD_NAME}.csv")
    project.output = project.run()
    return project


def test_the_terminal_gets_a_few_lines_that_end_on_the_results(project):
    assert len(project.output.splitlines()) < 25
    assert re.search(r"^dmvo-ts +measured \(ours\) +\d", project.output, re.MULTILINE)
    for words in "0 of 12 runs done", "reports/trial/report.html", "start `mlflow ui`":
        assert words in project.output
    log = re.search("The full log is (.*)", project.output)[1]
    assert (project.folder / log).read_text("utf-8").count("rule solve:") == 3


def test_mlflow_holds_each_run_under_its_parent(project):
    assert len(project.makespans()) == 12
    assert project.logged_makespans() == project.makespans()
    assert not (project.folder / "hacked").exists()
    client, parents = project.client(), {run.info.run_id: run for run in project.logged("summary")}
    assert len(parents) == 6
    for run in project.logged():
        parent = parents[run.data.tags["mlflow.parentRunId"]]
        assert parent.data.params.items() < run.data.params.items()
        assert parent.data.metrics["best_makespan"] <= run.data.metrics["makespan"]
        curve = client.get_metric_history(run.info.run_id, "convergence")
        assert max(curve, key=lambda point: point.step).value == run.data.metrics["makespan"]
        assert [file.path for file in client.list_artifacts(parent.info.run_id)] == [
            "best_schedule.csv"
        ]
    (report,) = project.logged("report")
    assert "report.html" in [file.path for file in client.list_artifacts(report.info.run_id)]


def test_a_second_run_does_nothing_and_logging_again_adds_nothing(project):
    before = {run.info.run_id for run in project.logged()}
    assert "Nothing to be done" in project.run()
    project.run("--forcerun", "log_to_mlflow")
    assert {run.info.run_id for run in project.logged()} == before


def test_the_workflow_and_the_command_agree(project):
    done = cli(
        "solve",
        "demo-medium",
        "-a",
        "dmvo",
        "--seed",
        2,
        "--iterations",
        5,
        "-p",
        "population=10",
        "--json",
    )
    (record,) = project.folder.glob("results/trial/runs/demo-medium/dmvo-????????????/seed-2.json")
    schedule = [list(row.values()) for row in json.loads(done.stdout)["schedule"]]
    assert schedule == json.loads(record.read_text())["schedule"]


def test_pdflatex_compiles_every_table(project, tmp_path):
    tables = [path.read_text("utf-8") for path in (project.report / "tables").glob("*.tex")]
    assert len(tables) == 13
    pdflatex(tables, tmp_path)


@pytest.mark.parametrize("width", [1300, 375])
def test_the_page_stands_alone_and_fits(project, browser, width):
    page, requests = browser.new_page(viewport={"width": width, "height": 800}), []
    page.on("request", lambda request: requests.append(request.url))
    page.goto((project.report / "report.html").as_uri())
    assert len([url for url in requests if not url.startswith("data:")]) == 1
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    assert page.evaluate("[...document.images].map(image => image.naturalWidth > 0)") == [True] * 3
    assert page.locator("svg.curves circle").count() == 2 * (2 + 3)
    assert page.locator(".verdict").count() == 0
    assert page.locator("i, b").count() == 0
    bar = page.locator("svg rect.critical").last
    bar.hover()
    assert page.locator("rect:hover > title").text_content().startswith("Job =1+1, operation 2")


def test_snakemake_report(project):
    project.run("--report", "summary.html")
    text = (project.folder / "summary.html").read_text("utf-8")
    assert "Gantt charts" in text
    assert "System Message" not in text
    assert "with its critical path outlined" in text


def test_verify_tells_a_match_from_a_mismatch(project):
    project.run("reference")
    done = cli("verify", cwd=project.folder)
    assert (done.returncode, done.stdout[:22]) == (0, "All 12 makespans match")
    table = project.folder / "reports" / "reference" / "tables" / "runs.csv"
    table.write_bytes(table.read_bytes().replace(b"demo-medium,dmvo1,2,", b"demo-medium,dmvo1,2,1"))
    done = cli("verify", cwd=project.folder)
    assert done.returncode == 1
    assert done.stdout.startswith("demo-medium, dmvo1, seed 2: 1")
