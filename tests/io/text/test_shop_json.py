import copy
import json
import random
from datetime import datetime
from decimal import Decimal

import pytest
from shops import SHOPS, random_shop, small_shop
from support import ROOT

from dmvo import DmvoError, Instance, Job, Machine, Operation, read
from dmvo.io import limits as file_limits
from dmvo.io.text.shop_json import parse_shop
from dmvo.problem import errors
from dmvo.problem.arrays.packing import Packing
from dmvo.problem.clock import Clock
from dmvo.problem.objectives import parse_objective

SMALL = json.loads((SHOPS / "small.json").read_text())
pytestmark = pytest.mark.filterwarnings("ignore:.*No operation needs some setups")


def changed(path, value):
    document = entry = copy.deepcopy(SMALL)
    *parents, last = (int(key) if key.isdigit() else key for key in path.split("."))
    for key in parents:
        entry = entry[key]
    entry[last] = value
    return document


@pytest.mark.parametrize("unit", [1, Decimal("0.1"), Decimal("1.00000000000000000001e-3")])
def test_a_shop_is_read_back_as_it_was_written(write, unit):
    for seed in range(20):
        shop = random_shop(seed, operations=9, unit=unit)
        again = read(write("shop.json", shop.to_json()))
        assert (again, again.digest) == (shop, shop.digest)


def test_numbers_as_names_odd_text_and_the_clock_come_back(write):
    jobs = [Job(1, [Operation('"é\\', {2: 1}, power={2: 3})], due=-5), Job("=1", [{2: 1}], after=1)]
    clock = Clock(datetime(2027, 1, 7, 6), "h", until=Decimal("99.5"))
    machines = [Machine(2, setups={(1, "=1"): 1}), "idle"]
    shop = Instance(jobs, machines, transport={(2, "idle"): 1}, clock=clock)
    assert read(write("shop.json", shop.to_json())) == shop


def test_names_and_the_list_of_machines_are_optional():
    shop = parse_shop({"jobs": [{"operations": [{"options": {"M": 1}}], "due": None}]})
    assert shop == Instance([[{"M": 1}]])


def test_a_whole_number_with_a_decimal_point_is_that_name():
    assert parse_shop(changed("jobs.0.operations.0.name", Decimal("10.0"))) == small_shop()


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        ("transports", [], "Unknown key 'transports'. Did you mean 'transport'?"),
        ("jobs.1.dew", 3, "jobs[1]: Unknown key 'dew'. Did you mean 'due'?"),
        ("machines.0.setups.1.form", "x", "machines[0].setups[1]: Unknown key 'form'. Did you"),
        (
            "jobs.0.operations.1.options",
            {"Ofen": 5},
            "jobs[0].operations[1]: options: Unknown machine 'Ofen'. Did you mean 'Oven'?",
        ),
        ("transport.1.to", "oven", "transport[1]: Unknown machine 'oven'. Did you mean 'Oven'?"),
        (
            "jobs.3.after.1",
            "Busch",
            "job Gearbox: after: Unknown job 'Busch'. Did you mean 'Bush'?",
        ),
        (
            "jobs.2.operations.2.after.0",
            "lft",
            "job Frame, operation braze: after: Unknown operation 'lft'. Did you mean 'left'?",
        ),
        ("jobs.0.after", ["Gearbox"], "the jobs form a cycle: Shaft after Gearbox after Shaft"),
        (
            "jobs.2.operations.0.after",
            ["braze"],
            "job Frame: the operations form a cycle: left after braze after left",
        ),
        ("jobs.1.release", -2, "jobs[1]: job Bush: negative release -2"),
        ("jobs.1.due", -2, "job Bush: negative due -2"),
        ("jobs.0.operations.1.wait", -3, "jobs[0].operations[1]: negative wait -3"),
        ("jobs.0.operations.0.options.Mill", -9, "negative duration -9 on machine Mill"),
        ("jobs.0.operations.0.options.Mill", "x", "duration 'x' is not a number on machine Mill"),
        ("jobs.0.operations.0.options", {}, "jobs[0].operations[0]: no machine can run"),
        ("machines.0.setups.2.time", -1, "machines[0].setups[2]: negative time -1"),
        ("machines.2.down.1", [28, 24], "machines[2].down[1]: the window [28, 24] ends before it"),
        ("machines.2.down", [0, 3], "machines[2].down[0]: a window is [from, to], not '0'"),
        ("transport.1.from", "Lathe", "transport[1]: an earlier entry gives the time 2, and this"),
        ("jobs.1.name", "Shaft", "two jobs are named 'Shaft'"),
        ("jobs.1.name", True, "jobs[1]: name: a name must be text or a whole number"),
        ("jobs.1.operations", None, "jobs[1]: 'operations' is missing"),
        ("clock", {"start": "today", "unit": "h"}, "clock: 'today' is no date"),
        ("clock", {"start": "2027-01-07", "unit": "mins"}, "Did you mean 'min'?"),
    ],
)
def test_bad_input_gets_its_place_and_cause(write, path, value, message):
    with pytest.raises(DmvoError) as caught:
        read(write("shop.json", json.dumps(changed(path, value))))
    assert "shop.json" in str(caught.value)
    assert message in str(caught.value)


