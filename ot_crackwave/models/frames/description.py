"""The cracked plane frame or truss."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import BeforeValidator, model_validator

from ot_crackwave.errors import CrackwaveWarning, inside, refuse, unknown
from ot_crackwave.mechanics.frames import solvers
from ot_crackwave.models.crack import Crack
from ot_crackwave.models.frames.geometry import PROPERTIES, FrameGeometry, FrameParts
from ot_crackwave.models.frames.kernel import INTENSITIES, SECTION_FORCES, FrameKernel, Solver
from ot_crackwave.models.frames.parts import (
    DISPLACEMENTS,
    NODAL_FORCES,
    SPRINGS,
    SUPPORTS,
    Hinges,
    Load,
    Member,
    Node,
    Series,
    Support,
    node_table,
    support_table,
)
from ot_crackwave.models.frames.references import ReferenceCrack, reference_cracks
from ot_crackwave.models.frames.slips import geometric_slips
from ot_crackwave.models.model import InputRanges, Model
from ot_crackwave.models.protocol import Kernel
from ot_crackwave.validation import Tree, quantity, setting

_SERIES_TOLERANCE = 1e-10  # by default


class Frame(Model):
    """Straight members of rectangular section, joined rigidly or by hinges, under static loads.

    The section, material and `hinges` given here hold for members that give none; `height` lies
    in the frame's plane. `hinges = "both"` makes a truss.
    """

    kind: Literal["frame"] = setting("Names the model in a study file", "frame")
    nodes: dict[str, Annotated[Node, BeforeValidator(node_table)]] = setting(
        "The joints", min_length=2
    )
    members: dict[str, Member] = setting("The bars between them", min_length=1, max_length=20_000)
    supports: dict[str, Annotated[Support, BeforeValidator(support_table)]] = setting(
        "What holds the frame, by the name of the node"
    )
    cracks: dict[str, Crack] = setting(
        "Open edge cracks, each in a member", default_factory=dict, max_length=500
    )
    loads: dict[str, Load] = setting("Forces on nodes and along members", min_length=1)
    width: float | None = quantity(
        "m", "The section's breadth, across the plane of bending", None, gt=0
    )
    height: float | None = quantity(
        "m", "The section's depth, into which a crack grows", None, gt=0
    )
    young_modulus: float | None = quantity("Pa", "Young's modulus", None, gt=0)
    poisson_ratio: float = quantity("-", "Poisson's ratio", 0.3, gt=-1, le=0.5)
    hinges: Hinges = setting('Which ends of the members turn freely; "both" makes a truss', "none")
    plane: Literal["stress", "strain"] = setting(
        "Whether cracks open in plane stress, or in plane strain, which is stiffer", "stress"
    )
    theory: Literal["timoshenko", "euler_bernoulli"] = setting(
        "Euler and Bernoulli's leaves out the members' shear deformation", "timoshenko"
    )
    solver: Literal["exact", "series", "direct"] = setting(
        "The condensed exact solution, the series, or an assembly of each sample", "exact"
    )
    series: Series | None = setting("Settings of the series", None)

    @model_validator(mode="after")
    def _stands(self) -> Self:
        geometry, values = self.geometry(), self.nominal_values()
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
        exists = self.geometry().exists
        units = {}
        for index, name in enumerate(self.nodes):
            for offset, key in enumerate(DISPLACEMENTS):
                if exists[3 * index + offset]:
                    units[f"nodes.{name}.{key}"] = "rad" if key == "rz" else "m"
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
        """The crack about which the series converges fastest, for each crack of the frame.

        Args:
            inputs: The paths that are random. Depths and positions among them vary over
                `series.ranges`, or else over all that is possible.

        Returns:
            By the crack's name: its `depth_ratio`, `position_ratio` and `spectral_radius`.

        Example:
            >>> arm = cw.Frame(
            ...     young_modulus=210e9, width=0.1, height=0.2, supports={"A": "fixed"},
            ...     nodes={"A": (0, 0), "B": (3, 0)}, members={"m": cw.Member(start="A", end="B")},
            ...     cracks={"c": cw.Crack(member="m", position=0.1, depth_ratio=0.2)},
            ...     loads={"hook": cw.Load(node="B", fy=1e3)})
            >>> arm.reference_cracks(["cracks.c.depth_ratio"])["c"].spectral_radius < 1
            True
        """
        ranges = dict.fromkeys(inputs, (0.0, np.inf)) | (self.series.ranges if self.series else {})
        return reference_cracks(self.geometry(), self.nominal_values(), ranges)

    @classmethod
    def change_table(cls, table: Tree, changes: Mapping[str, object]) -> None:
        for key, in_full in (("nodes", node_table), ("supports", support_table)):
            for name, part in table[key].items() if isinstance(table.get(key), dict) else ():
                with inside(f"{key}.{name}"):
                    table[key][name] = in_full(part)
        super().change_table(table, changes)

    def for_ranges(self, ranges: InputRanges) -> Self:
        if self.solver != "series":
            return self
        of_cracks = {path: span for path, span in ranges.items() if path.startswith("cracks.")}
        return self.with_changes(
            {"series.ranges": of_cracks | dict((self.series or Series()).ranges)}
        )

    def remarks(self, inputs: Sequence[str]) -> list[str]:
        references = self.reference_cracks(inputs) if self.solver == "series" else {}
        return [
            f"the series' reference for {name} has depth ratio {crack.depth_ratio:.3f}, position "
            f"ratio {crack.position_ratio:.3f} and spectral radius {crack.spectral_radius:.3f}"
            for name, crack in references.items()
        ]

    def derived_values(self) -> Mapping[str, float]:
        geometry, values = self.geometry(), self.nominal_values()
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

    def kernel(self, inputs: Sequence[str], outputs: Sequence[str]) -> Kernel:
        series, references = None, {}
        if self.solver == "series":
            settings = self.series or Series()
            series = solvers.Series(settings.terms, settings.tolerance or _SERIES_TOLERANCE)
            references = self.reference_cracks(inputs)
        solver = Solver(self.solver == "direct", series, references)
        return FrameKernel(self.geometry(), self.nominal_values(), solver, inputs, outputs)

    def slips(self, path: str) -> Iterable[CrackwaveWarning]:
        return map(CrackwaveWarning, geometric_slips(self.geometry(), self.nominal_values()))

    def geometry(self) -> FrameGeometry:
        parts = FrameParts(
            nodes=list(self.nodes),
            members=self.members,
            supports=self.supports,
            cracks=self.cracks,
            loads=self.loads,
            hinges=self.hinges,
            has_shear=self.theory == "timoshenko",
            is_plane_strain=self.plane == "strain",
        )
        return FrameGeometry(parts)

    @classmethod
    def complete_schema(cls, schema: Tree) -> None:
        super().complete_schema(schema)
        pair = {"type": "array", "items": {"type": "number"}, "minItems": 2, "maxItems": 2}
        for key, short_form in (("nodes", pair), ("supports", {"enum": list(SUPPORTS)})):
            parts = schema["properties"][key]
            parts["additionalProperties"] = {"anyOf": [short_form, parts["additionalProperties"]]}
