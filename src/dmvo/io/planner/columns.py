"""What a planner's sheets and their columns may be called, in English, German and Chinese."""

import re

from dmvo.io.dates import WEEKDAYS
from dmvo.io.routing.columns import (
    ACTUAL_MACHINES,
    CENTRES,
    CHOICES,
    DURATIONS,
    MACHINES,
    OPERATORS,
    REPORTS,
    ROUTING,
    TOOLS,
)
from dmvo.io.sheets.headings import COUNT, FLAG, LENGTH, MOMENT, NUMBER, Column, Columns, Content
from dmvo.io.sheets.rows import NO, YES, word_of
from dmvo.io.sheets.units import heading_of

SHEETS = {
    "orders": """order job workorder salesorder customerorder productionorder orderbook orderlist
        openorder demand auftrag aufträge auftraege fertigungsaufträge kundenaufträge bestellungen
        订单 工单 生产订单 作业""",
    "routing": """routing route operation process processplan workplan step arbeitsplan arbeitspläne
        arbeitsplaene arbeitsgänge vorgänge 工艺 工艺路线 工序 路线""",
    "shifts": """shift calendar shiftcalendar shiftplan shiftpattern workinghours workhours
        workingtime hours availability roster schicht schichten schichtplan schichtmodell kalender
        arbeitszeit arbeitszeiten 班次 排班 日历 工作时间 工作日历""",
    "downtime": """downtime down maintenance holiday outage breakdown service closure stoppage
        unavailability stillstand stillstände stillstaende stillstandszeiten ausfall ausfälle
        ausfallzeiten wartung wartungen feiertage störungen sperrzeiten 停机
        停机时间 停机计划 维护 检修 假期 节假日""",
    "absences": "absence leave vacation timeoff abwesenheit abwesenheiten urlaub 请假 缺勤 休假",
    "changeovers": """changeover setup setuptime changeovertime rüstzeit rüstzeiten ruestzeiten
        rüsten umrüsten umrüstung umrüstungen umrüstzeiten rüstmatrix 换型 换模 换产 切换
        换型时间 换模时间 切换时间 准备时间""",
    "transport": """transport transporttime transportation transfer transfertime travel traveltime
        move movetime transportzeit transportzeiten transporte wegezeiten
        运输 运输时间 搬运 转运""",
    "machines": """machine power energy resource workcenter workcentre workstation machinegroup
        equipment oven furnace maschinen leistung energie arbeitsplätze 机器 设备 机床 功率 能耗
        工作中心""",
    "subcontractors": "subcontractor subcontracting outsidework fremdfertigung 外协 委外",
    "operators": """operator worker employee staff people personnel crew team skill qualification
        headcount mitarbeiter personal werker bediener qualifikationen 人员 员工 工人 操作工
        班组""",
    "tools": "tool tooling fixture mould mold die jig werkzeuge vorrichtungen 工装 模具 夹具 刀具",
    "products": "product family families item article produkte artikel familien 产品 产品族",
    "assembly": """assembly assemblies bom billofmaterial component dependencies montage stückliste
        baugruppen 装配 组装 物料清单""",
    "progress": """progress actual wip workinprogress confirmation feedback fortschritt rückmeldung
        rückmeldungen rueckmeldungen istdaten 进度 生产进度 报工""",
    "notes": """note readme help about info instruction comment legend cover notizen hinweise
        anleitung hilfe 说明 备注""",
}
DAY_ROLES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
UP = (*YES, "available", "open", "working", "work", "up", "shift", "overtime", "可用", "上班")
DOWN = (*NO, "unavailable", "closed", "off", "down", "maintenance", "holiday", "停机", "休息")

_KINDS = {word: kind for kind, words in reversed(SHEETS.items()) for word in words.split()}
_FILLERS = re.compile(r"^\d+|(sheet|table|list|liste|matrix|data|daten|plan|表|清单|矩阵|\d+)$")
# "Machine downtime" is not about machines, nor "Operator shifts" about operators.
_OWNERS = ("subcontractors", "operators", "tools", "machines", "products")


def kind_by_name(name: str) -> str | None:
    """A sheet's kind by its name or a part of it: `Changeovers Lathe 1`, `planner-Orders`."""
    parts = [name, name.rpartition("-")[2], *re.split(r"[\W_]+", name)]
    kinds = [kind for kind in map(kind_by_whole_name, parts) if kind]
    return min(kinds, key=lambda k: _OWNERS.index(k) if k in _OWNERS else -1, default=None)


def kind_by_whole_name(name: str) -> str | None:
    whole, bare, *_ = heading_of(name)
    words = (
        w
        for word in (whole, bare, _FILLERS.sub("", bare))
        for w in (word, word[:-1] * word.endswith("s"))
    )
    return next(filter(None, map(_KINDS.get, words)), None)


