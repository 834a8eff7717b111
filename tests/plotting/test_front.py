from dataclasses import replace

import pytest
from matplotlib.figure import Figure
from plotting.plans import PLAN, SHOP, front_of

from dmvo import DmvoError
from dmvo.plotting.files import front_file
from dmvo.plotting.front import plot_front
from dmvo.problem.front import Tradeoff

NAMES = "makespan", "workload", "max_workload", "flow_time"
VALUES = [(10, 90, 9, 7), (12, 60, 8, 7), (20, 50, 5, 7)]


def front(count, values=VALUES):
    points = [Tradeoff(dict(zip(NAMES[:count], row, strict=False)), PLAN) for row in values]
    return replace(front_of(SHOP, NAMES[:count], 1), points=tuple(points))


@pytest.mark.parametrize("count", [2, 3])
def test_points_are_dots_and_the_balanced_one_is_ringed(count):
    ax = Figure().add_subplot()
    assert plot_front(front(count), ax) is ax
    dots, ring = ax.collections
    assert dots.get_offsets().tolist() == [[10, 90], [12, 60], [20, 50]]
    assert ring.get_offsets().tolist() == [[12, 60]]
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("Makespan", "Total workload")
    assert [text.get_text() for text in ax.texts] == ["1", "2", "3"]
    if count == 3:
        assert dots.get_array().tolist() == [9, 8, 5]
        assert dots.colorbar.ax.get_ylabel() == "Largest workload"


def test_four_objectives_are_parallel_axes():
    ax = plot_front(front(4), Figure().add_subplot())
    *lines, chosen = ax.lines
    assert len(lines) == 3
    assert chosen.get_ydata().tolist() == [0.2, 0.25, 0.75, 0]
    assert chosen.get_label() == "Balanced choice (point 2 of 3)"


@pytest.mark.parametrize(("count", "kind"), [(2, "pdf"), (3, ".png"), (4, "svg")])
@pytest.mark.filterwarnings("error")
@pytest.mark.slow
def test_a_single_point_makes_a_file(count, kind):
    content = front_file(front(count, VALUES[:1]), kind, "$\\bad$")
    assert kind.lstrip(".").encode() in content[:200].lower()


def test_anything_else_is_refused():
    with pytest.raises(DmvoError, match="what solve_front returns"):
        plot_front(PLAN)
