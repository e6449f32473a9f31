"""Nested samples: draws of the shared inputs, and within each, draws of a copy's own.

Given the shared inputs, copies are independent, so n of them survive with the probability S^n. The
inner draws estimate S, and their number does not depend on n. A power of an estimate is biased, by
a term in one over the inner draws. The two halves of those draws have twice that bias, and so
Richardson's extrapolation removes it.

The outer draws come in stratified groups. The groups are independent, and give the intervals.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import scipy

from ot_crackwave.numerics.arrays import LARGEST_LOG, TINY, Numbers, Reals
from ot_crackwave.reliability.search.adaptive import AdaptiveSampler, MixtureKind
from ot_crackwave.reliability.search.mixtures import Mixture
from ot_crackwave.statistics.runtime import normal_points, uniform_numbers

#: The factors on the estimates from all the inner draws, and from each half of them.
EXTRAPOLATION = np.array([2.0, -0.5, -0.5])
#: Of the extrapolation's correction, the share by which intervals are widened for what it leaves.
LEFT_OVER = 0.5
#: The correction, over the probability, beyond which the extrapolation is not trusted.
LARGEST_CORRECTION = 0.1
#: Copies drawn for each of a plan's or a curve's `samples`, since a structure's are alike.
COPIES_TO_A_SAMPLE = 5
#: The least probability of survival, which keeps its logarithm finite.
LEAST_SURVIVAL = 1e-15

_INNER, _USUAL_DRAWS, _GROUPS, _MOST_STRATA = 128, 500_000, 100, 32
_CANDIDATES = 16  # for each stratum
_PLAIN_SHARE = 0.25  # of the inner draws, which keeps every weight below 4
_ENOUGH = 40  # effective points to fit a density to


class Layout(NamedTuple):
    groups: int
    #: The outer draws in a group, and the inner draws for each of those.
    strata: int
    inner: int

    @classmethod
    def of(cls, draws: int, is_shared: Numbers, fewest_groups: int = _GROUPS) -> "Layout":
        """For about so many inner draws in all. More of them lessen the bias too."""
        half = round(_INNER / 2 * max(draws / _USUAL_DRAWS, 1) ** 0.5)
        inner = 2 if is_shared.all() else 2 * half
        strata = int(np.clip(draws // (inner * _GROUPS), 1, _MOST_STRATA))
        return cls(max(draws // (inner * strata), fewest_groups), strata, inner)


PILOT = Layout(30, 16, 32)


class NestedPoints(NamedTuple):
    """In the standard space. A ratio is the inputs' own density over that which was drawn from."""

    #: (outer, axes), with zeros along a copy's own axes.
    shared: Reals
    shared_ratios: Reals
    #: For each kind of copy: (outer, inner, axes), and (outer, inner).
    points: list[Reals]
    ratios: list[Reals]


def shares_in_subsets(weights: Reals) -> Reals:
    """From (outer, inner): each draw's share in all its row, and in each half, on a first axis."""
    is_first = np.arange(weights.shape[1]) < weights.shape[1] // 2
    each = np.array([weights, weights * is_first, weights * ~is_first])
    return np.asarray(each / (each.sum(axis=2, keepdims=True) + TINY))


def log_survival(failed: Reals) -> Reals:
    return np.asarray(np.log1p(-np.minimum(failed, 1 - LEAST_SURVIVAL)))


def _along(mixture: Mixture, axes: Numbers) -> Mixture:
    """A density's marginal along those axes, and standard normal along the others."""
    return Mixture(mixture.centres * axes, np.where(axes, mixture.spreads, 1), mixture.shares)


