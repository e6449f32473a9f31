"""A sample of straight members, and the stations that a solver meets along them."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ot_crackwave.errors import bad_value
from ot_crackwave.mechanics.waves.theories import End, Section, Theory
from ot_crackwave.numerics.arrays import Complexes, Numbers, Reals, Rows, side_by_side, take_rows
from ot_crackwave.numerics.small_matrices import Entry, plus

_ARRAYS = (
    "length",
    "joints",
    "crack_positions",
    "crack_compliances",
    "force_position",
    "sensor_position",
)


#: A rigid support's stiffness, over the member's own. Its give is lost in rounding.
_RIGID = 1e26


class Attachments(NamedTuple):
    """Arrays have a column for each. A rigid support's stiffness is infinite."""

    positions: Reals = np.empty((1, 0))
    stiffness: Reals = positions
    mass: Reals = positions
    damping: Reals = positions
    rotational_stiffness: Reals = positions
    rotary_inertia: Reals = positions


class Impedance(NamedTuple):
    """What resists one of a section's displacements. A part that it lacks is None."""

    entry: int
    stiffness: Reals | None
    mass: Reals | None
    damping: Reals | None

    def at(self, omega: Numbers) -> Entry:
        """The force per unit of that displacement."""
        total: Entry = 0 if self.stiffness is None else self.stiffness
        if self.mass is not None:
            total = plus(total, self.mass * -(omega**2))
        return total if self.damping is None else plus(total, self.damping * (1j * omega))


@dataclass(frozen=True)
class Station:
    """The next point of interest from the left, with the uniform span that leads up to it.

    Its kind may differ between samples, as when a random crack passes the sensor. So a station
    can have several roles, each zero where it does not apply, and None if it never does.
    """

    span: Reals | None
    #: The same object as at the station before, unless there is a joint between.
    section: Section
    compliance: Complexes | None
    force: Reals | int | None
    sensor: Reals | int | None
    impedances: tuple[Impedance, ...] = ()


