"""Studies of made-up records, which need no solver."""

from dataclasses import replace

import pytest

from dmvo import Result, Schedule
from dmvo.experiment.instances import load, plan_instances
from dmvo.experiment.plan import Budget, Goal, Plan
from dmvo.experiment.planning import plan_algorithms
from dmvo.experiment.presentation import plan_presentation
from dmvo.experiment.records import write_record
from dmvo.problem.front import Arrival, Front, Tradeoff, undominated
from dmvo.problem.measures import measure
from dmvo.problem.result import Point
from dmvo.report.figures import write_figures
from dmvo.report.front_study import study_of
from dmvo.report.page import write_page
from dmvo.report.tables import write_tables


@pytest.fixture(autouse=True)
def _in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def _recorded(found, instances, algorithms, seeds, name, goal, **config):
    algorithms = plan_algorithms(algorithms, goal, Budget.of(config))
    plan = Plan(name, instances, algorithms, list(range(seeds)), config, goal=goal)
    plan = replace(plan, presentation=plan_presentation(plan))
    plan.save()
    for batch in plan.batches():
        for seed in batch.seeds:
            kind, fields = found(batch.instance, batch.algorithm, seed)
            iterations, evaluations, seconds, _ = fields["trace"][-1]
            spent = {"iterations": iterations, "evaluations": evaluations, "seconds": seconds}
            how = {"algorithm": "", "seed": seed, "parameters": {}, "stopped_by": "iterations"}
            write_record(batch, seed, kind(**how, **spent, **fields))
    return study_of(plan)


@pytest.fixture
def made_up():
    def make(trace, instances, algorithms, seeds, name="made-up", **config):
        """`trace` gives the points of a run, from its instance, algorithm and seed."""

        def found(*run):
            points = tuple(Point(*point) for point in trace(*run))
            schedule = Schedule([(1, 1, 1, 0, points[-1].value)])
            return Result, {"schedule": schedule, "lower_bound": 1, "trace": points}

        instances = plan_instances(instances)
        return _recorded(found, instances, algorithms, seeds, name, Goal(), **config)

    return make


@pytest.fixture
def made_up_schedules():
    def make(rows, instances, objective, seeds, **config):
        """`rows` gives a feasible schedule for the instance, algorithm and seed."""
        goal = Goal.of({"objective": objective})

        def found(instance, *run):
            schedule = Schedule(rows(instance, *run))
            measured = measure(load(instance), schedule)
            trace = (Point(5, 50, 0.1, goal.objective.values(measured)[0]),)
            fields = {"schedule": schedule, "objectives": measured, "trace": trace}
            return Result, {**fields, "lower_bound": 0}

        return _recorded(found, instances, ["dmvo", "dmvo-ts"], seeds, "made-up", goal, **config)

    return make


@pytest.fixture
def made_up_fronts():
    def make(arrivals, instances, front, seeds, algorithms=("dmvo-ts", "mo-dmvo"), **config):
        """`arrivals` gives a run's evaluations, seconds and values for each new point."""
        goal = Goal.of({"front": front})

        def found(*run):
            trace = tuple(Arrival(e, e, s, values) for e, s, values in arrivals(*run))
            kept = (trace[at].values for at in undominated([one.values for one in trace]))
            points = tuple(
                Tradeoff(dict(zip(front, values, strict=True)), Schedule([(1, 1, 1, 0, values[0])]))
                for values in kept
            )
            return Front, {"objectives": front, "points": points, "trace": trace}

        return _recorded(found, instances, algorithms, seeds, "trade-offs", goal, **config)

    return make


@pytest.fixture
def whole_report():
    def write(plan):
        write_tables(plan)
        write_figures(plan)
        write_page(plan)
        return (plan.report_folder / "report.html").read_text("utf-8")

    return write
