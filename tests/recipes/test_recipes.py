"""The recipes for contributors, applied to a copy of the package as they are written."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

HERE = Path(__file__).parent
ROOT = HERE.parents[1]


def with_added_lines(text, changes):
    lines, place = text.splitlines(), 0
    for change in changes.splitlines():
        if change.startswith("+"):
            lines.insert(place := place + 1, change[1:])
        else:
            place = lines.index(change[1:])
    return "\n".join(lines)


@pytest.mark.slow
def test_a_new_shape_law_and_load_reach_every_model(tmp_path):
    shutil.copytree(ROOT / "ot_crackwave", tmp_path / "ot_crackwave")
    shutil.copy(HERE / "checks.py", tmp_path)
    page = (ROOT / "docs" / "contributing.md").read_text("utf-8")
    blocks = re.findall(r"^```(py|diff)\n# (\S+)\n(.*?)^```", page, re.S | re.M)
    assert len(blocks) == 7
    for language, name, text in blocks:
        file = tmp_path / name
        new = text if language == "py" else with_added_lines(file.read_text("utf-8"), text)
        file.write_text(new, "utf-8")
    done = subprocess.run(
        [sys.executable, "-m", "pytest", "-q", "checks.py"],
        cwd=tmp_path,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout
