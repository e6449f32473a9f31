"""Whether a crack of given sizes has failed."""

from dataclasses import dataclass, field, replace
from functools import reduce

import numpy as np

from ot_crackwave.mechanics.fatigue.curves import End
from ot_crackwave.mechanics.fracture.assessment import Assessment, Steel
from ot_crackwave.mechanics.fracture.profile import StressProfile
from ot_crackwave.mechanics.fracture.shape import UNBOUNDED, Assessable, ByTip, Geometry
from ot_crackwave.mechanics.fracture.toughness import Toughness
from ot_crackwave.numerics.arrays import TINY, Numbers, Reals
from ot_crackwave.numerics.roots import first_crossing

_ROUNDING = 1e-9  # so that a critical crack at the very end of the range counts as within it
_NO_LOAD = 1e-100
#: Shares of a stress that surely collapses the section, among which the first failure is sought.
_SHARES = (*np.linspace(0, 1, 7), 2.0, 16.0)


@dataclass(frozen=True)
class Ending:
    """What ends a crack's growth. Each test is an excess, negative while the crack holds."""

    geometry: Geometry
    #: Per unit of nominal stress.
    profile: StressProfile
    critical_size: Reals = field(default_factory=lambda: UNBOUNDED)
    #: The whole K at which a tip breaks; with a `steel`, that of the assessment diagram.
    toughness: Toughness | None = None
    steel: Steel | None = None
    #: The nominal stress at which the toughness is tried.
    peak_stress: Reals = field(default_factory=lambda: np.ones((1, 1)))
    #: In pascals: a residual stress, and an applied one that does not follow the nominal stress.
    residual: StressProfile | None = None
    steady: StressProfile | None = None
    #: The whole K at which the growth law breaks a tip, and the nominal stress for that.
    law_limit: tuple[Reals, Reals] | None = None
    #: All that shifts the law's stress ratio, with a steel's own residual stress (Pa).
    held: StressProfile | None = None

    @property
    def can_fracture(self) -> bool:
        return any(x is not None for x in (self.law_limit, self.toughness, self.steel))

    @property
    def bounds(self) -> ByTip:
        """The sizes at which the crack has failed at the latest."""
        first, *others = self.geometry.bounds
        return np.minimum(first, self.critical_size), *others

    def within_range(self, sizes: ByTip) -> ByTip:
        """The sizes, or the nearest for which the geometry's formula holds."""
        return tuple(map(np.minimum, sizes, self.geometry.bounds))

    def greatest_intensity(self, sizes: ByTip) -> Reals:
        """K per unit of nominal stress, at the tip where it is highest."""
        tips = self.geometry.intensities(self.within_range(sizes), self.profile)
        return np.maximum(reduce(np.maximum, tips), 0)

    def _applied(self, nominal: Reals) -> StressProfile:
        stress = self.profile.times(nominal)
        return stress if self.steady is None else stress.plus(self.steady)

    def _toughness(self, sizes: ByTip) -> Reals:
        assert self.toughness is not None
        return self.toughness.at(self.geometry, sizes)

    def _lr(self, sizes: ByTip, stress: StressProfile) -> Reals:
        assert self.steel is not None and isinstance(self.geometry, Assessable)
        return self.geometry.reference_stress(sizes, stress) / self.steel.yield_strength

    def _intensities(self, sizes: ByTip, *stresses: StressProfile | None) -> ByTip:
        """K at each tip, from those of the stresses that there are."""
        each = [self.geometry.intensities(sizes, x) for x in stresses if x is not None]
        return tuple(sum((k[tip] for k in each), np.zeros((1, 1))) for tip in range(len(sizes)))

    def assessment(self, sizes: ByTip) -> Assessment:
        """The failure assessment under the peak stress.

        A factor on its load acts on the steady stress too.
        """
        assert self.steel is not None
        sizes, stress = self.within_range(sizes), self._applied(self.peak_stress)
        return Assessment(
            self.steel,
            self._toughness(sizes),
            self._lr(sizes, stress),
            self.geometry.intensities(sizes, stress),
            *Assessment.residuals_of(self.steel, self.geometry, sizes, self.residual),
        )

    def breaking_stress(self, sizes: ByTip) -> Reals:
        """The least nominal stress that fails the crack, beside the steady and residual ones."""
        sizes = self.within_range(sizes)
        if self.steel is None:
            toughness = self._toughness(sizes)
            units = self.geometry.intensities(sizes, self.profile)
            held = self._intensities(sizes, self.steady, self.residual)
            each = (
                np.maximum(toughness - k, 0) / np.maximum(unit, _NO_LOAD)
                for unit, k in zip(units, held, strict=True)
            )
            return np.asarray(reduce(np.minimum, each))
        unit = replace(self, peak_stress=np.ones((1, 1)), steady=None).assessment(sizes)
        if self.steady is None:
            return unit.reserve_factor()

        steady = self._intensities(sizes, self.steady)
        ample = (self.steel.collapse + self._lr(sizes, self.steady)) / (unit.lr + _NO_LOAD)

        def excess(share: Reals) -> Reals:
            stress = share * ample
            applied = tuple(stress * k + more for k, more in zip(unit.applied, steady, strict=True))
            lr = self._lr(sizes, self._applied(stress))
            return replace(unit, lr=lr, applied=applied).excess()

        return np.asarray(ample * first_crossing(excess, [np.full((1, 1), x) for x in _SHARES]))

    def of_range(self, sizes: ByTip) -> Reals:
        shares = (size / bound for size, bound in zip(sizes, self.geometry.bounds, strict=True))
        return np.asarray(np.log(reduce(np.maximum, shares) + TINY) - _ROUNDING)

    def of_fracture(self, sizes: ByTip, intensity: Reals | None = None) -> dict[End, Reals]:
        """The excess for each way to break.

        `intensity` is the `greatest_intensity`, if that is at hand.
        """
        shares = []
        if self.toughness is not None and self.steel is None:
            toughness = self._toughness(self.within_range(sizes))
            shares.append(self._whole_intensity(sizes, self.peak_stress, intensity) / toughness)
        if self.law_limit is not None:
            toughness, stress = self.law_limit
            felt = self if self.held is None else replace(self, steady=None, residual=self.held)
            whole = felt._whole_intensity(sizes, stress, intensity)
            shares.append(whole / toughness)
        found = {End.TOUGHNESS: np.log(reduce(np.maximum, shares) + TINY)} if shares else {}
        if self.steel is not None:
            found[End.ASSESSMENT_DIAGRAM] = self.assessment(sizes).excess()
        return found

    def _whole_intensity(self, sizes: ByTip, nominal: Reals, intensity: Reals | None) -> Reals:
        """K from the nominal, steady and residual stresses, at the tip where it is highest."""
        if self.steady is None and self.residual is None:
            unit = self.greatest_intensity(sizes) if intensity is None else intensity
            return unit * nominal
        tips = self._intensities(self.within_range(sizes), self._applied(nominal), self.residual)
        return np.maximum(reduce(np.maximum, tips), 0)

    def excesses(self, sizes: ByTip, intensity: Reals | None = None) -> dict[End, Reals]:
        return {
            End.CRITICAL_CRACK: np.log(sizes[0] / self.critical_size + TINY),
            **self.of_fracture(sizes, intensity),
            End.FORMULA_RANGE: self.of_range(sizes),
        }

    def excess(self, sizes: ByTip, intensity: Reals | None = None) -> Reals:
        return np.asarray(reduce(np.maximum, self.excesses(sizes, intensity).values()))

    def reason(self, sizes: ByTip) -> Numbers:
        """A column of `End` for cracks that have failed. Of several reasons, it gives the first."""
        end, worst = np.zeros((1, 1), int), np.full((1, 1), -np.inf)
        for reason, excess in self.excesses(sizes).items():
            end = np.where((excess > worst) & (worst < 0), int(reason), end)
            worst = np.maximum(worst, excess)
        return end
