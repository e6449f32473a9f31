"""Virkler, Hillberry and Goel's 68 panels: fit Paris's law to half, and predict the other half.

The data file has the half-crack length in millimetres, then each panel's cycles.
"""

import numpy as np
import openturns as ot
from comparison import arguments, claim, figure, main

import ot_crackwave as cw

TITLE = "Virkler's panels: measured (in the place of printed) and predicted"
PANEL = cw.CrackGrowth(
    geometry="centre",
    width=0.1524,
    initial_crack=0.009,
    critical_crack=0.0498,
    stress_range=48.28e6,
    paris=cw.Paris(coefficient=5e-11, exponent=3, length_unit="m", intensity_unit="MPa sqrt(m)"),
)


def reproduce(save, quick, data):
    millimetres, *panels = cw.read_columns(data).values()
    law = cw.calibrate_paris(
        PANEL, [(millimetres / 1e3, panel) for panel in panels[::2]]
    ).distribution
    ot.RandomGenerator.SetSeed(1)
    constants = np.array(law.getSample(5000 if quick else 100_000))
    cycles = cw.function(PANEL, [*law.getDescription(), "critical_crack"], ["cycles"])

    def lives(sample, size):
        return np.ravel(cycles(np.column_stack([sample, np.full(len(sample), size)])))

    made, (growth, spread) = figure(1, 2)
    held_out = np.array(panels[1::2])
    growth.plot(held_out.T / 1e3, millimetres, color="C2", lw=0.5)
    bands = [
        np.quantile(lives(constants[:5000], size / 1e3), [0.025, 0.5, 0.975])
        for size in millimetres[::8]
    ]
    for band, dashes, label in zip(
        np.transpose(bands), ("--", "-", "--"), ("95 % predicted", "median", None), strict=True
    ):
        growth.plot(band / 1e3, millimetres[::8], dashes, color="C0", label=label)
    growth.set(
        xlabel="thousands of cycles", ylabel="half-crack (mm)", title="the panels left out (grey)"
    )
    predicted, measured = lives(constants, 0.0498), held_out[:, -1]
    spread.ecdf(predicted / 1e3, label="predicted")
    spread.ecdf(measured / 1e3, label="measured")
    spread.set(xlabel="life (thousands of cycles)", ylabel="probability of failure")
    growth.legend()
    spread.legend()
    save(made, "virkler")

    std, size = measured.std(ddof=1), len(measured)
    apart = lives(np.column_stack([constants[:, 0], np.roll(constants[:, 1], 1)]), 0.0498)
    print(
        f"Without the correlation, the standard deviation is {apart.std() / std:.0f} times too "
        "large."
    )
    # Both halves are samples, so both add to the error.
    return [
        claim(
            "mean life (cycles)",
            f"{measured.mean():,.0f}",
            f"{predicted.mean():,.0f}",
            abs(predicted.mean() - measured.mean()) < 2 * std * (2 / size) ** 0.5,
        ),
        claim(
            "standard deviation",
            f"{std:,.0f}",
            f"{predicted.std():,.0f}",
            abs(predicted.std() - std) < 2 * std / size**0.5,
        ),
    ]


if __name__ == "__main__":
    parser = arguments(TITLE)
    parser.add_argument("data", help="the file of measurements")
    main(TITLE, reproduce, parser)
