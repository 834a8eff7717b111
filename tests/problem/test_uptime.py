import random
from itertools import count

import pytest
from shops import is_up

from dmvo import Machine


@pytest.mark.parametrize("seed", range(10))
def test_an_unbroken_stretch_is_the_first_that_trying_every_moment_finds(seed):
    rng = random.Random(seed)
    machine = Machine("M", down=[(at, at + rng.randint(1, 3)) for at in rng.sample(range(90), 16)])
    for time in range(95):
        for work in range(1, 15):
            fits = (t for t in count(time) if all(is_up(machine, t + k) for k in range(work)))
            assert machine.first_start(time, work) == next(fits)
