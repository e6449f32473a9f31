"""From toughness tests, some of them censored, to the Master Curve's T0."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from ot_crackwave.errors import AccuracyWarning, bad_value, inside, refuse
from ot_crackwave.mechanics.fracture.toughness import (
    CLEAVAGE_THRESHOLD,
    MASTER_CURVE_SPAN,
    MASTER_CURVE_YIELDS,
    STANDARD_FRONT,
    for_another_front,
    master_curve_scale,
    specimen_capacity,
)
from ot_crackwave.numerics.arrays import Numbers, Reals
from ot_crackwave.quantities import converted
from ot_crackwave.remarks import warn_of
from ot_crackwave.results.master_curve import MasterCurveFit, ToughnessTest
from ot_crackwave.user_units import amount, in_units_of

#: Numbers in SI or text with a unit: one for each test, or one for them all.
PerTest = ArrayLike | Sequence[str]

STEEL_MODULUS = 207e9

#: The SI unit of each argument, and the values that real tests keep between.
_RANGES = {
    "toughness": ("Pa m^0.5", CLEAVAGE_THRESHOLD, 2e9),
    "temperature": ("K", 70.0, 700.0),
    "thickness": ("m", 1e-3, 0.5),
    "ligament": ("m", 5e-4, 0.5),
    "yield_strength": ("Pa", 1e8, 3e9),
    "young_modulus": ("Pa", 1e11, 3e11),
}
_FEWEST = 6  # uncensored tests
_ERROR_OF_ONE = 18.0  # K: the standard error of T0, times the root of that number
_SEARCHED = 400.0  # K, on either side of the tests
_TYPICAL_YIELD = 500e6
#: The chance that tests of one uniform steel are doubted for their lowest result.
_FALSE_ALARM = 0.005


def fit_master_curve(
    toughness: PerTest,
    temperature: PerTest,
    thickness: PerTest,
    *,
    censored: ArrayLike | None = None,
    ligament: PerTest | None = None,
    yield_strength: PerTest | None = None,
    young_modulus: PerTest = STEEL_MODULUS,
) -> MasterCurveFit:
    """The Master Curve's T0 from cleavage tests, by censored likelihood.

    Each quantity is in SI or is text with a unit, and is given for each test or once for all.

    Args:
        toughness: Each test's K at cleavage, or when it was stopped (Pa m^0.5).
        temperature: The tests' temperatures (K).
        thickness: The specimens' thicknesses (m).
        censored: True for each test that did not cleave.
        ligament: The specimens' ligaments (m). A result is then held to its specimen's capacity.
        yield_strength: The yield strength at the tests' temperatures (Pa), for the capacity.
        young_modulus: Young's modulus (Pa), for the capacity.

    Returns:
        `t0` and its `standard_error` in kelvins, and `to_toml()` for a study. The `status` is
        doubtful if a test lies over 50 K from T0, or scatters too far.

    Example:
        >>> results = [59.1e6, 68.3e6, 77.9e6, 97.9e6, 100.9e6, 112.4e6]
        >>> found = cw.fit_master_curve(results, "-75 degC", "4 in")
        >>> round(found.t0 - 273.15, 1), round(found.standard_error, 1)
        (-84.6, 7.3)
    """
    given = {
        "toughness": toughness,
        "temperature": temperature,
        "thickness": thickness,
        "ligament": ligament,
        "yield_strength": yield_strength,
        "young_modulus": young_modulus,
    }
    with in_units_of(given):
        found = fitted({key: x for key, x in given.items() if x is not None}, censored)
    warn_of(map(AccuracyWarning, found.warnings))
    return found


def fitted(given: dict[str, PerTest], censored: ArrayLike | None) -> MasterCurveFit:
    """Fit T0. `given` holds the quantities of `fit_master_curve` by name. It raises no warning."""
    count = np.size(np.array(given["toughness"], object))
    columns = {key: _column(key, values, count) for key, values in given.items()}
    toughness, temperature = columns["toughness"], columns["temperature"]
    capacity = _capacity(columns)
    is_censored = _flags(censored, count) | (toughness > capacity)
    if (cleaved := int((~is_censored).sum())) < _FEWEST:
        held = int((toughness > capacity).sum())
        why = f" ({held} of the {count} exceed their specimens' capacity)" * bool(held)
        raise refuse("", f"T0 needs {_FEWEST} uncensored tests or more, and has {cleaved}{why}")
    within = np.minimum(toughness, capacity)
    adjusted = for_another_front(within, columns["thickness"], STANDARD_FRONT)
    t0 = _likeliest_t0(adjusted, temperature, is_censored)
    doubts = list(_doubts(columns, adjusted, is_censored, t0))
    tests = [
        ToughnessTest(
            temperature=float(temperature[row]),
            thickness=float(columns["thickness"][row]),
            toughness=float(toughness[row]),
            capacity=float(capacity[row]) if "ligament" in columns else None,
            is_censored=bool(is_censored[row]),
            adjusted=float(adjusted[row]),
        )
        for row in range(count)
    ]
    return MasterCurveFit(
        status="doubtful" if doubts else "ok",
        t0=t0,
        standard_error=_ERROR_OF_ONE / cleaved**0.5,
        tests=tests,
        warnings=doubts,
    )


def _column(key: str, given: PerTest, count: int) -> Reals:
    unit, least, greatest = _RANGES[key]
    with inside(key):
        listed = [converted(x, unit) for x in np.ravel(np.array(given, object))]
    try:
        values = np.array(listed, float)
    except (TypeError, ValueError):
        raise refuse(key, 'must hold numbers, or text with a unit such as "25 mm"') from None
    if len(values) not in (1, count):
        raise refuse(key, f"has {len(values)} values; give one, or one for each of {count} tests")
    for row in np.flatnonzero(~((values > least) & (values < greatest)))[:1]:
        limits = " and ".join(amount(x, unit, 4) for x in (least, greatest))
        text = f"is {amount(values[row], unit, 4)} in test {row + 1}, and must lie between {limits}"
        raise refuse(key, f"{text}; check its unit")
    return np.broadcast_to(values, count)


def _flags(censored: ArrayLike | None, count: int) -> Numbers:
    flags = np.zeros(count, bool) if censored is None else np.ravel(censored)
    if len(flags) != count or not np.isin(flags, (0, 1)).all():
        raise bad_value("censored", censored, f"must be true or false for each of {count} tests")
    return flags.astype(bool)


def _capacity(columns: dict[str, Reals]) -> Reals:
    if "ligament" not in columns:
        return np.full(len(columns["toughness"]), np.inf)
    if "yield_strength" not in columns:
        raise refuse("yield_strength", "is missing; the specimens' capacity needs it too")
    modulus = columns.get("young_modulus", STEEL_MODULUS)
    return specimen_capacity(columns["ligament"], columns["yield_strength"], modulus)


def _hazards(adjusted: Reals, above_t0: Reals) -> Reals:
    """The cumulative hazard: minus the logarithm of the probability of a higher toughness."""
    return ((adjusted - CLEAVAGE_THRESHOLD) / master_curve_scale(above_t0)) ** 4


def _likeliest_t0(adjusted: Reals, temperature: Reals, is_censored: Numbers) -> float:
    coldest_scale = master_curve_scale(np.array(-np.inf))

    def slope(t0: float) -> float:
        """The slope of the log likelihood against T0, but for a factor."""
        weights = 1 - coldest_scale / master_curve_scale(temperature - t0)
        return float(weights @ (_hazards(adjusted, temperature - t0) - ~is_censored))

    ends = temperature.min() - _SEARCHED, temperature.max() + _SEARCHED
    if not slope(ends[0]) < 0 < slope(ends[1]):
        raise refuse(
            "toughness",
            "lies on the lower shelf, where it says nothing of T0; test at a higher temperature",
        )
    return float(brentq(slope, *ends))


def _doubts(
    columns: dict[str, Reals], adjusted: Reals, is_censored: Numbers, t0: float
) -> Iterator[str]:
    above, yields = columns["temperature"] - t0, columns.get("yield_strength")
    if (are_far := np.abs(above) > MASTER_CURVE_SPAN).any():
        yield (
            f"the Master Curve holds only within {MASTER_CURVE_SPAN:g} K of T0, and the fit takes "
            f"in {_tests(are_far)} beyond that; fit again without such tests"
        )
    # A steel is stronger in the cold, and the range is that at room temperature.
    cold_gain = np.maximum(1e5 / (491 + 1.8 * (columns["temperature"] - 273.15)) - 189, 0) * 1e6
    least, greatest = MASTER_CURVE_YIELDS
    if yields is not None and ((yields < least) | (yields - cold_gain > greatest)).any():
        limits = " to ".join(amount(x, "Pa", 4) for x in MASTER_CURVE_YIELDS)
        yield f"the yield strength is outside the Master Curve's range, from {limits}"
    if "ligament" not in columns:
        strength = np.array(_TYPICAL_YIELD) if yields is None else yields
        typical = specimen_capacity(columns["thickness"], strength, STEEL_MODULUS)
        if (are_high := (columns["toughness"] > typical) & ~is_censored).any():
            yield (
                f"so thin a specimen can seldom measure a toughness as high as in "
                f"{_tests(are_high)}; give the ligament and the yield strength, to hold each "
                "result to its specimen's capacity"
            )
    # The least of n standard exponential variables is below x with a chance of about n x.
    are_low = (_hazards(adjusted, above) < _FALSE_ALARM / len(above)) & ~is_censored
    if are_low.any():
        yield (
            f"the toughness in {_tests(are_low)} is far lower than the fitted curve allows; the "
            "steel may not be uniform, and T0 would then make it seem too tough"
        )


def _tests(marks: Numbers) -> str:
    numbers = [str(row + 1) for row in np.flatnonzero(marks)]
    more = f" and {len(numbers) - 8:,} more" * (len(numbers) > 8)
    return f"test{'s' * (len(numbers) > 1)} {', '.join(numbers[:8])}{more}"