_ORDER = """order job workorder salesorder productionorder customerorder wo so po auftrag auftrags
    fertigungsauftrag bestellung 订单 工单 作业"""
_PARTS = """component assembledfrom madefrom madeof needs requires child subassembly komponente
    komponenten bestehtaus 部件 组件 子件"""
_AFTER = """after predecessor dependson follows nach vorgänger vorgaenger 前序 紧前工序 前置工序
    前道工序 前置 紧前"""
_PARENT = "assembly parent goesinto partof usedin baugruppe 装配 总成 父件"
_FROM = "from start begin starts begins since von ab beginn anfang 开始 从 起 起始 上班"
_TO = "to end until till finish ends bis ende 结束 到 至 止 截止 下班"
_SETUP = """setup changeover preparation rüstzeit ruestzeit rustzeit rüsten rüst umrüstzeit tr 准备
    换型 换模 调机 调整 准备工时 准终 prep"""
_TIME = f"{DURATIONS} min mins minuten hrs std stunden sec seconds 分钟 小时"
_SKILL = "skill qualification requiredskill skillrequired qualifikation 技能"
_OTHER = "alternative alternate alt backup secondary ausweich 备选 替代"
_COUNT = "count quantity qty number units copies anzahl menge 数量"
_HEADCOUNT = "headcount people persons staff crewsize operatorscount personen 人数"

