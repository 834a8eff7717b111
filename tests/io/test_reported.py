"""A stand-in for each kind of file that public repositories have."""

import csv
import shlex
import warnings

import pytest
from support import INPUTS, cli

from dmvo import DmvoError, read, solve

FOLDER = INPUTS / "reported"
with (FOLDER / "expected.tsv").open() as file:
    EXPECTED = [row[:4] for row in csv.reader(file, delimiter="\t")][1:]
# Where a file gets a message instead, the option that it names gives the makespan.
REMEDIES = {
    "matrix.csv": ("--format flow", 32),
    "heading.csv": ("--column job=Routing_ID", 17),
    "several.txt": ("--instance toy2", 15),
}


def keywords(flags):
    words = shlex.split(flags)
    return {flag[2:]: value for flag, value in zip(words[::2], words[1::2], strict=True)}


@pytest.mark.parametrize(("name", "flags", "makespan", "word"), EXPECTED)
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_each_has_its_optimum(name, flags, makespan, word):
    if name in REMEDIES:
        flags, makespan = REMEDIES[name]
        with warnings.catch_warnings(action="error"), pytest.raises((DmvoError, Warning)) as said:
            read(FOLDER / name)
        assert word in str(said.value)
        assert flags.removesuffix("toy2") in str(said.value)
    assert solve(read(FOLDER / name, **keywords(flags)), iterations=2000).makespan == int(makespan)


@pytest.mark.slow
def test_the_other_base_is_one_line():
    judged = cli("check", FOLDER / "base.instance.txt", FOLDER / "base.csv")
    assert (judged.returncode, judged.stdout) == (
        1,
        "Infeasible as written: the schedule counts machines from 1 where the instance counts "
        "from 0. Renumbered, it is feasible.\n",
    )


@pytest.mark.slow
def test_the_flags_reach_the_reader(write):
    plan = write(
        "a.csv", "job,op,machine,start,end\n7,0,R1,0,11\n7,1,R2,11,17\n8,0,R2,0,9\n8,1,R1,11,15"
    )
    judged = cli(
        "check", FOLDER / "heading.csv", plan, "--column", "job=Routing_ID", "--due-factor", "1"
    )
    lines = [line.split() for line in judged.stdout.splitlines()]
    assert lines[:2] == [["Feasible:", "makespan", "17"], ["tardiness", "4"]]
