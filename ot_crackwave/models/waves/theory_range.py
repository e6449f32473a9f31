"""Whether a sample's members lie within the range of their theory.

A theory errs by how stocky a member is beside its waves. So the stockiness at which it errs too
much is found once, on the nominal member, and each sample's is held against that. A
crack's reflection errs by its depth too, and is judged for the nominal cracks.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property, partial

import numpy as np

from ot_crackwave.errors import CrackwaveWarning
from ot_crackwave.models.waves.reflection import reflection_errors
from ot_crackwave.models.waves.sections import REFINED
from ot_crackwave.models.waves.specimen import Specimen
from ot_crackwave.numerics.arrays import Reals
from ot_crackwave.remarks import warn_of, warn_out_of_range
from ot_crackwave.user_units import amount

SPEED_ERROR = 0.2  # in the group speed, beyond which a theory is outside its range
REFLECTION_ERROR = 0.2  # likewise, in the amplitude that a crack reflects
_FAR_WORSE = 1.5  # times as stocky as a nominal member that has been warned of
_WIDEST, _BISECTIONS = 1e4, 14


def _stockiness(pieces: Mapping[str, Reals], frequency: Reals | float, is_a_beam: bool) -> Reals:
    """The frequency, times that in which sound crosses the section; the greatest of any piece."""
    size = pieces["diameter" if "diameter" in pieces else "height"]
    if not is_a_beam:  # whose sides move by Poisson's ratio, in both directions
        size = np.hypot(size, pieces.get("width", size)) * np.abs(pieces["poisson_ratio"])
    crossing = size * np.sqrt(pieces["density"] / pieces["young_modulus"])
    return np.asarray(frequency * crossing.max(axis=1, keepdims=True))


def _carries_waves(specimen: Specimen, omega: float, factor: float) -> bool:
    return not specimen.out_of_range(factor * omega, SPEED_ERROR)


def _of_the_cracks(specimen: Specimen, hertz: float) -> list[CrackwaveWarning]:
    """A remark on the nominal crack whose reflection errs most, if that is too much."""
    geometry = specimen.geometry()
    errors = np.ravel(reflection_errors(geometry, geometry.member(), hertz))
    if errors.max(initial=0) <= REFLECTION_ERROR:
        return []
    crack = geometry.cracks[errors.argmax()]
    depth = geometry.derived()[f"{crack}.depth_ratio"]
    return [
        CrackwaveWarning(
            f"the {specimen.construction.theory} theory is outside its range for {crack} at a "
            f"depth ratio of {depth:.3g}: up to {amount(hertz, 'Hz', 4)}, its reflection differs "
            f"from that in a plane-stress mesh by as much as {errors.max():.0%}; at a lower "
            "frequency it is nearer"
        )
    ]


class TheoryRange:
    """The range of a wave theory.

    `holds` tells whether the nominal member is within it, at so many times its `frequency`.
    """

    def __init__(
        self,
        specimen: Specimen,
        frequency: float,
        holds: Callable[[float], bool],
        of_the_nominal: list[CrackwaveWarning],
        of_the_cracks: Sequence[CrackwaveWarning] = (),
    ) -> None:
        theory = specimen.construction.theory
        self.is_a_beam, self.holds = theory in ("euler_bernoulli", "timoshenko"), holds
        self.nominal: float = _stockiness(
            specimen.geometry().pieces, frequency, self.is_a_beam
        ).item()
        self.of_the_nominal, self.of_the_cracks = of_the_nominal, of_the_cracks
        remedy = (
            f'use theory = "{REFINED[theory]}"'
            if theory in REFINED
            else "narrow their distributions"
        )
        self.remark = f"lay where the {theory} theory is outside its range; {remedy}"

    @classmethod
    def of_waves(cls, specimen: Specimen) -> "TheoryRange":
        """The range at the centre of the force's band."""
        force = specimen.force()
        omega = sum(force.main_band) / 2
        return cls(
            specimen,
            1 / force.duration.item(),  # which changes between samples as that centre does
            partial(_carries_waves, specimen, omega),
            list(map(CrackwaveWarning, specimen.out_of_range(omega, SPEED_ERROR))),
            _of_the_cracks(specimen, omega / (2 * np.pi)),
        )

    @cached_property
    def _edge(self) -> float:
        low, high = (1 / _WIDEST, 1.0) if self.of_the_nominal else (1.0, _WIDEST)
        for _ in range(_BISECTIONS):
            middle = (low * high) ** 0.5
            low, high = (middle, high) if self.holds(middle) else (low, middle)
        return low * self.nominal

    def warn(self, pieces: Mapping[str, Reals], frequency: Reals, samples: int) -> None:
        warn_of(self.of_the_cracks)
        stockiness = _stockiness(pieces, frequency, self.is_a_beam)
        greatest = stockiness.max()
        if not self.of_the_nominal:
            if greatest > self.nominal * (1 + 1e-9) and greatest > self._edge:
                warn_out_of_range(self.remark, stockiness > self._edge, samples)
        elif greatest >= self.nominal or greatest > self._edge:
            warn_of(self.of_the_nominal)
            if greatest > _FAR_WORSE * self.nominal:
                warn_out_of_range(self.remark, stockiness > _FAR_WORSE * self.nominal, samples)
