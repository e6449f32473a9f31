"""Measured failure loads of cracked steel plates, over those that the assessment predicts.

Run it with the path of wide_plates.csv. It takes the plain, unwelded plates with a centre or a
surface crack, and each batch's toughness from its CTOD tests.
"""

import csv
import sys
from pathlib import Path

import numpy as np

import ot_crackwave as cw


def plates(path):
    with Path(path).open(encoding="utf-8", newline="") as file:
        return [
            row
            for row in csv.DictReader(file)
            if row["flaw"] in ("centre", "surface")
            and (row["section"], row["weld"]) == ("plain", "none")
        ]


def at_failure(row, ctod_of, has_a_plateau):
    """The outputs under the load that broke the plate."""
    area = float(row["width_mm"]) * float(row["thickness_mm"]) * 1e-6
    shape = {"aspect_ratio": float(row["a_mm"]) / float(row["c_mm"])} if row["c_mm"] else {}
    return cw.Fracture(
        geometry=row["flaw"],
        width=f"{row['width_mm']} mm",
        thickness=f"{row['thickness_mm']} mm",
        crack=f"{row['a_mm']} mm",
        membrane_stress=1e3 * float(row["failure_load_kN"]) / area,
        ctod=1e-3 * ctod_of([float(x) for x in row["ctod_mm"].split()]),
        yield_strength=f"{row['yield_MPa']} MPa",
        tensile_strength=f"{row['tensile_MPa']} MPa",
        young_modulus=f"{row['young_MPa']} MPa",
        yield_plateau=has_a_plateau,
        **shape,
    ).evaluate()


def load_ratios(path, ctod_of, has_a_plateau):
    found = [at_failure(row, ctod_of, has_a_plateau) for row in plates(path)]
    return np.array([1 / outputs["reserve_factor"] for outputs in found])


def main(path):
    lr = [at_failure(row, np.min, False)["lr"] for row in plates(path)]
    print(f"{len(lr)} plates, which failed at Lr from {min(lr):.2f} to {max(lr):.2f}")
    print("failure load over predicted load: least, median, greatest; and how many are below 1")
    for name, ctod_of in (("least", np.min), ("mean", np.mean)):
        for has_a_plateau in (False, True):
            ratios = load_ratios(path, ctod_of, has_a_plateau)
            figures = "  ".join(f"{x:.3f}" for x in np.quantile(ratios, [0, 0.5, 1]))
            line = "plateau" if has_a_plateau else "no plateau"
            print(f"{name:>5} CTOD, {line:<10}  {figures}  {(ratios < 1).sum()}")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(sys.argv[1])
