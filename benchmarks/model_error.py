"""Identifies specimens that differ from the model, and counts false alarms, coverage and finds.

    python benchmarks/model_error.py [--specimens N] [KIND]...

The specimens are plane-stress meshes. The model is told nothing of their soft clamps, their
sensor's mass, the width of their notches, or the drift in temperature since the baseline.
"""

import one_thread  # noqa: F401

# isort: split
import argparse
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np
from plane_stress import Plate

import ot_crackwave as cw

BEAM = cw.Beam(
    length=0.6, width=0.02, height=0.015, young_modulus=210e9, density=7850.0, loss_factor=0.004,
    left_end="clamped", right_end="free", theory="timoshenko",
    burst=cw.Burst(frequency=10e3, cycles=4, amplitude=50.0, window="hann"),
)  # fmt: skip
#: By name: whether it has a baseline, and whether it is a signal.
KINDS = {"ratios": (True, False), "frequencies": (False, False), "signals": (True, True)}
FIRST = 120  # seed; position_error's default was chosen with the first 18 in view
NOISE, MODES, STEP, POINTS = 1e-3, 6, 1e-5, 200


def specimen(kind, index):
    """One in three is intact. Half are cantilevers, and half are given their noise."""
    rng, (has_baseline, is_signal) = np.random.default_rng(index), KINDS[kind]
    model = BEAM.with_changes({"left_end": ("clamped", "free")[index % 2]})
    position, ratio = rng.uniform(0.05, 0.95) * model.length, rng.uniform(0.03, 0.55)
    notch = np.array([position, ratio * model.height, rng.uniform(0.3e-3, 1.5e-3)])
    mass = rng.uniform(0, 0.005) * model.density * model.length * model.width * model.height
    sensor = (model.length if is_signal else rng.uniform(0, model.length)), mass
    real = model.with_changes({"young_modulus": model.young_modulus * rng.uniform(0.97, 1.03)})
    warmed = real.with_changes({"young_modulus": real.young_modulus * rng.normal(1, 0.004)})
    build = partial(
        Plate,
        clamp=rng.uniform(0.3, 4) * model.height,
        sensor=sensor,
        count=40 if is_signal else 12,
    )
    is_cracked, unnotched = index % 3 > 0, tuple(notch * [1, -1, 1])
    plates = [build(warmed, tuple(notch) if is_cracked else unnotched)]
    plates += [build(real, unnotched)] if has_baseline else []
    if is_signal:
        times = STEP / 10 * np.arange(10 * POINTS)
        turns = np.minimum(times * model.burst.frequency, 4)
        force = 50 * np.sin(2 * np.pi * turns) * np.sin(np.pi * turns / 4) ** 2
        clean = np.array([x.acceleration(force, times[1], model.length)[::10] for x in plates])
        noise = 0.01 * np.abs(clean).max()
        data = dict(zip(("signal", "baseline"), rng.normal(clean, noise), strict=False))
        data["times"] = times[::10]
    else:
        noise, clean = NOISE, np.array([x.natural_frequencies(MODES) for x in plates])
        hertz = rng.normal(clean, clean * NOISE / len(plates) ** 0.5)
        data = dict(zip(("frequencies", "baseline"), hertz, strict=False))
    return model, data | {"noise": noise if index % 4 > 1 else None}, position, ratio * is_cracked


def outcome(kind, index):
    model, data, position, ratio = specimen(kind, index)
    found = cw.identify(model, **data, seed=index)
    intervals = (found.estimates[key]["interval"] for key in ("position", "depth_ratio"))
    # Each of a free beam's two mirror images has an interval of its own.
    places = [x["position"]["interval"] for x in found.solutions if x["has_mirror"]]
    (at, deep) = intervals
    covers = (
        any(low <= position <= high for low, high in places or [at]),
        deep[0] <= ratio <= deep[1],
    )
    return ratio, found.no_crack_probability <= 0.05, found.status == "ok", *covers


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kinds", nargs="*", default=list(KINDS))
    parser.add_argument("--specimens", type=int, default=60)
    arguments = parser.parse_args()
    print(
        "| Data | False alarms | Of those, ok | Position covered | Depth covered | Status ok "
        "| Found 9 times in 10 |"
    )
    print("|---" * 7 + "|")
    for kind in arguments.kinds:
        with ProcessPoolExecutor() as pool:
            ratios, *flags = np.array(
                [*pool.map(partial(outcome, kind), range(FIRST, FIRST + arguments.specimens))]
            ).T
        (evident, ok, *covers), cracked = np.array(flags, bool), ratios > 0
        counts = [evident[~cracked], (evident & ok)[~cracked], *(x[cracked] for x in covers), ok]
        try:
            curve = cw.detection_from_hits(ratios[cracked], evident[cracked], log_size=True)
            least = f"{curve.a90:.2f}"
        except (cw.InputError, cw.AnalysisError):  # the misses are too few for a curve
            least = (
                f"{evident[cracked].sum()} of {cracked.sum()}, from {ratios[cracked].min():.2f} up"
            )
        print(
            f"| {kind} | {' | '.join(f'{x.sum()} of {len(x)}' for x in counts)} | {least} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
