"""The parts of a vibrating structure: cracked plates, their softening, and general matrices."""

from typing import Literal, Self

import numpy as np
from pydantic import field_validator, model_validator

from ot_crackwave.errors import bad_value, refuse
from ot_crackwave.mechanics.fatigue.systems import VibratingSystem
from ot_crackwave.models.fatigue.law_keys import GrowthLawKeys
from ot_crackwave.models.fatigue.spectrum import Spectrum
from ot_crackwave.models.parts import Part
from ot_crackwave.numerics.arrays import Reals
from ot_crackwave.validation import Matrix, quantity, setting


class DegradationLaw(Part):
    """A cracked plate keeps the share b1 + b2 exp(-b3 (crack / width)^b4) of its stiffness."""

    b1: float = quantity("-", "The share of the stiffness that a long crack leaves", 0.5, gt=0)
    b2: float = quantity("-", "The share of the stiffness that a crack can take away", 0.5, ge=0)
    b3: float = quantity("-", "How fast the stiffness falls as the crack grows", 1.0, ge=0)
    b4: float = quantity("-", "The exponent of the crack's size", 1.0, gt=0)

    @model_validator(mode="after")
    def _does_not_stiffen(self) -> Self:
        if self.b1 + self.b2 > 1 + 1e-9:
            raise refuse("", f"b1 + b2 is {self.b1 + self.b2:g}, so a crack would add stiffness")
        return self


class Plate(GrowthLawKeys):
    """A plate with a centre crack, measured by half its length, and the mass above it.

    Its own growth law, `degradation_law` and `stress_range_quantile` replace the model's. With a
    `system` it has no `mass`, `stiffness` or `thickness`.
    """

    mass: float | None = quantity("kg", "The mass that the plate carries", None, gt=0)
    stiffness: float | None = quantity(
        "N/m", "The uncracked plate's stiffness, along its stress", None, gt=0
    )
    width: float = quantity(
        "m", "The plate's width, in the direction in which the crack grows", gt=0
    )
    thickness: float | None = quantity(
        "m", "The plate's thickness; with the width, it gives the stressed area", None, gt=0
    )
    initial_crack: float = quantity("m", "Half the crack's length at the start", gt=0)
    critical_crack: float = quantity("m", "Half the crack's length at failure", gt=0)
    stress_range_quantile: float | None = quantity(
        "-", "This plate's quantile of the stress ranges, in place of the model's", None, ge=0, le=1
    )
    degradation_law: DegradationLaw | None = setting(
        "How much the crack softens this plate, in place of the model's rule", None
    )


class LinearSystem(Part):
    """A structure by its matrices: mass y'' + damping y' + stiffness y = load x(t).

    Its stresses are `stress` y. `load` is a vector, or a matrix whose columns are independent
    processes with one spectrum.
    """

    mass: Matrix = setting("The mass matrix (kg), by rows", min_length=1, max_length=500)
    damping: Matrix = setting("The damping matrix (N s/m)")
    stiffness: Matrix = setting("The stiffness matrix (N/m)")
    load: Matrix = setting("The forces from a unit of excitation")
    stress: Matrix = setting(
        "A row for each stress: pascals for a unit of each displacement", min_length=1
    )

    @field_validator("load", mode="before")
    @classmethod
    def _as_a_column(cls, load: object) -> object:
        if isinstance(load, list | tuple | np.ndarray):
            return [[x] if np.isscalar(x) else x for x in np.array(load, object).tolist()]
        return load

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        size = len(self.mass)
        for name in ("mass", "damping", "stiffness", "stress", "load"):
            matrix = getattr(self, name)
            width = len(matrix[0]) if name == "load" and matrix else size
            if {len(row) for row in matrix} != {width or 1} or (
                name != "stress" and len(matrix) != size
            ):
                raise refuse(name, f"does not fit the {size} degrees of freedom of mass")
        if np.linalg.cond(self.mass) > 1e14:
            raise refuse("mass", "is singular; condense the degrees of freedom that have none")
        return self

    def spectral_moments(
        self, excitation: Spectrum, method: Literal["quadrature", "lyapunov"] = "quadrature"
    ) -> Reals:
        """The spectral moments of the stresses, taken over rad/s.

        Args:
            excitation: The spectrum of each load.
            method: "lyapunov" needs white or filtered noise with no band, and leaves l1 as NaN.

        Returns:
            l0, l1, l2 and l4 in a row for each stress, with ln in Pa^2 / s^n. One that diverges is
            infinite.

        Example:
            >>> spring = cw.LinearSystem(mass=[[1]], damping=[[0.1]], stiffness=[[1]], load=[1],
            ...                          stress=[[1]])
            >>> round(float(spring.spectral_moments(cw.Spectrum(psd=1.0))[0, 0]), 6)  # psd / 4ck
            2.5
        """
        spectrum = excitation.at(excitation.nominal_values("excitation"), "excitation")
        if method == "quadrature":
            return np.asarray(self.matrices().moments(spectrum)[0])
        if method != "lyapunov" or not spectrum.has_a_lyapunov_form:
            raise bad_value(
                "method",
                method,
                "must be 'quadrature', or 'lyapunov' for noise with no band or table",
            )
        return self.matrices().lyapunov_moments(spectrum)

    def matrices(self) -> VibratingSystem:
        return VibratingSystem(
            *(np.array([getattr(self, name)], float) for name in type(self).model_fields)
        )
