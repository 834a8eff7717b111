"""Headings that no list has are matched by their words, and checked against the content."""

import pytest
from planners_example import EXAMPLE, ORDERS, ROUTING, START, edited, read_quietly, save
from support import cli

import dmvo
from dmvo import DmvoError
from dmvo.io.planner.columns import COLUMNS
from dmvo.io.sheets.rows import Row
from dmvo.io.sheets.table import Table

DATE = "2027-01-08"


@pytest.mark.parametrize(
    ("kind", "heading", "value", "role"),
    [
        ("orders", "manufacturing_order_ref", "MO-1", "order"),
        ("orders", "finished_item_code", "Pin", "product"),
        ("orders", "Qty to manufacture", 5, "quantity"),
        ("orders", "product_qty", 5, "quantity"),
        ("orders", "Sollmenge", 5, "quantity"),
        ("orders", "生产数量", 5, "quantity"),
        ("orders", "expected_delivery_date", DATE, "due"),
        ("orders", "date_deadline", DATE, "due"),
        ("orders", "Date of completion", DATE, "due"),
        ("orders", "planned_start_date", DATE, "release"),
        ("orders", "计划完工日期", DATE, "due"),
        ("orders", "Delivery address", "North gate", None),
        ("orders", "Planned delivery", "by truck", None),
        ("orders", "Order date", DATE, None),
        ("orders", "actual_end_date", DATE, None),
        ("orders", "produced_qty", 5, None),
        ("orders", "Net weight", 5, None),
        ("routing", "assigned_machine_id", "Saw", "machine"),
        ("routing", "Standard setup hours", 1, "setup"),
        ("routing", "std_run_min_per_piece", 1, "per_piece"),
        ("routing", "time_in_mins", 1, "duration"),
        ("routing", "Cycle time per batch (min)", 1, "duration"),
        ("routing", "routing_seq_no", 1, "step"),
        ("routing", "Queue time", 1, None),
        ("routing", "Machine cost", 1, None),
        ("changeovers", "from_part_family", "Red", "from"),
        ("machines", "oee_efficiency_pct", 85, "efficiency"),
    ],
)
def test_the_role_of_a_heading(kind, heading, value, role):
    assert Table(Row(1, [heading]), [Row(2, [value])], COLUMNS[kind]).roles().get(0) == role


@pytest.fixture
def export(tmp_path):
    """With headings that say nothing, and a sheet whose name says nothing."""
    routing = edited(ROUTING, E1="VGW02", E2=240, E3=210, E4=60, E5=120, E6=360, E7=420, E8=180)
    orders = edited(ORDERS, A1="AUFNR", B1="MATNR", C1="GAMNG", E1="GLTRP", G1="WERKS", G2=1)
    sheets = {"Orders": None, "AFKO 2027-01-07": orders, "Routing": routing}
    return save(tmp_path / "export", EXAMPLE | sheets)


@pytest.mark.slow
def test_a_mapping_is_corrected_once_and_reads_later_exports(tmp_path, export):
    mapping = tmp_path / "mapping.yaml"
    shown = cli("columns", export, "--start", START, "--output", mapping, "--dates", "dmy")
    assert (shown.returncode, "--column duration=VGW02" in shown.stderr) == (2, True)
    lines = [" ".join(line.split()) for line in shown.stdout.splitlines()]
    assert "AFKO 2027-01-07: of no known kind" in lines
    assert "Setup (min) setup in min; such as '30', '45', '10'" in lines

    text = mapping.read_text(encoding="utf-8").replace("kind: auto", "kind: orders")
    roles = {"AUFNR": "order", "MATNR": "product", "GAMNG": "quantity", "GLTRP": "due"}
    for heading, role in {**roles, "WERKS": "ignore", "VGW02": "per_piece (s)"}.items():
        text = text.replace(f"{heading}: auto", f"{heading}: {role}")
    assert "dates: dmy" in text
    mapping.write_text(text, encoding="utf-8-sig")
    (export / "AFKO 2027-01-07.csv").rename(export / "AFKO 2027-01-08.csv")
    shop = read_quietly(export, mapping=mapping, start=START)
    assert (shop.jobs[0].operations[0].options["Lathe 1"], shop.jobs[0].due) == (
        350 * 60,
        32 * 3600,
    )
    assert "exists already" in cli("columns", export, "--output", mapping).stderr
    assert cli("columns", export, "--mapping", mapping).stdout.endswith("7 operations.\n")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("sheets:\n  Orders:\n    columns:\n      Due: dew", "'Orders': 'Due'.*mean 'due'"),
        ("sheets:\n  Orders:\n    kind: ordres", "mean 'orders'"),
        ("sheet:\n  Orders: {}", "mean 'sheets'"),
        ("sheets:\n  Orders: [a]", "'Orders': expected lines"),
        ("sheets:\n  a: b\n c: d", "line 3: not valid YAML"),
        ("options: {dates: ydm}", "Unknown dates 'ydm'"),
    ],
)
def test_a_mistake_in_a_mapping(write, export, text, message):
    with pytest.raises(DmvoError, match=message):
        dmvo.read(export, mapping=write("mapping.yaml", text))


def test_a_heading_that_the_export_has_lost_is_said(tmp_path, write):
    mapping = write("mapping.yaml", "sheets: {Orders: {columns: {Wanted: due}}}")
    with pytest.warns(UserWarning, match="mapping file names 'Wanted', which is not there"):
        dmvo.read(save(tmp_path / "shop", EXAMPLE), mapping=mapping, start=START)


def test_a_mapping_of_one_table_fits_any_file_name(write):
    columns = "{Lot: job, No: operation, Place: machine, Effort: duration}"
    mapping = write("m.yaml", f"sheets: {{old: {{kind: routing, columns: {columns}}}}}")
    shop = read_quietly(write("new.txt", "Lot;No;Place;Effort\nA;1;7;3"), mapping=mapping)
    assert shop == dmvo.Instance({"A": [{7: 3}]})


def test_a_hint_names_the_column_whose_content_fits(write):
    with pytest.raises(DmvoError, match="--column duration=Norm"):
        dmvo.read(write("a.csv", "job,op,machine,Kind,Norm\nA,1,Saw,rough,3"))


def test_a_column_is_known_by_what_other_sheets_name(tmp_path):
    sheets = {"Orders": edited(ORDERS, A1="AUFNR", B1="MATNR")}
    with pytest.warns(UserWarning, match="is read as the column"):
        shop = dmvo.read(save(tmp_path / "a", EXAMPLE | sheets), start=START)
    assert shop == dmvo.read(save(tmp_path / "b", EXAMPLE), start=START)


@pytest.mark.parametrize(("form", "minutes"), [("mm:ss", 1.5), ("hh:mm", 90)])
def test_a_heading_may_show_the_form_of_its_times(write, form, minutes):
    shop = read_quietly(write("a.csv", f"job,op,machine,Time ({form})\nA,1,Saw,1:30"))
    assert shop.operations[0].options == {"Saw": minutes}


def test_a_guessed_step_that_only_counts_the_rows_is_none(write):
    with pytest.warns(UserWarning, match="no account of the column 'Pos'"):
        shop = dmvo.read(write("a.csv", "Pos,job,op,machine,time\n1,A,Cut,M,3\n2,A,Cut,N,4"))
    assert shop.operations[0].options == {"M": 3, "N": 4}
