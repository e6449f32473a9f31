"""Azzalini's skew-normal distribution as an OpenTURNS distribution."""

import math
from collections.abc import Sequence

import numpy as np
import openturns as ot
import scipy
from numpy.typing import ArrayLike

from ot_crackwave.errors import bad_value
from ot_crackwave.numerics.arrays import TINY, Reals
from ot_crackwave.numerics.normal import ndtr, ndtri

_ROOT_2_OVER_PI = math.sqrt(2 / math.pi)
_STEEPEST = 1000.0  # the likelihood of a very skewed sample grows for ever with the shape


def skew_normal(location: float, scale: float, shape: float) -> ot.Distribution:
    """Azzalini's skew-normal distribution.

    Its density is 2 phi(z) Phi(shape z) / scale, with z = (x - location) / scale.

    Args:
        location: The location, in the quantity's unit.
        scale: The scale, in the same unit and above 0.
        shape: Positive for a long upper tail; 0 gives the normal distribution.

    Returns:
        An `ot.Distribution`.

    Example:
        >>> round(cw.skew_normal(0.0, 1.0, 1.0).computeCDF(0.0), 6)
        0.25
    """
    return ot.Distribution(SkewNormal(location, scale, shape))


def standard_cdf(z: ArrayLike, shape: float) -> Reals:
    """To an absolute accuracy of 1e-16."""
    return np.asarray(np.clip(ndtr(z) - 2 * scipy.special.owens_t(z, shape), 0, 1))


def _lower_tail(z: float, shape: float) -> float:
    """To full relative accuracy, which FORM needs: the short tail cancels in `standard_cdf`."""
    value = float(ndtr(z) - 2 * scipy.special.owens_t(z, shape))
    if shape <= 0 or z >= 0 or value > 1e-5 * ndtr(z):
        return value
    tail = scipy.integrate.quad(
        lambda t: math.exp(-z * z * (1 + t * t) / 2) / (1 + t * t), shape, shape + 9 / -z, epsabs=0
    )
    return float(tail[0] / math.pi)


def _lower_quantile(level: float, shape: float) -> float:
    if level > 0.5:
        return -_lower_quantile(1 - level, -shape)
    level = max(level, TINY)
    # The CDF lies between those of the two half-normal distributions.
    low, high = float(ndtri(level / 2)) - 1e-9, float(ndtri(0.5 + level / 2)) + 1e-9
    root = scipy.optimize.brentq(
        lambda z: math.log(max(_lower_tail(z, shape), 1e-320) / level), low, high, xtol=1e-14
    )
    return float(root)


class SkewNormal(ot.PythonDistribution):  # type: ignore[misc]
    def __init__(self, location: float = 0.0, scale: float = 1.0, shape: float = 0.0) -> None:
        super().__init__(1)
        self.setParameter([location, scale, shape])

    def setParameter(self, parameters: Sequence[float]) -> None:
        self.location, self.scale, self.shape = map(float, parameters)
        if not (np.isfinite(parameters).all() and self.scale > 0):
            raise bad_value("parameters", list(parameters), "must be finite, with a scale above 0")
        self.delta = self.shape / math.hypot(1, self.shape)

    def getParameter(self) -> list[float]:
        return [self.location, self.scale, self.shape]

    def getParameterDescription(self) -> list[str]:
        return ["location", "scale", "shape"]

    def getRange(self) -> ot.Interval:
        ends = [[self.location + z * self.scale] for z in (-8.0, 8.0)]
        return ot.Interval(*ends, [False], [False])

    def getSample(self, size: int) -> Reals:
        folded, plain = np.array(ot.DistFunc.rNormal(2 * size)).reshape(2, size, 1)
        z = self.delta * np.abs(folded) + math.sqrt(1 - self.delta**2) * plain
        return np.asarray(self.location + self.scale * z)

    def getRealization(self) -> list[float]:
        return [float(self.getSample(1)[0, 0])]

    def _standard(self, x: Sequence[float]) -> float:
        return (x[0] - self.location) / self.scale

    def computeLogPDF(self, x: Sequence[float]) -> float:
        z = self._standard(x)
        return (
            math.log(_ROOT_2_OVER_PI / self.scale)
            - z * z / 2
            + float(scipy.special.log_ndtr(self.shape * z))
        )

    def computePDF(self, x: Sequence[float]) -> float:
        return math.exp(self.computeLogPDF(x))

    def computeCDF(self, x: Sequence[float]) -> float:
        return min(_lower_tail(self._standard(x), self.shape), 1.0)

    def computeComplementaryCDF(self, x: Sequence[float]) -> float:
        return min(_lower_tail(-self._standard(x), -self.shape), 1.0)

    def computeScalarQuantile(self, level: float, tail: bool = False) -> float:
        z = -_lower_quantile(level, -self.shape) if tail else _lower_quantile(level, self.shape)
        return self.location + self.scale * z

    def computeQuantile(self, level: float, tail: bool = False) -> list[float]:
        return [self.computeScalarQuantile(level, tail)]

    def getMean(self) -> list[float]:
        return [self.location + self.scale * self.delta * _ROOT_2_OVER_PI]

    def getStandardDeviation(self) -> list[float]:
        return [self.scale * math.sqrt(1 - 2 * self.delta**2 / math.pi)]

    def _moment_ratio(self) -> float:
        return self.scale * self.delta * _ROOT_2_OVER_PI / self.getStandardDeviation()[0]

    def getSkewness(self) -> list[float]:
        return [(4 - math.pi) / 2 * self._moment_ratio() ** 3]

    def getKurtosis(self) -> list[float]:
        return [3 + 2 * (math.pi - 3) * self._moment_ratio() ** 4]

    def isContinuous(self) -> bool:
        return True


def by_likelihood(values: Reals) -> list[float]:
    """The most likely location, scale and shape."""
    mean, std = values.mean(), values.std()
    data = (values - mean) / std

    def cost(trial: Reals) -> tuple[float, Reals]:
        scale, shape = np.exp(trial[1]), np.sinh(trial[2])
        z = (data - trial[0]) / scale
        log_tail = scipy.special.log_ndtr(shape * z)
        hazard = np.exp(-((shape * z) ** 2) / 2 - log_tail) / math.sqrt(2 * math.pi)
        pull = z - shape * hazard
        slopes = [
            -pull.mean() / scale,
            1 - (pull * z).mean(),
            -(hazard * z).mean() * np.cosh(trial[2]),
        ]
        return float(trial[1] + (z**2 / 2 - log_tail).mean()), np.array(slopes)

    def fitted(shape: float) -> "scipy.optimize.OptimizeResult":
        offset = shape / math.hypot(1, shape) * _ROOT_2_OVER_PI
        scale = 1 / math.sqrt(1 - offset**2)
        start = [-offset * scale, math.log(scale), math.asinh(shape)]
        bounds = [(-50, 50), (-5, 5), (-math.asinh(_STEEPEST), math.asinh(_STEEPEST))]
        options = {"ftol": 1e-15, "gtol": 1e-10}
        return scipy.optimize.minimize(cost, start, jac=True, bounds=bounds, options=options)

    # A shape of zero is always stationary, so start well to either side of it.
    best = min(map(fitted, (-3.0, 3.0)), key=lambda result: result.fun).x
    return [float(mean + std * best[0]), float(std * np.exp(best[1])), float(np.sinh(best[2]))]
