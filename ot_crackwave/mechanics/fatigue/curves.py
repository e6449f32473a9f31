"""A crack's size against time: the one record that outputs, figures and plans read."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from enum import IntEnum

import numpy as np

from ot_crackwave.mechanics.fracture.shape import ByTip
from ot_crackwave.numerics.arrays import Numbers, Reals, row_count, rows_of, side_by_side

_NO_CRACK = 1e-12  # m; a size that has a logarithm


@dataclass(frozen=True)
class Wanted:
    """What is asked of a curve."""

    #: Into how many it is cut. One is enough for the life alone.
    stretches: int
    #: A plan takes no slopes and has a sampling error, so a thousandth of a life will do for it.
    is_for_a_plan: bool = False
    #: The curve of a crack that outlives this time may end at any later one.
    until: float = np.inf
    #: For a crack that a repair leaves: the time of that repair, from which its curve's times and
    #: `until` count. Such a crack has no time of initiation.
    since: float | None = None


FOR_A_LIFE, FOR_A_CURVE = Wanted(1), Wanted(96)


class End(IntEnum):
    """The values of the output `ended_by`."""

    NOTHING = 0
    CRITICAL_CRACK = 1
    TOUGHNESS = 2
    ASSESSMENT_DIAGRAM = 3
    FORMULA_RANGE = 4


@dataclass(frozen=True)
class GrowthCurve:
    """Each sample's growth, from its start to its failure. Arrays are (samples, points).

    A crack that stops growing reaches its last point at an infinite time.
    """

    times: Reals
    #: The sizes of its tips, the first being the one that an inspection sees; or of several cracks.
    sizes: ByTip
    #: A column of `End`, where that is known.
    ends: Numbers = field(default_factory=lambda: np.full((1, 1), int(End.NOTHING)))
    #: Under new peaks of stress: a column of the times at which one period's alone would break it.
    single_peak_lives: Reals | None = None

    @property
    def lives(self) -> Reals:
        """The lives, as a column."""
        return self.times[:, -1:]

    @property
    def final_sizes(self) -> ByTip:
        return tuple(size[:, -1:] for size in self.sizes)

    def of_samples(self, rows: Numbers) -> "GrowthCurve":
        """Select samples, with a row for each even where all samples share one curve."""
        is_whole = len(rows) == row_count(self) and (rows == np.arange(len(rows))).all()
        own = self if is_whole else rows_of(self, rows)

        def repeated(values: Numbers) -> Numbers:
            return np.broadcast_to(values, (len(rows), values.shape[1]))

        lone = None if own.single_peak_lives is None else repeated(own.single_peak_lives)
        sizes = tuple(map(repeated, own.sizes))
        return GrowthCurve(repeated(own.times), sizes, repeated(own.ends), lone)

    @classmethod
    def joined(cls, blocks: Sequence["GrowthCurve"]) -> "GrowthCurve":
        """The samples of all. A curve with fewer points than others repeats its last."""
        if len(blocks) == 1:
            return blocks[0]
        points = max(block.times.shape[1] for block in blocks)

        def stacked(arrays: Iterable[Reals]) -> Reals:
            return np.vstack(
                [np.pad(x, ((0, 0), (0, points - x.shape[1])), "edge") for x in arrays]
            )

        lone = [x.single_peak_lives for x in blocks if x.single_peak_lives is not None]
        return cls(
            stacked(block.times for block in blocks),
            tuple(map(stacked, zip(*(block.sizes for block in blocks), strict=True))),
            np.vstack([np.broadcast_to(block.ends, block.lives.shape) for block in blocks]),
            np.vstack(lone) if lone else None,
        )

    def continued(self, rest: "GrowthCurve", goes_on: Numbers) -> "GrowthCurve":
        """The curve continued by `rest` for the marked samples.

        Its times count from this one's end.
        """
        pairs = zip(self.sizes, rest.sizes, strict=True)
        return GrowthCurve(
            side_by_side(self.times, self.lives + np.where(goes_on, rest.times, 0)),
            tuple(side_by_side(old, np.where(goes_on, new, old[:, -1:])) for old, new in pairs),
            np.where(goes_on, rest.ends, self.ends),
        )

    def after_a_wait(self, wait: Reals) -> "GrowthCurve":
        """The curve delayed by a time with no crack, which may be infinite."""
        never, lone = np.isinf(wait), self.single_peak_lives
        before = np.full((1, 2), _NO_CRACK)
        return GrowthCurve(
            side_by_side(np.zeros((1, 1)), wait, wait + self.times),
            tuple(side_by_side(before, np.where(never, _NO_CRACK, own)) for own in self.sizes),
            np.where(never, int(End.NOTHING), self.ends),
            None if lone is None else wait + lone,
        )

    def sizes_at(self, time: Reals) -> ByTip:
        """The sizes (m) at a column of times, by straight lines between the points."""
        samples, points = row_count((self, time)), self.times.shape[1]
        before = np.clip((self.times < time).sum(axis=1, keepdims=True) - 1, 0, points - 2)

        def around(values: Reals) -> tuple[Reals, Reals]:
            whole = np.broadcast_to(values, (samples, points))
            return np.take_along_axis(whole, before, 1), np.take_along_axis(whole, before + 1, 1)

        earlier, later = around(self.times)
        with np.errstate(invalid="ignore", divide="ignore"):
            share = np.clip(np.nan_to_num((time - earlier) / (later - earlier)), 0, 1)
        return tuple(low + share * (high - low) for low, high in map(around, self.sizes))

    def cut_at(self, time: Reals, end: End) -> "GrowthCurve":
        """Ended for that reason at a column of times, wherever they come before its own end."""
        pairs, is_later = zip(self.sizes, self.sizes_at(time), strict=True), self.times > time
        return replace(
            self,
            times=np.minimum(self.times, time),
            sizes=tuple(np.where(is_later, last, own) for own, last in pairs),
            ends=np.where(time < self.lives, int(end), self.ends),
        )
