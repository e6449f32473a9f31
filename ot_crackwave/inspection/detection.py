"""Probability of detection against crack size, from trials as in MIL-HDBK-1823A."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields
from typing import Any, Literal

import numpy as np
import scipy
from numpy.typing import ArrayLike

from ot_crackwave.errors import AnalysisError, bad_value, refuse
from ot_crackwave.inspection.measurements import as_column
from ot_crackwave.mechanics.arrays import Reals
from ot_crackwave.notebook import html_table

_LEVELS = np.linspace(-20, 20, 321)  # logits at which a curve is tabulated
_CHI_SQUARE, _ONE_SIDED = 3.841458820694124, 1.6448536269514722


@dataclass(frozen=True, kw_only=True)
class Detection:
    """The `probabilities` of detection at `sizes`, in the unit of the sizes that were given."""

    sizes: Reals
    probabilities: Reals
    a50: float | None
    a90: float | None
    #: The 95 % upper confidence bound on a90, if the data give one.
    a90_95: float | None = None
    #: The fitted model, and the data that it rests on.
    details: Mapping[str, Any] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()

    def __call__(self, size: ArrayLike) -> Reals:
        return np.asarray(np.interp(np.asarray(size, float), self.sizes, self.probabilities))

    def _repr_html_(self) -> str:
        return html_table(
            {"a50": self.a50, "a90": self.a90, "a90_95": self.a90_95}.items(), self.warnings
        )

    def to_dict(self) -> dict[str, Any]:
        return {item.name: getattr(self, item.name) for item in fields(self)}


class _Axis:
    """Sizes, perhaps by their logarithm, standardised so that their unit plays no part."""

    def __init__(self, sizes: ArrayLike, is_log: bool) -> None:
        self.sizes, self.is_log = as_column("sizes", sizes), is_log
        if len(self.sizes) < 5 or np.ptp(self.sizes) == 0:
            raise refuse("sizes", "needs five or more, not all the same")
        if self.sizes.min() < 0 or (is_log and self.sizes.min() == 0):
            raise bad_value("sizes", float(self.sizes.min()), "must be above 0")
        values = np.log(self.sizes) if is_log else self.sizes
        self.mean, self.std = values.mean(), values.std()
        self.x = (values - self.mean) / self.std

    def size(self, x: Any) -> Any:
        values = self.mean + self.std * x
        return np.exp(np.minimum(values, 700)) if self.is_log else values

    def curve(
        self, x_at: Callable[[Reals], Reals], bound: float | None, details: dict[str, Any]
    ) -> Detection:
        """`x_at` gives the standardised size that has a probability of detection."""
        probabilities = scipy.special.expit(_LEVELS)
        a50, a90 = self.size(x_at(np.array([0.5, 0.9]))).tolist()
        a90_95 = None if bound is None else float(self.size(bound))
        warnings = []
        if a90_95 is None:
            warnings.append("the data are too few or too scattered to bound a90 at 95 % confidence")
        if (a90_95 or a90) > self.sizes.max() or a50 < self.sizes.min():
            warnings.append("a50 or a90 lies outside the sizes tested, and is an extrapolation")
        details |= {"log_size": self.is_log, "tested_sizes": self.sizes}
        return Detection(
            sizes=self.size(x_at(probabilities)),
            probabilities=probabilities,
            a50=a50,
            a90=a90,
            a90_95=a90_95,
            details=details,
            warnings=tuple(warnings),
        )


def _minimum(cost: Callable[[Reals], float], start: ArrayLike) -> Any:
    found = scipy.optimize.minimize(
        cost, start, method="BFGS", jac="3-point", options={"gtol": 1e-7}
    )
    if not np.abs(found.jac).max() < 1e-3:
        raise AnalysisError("the likelihood of these data has no maximum")
    return found


def detection_from_hits(
    sizes: ArrayLike,
    hits: ArrayLike,
    *,
    log_size: bool = False,
    link: Literal["logit", "probit"] = "logit",
) -> Detection:
    """By maximum likelihood. The bound is the likelihood ratio's, at a chi-square of 3.841."""
    axis = _Axis(sizes, log_size)
    found, x = as_column("hits", hits, len(axis.x)), axis.x
    if not np.isin(found, (0, 1)).all():
        raise bad_value(
            "hits", float(found[~np.isin(found, (0, 1))][0]), "must be 1 (hit) or 0 (miss)"
        )
    if link not in ("logit", "probit"):
        raise bad_value("link", link, "must be 'logit' or 'probit'")
    if found.all() or not found.any():
        raise refuse(
            "hits", "are all alike, so no curve fits; test sizes that give both hits and misses"
        )
    hit, missed = axis.sizes[found == 1], axis.sizes[found == 0]
    if missed.max() <= hit.min():
        raise refuse(
            "hits",
            f"are perfectly separated: every miss is at or below {missed.max():g} and every hit "
            f"at or above {hit.min():g}, "
            "so the curve's slope cannot be estimated; test more cracks near that size",
        )
    if x[found == 1].mean() <= x[found == 0].mean():
        raise refuse("hits", "do not become likelier with size; check that 1 means a hit")
    special = scipy.special
    log_cdf, quantile = (
        (special.log_expit, special.logit) if link == "logit" else (special.log_ndtr, special.ndtri)
    )

    def cost(intercept: float, slope: float) -> float:
        return float(-log_cdf((2 * found - 1) * (intercept + slope * x)).sum())

    best = _minimum(lambda pair: cost(*pair), [0.0, 1.0])
    intercept, slope = best.x

    def excess(x90: float) -> float:
        """Twice the loss of likelihood if a90 is held there, less what 95 % allows."""
        held = scipy.optimize.minimize_scalar(
            lambda s: cost(quantile(0.9) - np.exp(s) * x90, np.exp(s)), bounds=(-15, 10)
        )
        return float(2 * (held.fun - best.fun) - _CHI_SQUARE)

    x90 = (quantile(0.9) - intercept) / slope
    beyond = next((x90 + step for step in 4.0 ** np.arange(-1, 6) if excess(x90 + step) > 0), None)
    bound = None if beyond is None else scipy.optimize.brentq(excess, x90, beyond)
    details = {
        "link": link,
        "intercept": intercept - slope * axis.mean / axis.std,
        "slope": slope / axis.std,
        "hits": found,
    }
    return axis.curve(lambda p: (quantile(p) - intercept) / slope, bound, details)


