"""Paris's law fitted to one specimen's record of crack sizes and cycles."""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np
import scipy

from ot_crackwave.errors import AccuracyWarning, CrackwaveWarning, bad_value, refuse
from ot_crackwave.mechanics.fatigue.crack import FatigueCrack
from ot_crackwave.mechanics.fatigue.endings import Ending
from ot_crackwave.models.fatigue.crack_growth import CrackGrowth
from ot_crackwave.models.fatigue.cracks import check_in_range
from ot_crackwave.models.unit_keys import INTENSITY
from ot_crackwave.numerics.arrays import Numbers, Reals
from ot_crackwave.results.calibration import SpecimenFit
from ot_crackwave.user_units import amount

_EXPONENTS = (0.2, 15.0)
#: Shares of the growth: the start within which a wait is sought, and a step back that is more than
#: noise.
_START, _STEP_BACK = 0.05, 0.05
#: Shares of the cycles that follow: a wait that is left out, and what may remain of it.
_WAIT, _REST_OF_A_WAIT = 0.05, 0.01
_DRAWN, _JUDGED = 30, 8  # stretches of a record


class _Line(NamedTuple):
    log_coefficient: float
    exponent: float
    misfit: float


class GrowthRecord:
    def __init__(
        self, model: CrackGrowth, sizes: Reals, cycles: Reals, window: tuple[float, float] | None
    ) -> None:
        if sizes.ndim != 1 or sizes.shape != cycles.shape or len(sizes) < 3:
            raise refuse("", "needs three or more sizes, and as many counts of cycles")
        if not (np.isfinite([sizes, cycles]).all() and sizes.min() > 0 and sizes[-1] > sizes[0]):
            raise refuse("", "its sizes must be finite and above 0, and must grow")
        if (np.diff(cycles) < 0).any() or cycles[-1] == cycles[0]:
            raise bad_value("cycles", float(cycles[np.argmin(np.diff(cycles)) + 1]), "must ascend")
        self.sizes, self.cycles, self._grower = sizes, cycles, model.crack()
        self._values = model.nominal_values() | {"paris.log_coefficient": np.zeros((1, 1))}
        crack = self._grower.crack(self._values)
        self._shape, self._profile = crack.ending.geometry, crack.ending.profile
        self._load = crack.cycles
        check_in_range("sizes", sizes, self._shape)
        if self._shape.is_enlarged(sizes).any():
            raise bad_value("sizes", float(sizes.min()), "is below the table's first size")
        self.used, self.wait = self._within(window), 0.0
        self._leave_out_a_wait()
        # A clean record counts from its first reading. In any other, that is only one of many.
        is_clean = len(self.used) == len(sizes) and (np.diff(sizes) >= 0).all()
        self.line = self._fitted(self.used, from_the_first=bool(is_clean) or len(self.used) == 3)
        if not 1.01 * _EXPONENTS[0] < self.line.exponent < 0.99 * _EXPONENTS[1]:
            least, most = _EXPONENTS
            raise refuse(
                "", f"does not follow Paris's law with an exponent between {least} and {most:g}"
            )

    def _ranges(self, sizes: Reals) -> Reals:
        """The ranges of K; under a load of many ranges, for its greatest or else its scale."""
        (per_stress,) = self._shape.intensities((sizes[None],), self._profile)
        return np.asarray((per_stress * self._load.ranges.scale)[0])

    def _within(self, window: tuple[float, float] | None) -> Numbers:
        ranges = self._ranges(self.sizes)
        low, high = window or (0, np.inf)
        inside = np.flatnonzero((ranges >= low) & (ranges <= high))
        if len(inside) < 3 or not self._grows(inside):
            span = " to ".join(amount(x, INTENSITY, 4) for x in (ranges.min(), ranges.max()))
            raise refuse("", f"has too few readings in the window; its ranges of K run from {span}")
        return inside

    def _grows(self, rows: Numbers) -> bool:
        return all(own[rows[-1]] > own[rows[0]] for own in (self.sizes, self.cycles))

    def _cycles_to(self, sizes: Reals, exponent: float) -> Reals:
        """From the least of the sizes to each, for a coefficient of 1."""
        law = self._grower.law_at(self._values | {"paris.exponent": np.array([[exponent]])})
        ending = Ending(self._shape, self._profile, critical_size=sizes[:, None])
        start = self._shape.start(np.full((1, 1), sizes.min()))
        return self._load.count_by(FatigueCrack.of(ending, law, self._load).grow(start).lives)[:, 0]

    def _fitted(self, rows: Numbers, from_the_first: bool = True) -> _Line:
        """By least squares on the cycles: through the first of those readings, or their mean."""
        life = self.cycles[rows[-1]] - self.cycles[rows[0]]
        elapsed = (self.cycles[rows] - self.cycles[rows[0]]) / life
        elapsed -= 0 if from_the_first else elapsed.mean()

        def at(exponent: float) -> _Line:
            """Cycles go as 1 / C, so only the exponent needs a search."""
            own = self._cycles_to(self.sizes[rows], exponent)
            own = own - (own[0] if from_the_first else own.mean())
            factor = own @ elapsed / (own @ own)
            misfit = np.sqrt(np.mean((factor * own - elapsed) ** 2))
            return _Line(-float(np.log(abs(factor) * life)), float(exponent), float(misfit))

        search = scipy.optimize.minimize_scalar
        return at(search(lambda m: at(m).misfit ** 2, bounds=_EXPONENTS, options={"xatol": 1e-9}).x)

    def _predicted(self, rows: Numbers, line: _Line) -> Reals:
        return np.asarray(
            self._cycles_to(self.sizes[rows], line.exponent) / np.exp(line.log_coefficient)
        )

    def _leave_out_a_wait(self) -> None:
        """The first readings go if they took over twice as long as the rest implies."""
        rows = self.used
        growth = np.log(self.sizes[rows] / self.sizes[rows[0]])
        under_way = int(np.argmax(growth > _START * growth[-1]))
        if len(rows) - under_way < 4 or not self._grows(rows[under_way:]):
            return
        first = rows[: under_way + 1]
        expected = self._predicted(first, self._fitted(rows[under_way:]))
        expected, taken = expected[-1] - expected, self.cycles[first[-1]] - self.cycles[first]
        excess, life = taken - expected, self.cycles[rows[-1]] - self.cycles[first[-1]]
        if excess[0] > max(_WAIT * life, expected[0]):
            start = int(np.argmax(excess <= _REST_OF_A_WAIT * life))
            self.used, self.wait = rows[start:], float(excess[0])

    def _stretches(self, rows: Numbers, most: int) -> Numbers:
        """The readings that cut those into at most so many stretches of about equal growth."""
        reached = np.maximum.accumulate(self.sizes[rows])
        ends = np.unique(rows[reached.searchsorted(np.linspace(reached[0], reached[-1], most + 1))])
        return np.asarray(ends[np.diff(self.cycles[ends], prepend=-np.inf) > 0])

    @cached_property
    def worst_miss(self) -> tuple[float, Numbers]:
        """The measured rate over the fitted one where they differ most, and that stretch's ends."""
        ends = self._stretches(self.used, _JUDGED)
        faster = np.diff(self._predicted(ends, self.line)) / np.diff(self.cycles[ends])
        worst = int(np.argmax(np.abs(np.log(faster))))
        return float(faster[worst]), ends[worst : worst + 2]

    @property
    def factor_missed(self) -> float:
        return max(self.worst_miss[0], 1 / self.worst_miss[0])

    def remarks(self, allowed: float) -> Iterator[CrackwaveWarning]:
        """Warnings about the record.

        `allowed` is the factor by which its law may miss its rates.
        """
        if self.wait:
            yield CrackwaveWarning(
                f"waited about {self.wait:,.0f} cycles before its crack grew, so its readings "
                f"before {self.cycles[self.used[0]]:,.0f} cycles are left out"
            )
        behind = np.maximum.accumulate(self.sizes) - self.sizes
        if behind.max() > _STEP_BACK * np.ptp(self.sizes):
            yield AccuracyWarning(
                f"steps back by {amount(behind.max(), 'm', 3)} at "
                f"{self.cycles[behind.argmax()]:,.0f} cycles, which is more than noise; mend that "
                "reading, or tell the specimens apart"
            )
        if len(self.used) == 3:
            yield AccuracyWarning(
                "has only three readings, so nothing checks that the law suits it"
            )
        if self.factor_missed > allowed:
            faster, ends = self.worst_miss
            low, high = (amount(x, INTENSITY, 3) for x in self._ranges(self.sizes[ends]))
            yield AccuracyWarning(
                f"grows {self.factor_missed:.2g} times "
                f"{'faster' if faster > 1 else 'more slowly'} than "
                f"its fitted law between ranges of K of {low} and {high}; fit a window in which "
                "its rates lie on a line"
            )

    def summary(self, name: str) -> SpecimenFit:
        ends = self._stretches(np.arange(len(self.sizes)), _DRAWN)
        sizes, growth = self.sizes[ends], np.diff(self.sizes[ends])
        return SpecimenFit(
            name=name,
            **self.line._asdict(),
            readings=len(self.sizes),
            readings_fitted=len(self.used),
            wait=self.wait or None,
            ranges=self._ranges(sizes[:-1] + growth / 2).tolist(),
            rates=(growth / np.diff(self.cycles[ends])).tolist(),
            are_fitted=((ends[:-1] >= self.used[0]) & (ends[1:] <= self.used[-1])).tolist(),
            fitted_rates=(growth / np.diff(self._predicted(ends, self.line))).tolist(),
        )
