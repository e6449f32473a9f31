"""The cracked plane frame or truss."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from ot_crackwave.errors import inside, refuse, unknown
from ot_crackwave.models.base import Kernel, Model
from ot_crackwave.models.crack import Crack
from ot_crackwave.models.frame_geometry import PROPERTIES, FrameGeometry
from ot_crackwave.models.frame_outputs import (
    INTENSITIES,
    SECTION_FORCES,
    FrameKernel,
    ReferenceCrack,
    reference_cracks,
)
from ot_crackwave.models.frame_parts import (
    DISPLACEMENTS,
    NODAL_FORCES,
    SPRINGS,
    Hinges,
    Load,
    Member,
    Node,
    Series,
    Support,
    node_table,
    support_table,
)
from ot_crackwave.validation import quantity


class Frame(Model):
    """Straight members of rectangular section, joined rigidly or by hinges, under static loads.

    The section, material and `hinges` given here hold for members that give none; `height` lies
    in the frame's plane. `hinges = "both"` makes a truss.
    """

    kind: Literal["frame"] = "frame"
    nodes: dict[str, Annotated[Node, BeforeValidator(node_table)]] = Field(min_length=2)
    members: dict[str, Member] = Field(min_length=1, max_length=20_000)
    supports: dict[str, Annotated[Support, BeforeValidator(support_table)]]
    cracks: dict[str, Crack] = Field(default_factory=dict, max_length=500)
    loads: dict[str, Load] = Field(min_length=1)
    width: float | None = quantity("m", None, gt=0)
    height: float | None = quantity("m", None, gt=0)
    young_modulus: float | None = quantity("Pa", None, gt=0)
    poisson_ratio: float = quantity("-", 0.3, gt=-1, le=0.5)
    hinges: Hinges = "none"
    plane: Literal["stress", "strain"] = "stress"
    theory: Literal["timoshenko", "euler_bernoulli"] = "timoshenko"
    solver: Literal["exact", "series", "direct"] = "exact"
    series: Series | None = None

    @model_validator(mode="after")
    def _stands(self) -> Self:
        geometry, values = FrameGeometry(self), self._given()
        structure = geometry.structure(values)
        geometry.check_is_held(structure)
        geometry.cracks(values, structure)
        geometry.loads(values, [], structure)
        if (
            self.series
            and self.series.model_dump(exclude_defaults=True)
            and self.solver != "series"
        ):
            raise refuse(
                "series", f'has no effect with solver = "{self.solver}"; set solver = "series"'
            )
        for path in self.series.ranges if self.series else ():
            if not path.startswith("cracks.") or path not in self.parameters:
                valid = [name for name in self.parameters if name.startswith("cracks.")]
                raise unknown("series.ranges", path, valid, "crack parameter")
        return self

    @property
    def output_units(self) -> Mapping[str, str]:
        exists = FrameGeometry(self).exists
        units = {}
        for index, name in enumerate(self.nodes):
            for offset, (key, unit) in enumerate(
                zip(DISPLACEMENTS, ("m", "m", "rad"), strict=True)
            ):
                if exists[3 * index + offset]:
                    units[f"nodes.{name}.{key}"] = unit
        for name, support in self.supports.items():
            for held, spring, key in zip(DISPLACEMENTS, SPRINGS, NODAL_FORCES, strict=True):
                if held in support.hold or getattr(support, spring):
                    units[f"reactions.{name}.{key}"] = "N m" if key == "mz" else "N"
        for name in self.members:
            for end in ("start", "end"):
                units |= {
                    f"members.{name}.{end}.{key}": unit for key, unit in SECTION_FORCES.items()
                }
        for name in self.cracks:
            units |= {f"cracks.{name}.{key}": "Pa m^0.5" for key in INTENSITIES}
        return units

    def reference_cracks(self, inputs: Sequence[str] = ()) -> dict[str, ReferenceCrack]:
        """The series' best reference for each crack, with `inputs` random over `series.ranges`."""
        return reference_cracks(self, inputs)

    @classmethod
    def _change_table(cls, table: dict[str, Any], changes: Mapping[str, Any]) -> None:
        for key, in_full in (("nodes", node_table), ("supports", support_table)):
            for name, part in table[key].items() if isinstance(table.get(key), dict) else ():
                with inside(f"{key}.{name}"):
                    table[key][name] = in_full(part)
        super()._change_table(table, changes)

    def _for_ranges(self, ranges: Mapping[str, tuple[float, float]]) -> Self:
        if self.solver != "series":
            return self
        of_cracks = {path: span for path, span in ranges.items() if path.startswith("cracks.")}
        return self.with_changes(
            {"series.ranges": of_cracks | dict((self.series or Series()).ranges)}
        )

    def _remarks(self, inputs: Sequence[str]) -> list[str]:
        references = self.reference_cracks(inputs) if self.solver == "series" else {}
        return [
            f"the series' reference for {name} has depth ratio {crack.depth_ratio:.3f}, position "
            f"ratio {crack.position_ratio:.3f} and spectral radius {crack.spectral_radius:.3f}"
            for name, crack in references.items()
        ]

    def _derived(self) -> Mapping[str, float]:
        geometry, values = FrameGeometry(self), self._given()
        found = {
            f"loads.{name}.{key}": 0.0
            for name, load in self.loads.items()
            for key in load.components
        }
        for name in self.members:
            found |= {
                f"members.{name}.{key}": geometry.property_of(values, name, key).item()
                for key in PROPERTIES
            }
        for name, crack in geometry.cracks(values, geometry.structure(values)).items():
            for key, ratio, whole in (
                ("depth", crack.depth_ratio, crack.height),
                ("position", crack.position_ratio, crack.length),
            ):
                found[f"cracks.{name}.{key}"] = (ratio * whole).item()
                found[f"cracks.{name}.{key}_ratio"] = ratio.item()
        return found

    def _kernel(self, inputs: Sequence[str], outputs: Sequence[str]) -> Kernel:
        return FrameKernel(self, inputs, outputs)
