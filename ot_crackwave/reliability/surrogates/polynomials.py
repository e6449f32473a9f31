"""Linear and quadratic response surfaces on classical designs."""

from itertools import combinations, product

import numpy as np
import openturns as ot

from ot_crackwave.numerics.arrays import Reals
from ot_crackwave.reliability.options import Options
from ot_crackwave.reliability.problem.limit_state import LimitState, Margins
from ot_crackwave.reliability.search import rays

_MOST_FITS = 10
_MOST_CORNERS = 7  # inputs; beyond that a full factorial is out of proportion


def factorial(dimension: int) -> Reals:
    """The centre and the corners; with many inputs, the centre and the axes' ends."""
    kind = ot.Factorial if dimension <= _MOST_CORNERS else ot.Axial
    return np.array(kind([0.0] * dimension, [1.0]).generate())


def composite(dimension: int) -> Reals:
    return np.unique(np.array(ot.Composite([0.0] * dimension, [1.0]).generate()), axis=0)


def box_behnken(dimension: int) -> Reals:
    """Each pair of inputs at its four corners, and the centre. It needs three inputs or more."""
    points = [np.zeros(dimension)]
    for pair, signs in product(combinations(range(dimension), 2), product((-1, 1), repeat=2)):
        points.append(np.zeros(dimension))
        points[-1][list(pair)] = signs
    return np.array(points)


def surface(limit: LimitState, options: Options) -> tuple[LimitState, str]:
    """A surface on a design one standard deviation wide, at the mean or the design point."""
    if options.surrogate == "linear":
        design, name, fitter = factorial(limit.dimension), "factorial", ot.LinearLeastSquares
    elif limit.dimension < 3 or (options.design == "composite" and limit.dimension <= 12):
        design, name, fitter = composite(limit.dimension), "composite", ot.QuadraticLeastSquares
    else:
        design, name, fitter = box_behnken(limit.dimension), "Box-Behnken", ot.QuadraticLeastSquares

    centre, where = limit.space.centre, "at the mean"
    first: tuple[Reals, Reals] | None = None
    for fits in range(1, _MOST_FITS + 1):
        points = centre + design
        margins = (limit.explore_margins if first else limit.margins)(points) / limit.scales
        if np.isnan(margins).any():
            where = f"{fits - 1} times, up to where the model is undefined"
            break
        polynomial = _fit(limit, points, margins, fitter)
        first = first or (points, margins)
        if np.abs(polynomial(first[0]) - first[1]).max() > 0.02 and fits > 1:
            polynomial = _without_far_branch(polynomial, centre)
        imitation = limit.imitated_by(polynomial)
        if options.fit_at == "mean":
            break
        target = _next_centre(imitation, centre)
        distance = float(np.linalg.norm(target - centre))
        if distance < 0.05:
            where = f"around the design point after {fits} fits" if fits > 1 else where
            break
        # A surface says little far from its design, so move towards its design point in steps.
        centre = centre + (target - centre) * min(1, 3 / distance)
        where = f"{fits} times without settling on a design point"
    return (
        imitation,
        f"{options.surrogate} surface, {len(design)}-point {name} design, fitted {where}",
    )


def _next_centre(imitation: LimitState, centre: Reals) -> Reals:
    """The design point of the surface's tangent plane at the centre, where it is accurate."""
    margin, gradient = rays.gradient_at(imitation, centre)
    slope = gradient @ gradient
    return np.asarray((gradient @ centre - margin) / slope * gradient) if slope > 1e-12 else centre


def _without_far_branch(polynomial: Margins, centre: Reals) -> Margins:
    """Continue the surface as a plane on the origin's side of its design.

    A parabola that fits around the design point alone would turn back, and invent failure there.
    """
    outwards = centre / max(float(np.linalg.norm(centre)), 1e-12)
    at_centre, at_edge = polynomial(np.array([centre, centre - outwards]))

    def continued(points: Reals) -> Reals:
        behind = np.maximum((centre - points) @ outwards - 1, 0)[:, None]
        return np.asarray(polynomial(points + behind * outwards) + behind * (at_edge - at_centre))

    return continued


def _fit(limit: LimitState, points: Reals, margins: Reals, fitter: type) -> Margins:
    """Fit in the inputs and in their normal scores, and keep whichever leaves the less residual.

    Both are coded to the design's size: OpenTURNS's least squares fail silently on raw SI values.
    """

    def fitted(variables: Margins) -> Margins:
        middle, spread = variables(points).mean(axis=0), variables(points).std(axis=0)
        spread[spread == 0] = 1
        algorithm = fitter((variables(points) - middle) / spread, margins)
        algorithm.run()
        polynomial = algorithm.getResult().getMetaModel()
        return lambda u: np.array(
            polynomial(np.ascontiguousarray((variables(u) - middle) / spread))
        )

    def residual(candidate: Margins) -> float:
        return round(float(np.abs(candidate(points) - margins).max()), 9)

    return min(fitted(limit.space.to_physical), fitted(lambda u: u), key=residual)
