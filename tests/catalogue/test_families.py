import pytest
from support import INPUTS, cli

import dmvo
from dmvo import DmvoError
from dmvo.catalogue.catalog import catalog, published_means, select
from dmvo.catalogue.fetch import load
from dmvo.experiment.instances import plan_instances


def test_the_groups():
    sizes = {
        "jsp": 242,
        "dafjs": 30,
        "yfjs": 20,
        "sdst": 20,
        "due13": 40,
        "tardiness": 120,
        "workers": 30,
        "song": 600,
        "song_20x5": 100,
        "all": 403,
        "open": 59,
        "paper": 15,
        "everything": 1465,
    }
    assert {name: len(select([name])) for name in sizes} == sizes
    bounded = [entry for entry in catalog().values() if not entry.family.startswith("song")]
    assert all(entry.lower_bound <= entry.upper_bound for entry in bounded)


def test_each_of_songs_sets_has_published_means():
    assert set(published_means()) == {entry.family for entry in select(["song"])}
    assert published_means()["song_10x5"]["OR-Tools"] == (96.32, 1744.85)
    assert catalog()["song_10x5_001"].best_known("makespan") is None


@pytest.mark.usefixtures("mirror")
def test_python_reads_a_name_unless_a_file_has_it(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert len(dmvo.read("Mk01").operations) == 55
    assert dmvo.read("mk01", due_factor=2).jobs[0].due
    (tmp_path / "mk01").write_bytes((INPUTS / "clean.fjs").read_bytes())
    assert dmvo.read("mk01") == dmvo.read(INPUTS / "clean.fjs")
    with pytest.raises(DmvoError, match=r"no file 'mk1'.*Did you mean 'mk1\d'"):
        dmvo.read("mk1")


def test_python_gives_the_best_known_values():
    names = "MK01", "la01_due13", "w_behnke60", "song_10x5_001"
    assert list(map(dmvo.best_known, names)) == [40, 2299, 401, None]
    with pytest.raises(DmvoError, match="Did you mean 'kacem01'"):
        dmvo.best_known("kacem-01")


def test_the_listing_says_what_a_bound_is():
    lines = cli("instances", "dafjs17", "la06_due16").stdout.splitlines()
    assert [line.split()[5:] for line in lines[1:]] == [
        ["766", "800", "makespan", "compiled", "-"],
        ["4089", "4089", "tardiness", "quoted", "-"],
    ]


@pytest.mark.usefixtures("mirror")
def test_the_files_have_the_catalogues_sizes():
    for entry in select(
        ["dafjs", "yfjs", "sdst", "jsp_orb", "ta01js", "dmu01", "song_15x10_007", "w_sdata1"]
    ):
        shop = load(entry)
        sizes = len(shop.jobs), len(shop.machines), len(shop.operations)
        assert sizes == (entry.jobs, entry.machines, entry.operations)
        assert bool(shop.rules) != entry.family.startswith(("jsp", "song"))


@pytest.mark.usefixtures("mirror")
def test_due_dates_are_derived():
    jobs = load(catalog()["la01_due13"]).jobs
    assert [job.weight for job in jobs] == [4, 4, 2, 2, 2, 2, 2, 2, 1, 1]
    assert [job.due for job in jobs[:2]] == [258 * 13 // 10, 186 * 13 // 10]


def test_a_best_known_value_is_for_one_objective(mirror):
    file = {"path": str(mirror / "la01.txt")}
    entries = [
        "la01",
        "la01_due13",
        {**file, "name": "a"},
        {**file, "name": "b", "due_factor": 1.3},
    ]
    for objective, known in (
        ("makespan", [666, None]),
        ("tardiness", [None, 2299]),
        ("flow_time", [None, None]),
    ):
        assert [one.best_known for one in plan_instances(entries, objective)] == known * 2
    assert catalog()["la01_due13"].best_known("makespan") is None
    assert "stale" in catalog()["dafjs17"].best_known("makespan")


def test_reading_options_hold_for_a_pattern_or_a_folder(write, tmp_path):
    for name in "ab":
        write(f"{name}.csv", (INPUTS / "reported" / "heading.csv").read_bytes())
    for path in tmp_path, tmp_path / "*.csv":
        entry = {"path": str(path), "column": {"job": "Routing_ID"}}
        assert [(one.name, one.jobs) for one in plan_instances([entry])] == [("a", 2), ("b", 2)]
    with pytest.raises(DmvoError, match="'name' is for one file"):
        plan_instances([{**entry, "name": "x"}])
    with pytest.raises(DmvoError, match=r"Unknown key 'formt'\. Did you mean 'format'"):
        plan_instances([{**entry, "formt": "flow"}])
