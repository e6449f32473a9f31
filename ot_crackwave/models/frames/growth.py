"""Cracks that grow in a vibrating frame, whose response is found anew at each depth."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial, reduce

import numpy as np

from ot_crackwave.mechanics.fatigue.curves import FOR_A_LIFE, GrowthCurve, Wanted
from ot_crackwave.mechanics.fatigue.laws import Law
from ot_crackwave.mechanics.fatigue.ranges import from_moments
from ot_crackwave.mechanics.fatigue.rates import Cycles
from ot_crackwave.mechanics.fatigue.several_cracks import SeveralCracks
from ot_crackwave.mechanics.fatigue.stepper import KINKED
from ot_crackwave.mechanics.fracture.shape import UNBOUNDED, ByTip
from ot_crackwave.models.fatigue.growers import Grower
from ot_crackwave.models.frames.shaking import FrameShaker, Shaken
from ot_crackwave.models.frames.statics import Statics
from ot_crackwave.models.parts import Values, some_rows
from ot_crackwave.numerics.arrays import TINY, Numbers, Reals, in_blocks
from ot_crackwave.numerics.chebyshev_tables import ChebyshevTable
from ot_crackwave.remarks import warn_of_some

#: From depth ratios (points, cracks), each of the sample in `rows`, to K's (points, cracks, 4).
Moments = Callable[[Reals, Numbers], Reals]

_ONE = np.ones((1, 1))
_SHALLOWEST = 1e-9  # the depth ratio that stands for none, whose growth never begins
_FLOOR = 1e-12  # of |H|^2, under which an unloaded crack's K is rounding
#: By the number of cracks: the nodes along each depth, to try in turn.
_NODES = {1: (11, 21, 41, 81), 2: (11, 21, 41), 3: (11, 21)}
_TABLE_ERROR = 5e-4  # of the last terms, in the logarithm of a moment
_CHECKED_DEPTHS = np.linspace(0.01, 1, 5)  # of the deepest, at which the grid must be fine enough
_GROWN_TOGETHER = 96
_TOGETHER = 24  # frames, whose responses then stay in the processor's cache


@dataclass(frozen=True)
class _FrameCracks(SeveralCracks):
    """A frame's growing cracks. Their sizes are depth ratios, and their "cycle" is a second."""

    moments: Moments
    #: The same for the static K, if it matters.
    means: Callable[[Reals, Numbers], Reals] | None
    law: Law
    level: Reals
    heights: ByTip
    #: (samples, cracks): the depth ratios at which they fail.
    critical: Reals
    toughness: Reals | None
    peak_factor: Reals

    @property
    def bounds(self) -> ByTip:
        return tuple(self.critical.T[..., None])

    def going_on_from(self, sizes: Reals) -> Reals:
        """A crack that has been taken out has no depth."""
        return np.where(self.growing_mask, sizes, _SHALLOWEST)

    def intensities(self, sizes: Reals) -> Reals:
        """The four spectral moments of K and then its mean, as (5, cracks, samples, 1)."""
        ratios = np.nan_to_num(np.minimum(sizes[..., 0].T, 1.05 * self.critical))
        rows, found = np.broadcast_to(self.rows[:, 0], len(ratios)), np.zeros((5, *sizes.shape))
        found[:4, ..., 0] = (self.moments(ratios, rows) * self.level[..., None]).T
        if self.means:
            found[4, ..., 0] = self.means(ratios, rows).T
        return found

    def rates(self, sizes: Reals, intensities: Reals, counted_at: Reals | None = None) -> Reals:
        found = np.empty_like(sizes)
        for crack, (ratio, height) in enumerate(zip(sizes, self.heights, strict=True)):
            moments, mean = np.moveaxis(intensities[:4, crack], 0, -1), intensities[4, crack]
            ranges, peaks = from_moments(moments, "dirlik_cycles", _ONE)
            rate = self.law.under(Cycles(ranges, mean_stress=mean if self.means else None))
            found[crack] = peaks * rate(_ONE, ratio * height) / height
        return np.where(self.growing_mask, found, 0)

    def excesses(self, sizes: Reals, intensities: Reals | None = None) -> Reals:
        of_depth = np.log(sizes / self.critical.T[..., None])
        if self.toughness is None:
            return of_depth
        variance, *_, mean = self.intensities(sizes) if intensities is None else intensities
        highest = mean + self.peak_factor * np.sqrt(variance)
        return np.asarray(np.maximum(of_depth, highest / self.toughness - 1))


