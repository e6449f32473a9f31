"""From a correlation between two inputs to that of the normal copula which joins them."""

from typing import Literal

import numpy as np
import openturns as ot
import scipy

from ot_crackwave.errors import bad_value, refuse
from ot_crackwave.statistics.standard.marginals import Quantiles

Measure = Literal["pearson", "spearman", "copula"]


def copula_correlation(
    first: ot.Distribution, second: ot.Distribution, value: float, measure: Measure
) -> float:
    if measure == "copula" or value == 0:
        return value
    if not (first.isContinuous() and second.isContinuous()):
        raise refuse("", 'a discrete input needs measure = "copula"')
    if measure == "spearman":
        return float(2 * np.sin(np.pi * value / 6))

    # Nataf's integral, by Gauss-Hermite quadrature.
    nodes, weights = np.polynomial.hermite_e.hermegauss(48)
    weights = np.outer(weights, weights).ravel() / (2 * np.pi)
    u, v = (axis.ravel() for axis in np.meshgrid(nodes, nodes))

    def standardised(law: Quantiles, scores: np.ndarray) -> np.ndarray:
        values = law(scores)
        values = np.clip(values, -1e150, 1e150)
        values -= weights @ values
        if (weights * values**2)[np.abs(scores) > 7].sum() > 1e-3 * (weights @ values**2):
            raise refuse("", 'tails this heavy have no usable variance; use measure = "spearman"')
        return np.asarray(values / np.sqrt(weights @ values**2))

    fixed, of_second = standardised(Quantiles(first), u), Quantiles(second)

    def pearson(rho: float) -> float:
        return float(weights @ (fixed * standardised(of_second, rho * u + np.sqrt(1 - rho**2) * v)))

    lowest, highest = pearson(-1), pearson(1)
    if not lowest < value < highest:
        remedy = (
            f"these two laws allow a Pearson correlation between {lowest:.4f} and {highest:.4f}"
        )
        raise bad_value("", value, remedy)
    return float(scipy.optimize.brentq(lambda rho: pearson(rho) - value, -1, 1))
