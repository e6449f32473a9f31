"""The template `jacket` with 30 and with 1,000 welds: its time, and its errors over seeds.

Run it as `python benchmarks/many_welds.py [SEEDS]`. The exact probabilities are integrals of
Paris's law in closed form, which share no code with the package.
"""

import math
import sys
import time
from collections import Counter
from pathlib import Path

import numpy as np
from scipy import stats

import ot_crackwave as cw

JACKET = Path(cw.__file__).parent / "models" / "fatigue" / "jacket.toml"
YEAR, HORIZON, FINAL = 365.25 * 86400, 25, 25.0
#: The logarithm of the growth coefficient times the cube of the stresses' scale; in mm and MPa.
LOGS = np.linspace(-29, -16, 1301)
SCORES = np.linspace(-7, 7, 281)
INITIAL = np.geomspace(1e-4, 5, 1500)


def of_one_weld(times: tuple[float, ...]) -> np.ndarray:
    """The probability that a weld fails unseen at those times, for each of the sea's `SCORES`."""
    rates = np.exp(LOGS)[:, None] * math.gamma(1 + 3 / 0.9) * np.pi**1.5 * 5e6 / 2
    chances = 1.0 * (INITIAL**-0.5 - rates * HORIZON <= FINAL**-0.5)
    for years in times:
        roots = INITIAL**-0.5 - rates * years
        sizes = np.maximum(roots, FINAL**-0.5) ** -2.0
        chances *= np.where(roots > FINAL**-0.5, 1 / (1 + (sizes / 0.45) ** 0.9), 1)
    by_log = np.average(chances, axis=1, weights=INITIAL * np.exp(-INITIAL / 0.2))
    spread = np.log(1 + 0.2**2) ** 0.5
    means = -29.2 + 3 * (np.log(7) - spread**2 / 2 + spread * SCORES)
    densities = stats.norm.pdf(LOGS, means[:, None], 0.5)
    return np.minimum(densities @ by_log * (LOGS[1] - LOGS[0]), 1 - 1e-16)


def exact(count: int, interval: float, inspected: int) -> float:
    times = np.arange(interval, HORIZON, interval)
    alike = Counter(
        tuple(t for k, t in enumerate(times) if (weld - k * inspected) % count < inspected)
        for weld in range(count)
    )
    logs = sum(welds * np.log1p(-of_one_weld(own)) for own, welds in alike.items())
    return float(np.average(-np.expm1(logs), weights=stats.norm.pdf(SCORES)))


def main(seeds: int) -> None:
    print("welds  CPU time (s)  mean over exact  worst error  within the 95 % interval")
    for count in (30, 1000):
        seconds, runs = [], []
        for seed in range(1, seeds + 1):
            start = time.process_time()
            (row,) = cw.run_study(JACKET, {"copies.count": count, "seed": seed})["inspections"]
            seconds.append(time.process_time() - start)
            runs.append(row["outputs"]["life"]["plans"])
        truths = [exact(count, x["interval"] / YEAR, x["inspected"]) for x in runs[0]]
        ratios = np.array([[x["probability"] for x in plans] for plans in runs]) / truths
        ends = np.array([[x["probability_interval"] for x in plans] for plans in runs])
        held = (ends[..., 0] <= truths) & (truths <= ends[..., 1])
        print(
            f"{count:5}  {np.median(seconds):12.1f}  {ratios.mean():15.3f}  "
            f"{np.abs(ratios - 1).max():11.1%}  {held.sum()} of {held.size}"
        )


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 3)
