"""Machado and Dos Santos (2015): the cracked beam by five methods, as a plain OpenTURNS script.

The paper judges `acceleration_rms`. We also run `echo_rms`, which is our reading and not theirs.
"""

from collections import Counter
from dataclasses import replace
from itertools import product

import numpy as np
import openturns as ot
from comparison import Row, bursts, claim, compare, figure, main, print_table

import ot_crackwave as cw

TITLE = "Beam (Machado and Dos Santos)"
DEPTH = "cracks.main.depth_ratio"
INPUTS = [DEPTH, "cracks.main.position", "young_modulus", "height"]
BLOCK = 500  # samples between two points of the running estimate
OUTPUTS = ["acceleration_rms", "echo_rms"]

BEAM = cw.Beam(
    length=4.0,
    width=0.01,
    height=0.03,
    young_modulus=210e9,
    density=7850.0,
    loss_factor=0.01,
    left_end="free",
    right_end="infinite",
    duration=0.01,
    cracks={"main": cw.Crack(position=2.0, depth_ratio=0.22)},
    burst=cw.Burst(frequency=15e3, cycles=5, amplitude=100.0),
)
LIMIT = BEAM.with_changes({DEPTH: 0.3})
# An infinite end continues the section that reaches it. The paper's throw-off element is not
# random, so here a millimetre of the nominal beam lies beyond the force and the sensor.
FIXED_THROW_OFF = BEAM.with_changes(
    {
        "length": 4.001,
        "force_position": 4.0,
        "sensor_position": 4.0,
        "segments.throw_off": cw.Segment(start=4.0, height=0.03, young_modulus=210e9),
    }
)
MEANS = [0.02, 0.10, 0.18, 0.22, 0.26, 0.28]
COVS = [0.01, 0.06, 0.11, 0.16, 0.21, 0.26, 0.31]
# The paper's name for each method, our arguments, and its seconds in Table 1.
METHODS = {
    "FORM": ({"method": "form"}, "8.79"),
    "FORM_RSM1": ({"method": "form", "surrogate": "linear"}, "3.1"),
    "MC_RSM1": ({"method": "monte_carlo", "surrogate": "linear"}, "96.3"),
    "MC_RSM2": ({"method": "monte_carlo", "surrogate": "quadratic"}, "99.2"),
    "MC": ({"method": "monte_carlo"}, "12161.2"),
}
UNEXPLAINED = "height, not the crack, drives the paper's output"
FAR_BELOW = "a crack of 0.1 seldom echoes as one of 0.3 does"


def inputs(mean, cov):
    moments = [(mean, cov), (2.0, 0.06), (210e9, 0.01), (0.03, 0.06)]
    return ot.JointDistribution(
        [ot.LogNormalMuSigma(m, c * m).getDistribution() for m, c in moments]
    )


def failure(output, mean, cov, beam=BEAM):
    response = ot.CompositeRandomVector(
        cw.function(beam, INPUTS, [output]), ot.RandomVector(inputs(mean, cov))
    )
    return ot.ThresholdEvent(response, ot.Greater(), LIMIT.evaluate([output])[output])


def responses(save, quick):
    short = {"duration": 0.004}
    made, axes = figure(3, 1, sharex=True, sharey=True)
    shown = {"intact": BEAM.intact(), "crack of depth ratio 0.3": LIMIT}
    for ax, (title, model) in zip(axes, shown.items(), strict=False):
        times, acceleration = model.with_changes(short).time_history()
        ax.plot(1e3 * times, acceleration, lw=0.7)
        ax.set(title=title, ylabel="acceleration (m/s²)")
    nominal = BEAM.with_changes({DEPTH: 0.1, **short})
    spread = cw.field_function(nominal, INPUTS)(inputs(0.1, 0.1).getSample(10 if quick else 100))
    axes[2].plot(1e3 * times, np.hstack(list(spread)), color="C2", lw=0.3)
    axes[2].plot(1e3 * times, nominal.time_history()[1], color="C0", lw=0.7)
    axes[2].set(
        title=f"{spread.getSize()} samples (grey) around depth ratio 0.1",
        xlabel="time (ms)",
        ylabel="acceleration (m/s²)",
    )
    save(made, "beam-responses")


