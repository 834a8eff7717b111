import re
import shutil

import pytest
import yaml
from support import ROOT

from dmvo.experiment.config import validated
from dmvo.experiment.instances import plan_instances
from dmvo.experiment.plan import Budget, Goal
from dmvo.experiment.planning import plan_algorithms

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(language):
    pattern = f"^```{language}\n(.*?)^```"
    return [b for page in PAGES for b in re.findall(pattern, page.read_text("utf-8"), re.M | re.S)]


@pytest.fixture(autouse=True)
def _beside_the_examples(tmp_path, monkeypatch):
    for folder in "examples", "benchmarks/shops":
        shutil.copytree(ROOT / folder, tmp_path / folder)
    for code in blocks("python"):
        if named := re.match(r"# (\w+\.py)\n", code):
            (tmp_path / named[1]).write_text(code, "utf-8")
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("code", blocks("python"), ids=range(len(blocks("python"))))
def test_python_examples_run(code):
    names = {}
    exec(code, names)
    assert "dmvo" in names


CONFIGS = blocks("yaml") + [path.read_text() for path in sorted(ROOT.glob("workflow/configs/*"))]


@pytest.mark.parametrize("text", CONFIGS, ids=range(len(CONFIGS)))
def test_configs_are_valid(text):
    config = validated(yaml.safe_load((ROOT / "config.yaml").read_text()) | yaml.safe_load(text))
    assert plan_instances(config["instances"])
    assert plan_algorithms(config["algorithms"], Goal.of(config), Budget.of(config))


def links(page):
    """Each one's file and anchor."""
    found = re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8"))
    return [((page.parent / file).resolve() if file else page, anchor) for file, anchor in found]


def anchors(page):
    prose = re.sub(r"^```.*?^```", "", page.read_text("utf-8"), flags=re.M | re.S)
    headings = re.findall(r"^#+ (.*)", prose, re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    assert [file for file, _ in links(page) if not file.exists()] == []
    assert [(file, name) for file, name in links(page) if name and name not in anchors(file)] == []


def test_the_readme_leads_to_every_page():
    readme, *manual = PAGES
    assert {page.resolve() for page in manual} <= {file for file, _ in links(readme)}