@dataclass(frozen=True)
class Member:
    """Every array is 2-D, with one row for each sample or a single row for them all."""

    theory: Theory
    left_end: End
    right_end: End
    length: Reals
    #: Ascending. They cut the member into pieces, each a column of the arrays in `pieces`.
    joints: Reals
    pieces: Section
    crack_positions: Reals
    #: Opening per unit force: the flexibility over the rigidity.
    crack_compliances: Complexes
    force_position: Reals
    sensor_position: Reals
    attachments: Attachments = field(default_factory=Attachments)

    def __len__(self) -> int:
        return self._samples

    @cached_property
    def _samples(self) -> int:
        return max(
            map(len, (*self.pieces, *self.attachments, *(getattr(self, x) for x in _ARRAYS)))
        )

    def take(self, rows: Rows) -> "Member":
        if len(self) == 1:
            return self
        chosen: dict[str, Any] = {name: take_rows(getattr(self, name), rows) for name in _ARRAYS}
        chosen["attachments"] = Attachments(*(take_rows(x, rows) for x in self.attachments))
        return replace(self, pieces=Section(*(take_rows(x, rows) for x in self.pieces)), **chosen)

    def piece(self, index: int) -> Section:
        """As vectors over the samples."""
        return Section(*(values[:, index] for values in self.pieces))

    @cached_property
    def intact(self) -> "Member":
        none = np.empty((1, 0))
        return replace(self, crack_positions=none, crack_compliances=none.astype(complex))

    @cached_property
    def is_cracked(self) -> Numbers:
        return np.asarray(self.crack_compliances.any(axis=1, keepdims=True))

    @cached_property
    def _piece_lengths(self) -> Reals:
        if not self.joints.size:
            return self.length
        return np.diff(side_by_side(np.zeros((1, 1)), self.joints, self.length))

    def phase(self, omega: Numbers) -> Reals:
        """|k| L over the whole member, for frequencies led by the sample axis."""
        pieces = Section(*(values[:, None, :] for values in self.pieces))
        wavenumbers = np.abs(self.theory.wavenumber(omega[..., None] + 0j, pieces))
        return np.asarray((self._piece_lengths[:, None, :] * wavenumbers).sum(axis=-1))

    @cached_property
    def long_wave_limit(self) -> Reals:
        """A frequency up to which |k| L is at most about 0.1, from static flexibilities."""
        rigidity, mass, inertia, shear = (np.abs(values) for values in self.pieces)
        n, lengths = self.theory.order, self._piece_lengths
        slender = (10 * lengths * (mass / rigidity) ** (0.5 / n)).sum(axis=1, keepdims=True) ** n
        stocky = (10 * lengths * np.sqrt(mass * shear)).sum(axis=1, keepdims=True)
        lateral = np.sqrt(2 * inertia / rigidity).max(axis=1, keepdims=True) * (n == 1)
        return np.asarray(1 / np.maximum(np.maximum(slender, stocky), lateral))

    def round_trip(self, omega: float) -> Reals:
        """The time that a wave packet takes from one end to the other and back."""
        slope = self.phase(np.array([[1.001 * omega]])) - self.phase(np.array([[omega]]))
        return np.asarray(2 * np.abs(slope) / (0.001 * omega))

    @property
    def loss_factor(self) -> Reals:
        """The least that any mode has. One that strains a spring may have next to none."""
        springs = self.attachments.stiffness, self.attachments.rotational_stiffness
        if any(((x > 0) & (x < np.inf)).any() for x in springs):
            return np.zeros((1, 1))
        ratios = self.pieces.rigidity.imag / self.pieces.rigidity.real
        least = ratios.min(axis=1, keepdims=True)
        # Rounding makes equal loss factors differ, which would cost a row of work for each.
        return np.asarray(least[:1] if np.ptp(least) < 1e-14 else least)

    @property
    def radiates(self) -> bool:
        return "infinite" in (self.left_end, self.right_end)

    @property
    def is_damped(self) -> bool:
        """Whether every sample loses energy somehow."""
        by_material = (self.pieces.rigidity.imag > 0).any(axis=1)
        return self.radiates or bool((by_material | self.attachments.damping.any(axis=1)).all())

    def _restraints(self, resists: Reals) -> tuple[int, bool]:
        """How many places of the first sample cannot move freely, and whether any cannot turn."""
        places = set(self.attachments.positions[0][resists[0] > 0].tolist())
        turns = bool(self.attachments.rotational_stiffness[0].any())
        for end, place in ((self.left_end, 0.0), (self.right_end, self.length.item(0))):
            places |= {place} if end in ("clamped", "pinned") else set()
            turns |= end == "clamped"
        return len(places), turns

    @property
    def rigid_modes(self) -> int:
        return max(self.theory.order - sum(self._restraints(self.attachments.stiffness)), 0)

    @property
    def drift_order(self) -> float:
        """The q in receptance ~ omega^-q towards 0 Hz. It is 0 for a member that is held."""
        if not self.rigid_modes:
            return 0.0
        n, (pins, _) = self.theory.order, self._restraints(self.attachments.stiffness)
        order = (self.theory.powers[n + pins] - pins) / n if self.radiates else 2.0
        places, turns = self._restraints(
            self.attachments.stiffness[:1] + self.attachments.damping[:1]
        )
        return min(order, 1.0) if places and places + turns >= n else order

    def check_static_response(self, omega: Numbers) -> None:
        if self.drift_order and not omega.all():
            raise bad_value(
                "frequency",
                0,
                f"with ends {self.left_end} and {self.right_end} nothing holds the member, "
                "so it has no static response; use a frequency above 0",
            )

    @cached_property
    def stations(self) -> list[Station]:
        """Cracks, joints, force, sensor and attachments in each sample's order; then the end."""
        cracks, joints = self.crack_positions.shape[1], self.joints.shape[1]
        # A crack at the force or sensor lies on their left, unless that is outside the member.
        crack_keys = np.where(self.crack_positions == 0, np.finfo(float).tiny, self.crack_positions)
        attached = self.attachments.positions
        others = (self.joints, self.force_position, self.sensor_position, attached, self.length)
        order = np.argsort(side_by_side(crack_keys, *others), axis=1, kind="stable")
        positions = np.take_along_axis(side_by_side(self.crack_positions, *others), order, axis=1)
        is_joint = (order >= cracks) & (order < cracks + joints)
        piece = np.cumsum(is_joint, axis=1) - is_joint
        compliances = side_by_side(
            self.crack_compliances, np.zeros((1, joints + attached.shape[1] + 3))
        )
        spans = np.diff(positions, axis=1, prepend=0.0)
        compliances = np.take_along_axis(compliances, order, axis=1)
        forces, sensors = order == cracks + joints, order == cracks + joints + 1
        stations: list[Station] = []
        for slot in range(order.shape[1]):
            if not slot or (piece[:, slot] != piece[:, slot - 1]).any():
                own = piece[:, [slot]]
                picked = (np.take_along_axis(x, own, axis=1) if joints else x for x in self.pieces)
                section = Section(*map(_single_if_equal, picked))
            span, compliance, force, sensor = (
                _role(x[:, slot, None]) for x in (spans, compliances, forces, sensors)
            )
            impedances = self._impedances(order[:, [slot]] - (cracks + joints + 2))
            stations.append(Station(span, section, compliance, force, sensor, impedances))
        return stations

    def _impedances(self, index: Numbers) -> tuple[Impedance, ...]:
        """Those of each sample's attachment of that index, if it is one."""
        own, n = self.attachments, self.theory.order
        if not (is_one := (index >= 0) & (index < own.positions.shape[1])).any():
            return ()
        rigid = (
            _RIGID
            * np.abs(self.pieces.rigidity).max()
            / self.length.min() ** np.array([2 * n - 1, 1])
        )

        def picked(values: Reals, most: float = np.inf) -> Entry:
            return _role(is_one * np.take_along_axis(np.minimum(values, most), index * is_one, 1))

        both = (
            Impedance(0, picked(own.stiffness, rigid[0]), picked(own.mass), picked(own.damping)),
            Impedance(
                1, picked(own.rotational_stiffness, rigid[1]), picked(own.rotary_inertia), None
            ),
        )
        return tuple(x for x in both[:n] if any(part is not None for part in x[1:]))


def _role(column: Numbers) -> Entry:
    if not column.any():
        return None
    if column.dtype == bool:
        return 1 if column.all() else column.astype(float)
    return _single_if_equal(column)


def _single_if_equal(column: Numbers) -> Numbers:
    # What all samples share is then worked out once, by broadcasting.
    return column[:1] if len(column) > 1 and (column == column[0]).all() else column
