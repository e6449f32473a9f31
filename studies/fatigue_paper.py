"""Sobczyk, Perros and Papadimitriou (2010): crack growth in one oscillator and in three.

The paper gives no masses or plate sizes, so these are 1, and its times are compared up to a scale.
Its times to a probability share one scale, and its lives by a mean range another.
"""

from statistics import geometric_mean

import numpy as np
from comparison import claim, compare, figure, main, up_to_a_scale

import ot_crackwave as cw

TITLE = "Fatigue (Sobczyk, Perros and Papadimitriou)"
PLATE = cw.Plate(
    mass=1,
    stiffness=(20 * np.pi) ** 2,
    width=1,
    thickness=1,
    initial_crack=0.01,
    critical_crack=0.1,
)
RULES = {"narrow_band": "ε = 0", "mean_range": "ε ≠ 0"}
READINGS = ["none", "current_stiffness", "initial_stiffness"]
LEVELS = [0.01, 0.1, 0.5]
# By how much the factors of one scale may differ. For the lives it is the rounding of their digits.
TIMES_TOLERANCE, LIVES_TOLERANCE = 0.25, 0.005 / 1.26 + 0.05 / 5.7

# By plates: the life by mean_range, the probability of failure by then, and the times to LEVELS.
PRINTED = {
    1: ("1.26e10", "0.937", ["9.7e5", "3.9e6", "4.3e7"]),
    3: ("5.7e9", "0.82", ["1.0e5", "5.1e5", "3.0e7"]),
}
FIGURES = {1: ("2", "3", "4", "5", "6", "7"), 3: ("8", "9", "10", "11", "12", "13")}


def chain(plates, **changes):
    return cw.VibrationFatigue(
        plates={f"p{i + 1}": PLATE for i in range(plates)},
        damping_ratio=0.05,
        excitation=cw.Spectrum(psd=0.04 * np.pi, cutoff=30),  # their two-sided 0.01 per rad/s
        paris=cw.Paris(coefficient=1.03e-12, exponent=3.89, per="second"),
    ).with_changes(changes)


def lives_at(model, levels):
    """By the paper's probability method: one range, drawn from Dirlik's law, held for life."""
    outputs = [f"plates.{name}.life" for name in model.plates]
    drawn = model.with_changes({"stress_range": "dirlik_constant"})
    return np.array(cw.function(drawn, ["stress_range_quantile"], outputs)(1 - np.c_[levels]))


def constant_stiffness(axes, plates):
    growth, density, failure = axes
    for (rule, label), dashes in zip(RULES.items(), ("-", "--"), strict=True):
        history = chain(plates, stress_range=rule).history()
        for i, sizes in enumerate(history.sizes.T):
            growing = slice(1, np.argmax(sizes) + 1)
            growth.loglog(
                history.times[growing],
                sizes[growing],
                dashes,
                color=f"C{i}",
                label=f"plate {i + 1}, {label}",
            )
    growth.set(xlabel="time (s)", ylabel="crack (m)")

    model = chain(plates)
    for i, moments in enumerate(model.linear_system().spectral_moments(model.excitation)):
        ranges = np.linspace(0, 7 * moments[0] ** 0.5, 200)[:, None]
        density.plot(ranges, cw.dirlik(moments).computePDF(ranges), label=f"plate {i + 1}")
    density.set(xlabel="stress range (Pa)", ylabel="Dirlik's density")

    levels = np.linspace(0.001, 0.97, 120)
    cases = (
        [(0, size) for size in (0.01, 0.001, 0.0001)]
        if plates == 1
        else [(i, 0.01) for i in range(3)]
    )
    for colour, (i, size) in enumerate(cases):
        model = chain(plates, **{"plates.p1.initial_crack": size})
        failure.semilogx(
            lives_at(model, levels)[:, i], levels, label=f"plate {i + 1} from {size:g} m"
        )
        for rule, dashes in zip(RULES, (":", "--"), strict=True):
            life = model.with_changes({"stress_range": rule}).evaluate()[f"plates.p{i + 1}.life"]
            failure.axvline(life, color=f"C{colour}", ls=dashes, lw=0.8)
    failure.set(
        xlabel="time (s); dotted: life at ε = 0, dashed: ε ≠ 0", ylabel="probability of failure"
    )


def degradation(axes, plates):
    lives = {}
    for reading, dashes in zip(READINGS, ("-", "--", ":"), strict=True):
        model = chain(
            plates, stress_range="narrow_band", degradation=reading, **{"excitation.cutoff": None}
        )
        history, lives[reading] = model.history(), model.evaluate(["life"])["life"]
        shown = history.times <= lives[reading] * 1.000001
        for ax, values in zip(
            axes, (history.sizes, history.variance_ratios, history.stiffness_ratios), strict=True
        ):
            for i in range(plates):
                ax.plot(
                    history.times[shown],
                    values[shown, i],
                    dashes,
                    color=f"C{i}",
                    label=reading if i == 0 else None,
                )
    for ax, label in zip(axes, ("crack (m)", "variance ratio", "stiffness ratio"), strict=True):
        ax.set(xlabel="time (s)", ylabel=label)
    return [
        claim(
            f"{plates} plate(s), stress from {reading}: life",
            "shortens",
            f"{lives[reading] / lives['none'] - 1:+.1%}",
            lives[reading] < lives["none"],
            "the sign alone, and not by Eq. 29 as printed",
            "Eq. 29 as printed makes the variance fall" if reading == "current_stiffness" else None,
        )
        for reading in READINGS[1:]
    ]


def printed_values():
    lives, times = [], []
    for plates, (life, _, quantiles) in PRINTED.items():
        ours = chain(plates, stress_range="mean_range").evaluate()["plates.p1.life"]
        lives.append((f"{plates} plate(s): life by mean_range (s)", life, ours))
        labels = [f"{plates} plate(s): time to probability {level} (s)" for level in LEVELS]
        times += zip(labels, quantiles, lives_at(chain(plates), LEVELS)[:, 0], strict=True)
    rows = up_to_a_scale(times, TIMES_TOLERANCE) + up_to_a_scale(lives, LIVES_TOLERANCE)

    scale = geometric_mean(ours / float(printed) for _, printed, ours in times)
    levels = np.linspace(0.5, 0.99, 491)
    for plates, (life, probability, _) in PRINTED.items():
        curve = lives_at(chain(plates), levels)[:, 0] / scale
        rows.append(
            compare(
                f"{plates} plate(s): probability by the printed life, our times over {scale:.0f}",
                probability,
                np.interp(float(life), curve, levels),
                missing="the stress scale is not given, and no one scale fits both times and lives",
            )
        )
    return rows


def reproduce(save, quick):
    system = chain(3).linear_system()
    hertz = np.sort(np.linalg.eigvalsh(system.stiffness)) ** 0.5 / (2 * np.pi)
    rows = [
        compare("natural frequency (Hz)", *pair)
        for pair in zip(("4.45", "12.47", "18.02"), hertz, strict=True)
    ]
    rows += printed_values()
    for plates, numbers in FIGURES.items():
        made, axes = figure(2, 3)
        constant_stiffness(axes[0], plates)
        rows += degradation(axes[1], plates)
        for ax, number in zip(axes.flat, numbers, strict=True):
            ax.set_title(f"Figure {number}")
            ax.legend(fontsize="small")
        save(made, f"fatigue-figures-{numbers[0]}-to-{numbers[-1]}")
    return rows


if __name__ == "__main__":
    main(TITLE, reproduce)
