"""The formats beside .fjs and the classic job shop."""

import random

import pytest

import dmvo
from dmvo import DmvoError, Instance, read
from dmvo.problem.instance import Job, Operation
from dmvo.problem.resources import Machine

JOB_SHOP = Instance([[{3: 23}, {1: 41}, {2: 17}], [{2: 35}, {3: 12}, {1: 28}]])
TIMES, ROUTES = "23 41 17\n35 12 28\n", "3 1 2\n2 3 1\n"
TAILLARD = (
    f"Nb of jobs, Nb of Machines, Time seed\n2 3 840 398 99 90\nTimes\n{TIMES}Machines\n{ROUTES}"
)
FLOW = Instance([[{1: 23}, {2: 41}, {3: 17}], [{1: 35}, {2: 12}, {3: 28}]])
RAGGED = Instance([[{0: 6}, {2: 4}], [{1: 9}], [{0: 3}, {1: 5}, {2: 2}, {0: 7}]])


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (TAILLARD, JOB_SHOP),
        (f"2 3\n{TIMES}{ROUTES}", JOB_SHOP),
        (f"2 3\n{ROUTES}\n{TIMES}", JOB_SHOP),
        (f"2\n3\n{TIMES}{ROUTES}", JOB_SHOP),
        (f"2 3\nMachines:\n{ROUTES}Times:\n23 41\n17 35 12 28", JOB_SHOP),
        ("2\n3\n3 23 1 41 2 17\n2 35 3 12 1 28", JOB_SHOP),
        ("2 3\n1 3 23 1 41 2 17\n2 2 35 3 12 1 28", JOB_SHOP),
        ("2 3\n3 3 23 1 41 2 17\n3 2 35 3 12 1 28", JOB_SHOP),
        ("1 3 23 1 41 2 17\n2 2 35 3 12 1 28", JOB_SHOP),
        ("Job 1: (3, 23), (1, 41), (2, 17)\nJob 2: (2, 35), (3, 12), (1, 28)", JOB_SHOP),
        (
            "job machine time\nJ1 3 23 1 41\nJ2 2 35",
            Instance([[{3: 23}, {1: 41}], [{2: 35}]], [1, 2, 3]),
        ),
        (
            "number of jobs, of machines :\n2 3 873 99 90\nprocessing times :\n23 35\n41 12\n17 28",
            FLOW,
        ),
        ("3 3\n0 6 2 4\n1 9\n0 3 1 5 2 2 0 7", RAGGED),
        ("3 3\n0 6 2 4 -1 -1\n1 9 -1 -1\n0 3 1 5\n2 2 0 7 -1 -1", RAGGED),
        ("3 3\n0 6 2 4 -1 -1 -1 -1\n1 9 -1 -1 -1 -1\n0 3 1 5 2 2 0 7 -1 -1", RAGGED),
        ("2\n2\n1 2\n4 0\n0 5\n7 2", Instance([[{1: 4}], [{2: 5}, {1: 7, 2: 2}]])),
    ],
)
@pytest.mark.filterwarnings("error")
def test_the_shape_tells_the_format(write, text, expected):
    assert read(write("a.txt", text)) == expected


@pytest.mark.parametrize(
    "text", [f"2 3\n{TIMES}", f"2\n3\n{TIMES}", TIMES, "2 3\n23 35\n41 12\n17 28"]
)
def test_a_lone_matrix_needs_the_option(write, text):
    with pytest.raises(DmvoError, match="--format flow"):
        read(write("a.txt", text))
    assert read(write("a.txt", text), format="flow") == FLOW


def test_the_usual_reading_stays_and_names_the_other(write):
    with pytest.warns(UserWarning, match="--format jobshop"):
        instance = read(write("a.txt", "2 3\n1 3 3 1 1 3 2 2\n1 1 2 3\n"))
    assert instance == Instance([[{3: 1, 1: 3, 2: 2}], [{2: 3}]])


def test_stages_of_like_machines(write):
    with pytest.warns(UserWarning, match="hybrid flow shop"):
        instance = read(write("a.txt", "3\n2\n2 1\n5 6\n7 8\n9 4"))
    assert [step.options for step in instance.jobs[0].operations] == [{1: 5, 2: 5}, {3: 6}]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("3 2\n0 5 1 3\n1 4 0 6\n0 7", "line 4: .* cut short, use --format jobshop"),
        ("2 4\n1 2 3 4\n2 2 1 3", "--format jobshop or --format flow"),
        ("3 3\n0 6 -1 -1\n1 9 -1 -1", "2 jobs, but 3 declared"),
        (TAILLARD.replace("35 12", "35"), "line 5: 11 numbers in all"),
        (TAILLARD.replace("2 3 1\n", "2 7 1\n"), "line 8: machine 7 in a shop of 3"),
        ("2\n2\n1 2\n4 0\n0 0\n7 2", "line 5: no machine can run"),
        ("2 2 1\n0 1\n1 0\n1 0 3\n1 0 4", "the operations .* form a cycle"),
        ("2 1 1\n0 5\n1 0 3\n1 0 4", "line 2: operation 5 in a shop of 2"),
        ("3 1 1\n0 1\n1 0 3\n1 0 4", "ends after 2 of 3 operations"),
        ("2 2 1\n1 1 1 3\n1 1 2 4\n0 1\n2 0\n0 1", "6 setup times .* 8 in all"),
    ],
)
def test_faults(write, text, message):
    with pytest.raises(DmvoError, match=message):
        read(write("a.txt", text))


ONE, TWO = "2 2\n0 5 1 3\n1 4 0 6\n", "2 3\n3 23 1 41 2 17\n2 35 3 12 1 28\n"


@pytest.mark.parametrize(
    ("text", "name"),
    [
        (
            f"Of 82\ninstance a\n+++\nA 2x2\n{ONE}+++\ninstance b\n{TWO}+++ EOF +++\nEnd",
            "B",
        ),
        (f"# instance a\n{ONE}# instance b\n{TWO}", "2"),
        (TAILLARD.replace("23", "24") + TAILLARD, 2),
        (ONE + "\n" + TWO, "2"),
        (f"small\n{ONE}large\n{TWO}", "large"),
    ],
)
def test_one_of_several_instances(write, text, name):
    with pytest.raises(DmvoError, match=r"holds 2 instances: .* --instance"):
        read(write("a.txt", text))
    assert read(write("a.txt", text), instance=name) == JOB_SHOP
    with pytest.raises(DmvoError, match="Unknown instance 'c'"):
        read(write("a.txt", text), instance="c")


def test_an_error_in_a_later_instance_has_the_files_line(write):
    with pytest.raises(DmvoError, match="line 8: negative"):
        read(write("a.txt", f"instance a\n{ONE}instance b\n{ONE.replace('6', '-6')}"), instance="b")


@pytest.mark.parametrize("arcs", ["0 3\n2 3", "0 3 0\n2 3 0"])
def test_operations_with_arcs(write, arcs):
    text = f"# a comment\n4 2 2\n{arcs}\n1 0 3\n1 1 4\n2 0 5 1 6\n1 1 7"
    steps = [{0: 3}, Operation(2, {0: 5, 1: 6}, after=()), Operation(3, {1: 7}, after=(1, 2))]
    assert read(write("a.txt", text)) == Instance([Job(1, steps), [{1: 4}]])


def test_setups_between_jobs_and_between_operations(write):
    jobs = "2 2 1\n2 1 1 3 1 2 5\n1 1 1 4\n"
    by_job = read(write("a.fjs", f"{jobs}0 7\n8 0\n\n0 1\n2 0"))
    machines = [Machine(1, setups={(1, 2): 7, (2, 1): 8}), 2]
    assert by_job == Instance([[{1: 3}, {2: 5}], [{1: 4}]], machines)
    by_step = read(write("a.fjs", jobs + "0 99 7\n99 99 99\n8 99 0\n" + "0 0 0\n" * 3))
    assert by_step.machine(1).setups == {("1", "3"): 7, ("3", "1"): 8}
    assert [step.family for step in by_step.operations] == [1, 2, 3]


def test_a_relabelled_copy_is_the_same_shop(mirror, write):
    header, *lines = (mirror / "dafjs01.txt").read_text().splitlines()
    count, arcs, _ = map(int, header.split())
    old = random.Random(1).sample(range(count), count)
    moved = [" ".join(str(old.index(int(end))) for end in line.split()) for line in lines[:arcs]]
    copy = read(write("x.dat", "\n".join([header, *moved, *(lines[arcs + n] for n in old)])))

    def shape(instance):
        steps = [str(step.options) for step in instance.operations]
        links = enumerate(instance.predecessors)
        return len(instance.jobs), sorted(
            (steps[n], sorted(steps[p] for p in ps)) for n, ps in links
        )

    assert shape(copy) == shape(read(mirror / "dafjs01.txt"))


WORKERS = "2 2 3\n2 1 1 2 1 5 3 6 2 1 1 2 4 2 2 2 7 3 8\n1 1 2 1 1 9\n"


@pytest.mark.parametrize("text", [WORKERS, WORKERS.replace(" 6 ", " 6\n")])
@pytest.mark.parametrize("name", ["a.fjs", "a.txt"])
def test_workers(write, name, text):
    jobs = [[{1: {1: 5, 3: 6}}, {1: {2: 4}, 2: {2: 7, 3: 8}}], [{2: {1: 9}}]]
    assert read(write(name, text)) == Instance(jobs, operators=[1, 2, 3])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (WORKERS.replace("3 8", "4 8"), "line 2: worker 4 in a shop of 3"),
        (WORKERS.replace("3 8", "2 8"), "line 2: two durations for worker 2"),
        (WORKERS.replace("1 9", "0 9"), "line 3: worker 0"),
        (WORKERS.removesuffix(" 9\n"), "line 3: job 2 ends inside"),
    ],
)
def test_a_damaged_file_with_workers(write, text, message):
    with pytest.raises(DmvoError, match=message):
        read(write("a.fjs", text))


def test_a_file_that_fits_with_and_without_workers_is_plain(write):
    path = write("a.fjs", "1 3 3\n2 1 1 1 3 2 1 2 1 3 4\n")
    with pytest.warns(UserWarning, match="--format workers"):
        assert read(path).operators == ()
    assert read(path, format="workers").operators == (1, 2, 3)


def test_a_shop_is_written_as_fjs_unless_that_loses_a_rule(tmp_path):
    dmvo.write(Instance({"A": [{"Saw": 3, "Mill": 4.5}, {"Mill": 2}]}), tmp_path / "a.fjs")
    assert read(tmp_path / "a.fjs") == Instance([[{1: 3, 2: 4.5}, {2: 2}]])
    released = Instance([dmvo.Job(1, [{1: 3}], release=2)])
    with pytest.raises(DmvoError, match="cannot hold release times; write"):
        dmvo.write(released, tmp_path / "b.fjs")
    dmvo.write(released, tmp_path / "b.json")
    assert read(tmp_path / "b.json") == released
