"""The columns of a routing sheet, and of a schedule."""

import re

from dmvo.io.options import ReadOptions
from dmvo.io.sheets.headings import COUNT, LENGTH, MOMENT, PLURAL, Column, Columns
from dmvo.io.sheets.rows import Cell, Row
from dmvo.io.sheets.table import Source, Table
from dmvo.io.sheets.units import heading_of

MACHINES = """machine resource workstation station equipment maschine 机器 设备 机床 机台 工位"""
CENTRES = """workcenter workcentre arbeitsplatz machinegroup resourcegroup machinetype
    workstationtype maschinengruppe 工作中心 设备组"""
CHOICES = """machinelist machineoptions eligiblemachines availablemachines candidatemachines
    usablemachines 可选机器 可选设备"""
DURATIONS = """duration time processingtime processtime proctime cycletime runtime minutes hours
    dauer zeit bearbeitungszeit 加工时间 时间 工时 标准工时 dur processing ptime"""
STEPS = """sequence seq step operationnumber operationno opno 工序号 顺序 operationorder oporder
    steporder sortorder 工序序号 工序顺序"""

ROUTING = Columns(
    {
        "job": Column(
            "job order workorder part product auftrag 工件 作业 订单 零件", by_values=True
        ),
        "operation": Column(
            "operation op task process arbeitsgang vorgang 工序 avo", by_values=True
        ),
        "step": Column(STEPS, guesses="position pos reihenfolge folge", by_values=True),
        "machine": Column(
            f"{MACHINES} workcenter workcentre arbeitsplatz {CHOICES} alternativemachines",
            guesses=CENTRES,
            by_values=True,
        ),
        "duration": Column(DURATIONS, LENGTH, by_values=True),
    }
)
OPERATORS = """operator worker employee person crew team mitarbeiter werker bediener 操作工 操作员
    人员 员工 工人 班组"""
TOOLS = "tool fixture mould mold die jig tooling werkzeug vorrichtung 工装 模具 夹具 刀具"
# What really happened, on a plan or on the sheet Progress.
REPORTS = {
    "actual start": """actualstart actualbegin startactual actstart realstart started startedat
        startedon iststart istbeginn istanfang startist beginnist gestartet begonnen 实际开始
        实际开工 realbegin""",
    "actual end": """actualend actualfinish actualcompletion endactual finishactual actend actfinish
        realend finished finishedat finishedon ended endedat completedat completedon istende
        endeist beendet 实际结束 实际完工 实际完成""",
    "quantity done": """quantitydone qtydone piecesdone donequantity doneqty goodquantity goodqty
        quantitygood qtygood goodpieces goodparts good quantitycompleted qtycompleted qtycomplete
        completedquantity completedqty quantityproduced qtyproduced producedquantity producedqty
        produced actualquantity actualqty confirmedquantity confirmedqty confirmedyield yield
        gutmenge istmenge gutstück fertigmenge 完成数量 完工数量 合格数量 合格数 良品数
        piecesmade partsmade quantitymade qtymade piecesproduced piecescompleted""",
    "scrap": """scrap scrapped scrapquantity scrapqty quantityscrapped qtyscrapped qtyscrap
        scrappedquantity scrappedqty reject rejected rejectedquantity rejectedqty rejectqty
        qtyrejected ausschuss ausschussmenge 报废 报废数量 废品 废品数 不良数""",
}
ACTUAL_MACHINES = """actualmachine actualresource actualworkcenter actualworkcentre machineused
    istmaschine istarbeitsplatz 实际设备"""
SCHEDULE = Columns(
    {
        **ROUTING.roles,
        "start": Column("start starttime begin 开始 开始时间", MOMENT, by_values=True),
        "end": Column("end endtime finish finishtime 结束 结束时间", MOMENT, by_values=True),
        "operator": Column(OPERATORS, None),
        "tool": Column(TOOLS, None),
        "work": Column("work", LENGTH),
        "actual machine": Column(ACTUAL_MACHINES, None),
        **{
            role: Column(words, MOMENT if role.startswith("actual") else COUNT)
            for role, words in REPORTS.items()
        },
    }
)
FIXED = "fixed fix locked lock frozen pinned firm fixiert fest gesperrt 固定 锁定"
TOTALS = ("total", "totals", "subtotal", "grandtotal", "sum", "summe", "合计", "总计", "小计")

_NOT_ELIGIBLE = {"", *"-–—－/x×∞", "--", "n/a", "na", "nan", "null", "inf"}
_STEP = re.compile(r"(o|op|oper|operation|task|step|process|arbeitsgang|vorgang|工序)\d+")


def role_of(cell: object, plurals: bool = True) -> str | None:
    match = ROUTING.match(cell)
    return match.role if match and (plurals or match.rank < PLURAL) else None


def heading(cell: object) -> str:
    """Without its case, spaces and punctuation."""
    return heading_of(cell).whole


def names_a_step(cell: object) -> bool:
    """Such as O1 or Operation 2."""
    return _STEP.fullmatch(heading_of(cell).bare) is not None


def is_empty(cell: Cell) -> bool:
    """Whether a cell is blank or has a mark such as x or n/a: the machine is not eligible."""
    return str(cell).lower() in _NOT_ELIGIBLE


def made_table(header: Row, rows: list[Row], mark: str | None) -> Table:
    """A table that we have put together from the user's cells, so --column does not apply."""
    return Table(header, rows, ROUTING, Source(usual_mark=mark, kind=""), ReadOptions())
