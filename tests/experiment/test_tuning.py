import shutil
from itertools import combinations

import pytest
from support import INPUTS, plan, tiny

import dmvo
from dmvo import DmvoError
from dmvo.experiment.instances import fetch_all
from dmvo.experiment.tuning import space
from dmvo.experiment.tuning.planning import domains, read_outcome
from dmvo.experiment.tuning.search import tune

# Its makespan grows with the distance from x = 2 and from kind = "b". `idle` has no effect.
BOWL = """
import dmvo

def bowl(instance, seed, x=0.0, kind="a", idle=1):
    rows, time = [], round(10 * abs(x - 2)) + 3 * (kind != "b")
    for job, step in instance.steps:
        machine, duration = min(step.options.items())
        rows.append((job.name, step.name, machine, time, time + duration))
        time += duration
    return rows
"""
POPULATION = {"population": {"low": 4, "high": 12}}


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def tuning(parameters=POPULATION, algorithms=None, config=None, **changes):
    section = {"instances": ["demo-medium"], "seeds": 1, "parameters": parameters} | changes
    algorithms = algorithms or [tiny("dmvo1")]
    return plan(**{"algorithms": algorithms, "seeds": [1], "tuning": section} | (config or {}))


def tuned(planned, cores=1):
    fetch_all(planned.every_instance, None)
    return tune(planned, cores)


@pytest.mark.parametrize(("name", "levels"), space.ARRAYS.items())
def test_any_two_columns_have_each_pair_of_levels_once(name, levels):
    rows = space.orthogonal_array(name)
    assert (len(rows), len(rows[0])) == (levels**2, levels + 1)
    for a, b in combinations(zip(*rows, strict=True), 2):
        assert len(set(zip(a, b, strict=True))) == len(rows)


def test_l9_is_taguchis():
    rows = ["".join(str(level + 1) for level in row) for row in space.orthogonal_array("L9")]
    assert " ".join(rows) == "1111 1222 1333 2123 2231 2312 3132 3213 3321"


@pytest.mark.parametrize(
    ("given", "untuned", "levels"),
    [
        ({"low": 0, "high": 1}, 0.5, [0, 0.5, 1]),
        ({"low": 0, "high": 1}, 1, [0, 1]),
        ({"low": 10, "high": 1000, "log": True}, 5, [10, 100, 1000]),
        ({"low": 0.9991, "high": 0.9999}, None, [0.9991, 0.9995, 0.9999]),
        ({"low": 0.1, "high": 0.5, "step": 0.1}, 0.1, [0.1, 0.3, 0.5]),
    ],
)
def test_a_range_is_spread_over_its_levels(given, untuned, levels):
    assert space.domain_of(given, untuned).levels(3) == levels


@pytest.mark.slow
def test_an_array_finds_the_best_levels_of_a_users_function(tmp_path):
    (tmp_path / "mine.py").write_text(BOWL)
    levels = {"x": [1.0, 2.0, 4.0], "kind": ["a", "b"], "idle": {"low": 1, "high": 5}}
    done = tuned(tuning(levels, [f"{tmp_path}/mine.py:bowl"], method="L9"))
    outcome = read_outcome(done)
    assert done.algorithms[-1].parameters == {"x": 2.0, "kind": "b", "idle": 1}
    assert [algorithm.label for algorithm in done.algorithms] == ["bowl", "bowl-tuned"]
    assert (len(outcome.trials), outcome.winner, outcome.trials[0].score) == (11, 10, 0)
    serial = sum(min(s.options.items())[1] for s in dmvo.read("demo-medium").operations)
    assert outcome.trials[-1].score == pytest.approx(-100 * 23 / (serial + 23))
    # The variances of 10, 0, 20 and of 3, 0, 3.
    shares = {"x": 600 / 618, "kind": 18 / 618, "idle": 0}
    assert outcome.importances == pytest.approx(shares, abs=1e-5)


