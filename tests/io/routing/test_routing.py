import zipfile
from decimal import Decimal

import pandas as pd
import pytest
from support import INPUTS
from workbooks import workbook

from dmvo import DmvoError, Instance, from_dataframe, read

LONG = "job,operation,machine,duration\n"
SMALL = Instance({"A": [{"Saw": 3, "Mill": 4.5}, {"Mill": 2}]})


@pytest.mark.parametrize(
    "text",
    [
        "Job ID\tOp\tMachine Name\tDuration (min)\nA\t1\tSaw\t3\nA\t1\tMill\t4,5\nA\t2\tMill\t2",
        "sep=;\nJOB;STEP;MACHINE;TIME\n;;;\nA;2;Saw;3\n".replace(
            "A;2;Saw;3", "A;1;Saw;3\n;;Mill;4,5\n;2;Mill;2"
        ),
        f'{LONG} A ,1,Saw,3.0\n{LONG}A,1,"Mill","4,5"\nA,2,Mill\u00a0,2\nA,2,Mill,2\n',
        "job|operation|Saw|Mill\nA|1|3|4.5\nA|2|n/a|2\n",
        "job,Saw,Mill\nA,3,4.5\nA,,2\n",
        "job,op,Saw,Mill\nA,2.0,,2\nA,1.0,3,4.5\n",
        "job,op,Saw,Mill\nA,２,,２\nA,１,３,４．５\n",
        ",job,operation,Saw,Mill\n0,A,1,3,4.5\n1,A,2,,2\n",
    ],
)
@pytest.mark.filterwarnings("ignore:.*count once")
def test_layouts(write, text):
    assert read(write("a.csv", text)) == SMALL


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"{LONG}A,1,Saw,3,5\n", r"row 2 \(cell E2\): '5' stands in a column without a heading"),
        (f"{LONG}A,1,Saw,3 min\n", r"cell D2\): '3 min' is not a number"),
        (f"{LONG}A,1,Saw,\n", "cell D2.*the duration is missing"),
        (f"{LONG}A,1,Saw,-1\n", "cell D2.*negative"),
        (f"{LONG},1,Saw,1\n", "cell A2.*the job is missing"),
        (f'{LONG}A,1,"Saw,1\nA,2,Mill,2\n', "row 2: a quotation mark is not closed"),
        (LONG, "no rows follow the header"),
        ("job,operation,machine\nA,1,2\n", "no column 'duration'"),
        ("job,operation,machine,time,hours\nA,1,Saw,1,2\n", "both 'time' and 'hours'"),
        ("job,operation,Saw,Saw\nA,1,1,2\n", "cell D1.*two columns name one machine"),
        ("a,b\n1,2\n", "no column 'job', only 'a', 'b'; .* --column job=a"),
        ("job,Saw\nA,1\nTotal,1\n", "cell A3.*a row of totals"),
        ("job,op,Saw\nA,Turn,1\n,Total,1\nB,Turn,1\n", "cell B3.*a row of totals"),
        ("job,Saw,Mill\nA,4,6\nA,,3\n,4,9\n", "row 4: seems to hold totals"),
        (f"{LONG}A,10,Saw,1\nA,last,Saw,1\n", "unclear whether '10' or 'last' comes first"),
        (f"{LONG}A,1.2,Saw,1\nA,1.11,Saw,1\n", "unclear whether '1.11' or '1.2' comes first"),
        (f"{LONG}A,Turn,L,4\nA,Mill,M,3\nA,Turn,L,4\n", "row 4: 'Turn' comes again after 'Mill'"),
        (f"{LONG}A,1,#REF!,1\n", "cell C2.*the machine is the spreadsheet error #REF!"),
        (f"{LONG}Träger,1,Säge,1\n".encode() + b"\xff", "line 3: not valid utf-8"),
    ],
)
def test_faults(write, text, message):
    with pytest.raises(DmvoError, match=message):
        read(write("a.csv", text))


@pytest.mark.parametrize(
    ("text", "option", "value", "expected"),
    [
        ("job;op;Saw\nA;1;1.250\n", "decimal", ",", [{"Saw": 1250}]),
        ("job;op;Saw\nA;1;1.250\n", "decimal", ".", [{"Saw": Decimal("1.25")}]),
        ("job,op,Saw,Mill\nA,1,0,2\n", "zero", "ineligible", [{"Mill": 2}]),
        ("job,op,Saw,Mill\nA,1,0,2\n", "zero", "instant", [{"Saw": 0, "Mill": 2}]),
        (f"{LONG}A,x,M,1\nA,y,M,2\nA,x,N,3\n", "order", "rows", [{"M": 1, "N": 3}, {"M": 2}]),
    ],
)
def test_an_ambiguity_names_the_option_that_settles_it(write, text, option, value, expected):
    with pytest.raises(DmvoError, match=f"--{option}"):
        read(write("a.csv", text))
    assert [
        step.options for step in read(write("a.csv", text), **{option: value}).operations
    ] == expected


def test_other_numbers_show_what_a_mark_means(write):
    instance = read(write("a.csv", "job;op;A;B;C\nJ;1;1.250;2,5;1 000,25\n"))
    assert list(instance.operations[0].options.values()) == [
        1250,
        Decimal("2.5"),
        Decimal("1000.25"),
    ]


def test_operations_go_by_the_number_in_their_name(write):
    with pytest.warns(UserWarning, match="--order rows"):
        instance = read(write("a.csv", "job,op,M\nA,OP10 Mill,2\nA,OP9 Turn,1\n"))
    assert [step.name for step in instance.operations] == ["OP9 Turn", "OP10 Mill"]


