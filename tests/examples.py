"""Runs a manual's examples, of today or of a release, as they are written."""

import re
import shlex
import shutil
import tomllib
from pathlib import Path

import numpy as np

from ot_crackwave.study.reading.study import Study, checked_case

STUDIES = Path(__file__).parents[1] / "studies"


def run_script(blocks, capsys):
    exec("\n".join(blocks), {})
    printed = capsys.readouterr().out
    assert printed and not re.search(r"doubtful|failed|\bnan\b", printed)


def check_study_fragment(text):
    table = tomllib.loads(text)
    if not table.keys() & {"model", "models"}:  # a fragment, shown for the beam
        table = tomllib.loads((STUDIES / "beam" / "beam.toml").read_text()) | table
        table["inputs"].setdefault("width", {"distribution": "Normal", "cov": 0.01})
    study = Study(table)
    checked_case(study, study.points[0])
    assert study.first_case().model.output_units


def run_commands(blocks, cli):
    """In the working folder, which is given the files that the examples name."""
    shutil.copytree(STUDIES, "studies")
    rng, sizes = np.random.default_rng(0), np.linspace(2, 20, 12)
    np.savetxt("loads.csv", rng.gumbel(40e3, 3e3, 300), header="force", comments="")
    counts = [rng.uniform(1e6, 2e6) * (2**-power - sizes**-power) for power in (0.6, 0.7, 0.8, 0.9)]
    np.savetxt(
        "tests.csv", np.c_[sizes, *counts], delimiter=",", header="a_mm,p,q,r,s", comments=""
    )
    lines = re.findall(r"ot-crackwave (.*)", "".join(blocks))
    assert lines
    for line in lines:
        command, _, file = line.partition(" > ")
        done = cli(*shlex.split(command, comments=True))
        assert done.status == 0 and "doubtful" not in done.out
        if file:
            Path(file).write_text(done.out)
