"""Tables whose columns are not simply job, operation, machine and duration."""

from decimal import Decimal

import pandas as pd
import pytest

from dmvo import DmvoError, Instance, from_dataframe, read

LONG = "job,operation,machine,duration\n"
ROUTED = Instance({"A": [{"M2": 5}, {"M1": 7}], "B": [{"M1": 4}]})
FLOW = Instance({"J1": [{"M1": 7}, {"M2": 4}], "J2": [{"M1": 3}, {"M2": 8}]})

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.fixture
def load(write):
    return lambda text, **options: read(write("a.csv", text), **options)


def options_of(instance):
    return [step.options for step in instance.operations]


@pytest.mark.parametrize(
    "text",
    [
        "Job,Machine 1,Time 1,Machine 2,Time 2\nA,M2,5,M1,7\nB,M1,4,,",
        "job,machine,dur,machine,dur\nA,M2,5,M1,7\nB,M1,4",
        "Job,O1,O2\nA,M2(5),M1(7)\nB,M1: 4,-",
        "job operation machine duration\nA 1 M2 5\nA 2 M1 7\nB 1 M1 4",
        "Jobs,Operations,Machines,Times\nA,1,M2,5\nA,2,M1,7\nB,1,M1,4",
        "job,machine,time\nA,M2,5\nA,M1,7\nB,M1,4",
        "Task,Operation,Machine,Time\nA,1,M2,5\nA,2,M1,7\nB,1,M1,4",
        "Product,Order,Op name,Op id,Machine,Time\nX,A,Cut,1,M2,5\nX,A,Bend,2,M1,7\nX,B,Cut,1,M1,4",
        "job,op,Work centre,Machine ID,Process time,Hours\nA,1,W,M2,5,\nA,2,W,M1,7,\nB,1,W,M1,4,",
    ],
)
def test_routes(load, text):
    assert load(text) == ROUTED


@pytest.mark.parametrize(
    "text", ["Job,M1,M2\nJ1,7,4\nJ2,3,8", ",M1,M2\nJ1,7,4\nJ2,3,8", "Machine;J1;J2\nM1;7;3\nM2;4;8"]
)
def test_a_matrix_may_be_a_flow_shop(load, text):
    with pytest.warns(UserWarning, match="--format flow"):
        assert len(load(text).operations) == 2
    assert load(text, format="flow") == FLOW


def test_a_frame_with_its_jobs_in_the_index():
    frame = pd.DataFrame({"M1": [7, 3], "M2": [4, 8]}, index=["J1", "J2"])
    assert from_dataframe(frame, format="flow") == FLOW


@pytest.mark.parametrize(
    ("cell", "time", "expected"),
    [
        ('"1,2"', 3, {1: 3, 2: 3}),
        ("M1/M2", 3, {"M1": 3, "M2": 3}),
        ("M1 M2", 3, {"M1": 3, "M2": 3}),
        ("\"['Saw', 'Mill']\"", 3, {"Saw": 3, "Mill": 3}),
        ("Saw|Mill", "3|4.5", {"Saw": 3, "Mill": Decimal("4.5")}),
        ('"[1, 2]"', '"[3, 4]"', {1: 3, 2: 4}),
        ("Cut/Weld", 3, {"Cut/Weld": 3}),
    ],
)
def test_several_machines_in_a_cell(load, cell, time, expected):
    with pytest.warns(UserWarning, match="--lists"):
        assert options_of(load(f"{LONG}A,1,{cell},{time}")) == [expected]


def test_the_other_reading_of_a_list(load):
    assert load(f"{LONG}A,1,Cut/Weld,3", lists="split").machines == ("Cut", "Weld")
    assert load(f"{LONG}A,1,1/2,3", lists="whole").machines == ("1/2",)
    assert load(f"{LONG}A,1,Cut/Weld,3\nA,2,Cut,1\nA,3,Weld,1").machines == ("Cut", "Weld")
    assert options_of(load('job,op,machines\nA,1,"M1:3, M2:5"')) == [{"M1": 3, "M2": 5}]
    with_commas = load("job;op;machine;time\nA;1;1,2;3,5\nA;2;1;1,5")
    assert options_of(with_commas)[0] == {1: Decimal("3.5"), 2: Decimal("3.5")}


