"""One budget for every algorithm."""

import pytest
from support import Project, plan, tiny

from dmvo.experiment.records import why_not_comparable

pytestmark = pytest.mark.slow

SOURCE = """
import random, time
import dmvo

def drawn(instance):
    sequence = [job.name for job in instance.jobs for _ in job.operations]
    random.shuffle(sequence)
    machines = [random.choice(list(step.options)) for step in instance.operations]
    return dmvo.decode(instance, machines, sequence)

def endless(instance, seed):
    while True:
        try:
            drawn(instance)
        except Exception:
            pass

def restarts(instance, seed):
    while True:
        dmvo.solve(instance, "dmvo", seed=seed, iterations=1)

def serial(instance):
    now = 0
    for job in instance.jobs:
        for step in job.operations:
            machine, duration = min(step.options.items())
            yield job.name, step.name, machine, now, (now := now + duration)

def uncounted(instance, seed):
    return list(serial(instance))

def told(instance, seed, budget):
    schedule, count = dmvo.Schedule(serial(instance)), budget["evaluations"]
    return dmvo.Result(schedule=schedule, evaluations=count, trace=[(3, schedule.makespan)])

def asleep(instance, seed):
    time.sleep(600)
"""


def study(folder, algorithms, **config):
    (folder / "mine.py").write_text(SOURCE)
    return Project(folder, instances=["tuning-mixed"], algorithms=algorithms, seeds=1, **config)


def reasons(project, unit):
    pairs = zip(project.plan.algorithms, project.solved(), strict=True)
    return [why_not_comparable(algorithm, [record], unit) for algorithm, record in pairs]


def test_every_search_spends_exactly_the_evaluations(tmp_path):
    own = [f"mine.py:{name}" for name in ("endless", "restarts", "told")]
    algorithms = ["dmvo", "pso", "dmvo-ts", *own]
    project = study(tmp_path, algorithms, budget={"evaluations": "2 * jobs * machines + 7"})
    project.solve()
    records = project.solved()
    assert [(run.evaluations, run.budget) for run in records] == [(447, {"evaluations": 447})] * 6
    assert [run.stopped_by for run in records] == ["evaluations"] * 5 + ["finished"]
    assert [run.self_counted for run in records] == [False] * 5 + [True]
    assert [run.trace[-1].value for run in records] == [run.value for run in records]
    assert reasons(project, "evaluations") == [None] * 6


def test_seconds_end_a_search_and_a_users_loop(tmp_path):
    project = study(tmp_path, ["dmvo", "mine.py:endless"], budget={"seconds": 0.05})
    project.solve()
    assert [run.stopped_by for run in project.solved()] == ["time", "time"]


def test_a_budget_binds_a_front(tmp_path):
    config = {"budget": {"evaluations": 300}, "front": ["makespan", "workload"]}
    project = study(tmp_path, ["mo-dmvo", "mine.py:endless"], **config)
    project.solve()
    assert [(run.evaluations, bool(run.front)) for run in project.solved()] == [(300, True)] * 2


@pytest.mark.filterwarnings("ignore:CP-SAT found no schedule")
def test_one_that_cannot_be_compared_has_its_reason(tmp_path):
    cpsat = {"name": "cpsat", "parameters": {"time_limit": 0.1}}
    project = study(tmp_path, [cpsat, "mine.py:uncounted"], budget={"evaluations": 100})
    project.solve()
    assert [run.budget for run in project.solved()] == [{}, {"evaluations": 100}]
    assert all(reasons(project, "evaluations"))
    assert reasons(project, "seconds") == [None, None]


def test_a_function_that_hangs_is_stopped(tmp_path):
    with pytest.raises(ValueError, match=r"asleep failed .* stopped after 0\.2 s"):
        study(tmp_path, [{"name": "mine.py:asleep", "timeout": 0.2}]).solve()


def test_it_takes_the_place_of_an_algorithms_own_limit():
    with pytest.warns(UserWarning, match="dmvo: the budget takes the place of its iterations"):
        (bound,) = plan(algorithms=[tiny("dmvo")], budget={"seconds": "1e-2 * jobs"}).batches()
    assert (bound.algorithm.parameters["iterations"], bound.time_limit) == (None, 0.05)


def test_each_amount_makes_other_runs():
    budgets = None, {"seconds": 5}, {"evaluations": 5}, {"evaluations": 6}, {"evaluations": "jobs"}
    prints = [next(plan(algorithms=["dmvo"], budget=b).batches()).fingerprint for b in budgets]
    assert len(set(prints[:4])) == 4
    assert prints[4] == prints[2]
