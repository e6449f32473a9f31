"""The standard normal space of a joint distribution."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property

import numpy as np
import openturns as ot

from ot_crackwave.errors import AnalysisError
from ot_crackwave.numerics.arrays import TINY, Reals, in_blocks, rows_at_once
from ot_crackwave.numerics.normal import ndtr, ndtri
from ot_crackwave.statistics.runtime import MANY_INPUTS, class_name
from ot_crackwave.statistics.standard.copulas import (
    by_conditionals,
    cholesky_factor,
    dependence_of,
    probe_points,
)
from ot_crackwave.statistics.standard.inversion import FARTHEST, scores_of
from ot_crackwave.statistics.standard.marginals import Quantiles

_STEP = 0.02  # standard deviations, well above the noise of a copula's map
_LARGEST_BLOCK = 200_000  # points
_NO_MAP = (
    "OpenTURNS's map from the standard space does not hold for the inputs' joint distribution, "
    "and this method needs one; use auto or monte_carlo"
)


class Sampler(ABC):
    """Draws the inputs: from their joint distribution, or given that a condition holds."""

    dimension: int

    @abstractmethod
    def draw(self, size: int) -> Reals:
        """Independent draws, as (size, inputs)."""

    def outputs_of(self, function: ot.Function, size: int, largest: int = _LARGEST_BLOCK) -> Reals:
        """A function's outputs at so many draws, which are made in blocks and not kept."""
        blocks = in_blocks(size, rows_at_once(self.dimension, largest))
        return np.vstack([np.array(function(self.draw(x.stop - x.start))) for x in blocks])