@pytest.mark.parametrize(
    "name", ["job_type", "JobPriority", "Due time", "Lot_Size", "Product family"]
)
def test_an_attribute_is_no_machine(load, name):
    text = f"job,op,{name},Saw,Type 2\nA,1,1,12,15"
    assert load(text).machines == ("Saw", "Type 2")
    assert load(text, column=f"machine={name}").machines == (name, "Saw", "Type 2")


@pytest.mark.parametrize(
    "text",
    ["job,op,Rush,M1,M2\nA,1,1,5,6", "job,op,Rush,Saw\nA,1,1,5\nA,2,1,6\nB,1,2,7\nB,2,2,8"],
)
def test_a_doubtful_machine_is_said(load, text):
    with pytest.warns(UserWarning, match="'Rush' is read as a machine.*--column ignore=Rush"):
        assert "Rush" in load(text).machines
    assert "Rush" not in load(text, column={"ignore": ["Rush"]}).machines


@pytest.mark.parametrize(
    "form", ["O{}{}", '"O{},{}"', "o_{}_{}", "J{}-O{}", "Job {} Op {}", "O{:02}{:02}"]
)
@pytest.mark.parametrize("corner", ["", "Operation", "Unnamed: 0"])
def test_labels_name_job_and_operation(load, form, corner):
    lengths = [12, *[2] * 11]
    labels = [form.format(j, o + 1) for j, n in enumerate(lengths, 1) for o in range(n)]
    instance = load(f"{corner},M1,M2\n" + "".join(f"{x},{n},\n" for n, x in enumerate(labels, 1)))
    assert [len(job.operations) for job in instance.jobs] == lengths
    assert [step.options["M1"] for step in instance.operations] == list(range(1, 35))


@pytest.mark.parametrize(
    ("header", "column"),
    [
        (
            "Lot;Stage;Tool;Effort\n",
            ["job=lot", "operation=Stage", "machine=Tool", "duration=Effort"],
        ),
        ("", {"job": "A", "operation": "B", "machine": "C", "duration": "D"}),
    ],
)
def test_any_heading_can_be_given_its_role(load, header, column):
    assert load(f"{header}A;1;M2;5\nA;2;M1;7\nB;1;M1;4", column=column) == ROUTED


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("Job,O1,O2\nA,2,1", {}, "'O1', 'O2' are operations, not machines"),
        ("job,op,Tool,Saw\nA,1,blade,3", {}, "'Tool' is read as a machine.*--column ignore=Tool"),
        ("Lot no,op,machine,time\nA,1,M,1", {}, "--column job='Lot no'"),
        (f"{LONG}A,1,M,1", {"column": "job=Lot"}, "no heading 'Lot' among 'job'"),
        (f"{LONG}A,1,M,1", {"column": "jb=Lot"}, "the roles are job"),
        ("Job,M1,M2\nA,1,x2", {"format": "flow"}, r"cell C2\): 'x2' is not a number"),
        (f"instance,{LONG}a,A,1,M,1\nb,A,1,M,2", {}, "2 instances: 'a', 'b'"),
    ],
)
def test_faults(load, text, options, message):
    with pytest.raises(DmvoError, match=message):
        load(text, **options)


def test_only_noise_is_rounded(load):
    times = ["0.30000000000000004", "0.09999999999999964", "0.3333333333333333", "1.00000000000001"]
    instance = load(LONG + "".join(f"A,{n},M,{time}\n" for n, time in enumerate(times)))
    assert [str(step.options["M"]) for step in instance.operations] == ["0.3", "0.1", *times[2:]]
