"""A real `mlflow server` under basic auth, started in a study's folder."""

import os
import re
import signal
import subprocess
import sys
from contextlib import contextmanager, suppress
from unittest import mock

import pytest
import requests
from support import Project, empty_store, environment, free_port, tiny, wait_for

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("server")]

PASSWORD = "s3cret-of-the-tests"
# With the cache, a password is not hashed anew for each request.
SETTINGS = f"""[mlflow]
default_permission = READ
database_uri = sqlite:///users.db
admin_username = admin
admin_password = {PASSWORD}
authorization_function = mlflow.server.auth:authenticate_request_basic_auth
auth_cache_ttl_seconds = 600
"""


class Server:
    def __init__(self, folder):
        self.folder, self.port = folder, free_port()
        self.address = f"http://127.0.0.1:{self.port}"

    def uri(self, user="admin"):
        return self.address.replace("//", f"//{user}:{PASSWORD}@")

    def is_up(self):
        with suppress(requests.ConnectionError):
            return requests.get(f"{self.address}/health", timeout=60).ok
        return False


@contextmanager
def serving(folder, option):
    server = Server(folder)
    (server.folder / "auth.ini").write_text(SETTINGS)
    (server.folder / "mlflow.db").write_bytes(empty_store())
    options = f"--host 127.0.0.1 --port {server.port} --workers 1 {option}"
    variables = environment(
        MLFLOW_SERVER_ENABLE_JOB_EXECUTION="false",
        MLFLOW_AUTH_CONFIG_PATH="auth.ini",
        MLFLOW_FLASK_SERVER_SECRET_KEY="of-the-tests",
    )
    command = [sys.executable, "-m", "mlflow", "server", *options.split()]
    process = subprocess.Popen(command, cwd=server.folder, env=variables, start_new_session=True)
    try:
        wait_for(server.is_up, process)
        yield server
    finally:
        os.killpg(process.pid, signal.SIGKILL)
        process.wait()


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    pytest.importorskip("flask_wtf")
    with serving(tmp_path_factory.mktemp("served"), "--app-name basic-auth") as server:
        yield server


@pytest.fixture(autouse=True)
def _as_admin(monkeypatch):
    monkeypatch.setenv("MLFLOW_TRACKING_USERNAME", "admin")
    monkeypatch.setenv("MLFLOW_TRACKING_PASSWORD", PASSWORD)


def test_the_workflow_catches_up_once_the_server_answers(server, tmp_path):
    down = f"http://admin:{PASSWORD}@127.0.0.1:{free_port()}"
    project = Project(tmp_path, experiment="late", mlflow_uri=down, seeds=[1])
    output = project.run(fails=True)
    assert f"The MLflow server http://{down.partition('@')[2]} does not answer" in output
    assert (project.report / "report.html").exists()

    project.config["mlflow_uri"] = None
    output += project.run("--config", f"mlflow_uri={server.uri()}")
    assert project.logged_makespans(server.address) == project.makespans()
    assert f"open {server.address}/#/experiments/" in output
    assert "Nothing to be done" in project.run(MLFLOW_TRACKING_URI=server.uri())
    output += project.run("--report", "summary.html", "--config", f"mlflow_uri={down}")
    assert "s3cret" not in output
    assert not (tmp_path / "mlflow.db").exists()
    assert [p for p in tmp_path.rglob("*") if p.is_file() and b"s3cret" in p.read_bytes()] == []


def test_a_folder_logs_to_its_store_also_after_it_was_served(server):
    project = Project(server.folder, experiment="served")
    project.log(server.uri())
    ids = project.run_ids()
    project.log()
    assert (project.run_ids(), project.is_logged()) == (ids, True)
    project.config["seeds"] = [1, 2, 3]
    project.log()
    (summary,) = project.logged("summary")
    files = project.client(server.address).list_artifacts(summary.info.run_id)
    assert [file.path for file in files] == ["best_schedule.csv"]


def test_users_may_share_a_name_whatever_their_rights(server, tmp_path):
    from mlflow.server.auth.client import AuthServiceClient

    users = AuthServiceClient(server.address)
    owner, reader, editor = (Project(tmp_path / name, experiment="ours") for name in "abc")
    for name in "reader", "editor":
        users.create_user(name, PASSWORD)
    owner.log(server.uri())
    ids, client = owner.run_ids(server.address), owner.client(server.address)
    shared = client.get_experiment_by_name("ours").experiment_id
    users.grant_user_permission("editor", "experiment", shared, "EDIT")

    with pytest.warns(UserWarning, match=r"You may not log to .* go to 'ours \("):
        own = re.search(r"experiments/(\d+)", reader.log(server.uri("reader")))[1]
    assert (len(client.search_runs([own])), owner.run_ids(server.address)) == (4, ids)
    assert reader.is_logged(server.uri("reader"))

    editor.log(server.uri("editor"))
    editor.config["algorithms"] = [tiny("dmvo", tries=1)]
    editor.log(server.uri("editor"))
    assert ids < owner.run_ids(server.address)
    tries = sorted(run.data.params["tries"] for run in owner.logged("summary", server.address))
    assert tries == ["1", "20"]


def test_the_links_open_on_the_results_and_on_an_instances_charts(server, tmp_path, browser):
    project = Project(tmp_path, experiment="linked", instances=["demo-small", "demo-medium"])
    project.config["algorithms"] = [tiny("dmvo"), tiny("dmvo1")]
    link = project.log(server.uri()).removeprefix("open ")
    login = {"username": "admin", "password": PASSWORD}
    page = browser.new_page(viewport={"width": 1500, "height": 900}, http_credentials=login)
    page.set_default_timeout(60_000)

    page.goto(link)
    best = page.locator(".ag-row [col-id*='best_makespan']")
    best.nth(3).wait_for()
    expected = [
        run.data.metrics["best_makespan"] for run in project.logged("summary", server.address)
    ]
    assert sorted(map(float, best.all_inner_texts())) == sorted(expected)

    page.goto((project.report / "report.html").as_uri())
    page.locator("a").last.click()
    curves = page.locator(".js-plotly-plot").first.locator(".scatterlayer .trace")
    curves.nth(1).wait_for(state="attached")
    for name in "dmvo", "dmvo1":
        assert page.get_by_text(f"demo-medium {name} (convergence_by_evaluations)").count() == 1
    assert page.get_by_text("demo-small dmvo1").count() == 0


def test_the_links_name_the_workspace(tmp_path, browser):
    with serving(tmp_path, "--enable-workspaces") as server:
        created = requests.post(f"{server.address}/api/3.0/mlflow/workspaces", json={"name": "lab"})
        assert created.ok
        for workspace, variables in ("default", {}), ("lab", {"MLFLOW_WORKSPACE": "lab"}):
            project = Project(tmp_path / workspace, seeds=[1])
            with mock.patch.dict(os.environ, variables):
                link = project.log(server.address).removeprefix("open ")
                assert project.is_logged(server.address)
            assert f"workspace={workspace}&amp;" in (project.report / "report.html").read_text()
            page = browser.new_page(viewport={"width": 1500, "height": 900})
            page.goto(link)
            best = page.locator(".ag-row [col-id*='best_makespan']").inner_text(timeout=60_000)
            assert float(best) == project.solved()[0].makespan
