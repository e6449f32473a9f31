"""Cracks that grow in a vibrating frame, whose response is found anew at each depth."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial, reduce

import numpy as np

from ot_crackwave.mechanics.fatigue.endings import FOR_A_CURVE, FOR_A_LIFE
from ot_crackwave.mechanics.fatigue.laws import Law
from ot_crackwave.mechanics.fatigue.ranges import from_moments
from ot_crackwave.mechanics.fatigue.rates import Cycles
from ot_crackwave.mechanics.fatigue.together import KINKED, grow_together
from ot_crackwave.mechanics.fracture.shape import UNBOUNDED, ByTip
from ot_crackwave.models.fatigue.cracks import GrowthCurve
from ot_crackwave.models.frames.shaking import Shaken, Shaker
from ot_crackwave.models.frames.statics import Statics
from ot_crackwave.models.parts import Values, some_rows
from ot_crackwave.numerics.arrays import TINY, Numbers, Reals, in_blocks, side_by_side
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
_TOGETHER = 24  # frames, whose responses then stay in the processor's cache


@dataclass(frozen=True)
class _Cracks:
    """Their sizes are depth ratios, and their "cycle" is a second."""

    rows: Numbers
    moments: Moments
    #: The same for the static K, if it matters.
    means: Callable[[Reals, Numbers], Reals] | None
    law: Law
    level: Reals
    heights: ByTip
    bounds: ByTip
    toughness: Reals | None
    peak_factor: Reals
    #: (samples, cracks): false for one that has been taken out.
    is_open: Numbers
    kinks: tuple[Reals, ...] = ()

    def with_only(self, are_left: Numbers) -> "_Cracks":
        return replace(self, is_open=self.is_open & are_left)

    def closing(self, sizes: ByTip) -> ByTip:
        """With no depth for the cracks that have been taken out."""
        pairs = zip(self.is_open.T, sizes, strict=True)
        return tuple(np.where(is_open[:, None], size, _SHALLOWEST) for is_open, size in pairs)

    def _loading(self, sizes: ByTip) -> tuple[Reals, Reals]:
        points = np.nan_to_num(
            np.hstack([*map(np.minimum, sizes, (1.05 * x for x in self.bounds))])
        )
        rows = np.broadcast_to(self.rows[:, 0], len(points))
        means = self.means(points, rows) if self.means else np.zeros((1, len(sizes)))
        return self.moments(points, rows) * self.level[..., None], means

    def rates(self, sizes: ByTip) -> ByTip:
        (moments, means), found = self._loading(sizes), []
        for index, (ratio, height) in enumerate(zip(sizes, self.heights, strict=True)):
            ranges, peaks = from_moments(moments[:, [index]], "dirlik_cycles", _ONE)
            rate = self.law.under(Cycles(ranges, mean_stress=means[:, [index]]))
            growth = peaks * rate(_ONE, ratio * height) / height
            found.append(np.where(self.is_open[:, [index]], growth, 0))
        return tuple(found)

    def excesses(self, sizes: ByTip) -> Reals:
        """(samples, cracks): negative until that crack fails."""
        found = np.log(side_by_side(*map(np.divide, sizes, self.bounds)))
        if self.toughness is not None:
            moments, means = self._loading(sizes)
            highest = means + self.peak_factor * np.sqrt(moments[..., 0])
            found = np.maximum(found, highest / self.toughness - 1)
        return np.where(self.is_open, found, -np.inf)

    def excess(self, sizes: ByTip) -> Reals:
        return np.asarray(self.excesses(sizes).max(axis=1, keepdims=True))


class FrameGrowth:
    """K's moments are tabulated against the depths: once, if all samples have one response."""

    def __init__(
        self,
        shaker: Shaker,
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

    def _of_one_frame(self, values: Values, tabulates: bool) -> Moments:
        if tabulates and (table := self.shaker.with_frames(values, (), self._table)):
            return self._from(table)

        def resolved(shaken: Shaken) -> Shaken:
            shaken.moments((np.linspace(0.01, 1, 5) * self.spans[:, None])[..., None], _FLOOR)
            return shaken

        shaken = self.shaker.with_frames(values, (), resolved)
        return lambda ratios, rows: shaken.moments(ratios.T[..., None], _FLOOR, checks=False)[:, 0]

    def _moments(self, values: Values, samples: int) -> Moments:
        if self.is_shared:
            if not self._shared:
                self._shared.append(self._of_one_frame(self.shaker.nominal, True))
            return self._shared[0]
        each: list[tuple[slice, Moments]] = []
        for rows in in_blocks(samples, _TOGETHER):
            table = (
                self.shaker.with_frames(some_rows(values, rows), (), self._table)
                if len(self.names) < 3
                else None
            )
            if table:
                each.append((rows, self._from(table)))
                continue
            alone = (slice(row, row + 1) for row in range(rows.start, rows.stop))
            each += [(row, self._of_one_frame(some_rows(values, row), False)) for row in alone]

        def moments(ratios: Reals, rows: Numbers) -> Reals:
            found = np.empty((*ratios.shape, 4))
            for own, part in each:
                if (chosen := (own.start <= rows) & (rows < own.stop)).any():
                    found[chosen] = part(ratios[chosen], rows[chosen] - own.start)
            return found

        return moments

    def _means(self, values: Values, ratios: Reals, rows: Numbers) -> Reals:
        assert self.statics is not None
        ratios = np.minimum(ratios, self.deepest)
        depths = {f"cracks.{name}.depth_ratio": ratios[:, [i]] for i, name in enumerate(self.names)}
        return self.statics.quietly({**some_rows(values, rows), **depths}, len(rows)).T

    def _at_the_start(self, values: Values, samples: int) -> tuple[_Cracks, ByTip]:
        cracks = self.shaker.geometry.cracks(values, clips=True).values()
        critical = values.get("vibration.critical_depth_ratio", UNBOUNDED)
        growing = _Cracks(
            rows=np.arange(samples)[:, None],
            moments=self._moments(values, samples),
            means=partial(self._means, values) if self.statics else None,
            law=self.law_at(values),
            level=self.shaker.spectrum_at(values).level,
            heights=tuple(crack.height[:, None] for crack in cracks),
            bounds=tuple(np.minimum(critical, crack.deepest) for crack in cracks),
            toughness=values.get("vibration.toughness"),
            peak_factor=values["vibration.peak_factor"],
            is_open=np.ones((samples, len(cracks)), bool),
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

    def until_the_first_fails(self, values: Values, samples: int, steps: int) -> list[GrowthCurve]:
        growing, start = self._at_the_start(values, samples)
        ratios, times = grow_together(growing, start, steps, KINKED)
        self._warn_of_the_limit(values, ratios, samples)
        return [
            GrowthCurve(x * height, times)
            for x, height in zip(ratios, growing.heights, strict=True)
        ]

    def until_each_fails(
        self, values: Values, samples: int, steps: int = FOR_A_CURVE
    ) -> list[GrowthCurve]:
        """A frame outlives a crack only if that was found, at a time that is not known here.

        So each later crack is given the shorter of two lives: with the earlier ones taken out as
        they would fail, and with no other crack from the start.
        """
        growing, start = self._at_the_start(values, samples)
        ratios, times, lives = _in_turn(growing, start, steps)
        self._warn_of_the_limit(values, tuple(ratios[..., : steps + 1]), samples)
        first, curves = lives.min(axis=1, keepdims=True), []
        for index, (own, height) in enumerate(zip(ratios, growing.heights, strict=True)):
            life = lives[:, [index]]
            until_it_fails = np.minimum(times, life)
            if len(ratios) > 1:
                alone = growing.with_only(np.arange(len(ratios)) == index)
                by_itself = grow_together(alone, alone.closing(start), FOR_A_LIFE, KINKED)[1][
                    :, -1:
                ]
                until_it_fails = _hastened(until_it_fails, first, np.clip(by_itself, first, life))
            curves.append(GrowthCurve(own * height, until_it_fails))
        return curves


def _in_turn(growing: _Cracks, start: ByTip, steps: int) -> tuple[Reals, Reals, Reals]:
    """Each crack is taken out as it fails, and its curve then keeps its last size.

    Gives depth ratios as (cracks, samples, points), their times, and lives as (samples, cracks).
    """
    lives, now = np.full(growing.is_open.shape, np.inf), np.zeros((len(growing.is_open), 1))
    ratios: list[Reals] = []
    times: list[Reals] = []
    for _ in start:
        courses, durations = grow_together(growing, start, steps, KINKED)
        final = ratios[-1][..., -1:] if ratios else 0
        ratios.append(np.where(growing.is_open.T[..., None], courses, final))
        times.append(now + durations)
        now, last = times[-1][:, -1:], tuple(course[:, -1:] for course in courses)
        has_failed = growing.excesses(last).argmax(axis=1, keepdims=True) == np.arange(len(start))
        lives = np.where(has_failed & growing.is_open, now, lives)
        growing = growing.with_only(~has_failed)
        start = growing.closing(last)
    return np.concatenate(ratios, axis=2), np.hstack(times), lives


def _hastened(times: Reals, start: Reals, end: Reals) -> Reals:
    """With those after `start` drawn together, so that the last is `end`."""
    with np.errstate(invalid="ignore", divide="ignore"):
        shares = np.nan_to_num((times - start) / (times[:, -1:] - start), nan=1.0)
        return np.where(
            (times > start) & (end < times[:, -1:]), start + shares * (end - start), times
        )
