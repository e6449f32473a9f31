"""How the normal score of a fixed value moves with each parameter of its distribution."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import NamedTuple

import numpy as np
import openturns as ot

from ot_crackwave.errors import InputError
from ot_crackwave.statistics import laws
from ot_crackwave.statistics.runtime import class_name, raise_unless_breakdown
from ot_crackwave.statistics.standard.inversion import scores_of

_STEP = 1e-4  # of a parameter's own scale
_MOST_PARAMETERS = 6


class _Variation(NamedTuple):
    step: float
    #: The distribution with the parameter moved by so much.
    law: Callable[[float], ot.Distribution]


def score_slopes(law: ot.Distribution, value: float) -> dict[str, float]:
    """By `mean` and `std`, by any `lower` and `upper`, and by OpenTURNS's own parameters.

    A truncated distribution's mean and std are those before truncation. A distribution that they do
    not define is shifted, or stretched about its mean.
    """
    slopes = {}
    for name, (step, moved) in _variations(ot.Distribution(law)).items():
        try:
            ahead, behind = (scores_of(moved(h), np.array([value]))[0] for h in (step, -step))
        except InputError:
            continue
        except (RuntimeError, TypeError) as error:  # the parameter lies on its limit
            raise_unless_breakdown(error)
            continue
        if np.isfinite([ahead, behind]).all():
            slopes[name] = float((ahead - behind) / (2 * step))
    return slopes


def _variations(law: ot.Distribution) -> dict[str, _Variation]:
    name, own = class_name(law), law.getImplementation()
    if name == "TruncatedDistribution":
        return _of_truncated(own)
    if name == "LinearCombinationDistribution" and _is_mirrored(own):
        inner = _variations(own.getDistributionCollection()[0])
        signs = {"mean": -1, "std": 1}
        return {
            key: _Variation(inner[key].step, partial(_mirrored, inner[key].law, sign))
            for key, sign in signs.items()
            if key in inner
        }
    moments = _of_moments(law)
    spread = moments["mean"].step if moments else 0.0
    return moments | _of_parameters(law, spread)


def _is_mirrored(law: ot.LinearCombinationDistribution) -> bool:
    return bool(np.array(law.getWeights()).tolist() == [[-1]] and law.getConstant()[0] == 0)


def _mirrored(moved: Callable[[float], ot.Distribution], sign: int, step: float) -> ot.Distribution:
    return -moved(sign * step)


def _of_truncated(law: ot.TruncatedDistribution) -> dict[str, _Variation]:
    inner, bounds = law.getDistribution(), law.getBounds()
    lower = bounds.getLowerBound()[0] if bounds.getFiniteLowerBound()[0] else None
    upper = bounds.getUpperBound()[0] if bounds.getFiniteUpperBound()[0] else None

    def cut(moved: Callable[[float], ot.Distribution], step: float) -> ot.Distribution:
        return laws.truncated(moved(step), lower, upper)

    found = {key: _Variation(x.step, partial(cut, x.law)) for key, x in _variations(inner).items()}
    if "mean" in found and lower is not None:
        found["lower"] = _Variation(
            found["mean"].step, lambda h: laws.truncated(inner, lower + h, upper)
        )
    if "mean" in found and upper is not None:
        found["upper"] = _Variation(
            found["mean"].step, lambda h: laws.truncated(inner, lower, upper + h)
        )
    return found


def _of_moments(law: ot.Distribution) -> dict[str, _Variation]:
    try:
        mean, std = law.getMean()[0], law.getStandardDeviation()[0]
    except (RuntimeError, TypeError):  # it has none
        return {}

    def build(new_mean: float, new_std: float) -> ot.Distribution:
        return ot.Distribution((law - mean) * (new_std / std) + new_mean)

    with suppress(InputError):
        same = laws.from_moments(class_name(law), mean, std)
        if np.allclose(same.getParameter(), law.getParameter(), 1e-6, 1e-9 * std):
            build = partial(laws.from_moments, class_name(law))
    return {
        "mean": _Variation(_STEP * std, lambda h: build(mean + h, std)),
        "std": _Variation(_STEP * std, lambda h: build(mean, std + h)),
    }


def _of_parameters(law: ot.Distribution, step_at_zero: float) -> dict[str, _Variation]:
    if class_name(law) in ("Mixture", "KernelMixture", "Histogram"):
        return {}
    try:
        names, values = list(law.getParameterDescription()), np.array(law.getParameter())
    except (RuntimeError, TypeError):
        return {}

    def moved(index: int, step: float) -> ot.Distribution:
        other = ot.Distribution(law)
        other.setParameter(values + step * (np.arange(len(values)) == index))
        return other

    return {
        name.removesuffix("_0"): _Variation(step, partial(moved, index))
        for index, name in enumerate(names if len(names) <= _MOST_PARAMETERS else ())
        if (step := _STEP**1.5 * abs(values[index]) or step_at_zero)
    }
