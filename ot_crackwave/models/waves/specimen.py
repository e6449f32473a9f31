"""A rod or beam as plain data: what its kernels, and those who fit it to measurements, work on."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

from ot_crackwave.errors import refuse
from ot_crackwave.mechanics.waves.forces import Force, Samples, ToneBurst, Window
from ot_crackwave.mechanics.waves.member import WaveMember
from ot_crackwave.models.parts import Values
from ot_crackwave.models.waves.geometry import Construction, MemberGeometry
from ot_crackwave.models.waves.parts import Frequencies
from ot_crackwave.models.waves.sections import REFINED, out_of_range
from ot_crackwave.models.waves.sensors import UNNAMED, Pickup
from ot_crackwave.numerics.arrays import Reals

#: Warns of samples beyond their theory, from their pieces, their frequency and their number.
RangeCheck = Callable[[Mapping[str, Reals], Reals, int], None]


@dataclass(frozen=True)
class Specimen:
    construction: Construction
    nominal: Values
    #: Gives the force at some values; None if there is no force.
    force_at: Callable[[Values], Force] | None
    band: Frequencies

    def geometry(self, values: Values | None = None) -> MemberGeometry:
        return MemberGeometry(self.construction, self.nominal if values is None else values)

    def force(self, values: Values | None = None) -> Force:
        if self.force_at is None:
            raise refuse("burst", "is missing; this output needs a burst or a sampled force")
        return self.force_at(self.nominal if values is None else values)

    def driven(
        self,
        values: Values,
        samples: int,
        check: RangeCheck | None = None,
        sensors: Sequence[Pickup] = UNNAMED,
    ) -> tuple[WaveMember, Force]:
        """A sample of members, with the force on each."""
        geometry = self.geometry(values)
        geometry.warn_of_severed_sections(samples)
        member, force = geometry.driven_member(sensors), self.force(values)
        if check:
            check(geometry.pieces, 1 / force.duration, samples)
        return member, force

    def refined(self) -> "Specimen | None":
        """The specimen by the better theory, if there is one."""
        theory = REFINED.get(self.construction.theory)
        return (
            replace(self, construction=replace(self.construction, theory=theory))
            if theory
            else None
        )

    def out_of_range(self, omega: float, allowed: float) -> list[str]:
        """Why the theory does not hold at `omega`, if it errs in group speed by over `allowed`."""
        reason = out_of_range(self.construction.theory, self.geometry().pieces, omega, allowed)
        return [reason] if reason else []


def tone_burst(cycles: int, window: Window, values: Values) -> Force:
    return ToneBurst(values["burst.frequency"], values["burst.amplitude"], cycles, window)


def sampled_force(forces: Reals, time_step: float, values: Values) -> Force:
    return Samples(forces, time_step, values["force.scale"])
