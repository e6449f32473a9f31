"""From parameter values to a sample of members: resolves defaults, forms and segments."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from ot_crackwave.errors import CountedWarning, refuse
from ot_crackwave.mechanics.fracture.flexibility import DEEPEST_ROUND, Loading
from ot_crackwave.mechanics.waves.member import Attachments, WaveMember
from ot_crackwave.mechanics.waves.theories import THEORIES, End
from ot_crackwave.models.parts import Values, require
from ot_crackwave.models.waves.sections import section
from ot_crackwave.models.waves.segments import SegmentLayout, as_it_is
from ot_crackwave.models.waves.sensors import UNNAMED, Pickup
from ot_crackwave.numerics.arrays import TINY, Numbers, Reals, side_by_side

PROPERTIES = (
    "width",
    "height",
    "diameter",
    "young_modulus",
    "density",
    "loss_factor",
    "poisson_ratio",
)


_HELD_BY = {None: (), "pinned": ("stiffness",), "clamped": ("stiffness", "rotational_stiffness")}
_ORIGIN = np.zeros((1, 1))
_SOLID = np.full((1, 1), np.inf)  # the wall of a bar


@dataclass(frozen=True)
class Construction:
    """All of a rod or beam that is not a number, and so is the same in every sample."""

    theory: str
    loading: Loading
    left_end: End
    right_end: End
    is_round: bool
    is_plane_strain: bool
    #: The names of each.
    cracks: tuple[str, ...]
    segments: tuple[str, ...]
    #: Each one's name, and its rigid support if it is one.
    attachments: tuple[tuple[str, str | None], ...] = ()
    #: The named ones.
    sensors: tuple[Pickup, ...] = ()


class MemberGeometry:
    """A rod or beam at given values. Creating it checks that everything lies on the member."""

    def __init__(self, construction: Construction, values: Values) -> None:
        self.construction, self.values = construction, values
        self.cracks = [f"cracks.{name}" for name in construction.cracks]
        self.length = values["length"]
        self.stretches = {name: self._stretch(f"segments.{name}") for name in construction.segments}
        self.layout = SegmentLayout(self.stretches, self.length)
        self.joints = self.layout.joints
        self.properties = [name for name in PROPERTIES if name in values]
        self.pieces = {name: self._along_pieces(name) for name in self.properties}
        if "wall" in values or any(f"segments.{name}.wall" in values for name in self.stretches):
            self.pieces["wall"] = self._along_pieces("wall")
        self.section = section(construction.theory, self.pieces)
        self.rigidity = self.section.rigidity

    def member(self, sensors: Sequence[Pickup] = UNNAMED) -> WaveMember:
        positions = [self._position(path) for path in self.cracks]
        compliances = [
            self._flexibility(path, position) / self.rigidity_at(position)
            for path, position in zip(self.cracks, positions, strict=True)
        ]
        return WaveMember(
            THEORIES[self.construction.theory],
            self.construction.left_end,
            self.construction.right_end,
            self.length,
            self.joints,
            self.section,
            side_by_side(*positions),
            side_by_side(*compliances).astype(complex),
            self._on_member("force_position"),
            side_by_side(*map(self._place_of, sensors)),
            self._attachments(),
            side_by_side(*map(self._strain_arm, sensors)),
        )

    def _place_of(self, sensor: Pickup) -> Reals:
        return self._position(sensor.path) if sensor.name else self._on_member("sensor_position")

    def _strain_arm(self, sensor: Pickup) -> Reals:
        if sensor.quantity != "strain":
            return _ORIGIN
        if THEORIES[self.construction.theory].order == 1:
            return np.ones((1, 1))
        heights = self.pieces["diameter" if self.construction.is_round else "height"]
        # On a joint, a gauge is on the left side.
        piece = (self.joints < np.maximum(self._place_of(sensor), TINY)).sum(axis=1, keepdims=True)
        return np.asarray(np.take_along_axis(heights, piece, axis=1) / -2)

    def _attachments(self) -> Attachments:
        if not self.construction.attachments:
            return Attachments()
        columns: dict[str, list[Reals]] = {key: [] for key in Attachments._fields}
        for name, support in self.construction.attachments:
            path = f"attachments.{name}"
            own = {"positions": self._position(path)}
            own |= dict.fromkeys(_HELD_BY[support], np.full((1, 1), np.inf))
            for key, column in columns.items():
                column.append(own.get(key, self.values.get(f"{path}.{key}", np.zeros((1, 1)))))
        return Attachments(*(side_by_side(*column) for column in columns.values()))

    def _held_places(self) -> list[tuple[str, Reals]]:
        """What cannot move, in words, and where that is."""
        ends = (
            (self.construction.left_end, _ORIGIN),
            (self.construction.right_end, self.length),
        )
        held = [(f"the {end} end", place) for end, place in ends if end in ("clamped", "pinned")]
        supports = (name for name, support in self.construction.attachments if support)
        return held + [(f"the support {x}", self._position(f"attachments.{x}")) for x in supports]

    def check_supports_differ(self) -> None:
        for (one, here), (other, there) in combinations(self._held_places(), 2):
            if (np.abs(here - there) <= 1e-9 * self.length).any():
                raise refuse("attachments", f"{one} and {other} are at one place; keep one")

    def derived(self) -> dict[str, float]:
        """Every form of every quantity, for a single member."""
        forms = {"force_position": self.length, "sensor_position": self.length}
        for name in self.construction.segments:
            forms[f"segments.{name}.end"] = self.length
            forms |= {f"segments.{name}.{key}": self.values[key] for key in self.properties}
        attached = [f"attachments.{name}" for name, _ in self.construction.attachments]
        for path in attached + [sensor.path for sensor in self.construction.sensors]:
            position = self._position(path)
            forms |= {
                f"{path}.position": position,
                f"{path}.position_ratio": position / self.length,
            }
        for path in self.cracks:
            position = self._position(path)
            ratio = self._depth_ratio(path, position)
            flexibility = self._flexibility(path, position)
            if ratio is None:
                relative = (flexibility / self._flexibility_unit(position)).item()
                ratio = np.array(
                    self.construction.loading.depth_ratio(relative, self.construction.is_round)
                )
            forms |= {
                f"{path}.position": position,
                f"{path}.position_ratio": position / self.length,
                f"{path}.depth": ratio * self.height_at(position),
                f"{path}.depth_ratio": ratio,
                f"{path}.flexibility": flexibility,
            }
        return {path: value.item() for path, value in forms.items()}

    def check_cracks_leave_a_ligament(self) -> None:
        for path in self.cracks:
            if (depth := self.values.get(f"{path}.depth")) is not None:
                height = self.height_at(self._position(path))
                remedy = "must be less than the height there, {}"
                require(f"{path}.depth", depth, depth < height, remedy, height, unit="m")

    def _on_member(self, path: str) -> Reals:
        if (position := self.values.get(path)) is None:
            return self.length
        remedy = "lies outside the member; it must be between 0 and the length, {}"
        require(path, position, position <= self.length, remedy, self.length, unit="m")
        return position

    def driven_member(self, sensors: Sequence[Pickup] = UNNAMED) -> WaveMember:
        """The member, for outputs that need its force to move and its sensors to read something."""
        moving = {"force_position": self._on_member("force_position")}
        for sensor in sensors:
            if sensor.quantity != "strain":
                path = f"{sensor.path}.position" if sensor.name else "sensor_position"
                moving[path] = self._place_of(sensor)
        for what, place in self._held_places():
            for path, position in moving.items():
                remedy = f"is at {what}, which cannot move; set {path} to a free point"
                require(path, position, position != place, as_it_is(remedy))
        member = self.member(sensors)
        for sensor in sensors:
            if sensor.quantity == "strain":
                self._check_is_strained(sensor, member)
        return member

    def _check_is_strained(self, sensor: Pickup, member: WaveMember) -> None:
        position, n, attached = self._place_of(sensor), member.theory.order, member.attachments
        # What can strain an end: any load on a rod's, and a moment on a beam's.
        turning = (attached.rotational_stiffness + attached.rotary_inertia).any(axis=0)
        loads = attached.positions[:, turning]
        if n == 1:
            loads = side_by_side(attached.positions, member.force_position)
        is_loaded = (loads == position).any(axis=1, keepdims=True)
        for end, place in ((member.left_end, _ORIGIN), (member.right_end, self.length)):
            if 2 * n - 1 in member.theory.zero_at.get(end, ()):
                remedy = f"is at the {end} end, where there is no strain; move it along the member"
                require(
                    f"{sensor.path}.position", position, (position != place) | is_loaded, remedy
                )

    def _stretch(self, path: str) -> tuple[Reals, Reals]:
        start, end = self.values[f"{path}.start"], self._on_member(f"{path}.end")
        require(f"{path}.start", start, start < end, "must be less than the end, {}", end, unit="m")
        return start, end

    def _along_pieces(self, name: str) -> Reals:
        """A property in each piece between joints."""
        usual = self.values.get(name, _SOLID)
        if not self.stretches:
            return usual
        own = (self.values.get(f"segments.{segment}.{name}", usual) for segment in self.stretches)
        return self.layout.along_pieces(usual, list(own))

    def _at(self, along_pieces: Numbers, position: Reals) -> Numbers:
        """A property at a crack. On a joint, the crack is in the less rigid side."""
        if not self.stretches:
            return along_pieces
        sides = [(self.joints < position).sum(axis=1), (self.joints <= position).sum(axis=1)]
        pieces = np.stack(sides, axis=1)
        rigidities = np.take_along_axis(self.rigidity.real, pieces, axis=1)
        piece = np.where(rigidities[:, :1] <= rigidities[:, 1:], pieces[:, :1], pieces[:, 1:])
        return np.take_along_axis(along_pieces, piece, axis=1)

    def rigidity_at(self, position: Reals) -> Numbers:
        return self._at(self.rigidity, position)

    def height_at(self, position: Reals) -> Reals:
        return self._at(
            self.pieces["diameter" if self.construction.is_round else "height"], position
        )

    def _position(self, path: str) -> Reals:
        if f"{path}.position_ratio" in self.values:
            return self.values[f"{path}.position_ratio"] * self.length
        return self._on_member(f"{path}.position")

    def _depth_ratio(self, path: str, position: Reals) -> Reals | None:
        if f"{path}.depth" in self.values:
            return np.asarray(self.values[f"{path}.depth"] / self.height_at(position))
        return self.values.get(f"{path}.depth_ratio")

    def _flexibility_unit(self, position: Reals) -> Reals:
        height = self.height_at(position)
        if not self.construction.is_plane_strain:
            return height
        return np.asarray(height * (1 - self._at(self.pieces["poisson_ratio"], position) ** 2))

    def _flexibility(self, path: str, position: Reals) -> Reals:
        if "wall" in self.pieces:
            is_solid = 2 * self._at(self.pieces["wall"], position) >= self.height_at(position)
            remedy = (
                "lies in a tube, for whose crack there is no compliance formula; for its growth, "
                "link a crack_growth model to a gauge of a frame"
            )
            require(f"{path}.position", position, is_solid, remedy)
        ratio = self._depth_ratio(path, position)
        if ratio is None:
            return self.values[f"{path}.flexibility"]
        if not self.construction.is_round:
            return np.asarray(
                self.construction.loading.flexibility(ratio) * self._flexibility_unit(position)
            )
        remedy = (
            "is beyond the centre of a round bar, where its formula ends; it must be at most 0.5"
        )
        require(f"{path}.depth_ratio", ratio, ratio <= DEEPEST_ROUND * (1 + 1e-12), remedy)
        return np.asarray(
            self.construction.loading.round_flexibility(ratio) * self._flexibility_unit(position)
        )

    def warn_of_severed_sections(self, samples: int) -> None:
        for path in self.cracks:
            ratio = self._depth_ratio(path, self._position(path))
            if ratio is not None and np.count_nonzero(ratio >= 1):
                count = int(np.broadcast_to(ratio >= 1, (samples, 1)).sum())
                remark = (
                    f"had {path} right through the section (depth ratio 1 or more), "
                    "evaluated as the limit of infinite flexibility"
                )
                warnings.warn(CountedWarning(remark, count), stacklevel=2)
