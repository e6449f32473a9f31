"""Dirlik's distribution of rainflow ranges as an OpenTURNS distribution."""

from collections.abc import Sequence

import numpy as np
import openturns as ot
from numpy.typing import ArrayLike

from ot_crackwave.errors import bad_value
from ot_crackwave.mechanics.fatigue import ranges
from ot_crackwave.numerics.arrays import Reals


def dirlik(moments: ArrayLike) -> ot.Distribution:
    """Dirlik's distribution of the rainflow ranges of a Gaussian stress.

    Args:
        moments: The stress's spectral moments l0, l1, l2 and l4, all over one unit of frequency.

    Returns:
        The distribution of the range, in the unit of the stress.

    Example:
        >>> narrow_band = cw.dirlik([1.0, 1.0, 1.0, 1.0])
        >>> round(narrow_band.getMean()[0], 4)  # the square root of 2 pi
        2.5066
    """
    return ot.Distribution(Dirlik(np.ravel(moments).tolist()))


class Dirlik(ot.PythonDistribution):  # type: ignore[misc]
    """Dirlik's distribution. `ot.Mixture` will not do, since it refuses a negative weight."""

    def __init__(self, moments: Sequence[float] = (1.0, 1.0, 1.0, 1.0)) -> None:
        super().__init__(1)
        self.setParameter(moments)

    def setParameter(self, moments: Sequence[float]) -> None:
        self.moments = list(map(float, moments))
        if len(self.moments) != 4 or not all(0 < moment < np.inf for moment in self.moments):
            raise bad_value(
                "moments",
                self.moments,
                "must be the spectral moments l0, l1, l2 and l4, all finite and above 0",
            )
        l0, l1, l2, l4 = np.log(self.moments)
        if max(2 * l1 - l0 - l2, 3 * l2 - 2 * l1 - l4) > 1e-6:  # Hoelder's inequalities
            raise bad_value(
                "moments",
                self.moments,
                "no spectrum has these moments; take all four over one unit of frequency",
            )
        self.law = ranges.DirlikRanges.of(np.array([self.moments]))
        self.scale = self.law.scale.item()

    def getParameter(self) -> list[float]:
        return self.moments

    def getParameterDescription(self) -> list[str]:
        return ["l0", "l1", "l2", "l4"]

    def getRange(self) -> ot.Interval:
        return ot.Interval([0.0], [self.computeScalarQuantile(1e-15, True)], [True], [False])

    def getSample(self, size: int) -> Reals:
        return np.asarray(
            self.scale * self.law.quantile(np.array(ot.RandomGenerator.Generate(size)))[:, None]
        )

    def getRealization(self) -> list[float]:
        return [self.getSample(1).item()]

    def _standard(self, x: Sequence[float]) -> Reals:
        return np.array(min(max(x[0], 0) / self.scale, 1e4))

    def computePDF(self, x: Sequence[float]) -> float:
        return max(float(self.law.density(self._standard(x)).item()), 0.0) / float(self.scale)

    def computeCDF(self, x: Sequence[float]) -> float:
        return min(float(self.law.cdf(self._standard(x)).item()), 1.0)

    def computeComplementaryCDF(self, x: Sequence[float]) -> float:
        return max(float(self.law.survival(self._standard(x)).item()), 0.0)

    def computeScalarQuantile(self, level: float, tail: bool = False) -> float:
        return float(self.scale * self.law.quantile(np.array(level), tail).item())

    def computeQuantile(self, level: float, tail: bool = False) -> list[float]:
        return [self.computeScalarQuantile(level, tail)]

    def getMoment(self, order: int) -> list[float]:
        return [self.scale**order * self.law.moment(np.array(order)).item()]

    def getMean(self) -> list[float]:
        return self.getMoment(1)

    def getStandardDeviation(self) -> list[float]:
        return [(self.getMoment(2)[0] - self.getMoment(1)[0] ** 2) ** 0.5]

    def isContinuous(self) -> bool:
        return True
