"""Whatever the bytes, a parser gives a valid result or a one-line DmvoError."""

import csv
import io

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import INPUTS

from dmvo import DmvoError, Instance
from dmvo.io.instances import parse
from dmvo.io.options import ReadOptions
from dmvo.io.schedules import parse_schedule
from dmvo.io.sheets.printable import format_workbook
from dmvo.io.text.fjs import format_fjs

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

SEEDS = [
    path.read_bytes() for path in sorted(INPUTS.rglob("*.*")) if path.stat().st_size < 9000
] + [
    b'{"operations": [{"operation": 0, "machine": 0, "duration": 2}], "precedences": []}',
    b'{"schedule": [{"job": 1, "operation": 1, "machine": 1, "start": 0, "end": 2}]}',
    b"job,operation,machine,start,end\n1,1,1,0,2\n",
    format_workbook("a", [["job", "operation", "M"], ["A", 1, 2]]),
]
PIECES = st.binary(max_size=3) | st.sampled_from(
    [piece.encode() for piece in [*'",;\n\t-.0 9[{}²٣', "1e999", "9" * 50, "null", "nan", "job"]]
)


@st.composite
def mutants(draw):
    data = draw(st.sampled_from(SEEDS))
    for _ in range(draw(st.integers(1, 4))):
        at = draw(st.integers(0, len(data)))
        data = data[:at] + draw(PIECES) + data[at + draw(st.integers(0, 5)) :]
    return data


@pytest.mark.slow
@pytest.mark.parametrize("parser", [parse, parse_schedule])
@pytest.mark.parametrize("suffix", [".fjs", ".csv", ".txt"])
@given(data=mutants() | st.binary(max_size=60))
def test_no_other_error_escapes(parser, suffix, data):
    try:
        outcome = repr(parser(data, suffix, ReadOptions()))
    except DmvoError as error:
        outcome = str(error)
    assert len(outcome.splitlines()) == 1


DURATIONS = st.integers(0, 10**15) | st.decimals(0, 999, places=2)
OPERATIONS = st.dictionaries(st.integers(1, 4), DURATIONS, min_size=1)
JOBS = st.lists(st.lists(OPERATIONS, min_size=1, max_size=3), min_size=1, max_size=3)


@pytest.mark.slow
@given(JOBS, st.sampled_from(",;\t"), st.sampled_from(".,"))
def test_what_is_written_is_read(jobs, separator, mark):
    instance = Instance(jobs, machines=range(1, 5))
    assert parse(format_fjs(instance).encode(), ".fjs", ReadOptions()) == instance
    text = io.StringIO()
    rows = [
        [job.name, step.name, machine, str(duration).replace(".", mark)]
        for job in instance.jobs
        for step in job.operations
        for machine, duration in step.options.items()
    ]
    csv.writer(text, delimiter=separator).writerows([["job", "op", "machine", "time"], *rows])
    assert parse(text.getvalue().encode(), ".csv", ReadOptions()).jobs == instance.jobs
