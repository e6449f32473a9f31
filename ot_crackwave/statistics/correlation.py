"""From a correlation between two inputs to the parameter of the copula that joins them."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np
import openturns as ot
import scipy

from ot_crackwave.errors import bad_value, refuse
from ot_crackwave.numerics.arrays import Reals
from ot_crackwave.statistics.standard.copulas import dependence_of
from ot_crackwave.statistics.standard.marginals import Quantiles

Measure = Literal["pearson", "spearman", "kendall", "copula"]
CopulaName = Literal["normal", "student", "gumbel", "clayton", "frank"]
_NODES = 48


@dataclass(frozen=True)
class Family:
    """Copulas of two inputs, by one parameter."""

    build: Callable[[float], ot.Distribution]
    from_tau: Callable[[float], float]
    #: The least and the greatest Kendall's tau that can be asked of it.
    taus: tuple[float, float]

    @property
    def parameters(self) -> tuple[float, float]:
        return self.from_tau(self.taus[0]), self.from_tau(self.taus[1])


def _frank_from_tau(tau: float) -> float:
    def excess(theta: float) -> float:
        return float(ot.FrankCopula(theta).getKendallTau()[0, 1]) - abs(tau)

    return math.copysign(scipy.optimize.brentq(excess, 1e-9, 100), tau) if abs(tau) > 1e-6 else 0.0


ARCHIMEDEAN = {
    "gumbel": Family(ot.GumbelCopula, lambda tau: 1 / (1 - tau), (0, 0.9)),
    "clayton": Family(ot.ClaytonCopula, lambda tau: 2 * tau / (1 - tau), (0, 0.85)),
    "frank": Family(ot.FrankCopula, _frank_from_tau, (-0.8, 0.8)),
}


def elliptical(matrix: Reals, freedom: float | None) -> ot.Distribution:
    """Student's copula, or with no `freedom` the normal one."""
    shape = ot.CorrelationMatrix(matrix)
    return ot.NormalCopula(shape) if freedom is None else ot.StudentCopula(freedom, shape)


def _sine(tau: float) -> float:
    return math.sin(math.pi * tau / 2)


def family_of(name: CopulaName, freedom: float | None) -> Family:
    if name in ARCHIMEDEAN:
        return ARCHIMEDEAN[name]
    return Family(
        lambda rho: elliptical(np.array([[1, rho], [rho, 1]]), freedom), _sine, (-0.9999, 0.9999)
    )


def copula_parameter(
    first: ot.Distribution,
    second: ot.Distribution,
    value: float,
    measure: Measure,
    name: CopulaName = "normal",
    freedom: float | None = None,
) -> float:
    family = family_of(name, freedom)
    if measure == "copula":
        return (
            _within(value, family.parameters, f"a {name} copula's parameter must lie")
            if name in ARCHIMEDEAN
            else value
        )
    if value == 0:
        return family.from_tau(0)
    if not (first.isContinuous() and second.isContinuous()):
        raise refuse("", 'a discrete input needs measure = "copula"')
    if measure == "kendall":
        return family.from_tau(
            _within(value, family.taus, f"a {name} copula allows a Kendall's tau")
        )
    if measure == "spearman" and name == "normal":
        return float(2 * np.sin(np.pi * value / 6))
    laws = (first, second) if measure == "pearson" else (ot.Uniform(), ot.Uniform())
    correlation = _correlation(*laws, None if name == "normal" else family)
    ends = (-1, 1) if name == "normal" else family.parameters
    allowed = f"these two distributions allow a {measure.title()} correlation"
    _within(
        value,
        (correlation(ends[0]), correlation(ends[1])),
        allowed if name == "normal" else f"with a {name} copula, {allowed}",
    )
    return float(
        scipy.optimize.brentq(
            lambda x: correlation(x) - value, *ends, xtol=2e-12 if name == "normal" else 1e-7
        )
    )


def _within(value: float, ends: tuple[float, float], what: str) -> float:
    if not ends[0] <= value <= ends[1]:
        lowest, highest = (round(end, 4) + 0.0 for end in ends)
        raise bad_value("", value, f"{what} between {lowest:.4f} and {highest:.4f}")
    return value


def _correlation(
    first: ot.Distribution, second: ot.Distribution, family: Family | None
) -> Callable[[float], float]:
    """Pearson's correlation against the copula's parameter: Nataf's integral, by Gauss-Hermite."""
    nodes, weights = np.polynomial.hermite_e.hermegauss(_NODES)
    weights = np.outer(weights, weights).ravel() / (2 * np.pi)
    u, v = (axis.ravel() for axis in np.meshgrid(nodes, nodes))

    def standardised(law: Quantiles, scores: Reals) -> Reals:
        values = np.clip(law(scores), -1e150, 1e150)
        values -= weights @ values
        if (weights * values**2)[np.abs(scores) > 7].sum() > 1e-3 * (weights @ values**2):
            raise refuse("", 'tails this heavy have no usable variance; use measure = "spearman"')
        return np.asarray(values / np.sqrt(weights @ values**2))

    def second_scores(parameter: float) -> Reals:
        if family is None:
            return np.asarray(parameter * u + np.sqrt(1 - parameter**2) * v)
        dependence = dependence_of(ot.Distribution(family.build(parameter)))
        assert dependence
        return np.clip(dependence(np.column_stack([u, v]))[:, 1], -nodes[-1], nodes[-1])

    fixed, of_second = standardised(Quantiles(first), u), Quantiles(second)
    return lambda parameter: float(
        weights @ (fixed * standardised(of_second, second_scores(parameter)))
    )
