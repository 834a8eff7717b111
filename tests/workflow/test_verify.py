import json

import pytest
from support import Project, tiny

from dmvo.workflow.verification import verify_experiment

pytestmark = pytest.mark.slow


def test_a_front_study_runs_and_is_verified(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    algorithms = [tiny("mo-dmvo"), tiny("nsga2")]
    project = Project(
        tmp_path, algorithms=algorithms, front=["makespan", "energy"], made_up_power=1
    )
    output = project.run("report")
    assert "The power figures are made up." in output
    assert "hypervolume" in output.lower()
    manifest = json.loads((project.report / "manifest.json").read_text())
    manifest["runs"][0]["front_sha256"] = "other"
    (project.report / "manifest.json").write_text(json.dumps(manifest))
    matches, lines = verify_experiment(project.report, "1")
    assert (matches, len(lines)) == (False, 2)
    assert lines[0].startswith("demo-small, mo-dmvo, seed 1: other in manifest.json")
