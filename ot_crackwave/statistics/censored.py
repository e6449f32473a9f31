"""Samples in which some tests were stopped unbroken, so that their values are only lower bounds."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import openturns as ot
import scipy
from numpy.typing import ArrayLike

from ot_crackwave.errors import bad_value, either, refuse
from ot_crackwave.numerics.arrays import Numbers, Reals
from ot_crackwave.statistics import laws
from ot_crackwave.statistics.runtime import quiet

_FEWEST_FAILURES = 3
_WORST = 1e100  # for parameters under which the sample is impossible
_FARTHEST = 30  # of each parameter from its start, in spreads or in the logarithm

#: Each family from a location and a scale; for the positive ones, those of the logarithm.
_FAMILIES: dict[str, Callable[[float, float], ot.Distribution]] = {
    "Normal": ot.Normal,
    "LogNormal": ot.LogNormal,
    "Gumbel": lambda at, scale: ot.Gumbel(scale, at),
    "WeibullMin": lambda at, scale: ot.WeibullMin(math.exp(at), 1 / scale),
    "Gamma": lambda at, scale: ot.Gamma(scale**-2, math.exp(-at) / scale**2),
    "Logistic": ot.Logistic,
    "Laplace": lambda at, scale: ot.Laplace(at, 1 / scale),
}


@dataclass(frozen=True)
class CensoredSample:
    #: Ascending, with a failure before a run-out of the same value.
    values: Reals
    stopped: Numbers

    @classmethod
    def of(cls, values: ArrayLike, stopped: Numbers) -> "CensoredSample":
        laws.sorted_sample(values)  # which refuses what no distribution fits
        own = np.ravel(np.array(values, float))
        if len(np.unique(own[~stopped])) < _FEWEST_FAILURES:
            raise refuse(
                "",
                f"{int(stopped.sum())} of the {len(own)} tests are marked as stopped, and a fit "
                f"needs failures at {_FEWEST_FAILURES} values or more; are the marks reversed?",
            )
        order = np.lexsort((stopped, own))
        return cls(own[order], stopped[order])

    @cached_property
    def _steps(self) -> tuple[Reals, Numbers, Numbers]:
        """The values at which tests failed, how many did, and how many had come so far."""
        at, failed = np.unique(self.values[~self.stopped], return_counts=True)
        return at, failed, len(self.values) - self.values.searchsorted(at)

    @property
    def kaplan_meier(self) -> tuple[Reals, Reals]:
        """The values at which tests failed, and the probability of failing by each."""
        at, failed, at_risk = self._steps
        return at, 1 - np.cumprod(1 - failed / at_risk)

    def _gaps(self, law: ot.Distribution) -> Reals:
        """At each step, from its foot and from its top to the distribution."""
        at, after = self.kaplan_meier
        cdf = np.ravel(law.computeCDF(at[:, None]))
        return np.array([cdf - np.r_[0, after[:-1]], after - cdf])

    def distance(self, law: ot.Distribution) -> float:
        """The Kolmogorov-Smirnov distance from Kaplan and Meier's step function."""
        return float(np.abs(self._gaps(law)).max())

    def distance_beyond_chance(self, law: ot.Distribution) -> float:
        """The distance from the steps' middles, with Hall and Wellner's weights.

        Those discount where few tests are left, so that the usual limits of chance hold.
        """
        (_, failed, at_risk), size = self._steps, len(self.values)
        left = np.maximum(at_risk - failed, 1)
        weights = np.cumprod(left / at_risk) * (1 + size * np.cumsum(failed / (at_risk * left)))
        foot, top = self._gaps(law)
        return float((np.abs(foot - top) / 2 / weights).max())

    def most_likely(self, family: str) -> ot.Distribution:
        """The fit by likelihood: a failure counts by its density, a run-out by its survival."""
        if family not in _FAMILIES:
            remedy = f"cannot be fitted with run-outs; choose {either(list(_FAMILIES))}"
            raise bad_value("distribution", family, remedy)
        if family in laws.POSITIVE and self.values[0] <= 0:
            raise refuse("", "some values are not above 0")
        scaled = np.log(self.values) if family in laws.POSITIVE else self.values
        centre, spread = float(scaled.mean()), float(scaled.std())
        failures, run_outs = (
            ot.Sample(self.values[x, None]) for x in (~self.stopped, self.stopped)
        )

        def law_at(point: ot.Point) -> ot.Distribution:
            return _FAMILIES[family](centre + spread * point[0], spread * math.exp(point[1]))

        def cost(point: ot.Point) -> list[float]:
            try:
                law = law_at(point)
            except (TypeError, RuntimeError, ArithmeticError):
                return [_WORST]
            with np.errstate(divide="ignore"):
                total = np.sum(law.computeLogPDF(failures))
                total += np.log(law.computeComplementaryCDF(run_outs)).sum()
            return [min(-float(total) / len(self.values), _WORST)]

        problem = ot.OptimizationProblem(ot.PythonFunction(2, 1, cost))
        problem.setBounds(ot.Interval([-_FARTHEST] * 2, [_FARTHEST] * 2))
        solver = ot.NLopt(problem, "LN_NELDERMEAD")
        solver.setStartingPoint([0.0, 0.0])
        solver.setInitialStep([0.5, 0.5])
        solver.setMaximumCallsNumber(5000)
        solver.setMaximumAbsoluteError(1e-9)
        for stop_at in ("RelativeError", "ResidualError"):
            getattr(solver, f"setMaximum{stop_at}")(0.0)
        solver.setCheckStatus(False)
        with quiet():
            solver.run()
        best = solver.getResult().getOptimalPoint()
        if best.normInf() > 0.99 * _FARTHEST or cost(best) == [_WORST]:
            raise refuse(
                "", f"the likelihood of a {family} distribution has no maximum for these tests"
            )
        return ot.Distribution(law_at(best))