class FrameGrowth(Grower):
    """K's moments are tabulated against the depths: once, if all samples have one response."""

    def __init__(
        self,
        shaker: FrameShaker,
        law_at: Callable[[Values], Law],
        statics: Statics | None,
        is_shared: bool,
        reach: float,
    ) -> None:
        """`statics` gives each crack's K. No crack grows beyond the depth ratio `reach`."""
        self.shaker, self.law_at, self.statics = shaker, law_at, statics
        self.names = list(shaker.geometry.parts.cracks)
        self.deepest = [x.deepest for x in shaker.geometry.cracks(shaker.nominal).values()]
        self.spans = 1.05 * np.minimum(self.deepest, reach)
        self.is_shared, self._shared = is_shared, list[Moments]()

    def _table(self, shaken: Shaken) -> ChebyshevTable | None:
        def logs(points: Reals) -> Reals:
            ratios = points * self.spans
            moments = shaken.moments(ratios.T[..., None], _FLOOR) / ratios[:, None, :, None]
            return np.asarray(np.log(moments + TINY).reshape(*moments.shape[:2], -1))

        return ChebyshevTable.of(
            logs, len(self.names), _NODES.get(len(self.names), ()), _TABLE_ERROR
        )

    def _from(self, table: ChebyshevTable) -> Moments:
        def moments(ratios: Reals, rows: Numbers) -> Reals:
            logs = table(ratios / self.spans, rows).reshape(*ratios.shape, 4)
            return np.asarray(np.exp(logs) * ratios[..., None])

        return moments

    def _of_some_frames(self, values: Values, samples: int, tabulates: bool) -> Moments:
        if tabulates and (table := self.shaker.with_frames(values, (), self._table)):
            return self._from(table)

        def resolved(shaken: Shaken) -> Moments:
            ratios = np.tile(_CHECKED_DEPTHS[:, None] * self.spans, (samples, 1))
            rows = np.arange(samples).repeat(len(_CHECKED_DEPTHS))
            shaken.at_cracks(ratios, rows, _FLOOR, checks=True)
            return partial(shaken.at_cracks, floor=_FLOOR)

        return self.shaker.with_frames(values, (), resolved)

    def _moments(self, values: Values, samples: int) -> Moments:
        if self.is_shared:
            if not self._shared:
                self._shared.append(self._of_some_frames(self.shaker.nominal, 1, True))
            return self._shared[0]
        # A table of several cracks takes more depths than their growth asks for.
        tabulates = len(self.names) == 1
        each = [
            (rows, self._of_some_frames(some_rows(values, rows), rows.stop - rows.start, tabulates))
            for rows in in_blocks(samples, _TOGETHER if tabulates else _GROWN_TOGETHER)
        ]

        def moments(ratios: Reals, rows: Numbers) -> Reals:
            found = np.empty((*ratios.shape, 4))
            for own, part in each:
                if (chosen := (own.start <= rows) & (rows < own.stop)).any():
                    found[chosen] = part(ratios[chosen], rows[chosen] - own.start)
            return found

        return moments

    def _in_blocks(self, values: Values, samples: int) -> Iterator[tuple[Values, int]]:
        """Few enough at once for their whole responses to be kept."""
        keeps_tables = self.is_shared or len(self.names) == 1
        for rows in in_blocks(samples, samples if keeps_tables else _GROWN_TOGETHER):
            yield some_rows(values, rows), rows.stop - rows.start

    def _means(self, values: Values, ratios: Reals, rows: Numbers) -> Reals:
        assert self.statics is not None
        ratios = np.minimum(ratios, self.deepest)
        depths = {f"cracks.{name}.depth_ratio": ratios[:, [i]] for i, name in enumerate(self.names)}
        return self.statics.quietly({**some_rows(values, rows), **depths}, len(rows)).T

    def _at_the_start(self, values: Values, samples: int) -> tuple[_FrameCracks, ByTip]:
        cracks = self.shaker.geometry.cracks(values, clips=True).values()
        critical = values.get("vibration.critical_depth_ratio", UNBOUNDED)
        growing = _FrameCracks(
            rows=np.arange(samples)[:, None],
            is_growing=np.ones((samples, len(cracks)), bool),
            moments=self._moments(values, samples),
            means=partial(self._means, values) if self.statics else None,
            law=self.law_at(values),
            level=self.shaker.spectrum_at(values).level,
            heights=tuple(crack.height[:, None] for crack in cracks),
            critical=np.minimum(critical, self.deepest),
            toughness=values.get("vibration.toughness"),
            peak_factor=values["vibration.peak_factor"],
        )
        return growing, tuple(np.maximum(x.depth_ratio[:, None], _SHALLOWEST) for x in cracks)

    def _warn_of_the_limit(self, values: Values, ratios: ByTip, samples: int) -> None:
        critical = values.get("vibration.critical_depth_ratio", UNBOUNDED)
        at_the_limit = [
            (x[:, -1:] >= limit * (1 - 1e-9)) & (critical > limit)
            for x, limit in zip(ratios, self.deepest, strict=True)
        ]
        remark = "had a crack as deep as its formulas reach, which counts as failure"
        warn_of_some(remark, reduce(np.logical_or, at_the_limit), samples)

    def until_the_first_fails(self, values: Values, samples: int, wanted: Wanted) -> GrowthCurve:
        """The growth until the first crack fails, with a depth (m) for each crack."""
        blocks = self._in_blocks(values, samples)
        return GrowthCurve.joined([self._until_the_first_fails(*x, wanted) for x in blocks])

    def _until_the_first_fails(self, values: Values, samples: int, wanted: Wanted) -> GrowthCurve:
        growing, start = self._at_the_start(values, samples)
        curve = growing.grow(start, wanted, KINKED)
        self._warn_of_the_limit(values, curve.sizes, samples)
        return GrowthCurve(curve.times, tuple(map(np.multiply, curve.sizes, growing.heights)))

    def curves(self, values: Values, samples: int, wanted: Wanted) -> list[GrowthCurve]:
        blocks = [self._until_each_fails(*x, wanted) for x in self._in_blocks(values, samples)]
        return [GrowthCurve.joined(own) for own in zip(*blocks, strict=True)]

    def _until_each_fails(self, values: Values, samples: int, wanted: Wanted) -> list[GrowthCurve]:
        """A frame outlives a crack only if that was found, at a time that is not known here.

        So each later crack is given the shorter of two lives: with the earlier ones taken out as
        they would fail, and with no other crack from the start.
        """
        growing, start = self._at_the_start(values, samples)
        whole, lives = growing.grow_in_turn(start, wanted, KINKED)
        self._warn_of_the_limit(
            values, tuple(x[:, : wanted.stretches + 1] for x in whole.sizes), samples
        )
        first, curves = lives.min(axis=1, keepdims=True), []
        for index, (ratios, height) in enumerate(zip(whole.sizes, growing.heights, strict=True)):
            life = lives[:, [index]]
            times = np.minimum(whole.times, life)
            if len(start) > 1:
                alone = growing.with_only(np.arange(len(start)) == index)
                own_start = alone.going_on_from(np.array(np.broadcast_arrays(*start)))
                by_itself = alone.grow(tuple(own_start), FOR_A_LIFE, KINKED).lives
                times = _hastened(times, first, np.clip(by_itself, first, life))
            curves.append(GrowthCurve(times, (ratios * height,)))
        return curves


def _hastened(times: Reals, start: Reals, end: Reals) -> Reals:
    """With those after `start` drawn together, so that the last is `end`."""
    with np.errstate(invalid="ignore", divide="ignore"):
        shares = np.nan_to_num((times - start) / (times[:, -1:] - start), nan=1.0)
        return np.where(
            (times > start) & (end < times[:, -1:]), start + shares * (end - start), times
        )
