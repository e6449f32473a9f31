"""From a sample of values to the stresses through a cracked wall, for every cracked body."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np

from ot_crackwave.mechanics.fracture.profile import StressProfile, StressTable, Term
from ot_crackwave.mechanics.fracture.shape import Geometry
from ot_crackwave.models.parts import Values
from ot_crackwave.numerics.arrays import Reals
from ot_crackwave.remarks import warn_out_of_range

#: By a key of a stress or a pressure, the terms whose coefficient it is.
TERMS_OF = {
    "membrane_stress": (Term.MEMBRANE,),
    "bending_stress": (Term.BENDING,),
    "pipe_bending_stress": (Term.PIPE_BENDING,),
    "pressure": (Term.PRESSURE, Term.FACE_PRESSURE),
}
_ONE = np.ones((1, 1))


def profile_of(stresses: Mapping[str, Reals]) -> StressProfile:
    """From columns by the keys of `TERMS_OF`."""
    pairs = [(term, value) for key, value in stresses.items() for term in TERMS_OF[key]]
    return StressProfile(tuple(term for term, _ in pairs), tuple(value for _, value in pairs))


def sum_of(profiles: Iterable[StressProfile | None]) -> StressProfile | None:
    given = [profile for profile in profiles if profile and profile.terms]
    return reduce(StressProfile.plus, given) if given else None


@dataclass(frozen=True)
class WallStress:
    #: By their keys: `stress_profile` and `residual_profile`, where they are given.
    tables: Mapping[str, StressTable]
    #: The bending that a misalignment adds, over the membrane stress that it is given.
    misalignment_at: Callable[[Values, Reals], Reals] | None

    def tabulated(self, key: str, values: Values) -> StressProfile | None:
        if key not in self.tables:
            return None
        return StressProfile((self.tables[key],), (values[f"{key}.scale"],))

    def at_the_joint(
        self, nominal: StressProfile, shape: Geometry, values: Values, level: Reals = _ONE
    ) -> StressProfile:
        """The stress profile with the misalignment's bending, and times `scf`.

        A peaked joint is as straight as `level` times those stresses pulls it.
        """
        if self.misalignment_at:
            membrane, _ = shape.linearised(nominal)
            bending = membrane * self.misalignment_at(values, level * membrane)
            nominal = nominal.plus(profile_of({"bending_stress": bending}))
        if "scf" not in values:
            return nominal
        raised = (
            own if term is Term.FACE_PRESSURE else own * values["scf"]
            for term, own in zip(nominal.terms, nominal.coefficients, strict=True)
        )
        return replace(nominal, coefficients=tuple(raised))

    def warn_of_short_tables(self, depths: Reals, samples: int) -> None:
        for key, table in self.tables.items():
            remark = f"had a crack deeper than the last row of {key}, whose stress was held beyond"
            warn_out_of_range(remark, depths > table.depths[-1] * (1 + 1e-9), samples)
