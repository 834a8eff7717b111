"""A small workbook to start from, which explains itself."""

from datetime import date, datetime, time, timedelta
from typing import Any

from dmvo.io.sheets.printable import PrintableBook

_NOTES = """\
To plan|Replace the rows with your own, and run:
|dmvo solve THIS_FILE --objective tardiness --output plan.xlsx
Start|The plan begins now, unless you add: --start "2027-01-07 06:00"
Sheets|Only Routing is required. Delete any sheet or optional column that you do not need.
Units|Each time's heading names its unit: (s), (min) or (h).
Orders|One row for each order. Release is its earliest start. Weight is what lateness costs.
|A date without a time means the start of that day when released, and its end when due.
|Parts names the orders that must be finished before this one begins, with commas between.
Routing|One row for each machine that can do an operation. They run in the order of their numbers.
|An operation lasts Setup + Quantity × Time per piece. Use a column Duration for a time per order.
|Wait passes after the operation, such as cooling, and holds no machine.
|An operation stops at the end of a shift and goes on in the next, unless May pause is no.
|Machine may name a work centre. Tool is what the operation holds, one of those on the sheet Tools.
Machines|Work centre groups machines. Count makes several like ones. Efficiency divides their times.
|An oven takes orders of the same Family and Duration together, up to its Load capacity in Size.
|Attended is yes, no, setup or a time: how much of an operation needs the operator.
|With a Lead time, it is a subcontractor without a limit. Power is for --objective energy.
Shifts|Weekdays repeat every week, and a date adds one day. A night shift belongs to its first day.
|A blank machine means all. A machine's own weekly rows replace those. No shifts means always.
|Headcount is a crew without names, for that machine or for all. It needs no sheet Operators.
Downtime|Services, breakdowns and holidays. A blank machine means all. Dates alone mean whole days.
Operators|Who can run which machines, and in which Shift. Count makes several like people.
Absences|When an operator is away. A column Count says how many of a crew are.
Changeovers|Extra time when a machine changes from one family to another. No machine means all.
Transport|The time from one machine to the next, in this direction only.
Progress|What has really been done. With only a start, it is under way. Leave it empty at first.
Your exports|To see how other headings are understood, and to correct that: dmvo columns YOUR_FILE
To replan|Update this file, Progress too, and run:
|dmvo solve THIS_FILE --initial plan.xlsx --now "2027-01-08 09:30"
|Add the same --objective. Rows of plan.xlsx with yes under fixed stay where they are."""
_ROUTING = """\
Product|Operation|Machine|Setup (min)|Time per piece (min)|Duration (min)|Wait (min)|May pause|\
Tool|Family
Shaft   | 10 | Lathe 1 | 30 | 5  |     |     |    | Chuck |
Shaft   | 10 | Lathe 2 | 45 | 4  |     |     |    | Chuck |
Shaft   | 20 | Oven    | 15 |    | 180 | 120 | no |       | Harden
Shaft   | 30 | Mill    | 20 | 2  |     |     |    | Vice  |
Housing | 10 | Mill    | 40 | 12 |     |     |    | Vice  |
Housing | 20 | Turning | 20 | 6  |     |     |    |       |
Gearbox | 10 | Bench   | 15 | 18 |     |     |    |       |
Pin     | 10 | Turning | 20 | 2  |     |     |    | Chuck |
Pin     | 20 | Oven    | 15 |    | 180 |     | no |       | Harden
Pin     | 30 | Plater  |    |    |     |     |    |       |"""
_MACHINES = """\
Machine|Work centre|Count|Efficiency (%)|Load capacity|Attended|Lead time (working days)|\
Power (kW)|Idle power (kW)
Lathe 1 | Turning |   |    |   |       |   | 7  | 1
Lathe 2 | Turning |   |    |   |       |   | 11 | 1.5
Mill    |         |   | 80 |   |       |   | 15 | 2
Oven    |         |   |    | 3 | setup |   | 40 | 6
Bench   |         | 2 |    |   |       |   |    |
Plater  |         |   |    |   |       | 2 |    |"""
_OPERATORS = """\
Operator | Machines            | Shift | Count | Efficiency (%)
Turner   | Turning, Oven       | Early | 2     |
Setter   | Turning, Mill, Oven | Early |       |
Trainee  | Lathe 1, Mill       | Late  |       | 80"""


def template(today: date) -> bytes:
    """Its dates lie in the week after `today`, so that it makes sense whenever it is solved."""
    monday = today + timedelta(days=7 - today.weekday())
    day = [monday + timedelta(days=later) for later in range(5)]
    sheets: dict[str, list[list[Any]]] = {
        "Notes": [["Topic", "Explanation"], *(line.split("|") for line in _NOTES.splitlines())],
        "Orders": [
            ["Order", "Product", "Quantity", "Release", "Due", "Weight", "Parts", "Size"],
            ["A-1001", "Shaft", 60, None, day[1], 1, None, 1],
            ["A-1002", "Housing", 30, None, datetime.combine(day[1], time(12)), 2, None, None],
            ["A-1003", "Gearbox", 30, None, day[3], 3, "A-1001, A-1002", None],
            ["A-1004", "Shaft", 120, day[1], day[4], 1, None, 2],
            ["A-1005", "Pin", 80, None, day[4], 1, None, 1],
        ],
        "Routing": _rows(_ROUTING),
        "Machines": _rows(_MACHINES),
        "Shifts": [
            ["Shift", "Machine", "Days", "From", "To", "Headcount"],
            ["Early", None, "Mon-Fri", time(6), time(14), None],
            ["Late", None, "Mon-Fri", time(14), time(22), None],
            [None, "Oven", "Mon-Sun", "00:00", "24:00", None],
            [None, "Bench", "Mon-Fri", time(6), time(14), 2],
            [None, "Bench", "Mon-Fri", time(14), time(22), 1],
            ["Early", None, monday + timedelta(days=5), time(6), time(12), None],
        ],
        "Downtime": [
            ["Machine", "From", "To", "Reason"],
            ["Lathe 2", *(datetime.combine(day[1], time(hour)) for hour in (8, 11)), "Service"],
            [None, day[2], day[2], "Holiday"],
        ],
        "Operators": _rows(_OPERATORS),
        "Absences": [["Operator", "From", "To", "Reason"], ["Setter", day[3], day[4], "Training"]],
        "Tools": [["Tool", "Count"], ["Vice", 1], ["Chuck", 2]],
        "Changeovers": [
            ["Machine", "From", "To", "Time (min)"],
            ["Mill", "Shaft", "Housing", 25],
            ["Mill", "Housing", "Shaft", 15],
        ],
        "Transport": [["From", "To", "Time (min)"], ["Oven", "Mill", 10]],
        "Progress": _rows("Order|Operation|Machine|Actual start|Actual end|Quantity done|Scrap"),
    }
    book = PrintableBook()
    for name, rows in sheets.items():
        book.add(name, rows)
    return book.to_bytes()


def _rows(text: str) -> list[list[Any]]:
    cells = ([cell.strip() for cell in line.split("|")] for line in text.splitlines())
    return [[float(c) if c[:1].isdigit() else c or None for c in row] for row in cells]
