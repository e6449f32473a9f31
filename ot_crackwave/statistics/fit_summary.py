"""Fitted laws as plain numbers, for tables, JSON and figures."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import openturns as ot
import scipy

from ot_crackwave.errors import bad_value
from ot_crackwave.statistics.fitting import moments

if TYPE_CHECKING:
    from ot_crackwave.statistics.fitting import Fits


def summary(
    fits: "Fits", quantiles: Sequence[float], thresholds: Sequence[float]
) -> dict[str, Any]:
    for level in quantiles:
        if not 0 < level < 1:
            raise bad_value("quantiles", level, "must be between 0 and 1")
    for threshold in thresholds:
        if not np.isfinite(threshold):
            raise bad_value("thresholds", threshold, "must be a finite number")
    data = fits.values
    mean, std, skewness = moments(data)
    grid = np.linspace(data[0] - 0.2 * std, data[-1] + 0.2 * std, 161)
    heights, edges = np.histogram(data, min(int(len(data) ** 0.5) + 1, 60), density=True)

    def described(law: ot.Distribution, values: list[float] | None = None) -> dict[str, Any]:
        return {
            "quantiles": values or [law.computeQuantile(level)[0] for level in quantiles],
            "above": [law.computeComplementaryCDF(x) for x in thresholds],
            "below": [law.computeCDF(x) for x in thresholds],
            "pdf": np.ravel(law.computePDF(grid[:, None])).tolist(),
            "cdf": np.ravel(law.computeCDF(grid[:, None])).tolist(),
        }

    def smoothed_quantile(level: float) -> float:
        # OpenTURNS's own search has an absolute tolerance, which small units would defeat.
        def excess(z: float) -> float:
            return float(fits.smoothed.computeCDF(mean + std * z)) - level

        return mean + std * float(
            scipy.optimize.brentq(excess, (data[0] - mean) / std - 20, (data[-1] - mean) / std + 20)
        )

    sample = ot.Sample(data[:, None])
    return {
        "size": len(data),
        "mean": mean,
        "std": std,
        "skewness": skewness,
        "levels": list(quantiles),
        "thresholds": list(thresholds),
        "raw": {
            # A sample says nothing of a level beyond its extreme values.
            "quantiles": [
                sample.computeQuantilePerComponent(p)[0]
                if min(p, 1 - p) * len(data) >= 0.5
                else None
                for p in quantiles
            ],
            "above": [float((data > x).mean()) for x in thresholds],
            "below": [float((data <= x).mean()) for x in thresholds],
        },
        "smoothed": described(fits.smoothed, list(map(smoothed_quantile, quantiles))),
        "fits": [
            {
                "family": one.family,
                "method": one.method,
                "distance": one.distance,
                "distribution": one.distribution.getName(),
                "parameters": dict(
                    zip(
                        one.distribution.getParameterDescription(),
                        one.distribution.getParameter(),
                        strict=True,
                    )
                ),
                "warnings": list(one.warnings),
                **described(one.distribution),
            }
            for one in fits.ranked
        ],
        "grid": grid.tolist(),
        "histogram": {"edges": edges.tolist(), "density": heights.tolist()},
        "warnings": list(fits.warnings),
    }
