"""An S-N curve that the user gives by its constants."""

from typing import ClassVar, Literal, Self

import numpy as np
from pydantic import model_validator

from ot_crackwave.errors import bad_value, refuse
from ot_crackwave.mechanics.fatigue.sn_curves import SNLine, SNLines
from ot_crackwave.models.parts import Part, Values, require
from ot_crackwave.models.unit_keys import StressUnit
from ot_crackwave.quantities import size_of
from ot_crackwave.validation import quantity, setting


class SNCurve(Part):
    """An S-N curve, log10 N = log_a - slope log10 S, perhaps with a second slope and a cut-off.

    Give `log_a` with the `unit` of S, or the `strength` at `strength_cycles`.
    """

    basis: Literal["design", "mean"] = setting(
        "Whether this is the mean curve, or a design curve two standard deviations of log10 N below"
    )
    slope: float = quantity(
        "-", "The S-N curve's slope m: the life falls as this power of the stress", gt=0, le=100
    )
    log_a: float | None = quantity("-", "log10 of the cycles at a stress of 1 unit", None)
    unit: StressUnit | None = setting("The unit of the stress that log_a goes with", None)
    strength: float | None = quantity(
        "Pa",
        "In place of log_a, the fatigue strength: the stress at which the life is strength_cycles",
        None,
        gt=0,
    )
    strength_cycles: float | None = quantity("-", "The life at the fatigue strength", None, ge=1)
    second_slope: float | None = quantity("-", "The slope beyond the knee", None, gt=0, le=100)
    knee_cycles: float | None = quantity("-", "The life at which the slope changes", None, ge=1)
    cutoff: float | None = quantity("Pa", "The stress up to which cycles do no damage", None, gt=0)
    cutoff_cycles: float | None = quantity(
        "-", "In place of cutoff, the life beyond which cycles do no damage", None, ge=1
    )
    stress: Literal["range", "amplitude"] = setting(
        "Whether the curve's stresses are ranges or amplitudes; the load is always given by its "
        "ranges",
        "range",
    )

    alternatives: ClassVar = (("cutoff", "cutoff_cycles"),)

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        self._one_of("log_a", "strength")
        self._one_of("cutoff", "cutoff_cycles", required=False)
        pairs = ("log_a", "unit"), ("strength", "strength_cycles"), ("second_slope", "knee_cycles")
        for pair in pairs:
            given = [key for key in pair if getattr(self, key) is not None]
            if len(given) == 1:
                (lacking,) = {*pair} - {*given}
                raise refuse(lacking, f"is missing; {given[0]} goes with it")
        if self.second_slope and self.second_slope <= self.slope:
            remedy = f"must be above the slope, {self.slope:g}; are the two exchanged?"
            raise bad_value("second_slope", self.second_slope, remedy)
        if self.cutoff_cycles and self.cutoff_cycles <= (self.knee_cycles or 0):
            remedy = "must be above knee_cycles, or else second_slope would never hold"
            raise bad_value("cutoff_cycles", self.cutoff_cycles, remedy)
        return self

    @property
    def source(self) -> str:
        return f"Your own {self.basis} curve, written here for ranges"

    def at(self, values: Values) -> SNLines:
        """From the values of a model that has this table."""
        to_range = 2.0 if self.stress == "amplitude" else 1.0
        slope = values["curve.slope"]
        if self.unit:
            upper = SNLine.of(values["curve.log_a"], slope, to_range * size_of(self.unit, "Pa"))
        else:
            log_range = np.log(to_range * values["curve.strength"])
            upper = SNLine.through(log_range, values["curve.strength_cycles"], slope)
        lower = None
        if self.second_slope:
            second = values["curve.second_slope"]
            require("curve.second_slope", second, second > slope, "must be above the slope")
            lower = upper.bent_at(values["curve.knee_cycles"], second)
        if "curve.cutoff" in values:
            return SNLines(upper, lower, np.log(to_range * values["curve.cutoff"]))
        lines = SNLines(upper, lower)
        return lines.cut_off_at(values["curve.cutoff_cycles"]) if self.cutoff_cycles else lines