@pytest.mark.slow
def test_optuna_gives_the_same_on_any_cores_and_solves_nothing_twice(tmp_path):
    ranges = POPULATION | {"wep_max": {"low": 0, "high": 1}, "resort": [True, False]}
    first = tuned(tuning(ranges, trials=14))
    outcome, records = read_outcome(first), set(tmp_path.glob("results/*/tuning/runs/*/*/*"))
    assert outcome.trials[outcome.winner].score == min(one.score for one in outcome.trials)
    assert tuning(ranges, trials=14).digest == first.digest

    lost = sorted(records)[::2]
    for record in lost:
        record.unlink()
    kept = {record: record.stat().st_mtime_ns for record in records.difference(lost)}
    longer = read_outcome(tuned(tuning(ranges, trials=16), cores=2))
    assert [(t.values, t.score) for t in longer.trials[:15]] == [
        (t.values, t.score) for t in outcome.trials
    ]
    assert {record: record.stat().st_mtime_ns for record in kept} == kept


@pytest.mark.slow
def test_fronts_are_tuned_on_their_hypervolume():
    config = {"front": ["makespan", "workload"]}
    planned = tuning({"iterations": [1, 3, 60]}, [tiny("mo-dmvo")], config, method="L9")
    assert tuned(planned).tuning.chosen == {"iterations": 60}


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"instances": ["demo"]}, "training and test share demo-small\\."),
        ({"seeds": [1, 7]}, "share seed 1\\."),
        ({"algorithm": "dmvo2"}, "Did you mean 'dmvo1'"),
        ({"algorithms": ["dmvo1", "dmvo2"]}, "say which `algorithm`"),
        ({"algorithms": [tiny("dmvo1", tries=[1, 2])]}, "is a sweep"),
        ({"method": "L9", "trials": 5}, "leave out `trials`"),
        ({"method": "L8"}, "Did you mean 'L9'"),
        ({"method": "L9", "parameters": {"tries": [1, 2, 3, 4]}}, "room for 3 levels"),
        ({"parameters": {"populaton": [4, 5, 6]}}, "Did you mean 'population'"),
        ({"parameters": {"population": {"low": 1, "high": 9}}}, "must be a whole number from 2"),
        ({"parameters": {"population": {"low": 9, "high": 4}}}, "low must be below high"),
        ({"parameters": {"population": {"low": 4, "hi": 9}}}, "Did you mean 'high'"),
        ({"parameters": {"population": 5}}, "must be a range such as"),
        ({"parameters": {"population": [5, 5]}}, "a value twice"),
        ({"parameters": {"tries": {"low": 0, "high": 9, "log": True}}}, "must lie above 0"),
        ({"parameters": {"tries": {"low": 0, "high": 9, "step": 2}}}, "whole number of steps"),
        ({"parameters": {"workers": [1, 2, 3]}}, "workers cannot be tuned"),
    ],
)
def test_a_faulty_tuning_is_refused_before_any_work(tmp_path, changes, words):
    with pytest.raises(DmvoError, match=words):
        tuning(**changes)
    assert not list(tmp_path.iterdir())


def test_the_budget_leaves_no_iterations_to_tune():
    config = {"budget": {"evaluations": 50}}
    with (
        pytest.warns(UserWarning, match="budget"),
        pytest.raises(DmvoError, match="changes nothing"),
    ):
        tuning({"iterations": [1, 2, 3]}, ["dmvo1"], config)


def test_a_shop_is_recognised_under_another_name_and_in_another_format(tmp_path):
    shutil.copy(INPUTS / "clean.fjs", "test.fjs")
    shop = dmvo.read("test.fjs")
    (tmp_path / "train.json").write_text(dmvo.Instance(shop.jobs[::-1]).to_json())
    sets = {"instances": ["train.json"], "config": {"instances": ["test.fjs"]}}
    with pytest.raises(DmvoError, match=r"share train \(as test\)"):
        tuning(**sets)
    assert tuning(**sets, allow_overlap=True).tuning.overlap == ["train (as test)"]


def test_training_gets_seeds_that_the_test_has_not():
    assert tuning(seeds=2, config={"seeds": [1, 1001]}).tuning.seeds == [1002, 1003]


def test_two_numbers_in_a_list_may_be_meant_as_a_range():
    with pytest.warns(UserWarning, match=r"write \{low: 4, high: 9\}"):
        tuning({"population": [4, 9]})


@pytest.mark.parametrize("name", ["thrift", "workload_weight"])
def test_a_fraction_is_tuned_as_one_under_either_of_its_names(name):
    tuning = {"instances": ["tuning-short"], "parameters": {name: {"low": 0, "high": 1}}}
    assert type(domains(plan(algorithms=["dmvo-ts"], tuning=tuning))[name].high) is float
