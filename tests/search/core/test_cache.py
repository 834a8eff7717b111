import subprocess
import sys

import pytest
from support import environment

# One small kernel stands for all, so that compiling takes a moment.
DRAW = """
from dmvo.search.core.cache import warming_up
from dmvo.search.core.rng import draw, new_rng
with warming_up("test"):
    print(draw(new_rng(1), 1000, 3))
"""


def drawn(cache, **variables):
    variables = environment(NUMBA_CACHE_DIR=str(cache), **variables)
    done = subprocess.run(
        [sys.executable, "-c", DRAW], env=variables, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return done.stdout, "Compiling" in done.stderr


@pytest.mark.slow
def test_it_compiles_again_for_a_damaged_file_or_another_processor(tmp_path):
    numbers, compiled = drawn(tmp_path)
    assert compiled
    assert drawn(tmp_path) == (numbers, False)
    for suffix, kept_bytes in ("nbi", 0), ("nbc", 40):
        (file,) = tmp_path.rglob(f"*.{suffix}")
        file.write_bytes(file.read_bytes()[:kept_bytes])
        assert drawn(tmp_path) == (numbers, True)
    assert drawn(tmp_path) == (numbers, False)
    assert drawn(tmp_path, NUMBA_CPU_NAME="generic") == (numbers, True)
