"""One crack of any geometry, under any stress profile, rate and ending."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ot_crackwave.mechanics.fatigue import quadrature, stepper
from ot_crackwave.mechanics.fatigue.curves import FOR_A_LIFE, End, GrowthCurve, Wanted
from ot_crackwave.mechanics.fatigue.endings import Ending
from ot_crackwave.mechanics.fatigue.growing import Growing
from ot_crackwave.mechanics.fatigue.jumps import Jumps
from ot_crackwave.mechanics.fatigue.laws import Law, Smoothness
from ot_crackwave.mechanics.fatigue.rates import Cycles, Rate, averaged
from ot_crackwave.mechanics.fracture.profile import StressProfile
from ot_crackwave.mechanics.fracture.shape import ByTip, Shape
from ot_crackwave.numerics.arrays import Numbers, Reals

_FEW_JUMPS = 20
_ROOT_ERROR = 1e-8  # a bound on that of the cycles at which a growth is stopped
_SHUT = 1e-12  # m^0.5, as K per unit of stress


@dataclass(frozen=True)
class FatigueCrack(Growing):
    #: It holds the geometry and the profile too.
    ending: Ending
    law: Law
    cycles: Cycles
    #: The mean growth rate of the law under the cycles.
    rate: Rate
    jumps: Jumps | None
    #: The stresses (Pa) that stay while it cycles, and so shift each tip's stress ratio.
    steady: StressProfile | None = None

    @classmethod
    def of(
        cls, ending: Ending, law: Law, cycles: Cycles, steady: StressProfile | None = None
    ) -> "FatigueCrack":
        rate = law.under(cycles)
        return cls(
            replace(ending, held=steady), law, cycles, rate, None if steady else rate.jumps, steady
        )

    def intensities(self, sizes: Reals) -> Reals:
        """K per unit of nominal stress. A tip that is pressed shut has none."""
        return np.maximum(self.ending.geometry.intensities(tuple(sizes), self.ending.profile), 0)

    def rates(self, sizes: Reals, intensities: Reals, counted_at: Reals | None = None) -> Reals:
        if self.steady is None:
            return self.rate(intensities, sizes, counted_at)
        steady = self.ending.geometry.intensities(tuple(sizes), self.steady)
        tips = zip(intensities, steady, sizes, strict=True)
        each = [averaged(self.law, self._shifted(own, by))(own, size) for own, by, size in tips]
        return np.array(np.broadcast_arrays(*each))

    def _shifted(self, intensity: Reals, steady: Reals) -> Cycles:
        """With the nominal stress that would give a tip that steady K, on top of their mean."""
        mean = 0.0 if self.cycles.mean_stress is None else self.cycles.mean_stress
        return replace(self.cycles, mean_stress=mean + steady / np.maximum(intensity, _SHUT))

    def excess(self, sizes: Reals, intensities: Reals | None = None) -> Reals:
        greatest = None if intensities is None else intensities.max(axis=0)
        return self.ending.excess(tuple(sizes), greatest)

    @cached_property
    def bounds(self) -> ByTip:
        return self.ending.bounds

    @cached_property
    def kinks(self) -> Sequence[Reals]:
        return self.ending.geometry.kinks(self.ending.profile.terms)

    @property
    def turns(self) -> Reals:
        """For a crack of one size: ascending sizes, between which K only rises or only falls."""
        ending = self.ending
        assert isinstance(ending.geometry, Shape)
        stresses = ending.profile, ending.steady, ending.residual
        return ending.geometry.turns_under([x for own in stresses if own for x in own.terms])

    def grow(
        self,
        start: ByTip,
        wanted: Wanted = FOR_A_LIFE,
        until: Reals | None = None,
        stops_then: bool = False,
    ) -> GrowthCurve:
        """Grow the crack until it fails. `until` is a column in place of `wanted.until`.

        A crack that outlives it is followed to some later time, unless it `stops_then`.
        """
        geometry, stretches = self.ending.geometry, wanted.stretches
        until = np.full((1, 1), wanted.until) if until is None else until
        enough = self.cycles.count_by(until)
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            if isinstance(geometry, Shape):
                tolerance = quadrature.ROUGH if wanted.is_for_a_plan else quadrature.FINE
                most = enough if stops_then else None
                sizes, counts = quadrature.grow(
                    self, start[0], self.turns, stretches, tolerance, most
                )
            else:
                accuracy = self._accuracy(wanted.is_for_a_plan)
                sizes, counts = stepper.grow(self, start, stretches, accuracy, enough, stops_then)
            reasons = self.ending.reason(tuple(sizes[..., -1:]))
        if stops_then:
            counts = np.where(counts > enough * (1 - _ROOT_ERROR), enough, counts)
        ends = np.where(counts[:, -1:] >= enough, int(End.NOTHING), reasons)
        return GrowthCurve(self.cycles.time_for(counts), tuple(sizes), ends)

    def _accuracy(self, is_for_a_plan: bool) -> stepper.Accuracy:
        if self.jumps and self.jumps.count > 1:
            return stepper.MANY_JUMPS if self.jumps.count > _FEW_JUMPS else stepper.FEW_JUMPS
        # A steady stress moves a law's kinks and jumps, so that none can be foreseen.
        smoothness = Smoothness.ROUGH if self.steady else self.law.smoothness(self.cycles)
        is_smooth = smoothness is Smoothness.SMOOTH and not self.kinks
        accuracy = stepper.SMOOTH if is_smooth else stepper.KINKED
        if smoothness is Smoothness.ROUGH and not is_for_a_plan:
            accuracy = stepper.ROUGH
        return replace(accuracy, follows_the_trend=self.law.breaking_intensity is not None)

    def beyond_the_law(self, sizes: ByTip) -> Iterator[tuple[str, Numbers]]:
        """The law's remarks on a crack that has grown to those sizes, with the samples they fit."""
        if self.steady is None:
            yield from self.law.beyond_its_range(
                self.cycles, lambda: self.ending.greatest_intensity(sizes)
            )
            return
        sizes, geometry = self.ending.within_range(sizes), self.ending.geometry
        cyclic, steady = (
            geometry.intensities(sizes, x) for x in (self.ending.profile, self.steady)
        )
        remarks: dict[str, Numbers] = {}
        for own, by in zip(cyclic, steady, strict=True):
            for remark, fits in self.law.beyond_its_range(self._shifted(own, by), own.copy):
                remarks[remark] = fits | remarks.get(remark, False)
        yield from remarks.items()
