"""How often the 95 % interval of a conditional probability holds the exact value, over seeds.

Run it as `python benchmarks/given.py [SEEDS [METHOD]]`.
"""

import sys

import numpy as np
import openturns as ot
from scipy import integrate, stats

import ot_crackwave as cw

#: Of standard normal r and s, given r > least, failure is s + slope r > level.
PROBLEMS = {
    "A common failure": (-2.0, -1.0, 2.5),
    "A proof test cuts the failure region": (-1.0, -1.0, 4.0),
    "The same, far rarer": (-2.0, -3.0, 11.0),
    "A condition of 1e-4, a common failure": (3.719, 1.0, 5.0),
    "A condition of 1e-4, a rare failure": (3.719, -1.0, 1.9),
}
INPUTS = ot.RandomVector(ot.Normal(2))


def above(formula: str, level: float) -> ot.RandomVector:
    output = ot.CompositeRandomVector(ot.SymbolicFunction(["r", "s"], [formula]), INPUTS)
    return ot.ThresholdEvent(output, ot.Greater(), level)


def exact(least: float, slope: float, level: float) -> float:
    def density(r: float) -> float:
        return float(stats.norm.pdf(r) * stats.norm.sf(level - slope * r))

    return float(integrate.quad(density, least, 12, epsabs=0)[0] / stats.norm.sf(least))


def main(seeds: int, method: str) -> None:
    print("| Problem | Exact | Mean over exact | Covered | Doubtful | Evaluations |")
    for name, (least, slope, level) in PROBLEMS.items():
        truth, fails, holds = (
            exact(least, slope, level),
            above(f"s + ({slope}) * r", level),
            above("r", least),
        )
        found = [cw.estimate(fails, method, given=holds, seed=seed) for seed in range(seeds)]
        covered = sum(bool(x.interval and x.interval[0] <= truth <= x.interval[1]) for x in found)
        print(
            f"| {name} | {truth:.2g} | {np.mean([x.probability or 0 for x in found]) / truth:.3f} "
            f"| {covered} of {seeds} | {sum(x.status != 'ok' for x in found)} "
            f"| {np.median([x.evaluations for x in found]):,.0f} |",
            flush=True,
        )


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 100, sys.argv[2] if sys.argv[2:] else "auto")