_PRODUCT = Column(
    """product part item article sku material model routing route produkt artikel teil teile
    erzeugnis 产品 零件 工件 物料 品名 型号"""
)
_FAMILY = Column(
    """family setupfamily productfamily changeoverfamily setupgroup familie rüstfamilie
    rüstgruppe produktfamilie 产品族 族 系列"""
)
_POWER = Column("power kw processingpower workingpower runningpower leistung 功率 加工功率", NUMBER)
_WHERE = {
    "machine": Column(f"{MACHINES} anlage ressource {CHOICES}", guesses="line wc workctr"),
    "centre": Column(CENTRES, stands_for="machine"),
}
_OF_AN_ORDER = {
    "quantity": Column(
        """quantity qty orderquantity orderqty pieces pcs units amount count batchsize lotsize menge
        stückzahl stueckzahl stück anzahl losgrösse losgroesse auftragsmenge 数量 批量 件数 订单数量
        quantityordered qtyordered 计划数 计划数量""",
        NUMBER,
        guesses="demand 数 量",
    ),
    "release": Column(
        """release released earlieststart earliest notbefore ready available availablefrom arrival
        freigabe frühesterstart fruehesterstart frühesterbeginn verfügbarab 释放 下达 投放 投产 到达
        最早开始 最早开工""",
        MOMENT,
    ),
    "due": Column(
        """due deadline dueby dueon delivery promised needby required ship termin liefertermin
        liefer
        fällig faellig fälligam fälligkeit fälligkeits endtermin frist 交期 交货期 交货 交付 截止
        到期""",
        MOMENT,
    ),
    "weight": Column(
        "weight importance gewicht gewichtung 权重 priority prio priorität prioritaet 优先级", None
    ),
    "family": _FAMILY,
    "size": Column("size loadsize ovenspace space platzbedarf 装炉量", None),
}
# These may be said of a machine, or of one row of the routing.
_OF_WORK = {
    "alternative": Column(
        " ".join(
            f"{other}{what}"
            for other in _OTHER.split()
            for what in ("", *MACHINES.split(), *CENTRES.split())
        ),
        stands_for="machine",
        several=True,
    ),
    "efficiency": Column(
        "efficiency leistungsgrad zeitgrad effizienz 效率", NUMBER, "oee speedfactor nutzungsgrad"
    ),
    "lead_time": Column("leadtime turnaround turnaroundtime lieferzeit 外协周期", LENGTH),
    "operator": Column(f"{OPERATORS} {_SKILL}"),
    "attended": Column(
        """attended attendance attendedtime operatorneeded needsoperator operatorrequired manned
        operatortime bedienung bedienzeit 需要操作工""",
        None,
    ),
    "power": _POWER,
}
_WEEKLY = {
    "days": Column(
        """days day weekday workday workingday dayofweek daysofweek tage tag wochentag wochentage
        arbeitstage 星期 工作日"""
    ),
    "date": Column("date datum 日期", MOMENT, stands_for="days"),
    "from": Column(f"{_FROM} shiftstart schichtbeginn", MOMENT),
    "to": Column(f"{_TO} shiftend schichtende", MOMENT),
    "hours": Column(
        """hours time workinghours zeit uhrzeit arbeitszeit 时间 时段 availablehours hoursavailable
        capacityhours workhours stunden 可用工时""",
        None,
    ),
    **{
        role: Column(" ".join([*(n for n in WEEKDAYS if WEEKDAYS[n] == day), f"周{chinese}"]), None)
        for day, (role, chinese) in enumerate(zip(DAY_ROLES, "一二三四五六日", strict=True))
    },
    "break": Column("break lunch pause 休息", None),
    "break_from": Column("breakfrom breakstart pausevon pausenbeginn 休息开始", MOMENT),
    "break_to": Column("breakto breakend pausebis pausenende 休息结束", MOMENT),
    "valid_from": Column("validfrom effectivefrom gültigab 生效 生效日期", MOMENT),
    "valid_to": Column("validto validuntil effectiveto gültigbis 失效 失效日期", MOMENT),
    "shift": Column("shift schicht 班次"),
}
_AWAY = {
    "from": Column(f"{_FROM} downfrom absentfrom", MOMENT),
    "to": Column(f"{_TO} downto downuntil absentto absentuntil", MOMENT),
    "day": Column("date day datum tag 日期 weekday wochentag", MOMENT),
    "duration": Column("duration dauer 时长 length hours minutes stunden", LENGTH),
    "count": Column(f"{_HEADCOUNT} count", None),
}
_HOLIDAY = Column(
    """isholiday holiday holidayflag ispublicholiday publicholiday isdayoff dayoff isclosed
    nonworkingday feiertag istfeiertag arbeitsfrei 节假日 是否节假日 是否休息""",
    None,
)
_WORKING = "isworking isworkday isworkingday isopen 是否工作日 是否上班"
_NUMBERED = " ".join(
    f"{word}{n}" for word in ("machine", "resource", "maschine", "设备") for n in range(1, 31)
)
_MACHINES = {
    "machine": Column(f"{MACHINES} anlage ressource subcontractor oven furnace"),
    "centre": Column(f"{CENTRES} group gruppe", stands_for="machine"),
    "name": Column("name", None, stands_for="machine"),
    "members": Column(f"members member membermachines mitglieder 成员 {_NUMBERED}", several=True),
    "count": Column(
        f"""{_COUNT} numberofmachines noofmachines machinecount parallelmachines parallel
        productioncapacity anzahlmaschinen maschinenanzahl anzahleinzelkapazitäten 台数 设备数量""",
        NUMBER,
    ),
    "capacity": Column(
        "loadcapacity batchcapacity ovencapacity capacity kapazität 容量 batchsize", None
    ),
    "unlimited": Column("unlimited outside external subcontracted fremd extern 外协 委外", FLAG),
    **_OF_WORK,
    "idle_power": Column(
        """idlepower idle standby standbypower idlekw leerlauf leerlaufleistung 空载功率 待机功率
        空闲功率""",
        None,
    ),
}
_DECLARED = {
    "orders": {
        "order": Column(_ORDER, guesses="mo lot batch"),
        "product": _PRODUCT,
        **_OF_AN_ORDER,
        "release": Column(f"{_OF_AN_ORDER['release'].headings} start", MOMENT, "开始 开工 beginn"),
        "due": Column(
            _OF_AN_ORDER["due"].headings,
            MOMENT,
            "end finish finished completion promise need req requested ende 结束 完工 完成 需求",
        ),
        "after": Column(f"{_AFTER} {_PARTS} parts", None),
        "parent": Column(_PARENT, None),
    },
    "routing": {
        "order": Column(_ORDER),
        "product": _PRODUCT,
        "operation": ROUTING.roles["operation"],
        "step": ROUTING.roles["step"],
        **_WHERE,
        "per_piece": Column(
            """timeperpiece piecetime unittime cycletime cycle stückzeit stueckzeit einzelzeit
            taktzeit zykluszeit te 节拍""",
            LENGTH,
        ),
        "duration": Column(f"{_TIME} fixedtime run machinetime operationtime laufzeit", LENGTH),
        "pieces": Column(
            " ".join(
                f"{what}per{time}"
                for what in ("pieces", "pcs", "parts", "units", "qty", "quantity", "output")
                for time in ("cycle", "shot", "stroke", "run", "time")
            )
            + " cavities cavitycount cavitiescount perquantity perqty"
            + " basequantity baseqty per basismenge kavitäten 模穴 模穴数 穴数 基本数量",
            NUMBER,
        ),
        "alternative_time": Column(
            " ".join(f"{other}{time}" for other in _OTHER.split() for time in DURATIONS.split()),
            LENGTH,
        ),
        "setup": Column(_SETUP, LENGTH),
        "wait": Column(
            """wait waiting waitafter lag delay coolingtime curingtime dryingtime wartezeit warten
            liegezeit abkühlzeit 等待 冷却时间 cooling curing drying cooldown abkühlen 冷却""",
            LENGTH,
        ),
        "unit": Column("timeunit unit zeiteinheit einheit 时间单位 单位", None),
        "pause": Column(
            """pause maypause canpause pausable pauseallowed allowpause interruptible interruptable
            resumable preemptive unterbrechbar pausierbar 可暂停 可中断 canbepaused splittable
            preemptable preemptible""",
            FLAG,
        ),
        "no_pause": Column(
            """nopause nonstop maynotpause cannotpause uninterruptible noninterruptible
            nointerruption continuous nichtunterbrechbar ohnepause 不可暂停 不可中断""",
            FLAG,
        ),
        "after": Column(f"{_AFTER} predecessoroperation predecessorop previousoperation"),
        "tool": Column(TOOLS),
        **_OF_WORK,
        **_OF_AN_ORDER,
    },
    "shifts": {
        **_WHERE,
        "operator": Column(OPERATORS),
        "count": Column(f"{_HEADCOUNT} count anzahl", NUMBER),
        **_WEEKLY,
        "available": Column(
            f"available isavailable {_WORKING} verfügbar 可用 是否可用",
            Content(lambda cell: word_of(cell) in (*UP, *DOWN), FLAG.trailers),
            "availability working open active status state type 状态",
        ),
        "holiday": _HOLIDAY,
    },
    "downtime": {
        **_WHERE,
        "operator": Column(OPERATORS),
        **_AWAY,
        "available": Column(_WORKING, None),
        "holiday": _HOLIDAY,
    },
    "absences": {"operator": Column(f"{OPERATORS} name"), **_AWAY},
    "changeovers": {
        **_WHERE,
        "from": Column(
            "from fromfamily fromproduct previous before von vonfamilie vorher 从 前 前产品"
        ),
        "to": Column(
            "to tofamily toproduct next after nach zu auf nachfamilie nachher 到 至 后 后产品"
        ),
        "duration": Column(f"{_TIME} h s {_SETUP}", LENGTH),
    },
    "transport": {
        "from": Column("from frommachine origin source von vonmaschine 从 起点"),
        "to": Column("to tomachine destination target nach zu nachmaschine 到 至 终点"),
        "duration": Column(f"{_TIME} h s transport travel transfer move 运输", LENGTH),
    },
    "machines": _MACHINES,
    "subcontractors": {
        **_MACHINES,
        "machine": Column(f"{_MACHINES['machine'].headings} supplier vendor lieferant 供应商"),
    },
    "operators": {
        "operator": Column(f"{OPERATORS} name 姓名"),
        "skills": Column(f"{_SKILL} canrun canoperate qualifiedfor {MACHINES} {CENTRES} maschinen"),
        "count": Column(f"{_HEADCOUNT} {_COUNT}", NUMBER),
        "efficiency": Column(f"{_OF_WORK['efficiency'].headings} speed", NUMBER),
        **_WEEKLY,
    },
    "tools": {"tool": Column(f"{TOOLS} name"), "count": Column(f"{_COUNT} available", NUMBER)},
    "progress": {
        "order": Column(_ORDER, guesses="mo lot batch"),
        "operation": ROUTING.roles["operation"],
        "step": ROUTING.roles["step"],
        **_WHERE,
        "machine": Column(
            f"{ACTUAL_MACHINES} {_WHERE['machine'].headings}", guesses=_WHERE["machine"].guesses
        ),
        "operator": Column(OPERATORS),
        "tool": Column(TOOLS),
        "day": Column("date day datum tag 日期", MOMENT),
        "status": Column("status state 状态"),
        "start": Column(f"{REPORTS['actual start']} start begin beginn 开始 开工", MOMENT),
        "end": Column(f"{REPORTS['actual end']} end finish ende 结束 完工", MOMENT),
        "done": Column(REPORTS["quantity done"] + " done completed", COUNT),
        "scrap": Column(REPORTS["scrap"], COUNT),
        "remaining": Column(
            """remainingquantity remainingqty quantityremaining qtyremaining remainingpieces
            piecesremaining piecesleft quantityleft qtyleft openquantity openqty qtyopen
            restmenge offenemenge 剩余数量 未完成数量""",
            COUNT,
        ),
    },
    "products": {"product": _PRODUCT, "family": _FAMILY},
    "assembly": {
        "parent": Column(f"{_PARENT} {_ORDER} product"),
        "after": Column(f"part {_PARTS} {_AFTER} partorder componentorder teil 零件"),
    },
}
# For each kind of sheet.
COLUMNS = {kind: Columns(roles) for kind, roles in _DECLARED.items()}
