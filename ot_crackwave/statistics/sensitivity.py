"""What a sample says of a function's outputs: moments, quantiles and Sobol indices."""

import math
import warnings
from collections.abc import Sequence

import numpy as np
import openturns as ot
import scipy

from ot_crackwave.errors import AccuracyWarning, AnalysisError, CrackwaveWarning, refuse
from ot_crackwave.numerics.arrays import Reals
from ot_crackwave.results.analyses import OutputStatistics, Quantile, SobolIndex, SobolIndices
from ot_crackwave.results.estimates import by_whole
from ot_crackwave.statistics.confidence import TAIL, Z_95, binomial_interval
from ot_crackwave.statistics.standard.space import Sampler, StandardSpace


def output_statistics(
    function: ot.Function, inputs: Sampler, samples: int, quantiles: Sequence[float]
) -> dict[str, OutputStatistics]:
    outputs = ot.Sample(inputs.outputs_of(function, samples))
    return {
        name: _statistics(name, outputs.getMarginal(index), quantiles)
        for index, name in enumerate(function.getOutputDescription())
    }


def _statistics(name: str, values: ot.Sample, levels: Sequence[float]) -> OutputStatistics:
    ordered = np.sort(np.array(values).ravel())
    if np.isinf(ordered).any():
        return _with_infinite_values(name, ordered, levels)
    mean, std = values.computeMean()[0], values.computeStandardDeviation()[0]
    standardised = ot.Sample((np.array(values) - mean) / std) if np.ptp(ordered) else None
    _check_tails(name, ordered)
    quantiles = [
        Quantile(
            level=level,
            value=values.computeQuantilePerComponent(level)[0],
            interval=_order_interval(ordered, level),
        )
        for level in levels
    ]
    return OutputStatistics(
        mean=mean,
        mean_interval=[mean + z * std / len(ordered) ** 0.5 for z in (-Z_95, Z_95)],
        std=std,
        skewness=standardised.computeSkewness()[0] if standardised else None,
        kurtosis=standardised.computeKurtosis()[0] if standardised else None,
        quantiles=quantiles,
    )


def _with_infinite_values(name: str, ordered: Reals, levels: Sequence[float]) -> OutputStatistics:
    """As a life is, where a crack never grows. There are quantiles, but no moments."""
    count, size = int(np.isinf(ordered).sum()), len(ordered)
    warnings.warn(
        f"{name} is infinite in {count / size:.1%} of the samples, so it has no moments",
        CrackwaveWarning,
        stacklevel=2,
    )
    quantiles = [
        Quantile(
            level=level,
            value=float(np.quantile(ordered, level, method="inverted_cdf")),
            interval=_order_interval(ordered, level),
        )
        for level in levels
    ]
    return OutputStatistics(
        mean=math.nan,
        mean_interval=[math.nan, math.nan],
        std=math.nan,
        skewness=None,
        kurtosis=None,
        quantiles=quantiles,
        infinite_share=count / size,
        infinite_share_interval=list(binomial_interval(count, size)),
    )


def _order_interval(ordered: np.ndarray, level: float) -> list[float | None]:
    """The order statistics that enclose a quantile, whatever the distribution."""
    size = len(ordered)
    low = int(scipy.special.bdtrik(TAIL, size, level)) if (1 - level) ** size < TAIL else None
    high = int(np.ceil(scipy.special.bdtrik(1 - TAIL, size, level))) if level**size < TAIL else None
    return [None if rank is None else float(ordered[min(rank, size - 1)]) for rank in (low, high)]


def sobol_indices(
    function: ot.Function, distribution: ot.Distribution, samples: int
) -> dict[str, SobolIndices]:
    """First-order and total indices of each output, from `samples` (inputs + 2) evaluations.

    A random field counts as one input.
    """
    if not distribution.hasIndependentCopula():
        raise refuse("", "Sobol indices need independent inputs; remove the correlation")
    wholes = by_whole(function.getInputDescription())
    names, space = list(wholes), StandardSpace(distribution)
    law = distribution if space.can_be_sampled else ot.IndependentCopula(space.dimension)
    design = _design(law, samples, list(wholes.values()))
    if not space.can_be_sampled:
        design = ot.Sample(space.at_levels(np.array(design)))
    outputs = np.array(_finite(function(design)))
    found, design = {}, design.getMarginal([own[0] for own in wholes.values()])
    for output, values in zip(function.getOutputDescription(), outputs.T, strict=True):
        if values.min() == values.max():
            raise AnalysisError(f"{output} does not vary, so it has no Sobol indices")
        _check_tails(output, values)
        scaled = ((values - values.mean()) / values.std())[:, None]
        sobol = ot.JansenSensitivityAlgorithm(design, scaled, samples)
        sobol.setUseAsymptoticDistribution(True)
        first, total = sobol.getFirstOrderIndices(), sobol.getTotalOrderIndices()
        first_ends = _ends(sobol.getFirstOrderIndicesInterval())
        total_ends = _ends(sobol.getTotalOrderIndicesInterval())
        found[output] = {
            name: SobolIndex(
                first=first[i],
                first_interval=first_ends[i],
                total=total[i],
                total_interval=total_ends[i],
            )
            for i, name in enumerate(names)
        }
    return found


def _design(law: ot.Distribution, samples: int, groups: list[list[int]]) -> ot.Sample:
    """Two samples, and then the first with each group of columns in turn from the second."""
    if len(groups) == law.getDimension():
        return ot.SobolIndicesExperiment(law, samples).generate()
    first, second = (np.array(law.getSample(samples)) for _ in range(2))
    columns = np.arange(law.getDimension())
    mixed = (np.where(np.isin(columns, group), second, first) for group in groups)
    return ot.Sample(np.vstack([first, second, *mixed]))


def _ends(box: ot.Interval) -> list[list[float]]:
    return [list(pair) for pair in zip(box.getLowerBound(), box.getUpperBound(), strict=True)]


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
        raise AnalysisError("an output is infinite in some samples, so it has no variance")
    return outputs