def stopped_among(size: int, censored: ArrayLike | None, failed: ArrayLike | None) -> Numbers:
    """Whether each test was stopped, from the flags of either kind."""
    if censored is not None and failed is not None:
        raise refuse("", "censored and failed exclude each other; keep one")
    if censored is None and failed is None:
        return np.zeros(size, bool)
    key, flags = ("failed", failed) if censored is None else ("censored", censored)
    own = np.ravel(np.array(flags, object))
    if len(own) != size or not all(flag in (0, 1) for flag in own):
        raise refuse(key, f"must be true or false for each of the {size:,} values")
    return np.asarray(own.astype(bool) == (key == "censored"))


def unmarked_run_outs(failures: Reals) -> str | None:
    """What to say if so many share the greatest value that they look like stopped tests."""
    values, counts = np.unique(failures, return_counts=True)
    is_round = np.array([float(f"{x:.1g}") == x for x in values[-6:]])
    # Two alike are no chance if they alone are a round number.
    is_odd = counts[-1] == 2 and len(values) > 5 and is_round.tolist() == [False] * 5 + [True]
    if (counts[-1] > max(2, 1.5 * counts[-6:-1].max(initial=0))) or (is_odd and values[-1] >= 1e4):
        return (
            f"{counts[-1]:,} of the values equal the greatest, as when tests are stopped unbroken, "
            "yet they are fitted as failures; mark such tests with censored, or the others with "
            "failed"
        )
    return None


@dataclass(frozen=True)
class CensoredRegression:
    """Values that are normal about a sum of terms, fitted by their likelihood."""

    coefficients: Reals
    std: float
    #: The coefficients' standard errors, from the likelihood's curvature.
    standard_errors: Reals
    log_likelihood: float

    @classmethod
    def of(cls, terms: Reals, values: Reals, stopped: Numbers) -> "CensoredRegression":
        """Fit the regression.

        `terms` has a row for each value. The failures must not lie exactly on such a sum.

        In Olsen's parameters, the coefficients over the deviation and one over the deviation, the
        likelihood's logarithm is concave, so its one maximum is found from any start.
        """
        rows, failures = np.column_stack([-terms, values]), int((~stopped).sum())
        last = np.eye(rows.shape[1])[-1]

        def hazards(scores: Reals) -> Reals:
            return np.asarray(math.sqrt(2 / math.pi) / scipy.special.erfcx(scores / math.sqrt(2)))

        def cost(point: Reals) -> float:
            scores = rows @ point
            each = np.where(stopped, -scipy.special.log_ndtr(-scores), scores**2 / 2)
            return float(each.sum() - failures * np.log(point[-1])) if point[-1] > 0 else _WORST

        def gradient(point: Reals) -> Reals:
            scores = rows @ point
            slopes = np.where(stopped, hazards(scores), scores)
            return np.asarray(slopes @ rows - failures * last / point[-1])

        def hessian(point: Reals) -> Reals:
            scores = rows @ point
            weights = np.where(stopped, hazards(scores) * (hazards(scores) - scores), 1)
            return np.asarray((weights * rows.T) @ rows + failures * np.diag(last) / point[-1] ** 2)

        start = np.linalg.lstsq(terms, values, rcond=None)[0]
        start = np.append(start, 1) / np.std(values - terms @ start)
        best = scipy.optimize.minimize(
            cost, start, jac=gradient, hess=hessian, method="trust-exact", tol=1e-9
        ).x
        coefficients = best[:-1] / best[-1]
        jacobian = np.column_stack([np.eye(len(coefficients)), -coefficients]) / best[-1]
        covariance = jacobian @ np.linalg.pinv(hessian(best)) @ jacobian.T
        return cls(coefficients, float(1 / best[-1]), np.sqrt(np.diag(covariance)), -cost(best))
