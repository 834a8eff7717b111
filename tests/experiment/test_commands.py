"""Programs as algorithms."""

from types import SimpleNamespace

import psutil
import pytest
from support import INPUTS, ROOT, Project, plan

import dmvo
from dmvo.experiment.commands import _parsed
from dmvo.experiment.plan import with_grace
from dmvo.experiment.records import why_not_comparable

pytestmark = pytest.mark.slow

# One operation after another, each on its first machine.
PROGRAM = """
import subprocess, sys, time
instance, mode, *more = sys.argv[1:]
rows, now = [], 0
for job, line in enumerate(open(instance).read().splitlines()[1:], 1):
    numbers = line.split()[1:]
    for step in range(1, int(line.split()[0]) + 1):
        end = now + float(numbers[2])
        rows.append(f"{job} {step} {numbers[1]} {now} {end}")
        numbers, now = numbers[1 + 2 * int(numbers[0]):], end
if mode == "csv":
    rows = ["job,operation,machine,start,end", *(row.replace(" ", ",") for row in rows)]
rows = {"short": rows[1:], "from-0": ["0 0 0 0 1"], "mute": [], "hang": []}.get(mode, rows)
print(*rows, sep="\\n", file=open(more[0], "w") if mode in ("csv", "anytime") else None, flush=True)
if mode == "count":
    print("evaluations:", more[0])
if mode in ("hang", "anytime"):
    child = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(600)"])
    open("child.pid", "w").write(str(child.pid))
    child.wait()
sys.exit(3 * (mode == "fail"))
"""


def study(folder, arguments, entry=(), **config):
    (folder / "my solver.py").write_text(PROGRAM)
    command = f'{{python}} "my solver.py" {{instance}} {arguments}'
    return Project(
        folder, algorithms=[{"name": "mine", "command": command, **dict(entry)}], **config
    )


def has_ended(folder):
    try:
        child = psutil.Process(int((folder / "child.pid").read_text()))
        return child.status() == psutil.STATUS_ZOMBIE or child.wait(5) is None
    except psutil.NoSuchProcess:
        return True


@pytest.mark.parametrize("arguments", ["print", "csv {schedule}"])
def test_its_schedule_is_recorded_in_the_shops_own_names(tmp_path, arguments):
    shop = ROOT / "examples" / "routing.csv"
    project = study(tmp_path, arguments, instances=[str(shop)], seeds=1)
    assert project.solve() == ["mine 1"]
    (record,) = project.solved()
    assert dmvo.check(dmvo.read(shop), record.rows) == []
    assert "nor reports" in why_not_comparable(project.plan.algorithms[0], [record], "evaluations")
    assert why_not_comparable(project.plan.algorithms[0], [record], "seconds") is None


@pytest.mark.parametrize(
    "content",
    [
        "# found in 3 s\r\n1\t1\t2\t0\t1e+06\r\n\r\nEvaluations = 7\r\n".encode("utf-16"),
        b"1, 1, 2, 0.0, 1000000.0",
        b"job;operation;machine;start;end\n1;1;2;0;1000000\n",
        b'{"schedule": [[1, 1, 2, 0, 1000000]]}',
    ],
)
def test_a_schedule_is_read_as_programs_print_it(content):
    assert _parsed(content).rows() == [(1, 1, 2, 0, 10**6)]


def test_a_row_that_is_cut_off_is_named():
    with pytest.raises(dmvo.DmvoError, match="'1 2 1' is not job operation machine start end"):
        _parsed(b"1 1 2 0 3\n1 2 1")


@pytest.mark.parametrize("content", [b"Starting\n1 1 2 0 3", b"1 1 2 0 3\nmakespan: 3"])
def test_other_output_is_told_where_to_go(content):
    with pytest.raises(dmvo.DmvoError, match="Start any other line with #"):
        _parsed(content)


def test_a_first_row_may_have_a_negative_exponent():
    assert _parsed(b"1 1 2 0 2.5e-05").makespan * 10**6 == 25


