import pytest
from support import INPUTS, ROOT, Project

import dmvo
from dmvo.experiment.records import read_record

# Written by the release that introduced format 1. Never regenerate it.
FORMAT_1 = ROOT / "tests" / "data" / "record-format-1.json"


def test_a_record_of_format_1_still_opens():
    record = read_record(FORMAT_1)
    assert (record.seed, record.makespan, record.trace[-1].makespan) == (1, 7, 7)
    assert dmvo.check(dmvo.read(INPUTS / "half_hours.fjs"), record.rows) == []
    assert dmvo.read_schedule(FORMAT_1) == dmvo.Schedule(record.rows)


@pytest.mark.slow
def test_a_record_keeps_operators_and_tools(tmp_path):
    file = ROOT / "tests" / "data" / "shops" / "crews.json"
    project = Project(tmp_path, instances=[str(file)], algorithms=["dispatch"], seeds=1)
    project.solve()
    (record,), (path,) = project.solved(), project.records()
    schedule = dmvo.read_schedule(tmp_path / path)
    assert schedule == dmvo.Schedule(record.rows)
    assert any(task.operator for task in schedule)
    assert any(task.tool for task in schedule)
    assert dmvo.check(dmvo.read(file), schedule) == []


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda data: data[:200], "cut off"),
        (lambda data: b"", "cut off"),
        (lambda data: b"[]", "not a record"),
        (lambda data: data.replace(b'"makespan": 7', b'"makespan": 6'), "checksum"),
        (lambda data: data.replace(b'"format": 1', b'"format": 3'), "newer release"),
    ],
)
def test_damage_is_found_and_the_file_named(write, damage, message):
    with pytest.raises(dmvo.DmvoError, match=f"seed-1.json: .*{message}"):
        read_record(write("seed-1.json", damage(FORMAT_1.read_bytes())))
