"""The level of every interval that the package gives: 95 %, on two sides."""

import openturns as ot

TAIL = 0.025
#: The standard errors from the middle to either end.
Z_95 = 1.96


def binomial_interval(count: int, size: int) -> tuple[float, float]:
    """Clopper and Pearson's interval for a probability, which is exact."""
    lower = ot.DistFunc.qBeta(float(count), float(size - count + 1), TAIL) if count else 0.0
    upper = (
        ot.DistFunc.qBeta(float(count + 1), float(size - count), 1 - TAIL) if count < size else 1.0
    )
    return lower, upper
