import os
import pty
import subprocess
from contextlib import suppress

import pytest
from support import DMVO, RULE, Project, environment, tiny

pytestmark = pytest.mark.slow


def test_a_terminal_gets_one_display_and_sees_warnings_and_failures(tmp_path):
    project = Project(
        tmp_path, algorithms=["loud.py:rule", {"name": "broken.py:rule", "label": "b"}]
    )
    warning = "import warnings, time; warnings.warn('[b]mind'); print('chatter'); time.sleep(1)"
    (tmp_path / "loud.py").write_text(RULE.format(on_seed_2=warning))
    (tmp_path / "broken.py").write_text(RULE.format(on_seed_2="1 / 0"))
    screen, terminal = pty.openpty()
    command, variables = [*DMVO, *project.arguments("records", "-k")], environment(TERM="xterm")
    process = subprocess.Popen(command, cwd=tmp_path, env=variables, stderr=terminal)
    os.close(terminal)
    shown = b""
    # Reading fails once the other end is closed.
    with suppress(OSError), open(screen, "rb", buffering=0) as output:
        while more := output.read(4096):
            shown += more
    text = shown.decode()
    assert process.wait() == 1
    assert "━" in text
    assert "of 4 runs done" in text
    assert "Warning: [b]mind" in text
    assert text.count("failed on demo-small with seed 2: ZeroDivisionError") == 1
    assert "Stopped with 3 of 4 runs done" in text
    assert "rule solve:" not in text


def test_snakemakes_flags_bring_its_output_back_or_silence_all(tmp_path):
    project = Project(tmp_path, algorithms=[tiny("dmvo1")], seeds=[1])
    assert "rule solve:" in project.run("records", "--printshellcmds")
    project.config["seeds"] = [2]
    assert "record" not in project.run("records", "--quiet", "all")
