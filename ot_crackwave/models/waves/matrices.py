"""A rod's or beam's spectral elements, as matrices for the user's own assembly."""

from abc import abstractmethod
from typing import Literal

from numpy.typing import ArrayLike

from ot_crackwave.errors import bad_value
from ot_crackwave.mechanics.waves import elements
from ot_crackwave.models.hertz import angular, shaped
from ot_crackwave.models.parts import Part
from ot_crackwave.models.waves.specimen import Specimen
from ot_crackwave.numerics.arrays import Complexes
from ot_crackwave.user_units import amount


class ElementMatrices(Part):
    @abstractmethod
    def specimen(self) -> Specimen:
        """The member as plain data."""

    def element_stiffness(
        self, frequency: ArrayLike, start: float = 0.0, end: float | None = None
    ) -> Complexes:
        """Dynamic stiffness of a two-node element, with the cracks in it.

        Args:
            frequency: One frequency or an array of them (Hz).
            start: Where the element begins (m).
            end: Where the element ends (m); by default at `length`.

        Returns:
            A complex matrix in SI units for each frequency. The degrees of freedom are (u1, u2) in
            a rod and (v1, v1', v2, v2') in a beam.

        Example:
            >>> bar = cw.Rod(length=1.0, diameter=0.02, young_modulus=200e9, density=8000.0,
            ...              left_end="clamped", right_end="free")
            >>> bar.element_stiffness([100.0, 200.0, 300.0]).shape
            (3, 2, 2)
        """
        member = self.specimen().geometry().member()
        length = member.length.item()
        end = length if end is None else end
        if not 0 <= start < end <= length:
            raise bad_value(
                "start, end", (start, end), f"must ascend within 0 to {amount(length, 'm')}"
            )
        if ((start < member.joints) & (member.joints < end)).any():
            raise bad_value("start, end", (start, end), "an element cannot span a segment's end")
        return shaped(elements.element_between(member, angular(frequency), start, end), frequency)

    def throw_off_stiffness(
        self, frequency: ArrayLike, side: Literal["left", "right"] = "right"
    ) -> Complexes:
        """Dynamic stiffness of the semi-infinite element that would continue the member.

        Args:
            frequency: One frequency or an array of them (Hz).
            side: The end at which the element continues the member.

        Returns:
            A complex matrix in SI units for each frequency, on u in a rod and (v, v') in a beam.

        Example:
            >>> bar = cw.Rod(length=1.0, diameter=0.02, young_modulus=200e9, density=8000.0,
            ...              left_end="clamped", right_end="free")
            >>> round(bar.throw_off_stiffness(100.0)[0, 0].imag)  # omega A sqrt(E rho)
            7895684
        """
        if side not in ("left", "right"):
            raise bad_value("side", side, "must be 'left' or 'right'")
        member, piece = self.specimen().geometry().member(), 0 if side == "left" else -1
        stiffness = member.theory.throw_off(angular(frequency), member.piece(piece), side)
        return shaped(stiffness, frequency)

    def assemble(self, frequency: ArrayLike) -> elements.Assembly:
        """The whole member's dynamic stiffness, from its elements.

        Args:
            frequency: One frequency or an array of them (Hz).

        Returns:
            The `nodes` (m), the `stiffness` at each frequency, and their `receptance()` (m/N).

        Example:
            >>> bar = cw.Rod(length=1.0, diameter=0.02, young_modulus=200e9, density=8000.0,
            ...              left_end="clamped", right_end="free")
            >>> bar.assemble([100.0]).nodes.tolist()
            [0.0, 1.0]
        """
        member, omega = self.specimen().geometry().driven_member(), angular(frequency)
        member.check_static_response(omega)
        return elements.assemble(member, omega)
