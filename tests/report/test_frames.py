from pathlib import Path

import pytest

import dmvo
from dmvo.experiment.instances import plan_instances


def improving(instance, algorithm, seed):
    return [(0, 10, 0.1, 60), (5, 50, 0.5, 44 + seed + algorithm.parameters["tries"])]


@pytest.fixture
def _swept(made_up):
    made_up(improving, ["mk01"], [{"name": "dmvo", "parameters": {"tries": [1, 2]}}], 2, "mine")


@pytest.mark.usefixtures("_swept")
def test_runs_and_curves_are_tidy_and_join():
    runs, curves = dmvo.read_study("mine")
    columns = ["algorithm", "seed", "param_tries", "value", "makespan", "gap", "evaluations"]
    assert runs[columns].to_numpy().tolist() == [
        ["dmvo(tries=1)", 0, 1, 45, 45, 12.5, 50],
        ["dmvo(tries=1)", 1, 1, 46, 46, 15, 50],
        ["dmvo(tries=2)", 0, 2, 46, 46, 15, 50],
        ["dmvo(tries=2)", 1, 2, 47, 47, 17.5, 50],
    ]
    assert (runs.family[0], runs.param_iterations[0], runs.iterations[0]) == ("brandimarte", 200, 5)
    assert curves.iloc[1].tolist() == ["mk01", "dmvo(tries=1)", 0, 5, 50, 0.5, 45]
    finals = curves.groupby(["instance", "algorithm", "seed"]).value.last()
    assert finals.tolist() == runs.value.tolist()


@pytest.mark.usefixtures("_swept")
def test_a_study_is_found_by_its_folder_from_anywhere(tmp_path, monkeypatch):
    (tmp_path / "notebooks").mkdir()
    monkeypatch.chdir("notebooks")
    for folder in "../results/mine", tmp_path / "reports" / "mine":
        assert len(dmvo.read_study(folder).runs) == 4
    assert Path.cwd().name == "notebooks"
    with pytest.raises(dmvo.DmvoError, match="notebooks holds no results"):
        dmvo.read_study("mine")
    with pytest.raises(dmvo.DmvoError, match="Did you mean 'mine'"):
        dmvo.read_study("../results/nine")


def test_the_value_of_a_front_is_its_hypervolume(made_up_fronts):
    def arrivals(*_):
        return [(10, 0.1, (10, 200)), (20, 0.2, (20, 100))]

    made_up_fronts(arrivals, plan_instances(["mk01"]), ("makespan", "workload"), 1, ["mo-dmvo"])
    runs, curves = dmvo.read_study("trade-offs")
    assert runs[["value", "size"]].to_numpy().tolist() == [[pytest.approx(0.21 / 1.21), 2]]
    assert curves.value.tolist() == pytest.approx([0.11 / 1.21, 0.21 / 1.21, 0.21 / 1.21])
