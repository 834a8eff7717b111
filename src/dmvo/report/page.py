"""The report as one page that needs no other file and no network."""

import base64
from functools import partial

from jinja2 import Environment, PackageLoader
from markupsafe import Markup

from dmvo.experiment.colours import look
from dmvo.experiment.instances import POWER_RULE, load
from dmvo.experiment.plan import Goal, Plan, PlannedInstance
from dmvo.experiment.planning import STAND_IN_NOTICE
from dmvo.io.atomic import write_atomically
from dmvo.io.exact_json import loads
from dmvo.plotting.pages import gantt_svg
from dmvo.problem.objectives import Objective
from dmvo.report import bounds, contents, paper
from dmvo.report.curves import panels
from dmvo.report.front_study import FrontStudy, study_of
from dmvo.report.labels import counted
from dmvo.report.publishing import versions, write_manifest
from dmvo.report.sketches import Sketch, sketch
from dmvo.report.study import shown
from dmvo.report.tables.model import Table
from dmvo.tracking.links import charts_link

_TEMPLATES = Environment(
    loader=PackageLoader("dmvo.report"), autoescape=True, trim_blocks=True, lstrip_blocks=True
)


def write_page(plan: Plan) -> None:
    study = study_of(plan)
    stored = loads((plan.folder / "tables.json").read_text("utf-8"))
    tables = {name: Table(**fields) for name, fields in stored.items()}
    # Each table's file has it, and the page says it once.
    scale_note = study.scale_note if isinstance(study, FrontStudy) else ""
    for table in tables.values():
        table.note = table.note.replace(scale_note, "")
    figures = {item.name: item for item in contents.figures(plan)}

    def picture(name: str) -> str:
        png = (plan.report_folder / "figures" / f"{name}.png").read_bytes()
        return "data:image/png;base64," + base64.b64encode(png).decode()

    def sketches(instance: PlannedInstance) -> list[Sketch]:
        return [sketch(p, study.known(instance)) for p in panels(study, instance, plan.algorithms)]

    def gantt(item: contents.Item) -> tuple[Markup, str]:
        instance, algorithms = contents.subject(plan, item)
        schedule, title = study.best_schedule(instance, algorithms)
        return gantt_svg(schedule, None, load(instance)), title

    page = _TEMPLATES.get_template("report.html").render(
        plan=plan,
        study=study,
        shown=shown,
        counted=counted,
        notice=STAND_IN_NOTICE if plan.stand_in else None,
        aim=_aim(plan.goal),
        about_paper=paper.shares_its_aim(plan),
        power_rule=POWER_RULE if study.made_up_power else None,
        credits=bounds.credits(plan),
        tables=tables,
        scale_note=scale_note,
        figures=figures,
        picture=picture,
        gantt=gantt,
        sketches=sketches,
        charts_link=partial(charts_link, plan),
        look=partial(look, plan),
        Item=contents.Item,
        on_demand=contents.is_large(plan),
        versions=versions(),
    )
    write_atomically(plan.report_folder / "report.html", page)
    write_manifest(study)


def _aim(goal: Goal) -> str:
    first, *later = (Objective((level,)).label for level in goal.objective.levels)
    if goal.is_front:
        some = ", ".join([first, *later[:-1]])
        return f"Each run looks for the trade-offs between {some} and {later[-1]}."
    ties = f" Ties are broken by {', then '.join(later)}; tables and curves show the first."
    return f"The objective is {first}." + ties * bool(later)
