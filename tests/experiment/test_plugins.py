"""What is recorded of a user's own algorithm."""

import pytest
from support import plan

from dmvo.catalogue.catalog import GENERATED
from dmvo.experiment.plugin_runs import plugin_runner
from dmvo.experiment.processes import Worker

pytestmark = pytest.mark.slow

SOURCE = """
import dataclasses, multiprocessing, time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
import dmvo

def serial(instance, seed):
    machines = [min(step.options) for step in instance.operations]
    return dmvo.decode(instance, machines, [j.name for j in instance.jobs for _ in j.operations])

def restarts(instance, seed):
    results = [dmvo.solve(instance, seed=k, iterations=100) for k in range(4)]
    return min(results, key=lambda result: result.makespan)

def polished(instance, seed):
    return dmvo.solve(instance, iterations=100, initial=serial(instance, seed)).schedule

def threads(instance, seed):
    with ThreadPoolExecutor(2) as pool:
        return list(pool.map(serial, [instance] * 30, range(30)))[0]

def spawned(instance, seed):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(serial, instance, seed).result()

def self_counted(instance, seed):
    return dataclasses.replace(dmvo.solve(instance, iterations=100), evaluations=777)

def slow(instance, seed):
    time.sleep(0.5)
    return dmvo.solve(instance, iterations=1)
"""


def planned(name):
    return plan(algorithms=[name]).algorithms[0]


def run(file, function, **entry):
    algorithms = [{"name": f"{file}:{function}", **entry}]
    (batch,) = plan(instances=["tuning-mixed"], algorithms=algorithms).batches()
    with Worker() as worker:
        return plugin_runner(batch, GENERATED["tuning-mixed"](), worker)(1).found


@pytest.mark.parametrize(
    ("function", "evaluations"),
    [("restarts", 400), ("polished", 101), ("threads", 30), ("spawned", 0), ("self_counted", 777)],
)
def test_all_of_its_effort_counts(write, function, evaluations):
    result = run(write("mine.py", SOURCE), function)
    assert result.evaluations == result.trace[-1].evaluations == evaluations
    *clocks, makespans = map(list, zip(*result.trace, strict=True))
    assert clocks == list(map(sorted, clocks))
    assert makespans == sorted(makespans, reverse=True)
    assert makespans[-1] == result.makespan


def test_its_seconds_include_what_it_does_beside_solving(write):
    assert run(write("mine.py", SOURCE), "slow").seconds >= 0.5


@pytest.mark.parametrize("name", ["random.py", "time.py", "numpy.py", "my.rule.py"])
def test_its_file_may_have_any_name(write, name):
    assert run(write(name, SOURCE), "serial").evaluations == 1


def test_an_edit_in_a_folder_that_it_puts_on_the_path_changes_its_hash(write, tmp_path):
    (tmp_path / "lib").mkdir()
    write("lib/far_helper.py", "def rule(instance, seed): ...")
    program = f"import sys\nsys.path.insert(0, {str(tmp_path / 'lib')!r})\nfrom far_helper import *"
    name = f"{write('mine.py', program)}:rule"
    before = planned(name).source_hash
    write("lib/far_helper.py", "def rule(instance, seed): return []")
    assert planned(name).source_hash != before


def test_warming_up_calls_it_once_more_and_defaults_arrive_as_they_are(write):
    program = """
calls = []
def counting(instance, seed, pair=(1, 2)):
    calls.append(pair)
    assert calls == [(1, 2)] * len(calls)
    return [serial(instance, seed) for _ in calls]
"""
    file = write("mine.py", SOURCE + program)
    assert [run(file, "counting", warm_up=on).evaluations for on in (False, True)] == [1, 2]
