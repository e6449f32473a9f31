"""The buckling column of Elishakoff and Santoro."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Literal, Self

import numpy as np
from pydantic import model_validator

from ot_crackwave.errors import bad_value, refuse
from ot_crackwave.mechanics.arrays import Reals
from ot_crackwave.mechanics.buckling import Ends, critical_load
from ot_crackwave.models.base import Kernel, Model, Values
from ot_crackwave.validation import quantity, whole


class Column(Model):
    """An elastic column with like ends, exact or by central differences on `segments`.

    Give `second_moment`, or the `width` and `height` of a rectangle, which buckles about its
    weaker axis. With a `load`, the output `margin` is the critical load less that.
    """

    kind: Literal["column"] = "column"
    length: float = quantity("m", gt=0)
    young_modulus: float = quantity("Pa", gt=0)
    second_moment: float | None = quantity("m^4", None, gt=0)
    width: float | None = quantity("m", None, gt=0)
    height: float | None = quantity("m", None, gt=0)
    load: float | None = quantity("N", None)
    ends: Ends = "pinned"
    segments: int | None = whole(None, ge=2)

    @model_validator(mode="after")
    def _has_one_section(self) -> Self:
        self._one_of("second_moment", "width")
        self._one_of("second_moment", "height", required=False)
        if self.width is not None and self.height is None:
            raise refuse("height", "is missing; a width needs a height")
        if self.ends == "clamped" and self.segments == 2:
            raise bad_value("segments", 2, "a clamped column needs at least 3")
        return self

    @property
    def output_units(self) -> Mapping[str, str]:
        return {"critical_load": "N"} | ({} if self.load is None else {"margin": "N"})

    def _kernel(self, inputs: Sequence[str], outputs: Sequence[str]) -> Kernel:
        return partial(self._outputs, outputs)

    def _outputs(self, outputs: Sequence[str], values: Values, samples: int) -> list[Reals]:
        second_moment = values.get("second_moment")
        if second_moment is None:
            width, height = values["width"], values["height"]
            second_moment = width * height * np.minimum(width, height) ** 2 / 12
        rigidity = values["young_modulus"] * second_moment
        critical = critical_load(rigidity, values["length"], self.ends, self.segments)
        return [critical - values["load"] if name == "margin" else critical for name in outputs]
