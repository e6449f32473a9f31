"""What is asked of a curve, and what a model then gives."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields

import numpy as np

from ot_crackwave.errors import CrackwaveWarning, bad_value, refuse
from ot_crackwave.models.parts import Values, require
from ot_crackwave.numerics.arrays import Reals

#: Gives (samples, vertices, components). A single row stands for all the samples.
CurveKernel = Callable[[Values, int], Reals]


@dataclass(frozen=True)
class CurveKeys:
    """Where a curve is read. Each kind takes some of these, and refuses the others."""

    time_step: float | None = None
    frequencies: Sequence[float] | None = None
    times: Sequence[float] | None = None
    positions: Sequence[float] | None = None
    member: str | None = None
    response: str | None = None
    load: str | None = None

    def given(self) -> list[str]:
        return [x.name for x in fields(self) if getattr(self, x.name) is not None]

    def name(self, key: str, remedy: str) -> str:
        if (value := getattr(self, key)) is None:
            raise refuse(key, f"is missing; {remedy}")
        if not isinstance(value, str):
            raise bad_value(key, value, "must be a name in quotes")
        return value

    def vertices(self, key: str) -> Reals:
        if (given := getattr(self, key)) is None:
            raise refuse(key, "is missing; list the values at which the curve is wanted")
        values = np.array(given, float)
        if not len(values):
            raise refuse(key, "is empty; list at least one")
        require(key, values, np.isfinite(values) & (values >= 0), "must be finite and at least 0")
        require(key, values[1:], np.diff(values) > 0, "must be above the one before it")
        return values


@dataclass(frozen=True)
class ModelCurve:
    kernel: CurveKernel
    #: "time", "frequency" or "position", with its unit and its values.
    axis: str
    axis_unit: str
    vertices: Reals
    #: The unit of its values, and a name for each value at a vertex if there are several.
    unit: str
    components: Sequence[str] = ("",)
    #: The time between the vertices of a time history.
    step: float | None = None
    #: What every call should say, beside the model's own slips.
    doubts: Sequence[CrackwaveWarning] = ()
