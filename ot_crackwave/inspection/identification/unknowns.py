"""What is unknown of a specimen beside its cracks, and what could be taken for a crack."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import openturns as ot
import scipy

from ot_crackwave.numerics.arrays import Reals
from ot_crackwave.statistics.standard.marginals import Quantiles

_SCORES = np.linspace(-4.5, 4.5, 361)
_LEVELS = scipy.special.ndtr(_SCORES)
#: A clamp gives as much as a length of member, in heights of its section. One that is part of a
#: solid block gives about half a height, and a vice several.
CLAMP_GIVES = (0.01, 20.0)


@dataclass(frozen=True)
class Cause:
    """An innocent explanation, and the measurement that would tell it from a crack."""

    words: str
    remedy: str


DRIFT = Cause(
    "a shift common to all modes, as warming gives,",
    "measure again at the baseline's temperature, or add modes",
)


@dataclass(frozen=True)
class Unknown:
    name: str
    unit: str
    #: From a level between 0 and 1 to its prior's quantile.
    value: Callable[[Reals], Reals]
    #: The level at which the model is as it was described.
    nominal: float = 0.5
    cause: Cause | None = None
    #: Whether its prior is a mere range, at whose ends a fit is suspect.
    is_a_range: bool = False

    def held(self) -> "Unknown":
        value = self.value(np.array([self.nominal])).item()
        return replace(self, value=partial(np.full_like, fill_value=value))


def in_a_range(name: str, unit: str, low: float, high: float) -> Unknown:
    return Unknown(name, unit, lambda level: low + (high - low) * level, is_a_range=True)


def with_a_law(
    name: str, unit: str, law: ot.Distribution, nominal: float, cause: Cause | None = None
) -> Unknown:
    quantiles = Quantiles(law)(_SCORES)
    cause = cause or Cause(f"another value of {name}", "measure that, and narrow its distribution")
    return Unknown(
        name, unit, lambda x: np.interp(x, _LEVELS, quantiles), law.computeCDF(nominal), cause
    )


def clamp_stiffness(path: str, unit: str, where: str, rigidity: float, height: float) -> Unknown:
    least, most = CLAMP_GIVES
    cause = Cause(
        f"a soft clamp at {where}",
        "compare with a baseline in the same clamp, or measure again with the part hung free",
    )
    return Unknown(
        path, unit, lambda level: rigidity / (height * least * (most / least) ** level), 0.0, cause
    )