def detection_from_signals(
    sizes: ArrayLike,
    signals: ArrayLike,
    threshold: float,
    *,
    log_size: bool = False,
    log_signal: bool = False,
    censor_below: float | None = None,
    censor_above: float | None = None,
) -> Detection:
    """A straight line with normal scatter, by censored maximum likelihood; with Wald's bound.

    A signal at or beyond a censoring limit is known only to lie beyond it.
    """
    axis = _Axis(sizes, log_size)
    measured, x = as_column("signals", signals, len(axis.x)), axis.x
    low, high = (
        -np.inf if censor_below is None else censor_below,
        np.inf if censor_above is None else censor_above,
    )
    if not (low < high and np.isfinite(threshold)):
        raise refuse("threshold", "must be finite, and censor_below must be less than censor_above")
    side = (measured >= high) * 1.0 - (measured <= low)
    values = np.append(np.clip(measured, low, high), threshold)
    if log_signal and values.min() <= 0:
        raise bad_value(
            "signals", float(values.min()), "has no logarithm; censor it, or use a linear axis"
        )
    values = np.log(values) if log_signal else values
    seen = side == 0
    if seen.sum() < 4 or np.ptp(x[seen]) == 0 or np.ptp(values[:-1][seen]) == 0:
        raise refuse(
            "signals", "needs four or more that differ and are not censored, at several sizes"
        )
    mean, std = values[:-1].mean(), values[:-1].std()
    y, level = (values[:-1] - mean) / std, (values[-1] - mean) / std

    def cost(trial: Reals) -> float:
        z = (y - trial[0] - trial[1] * x) / np.exp(trial[2])
        return float(np.where(seen, z**2 / 2 + trial[2], -scipy.special.log_ndtr(-side * z)).sum())

    line = np.polyfit(x, y, 1)
    best = _minimum(cost, [line[1], line[0], np.log((y - np.polyval(line, x)).std() + 1e-9)]).x
    intercept, slope, scatter = best[0], best[1], np.exp(best[2])
    if slope <= 0:
        raise refuse("signals", "do not rise with size, so no curve of detection follows")

    def x_at(probability: Any) -> Any:
        return (level - intercept + scipy.special.ndtri(probability) * scatter) / slope

    steps = 1e-4 * np.diag([scatter, scatter, 1])
    hessian = np.array(
        [
            [
                cost(best + a + b) - cost(best + a - b) - cost(best - a + b) + cost(best - a - b)
                for a in steps
            ]
            for b in steps
        ]
    )
    gradient = steps @ np.array([-1, -x_at(0.9), scipy.special.ndtri(0.9) * scatter]) / slope
    bound = x_at(0.9) + _ONE_SIDED * np.sqrt(gradient @ np.linalg.solve(hessian / 4, gradient))
    details = {
        "intercept": mean + std * (intercept - slope * axis.mean / axis.std),
        "slope": std * slope / axis.std,
        "scatter": std * scatter,
        "log_signal": log_signal,
        "threshold": threshold,
        "censored": int((~seen).sum()),
        "signals": measured,
    }
    return axis.curve(x_at, float(bound), details)
