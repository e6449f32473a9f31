"""Vehicles that cross an influence line one at a time: their stresses, and the cycles in those.

A history is a cubic between the moments at which an axle meets a break of the line. So its turning
points are at those moments, or at the roots of a quadratic, and no step is needed.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from ot_crackwave.mechanics.frames.influence import InfluenceLine, shifted
from ot_crackwave.numerics.arrays import Numbers, Reals, in_blocks

_EVENTS_AT_ONCE = 20_000  # so that the arrays stay in the cache
_TOGETHER = 1e-10  # of the whole passage: nearer than this, two events are at one moment
_NEGLIGIBLE = 1e-6  # of a passage's greatest range
_SLOPES = (0, 3, 5, 8, 12)  # the steepest stand for a threshold that only heavy vehicles pass
_BARELY_MATTERS = 1e-3  # a condition that would need great changes of the shares
_GAP = -np.inf  # stands for no value in a history


@dataclass(frozen=True)
class AxleTrains:
    """Vehicles. Those with fewer axles than others end in axles of no load."""

    #: (vehicles, axles): the loads (N), and the distances (m) behind the first axle.
    loads: Reals
    offsets: Reals
    #: Each one's share of the passages.
    shares: Reals

    @classmethod
    def of(cls, rows: Sequence[Sequence[float]], weights: Reals) -> Self:
        """Vehicles from rows.

        Each row is a load, then a spacing and a load for each further axle.
        """
        padded = np.zeros((len(rows), max(map(len, rows))))
        for own, row in zip(padded, rows, strict=True):
            own[: len(row)] = row
        offsets = np.pad(padded[:, 1::2], ((0, 0), (1, 0))).cumsum(axis=1)
        return cls(padded[:, ::2], offsets, weights / weights.sum())

    @property
    def axles(self) -> Numbers:
        return np.asarray(self.loads.shape[1] - (self.loads[:, ::-1] > 0).argmax(axis=1))


class PassageCycles(NamedTuple):
    """Closed cycles, each with the sample and the vehicle that it is of."""

    sample: Numbers
    vehicle: Numbers
    ranges: Reals
    means: Reals


def cycles_of(line: InfluenceLine, trains: AxleTrains) -> PassageCycles:
    """The cycles of one passage of every vehicle over every sample of the line."""
    found, axles = [], trains.axles
    for count in np.unique(axles):
        alike = np.flatnonzero(axles == count)
        at_once = max(_EVENTS_AT_ONCE // (count * line.breaks.shape[1]), 1)
        for block in in_blocks(len(line.breaks) * len(alike), at_once):
            sample, place = np.divmod(np.arange(block.start, block.stop), len(alike))
            vehicle = alike[place]
            own = InfluenceLine(line.breaks[sample], line.cubics[sample])
            histories = _histories(
                own, trains.loads[vehicle, :count], trains.offsets[vehicle, :count]
            )
            row, ranges, means = rainflow(histories)
            found.append((sample[row], vehicle[row], ranges, means))
    return PassageCycles(*map(np.concatenate, zip(*found, strict=True)))


def _histories(line: InfluenceLine, loads: Reals, offsets: Reals) -> Reals:
    """For one vehicle on each row of the line: its stresses, with all turning points among them."""
    count = len(loads)
    events = (line.breaks[:, :, None] + offsets[:, None]).reshape(count, -1)
    added = (line.cubics[:, :, None] * loads[:, None, :, None]).reshape(-1, 4)
    order = np.argsort(events, axis=1) + events.shape[1] * np.arange(count)[:, None]
    events, added = events.take(order), added.take(order, axis=0)
    # About one origin, the cubics that have begun can simply be summed.
    places = events - events[:, -1:] / 2
    a, b, c, d = np.moveaxis(shifted(shifted(added, -places).cumsum(axis=1), places), -1, 0)
    before_the_next = (a - added[..., 0])[:, 1:]
    a, b, c, d, spans = a[:, :-1], b[:, :-1], c[:, :-1], d[:, :-1], np.diff(events)

    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        q = -(c + np.copysign(np.sqrt(c * c - 3 * b * d), c))
        roots = q / (3 * d), b / q
        turns = [
            np.where((x > 0) & (x < spans), a + x * (b + x * (c + x * d)), _GAP)
            for x in (np.fmin(*roots), np.fmax(*roots))
        ]
    stresses = np.stack([a, *turns, before_the_next], axis=-1)
    stresses[spans <= _TOGETHER * events[:, -1:]] = _GAP
    return np.hstack([np.zeros((count, 1)), stresses.reshape(count, -1)])


def rainflow(histories: Reals) -> tuple[Numbers, Reals, Reals]:
    """The row, the range and the mean of each cycle in histories that repeat, all counted at once.

    Begun at its highest peak, such a history leaves no cycle open. A range that is less than the
    one before it and no greater than the next is a cycle, and is taken out.
    """
    count, width = histories.shape
    top = histories.argmax(axis=1)[:, None]
    highest = np.take_along_axis(histories, top, axis=1)[:, 0]
    turned = np.take_along_axis(histories, (top + np.arange(width)) % width, axis=1)
    # All follow each other in one array, parted by peaks that no cycle can take.
    turned[:, 0] = np.inf
    values = np.append(turned[turned > _GAP], np.inf)
    values = values[np.r_[True, values[1:] != values[:-1]]]
    rises = values[1:] > values[:-1]
    values = values[np.r_[True, rises[1:] != rises[:-1], True]]
    rows = np.cumsum(np.isinf(values)) - 1

    found = []
    while True:
        sizes = np.abs(np.diff(values))
        first = 1 + np.flatnonzero((sizes[1:-1] < sizes[:-2]) & (sizes[1:-1] <= sizes[2:]))
        if not len(first):
            break
        found.append((rows[first], sizes[first], (values[first] + values[first + 1]) / 2))
        is_left = np.ones(len(values), bool)
        is_left[first] = is_left[first + 1] = False
        values, rows = values[is_left], rows[is_left]
    lowest = highest.copy()
    lowest[rows[np.isfinite(values)]] = values[np.isfinite(values)]
    found.append((np.arange(count), highest - lowest, (highest + lowest) / 2))

    row, ranges, means = map(np.concatenate, zip(*found, strict=True))
    counts = ranges > _NEGLIGIBLE * (highest - lowest)[row]
    return row[counts], ranges[counts], means[counts]


def representatives(lines: Sequence[InfluenceLine], trains: AxleTrains, most: int) -> AxleTrains:
    """About `most` of many vehicles, with new shares, to stand for them all on lines like those.

    The vehicles are ranked by their damage on the first line, and put in narrow classes, each of
    which its middle one stands for. The shares are then changed as little as possible, so that on
    every line the number of cycles, and the damage at several slopes, are those of all vehicles.
    """
    sums, extremes = [], set[int]()
    for line in lines:
        cycles = cycles_of(line, trains)
        _, vehicle, ranges, means = (x[trains.shares[cycles.vehicle] > 0] for x in cycles)
        if len(ranges):
            sums += [np.bincount(vehicle, ranges**m, len(trains.shares)) for m in _SLOPES]
            extremes |= {vehicle[ranges.argmax()], vehicle[(means + ranges / 2).argmax()]}
    if not sums:
        return trains
    relative = np.array(sums) / (np.array(sums) @ trains.shares)[:, None]
    parts = (relative * trains.shares)[: len(_SLOPES)]

    # Vehicles with the greatest range or the highest stress stand for themselves.
    ranked = np.argsort(-relative[_SLOPES.index(5)], kind="stable")
    ranked = ranked[(trains.shares[ranked] > 0) & ~np.isin(ranked, list(extremes))]
    labels = np.floor(most * np.cumsum(parts.mean(axis=0)[ranked]))
    classes = np.split(ranked, 1 + np.flatnonzero(np.diff(labels)))
    classes = [own for own in classes if len(own)] + [np.array([x]) for x in sorted(extremes)]
    chosen = [own[len(own) // 2] for own in classes]
    shares = np.array([trains.shares[own].sum() for own in classes])

    found = relative[:, chosen] * shares
    changes = np.linalg.lstsq(found, 1 - found.sum(axis=1), rcond=_BARELY_MATTERS)[0]
    shares *= np.maximum(1 + changes, 0.1)
    return AxleTrains(trains.loads[chosen], trains.offsets[chosen], shares)
