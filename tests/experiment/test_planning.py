import shutil

import pytest
import yaml
from support import INPUTS, ROOT, plan

from dmvo import DmvoError
from dmvo.experiment.solving import solve_batch

RULE = f"{ROOT}/examples/most_work_remaining.py:most_work_remaining"


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"seed": [1]}, "Unknown config key 'seed'. Did you mean 'seeds'"),
        ({"seeds": "ten"}, "seeds must be a list"),
        ({"seeds": 0}, "seeds must be a list"),
        ({"budget": 5000}, "budget must be {evaluations: N}, {seconds: S} or null"),
        ({"budget": {"seconds": 1, "evaluations": 9}}, "budget must be"),
        ({"budget": {"second": 1}}, "Did you mean 'seconds'"),
        ({"budget": {"seconds": "2 * job"}}, "budget: Unknown factor 'job'. Did you mean 'jobs'"),
        ({"budget": {"evaluations": 0}}, "demo-small would get 0 evaluations"),
        ({"budget": {"seconds": float("nan")}}, "would get nan seconds"),
        ({"algorithms": [{"name": "dmvo", "inputs": ["a"]}]}, "`inputs` is for your own"),
        ({"algorithms": [{"name": RULE, "inputs": ["no.pt"]}]}, "inputs: there is no file no.pt"),
        ({"seeds": [1, 1]}, "seeds must be a list of different"),
        ({"experiment": "../x"}, "experiment must be a name"),
        ({"experiment": "reference"}, "reserved"),
        ({"offline": "eror"}, "Did you mean 'error'"),
        ({"instances": ["brandimart"]}, "Did you mean 'brandimarte'"),
        ({"instances": [f"{INPUTS}/claen.fjs"]}, "Did you mean .*clean.fjs"),
        ({"instances": [f"{INPUTS}/bad_machine.fjs"]}, "line 5: machine 9"),
        ({"instances": ["mk01"], "mirror": "/no/such/folder"}, "cannot be read from the mirror"),
        ({"objective": "tardines"}, "objective: Unknown objective .* Did you mean 'tardiness'"),
        ({"objective": "tardiness"}, "demo-small: The objective tardiness needs due dates"),
        ({"objective": "energy"}, "needs power figures.* set made_up_power"),
        ({"front": ["makespan"]}, "front: A front needs two to four"),
        ({"front": "makespan,workload", "objective": "workload"}, "both an objective and a front"),
        ({"other_versions": "slove"}, "Did you mean 'solve'"),
        ({"algorithms": ["dvmo"]}, "Did you mean 'dmvo'"),
        ({"algorithms": [{"name": "dmvo", "paramters": {}}]}, "Did you mean 'parameters'"),
        ({"algorithms": [{"name": "dmvo", "parameters": {"trys": 1}}]}, "Did you mean 'tries'"),
        ({"algorithms": [{"name": "dmvo", "parameters": {"tries": []}}]}, "list of at least one"),
        ({"algorithms": ["dmvo", {"name": "mvo", "label": "dmvo"}]}, "two are called 'dmvo'"),
        ({"algorithms": [{"name": "cpsat", "parameters": {"iterations": 1}}]}, "no iterations"),
        ({"algorithms": ["mine.py"]}, "as file.py:function"),
        ({"instances": [str(ROOT / "docs")]}, "give a pattern such as"),
        ({"algorithms": ["nowhere.py:rule"]}, "no file nowhere.py"),
        ({"algorithms": [RULE[:-1]]}, "Did you mean 'most_work_remaining'"),
        ({"algorithms": [{"name": RULE, "parameters": {"nois": 1}}]}, "Did you mean 'noise'"),
    ],
)
def test_a_mistake_is_refused_with_its_remedy(changes, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(DmvoError, match=message):
        plan(**changes)


def test_lists_make_a_sweep():
    sweep = {
        "name": "dmvo",
        "parameters": {"population": [10, 20], "tries": [1, 2], "iterations": 5},
    }
    algorithms = plan(algorithms=[sweep]).algorithms
    assert [a.label for a in algorithms] == [
        f"dmvo(population={p}, tries={t})" for p in (10, 20) for t in (1, 2)
    ]
    assert [a.parameters["tries"] for a in algorithms] == [1, 2, 1, 2]


def test_numbers_from_the_command_line_are_numbers():
    planned = plan(
        seeds=["1", "2"], algorithms=[{"name": "dmvo", "parameters": {"wep_max": "0.4"}}]
    )
    assert (planned.seeds, planned.algorithms[0].parameters["wep_max"]) == ([1, 2], 0.4)


def test_a_number_of_seeds_counts_from_1():
    assert plan(seeds=30).seeds == plan(seeds="30").seeds == [*range(1, 31)]


def test_a_functions_defaults_are_among_its_parameters(write):
    signature = "instance, seed, size=50, rates=(0.1, 1), pick=min, objective=None, *, cap=1e999"
    rule = write("rule.py", f"def rule({signature}): ...")
    (planned,) = plan(algorithms=[{"name": f"{rule}:rule", "parameters": {"size": 9}}]).algorithms
    assert planned.parameters == {"size": 9, "rates": [0.1, 1], "pick": "min", "cap": "inf"}
    assert planned.given == ["size"]


def test_planning_writes_nothing(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert plan(objective="energy", made_up_power=1).instances[0].made_up_power == 1
    assert list(tmp_path.iterdir()) == []


def test_a_file_named_like_a_benchmark_does_not_get_its_bounds(tmp_path):
    (instance,) = plan(
        instances=[str(shutil.copy(INPUTS / "clean.fjs", tmp_path / "mk04.fjs"))]
    ).instances
    assert (instance.name, instance.best_known, instance.catalog_name) == ("mk04", None, None)


def test_a_date_can_name_an_experiment():
    assert plan(**yaml.safe_load("experiment: 2026-01-31")).experiment == "2026-01-31"


def test_a_date_in_an_instances_entry_is_text():
    entry = yaml.safe_load("name: 2027-01-07") | {"path": f"{INPUTS}/clean.fjs"}
    planned = plan(instances=[entry])
    assert (planned.instances[0].name, len(planned.digest)) == ("2027-01-07", 64)


def test_a_file_that_is_listed_twice_keeps_its_best_known():
    path = f"{INPUTS}/clean.fjs"
    known = [{"path": path, "best_known": value} for value in (14, 15)]
    assert [i.best_known for i in plan(instances=[path, known[0], path]).instances] == [14]
    with pytest.raises(DmvoError, match="two values of best_known"):
        plan(instances=known)


@pytest.mark.parametrize(
    ("module", "edited"),
    [
        ("beside", "mine/beside.py"),
        ("package.inner", "mine/package/__init__.py"),
        ("mine.from_the_top", "mine/from_the_top.py"),
    ],
)
@pytest.mark.slow
def test_an_edit_to_a_helper_changes_the_hash(write, tmp_path, monkeypatch, module, edited):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine" / "package").mkdir(parents=True)
    write("mine/package/inner.py", "")
    write(edited, "X = 1")
    rule = write("mine/rule.py", f"import {module}\ndef rule(instance, seed): ...")
    before = plan(algorithms=[f"{rule}:rule"]).algorithms[0].source_hash
    write(edited, "X = 2")
    assert plan(algorithms=[f"{rule}:rule"]).algorithms[0].source_hash != before


def test_two_algorithms_may_each_have_a_helper_of_the_same_name(write, tmp_path):
    for name in "ga", "sa":
        (tmp_path / name).mkdir()
        write(f"{name}/utils.py", f"def {name}(instance, seed): ...")
        write(f"{name}/main.py", f"from utils import {name}")
    planned = plan(algorithms=[f"{tmp_path}/{name}/main.py:{name}" for name in ("ga", "sa")])
    assert len({algorithm.source_hash for algorithm in planned.algorithms}) == 2


def test_a_users_numbers_are_numbers():
    (rule,) = plan(algorithms=[{"name": RULE, "parameters": {"noise": "1e-2"}}]).algorithms
    assert rule.parameters == {"noise": 0.01}


def test_an_edit_after_planning_is_not_recorded_under_the_old_hash(write, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write("rule.py", "def rule(instance, seed): ...")
    (batch,) = plan(instances=[f"{INPUTS}/clean.fjs"], algorithms=["./rule.py:rule"]).batches()
    write("rule.py", "def rule(instance, seed): return []")
    with pytest.raises(DmvoError, match="has changed since the start"):
        solve_batch(batch)
