"""Shops whose numbers have more digits than CP-SAT's verdicts can be trusted with."""

import operator
from decimal import Decimal
from itertools import combinations, permutations, product

import pytest
from shops import SHOPS, random_crewed_shop

from dmvo import Instance, Job, Machine, read, solve, solve_front
from dmvo.problem.arrays.packing import Packing
from dmvo.problem.measures import measure
from dmvo.problem.objectives import parse_objective
from dmvo.problem.timing import earliest_schedule
from dmvo.search.exact.model import ShopModel, grid
from dmvo.search.exact.proof import REFUTING
from dmvo.search.exact.solving import SAFE, run_solver

pytestmark = pytest.mark.filterwarnings("ignore:.*No operation needs some setups")
EXACT = {"time_limit": 600, "workers": 1}
MEASURED = "makespan", "flow_time", "workload", "max_workload", "setup_time"
FAULTS = SHOPS.parent / "faults"


class Third(Decimal):
    """A unit whose multiples are rounded to nine decimals each."""

    def __rmul__(self, count):
        return round(Decimal(2 * count) / 3, 9)


def exact_values(instance):
    """The measures for every order and every choice of modes."""
    places, before = range(len(instance.steps)), instance.predecessors
    orders = [
        order
        for order in permutations(places)
        if all(order.index(other) < order.index(one) for one in places for other in before[one])
    ]
    ways = product(product(*(list(instance.modes(one)) for one in places)), orders)
    return [measure(instance, one) for one in {earliest_schedule(instance, *way) for way in ways}]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("algorithm", "seconds"), [("cpsat", 600), ("pyjobshop", 600), ("dmvo-ts", 2)]
)
def test_thirds_get_no_false_proof(algorithm, seconds):
    result = solve(read(FAULTS / "thirds.json"), algorithm, time_limit=seconds, workers=1)
    assert result.lower_bound <= 33 <= result.value
    assert result.value == 33 or algorithm == "pyjobshop"


@pytest.mark.slow
@pytest.mark.parametrize("names", [*combinations(MEASURED, 2), MEASURED[:3]])
def test_a_rounded_front_is_the_true_one_but_not_called_complete(names):
    instance = read(FAULTS / "false_front.json")
    points = {tuple(one[name] for name in names) for one in exact_values(instance)}
    beaten = {p for p in points for q in points if p != q and all(map(operator.le, q, p))}
    front = solve_front(instance, names, "cpsat", **EXACT)
    assert [tuple(point.objectives.values()) for point in front] == sorted(points - beaten)
    assert not front.complete or len(front) == 1


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(12))
def test_rounding_keeps_bounds_true_and_finds_the_optimum(seed, monkeypatch):
    """Every other shop is rounded so coarsely that some durations vanish."""
    is_coarse = seed % 2
    monkeypatch.setattr(grid, "MAX_TIME", 40 if is_coarse else grid.MAX_TIME)
    instance = random_crewed_shop(seed, 3, 2, unit=Third("0.666666667"))
    values = exact_values(instance)
    for name in values[0]:
        result = solve(instance, "cpsat", objective=name, **EXACT)
        least = min(one[name] for one in values)
        assert result.lower_bound <= least, name
        assert is_coarse or result.value < least + Decimal("1e-4"), name


def test_a_model_stays_within_the_range():
    jobs = [Job(n, [{"A": 14 / 3 + n}], due=1, weight=1 / (n + 3)) for n in range(3)]
    packing = Packing(Instance(jobs), parse_objective("tardiness"))
    model = ShopModel(packing, grid.Grid(packing, 0), lambda: False)
    proto = model.minimising(0, []).proto
    assert max(max(variable.domain) for variable in proto.variables) <= grid.MAX_TIME
    assert sum(proto.objective.coeffs) * model.grid.horizon <= grid.MAX_SUM
    assert not model.is_exact


def test_nothing_is_proved_about_what_lies_beyond_a_cut_horizon():
    machines = [Machine("Quick", down=[(0, 10**15)]), Machine("Slow")]
    instance = Instance([[{"Quick": 1, "Slow": 5}], [{"Quick": 1, "Slow": 4}]], machines)
    result = solve(instance, "cpsat", objective="max_workload", **EXACT)
    assert result.lower_bound <= 2 <= result.value


def test_a_large_bound_is_not_rounded_up():
    jobs = [Job(n, [{"A": 10**8 + 7 * n, "B": 10**8 + 1}], due=3, weight=3) for n in range(3)]
    for weight in range(1, 12):
        packing = Packing(Instance(jobs), parse_objective({"tardiness": 35, "makespan": weight}))
        model = ShopModel(packing, grid.Grid(packing, 0), lambda: False)
        verdict = run_solver(model.minimising(0, []), lambda: False, num_workers=1)
        assert verdict.bound == verdict.best(model.levels[0].expression)


def test_no_experimental_parameter_is_set():
    assert not [name for name in SAFE | REFUTING if "dynamic_precedence" in name]
