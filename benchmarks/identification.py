"""Finds the cracks of simulated specimens, whose signals come from the finite-element mesh."""

import argparse
import time

import numpy as np

import ot_crackwave as cw

try:
    from finite_elements import Mesh
except ImportError:  # imported by the tests
    from benchmarks.finite_elements import Mesh

COMMON = {
    "young_modulus": 210e9,
    "density": 7850.0,
    "loss_factor": 0.004,
    "left_end": "clamped",
    "right_end": "free",
}
BEAM = cw.Beam(
    length=1.2,
    width=0.02,
    height=0.02,
    theory="timoshenko",
    **COMMON,
    burst=cw.Burst(frequency=20e3, cycles=4, amplitude=50.0, window="hann"),
)
ROD = cw.Rod(
    length=1.5,
    diameter=0.02,
    theory="love",
    **COMMON,
    burst=cw.Burst(frequency=50e3, cycles=4, amplitude=50.0, window="hann"),
)


def measured(model, crack, seed, with_baseline=False, noise=0.01):
    """With an unknown gain, delay and speed, and noise as a share of the signal's peak."""
    rng = np.random.default_rng(seed)
    step, count = 0.1 / model.burst.frequency, 400
    real = model.with_changes({"young_modulus": model.young_modulus * rng.uniform(0.98, 1.02) ** 2})
    gain, delay = rng.choice([-1, 1]) * 10 ** rng.uniform(-3, 0), rng.uniform(0, 20 * step)
    records = {}
    for name, cracks in (("signal", {"main": crack} if crack else {}), ("baseline", {}))[
        : 1 + with_baseline
    ]:
        times, clean = Mesh(real.with_changes({"cracks": cracks})).acceleration(step, count, delay)
        records[name] = gain * (clean + noise * np.abs(clean).max() * rng.normal(size=count))
    return {"times": times, **records}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--specimens", type=int, default=60)
    rng, rows, start = np.random.default_rng(0), [], time.perf_counter()
    for index in range(parser.parse_args().specimens):
        model = (BEAM, ROD)[index % 2]
        truth = {
            "position": rng.uniform(0.05, 0.95) * model.length,
            "depth_ratio": rng.uniform(0.1, 0.45),
        }
        found = cw.identify(
            model, **measured(model, truth, index, with_baseline=index % 4 > 1), seed=index
        )
        estimates = [(found.estimates[key], value) for key, value in truth.items()]
        errors = [abs(estimate["median"] - value) for estimate, value in estimates]
        covered = [
            estimate["interval"][0] <= value <= estimate["interval"][1]
            for estimate, value in estimates
        ]
        rows.append([*errors, *covered, found.status == "ok", found.no_crack_probability < 0.05])
    position, depth, *counts = np.array(rows).T
    print("| Figure | Value |\n|---|---|")
    print(
        f"| Position error: median, worst | {1e3 * np.median(position):.2f} mm, "
        f"{1e3 * position.max():.1f} mm |"
    )
    print(f"| Depth ratio error: median, worst | {np.median(depth):.4f}, {depth.max():.3f} |")
    for name, column in zip(
        (
            "Position within its 95 % interval",
            "Depth within its 95 % interval",
            "Status ok",
            "Crack evident",
        ),
        counts,
        strict=True,
    ):
        print(f"| {name} | {column.sum():.0f} of {len(rows)} |")
    print(f"\n{(time.perf_counter() - start) / len(rows):.1f} s a specimen")


if __name__ == "__main__":
    main()
