"""What the curves that are fitted to trials share: their sizes, and the search for a maximum."""

from collections.abc import Callable

import numpy as np
import scipy
from numpy.typing import ArrayLike

from ot_crackwave.data.sequences import as_column
from ot_crackwave.errors import AnalysisError, bad_value, inside, refuse
from ot_crackwave.numerics.arrays import LARGEST_LOG, Reals
from ot_crackwave.quantities import size_of
from ot_crackwave.results.detection import Detection
from ot_crackwave.validation import Tree

_FALSE_CALLS = 0.1  # a probability of detection at no size that is too high to believe
_LEVELS = np.linspace(-20, 20, 321)  # logits at which a curve is tabulated


def stacked(
    path: str, sizes: ArrayLike, readings: ArrayLike, cracks: ArrayLike | None
) -> tuple[Reals, Reals, Reals]:
    """A size and a reading for each row, and its weight: one over its crack's readings."""
    own, table = as_column("sizes", sizes), np.asarray(readings, object)
    if table.ndim == 2 and table.shape[1] > 1:
        if cracks is not None:
            raise refuse("cracks", "is for stacked readings, and these have a column each")
        columns = [as_column(path, column, len(own)) for column in table.T]
        count = len(columns)
        return np.tile(own, count), np.concatenate(columns), np.full(table.size, 1 / count)
    values = as_column(path, readings, len(own))
    if cracks is None:
        return own, values, np.ones(len(own))
    if np.shape(cracks) != own.shape:
        raise refuse("cracks", "needs a name or number for each size")
    names, first, which, counts = np.unique(cracks, True, True, True)
    if (differs := own != own[first][which]).any():
        name = names[which[differs][0]].item()
        raise bad_value("cracks", name, "has two sizes; each crack's readings must share one")
    return own, values, 1 / counts[which]


def repeats(weights: Reals) -> Tree:
    """What a curve's details say of repeated readings."""
    return {} if weights.min() == 1 else {"cracks": round(weights.sum())}


class SizeAxis:
    """Sizes, perhaps by their logarithm, standardised so that their unit plays no part."""

    def __init__(self, sizes: ArrayLike, is_log: bool, unit: str | None) -> None:
        with inside("size_unit"):
            size_of("m" if unit is None else str(unit), "m")
        self.unit = unit
        self.sizes, self.is_log = as_column("sizes", sizes), is_log
        if len(self.sizes) < 5 or np.ptp(self.sizes) == 0:
            raise refuse("sizes", "needs five or more, not all the same")
        if self.sizes.min() < 0 or (is_log and self.sizes.min() == 0):
            raise bad_value("sizes", float(self.sizes.min()), "must be above 0")
        values = np.log(self.sizes) if is_log else self.sizes
        self.mean, self.std = values.mean(), values.std()
        self.x = (values - self.mean) / self.std

    def size(self, x: Reals | float) -> Reals:
        values = self.mean + self.std * x
        return np.asarray(np.exp(np.minimum(values, LARGEST_LOG)) if self.is_log else values)

    def curve(
        self, x_at: Callable[[Reals], Reals], bound: float | None, details: Tree
    ) -> Detection:
        """The fitted detection curve.

        `x_at` gives the standardised size that has a probability of detection.
        """
        probabilities = scipy.special.expit(_LEVELS)
        a50, a90 = self.size(x_at(np.array([0.5, 0.9]))).tolist()
        a90_95 = None if bound is None else float(self.size(bound))
        if a50 <= 0:
            raise refuse(
                "sizes",
                f"on a linear axis a50 is {a50:.3g}, so a part with no crack would be rejected "
                "half the time; use --log-size (log_size=True), or a higher threshold",
            )
        warnings = []
        if not self.is_log and self.size(x_at(np.array([_FALSE_CALLS]))).item() < 0:
            warnings.append(
                f"this curve finds a crack of no size over {_FALSE_CALLS:.0%} of the time; "
                "--log-size (log_size=True) may suit the data better"
            )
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
            size_unit=self.unit,
        )


def most_likely(
    cost: Callable[[Reals], float], start: ArrayLike
) -> "scipy.optimize.OptimizeResult":
    found = scipy.optimize.minimize(
        cost, start, method="BFGS", jac="3-point", options={"gtol": 1e-7}
    )
    if not np.abs(found.jac).max() < 1e-3:
        raise AnalysisError("the likelihood of these data has no maximum")
    return found
