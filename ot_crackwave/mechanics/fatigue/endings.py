"""Whether a crack of given sizes has failed."""

from dataclasses import dataclass, field
from functools import reduce

import numpy as np

from ot_crackwave.mechanics.fatigue.curves import End
from ot_crackwave.mechanics.fracture.assessment import Assessment, Steel
from ot_crackwave.mechanics.fracture.profile import StressProfile
from ot_crackwave.mechanics.fracture.shape import UNBOUNDED, Assessable, ByTip, Geometry
from ot_crackwave.numerics.arrays import TINY, Numbers, Reals

_ROUNDING = 1e-9  # so that a critical crack at the very end of the range counts as within it


@dataclass(frozen=True)
class Ending:
    """Each of its tests is an excess, which is negative while the crack holds."""

    geometry: Geometry
    #: Per unit of nominal stress.
    profile: StressProfile
    critical_size: Reals = field(default_factory=lambda: UNBOUNDED)
    #: The K per unit of nominal stress at which a tip breaks.
    breaking_intensity: Reals | None = None
    #: For the assessment diagram, with the nominal stress at which it is assessed.
    steel: Steel | None = None
    peak_stress: Reals = field(default_factory=lambda: np.ones((1, 1)))

    @property
    def can_fracture(self) -> bool:
        return self.breaking_intensity is not None or self.steel is not None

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

    def assessment(self, sizes: ByTip) -> Assessment:
        assert self.steel is not None and isinstance(self.geometry, Assessable)
        stress = self.profile.times(self.peak_stress)
        return Assessment.of(self.steel, self.geometry, self.within_range(sizes), stress)

    def of_range(self, sizes: ByTip) -> Reals:
        shares = (size / bound for size, bound in zip(sizes, self.geometry.bounds, strict=True))
        return np.asarray(np.log(reduce(np.maximum, shares) + TINY) - _ROUNDING)

    def of_fracture(self, sizes: ByTip, intensity: Reals | None = None) -> dict[End, Reals]:
        """`intensity` is the `greatest_intensity`, if that is at hand."""
        found = {}
        if self.breaking_intensity is not None:
            intensity = self.greatest_intensity(sizes) if intensity is None else intensity
            found[End.TOUGHNESS] = np.log(intensity / self.breaking_intensity + TINY)
        if self.steel is not None:
            found[End.ASSESSMENT_DIAGRAM] = self.assessment(sizes).excess()
        return found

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
