"""The distribution of one named family, fitted to measurements so as to serve as an input."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import openturns as ot

from ot_crackwave.errors import AccuracyWarning, CrackwaveWarning, bad_value, refuse
from ot_crackwave.numerics.arrays import Reals
from ot_crackwave.quantities import Unit
from ot_crackwave.statistics import kolmogorov, laws, skew_normal
from ot_crackwave.statistics.censored import CensoredSample, unmarked_run_outs
from ot_crackwave.statistics.smoothing import Smoothing, kernel_smoothed

SMOOTHED = ("smoothed", "kernelsmoothing")
#: Lilliefors's limit at 1 % for a fitted normal distribution: a distance times the root of the
#: size.
_UNLIKELY = 1.04
_FEW = 20
BY_CENSORED_LIKELIHOOD = "censored likelihood"


@dataclass(frozen=True)
class SampleFit:
    law: ot.Distribution
    #: Sorted.
    values: Reals
    method: str
    #: Kolmogorov and Smirnov's.
    distance: float
    #: The same values with their marks, if some are run-outs.
    censored: CensoredSample | None = None
    #: Whether the values are the negatives of those that the tests reached.
    is_mirrored: bool = False
    #: Whether the user has said of each test whether it failed.
    is_marked: bool = False

    def remarks(self) -> list[CrackwaveWarning]:
        size, found = len(self.values), list[CrackwaveWarning]()
        reached = -self.values if self.is_mirrored else self.values
        failures = self.censored.values[~self.censored.stopped] if self.censored else reached
        if (self.censored or not self.is_marked) and (text := unmarked_run_outs(failures)):
            found.append(AccuracyWarning(f"may be wrong: {text}"))
        if self.method == "kernel smoothing":
            text = (
                f"is smoothed, and so has next to no tail beyond its {size:,} values; where "
                "failure is rarer than those, fit a distribution too"
            )
            found.append(CrackwaveWarning(text))
        elif (scaled := self._distance_beyond_ties() * size**0.5) > _UNLIKELY:
            kind = AccuracyWarning if scaled > kolmogorov.CHANCE else CrackwaveWarning
            found.append(
                kind(
                    f"fits its values poorly, at a distance of {self.distance:.3f}; compare "
                    "other distributions with `ot-crackwave fit`"
                )
            )
        if outside := laws.count_ruled_out(self.law, self.values):
            found.append(
                AccuracyWarning(
                    f"rules out {outside:,} of its own values; choose another distribution, or "
                    "other bounds"
                )
            )
        if len(failures) < _FEW:
            few = f"{len(failures)} {'failures' if self.censored else 'values'}"
            found.append(
                CrackwaveWarning(
                    f"rests on only {few}; the result ignores how uncertain that makes it"
                )
            )
        return found

    def _distance_beyond_ties(self) -> float:
        """The distance less half the highest step, which no continuous CDF can follow."""
        if self.censored:
            return self.censored.distance_beyond_chance(-self.law if self.is_mirrored else self.law)
        ties = np.unique(self.values, return_counts=True)[1].max()
        return float(self.distance - (ties - 1) / (2 * len(self.values)))


@lru_cache(maxsize=32)  # each case of a sweep asks again
def fit_to(
    values: tuple[float, ...],
    censored: tuple[bool, ...] | None,
    unit: Unit,
    family: str,
    mirrored: bool,
    lower: float | None,
    upper: float | None,
) -> SampleFit:
    """`unit` is that of the values. The bounds truncate a distribution, and bound a smoothing."""
    in_si = unit.to_si(np.array(values))
    data = laws.sorted_sample(in_si)
    if censored and any(censored):
        if family.lower() in SMOOTHED:
            raise bad_value(
                "distribution", family, "cannot allow for run-outs; choose a distribution"
            )
        sample = CensoredSample.of(-in_si if mirrored else in_si, np.array(censored))
        law = sample.most_likely(laws.canonical_name(family))
        law = laws.truncated(-law if mirrored else law, lower, upper)
        distance = sample.distance(-law if mirrored else law)
        return SampleFit(law, data, BY_CENSORED_LIKELIHOOD, distance, sample, mirrored, True)
    if family.lower() in SMOOTHED:
        law, method = kernel_smoothed(data, Smoothing(lower, upper)), "kernel smoothing"
    else:
        law, method = _classical(laws.canonical_name(family), -data[::-1] if mirrored else data)
        law = laws.truncated(-law if mirrored else law, lower, upper)
    distance = kolmogorov.statistic(data, law)
    return SampleFit(law, data, method, distance, None, mirrored, censored is not None)


def _classical(name: str, data: Reals) -> tuple[ot.Distribution, str]:
    if name in laws.POSITIVE and data[0] <= 0:
        remedy = "needs values above 0; for values that are all below, add mirrored = true"
        raise bad_value("distribution", name, remedy)
    if name in laws.BY_MOMENTS and name not in ("Uniform", "Exponential", "Triangular"):
        return laws.from_moments(name, *laws.moments(data)[:2]), "moments"
    if name == "SkewNormal":
        return skew_normal.skew_normal(*skew_normal.by_likelihood(data)), "likelihood"
    try:
        return ot.Distribution(
            getattr(ot, f"{name}Factory")().build(data[:, None])
        ), f"ot.{name}Factory"
    except (AttributeError, TypeError, RuntimeError):
        raise refuse(
            "distribution",
            f"OpenTURNS cannot fit a {name} distribution to these values; choose another",
        ) from None