def convergence(save, samples):
    simulation = ot.ProbabilitySimulationAlgorithm(failure("acceleration_rms", 0.1, 0.1))
    simulation.setBlockSize(BLOCK)
    simulation.setMaximumOuterSampling(samples // BLOCK)
    simulation.setMaximumCoefficientOfVariation(-1.0)  # or it would stop at 10 %
    simulation.setConvergenceStrategy(ot.Full())
    simulation.run()
    running = np.array(simulation.getConvergenceStrategy().getSample())[:, 0]
    made, ax = figure()
    ax.semilogx(BLOCK * np.arange(1, len(running) + 1), running, label="ours")
    ax.axhline(0.038, color="C1", ls="--", label="printed")
    ax.set(
        xlabel="samples",
        ylabel="probability",
        ylim=(0, 1),
        title="acceleration_rms, depth ratio 0.1, cov 0.1",
    )
    ax.legend()
    save(made, "beam-convergence")
    found = {("acceleration_rms", "random"): simulation.getResult().getProbabilityEstimate()}
    for output, (name, beam) in product(
        OUTPUTS, {"random": BEAM, "fixed": FIXED_THROW_OFF}.items()
    ):
        if (output, name) not in found:
            found[output, name] = cw.estimate(failure(output, 0.1, 0.1, beam), "form").probability
    return [
        *(
            compare(
                f"probability, depth 0.1, cov 0.1: {output}, {name} throw-off element",
                "0.038",
                probability,
                error=(0.038 / 5e5) ** 0.5,
                missing=UNEXPLAINED if output == "acceleration_rms" else FAR_BELOW,
            )
            for (output, name), probability in found.items()
        ),
        compare("samples for a 5 % error at 0.038", "4e4", 4 * (1 - 0.038) / (0.038 * 0.05**2)),
    ]


def sobol_indices(save, samples):
    design = ot.SobolIndicesExperiment(inputs(0.22, 0.16), samples).generate()
    made, ax = figure()
    totals = {}
    for shift, output in zip((-0.2, 0.2), OUTPUTS, strict=True):
        values = cw.function(BEAM, INPUTS, [output])(design)
        algorithm = ot.JansenSensitivityAlgorithm(design, values, samples)
        totals[output] = np.array(algorithm.getTotalOrderIndices())
        interval = algorithm.getTotalOrderIndicesInterval()
        errors = np.abs([interval.getLowerBound(), interval.getUpperBound()] - totals[output])
        ax.barh(np.arange(4) + shift, totals[output], 0.4, xerr=errors, capsize=2, label=output)
    ax.set(
        yticks=range(4),
        yticklabels=INPUTS,
        xlabel="total Sobol index, with its 95 % interval",
        title="depth ratio 0.22, cov 0.16",
    )
    ax.legend(loc="center right")
    save(made, "beam-sobol-indices")
    rows = [
        [name, *(f"{totals[output][i]:.4f}" for output in OUTPUTS)] for i, name in enumerate(INPUTS)
    ]
    print_table("Total Sobol indices", ["input", *OUTPUTS], rows)


def grid(output, covs, samples):
    estimates = {}
    for mean, cov in product(MEANS, covs):
        event = failure(output, mean, cov)
        for name, (options, _) in METHODS.items():
            size = {"samples": samples} if options["method"] == "monte_carlo" else {}
            estimates[name, mean, cov] = cw.estimate(event, **options, **size, seed=1)
    return estimates


def draw_one_cov(save, output, cov, estimates):
    made, ax = figure()
    for name, marker in zip(METHODS, "os^vx", strict=True):
        curve = np.array([estimates[name, mean, cov].probability for mean in MEANS], dtype=float)
        ax.plot(MEANS, curve, marker=marker, mfc="none", lw=0.8, label=name)
    ax.set(title=f"{output}, cov {cov}", xlabel="mean depth ratio", ylabel="probability")
    made.legend(loc="outside right center", fontsize="small")
    save(made, f"beam-{output}-by-depth")


def draw_grid(save, output, covs, estimates):
    def curve(name, mean):
        return np.array([estimates[name, mean, cov].probability for cov in covs], dtype=float)

    made, axes = figure(2, 3, sharex=True, sharey=True)
    for ax, name in zip(axes.flat, METHODS, strict=False):
        for mean, marker in zip(MEANS, "os^vDP", strict=True):
            ax.plot(covs, curve(name, mean), marker=marker, ms=4, label=f"mean depth ratio {mean}")
        ax.set(title=f"{name}, {output}", xlabel="cov of the depth ratio", ylabel="probability")
    axes[1, 2].axis("off")
    axes[1, 2].legend(*axes[0, 0].get_legend_handles_labels(), loc="center")
    save(made, f"beam-{output}-by-method")

    made, axes = figure(2, 3, sharex=True)
    for ax, mean in zip(axes.flat, MEANS, strict=True):
        for name, marker in zip(METHODS, "os^vx", strict=True):
            ax.plot(covs, curve(name, mean), marker=marker, mfc="none", lw=0.8, label=name)
        ax.set(
            title=f"mean depth ratio {mean}",
            xlabel="cov of the depth ratio",
            ylabel=f"probability, {output}",
        )
    axes[0, 0].legend()
    save(made, f"beam-{output}-by-depth")


def print_grid(output, covs, estimates):
    def cell(estimate):
        value = "-" if estimate.probability is None else f"{estimate.probability:.3g}"
        return value + {"ok": "", "doubtful": " ?", "failed": ""}[estimate.status]

    print_table(
        f"{output} (? doubtful, - no failure point)",
        ["mean", "cov", *METHODS],
        [
            [m, c, *(cell(estimates[name, m, c]) for name in METHODS)]
            for m, c in product(MEANS, covs)
        ],
    )


def surfaces(output, covs, estimates, quick):
    """The paper's main finding. Rarer failures are left out, as their gaps are mostly chance."""
    cases = [case for case in product(MEANS, covs) if estimates["MC", *case].probability > 0.01]
    direct, *fitted = (
        np.array([estimates[name, *case].probability for case in cases])
        for name in ("MC", "MC_RSM1", "MC_RSM2")
    )
    linear, quadratic = np.abs(fitted / direct - 1).mean(axis=1)
    row = claim(
        f"surfaces' mean gap from Monte Carlo, {output} ({len(cases)} cases above 0.01)",
        "linear disagrees, quadratic agrees",
        f"{linear:.1%} and {quadratic:.1%}",
        linear > 3 * quadratic,
        "the linear gap is over 3 times the quadratic; the size of the paper's is in a lost figure",
        "the linear gap is under 3 times the quadratic",
    )
    return (
        replace(row, verdict="not comparable: too few samples in the quick mode") if quick else row
    )


def reproduce(save, quick):
    ot.RandomGenerator.SetSeed(1)
    save(bursts(BEAM), "beam-burst")
    responses(save, quick)
    rows = convergence(save, 2000 if quick else 500_000)
    sobol_indices(save, 300 if quick else 4000)
    covs, samples = ([0.16], 2000) if quick else (COVS, 50_000)
    seconds = Counter()
    for output in OUTPUTS:
        estimates = grid(output, covs, samples)
        if quick:
            draw_one_cov(save, output, *covs, estimates)
        else:
            draw_grid(save, output, covs, estimates)
        print_grid(output, covs, estimates)
        small, large = (
            max(estimates["MC", mean, cov].probability for cov in covs) for mean in (0.1, 0.28)
        )
        rows.append(
            claim(
                f"trend with depth, {output}",
                "very small at 0.1, high at 0.28",
                f"at most {small:.2g} and {large:.2g}",
                small < 0.005 and large > 0.1,
                "under 0.005 and over 0.1" + ", by our reading" * (output == "echo_rms"),
                UNEXPLAINED if output == "acceleration_rms" else None,
            )
        )
        rows.append(surfaces(output, covs, estimates, quick))
        for (name, _, _), estimate in estimates.items():
            seconds[name] += estimate.seconds * (output == "acceleration_rms")
    work = f"{len(MEANS) * len(covs)} cases"
    for name, (_, printed) in METHODS.items():
        rows.append(
            Row(
                f"Table 1: seconds, {name} (ours: {work})",
                printed,
                f"{seconds[name]:.1f}",
                "not comparable: different machines",
            )
        )
    return rows


if __name__ == "__main__":
    main(TITLE, reproduce)
