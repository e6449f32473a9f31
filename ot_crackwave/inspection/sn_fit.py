"""From fatigue tests, some of them stopped unbroken, to an S-N curve of one slope."""

from collections.abc import Iterator
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import chdtri, ndtri

from ot_crackwave.errors import AccuracyWarning, bad_value, inside, refuse
from ot_crackwave.numerics.arrays import Numbers, Reals
from ot_crackwave.quantities import read_unit
from ot_crackwave.remarks import warn_of
from ot_crackwave.results.sn_fit import FatigueTest, SNFit
from ot_crackwave.statistics.censored import CensoredRegression, stopped_among, unmarked_run_outs

StressMeasure = Literal["range", "amplitude"]

_FEWEST_FAILURES, _ENOUGH_FAILURES = 4, 10
_LEAST_PASCALS, _MOST_PASCALS = 1e5, 1e10
_LEAST_SCATTER = 1e-6
#: The chance that each test of significance doubts a true line.
_FALSE_ALARM = 0.005
#: A factor on a life, or on the slope, that matters.
_TELLING = 1.5
_GREATEST_SLOPE_ERROR = 0.25


def fit_sn_curve(
    stresses: ArrayLike,
    cycles: ArrayLike,
    *,
    unit: str,
    stress: StressMeasure = "range",
    censored: ArrayLike | None = None,
    failed: ArrayLike | None = None,
) -> SNFit:
    """The mean S-N curve of tests at constant stresses, by censored likelihood.

    log10 N is normal about the line, and a run-out counts with its probability of lasting longer.

    Args:
        stresses: Each test's stress, in `unit`.
        cycles: Each test's cycles at failure, or when it was stopped.
        unit: The unit of the stresses, such as "MPa".
        stress: Whether the stresses are ranges or amplitudes.
        censored: True for each test that was stopped unbroken.
        failed: In place of `censored`, true for each test that failed.

    Returns:
        `log_a`, `slope` and `log10_std`; `keywords()` for `SN`, and `to_toml()` for a study. The
        `status` is doubtful if the tests are few, bend, or lie near a fatigue limit.

    Example:
        >>> ranges = [200] * 4 + [140] * 4 + [100] * 4
        >>> lives = [21e4, 35e4, 48e4, 30e4, 8e5, 11e5, 6e5, 14e5, 17e5, 26e5, 3e6, 3e6]
        >>> found = cw.fit_sn_curve(ranges, lives, unit="MPa", censored=[0] * 10 + [1, 1])
        >>> round(found.slope, 1), round(found.log10_std, 2)
        (3.1, 0.14)
    """
    stopped = stopped_among(np.size(np.array(cycles, object)), censored, failed)
    found = fitted(stresses, cycles, unit, stress, stopped)
    warn_of(map(AccuracyWarning, found.warnings))
    return found


def fitted(
    stresses: ArrayLike, cycles: ArrayLike, unit: str, stress: StressMeasure, stopped: Numbers
) -> SNFit:
    """As `fit_sn_curve`, but it raises no warning."""
    if stress not in ("range", "amplitude"):
        raise bad_value("stress", stress, 'must be "range" or "amplitude"')
    with inside("unit"):
        own_unit = read_unit(unit, "Pa")
    stresses, cycles = _positive("stresses", stresses), _positive("cycles", cycles)
    if len(stresses) != len(cycles):
        raise refuse("stresses", f"has {len(stresses):,} values, and cycles has {len(cycles):,}")
    log_stresses, log_cycles = np.log10(stresses), np.log10(cycles)
    _check_failures(log_stresses, log_cycles, stopped)
    if not _LEAST_PASCALS < own_unit.to_si(highest := stresses.max()) < _MOST_PASCALS:
        raise refuse("stresses", f"reach {highest:g} {own_unit.name}; check their unit")

    centre, spread = log_stresses.mean(), log_stresses.std()
    levels = (log_stresses - centre) / spread
    line = CensoredRegression.of(np.vander(levels, 2), log_cycles, stopped)
    slope = float(-line.coefficients[0] / spread)
    if slope <= 0:
        remedy = "are the columns the right ones, and the marks of run-outs not reversed?"
        raise refuse("", f"the lives do not fall as the stress rises; {remedy}")
    doubts = [*_doubts_of_the_line(line, levels, log_cycles, stopped)]
    if not stopped.any() and (unmarked := unmarked_run_outs(cycles)):
        doubts.append(unmarked)
    if np.median(cycles) < 1000:
        doubts.append("most lives are below 1,000 cycles; are they in thousands or in millions?")
    return SNFit(
        status="doubtful" if doubts else "ok",
        log_a=float(line.coefficients[1] + slope * centre),
        slope=slope,
        log10_std=line.std,
        slope_standard_error=float(line.standard_errors[0] / spread),
        unit=own_unit.name,
        stress=stress,
        tests=[
            FatigueTest(stress=float(level), cycles=float(life), is_censored=bool(is_stopped))
            for level, life, is_stopped in zip(stresses, cycles, stopped, strict=True)
        ],
        warnings=doubts,
    )


