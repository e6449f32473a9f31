"""Fabro, Ritto, Sampaio and Arruda: the cracked rod, as a plain OpenTURNS script."""

import numpy as np
import openturns as ot
from comparison import Row, bursts, compare, figure, main

import ot_crackwave as cw

TITLE = "Rod (Fabro, Ritto, Sampaio and Arruda)"
DEPTH, FLEXIBILITY = "cracks.main.depth_ratio", "cracks.main.flexibility"

ROD = cw.Rod(
    length=4.0,
    width=0.02,
    height=0.02,
    young_modulus=210e9,
    density=7850.0,
    loss_factor=0.001,
    left_end="clamped",
    right_end="infinite",
    duration=0.003,
    cracks={"main": cw.Crack(position=2.4, depth_ratio=0.15)},
    burst=cw.Burst(frequency=100e3, cycles=10, amplitude=10.0),
)
RODS = {80: ROD.with_changes({"burst.frequency": 80e3}), 100: ROD}

PRINTED_INDEX = {
    100: {0.15: "0.0014", 0.16: "0.00186", 0.17: "0.00245", 0.18: "0.00319"},
    80: {0.15: "0.0006", 0.16: "0.00011", 0.17: "0.00016", 0.18: "0.00021"},
}
PRINTED_ECHOES = {"crack": "0.6", "clamp": "1.55", "clamp, crack and clamp": "2.5"}  # ms
PRINTED_PROBABILITY = [
    ("Table 2", 0.16, "6.97e-2"),
    ("Text", 0.16, "6.87e-2"),
    ("Table 2", 0.17, "8.50e-4"),
    ("Table 2", 0.18, "0.00"),
]
PAPERS_SAMPLES = 20_000


def time_responses(save):
    made, axes = figure(2, 1, sharex=True)
    for ax, (khz, rod) in zip(axes, RODS.items(), strict=True):
        for label, model in (("cracked", rod), ("intact", rod.intact())):
            times, displacement = model.time_history("displacement")
            ax.plot(1e3 * times, 1e9 * displacement, lw=0.7, label=label)
        ax.set(title=f"{khz} kHz", ylabel="displacement (nm)")
    axes[0].legend(loc="upper right")
    axes[1].set_xlabel("time (ms)")
    save(made, "rod-time-responses")

    times, displacement = ROD.time_history("displacement")
    rows = []
    for path, printed in PRINTED_ECHOES.items():
        near = abs(times - 1e-3 * float(printed)) < 2.5e-4
        middle = np.average(times[near], weights=displacement[near] ** 2)
        rows.append(compare(f"echo from the {path} (ms)", printed, 1e3 * (middle - 0.5e-4)))
    return rows


def index_against_depth(save):
    made, ax = figure()
    ratios = np.linspace(0, 0.3, 61)[:, None]
    rows = []
    for khz, rod in RODS.items():
        index = cw.function(rod, [DEPTH], ["damage_index"])
        ax.plot(ratios, index(ratios), label=f"{khz} kHz")
        for ratio, printed in PRINTED_INDEX[khz].items():
            falls = float(printed) < float(PRINTED_INDEX[khz][0.15])
            reason = "below the paper's own value for a shallower crack" if falls else None
            rows.append(
                compare(
                    f"index, {khz} kHz, depth {ratio}", printed, index([ratio])[0], misprint=reason
                )
            )
    ax.set(xlabel="depth ratio", ylabel="damage index")
    ax.legend()
    save(made, "rod-index-against-depth")
    return rows


def histograms(save, indices):
    made, axes = figure(1, 3)
    nominal = ROD.evaluate(["damage_index"])["damage_index"]
    for ax, (cov, sample) in zip(axes, indices.items(), strict=True):
        ax.hist(1e3 * np.ravel(sample), bins=60, color="C2")
        ax.axvline(1e3 * nominal, color="C0", label="nominal model")
        ax.axvline(1e3 * sample.computeMean()[0], color="C1", ls="--", label="mean")
        ax.set(title=f"cov {cov}", xlabel="damage index (thousandths)", ylabel="samples")
    axes[0].legend()
    save(made, "rod-histograms")


def table_1(index, laws, indices):
    """The nominal model's index beside the mean index. Of its numbers, the text gives the first."""
    nominal = index([ROD.parameters[FLEXIBILITY].value])[0]
    rows = [compare("Table 1: nominal index", PRINTED_INDEX[100][0.15], nominal)]
    for cov, law in laws.items():
        nodes, weights = ot.GaussProductExperiment(law, [8]).generateWithWeights()
        mean = np.ravel(index(nodes)) @ np.array(weights)
        rows.append(
            Row(
                f"Table 1: mean index, cov {cov} (sampled: {indices[cov].computeMean()[0]:.4g})",
                "-",
                f"{mean:.4g}, {mean / nominal - 1:.1%} above the nominal",
                "not comparable: our copy lacks the table's numbers",
            )
        )
    return rows


def table_2(save, law, indices):
    made, axes = figure(3, 1, sharex=True)
    rows = []
    counts = np.arange(1, len(indices) + 1)
    for ax, ratio in zip(axes, (0.16, 0.17, 0.18), strict=True):
        limit = ROD.with_changes({DEPTH: ratio})
        failed = np.ravel(indices) > limit.evaluate(["damage_index"])["damage_index"]
        # The index rises with the flexibility, so the exact answer is a tail of its law.
        exact = law.computeComplementaryCDF(limit.parameters[FLEXIBILITY].value)
        ax.plot(counts[99:], (np.cumsum(failed) / counts)[99:], label="Monte Carlo")
        ax.axhline(exact, color="C1", ls="--", label="exact")
        ax.set(title=f"threshold at depth ratio {ratio}", ylabel="probability", ylim=(0, 2 * exact))
        for source, _, printed in (entry for entry in PRINTED_PROBABILITY if entry[1] == ratio):
            label = f"{source}: exact probability, depth {ratio} (sampled: {failed.mean():.3g})"
            rows.append(
                compare(label, printed, exact, error=(exact * (1 - exact) / PAPERS_SAMPLES) ** 0.5)
            )
    axes[0].legend()
    axes[-1].set_xlabel("samples")
    save(made, "rod-convergence")
    return rows


def reproduce(save, quick):
    ot.RandomGenerator.SetSeed(1)
    index = cw.function(ROD, [FLEXIBILITY], ["damage_index"])
    laws = {
        cov: cw.maximum_entropy_gamma(ROD.parameters[FLEXIBILITY].value, cov)
        for cov in (0.05, 0.1, 0.2)
    }
    indices = {
        cov: ot.CompositeRandomVector(index, ot.RandomVector(law)).getSample(
            1000 if quick else PAPERS_SAMPLES
        )
        for cov, law in laws.items()
    }
    histograms(save, indices)
    save(bursts(*RODS.values()), "rod-bursts")
    return [
        *time_responses(save),
        *index_against_depth(save),
        *table_1(index, laws, indices),
        *table_2(save, laws[0.1], indices[0.1]),
    ]


if __name__ == "__main__":
    main(TITLE, reproduce)
