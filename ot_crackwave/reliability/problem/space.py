"""The standard normal space of a joint distribution."""

from functools import cached_property

import numpy as np
import openturns as ot
from scipy.special import ndtr, ndtri

from ot_crackwave.numerics.arrays import TINY, Reals

FARTHEST = 37.0  # beyond this many standard deviations a tail probability underflows


class StandardSpace:
    def __init__(self, distribution: ot.Distribution, names: list[str]) -> None:
        self.distribution, self.names = distribution, names
        self.dimension = len(names)

    @cached_property
    def _transformation(self) -> ot.Function | None:
        """OpenTURNS's, unless its standard space is not normal, as for a Student copula."""
        if not self.distribution.isContinuous():
            return None  # OpenTURNS's is off by one value in a discrete law's upper tail
        standard = self.distribution.getStandardDistribution()
        is_normal = standard.getImplementation().getClassName() == "Normal"
        return self.distribution.getInverseIsoProbabilisticTransformation() if is_normal else None

    def to_physical(self, points: Reals) -> Reals:
        points = np.ascontiguousarray(np.clip(points, -FARTHEST, FARTHEST))
        if self._transformation is not None:
            return np.array(self._transformation(points))
        levels = np.clip(ndtr(points), 1e-16, 1 - 1e-16)
        if not self.distribution.hasIndependentCopula():
            conditional = self.distribution.computeSequentialConditionalQuantile
            return np.array([conditional(row) for row in levels])
        marginals = map(self.distribution.getMarginal, range(self.dimension))
        columns = zip(marginals, levels.T, strict=True)
        return np.hstack(
            [np.array(law.computeQuantile(column.tolist())) for law, column in columns]
        )

    @cached_property
    def centre(self) -> Reals:
        """The mean in the standard space, or the origin where that is not to be had."""
        try:
            if self._transformation is not None:
                forward = self.distribution.getIsoProbabilisticTransformation()
                centre = np.array(forward(self.distribution.getMean()))
                if np.abs(centre).max() < 2:
                    return centre
        except (TypeError, RuntimeError):
            pass  # the law has no mean
        return np.zeros(self.dimension)

    def importance_factors(self, normal: Reals) -> Reals:
        """Each input's share of the limit state's normal, whatever the order of the inputs."""
        if not self.distribution.hasIndependentCopula():
            ends = self.to_physical(np.array([normal, -normal]))
            marginals = map(self.distribution.getMarginal, range(self.dimension))
            scores = [
                ndtri([law.computeCDF(x) for x in pair])
                for law, pair in zip(marginals, ends.T, strict=True)
            ]
            normal = np.nan_to_num(np.diff(scores).ravel(), posinf=0, neginf=0)
        return np.asarray(normal**2 / max(normal @ normal, TINY))
