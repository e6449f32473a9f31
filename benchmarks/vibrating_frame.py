"""The template `bracket` beside the beam study, and its lives beside a plain sweep of a mesh.

python benchmarks/vibrating_frame.py
"""

import one_thread  # noqa: F401

# isort: split
import tempfile
import tomllib
from pathlib import Path

import numpy as np
from frame_elements import FrameMesh
from speed import BEAM_FILE, command, per_sample, row, seconds

import ot_crackwave as cw
from ot_crackwave.models.kinds import template

BRACKET = cw.Frame(**tomllib.loads(template("bracket"))["model"])
INPUTS = ["cracks.root.depth", "vibration.paris.coefficient"]


def by_the_mesh(elements, frequencies, depths):
    """The life, by a dense solve at each frequency and at each of Gauss's points in ln(depth)."""
    mesh, hertz = FrameMesh(BRACKET, elements), np.geomspace(20, 2000, frequencies)
    table = np.log(BRACKET.vibration.excitation.breakpoints).T
    psd = 9.80665**2 * np.exp(np.interp(np.log(hertz), *table))
    nodes, weights = np.polynomial.legendre.leggauss(depths)
    ratios = 0.05 * 10 ** ((nodes + 1) / 2)
    speeds = np.ravel([mesh.speeds(hertz, psd, [ratio], 7e-12, 3) for ratio in ratios])
    return weights @ (0.01 * ratios / speeds) * np.log(10) / 2


def cheapest_mesh(exact, tolerance):
    """Each count is doubled until its own error is small, so that no two errors cancel."""
    fine, found = [3, 1000, 10], []
    for index, count in enumerate((3, 100, 3)):
        reference = exact if index == 0 else by_the_mesh(*fine)
        while True:
            trial = list(fine)
            trial[index] = count
            if abs(by_the_mesh(*trial) / reference - 1) < tolerance:
                break
            count *= 2
        found.append(count)
    return found


if __name__ == "__main__":
    print("| Work | Time | Baseline | Times faster |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        (study := Path(folder) / "bracket.toml").write_text(template("bracket"))
        beam = seconds(lambda: command("run", BEAM_FILE))
        row(
            "`bracket`, whole process",
            seconds(lambda: command("run", study)),
            beam,
            "the beam study",
        )
    exact = by_the_mesh(24, 1000, 10)
    error = abs(BRACKET.evaluate(["life"])["life"] / exact - 1)
    counts = cheapest_mesh(exact, 1e-4)
    sweep = seconds(lambda: by_the_mesh(*counts))
    row(
        "A life, with depth and coefficient random",
        per_sample(BRACKET, INPUTS, "life", 20_000),
        sweep,
        "mesh",
    )
    more = [*INPUTS, "young_modulus", "masses.box.mass", "loss_factor"]
    row(
        "With the modulus, a mass and the damping too",
        per_sample(BRACKET, more, "life", 960),
        sweep,
        "mesh",
    )
    print("\nThe mesh has {} elements a member, {} frequencies and {} depths.".format(*counts))
    print(f"Its error is {abs(by_the_mesh(*counts) / exact - 1):.0e}, and ours {error:.0e}.")