def test_a_misspelt_family_gets_a_warning(write):
    with pytest.warns(UserWarning, match="Unknown family 'stel'. Did you mean 'steel'"):
        read(write("shop.json", json.dumps(changed("machines.0.setups.0.to", "stel"))))


def test_a_family_spelt_in_two_ways_gets_a_warning(write):
    with pytest.warns(UserWarning, match="names the family 'Steel '. Did you mean 'steel'"):
        read(write("shop.json", json.dumps(changed("jobs.0.family", "Steel "))))


@pytest.mark.parametrize(
    "what", ["machines", "operations", "windows of downtime", "setup entries", "transport entries"]
)
def test_limits_are_refused_before_anything_is_read(monkeypatch, what):
    monkeypatch.setitem(errors.LIMITS if what in errors.LIMITS else file_limits.LIMITS, what, 1)
    with pytest.raises(DmvoError, match=f"^\\d {what} exceed the limit of 1$"):
        parse_shop(changed("machines.0.power", "unreadable"))


def paths(entry, path=()):
    if isinstance(entry, dict | list):
        for key, inner in entry.items() if isinstance(entry, dict) else enumerate(entry):
            yield ".".join(map(str, [*path, key]))
            yield from paths(inner, [*path, key])


@pytest.mark.slow
def test_any_value_in_any_place_gives_a_shop_or_a_message(write):
    values = [None, True, "", "x", "\n", -1, 0, 0.5, 1e27, 1e-27, 1e400, 10**40, [], {}, [[]]]
    values += [[None], [1, 2], [[1, 2]], [{}], {"a": 1}, {"Lathe": []}, "Lathe", ["Shaft"]]
    rng, outcomes = random.Random(0), []
    for path in paths(SMALL):
        for value in rng.sample(values, 6):
            try:
                shop = read(write("shop.json", json.dumps(changed(path, value))))
            except DmvoError as error:
                outcomes.append("\n" not in str(error) and "refused")
            else:
                outcomes.append(Packing(shop, parse_objective("flow_time")) and "read")
    assert set(outcomes) == {"read", "refused"}


CREWS = ROOT / "tests" / "data" / "shops" / "crews.json"


def test_operators_tools_ovens_and_outside_work(write):
    shop = read(CREWS)
    turn, harden = shop.jobs[0].operations
    assert (shop.operators, shop.tools) == (("Early", "Late"), ("Chuck",))
    assert shop.operator("Early").down == ((9, 11),)
    assert (turn.by_operator, turn.tools) == ({"Lathe": {"Early": 6, "Late": 8}}, ("Chuck",))
    assert (harden.attended, shop.jobs[0].size, shop.machine("Oven").capacity) == (1, 2, 3)
    assert shop.machine("Plater").unlimited
    assert read(write("again.json", shop.to_json())) == shop


def test_options_that_add_to_a_shop_keep_its_operators(write):
    text = CREWS.read_text().replace('"due"', '"wait"')
    shop = read(write("a.json", text), due_factor=2, start="2027-01-07", unit="h")
    assert (shop.operator("Late").down, shop.tools, shop.jobs[0].wait) == (
        ((0, 4),),
        ("Chuck",),
        20,
    )


@pytest.mark.parametrize("listed", ['"operators": [1, 2], "tools": [7], ', ""])
def test_operators_and_tools_may_be_numbers(write, listed):
    steps = '[{"options": {"M": {"1": 3, "2": 4}}, "tools": 7}, {"options": {"N": 1}}]'
    machines = '"machines": ["M", {"name": "N", "operators": [2]}]'
    shop = read(write("a.json", f'{{{listed}{machines}, "jobs": [{{"operations": {steps}}}]}}'))
    assert sorted(map(str, shop.operators + shop.tools)) == ["1", "2", "7"]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('["Early"]}', '["Erly"]}', r"machines\[1\]: operators: Unknown operator 'Erly'.*'Early'"),
        ('"Late": 8', '"Lat": 8', r"operations\[0\]: options: machine Lathe: Unknown operator"),
        ('"Late": 8', '"Late": -8', r"options: machine Lathe: negative duration"),
        ('2, "tools": ["Chuck"]', '2, "tools": ["Vice"]', r"jobs\[1\].*tools: Unknown tool 'Vice'"),
        ('"size": 2', '"size": 4', "job Shaft, operation 20: its size of 4 exceeds"),
        ('"name": "Lathe",', '"name": "Lathe", "unlimited": true,', r"machines\[0\].*no setups"),
        ("[[9, 11]]", "[[9]]", r"operators\[0\].down\[0\]: a window is"),
        ('"attended": 2', '"by_operator": {}', "Unknown key 'by_operator'"),
        ('"tools": ["Chuck"],\n', '"tools": [{}],\n', r"tools\[0\]: a name must be"),
    ],
)
def test_a_mistake_in_a_crew_gets_its_place(write, old, new, message):
    with pytest.raises(DmvoError, match=message):
        read(write("a.json", CREWS.read_text().replace(old, new)))
