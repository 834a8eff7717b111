import shutil

import pytest
from support import ROOT

from dmvo.experiment import source_hash


@pytest.fixture
def edit(tmp_path, monkeypatch):
    """Edits a copy of the source that is hashed. By default it adds a call at a module's top."""
    ignored = shutil.ignore_patterns("__pycache__", "*.tsv")
    package = shutil.copytree(ROOT / "src" / "dmvo", tmp_path / "src" / "dmvo", ignore=ignored)
    monkeypatch.setattr(source_hash, "_SOURCE_ROOT", package.parent)

    def edit(file, old="\nfrom ", new="\nedited()\nfrom "):
        text = (package / file).read_text("utf-8")
        assert old in text
        (package / file).write_text(text.replace(old, new, 1), "utf-8")

    return edit
