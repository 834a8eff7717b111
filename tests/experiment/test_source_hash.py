"""Which edits make an algorithm's runs stale."""

import re

import pytest
from support import ROOT, plan

import dmvo
from dmvo.experiment import source_hash
from dmvo.experiment.plan import digest
from dmvo.search.algorithms import ALGORITHMS

pytestmark = pytest.mark.slow
DMVOS = {"dmvo", "dmvo1", "dmvo2", "dmvo3"}


def hashes():
    names = [name for name, one in ALGORITHMS.items() if one.module]
    users = {name: [f"import dmvo\ndmvo.{name}".encode()] for name in ("solve", "decode")}
    return {
        *((name, source_hash.built_in_hash(name, is_front=False)) for name in names),
        *((name, source_hash.toolkit_hash(sources)) for name, sources in users.items()),
        ("fronts of dmvo-ts", source_hash.built_in_hash("dmvo-ts", is_front=True)),
    }


@pytest.fixture
def affected(edit):
    """Makes an edit, and gives the names whose hash is new."""
    seen = hashes()

    def affected(*change):
        edit(*change)
        new = hashes() - seen
        seen.update(new)
        return {name for name, _ in new}

    return affected


def test_an_edit_to_a_solver_changes_only_its_own_hash(affected):
    for module, names in {
        "dmvo.experiment.records": set(),
        ALGORITHMS["dmvo-ts"].front: {"fronts of dmvo-ts", "solve"},
        ALGORITHMS["mvo"].module: {"mvo", "solve"},
        ALGORITHMS["pso"].module: {"pso", "solve"},
        ALGORITHMS["pyjobshop"].module: {"pyjobshop", "solve"},
        dmvo.decode.__module__: {"decode"},
    }.items():
        assert affected(f"{module[5:].replace('.', '/')}.py") == names, module
    ours = {"dmvo-ts", "fronts of dmvo-ts", "solve"}
    assert affected("search/dmvo_ts/tabu/graph.py") == ours
    stale = affected("search/encoding/neighbourhoods.py")
    assert stale - {"pso", "gwo", "ga-ts"} == DMVOS | {"solve"}
    assert affected("search/core/decoder.py") >= DMVOS | {"mvo", "pso", "decode"}


def test_equation_13_counts_for_the_algorithms_that_use_it(affected):
    stale = affected("search/paper/parameters.py", "progress * (", "progress**2 * (")
    assert stale >= DMVOS | {"mvo"}
    assert stale.isdisjoint({"dmvo-ts", "cpsat", "dispatch", "pso", "gwo", "ga-ts", "decode"})


def test_no_rewording_counts(edit, tmp_path):
    """Every comment, docstring and message of an error in the package gets another word."""
    before = hashes()
    start = r'(# |"""(?=[A-Z])|DmvoError\(\s*f?"(?=[^"]*[a-z] [a-z]))'
    for file in (tmp_path / "src").rglob("*.py"):
        file.write_text(re.sub(start, r"\1Other ", file.read_text("utf-8")), "utf-8")
    assert "Other " in (tmp_path / "src/dmvo/problem/instance.py").read_text("utf-8")
    assert hashes() == before


SAMPLE = """from dmvo.helpers import step, unused
NAMES = "a b".split()
def search(run: Run, size=3) -> None:
    hint = f"{size} is too few" if size else "give a size"
    if run.reason == "lower bound":
        raise Error(unused(hint))
    return step(f"{size:>{run.width}}x", *NAMES[1:], **{"k": None})
@overload(search)
def _compiled(run): return 1
def other(): return 2
"""


@pytest.mark.parametrize(
    ("old", "new", "counts"),
    [
        ("is too few", "will not do, {run}", False),
        ("unused(hint)", "'No.'", False),
        ("run: Run", "run: Run | None", False),
        ("return 2", "return 3", False),
        ("\n", "\r\n", False),
        ("def unused(): return 4", "def unused(): return 5", False),
        ("def step(): return 6", "def step(): return 7", True),
        ("size=3", "size=4", True),
        ('"a b"', '"a c"', True),
        ("lower bound", "upper bound", True),
        ("}x", "}y", True),
        ("return 1", "return 0", True),
    ],
)
def test_what_counts_in_a_function(tmp_path, monkeypatch, old, new, counts):
    def reached(change):
        helpers = "def unused(): return 4\ndef step(): return 6"
        for name, source in {"sample": SAMPLE, "helpers": helpers}.items():
            (tmp_path / "dmvo" / f"{name}.py").write_bytes(change(source).encode())
        return source_hash._reached([("dmvo.sample", "search")], without=())

    (tmp_path / "dmvo").mkdir()
    monkeypatch.setattr(source_hash, "_SOURCE_ROOT", tmp_path)
    assert (reached(str) != reached(lambda source: source.replace(old, new))) == counts


def test_every_python_gives_the_same_hash():
    assert digest(source_hash.users_code(SAMPLE.encode()))[:16] == "4ba19ffa483fb1e4"


def test_a_users_comments_do_not_count_but_inputs_do(write, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    source = (ROOT / "examples" / "most_work_remaining.py").read_text("utf-8")

    def hash_with(text, weights):
        write("mine.py", text)
        write("model.pt", weights)
        entry = {"name": f"{tmp_path}/mine.py:most_work_remaining", "inputs": ["*.pt"]}
        return plan(algorithms=[entry]).algorithms[0].source_hash

    before = hash_with(source, "1")
    assert hash_with(f"# Mine.\n{source}".replace("\n", "\r\n"), "1") == before
    assert hash_with(source.replace("max(", "min("), "1") != before
    assert hash_with(source, "22") != before


@pytest.mark.parametrize(
    ("old", "new", "counts"),
    [
        ("Found(best)", "Found(last)", True),
        ("Found(best)", "Stuck(best)", True),
        ("Found(best=best)", "Found(best=last)", True),
        ("Error('odd')", "Error(f'{size} is odd')", False),
        ("Error('too few: ' + size)", "Error('not enough: ' + size)", False),
    ],
)
def test_what_a_users_exception_carries_counts_but_not_its_message(old, new, counts):
    before, after = (source_hash.users_code(f"raise {one}".encode()) for one in (old, new))
    assert (before != after) == counts


@pytest.mark.parametrize("pattern", ["weights", "weights/*/model.pt"])
def test_inputs_that_trade_folders_count(write, tmp_path, monkeypatch, pattern):
    monkeypatch.chdir(tmp_path)

    def hash_with(**weights):
        for folder, content in weights.items():
            (tmp_path / "weights" / folder).mkdir(parents=True, exist_ok=True)
            write(f"weights/{folder}/model.pt", content)
        entry = {"name": "mine", "command": "{python} {instance}", "inputs": [pattern]}
        return plan(algorithms=[entry]).algorithms[0].source_hash

    assert hash_with(small="1", large="22") != hash_with(small="22", large="1")
