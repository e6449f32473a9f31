"""Cracks that change each other's loads, and fail one after another."""

from abc import abstractmethod
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ot_crackwave.mechanics.fatigue import stepper
from ot_crackwave.mechanics.fatigue.curves import GrowthCurve, Wanted
from ot_crackwave.mechanics.fatigue.growing import Growing
from ot_crackwave.mechanics.fracture.shape import ByTip
from ot_crackwave.numerics.arrays import Numbers, Reals


@dataclass(frozen=True)
class SeveralCracks(Growing):
    """Cracks of one size each. Their growth ends when the first of them fails."""

    #: A column of the samples' numbers, which follows them as the stepper selects some.
    rows: Numbers
    #: (samples, cracks): false for one that has failed, or been taken out.
    is_growing: Numbers

    @abstractmethod
    def excesses(self, sizes: Reals, intensities: Reals | None = None) -> Reals:
        """(cracks, samples, 1): negative until that crack fails."""

    @abstractmethod
    def going_on_from(self, sizes: Reals) -> Reals:
        """The sizes, with whatever is left of the cracks that no longer grow."""

    @property
    def growing_mask(self) -> Numbers:
        """`is_growing`, in the shape of the sizes."""
        return self.is_growing.T[..., None]

    def excess(self, sizes: Reals, intensities: Reals | None = None) -> Reals:
        excesses = np.where(self.growing_mask, self.excesses(sizes, intensities), -np.inf)
        return np.asarray(excesses.max(axis=0))

    def with_only(self, are_left: Numbers) -> Self:
        return replace(self, is_growing=self.is_growing & are_left)

    def grow(self, start: ByTip, wanted: Wanted, accuracy: stepper.Accuracy) -> GrowthCurve:
        """Grow the cracks until the first fails. The curve has a size for each crack."""
        sizes, times = stepper.grow(self, start, wanted.stretches, accuracy)
        return GrowthCurve(times, tuple(sizes))

    def grow_in_turn(
        self, start: ByTip, wanted: Wanted, accuracy: stepper.Accuracy
    ) -> tuple[GrowthCurve, Reals]:
        """Grow the cracks until all have failed. A crack's curve keeps the size at which it did.

        Returns:
            A curve with a size for each crack, and their lives as (samples, cracks).
        """
        left, lives = self, np.full(self.is_growing.shape, np.inf)
        sizes: list[Reals] = []
        times: list[Reals] = []
        for _ in start:
            grown, durations = stepper.grow(left, start, wanted.stretches, accuracy)
            sizes.append(
                np.where(left.growing_mask, grown, sizes[-1][..., -1:]) if sizes else grown
            )
            times.append(times[-1][:, -1:] + durations if times else durations)
            excesses = np.where(left.growing_mask, left.excesses(grown[..., -1:]), -np.inf)
            has_failed = excesses.argmax(axis=0) == np.arange(len(start))
            lives = np.where(has_failed & left.is_growing, times[-1][:, -1:], lives)
            left = left.with_only(~has_failed)
            start = tuple(left.going_on_from(grown[..., -1:]))
        return GrowthCurve(np.hstack(times), tuple(np.concatenate(sizes, axis=2))), lives
