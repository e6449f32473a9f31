"""What a sample says of a function's outputs: moments, quantiles and Sobol indices."""

import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np
import openturns as ot
from scipy.special import bdtrik

from ot_crackwave.errors import AccuracyWarning, AnalysisError, refuse


def output_statistics(
    function: ot.Function, distribution: ot.Distribution, samples: int, quantiles: Sequence[float]
) -> dict[str, Any]:
    """Moments and quantiles of each output. Intervals are 95 %; a missing end is None."""
    outputs = _finite(function(distribution.getSample(samples)))
    found = {}
    for index, name in enumerate(function.getOutputDescription()):
        values = outputs.getMarginal(index)
        mean, std = values.computeMean()[0], values.computeStandardDeviation()[0]
        ordered = np.sort(np.array(values).ravel())
        varies = ordered[0] < ordered[-1]
        shape = ot.Sample((np.array(values) - mean) / std) if varies else None
        _check_tails(name, ordered)
        found[name] = {
            "mean": mean,
            "mean_interval": [mean + z * std / samples**0.5 for z in (-1.96, 1.96)],
            "std": std,
            "skewness": shape.computeSkewness()[0] if shape else None,
            "kurtosis": shape.computeKurtosis()[0] if shape else None,
            "quantiles": [
                {
                    "level": level,
                    "value": values.computeQuantilePerComponent(level)[0],
                    "interval": _order_interval(ordered, level),
                }
                for level in quantiles
            ],
        }
    return found


def _order_interval(ordered: np.ndarray, level: float) -> list[float | None]:
    """The order statistics that enclose a quantile, whatever the law."""
    size = len(ordered)
    low = int(bdtrik(0.025, size, level)) if (1 - level) ** size < 0.025 else None
    high = int(np.ceil(bdtrik(0.975, size, level))) if level**size < 0.025 else None
    return [None if rank is None else float(ordered[min(rank, size - 1)]) for rank in (low, high)]


def sobol_indices(
    function: ot.Function, distribution: ot.Distribution, samples: int
) -> dict[str, Any]:
    """First-order and total indices of each output, from `samples` (inputs + 2) evaluations."""
    if not distribution.hasIndependentCopula():
        raise refuse("", "Sobol indices need independent inputs; remove the correlation")
    names = list(function.getInputDescription())
    design = ot.SobolIndicesExperiment(distribution, samples).generate()
    outputs = np.array(_finite(function(design)))
    found = {}
    for output, values in zip(function.getOutputDescription(), outputs.T, strict=True):
        if values.min() == values.max():
            raise AnalysisError(f"{output} does not vary, so it has no Sobol indices")
        _check_tails(output, values)
        scaled = ((values - values.mean()) / values.std())[:, None]
        sobol = ot.JansenSensitivityAlgorithm(design, scaled, samples)
        sobol.setUseAsymptoticDistribution(True)
        orders = {
            "first": (sobol.getFirstOrderIndices(), sobol.getFirstOrderIndicesInterval()),
            "total": (sobol.getTotalOrderIndices(), sobol.getTotalOrderIndicesInterval()),
        }
        found[output] = {
            name: {
                key: value
                for order, (indices, interval) in orders.items()
                for key, value in (
                    (order, indices[i]),
                    (
                        f"{order}_interval",
                        [interval.getLowerBound()[i], interval.getUpperBound()[i]],
                    ),
                )
            }
            for i, name in enumerate(names)
        }
    return found


def _check_tails(name: str, values: np.ndarray) -> None:
    squares = (values - values.mean()) ** 2
    if squares.max() > max(0.05, 30 / len(values)) * squares.sum():
        warnings.warn(
            f"one sample makes up {squares.max() / squares.sum():.0%} of the variance of {name}: "
            "its tails are too heavy for moments or Sobol indices from this many samples",
            AccuracyWarning,
            stacklevel=2,
        )


def _finite(outputs: ot.Sample) -> ot.Sample:
    if not np.isfinite(np.array(outputs)).all():
        raise AnalysisError("an output is infinite in some samples, so it has no moments")
    return outputs