class StandardSpace(Sampler):
    def __init__(self, distribution: ot.Distribution) -> None:
        self.distribution, self.dimension = distribution, distribution.getDimension()

    @cached_property
    def marginals(self) -> list[Quantiles]:
        return [Quantiles(self.distribution.getMarginal(i)) for i in range(self.dimension)]

    @cached_property
    def _copula(self) -> ot.Distribution | None:
        """The inputs' copula; None if they are not a copula with marginals, as in a mixture."""
        if self.dimension == 1 or self.distribution.hasIndependentCopula():
            return ot.Distribution(ot.IndependentCopula(self.dimension))
        if class_name(self.distribution) == "JointDistribution":
            return self.distribution.getCopula()
        return self.distribution.getCopula() if self.distribution.hasEllipticalCopula() else None

    @cached_property
    def _is_linear(self) -> bool:
        """Whether the marginals' scores are linear in the point, and so exact at any depth."""
        copula = self._copula
        name = class_name(copula) if copula is not None else ""
        return name in ("IndependentCopula", "NormalCopula")

    @cached_property
    def _map(self) -> Callable[[Reals], Reals] | None:
        if self._copula is None:
            return by_conditionals(self.distribution)
        dependence = dependence_of(self._copula)
        if dependence is None:
            return None

        def ours(points: Reals) -> Reals:
            return self._at_scores(dependence(points))

        return self._native_like(ours) or ours

    def _at_scores(self, scores: Reals) -> Reals:
        return np.column_stack([at(own) for at, own in zip(self.marginals, scores.T, strict=True)])

    def _native_like(self, ours: Callable[[Reals], Reals]) -> Callable[[Reals], Reals] | None:
        """OpenTURNS's map where it is the same, since one call then serves all the inputs."""
        if self.dimension > MANY_INPUTS:
            return None
        is_sound = all(marginal.is_native for marginal in self.marginals)
        if not (is_sound and self._is_linear and self.distribution.isContinuous()):
            return None
        native, probes = (
            self.distribution.getInverseIsoProbabilisticTransformation(),
            probe_points(self.dimension, 4.0),
        )
        expected = ours(probes)
        if not (
            np.abs(np.array(native(probes)) - expected) <= 1e-6 * np.ptp(expected, axis=0)
        ).all():
            return None
        return lambda points: np.array(native(points))

    @property
    def exists(self) -> bool:
        """Whether there is a map to the inputs. Drawing them needs none."""
        return self._map is not None

    @property
    def resolution(self) -> float:
        """The least probability that the map can be trusted for: a copula's CDF has 16 digits."""
        return 0.0 if self._is_linear else 1e-12

    def to_physical(self, points: Reals) -> Reals:
        if self._map is None:
            raise AnalysisError(_NO_MAP)
        return self._map(np.ascontiguousarray(np.clip(points, -FARTHEST, FARTHEST)))

    def to_standard(self, values: Reals) -> Reals:
        """The inverse of `to_physical`.

        A value beyond its distribution's range goes as far as can be.
        """
        if self._copula is None:
            return _conditional_scores(self.distribution, values)
        scores = np.clip(self._scores_of(values), -FARTHEST, FARTHEST)
        if self._copula.hasIndependentCopula():
            return scores
        if self._is_linear:
            return np.asarray(np.linalg.solve(cholesky_factor(self._copula), scores.T).T)
        return _conditional_scores(self._copula, np.clip(ndtr(scores), TINY, 1 - 1e-16))

    def slopes_by_score(self, point: Reals, normal: Reals) -> Reals | None:
        """The slopes of `normal @ point`, by each marginal's normal score."""
        if self._copula is None or not (dependence := dependence_of(self._copula)):
            return None
        steps = _STEP * np.eye(self.dimension)
        jacobian = (dependence(point + steps) - dependence(point - steps)) / (2 * _STEP)
        return (
            np.asarray(np.linalg.lstsq(jacobian, normal)[0])
            if np.isfinite(jacobian).all()
            else None
        )

    @cached_property
    def can_be_sampled(self) -> bool:
        """Whether OpenTURNS's own samples and designs are right."""
        return all(marginal.can_be_sampled for marginal in self.marginals)

    def draw(self, size: int) -> Reals:
        """Independent draws of the inputs: OpenTURNS's own, unless bad quantiles may spoil them."""
        if self._copula is None or self.can_be_sampled:
            return np.array(self.distribution.getSample(size))
        return self.at_levels(np.array(self._copula.getSample(size)))

    def at_levels(self, levels: Reals) -> Reals:
        """Each marginal's quantiles at a column of probabilities."""
        return self._at_scores(ndtri(levels))

    @cached_property
    def centre(self) -> Reals:
        """The mean in the standard space, or the origin where that is not to be had."""
        if self._is_linear and self.distribution.isContinuous():
            with suppress(TypeError, RuntimeError):  # the distribution has no mean
                scores = self._scores_of(np.array([self.distribution.getMean()]))[0]
                if np.abs(scores).max() < 2:
                    centre = np.linalg.solve(cholesky_factor(self._copula), scores)
                    return np.where(np.abs(centre).max() < 2, centre, 0)
        return np.zeros(self.dimension)

    def _scores_of(self, values: Reals) -> Reals:
        columns = zip(self.marginals, values.T, strict=True)
        return np.column_stack([scores_of(marginal.law, own) for marginal, own in columns])

    def importance_factors(self, normal: Reals) -> Reals:
        """Each input's share of the limit state's normal, whatever the order of the inputs."""
        if not self.distribution.hasIndependentCopula():
            ahead, behind = self._scores_of(self.to_physical(np.array([normal, -normal])))
            with np.errstate(invalid="ignore"):
                normal = np.nan_to_num(ahead - behind, posinf=0, neginf=0)
        return np.asarray(normal**2 / max(normal @ normal, TINY))


def _conditional_scores(law: ot.Distribution, values: Reals) -> Reals:
    levels = [law.computeSequentialConditionalCDF(row) for row in values]
    return np.asarray(np.clip(ndtri(np.reshape(levels, values.shape)), -FARTHEST, FARTHEST))
