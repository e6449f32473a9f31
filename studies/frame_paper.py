"""Bocchini, Gentilini, Ubertini and Viola: a cracked portal, its series, and laws fitted to it.

The paper's frame is given only in a figure that we lack, so this one is ours. Its distances
cannot be reproduced; its ranking of the laws can be compared.
"""

import warnings

import numpy as np
import openturns as ot
from comparison import WRONG, Row, compare, figure, main, print_table
from scipy.stats import spearmanr

import ot_crackwave as cw
from ot_crackwave import plots

TITLE = "Frame (Bocchini, Gentilini, Ubertini and Viola)"
MEMBERS = {"left": ("A", "B"), "top": ("A", "C"), "right": ("C", "D")}
PORTAL = cw.Frame(
    young_modulus=210e9,
    plane="strain",
    width=0.1,
    height=0.2,
    nodes={"A": (0, 3), "B": (0, 0), "C": (4, 3), "D": (4, 0)},
    supports={"B": "fixed", "D": "fixed"},
    members={name: cw.Member(start=start, end=end) for name, (start, end) in MEMBERS.items()},
    cracks={name: cw.Crack(member=name, depth_ratio=0.3, position_ratio=0.9) for name in MEMBERS},
    loads={"wind": cw.Load(node="A", fx=50e3)},
)
RANGES = {
    f"cracks.{name}.{key}": span
    for name in MEMBERS
    for key, span in (("depth_ratio", (0, 0.6)), ("position_ratio", (0.8, 1)))
}
OUTPUTS = {"nodes.A.ux": "sway at A (m)", "reactions.B.mz": "moment at B (N m)"}
LOST = "the paper's frame and range of positions are not known"
STAND_IN = "the frame is our stand-in for the paper's, and another may favour another law"

# The Kolmogorov-Smirnov distances of Tables 1 and 2.
PRINTED = {
    ("Weibull", "minimum_distance"): (0.009, 0.013),
    ("Weibull", "moments"): (0.014, 0.019),
    ("SkewNormal", "minimum_distance"): (0.018, 0.014),
    ("Gumbel", "minimum_distance"): (0.021, 0.024),
    ("Gumbel", "moments"): (0.041, 0.042),
    ("SkewNormal", "likelihood"): (0.043, 0.030),
    ("LogNormal", "minimum_distance"): (0.043, 0.044),
    ("Normal", "minimum_distance"): (0.045, 0.048),
    ("LogNormal", "moments"): (0.053, 0.055),
    ("Normal", "moments"): (0.055, 0.061),
    ("Uniform", "minimum_distance"): (0.500, 0.500),
    ("Uniform", "moments"): (1.070, 1.073),
}


def by_series(terms, ranges=RANGES):
    return PORTAL.with_changes(
        {"solver": "series", "series": cw.Series(terms=terms, ranges=ranges)}
    )


def reference_crack():
    def best(start):
        ranges = {path: (start, 1) if "position" in path else span for path, span in RANGES.items()}
        return by_series(None, ranges).reference_cracks()["left"]

    start = RANGES["cracks.left.position_ratio"][0]
    ours = best(start)
    wider = " and ".join(f"{best(x).depth_ratio:.2f} from {x}" for x in (0.5, 0))
    choice = f"we let positions run from {start} to 1; the depth is {wider}"
    return [
        compare(
            "reference crack: depth ratio", "0.51", ours.depth_ratio, missing=LOST, choice=choice
        ),
        compare("reference crack: position ratio", "0.96", ours.position_ratio, missing=LOST),
    ]


def series_against_exact(save, cracks, exact, counts):
    with warnings.catch_warnings():
        warnings.simplefilter(
            "ignore", cw.CrackwaveWarning
        )  # few terms are rough: that is the point
        summed = {
            n: np.array(cw.function(by_series(n), list(RANGES), list(OUTPUTS))(cracks))
            for n in counts
        }
    made, axes = figure(1, 3)
    for column, label in enumerate(OUTPUTS.values()):
        errors = [np.abs(summed[n][:, column] / exact[:, column] - 1).max() for n in counts]
        axes[0].semilogy(counts, errors, marker="os"[column], label=label.split(" (")[0])
        ax = axes[column + 1]
        _, bins, _ = ax.hist(exact[:, column], 50, color="C2", label="exact")
        for n, colour in ((1, "C1"), (3, "C0")):
            ax.hist(
                summed[n][:, column],
                bins,
                histtype="step",
                color=colour,
                label=f"series, {n} term{'s' * (n > 1)}",
            )
        ax.set(xlabel=label, ylabel="samples")
    axes[0].set(xlabel="terms of the series", ylabel="worst relative error")
    axes[0].legend()
    axes[1].legend()
    save(made, "frame-series")


def rankings(save, exact):
    made, axes = figure(2, 2)
    rows = []
    for column, label in enumerate(OUTPUTS.values()):
        fits, table = cw.fit(exact[:, column]), f"Table {column + 1}"
        plots.densities(fits.to_dict(), axes[0, column], label=label)
        plots.cdf_differences(fits.to_dict(), axes[1, column], label=label)
        printed = [PRINTED[one.family, one.method][column] for one in fits.ranked]
        print_table(
            f"{table}: {label}",
            ["law", "method", "our rank", "our distance", "printed rank", "printed distance"],
            [
                [
                    one.family,
                    one.method,
                    rank,
                    f"{one.distance:.3f}",
                    sorted(printed).index(theirs) + 1,
                    f"{theirs:.3f}",
                ]
                for rank, (one, theirs) in enumerate(zip(fits.ranked, printed, strict=True), 1)
            ],
        )
        best = fits.ranked[0].family
        agreement = spearmanr(range(len(printed)), printed).statistic
        uniform = next(
            one for one in fits.ranked if (one.family, one.method) == ("Uniform", "moments")
        )
        otherwise = f"not reproducible: {LOST}" if column else WRONG
        rows += [
            Row(
                f"{table}: nearest distribution",
                "Weibull",
                best,
                f"agrees by our choice: {STAND_IN}" if best == "Weibull" else otherwise,
            ),
            Row(
                f"{table}: the distances",
                f"{min(printed):.3f} and up",
                f"{fits.ranked[0].distance:.3f} and up",
                f"not reproducible: {LOST}; the rankings correlate at {agreement:.2f}",
            ),
            compare(
                f"{table}: uniform by moments",
                f"{max(printed):.3f}",
                uniform.distance,
                misprint="a distance between CDFs cannot exceed 1",
            ),
        ]
    save(made, "frame-fits")
    return rows


def reproduce(save, quick):
    ot.RandomGenerator.SetSeed(1)
    cracks = ot.JointDistribution([ot.Uniform(*span) for span in RANGES.values()]).getSample(
        2000 if quick else 20_000
    )
    exact = np.array(cw.function(PORTAL, list(RANGES), list(OUTPUTS))(cracks))
    counts = [1, 3] if quick else [1, 2, 3, 4, 5, 7, 10]
    series_against_exact(save, cracks, exact, counts)
    return reference_crack() + rankings(save, exact)


if __name__ == "__main__":
    main(TITLE, reproduce)
