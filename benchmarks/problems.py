"""Published reliability problems with known probabilities.

The RP problems are those of TNO's 2019 black-box reliability challenge, with the formulas, laws
and reference values listed in otbenchmark 0.2.1. Where `exact` is given, the probability is our
own closed form or one-dimensional quadrature, and replaces the published one.
"""

from dataclasses import dataclass

import numpy as np
import openturns as ot
from scipy import integrate, special, stats


@dataclass(frozen=True)
class Problem:
    formula: str
    laws: list
    published: float
    exact: float | None = None

    @property
    def probability(self):
        return self.exact or self.published

    @property
    def event(self):
        names = [f"x{i + 1}" for i in range(len(self.laws))]
        inputs = ot.RandomVector(ot.JointDistribution(self.laws))
        margin = ot.CompositeRandomVector(ot.SymbolicFunction(names, [self.formula]), inputs)
        return ot.ThresholdEvent(margin, ot.Less(), 0.0)


def lognormal(mean, std):
    return ot.LogNormalMuSigma(mean, std).getDistribution()


def integral(function, lower, upper):
    return integrate.quad(function, lower, upper, epsabs=0, limit=200)[0]


def total(first, last, power=1):
    return "+".join(f"x{i}^{power}" for i in range(first, last + 1))


N, normal = ot.Normal, stats.norm
PAIR = [N(), N()]

PROBLEMS = {
    "R-S": Problem("x1 - x2", [N(4, 1), N(2, 1)], 7.86496e-2),
    "Axial beam": Problem("x1 - x2 / (100 * pi_)", [lognormal(300, 30), N(75e3, 5e3)], 2.91982e-2),
    "Four branches": Problem(
        "min(3 + 0.1*(x1 - x2)^2 - abs(x1 + x2)/sqrt(2), 7/sqrt(2) - abs(x1 - x2))",
        PAIR,
        2.22280e-3,
    ),
    "RP8": Problem(
        "x1 + 2*x2 + 2*x3 + x4 - 5*x5 - 5*x6",
        [*[lognormal(120, 12)] * 4, lognormal(50, 10), lognormal(40, 8)],
        7.89794e-4,
    ),
    "RP14": Problem(
        "x1 - 32/(pi_*x2^3) * sqrt(x3^2 * x4^2 / 16 + x5^2)",
        [
            ot.Uniform(70, 80),
            N(39, 0.1),
            ot.GumbelMuSigma(1500, 350).getDistribution(),
            N(400, 0.1),
            N(25e4, 35e3),
        ],
        7.7285e-4,
    ),
    "RP22": Problem("2.5 - (x1 + x2)/sqrt(2) + 0.1*(x1 - x2)^2", PAIR, 4.20731e-3),
    "RP25": Problem("max(x1^2 - 8*x2 + 16, 32 - 16*x1 + x2)", PAIR, 4.14857e-5),
    "RP31": Problem("2 - x2 + 256*x1^4", PAIR, 3.22668e-3),
    "RP38": Problem(
        "15.59e4 - x1*x2^3/(2*x3^3) * (x4^2 - 4*x5*x6*x7^2 + x4*(x6 + 4*x5 + 2*x6*x7))"
        " / (x4*x5*(x4 + x6 + 2*x6*x7))",
        [N(mean, mean / 10) for mean in (350, 50.8, 3.81, 173, 9.38, 33.1, 0.036)],
        8.1e-3,
    ),
    "RP53": Problem("sin(2.5*x1) + 2 - (x1^2 + 4)*(x2 - 1)/20", [N(1.5, 1), N(2.5, 1)], 3.13e-2),
    "RP54": Problem(
        f"{total(1, 20)} - 8.951", [ot.Exponential()] * 20, 9.98e-4, special.gammainc(20, 8.951)
    ),
    "RP89": Problem(
        "min(8 - x1^2 - x2, 6 - x1/5 - x2)",
        PAIR,
        5.43e-3,
        integral(lambda x: normal.pdf(x) * normal.sf(min(8 - x**2, 6 - x / 5)), -9, 9),
    ),
    "RP107": Problem(f"5*sqrt(10) - ({total(1, 10)})", [N()] * 10, 2.92e-7, normal.sf(5)),
    "RP110": Problem(
        "min(if(x1 <= 3.5, 0.85 - 0.1*x1, 4 - x1), if(x2 <= 2, 2.3 - x2, 0.5 - 0.1*x2))",
        PAIR,
        3.19e-5,
        1 - normal.cdf(4) * normal.cdf(5),
    ),
    "RP111": Problem(
        "12.5 - abs(x1*x2)", PAIR, 7.65e-7, 2 / np.pi * integral(special.k0, 12.5, 60)
    ),
}
