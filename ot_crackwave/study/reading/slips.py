"""Holds an input's distribution against the model's own value, for slips of unit and of sign."""

from collections.abc import Iterator
from math import inf

from ot_crackwave.errors import AccuracyWarning, CrackwaveWarning
from ot_crackwave.models.protocol import Parameter
from ot_crackwave.quantities import read_quantity
from ot_crackwave.statistics.standard.marginals import Quantiles
from ot_crackwave.study.reading.inputs import Input
from ot_crackwave.user_units import amount, text_for

#: A factor between the two, the probability with which the distribution must leave the model's
#: value aside, and what that deserves. Pounds and ksi are 4.4 and 6.9 times off, inches 25, and a
#: thousand is never meant.
_APART = ((300, 0.01, AccuracyWarning), (20, 1e-6, AccuracyWarning), (4, 1e-6, CrackwaveWarning))
_FORCES = ("N", "N/m", "N m")
_WIDEST_COV = 2.5  # beyond that of any load or flaw, and so more likely a percentage
_SKEWED = 1.2  # how much further the upper percentile lies from the median than the lower one


def slips_of(
    path: str, entry: Input, law: Quantiles, nominal: Parameter
) -> Iterator[CrackwaveWarning]:
    for text in entry.warnings or ():
        kind = AccuracyWarning if entry.doubtful else CrackwaveWarning
        yield kind(f"inputs.{path} was identified with a warning: {text}")
    for own in (entry, *(entry.components or ())):
        yield from own.read_from.remarks() if own.read_from else ()
        if fit := own.fit(nominal.unit):
            yield from (type(x)(f"the distribution of inputs.{path} {x}") for x in fit.remarks())
    # A formula's variable need not be a physical quantity at all.
    graded = AccuracyWarning if nominal.unit else CrackwaveWarning
    if entry.cov and entry.cov > _WIDEST_COV:
        yield graded(
            f"inputs.{path}.cov = {entry.cov:g} is a spread of {entry.cov:.0%} of the mean; for "
            f"{entry.cov:g} % write {entry.cov / 100:g}, and if this is meant, give std instead"
        )
    keys, mean = ("mean", path.rpartition(".")[2]), entry.mean or nominal.value
    written = text_for(keys, mean, "K") if entry.cov and mean and nominal.unit == "K" else None
    if written and read_quantity(written, "K").unit.zero:
        yield AccuracyWarning(
            f"inputs.{path}.cov is taken on {mean:g} K, and not on {written}; give std instead"
        )
    lower = -inf if entry.lower is None else entry.lower
    upper = inf if entry.upper is None else entry.upper
    if (
        entry.follows_the_model
        and nominal.value is not None
        and not lower <= nominal.value <= upper
    ):
        yield AccuracyWarning(
            f"the model's own value, {amount(nominal.value, nominal.unit)}, lies outside the lower "
            f"and upper of inputs.{path}, so no sample is like it; widen them, or give a mean"
        )
    low, median, high = law.at(0.01, 0.5, 0.99)
    is_skewed = law.law.isContinuous() and high - median > _SKEWED * (median - low)
    if median < 0 and is_skewed and entry.mirrored is None and nominal.unit in (*_FORCES, ""):
        yield graded(
            f"inputs.{path} is negative, but the long tail of its {entry.distribution} "
            "distribution points towards zero; for a load's greatest size add mirrored = true, "
            "and if this is meant, mirrored = false"
        )
    if nominal.value and not entry.follows_the_model:
        yield from _against_the_model(path, law, nominal.value, nominal.unit)


def _against_the_model(
    path: str, law: Quantiles, value: float, unit: str
) -> Iterator[CrackwaveWarning]:
    def leaves_aside(tail: float) -> bool:
        least, greatest = law.span(tail)
        return not least <= value <= greatest

    lower, median, upper = law.at(0.25, 0.5, 0.75)
    around, own = (amount(x, unit, 3) for x in (median, value))
    both = f"inputs.{path} lies around {around}, and the model has {own}"
    if lower * value < 0 and upper * value < 0 and leaves_aside(0.01):
        yield AccuracyWarning(f"{both}; check the signs, and make the two alike")
    elif size := max(abs(median), (upper - lower) / 2):
        factor = max(size / abs(value), abs(value) / size)
        for least, tail, kind in _APART:
            if factor > least and leaves_aside(tail):
                yield kind(f"{both}; check the units, and make the two alike")
                return
