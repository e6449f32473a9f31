"""The keys of a frame, and which of them go together."""

from collections.abc import Mapping
from functools import cached_property
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, StrictStr, model_validator

from ot_crackwave.errors import inside, refuse, unknown
from ot_crackwave.models.crack import Crack
from ot_crackwave.models.fatigue.growing import GrowingModel
from ot_crackwave.models.fields.with_fields import WithFields
from ot_crackwave.models.frames.geometry import FrameGeometry, FrameParts
from ot_crackwave.models.frames.loading import loads_of
from ot_crackwave.models.frames.parts import (
    SUPPORTS,
    Gauge,
    Hinges,
    Load,
    Mass,
    Member,
    Node,
    Series,
    Support,
    node_table,
    support_table,
)
from ot_crackwave.models.frames.slips import (
    check_slenderness,
)
from ot_crackwave.models.frames.traffic import Traffic
from ot_crackwave.models.frames.vibration import Vibration
from ot_crackwave.models.sections import RectangleKeys, Section
from ot_crackwave.validation import Tree, quantity, setting, whole


class FrameKeys(RectangleKeys, WithFields, GrowingModel):
    """What a frame is given, and the geometry that follows from it."""

    kind: Literal["frame"] = setting("Names the model in a study file", "frame")
    nodes: dict[str, Annotated[Node, BeforeValidator(node_table)]] = setting(
        "The frame's joints", min_length=2
    )
    members: dict[str, Member] = setting(
        "The bars between the nodes", min_length=1, max_length=20_000
    )
    supports: dict[str, Annotated[Support, BeforeValidator(support_table)]] = setting(
        "What holds the frame, by the name of the node"
    )
    cracks: dict[str, Crack] = setting(
        "Open edge cracks, each in a member", default_factory=dict, max_length=500
    )
    loads: dict[str, Load] = setting("Forces on nodes and on members", default_factory=dict)
    gauges: dict[str, Gauge] | None = setting("Places on members whose stress is wanted", None)
    masses: dict[str, Mass] | None = setting("Point masses on nodes", None)
    sections: dict[str, Section] | None = setting("Sections that members can name", None)
    section: StrictStr | None = setting(
        "The name of one of the sections, in place of width and height", None
    )
    young_modulus: float | None = quantity("Pa", "Young's modulus", None, gt=0)
    poisson_ratio: float = quantity("-", "Poisson's ratio", 0.3, gt=-1, le=0.5)
    density: float | None = quantity("kg/m^3", "Mass per volume", None, gt=0)
    gravity: float | None = quantity(
        "m/s^2",
        "The acceleration of gravity; with it, the weight of members and masses is a load, along "
        "-y",
        None,
        gt=0,
    )
    loss_factor: float | None = quantity(
        "-", "Hysteretic damping: E becomes E (1 + i loss_factor)", None, ge=0
    )
    modes: int | None = whole("How many natural frequencies are outputs", None, ge=0, le=100)
    vibration: Vibration | None = setting("A random motion of the supports", None)
    traffic: Traffic | None = setting(
        "Vehicles that cross the frame, for the cycles at its gauges", None
    )
    hinges: Hinges = setting('Which ends of the members turn freely; "both" makes a truss', "none")
    plane: Literal["stress", "strain"] = setting(
        "Whether cracks open in plane stress, or in plane strain, which is stiffer", "stress"
    )
    theory: Literal["timoshenko", "euler_bernoulli"] = setting(
        "The beam theory; Euler and Bernoulli's leaves out the members' shear deformation",
        "timoshenko",
    )
    solver: Literal["exact", "series", "direct"] = setting(
        "How the frame is solved: by the condensed exact solution, by the series, or by an "
        "assembly of each sample",
        "exact",
    )
    series: Series | None = setting("Settings of the series solver", None)

    @model_validator(mode="after")
    def _stands(self) -> Self:
        self._one_of("section", "width", required=False)
        self._one_of("section", "height", required=False)
        if not (self._is_loaded or self.modes or self.vibration or self.traffic):
            raise refuse("loads", "is missing; give some, or gravity, modes, vibration or traffic")
        geometry, values = self.geometry(), self.nominal_values()
        check_slenderness(geometry, values, bool(self.vibration))
        if self.modes or self.vibration:
            geometry.check_can_vibrate()
        structure = geometry.structure(values)
        geometry.check_is_held(structure)
        cracks = geometry.cracks(values)
        loads_of(geometry, values, [], structure)
        for name, gauge in geometry.parts.gauges.items():
            geometry.distance(values, f"gauges.{name}", gauge.member)
        if self.modes or self.vibration or self.masses:
            geometry.moving(values, cracks.values())
        if self.grows and not self.cracks:
            raise refuse("cracks", "is missing; the growth law of vibration needs one")
        if (
            self.series
            and self.series.model_dump(exclude_defaults=True)
            and self.solver != "series"
        ):
            raise refuse(
                "series", f'has no effect with solver = "{self.solver}"; set solver = "series"'
            )
        for field in self.placed_fields:
            if self.solver == "series" or self.members[field.path.split(".")[1]].tension_only:
                raise refuse(field.name, "cannot be on a tension_only member, or with the series")
        for path in self.series.ranges if self.series else ():
            if not path.startswith("cracks.") or path not in self.parameters:
                valid = [name for name in self.parameters if name.startswith("cracks.")]
                raise unknown("series.ranges", path, valid, "crack parameter")
        return self

    @model_validator(mode="after")
    def _can_carry_its_traffic(self) -> Self:
        if self.traffic is None:
            return self
        with inside("traffic"):
            self.traffic.legs(self.members)
        if not self.gauges:
            raise refuse("gauges", "is missing; traffic is counted at gauges, so give one")
        for name in self.geometry().ties[:1]:
            raise refuse(
                f"members.{name}.tension_only",
                "has no influence line, since it may go slack; if the static loads keep it taut "
                'under every vehicle, give it hinges = "both" instead',
            )
        if self.grows:
            raise refuse(
                "traffic",
                "would not grow the frame's own cracks, as vibration's law does; leave one out, "
                "and link a gauge's stress_blocks to a model of kind crack_growth",
            )
        if self.fields:
            raise refuse(
                "fields",
                "cannot be allowed for under traffic; cut the member into several, and make the "
                "section or the modulus of each random",
            )
        return self

    @property
    def _is_loaded(self) -> bool:
        return bool(self.loads or self.gravity or self.geometry().is_loaded_by_a_support)

    @property
    def grows(self) -> bool:
        return bool(self.vibration and self.vibration.law_key)

    @classmethod
    def change_table(cls, table: Tree, changes: Mapping[str, object]) -> None:
        for key, in_full in (("nodes", node_table), ("supports", support_table)):
            for name, part in table[key].items() if isinstance(table.get(key), dict) else ():
                with inside(f"{key}.{name}"):
                    table[key][name] = in_full(part)
        super().change_table(table, changes)

    def geometry(self) -> FrameGeometry:
        return self._geometry

    @cached_property
    def _geometry(self) -> FrameGeometry:
        parts = FrameParts(
            nodes=list(self.nodes),
            members=self.members,
            supports=self.supports,
            cracks=self.cracks,
            loads=self.loads,
            sections=self.sections or {},
            masses=self.masses or {},
            gauges=self.gauges or {},
            hinges=self.hinges,
            section=self.section,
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