def test_an_operation_that_comes_again_is_a_step_of_its_own(write):
    text = "job,step,op,machine,time\nA,2,Mill,M,4\nA,1,Turn,L,3\nA,3,Turn,K,5\n,,,L,6\n"
    steps = [(step.name, step.options) for step in read(write("a.csv", text)).operations]
    assert steps == [("Turn", {"L": 3}), ("Mill", {"M": 4}), ("Turn (3)", {"K": 5, "L": 6})]
    with pytest.raises(DmvoError, match="rows 2 and 3: one operation twice"):
        read(write("b.csv", "job,op,M,N\nA,Turn,1,\nA,Turn,,2\n"))


@pytest.mark.parametrize(
    "extra",
    [
        "#",
        "No.",
        "Total time",
        "Unnamed: 0",
        "Part",
        "Note",
        "Qty (pcs)",
        "Losgröße",
    ],
)
def test_bookkeeping_columns_are_no_machines(write, extra):
    text = f'{extra},job,op,Machine H,Machine (2)\n"wash, dry,\npack",A,1,30,40\n'
    with pytest.warns(UserWarning, match="no account"):
        assert read(write("a.csv", text), format="wide").machines == ("Machine H", "Machine (2)")


@pytest.mark.parametrize(
    ("text", "warning", "expected"),
    [
        ("job,op,Place,Effort\nA,1,47,3\n", "--format wide", [{"Place": 47, "Effort": 3}]),
        (f"{LONG}A,1,Saw,3\nA,1,Saw,3\n", "count once, from row 3", [{"Saw": 3}]),
        (f"A,0,Saw,3\n{LONG}A,1,Saw,3\n", "row 1 stands above the header", [{"Saw": 3}]),
        (f"{LONG}A,1,1,3\nA,2,1.0,4\n", "one machine", [{1: 3}, {1: 4}]),
        (f"{LONG}A,1,M 1,3\nA,2,M  1,4\n", "one machine", [{"M 1": 3}, {"M 1": 4}]),
    ],
)
def test_a_doubtful_reading_is_said(write, text, warning, expected):
    with pytest.warns(UserWarning, match=warning):
        assert [step.options for step in read(write("a.csv", text)).operations] == expected


@pytest.mark.parametrize(
    "header",
    [
        "Auftrag;Arbeitsgang;Arbeitsplatz;Bearbeitungszeit",
        "job;op;Station;Cycle time",
        "订单;工序;机台;标准工时",
    ],
)
def test_numbered_machines_are_no_durations(write, header):
    assert read(write("a.csv", f"{header}\nA;1;4711;3\n")) == Instance({"A": [{4711: 3}]})


def test_what_is_decided_for_the_user_is_said(write):
    path = write("a.csv", f"{LONG}A,1,Saw,1\nA,2,SAW,1\n")
    with pytest.warns(UserWarning, match="a.csv: 'Saw' and 'SAW' are read as one machine"):
        assert read(path).machines == ("Saw",)
    assert read(path, names="exact").machines == ("Saw", "SAW")
    with pytest.warns(UserWarning, match="no account of the column 'Quantity'"):
        assert read(write("b.csv", "job,op,Saw,Quantity\nA,1,3,50\n")).machines == ("Saw",)
    with pytest.warns(UserWarning, match="read as gb18030.*--encoding"):
        read(INPUTS / "wide_gbk.csv")
    assert read(
        write("c.csv", "job,op,Пила\nA,1,3".encode("cp1251")), encoding="cp1251"
    ).machines == ("Пила",)


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Токарный", "cp1251"),
        ("선반 가공 기계", "cp949"),
        ("车床", "gbk"),
        ("Größe", "cp1252"),
        ("车床加工", "gbk"),
        ("齿轮毛坯", "gbk"),
    ],
)
def test_common_code_pages_are_recognised(write, name, encoding):
    with pytest.warns(UserWarning, match="--encoding"):
        assert read(write("a.csv", f"job,op,{name}\nA,1,3".encode(encoding))).machines == (name,)


ROWS = [["Plan"], [], ["Job", "Operation", "Saw", "Mill"], ["A", 1, 3, 4.5], [None, 2, None, "2"]]


def test_the_sheet_with_the_table_is_found(write):
    assert read(write("a.xlsx", workbook(Cover=[["Hello"]], Routing=ROWS))) == SMALL
    two = write("b.xlsx", workbook(Old=ROWS[:4], New=ROWS))
    with pytest.raises(DmvoError, match="'Old', 'New' all hold tables; use --sheet"):
        read(two)
    assert read(two, sheet="New") == SMALL


def test_a_formula_without_its_result_is_not_an_empty_cell(write):
    with pytest.raises(DmvoError, match=r"cell C4\): a formula without a result"):
        read(write("a.xlsx", workbook(Routing=[*ROWS[:3], ["A", 1, "=VLOOKUP(A4,Times,2)", 4]])))


@pytest.mark.slow
def test_a_workbook_that_unpacks_to_something_huge_is_refused(tmp_path):
    with (
        zipfile.ZipFile(tmp_path / "a.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("xl/sharedStrings.xml", "w") as member,
    ):
        for _ in range(301):
            member.write(bytes(10**6))
    with pytest.raises(DmvoError, match="bytes when unpacked exceed the limit"):
        read(tmp_path / "a.xlsx")


def test_data_frames():
    long = pd.read_csv(INPUTS / "long.csv", dtype={"job": str})
    assert from_dataframe(long) == read(INPUTS / "long.csv")
    wide = pd.DataFrame({"job": "A", "operation": [1, 2], "Saw": [3, None], "Mill": [4.5, 2]})
    assert from_dataframe(wide) == from_dataframe(wide.set_index(["job", "operation"])) == SMALL
