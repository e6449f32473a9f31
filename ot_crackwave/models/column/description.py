"""The buckling column of Elishakoff and Santoro."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Literal, Self

from pydantic import model_validator

from ot_crackwave.errors import bad_value, refuse
from ot_crackwave.mechanics.buckling import Ends
from ot_crackwave.models.column.kernel import ColumnKernel
from ot_crackwave.models.model import Model
from ot_crackwave.models.plausibility import Implied
from ot_crackwave.models.protocol import Kernel
from ot_crackwave.user_units import amount
from ot_crackwave.validation import quantity, setting, whole


class Column(Model):
    """An elastic column with both ends held alike, exact or by central differences on `segments`.

    Give `second_moment`, or the `width` and `height` of a rectangle, which buckles about its weaker
    axis. With a `load`, the output `margin` is the critical load less that load.
    """

    kind: Literal["column"] = setting("Names the model in a study file", "column")
    length: float = quantity("m", "The column's length between its ends", gt=0)
    young_modulus: float = quantity("Pa", "Young's modulus", gt=0)
    second_moment: float | None = quantity(
        "m^4", "The second moment of area, about the weaker axis", None, gt=0
    )
    width: float | None = quantity(
        "m", "The width of a rectangular section, in place of second_moment", None, gt=0
    )
    height: float | None = quantity("m", "The height of a rectangular section", None, gt=0)
    load: float | None = quantity("N", "The axial force, positive in compression", None)
    ends: Ends = setting("How both ends are held", "pinned")
    segments: int | None = whole(
        "The number of segments, for a buckling load by central differences in place of the "
        "exact one",
        None,
        ge=2,
    )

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

    def implied(self, path: str) -> Iterator[Implied]:
        # The side of the square that has this second moment, or the rectangle's shorter one.
        side = (
            (12 * self.second_moment) ** 0.25
            if self.second_moment
            else min(self.width or 0, self.height or 0)
        )
        across, long = amount(side, "m", 3), amount(self.length, "m")
        words = f"the section is about {across} across on a column {long} long"
        yield Implied("side over length", side / self.length, words)

    def kernel(self, inputs: Sequence[str], outputs: Sequence[str]) -> Kernel:
        return ColumnKernel(self.ends, self.segments, outputs)
