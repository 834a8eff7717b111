import json
from decimal import Decimal

import pytest

from dmvo import DmvoError, Instance, read
from dmvo.io import limits

SMALL = Instance([[{1: 3, 2: Decimal("4.5")}], [{2: 1}]])


@pytest.mark.parametrize(
    "text",
    [
        "2 2\n1 2 1 3 2 4.5\n1 1 2 1",
        "2 2 1.5\n1 2 1 3 2\n4,5 1 1 2 1\n",
        "2,2,1.5\n1,2,1,3,2,4.5\n1,1,2,1\n",
        "2;2\n1;2;1;3;2;4,5\n1;1;2;1;;\n",
        "# jobs, machines\n2 2 # header\n1 2 1 3.0 2 45e-1\n1 1 2 1\n+++++\n",
    ],
)
def test_dialects(write, text):
    assert read(write("a.txt", text)) == SMALL


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "the file is empty"),
        ("hello", "neither an instance"),
        ("1 2 3 4\n", "line 1: expected a header"),
        ("0 2\n", "line 1: the number of jobs must be 1 or more"),
        ("2 2\n1 1 1 3\n", "line 2: the file ends after 1 of 2 jobs"),
        ("2 3\n2 1 1 3\n1 1 2 2\n", "line 2: job 1 ends inside its operation 2"),
        ("1 3\n1 1 1 x\n", "line 2: 'x' is not a number"),
        ("1 3\n1 2 0 3 3 3\n", "line 2: machines 0 and 3 in a shop of 3"),
        ("1 4\n1 2 1 3 1 4\n", "line 2: two durations for machine 1"),
        ("1 3\n1 1 1 1,500\n", "line 2: 1,500 may be 1500 .* --decimal"),
        ("999999999999 3\n", "line 1: 999,999,999,999 jobs exceed the limit"),
        ("1 999999999\n1 1 1 1", "machines exceed the limit"),
        ("1 3\n999999999 1 1 1", "line 2: .* operations exceed the limit"),
        ("1 3\n1 1 1 1e9999", "more than 28 digits"),
        ("1 3\n\x01\x02", "line 2: not text"),
    ],
)
def test_faults(write, text, message):
    with pytest.raises(DmvoError, match=message):
        read(write("a.fjs", text))


def test_numbers_that_fit_two_formats_need_the_option(write):
    path = write("a.txt", "1 2\n1 1 2 5\n")
    with pytest.raises(DmvoError, match="--format fjs or --format jobshop"):
        read(path)
    assert [step.options for step in read(path, format="fjs").operations] == [{2: 5}]
    assert [step.options for step in read(path, format="jobshop").operations] == [{1: 1}, {2: 5}]


def test_an_or_library_file_with_its_preamble(write):
    text = (
        " instance tiny\n +++++++\n A 2x2 instance (Table 1)\n 2 2\n 0 7 1 3\n 1 4 0 6\n +++++++\n"
    )
    assert read(write("a.txt", text)) == Instance([[{0: 7}, {1: 3}], [{1: 4}, {0: 6}]])


@pytest.mark.slow
def test_a_hundred_thousand_operations(write):
    text = "1000 2 1\n" + ("100" + " 1 1 5" * 100 + "\n") * 1000
    assert len(read(write("a.fjs", text)).operations) == 100_000


def test_too_large_a_file_is_refused_unread(tmp_path):
    with (tmp_path / "a.fjs").open("wb") as file:
        file.truncate(limits.LIMITS["bytes"] + 1)
    with pytest.raises(DmvoError, match="bytes exceed the limit"):
        read(tmp_path / "a.fjs")


def fjsplib(*precedences):
    operations = [{"operation": n, "machine": n % 2, "duration": n + 0.1} for n in range(3)]
    arcs = [{"before": before, "after": after, "job": 0} for before, after in precedences]
    return json.dumps({"operations": operations, "precedences": arcs})


def test_json_chains_become_jobs(write):
    assert read(write("a.json", fjsplib((2, 0)))) == Instance([[{1: 1.1}], [{0: 2.1}, {0: 0.1}]])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (fjsplib((0, 1), (1, 0)), "cycle"),
        (fjsplib((0, 7)), "operation 7 is not among"),
        ('{"operations": [{"operation": 0}]}', r"operations\[0\]: 'machine' is missing"),
        ('{"a": 1,\n}', "line 2: not valid JSON"),
        ('{"a": 1, "a": 2}', "two values"),
        pytest.param("[" * 100_000, "nested too deeply", id="deep"),
    ],
)
def test_json_faults(write, text, message):
    with pytest.raises(DmvoError, match=message):
        read(write("a.json", text))
