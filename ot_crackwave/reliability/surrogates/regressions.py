"""Polynomial chaos and Gaussian processes, trained over the inputs and then near failure."""

from collections.abc import Callable
from math import comb

import numpy as np
import openturns as ot

from ot_crackwave.errors import bad_value
from ot_crackwave.numerics.arrays import Reals
from ot_crackwave.reliability.options import Options
from ot_crackwave.reliability.problem.limit_state import LimitState, Margins
from ot_crackwave.reliability.surrogates.validation import points_on_limit_state

_SPREAD = 2.0  # of the first design, in standard deviations, so that it reaches into the tails
_MOST_TERMS = 1500


def first_design(limit: LimitState, size: int) -> tuple[Reals, Reals]:
    """Points and their scaled margins. Far points where the model is undefined are left out."""
    law = ot.Normal([0.0] * limit.dimension, [_SPREAD] * limit.dimension)
    return _defined(limit, np.array(ot.LHSExperiment(law, size, True, True).generate()))


def _defined(limit: LimitState, points: Reals) -> tuple[Reals, Reals]:
    margins = limit.explore_margins(points) / limit.scales
    defined = (np.abs(margins) < 1e100).all(axis=1)
    return points[defined], margins[defined]


def chaos(limit: LimitState, options: Options) -> tuple[LimitState, str]:
    dimension = limit.dimension
    degree = options.degree or max(
        d for d in range(1, 6) if d == 1 or comb(dimension + d, d) <= 130
    )
    terms = comb(dimension + degree, degree)
    if terms > _MOST_TERMS:
        raise bad_value(
            "degree", degree, f"gives {terms:,} terms, and the limit is {_MOST_TERMS:,}"
        )
    size = options.training_samples or max(4 * terms, 40)
    if size < 2 * terms:
        remedy = f"must be at least {2 * terms}, twice the number of terms at degree {degree}"
        raise bad_value("training_samples", size, remedy)
    basis = ot.OrthogonalProductPolynomialFactory([ot.HermiteFactory()] * dimension)

    def fit(points: Reals, margins: Reals) -> Margins:
        algorithm = ot.FunctionalChaosAlgorithm(
            points,
            margins,
            ot.Normal(dimension),
            ot.FixedStrategy(basis, terms),
            ot.LeastSquaresStrategy(),
        )
        algorithm.run()
        return on_arrays(algorithm.getResult().getMetaModel())

    return _train(limit, size, fit), f"chaos of degree {degree} on {size} points"


def gaussian_process(limit: LimitState, options: Options) -> tuple[LimitState, str]:
    size = options.training_samples or limit.tally.affordable(
        min(40 + 20 * limit.dimension, 300), 0.6
    )

    def fit(points: Reals, margins: Reals) -> Margins:
        processes = [
            on_arrays(regression(process_fitter(points, column[:, None]))) for column in margins.T
        ]
        return lambda u: np.hstack([process(u) for process in processes])

    return _train(limit, size, fit), f"Gaussian process on {size} points"


def process_fitter(points: Reals, margins: Reals) -> ot.GaussianProcessFitter:
    dimension = points.shape[1]
    kernel = ot.MaternModel([4.0] * dimension, 2.5)
    kernel.setNuggetFactor(1e-10)
    trend = ot.ConstantBasisFactory(dimension).build()
    fitter = ot.GaussianProcessFitter(points, np.ascontiguousarray(margins), kernel, trend)
    fitter.setOptimizationBounds(ot.Interval([0.3] * dimension, [100.0] * dimension))
    fitter.setOptimizeParameters(dimension <= 20)
    fitter.run()
    return fitter


def regression(fitter: ot.GaussianProcessFitter) -> ot.Function:
    algorithm = ot.GaussianProcessRegression(fitter.getResult())
    algorithm.run()
    return algorithm.getResult().getMetaModel()


def on_arrays(function: ot.Function) -> Margins:
    return lambda points: np.array(function(np.ascontiguousarray(points)))


def _train(limit: LimitState, size: int, fit: Callable[[Reals, Reals], Margins]) -> LimitState:
    """Half the points span the inputs; the rest go, in two rounds, where the fit puts failure."""

    def imitation() -> LimitState:
        return limit.imitated_by(fit(points, margins))

    points, margins = first_design(limit, size - 2 * (size // 4))
    for _ in range(2):
        near = points_on_limit_state(imitation(), size // 4)
        more = _defined(limit, near) if len(near) else first_design(limit, size // 4)
        points, margins = np.vstack([points, more[0]]), np.vstack([margins, more[1]])
    return imitation()
