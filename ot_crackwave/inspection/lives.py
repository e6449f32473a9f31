"""The probability of failure against time, from one sample of lives."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import openturns as ot

from ot_crackwave.errors import bad_value
from ot_crackwave.mechanics.arrays import Reals
from ot_crackwave.reliability.result import Finding
from ot_crackwave.reliability.runtime import seeded


def failure_curve(
    lives: ot.Function,
    distribution: ot.Distribution,
    times: Sequence[float] | None = None,
    *,
    samples: int = 100_000,
    seed: int | None = None,
) -> dict[str, dict[str, Any]]:
    """For each output of `lives`: the `probability` that it is over by each of `times`.

    `lower` and `upper` are the exact 95 % interval at each time. By default the times span the
    sample's lives, evenly in the logarithm.
    """
    if times is not None and not all(0 <= time < np.inf for time in times):
        raise bad_value("times", list(times), "must be finite and at least 0")
    if samples < 1:
        raise bad_value("samples", samples, "must be at least 1")
    with seeded(seed):
        sizes = np.diff([*range(0, samples, 50_000), samples])
        sample = np.vstack([np.array(lives(distribution.getSample(int(size)))) for size in sizes])
    grid = spanning(sample) if times is None else np.array(times, float)
    curves = {}
    for name, column in zip(lives.getOutputDescription(), np.sort(sample, axis=0).T, strict=True):
        found = [
            Finding.from_count(int(count), samples)
            for count in np.searchsorted(column, grid, "right")
        ]
        lower, upper = np.array([finding.interval for finding in found]).reshape(-1, 2).T
        curves[name] = {
            "times": grid.tolist(),
            "probability": [finding.probability for finding in found],
            "lower": lower.tolist(),
            "upper": upper.tolist(),
        }
    return curves


def spanning(lives: Reals, count: int = 61) -> Reals:
    finite = lives[np.isfinite(lives) & (lives > 0)]
    if not finite.size:
        return np.array([0.0])
    return np.unique(np.geomspace(0.999 * finite.min(), np.quantile(finite, 0.99) * 1.001, count))
