"""The parts of a rod or beam: cracks, segments, the force, and the band of frequencies."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from ot_crackwave.errors import bad_value, refuse
from ot_crackwave.mechanics.waves.forces import Window
from ot_crackwave.models.base import Part
from ot_crackwave.validation import number, quantity, whole


class Segment(Part):
    """A stretch with its own section or material. What it leaves out is the member's."""

    start: float = quantity("m", 0.0, ge=0)
    end: float | None = quantity("m", None, gt=0)
    width: float | None = quantity("m", None, gt=0)
    height: float | None = quantity("m", None, gt=0)
    diameter: float | None = quantity("m", None, gt=0)
    young_modulus: float | None = quantity("Pa", None, gt=0)
    density: float | None = quantity("kg/m^3", None, gt=0)
    loss_factor: float | None = quantity("-", None, ge=0)
    poisson_ratio: float | None = quantity("-", None, gt=-1, le=0.5)


class Burst(Part):
    """The force amplitude sin(2 pi frequency t), under a window of `cycles` periods."""

    frequency: float = quantity("Hz", gt=0)
    cycles: int = whole(ge=1, le=10_000)
    amplitude: float = quantity("N", 1.0, gt=0)
    window: Window = "triangular"


class SampledForce(Part):
    """A force given by `values` (N) every `time_step` from t = 0, and multiplied by `scale`."""

    values: tuple[Annotated[float, number()], ...] = Field(min_length=2, max_length=1_000_000)
    time_step: float = number(gt=0)
    scale: float = quantity("-", 1.0, gt=0)

    @model_validator(mode="after")
    def _pushes(self) -> Self:
        if not any(self.values):
            raise refuse("values", "are all zero; give a force")
        return self


class Frequencies(Part):
    """Overrides the automatic choice of frequencies (Hz). A band acts as an ideal filter."""

    lowest: float | None = number(None, ge=0)
    highest: float | None = number(None, gt=0)
    spacing: float | None = number(None, gt=0)

    @model_validator(mode="after")
    def _is_a_band(self) -> Self:
        if self.highest is not None and self.highest <= (self.lowest or 0):
            raise bad_value("highest", self.highest, f"must be above lowest ({self.lowest:g})")
        return self
