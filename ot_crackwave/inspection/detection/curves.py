"""Curves of detection that are given, and not fitted."""

from typing import Annotated, Literal, Self

import numpy as np
import scipy
from pydantic import model_validator

from ot_crackwave.errors import refuse
from ot_crackwave.models.unit_keys import LengthUnit
from ot_crackwave.numerics.arrays import TINY, Reals
from ot_crackwave.quantities import size_of
from ot_crackwave.validation import Description, Like, Number, finite, number, setting

#: X0 (m) and b of DNV-RP-C210, by the conditions of the inspection.
_DNV = {"good": (0.40e-3, 1.43), "normal": (0.45e-3, 0.90), "bad": (1.16e-3, 0.90)}


class GivenCurve(Description):
    """A probability of detection curve: lognormal, exponential, log-logistic, DNV's, or a table."""

    size_unit: LengthUnit | None = setting(
        "The unit of the sizes; it is needed unless they are text with a unit", None
    )
    a50: float | None = number(
        "The crack size with a probability of detection of 50 %", None, gt=0, like=Like.SIZE
    )
    a90: float | None = number(
        "The crack size with a probability of detection of 90 %", None, gt=0, like=Like.SIZE
    )
    sizes: tuple[Number, ...] | None = setting(
        "Crack sizes, ascending, for a tabulated curve", None, like=Like.SIZE
    )
    probabilities: tuple[Annotated[float, finite(ge=0, le=1)], ...] | None = setting(
        "The probability of detection at each of the sizes", None
    )
    mean_size: float | None = number(
        "The mean detected size, for the curve 1 - exp(-a / mean_size)", None, gt=0, like=Like.SIZE
    )
    x0: float | None = number(
        "The size that is found half the time, for the curve 1 - 1 / (1 + (a / x0)^b)",
        None,
        gt=0,
        like=Like.SIZE,
    )
    b: float | None = number("The exponent of the curve 1 - 1 / (1 + (a / x0)^b)", None, gt=0)
    dnv: Literal["good", "normal", "bad"] | None = setting(
        "The inspection's conditions, for DNV-RP-C210's curve against the crack's depth", None
    )

    @model_validator(mode="after")
    def _is_a_curve(self) -> Self:
        self._one_of("a50", "sizes", "mean_size", "x0", "dnv")
        self._one_of("a90", "probabilities", "mean_size", "b", "dnv", required=False)
        if not (self.size_unit or self.dnv):
            raise refuse("size_unit", "is missing; add it")
        if self.a50 and not (self.a90 and self.a90 > self.a50):
            raise refuse("a90", "must be given, and be above a50")
        if self.x0 and not self.b:
            raise refuse("b", "is missing; x0 needs it")
        if self.sizes is not None and not (
            1 < len(self.sizes) == len(self.probabilities or ())
            and (np.diff(self.sizes) >= 0).all()
        ):
            raise refuse("sizes", "must ascend, with a probability for each")
        return self

    def __call__(self, metres: Reals) -> Reals:
        size = np.maximum(
            metres if self.dnv else metres / size_of(self.size_unit or "m", "m"), TINY
        )
        x0, b = _DNV[self.dnv] if self.dnv else (self.x0, self.b)
        if x0 and b:
            return np.asarray(scipy.special.expit(b * np.log(size / x0)))
        if self.mean_size:
            return np.asarray(-np.expm1(-size / self.mean_size))
        if self.a50 and self.a90:
            logarithm = np.log(size / self.a50) / np.log(self.a90 / self.a50)
            return np.asarray(scipy.special.ndtr(scipy.special.ndtri(0.9) * logarithm))
        return np.asarray(np.interp(size, self.sizes or (), self.probabilities or (), left=0))