@dataclass(frozen=True)
class NestedDensity:
    #: For each axis.
    is_shared: Numbers
    outer: Mixture
    #: For each kind of copy, a density along all axes. Its conditional gives the inner draws.
    joints: Sequence[Mixture]

    @classmethod
    def of(cls, is_shared: Numbers, joints: Sequence[Mixture]) -> "NestedDensity":
        """From densities that suit a single copy."""
        outer = joints[0]
        for count, joint in enumerate(joints[1:], 2):
            outer = outer.blended(joint, 1 / count)
        outer = _along(outer, is_shared).blended(Mixture.standard(len(is_shared)), 0.3)
        return cls(is_shared, outer, joints)

    def draw(self, layout: Layout) -> NestedPoints:
        shared = self._stratified(layout.groups, layout.strata)
        each = [self._given(shared, joint, layout.inner) for joint in self.joints]
        ratios = np.exp(self.outer.log_weights(shared))
        return NestedPoints(shared, ratios, [x[0] for x in each], [x[1] for x in each])

    def _stratified(self, groups: int, strata: int) -> Reals:
        """Candidates are ranked along the way to failure, and one is taken from each run."""
        points = self.outer.draw(groups * strata * _CANDIDATES) * self.is_shared
        towards_failure = points @ (self.outer.shares @ self.outer.centres)
        ranked = np.argsort(towards_failure.reshape(groups, -1), axis=1)
        ranked += strata * _CANDIDATES * np.arange(groups)[:, None]
        runs = ranked.reshape(groups * strata, _CANDIDATES)
        chosen = (uniform_numbers(len(runs)) * _CANDIDATES).astype(int)
        return np.asarray(points[runs[np.arange(len(runs)), chosen]])

    def _given(self, shared: Reals, joint: Mixture, inner: int) -> tuple[Reals, Reals]:
        outer, dimension = shared.shape
        odds = _along(joint, self.is_shared).log_ratios(shared)
        shares = (1 - _PLAIN_SHARE) * scipy.special.softmax(odds, axis=1)
        shares = np.column_stack([shares, np.full(outer, _PLAIN_SHARE)])
        own = _along(joint, ~self.is_shared).blended(Mixture.standard(dimension), _PLAIN_SHARE)

        # Each half takes the terms in proportion to their shares, and apart from the other half.
        half = inner // 2
        levels = (np.arange(half) + uniform_numbers(2 * outer).reshape(outer, 2, 1)) / half
        limits = np.cumsum(shares, axis=1)[:, None, :-1]
        terms = (levels.reshape(outer, inner, 1) > limits).sum(axis=2).ravel()
        points = own.centres[terms] + own.spreads[terms] * normal_points(len(terms), dimension)
        points *= ~self.is_shared

        logs = replace(own, shares=np.ones_like(own.shares)).log_ratios(points)
        densities = np.exp(np.clip(logs, -LARGEST_LOG, LARGEST_LOG)).reshape(outer, inner, -1)
        ratios = 1 / np.einsum("oit,ot->oi", densities, shares)
        return points.reshape(outer, inner, dimension) + shared[:, None], ratios

    def refitted(
        self, pilot: NestedPoints, of_outer: Reals, of_inner: Sequence[Reals]
    ) -> "NestedDensity":
        """To the pilot's points, by their weights: of the outer ones, and of each kind's inner."""
        outer, joints, dimension = self.outer, [], len(self.is_shared)
        if self.is_shared.any() and of_outer.any():
            sampler = AdaptiveSampler(0, [MixtureKind(3, True)], None, self.is_shared, _ENOUGH)
            fitted = _along(sampler.fitted(pilot.shared, of_outer), self.is_shared)
            outer = fitted.blended(outer, 0.25).blended(Mixture.standard(dimension), 0.1)
        sampler = AdaptiveSampler(0, [MixtureKind(8)], None, None, 4 * _ENOUGH)
        for joint, points, weights in zip(self.joints, pilot.points, of_inner, strict=True):
            if weights.any():
                fitted = sampler.fitted(points.reshape(-1, dimension), weights.ravel())
                joint = fitted.blended(joint, 0.5)
            joints.append(joint)
        return NestedDensity(self.is_shared, outer, joints)


def normalised(weights: Reals) -> Reals:
    return np.asarray(weights / (weights.sum() + TINY))