def test_it_gets_the_budget_and_parameters_and_reports_its_count(tmp_path):
    entry, budget = {"parameters": {"mode": "count"}}, {"evaluations": "10 * jobs"}
    project = study(tmp_path, "{mode} {evaluations}{seed}", entry, budget=budget, seeds=[7])
    project.solve()
    (record,) = project.solved()
    assert (record.evaluations, record.self_counted) == (507, True)
    reason = why_not_comparable(project.plan.algorithms[0], [record], "evaluations")
    assert reason == "it exceeded the budget, with 507 evaluations of 50"


def test_a_rebuilt_program_or_new_input_is_run_again(tmp_path, write):
    write("weights.bin", "1")
    project = study(tmp_path, "print", {"inputs": ["weights.bin"]}, seeds=1)
    assert (project.solve(), project.solve()) == (["mine 1"], [])
    for name, content in ("weights.bin", "22"), ("my solver.py", PROGRAM + "pass"):
        write(name, content)
        assert project.solve() == ["mine 1"]


def test_what_a_python_script_imports_counts_as_its_input(tmp_path, write):
    def hash_with(script, moves):
        write("solver.py", script)
        write("moves.py", moves)
        entry = {"name": "mine", "command": ["{python}", f"{tmp_path}/solver.py", "{instance}"]}
        return plan(algorithms=[entry]).algorithms[0].source_hash

    assert hash_with("import moves", "n = 1") != hash_with("import moves", "n = 22")
    assert hash_with("print 'Python 2'", "n = 1") == hash_with("print 'Python 2'", "n = 22")


def test_one_that_is_stopped_in_time_has_not_exceeded_the_budget():
    recorded = round(with_grace(10 / 3), 6)
    record = SimpleNamespace(budget={"seconds": 10 / 3}, seconds=recorded)
    assert why_not_comparable(SimpleNamespace(name="mine"), [record], "seconds") is None


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("fail", "ended with exit status 3"),
        ("mute", "it wrote no schedule to its standard output"),
        ("print {schedule}", "it wrote no schedule to {schedule}"),
        ("short", "the schedule is infeasible"),
        ("from-0", "All three count from 1"),
    ],
)
def test_a_failure_is_named(tmp_path, arguments, message):
    with pytest.raises(dmvo.DmvoError, match=f"mine failed on demo-small with seed 1: .*{message}"):
        study(tmp_path, arguments).solve()


def test_one_that_hangs_is_stopped_with_its_children(tmp_path):
    with pytest.raises(dmvo.DmvoError, match="it was stopped after 2 s"):
        study(tmp_path, "hang", {"timeout": 2}).solve()
    assert has_ended(tmp_path)


def test_at_the_end_of_the_budget_its_last_schedule_counts(tmp_path):
    project = study(tmp_path, "anytime {schedule}", budget={"seconds": 1}, seeds=1)
    project.solve()
    assert project.solved()[0].stopped_by == "time"
    assert has_ended(tmp_path)


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ({"command": "no-such-solver {instance}"}, "there is no program no-such-solver"),
        ({"command": f"'{INPUTS}/clean.fjs' {{instance}}"}, "is not executable"),
        ({"command": "{python} {instanse}"}, "Did you mean 'instance'"),
        ({"command": "{python} {instance} {seconds}"}, "needs a budget of seconds"),
        ({"command": "{python} {seed}"}, "needs {instance}"),
        ({"command": "{python} '{instance}"}, "quotation mark"),
        ({"command": "{python} {instance}", "parameters": {"a": 1}}, "has no {a}"),
        ({"command": "{python} {instance}", "name": "dmvo"}, "a name of its own"),
    ],
)
def test_a_mistake_is_refused_before_any_work(entry, message):
    with pytest.raises(dmvo.DmvoError, match=message):
        plan(algorithms=[{"name": "mine", **entry}])


def test_windows_paths_and_unquoted_placeholders_stay_whole():
    commands = r'{python} "C:\My Tools\a" b\c {instance}', [{"python": None}, 1, {"instance": None}]
    planned = plan(algorithms=[{"name": f"n{n}", "command": c} for n, c in enumerate(commands)])
    assert [one.command for one in planned.algorithms] == [
        ["{python}", r"C:\My Tools\a", r"b\c", "{instance}"],
        ["{python}", "1", "{instance}"],
    ]
