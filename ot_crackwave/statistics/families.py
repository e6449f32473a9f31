"""The families of distributions that can be fitted to a sample, each with its classical method."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
import openturns as ot

from ot_crackwave.errors import bad_value, refuse, unknown
from ot_crackwave.numerics.arrays import Reals
from ot_crackwave.statistics import laws, skew_normal
from ot_crackwave.statistics.laws import moments
from ot_crackwave.statistics.runtime import quiet, reason_of, subclasses
from ot_crackwave.statistics.weibull import weibull_from_moments

#: By name or by factory; None for those of Bocchini et al.
Families = Sequence[str | ot.DistributionFactory] | None
#: The name of a method, and the function that fits by it.
Classical = tuple[str, Callable[[Reals], ot.Distribution]]

#: Their distributions are discrete, of several variables, or have no parameters to fit.
_UNSUITED = (
    *("Bernoulli", "Binomial", "Dirac", "Geometric", "Multinomial", "NegativeBinomial", "Poisson"),
    *("Polya", "Skellam", "UserDefined", "FiniteDiscreteDistribution", "Dirichlet", "Histogram"),
    *("MaximumLikelihood", "MethodOfMoments", "QuantileMatching", "LeastSquaresDistribution"),
    "Mixture",
)


def _by_moments(name: str, data: Reals) -> ot.Distribution:
    if name == "LogNormal" and data[0] <= 0:
        raise refuse("", "some values are not above 0")
    return laws.from_moments(name, *moments(data)[:2])


_USUAL: dict[str, Classical] = {
    **{
        x: ("moments", partial(_by_moments, x))
        for x in ("Uniform", "Normal", "LogNormal", "Gumbel")
    },
    "Weibull": ("moments", lambda data: weibull_from_moments(*moments(data))),
    "SkewNormal": (
        "likelihood",
        lambda data: skew_normal.skew_normal(*skew_normal.by_likelihood(data)),
    ),
}


def families_of(asked: Families) -> dict[str, Classical]:
    if asked is None:
        return _USUAL
    found = [_family(one) for one in (asked if isinstance(asked, list | tuple) else [asked])]
    if len(dict(found)) < max(len(found), 1):
        raise refuse("families", "must name one or more, each once")
    return dict(found)


def _family(asked: object) -> tuple[str, Classical]:
    if isinstance(asked, ot.DistributionFactory | ot.DistributionFactoryImplementation):
        name = ot.DistributionFactory(asked).getImplementation().getClassName()
        return name.removesuffix("Factory"), ("factory", partial(_by_factory, asked))
    if not isinstance(asked, str):
        raise bad_value("families", asked, "must be a name, or a factory of OpenTURNS")
    factories = {
        name.removesuffix("Factory"): kind
        for name, kind in subclasses("DistributionFactoryImplementation").items()
        if name.endswith("Factory") and "Copula" not in name
    }
    names = [name for name in dict.fromkeys([*_USUAL, *factories]) if name not in _UNSUITED]
    plain = asked.removeprefix("ot.").removesuffix("Factory").lower()
    if (name := next((x for x in names if x.lower() == plain), None)) is None:
        raise unknown("families", asked, names, "family")
    if name in _USUAL and not (asked.endswith("Factory") and name in factories):
        return name, _USUAL[name]
    return name, ("factory", partial(_by_factory, factories[name]()))


def _by_factory(factory: ot.DistributionFactory, data: Reals) -> ot.Distribution:
    try:
        with quiet():
            law = ot.Distribution(factory.build(data[:, None]))
    except (RuntimeError, TypeError) as error:
        raise refuse("", reason_of(error)) from None
    if law.getDimension() != 1 or not law.isContinuous():
        raise refuse("", "it is not a continuous distribution of one variable")
    if not np.isfinite(law.getParameter()).all():
        raise refuse("", "OpenTURNS gives it parameters that are not finite")
    return law
