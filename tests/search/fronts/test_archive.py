import numpy as np
import pytest

from dmvo.problem.front import undominated
from dmvo.search.core.archive import Archive, default_cap
from dmvo.search.core.finds import claim, new_finds
from dmvo.search.core.rng import new_rng
from dmvo.search.dmvo_ts.front import corner
from dmvo.search.fronts.mo_dmvo import ranks_and_crowding


def near_a_plane(seed, objectives):
    """Many are undominated, and some repeat."""
    rng = np.random.default_rng(seed)
    points = rng.integers(0, 30, (200, objectives)).astype(float)
    points[:, -1] = 100 - points[:, :-1].sum(axis=1) + rng.integers(0, 4, 200)
    return points


def archive_of(points, cap):
    archive = Archive(points.shape[1], cap)
    for place, point in enumerate(points):
        archive.add(point, place)
        archive.trim()
    return archive


@pytest.mark.parametrize("objectives", [2, 3, 4])
def test_the_archive_keeps_the_undominated_and_under_a_cap_the_extremes(objectives):
    points = near_a_plane(1, objectives)
    whole, capped = archive_of(points, 1000), archive_of(points, 6)
    assert sorted(whole.solutions) == sorted(undominated(list(map(tuple, points))))
    assert (len(capped.values), capped.overflowed, whole.overflowed) == (6, True, False)
    assert (capped.values == points[capped.solutions]).all()
    assert (capped.values.min(axis=0) == points.min(axis=0)).all()


def test_the_cap_drops_crowded_points_first():
    firsts = np.array([0, 1, 2, 49, 50, 51, 99, 100.0])
    archive = archive_of(np.column_stack((firsts, 100 - firsts)), 3)
    assert sorted(archive.values[:, 0].round(-1)) == [0, 50, 100]


def test_the_default_cap_falls_with_the_size_of_the_shop():
    assert [default_cap(size) for size in (50, 1000, 5000, 10**5)] == [1000, 250, 50, 20]


@pytest.mark.parametrize("slots", [5, 200])
def test_finds_hold_what_is_new_and_when_full_their_extremes(slots):
    points = near_a_plane(2, 3)
    finds = new_finds(np.arange(3), points[:20], slots, operations=1)
    finds = finds._replace(status=finds.status.view(np.recarray))
    for place in range(20, len(points)):
        claim(finds, points[place], place)
    used = finds.values[20:, 0] < np.inf
    new = [place for place in undominated(list(map(tuple, points))) if place >= 20]
    assert (finds.values[20:][used] == points[finds.found_at[used]]).all()
    assert (finds.values.min(axis=0) == points.min(axis=0)).all()
    assert sorted(finds.found_at[used]) == sorted(new) if slots == 200 else used.sum() <= slots


@pytest.mark.parametrize("place", range(10))
def test_a_corner_is_new_and_no_laxer_one_is(place):
    archive, lowered = archive_of(near_a_plane(3, 3), 1000), place % 3
    caps = corner(archive.values, place, lowered, new_rng(place))
    assert caps[lowered] == archive.values[place, lowered] - 1
    assert not (archive.values <= caps).all(axis=1).any()
    for laxer in (caps + np.eye(3))[np.isfinite(caps)]:
        assert (archive.values <= laxer).all(axis=1).any()


def test_inflation_goes_by_rank_and_then_by_room():
    end, crowded, roomy, _, beaten = ranks_and_crowding(
        np.array([[0, 9], [1, 8], [2, 7], [9, 0], [3, 8.0]])
    )
    assert 1 == end < roomy < crowded < beaten == 2