def _positive(key: str, given: ArrayLike) -> Reals:
    try:
        values = np.ravel(np.array(given, float))
    except (TypeError, ValueError):
        raise refuse(key, "must hold a number for each test") from None
    for row in np.flatnonzero(~(np.isfinite(values) & (values > 0)))[:1]:
        raise refuse(key, f"is {values[row]:g} in test {row + 1}, and must be a number above 0")
    return values


def _check_failures(log_stresses: Reals, log_cycles: Reals, stopped: Numbers) -> None:
    if (failures := int((~stopped).sum())) < _FEWEST_FAILURES:
        reversed_marks = "; are the marks of run-outs reversed?" * bool(stopped.sum() > failures)
        text = f"a curve needs {_FEWEST_FAILURES} failures or more, and has {failures}"
        raise refuse("", text + reversed_marks)
    if not np.ptp(log_stresses[~stopped]):
        raise refuse("", "all failures are at one stress, so no slope can be fitted")
    if not _scatters(np.vander(log_stresses[~stopped], 2), log_cycles[~stopped]):
        raise refuse(
            "", "the failures lie exactly on a line, as tests never do; give its constants"
        )


def _scatters(terms: Reals, values: Reals) -> bool:
    """Whether the terms can be told apart, and leave some scatter."""
    coefficients, _, rank, _ = np.linalg.lstsq(terms, values, rcond=None)
    return bool(rank == terms.shape[1] and np.std(values - terms @ coefficients) > _LEAST_SCATTER)


def _doubts_of_the_line(
    line: CensoredRegression, levels: Reals, log_cycles: Reals, stopped: Numbers
) -> Iterator[str]:
    """`levels` are the standardised logarithms of the stresses, on which it was fitted."""
    failed = ~stopped
    failures, on_the_line = int(failed.sum()), np.polyval(line.coefficients, levels)
    if failures < _ENOUGH_FAILURES:
        yield (
            f"{failures} failures tell the scatter only roughly, and on average too low, so a "
            "design curve two standard deviations below the mean is less safe than it seems"
        )
    if (error := abs(line.standard_errors[0] / line.coefficients[0])) > _GREATEST_SLOPE_ERROR:
        yield f"the slope has a standard error of {error:.0%}; test over a wider span of stresses"

    share = np.polyfit(levels[failed], log_cycles[failed], 1)[0] / line.coefficients[0]
    if share < 1 / _TELLING:
        yield (
            f"the failures alone have only {max(share, 0):.0%} of this slope, which therefore "
            "rests on the run-outs; the tests seem to lie near a fatigue limit, where one line is "
            "a poor model"
        )

    terms = np.vander(levels, 3)
    if _scatters(terms[failed], log_cycles[failed]):
        bent = CensoredRegression.of(terms, log_cycles, stopped)
        # The likelihood ratio, scaled down for a small sample.
        evidence = 2 * (bent.log_likelihood - line.log_likelihood) * (1 - 3.5 / failures)
        gap = 10 ** np.abs(terms @ bent.coefficients - on_the_line).max()
        if evidence > chdtri(1, _FALSE_ALARM) and gap > _TELLING:
            yield (
                f"the tests bend away from one line, by up to a factor of {gap:.2g} in life; fit "
                "only those on one side of the knee"
            )

    scores = (log_cycles - on_the_line) / line.std
    scores = np.where(stopped, np.maximum(scores, 0), np.abs(scores))
    if scores.max() > -ndtri(_FALSE_ALARM / 2 / len(scores)):
        yield (
            f"test {scores.argmax() + 1} lies {scores.max():.1f} standard deviations from the "
            "line; check it, since it may be a slip or of another population"
        )
