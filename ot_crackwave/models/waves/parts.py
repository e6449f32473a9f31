"""The parts of a rod or beam: segments, attachments, the force, and the band of frequencies."""

from typing import Annotated, ClassVar, Literal, Self

from pydantic import model_validator

from ot_crackwave.errors import bad_value, refuse
from ot_crackwave.mechanics.waves.forces import Window
from ot_crackwave.models.parts import Part
from ot_crackwave.models.sections import PlainSectionKeys
from ot_crackwave.user_units import amount
from ot_crackwave.validation import Number, number, quantity, setting, whole, written_in


class Segment(PlainSectionKeys):
    """A stretch with its own section or material. Keys left out take the member's values.

    A `wall` of half the diameter or more makes it solid.
    """

    start: float = quantity("m", "Where the segment begins", 0.0, ge=0)
    end: float | None = quantity(
        "m", "Where the segment ends; by default at the right end", None, gt=0
    )
    young_modulus: float | None = quantity("Pa", "Young's modulus", None, gt=0)
    density: float | None = quantity("kg/m^3", "Mass per volume", None, gt=0)
    loss_factor: float | None = quantity(
        "-", "Hysteretic damping: E becomes E (1 + i loss_factor)", None, ge=0
    )
    poisson_ratio: float | None = quantity("-", "Poisson's ratio", None, gt=-1, le=0.5)


class Attachment(Part):
    """A mass, springs or a dashpot to the ground, or a rigid support, at one place."""

    position: float | None = quantity(
        "m", "The attachment's distance from the left end", None, ge=0
    )
    position_ratio: float | None = quantity(
        "-", "The position over the length, in place of position", None, ge=0, le=1
    )
    mass: float | None = quantity("kg", "A point mass", None, ge=0)
    rotary_inertia: float | None = quantity(
        "kg m^2", "On a beam: the mass's rotary inertia", None, ge=0
    )
    stiffness: float | None = quantity(
        "N/m", "The stiffness of a spring, along a rod or across a beam", None, gt=0
    )
    rotational_stiffness: float | None = quantity(
        "N m/rad", "On a beam: the stiffness of a spring in rotation", None, gt=0
    )
    damping: float | None = quantity(
        "N s/m", "The damping coefficient of a dashpot, in the spring's direction", None, ge=0
    )
    support: Literal["pinned", "clamped"] | None = setting("A rigid support", None)

    alternatives: ClassVar = (("position", "position_ratio"),)

    @model_validator(mode="after")
    def _does_something_once(self) -> Self:
        self._one_of("position", "position_ratio")
        self._one_of("support", "stiffness", required=False)
        if self.support == "clamped":
            self._one_of("support", "rotational_stiffness")
        if not self.model_dump(exclude_none=True, exclude={"position", "position_ratio"}):
            raise refuse("", "does nothing; give a mass, a stiffness, a damping or a support")
        return self


class Burst(Part):
    """A tone burst: amplitude sin(2 pi frequency t), under a window of `cycles` periods."""

    frequency: float = quantity("Hz", "The frequency of the burst's sine wave", gt=0)
    cycles: int = whole("How many periods of the sine wave the burst lasts", ge=1, le=10_000)
    amplitude: float = quantity("N", "The peak force of the sine wave", 1.0, gt=0)
    window: Window = setting("The burst's envelope", "triangular")


class SampledForce(Part):
    """A force given by `values` (N) every `time_step` from t = 0, and multiplied by `scale`."""

    values: tuple[Annotated[Number, written_in("N")], ...] = setting(
        "The force (N) at each step, from t = 0", min_length=2, max_length=1_000_000
    )
    time_step: float = number("The time between values (s)", unit="s", gt=0)
    scale: float = quantity("-", "A factor on all values", 1.0, gt=0)

    @model_validator(mode="after")
    def _pushes(self) -> Self:
        if not any(self.values):
            raise refuse("values", "are all zero; give a force")
        return self


class Frequencies(Part):
    """Overrides the automatic choice of frequencies (Hz). A band acts as an ideal filter."""

    lowest: float | None = number("The lower edge of the band (Hz)", None, "Hz", ge=0)
    highest: float | None = number("The upper edge of the band (Hz)", None, "Hz", gt=0)
    spacing: float | None = number(
        "The spacing of an even grid of frequencies (Hz): one over the length of the record",
        None,
        "Hz",
        gt=0,
    )

    @model_validator(mode="after")
    def _is_a_band(self) -> Self:
        if self.highest is not None and self.highest <= (self.lowest or 0):
            raise bad_value(
                "highest", self.highest, f"must be above lowest ({amount(self.lowest or 0, 'Hz')})"
            )
        return self
