import pytest
from support import random_encoding, random_instance, slow_decode

from dmvo import DmvoError, Instance, Job, Machine, check, decode, solve


def assert_active(schedule):
    """No task could start earlier without moving another."""
    for task in schedule:
        ready = max(
            (t.end for t in schedule if t.job == task.job and t.operation < task.operation),
            default=0,
        )
        others = [
            t for t in schedule if t.machine == task.machine and t != task and t.end > t.start
        ]
        for start in range(ready, task.start):
            assert any(t.start < start + task.end - task.start and start < t.end for t in others)


@pytest.mark.parametrize("seed", range(60))
def test_it_agrees_with_the_slow_reference(seed):
    instance = random_instance(seed, zeros=seed % 2)
    encoding = random_encoding(instance, seed)
    schedule = decode(instance, *encoding)
    assert [task.row() for task in schedule] == slow_decode(instance, *encoding)
    assert check(instance, schedule) == []
    assert_active(schedule)


@pytest.mark.parametrize("algorithm", ["dmvo", "dmvo1", "dmvo2", "dmvo3", "mvo"])
def test_the_papers_algorithms_return_active_schedules(algorithm):
    for seed in range(5):
        assert_active(solve(random_instance(seed), algorithm, seed=seed, iterations=3).schedule)


def test_a_later_entry_fills_an_earlier_gap():
    instance = Instance([[{1: 4}, {2: 2}], [{2: 4}]])
    assert decode(instance, [1, 2, 2], [1, 1, 2])[2].row() == (2, 1, 2, 0, 4)


@pytest.mark.parametrize(
    ("machines", "sequence", "message"),
    [
        ([1], [1, 1], "1 entries for 2"),
        ([1, 1], [1, 1], "cannot run on 1"),
        ([1, 2], [1], "1 times, not 2"),
    ],
)
def test_a_bad_encoding_is_refused(machines, sequence, message):
    with pytest.raises(DmvoError, match=message):
        decode(Instance([[{1: 4}, {2: 2}]]), machines, sequence)


def test_an_oven_that_is_too_small_is_refused():
    ovens = [Machine("Small", capacity=2), Machine("Large", capacity=4)]
    shop = Instance([Job("Frame", [{"Small": 5, "Large": 6}], size=3)], ovens)
    with pytest.raises(DmvoError, match="on 'Small': its size of 3 exceeds the capacity of 2"):
        decode(shop, ["Small"], ["Frame"])
