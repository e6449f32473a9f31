"""What an inspection at any time sees of growing cracks."""

from collections.abc import Callable, Sequence

import numpy as np

from ot_crackwave.mechanics.fatigue.curves import GrowthCurve
from ot_crackwave.numerics.arrays import Reals
from ot_crackwave.results.plans import DetectionPoints

#: The probability of detection: from an array of cracks' sizes (m) to the chance of finding each.
PodCurve = Callable[[Reals], Reals]

#: Samples' curves lie this many horizons apart on one axis. Each is cut off at two.
_SPACING = 4.0
#: Of a table for a figure: its greatest size over its least, its points, and its most curves.
_RANGE, _POINTS, _DRAWN = 1000, 46, 6


class SizeAgainstTime:
    """The growth curve of one crack, in every sample.

    All samples' curves lie end to end on one axis, so that one interpolation serves them all.
    """

    def __init__(self, curve: GrowthCurve, horizon: float) -> None:
        self.horizon, self.lives = horizon, curve.lives[:, 0]
        self.starts = _SPACING * np.arange(len(curve.times))[:, None]
        logs, cut = np.log(curve.sizes[0]), np.full((1, 1), 2 * horizon)
        (at_the_cut,) = GrowthCurve(curve.times, (logs,)).sizes_at(cut)
        np.copyto(logs, at_the_cut, where=curve.times > cut)
        axis = np.minimum(curve.times / horizon, 2)
        axis += self.starts
        self.axis, self.logs = axis.ravel(), logs.ravel()

    def at(self, times: Reals) -> Reals:
        """The sizes in metres, as (times, samples)."""
        # Just after, so that a curve's repeated first point is not taken for the one before's last.
        places = self.starts + (times / self.horizon + 1e-10)
        return np.asarray(np.exp(np.interp(places, self.axis, self.logs).T, order="C"))


def probability_of_detection(curve: PodCurve, sizes: Reals) -> Reals:
    """The probability of detection at sizes (m) of any shape.

    A user's function is given a plain array.
    """
    found = np.asarray(curve(sizes.ravel()), float)
    return np.broadcast_to(found, sizes.size).reshape(sizes.shape)


def tabulated(curves: Sequence[PodCurve], largest: float) -> list[DetectionPoints]:
    """The first few that differ, up to the `largest` size (m)."""
    sizes = np.geomspace(largest / _RANGE, largest, _POINTS)
    each = dict.fromkeys(tuple(probability_of_detection(x, sizes).tolist()) for x in curves)
    return [DetectionPoints(sizes=sizes.tolist(), probabilities=list(x)) for x in each][:_DRAWN]


def chances_of_missing(curves: Sequence[PodCurve], sizes: Reals) -> Reals:
    """The probabilities of a miss as (inspections, samples), by each one's own curve.

    An alarm that an uncracked part would raise too finds no crack.
    """
    missed = np.empty_like(sizes)
    for curve in {id(curve): curve for curve in curves}.values():
        own = [index for index, other in enumerate(curves) if other is curve]
        rows = slice(None) if len(own) == len(curves) else own
        false_alarm = probability_of_detection(curve, np.zeros(1))
        missed[rows] = (1 - probability_of_detection(curve, sizes[rows])) / (1 - false_alarm)
    return missed.clip(0, 1, out=missed)
