"""A sample of straight members, and the stations that a solver meets along them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np

from ot_crackwave.errors import bad_value
from ot_crackwave.mechanics.waves.stations import Point, SensorReading, Stations, stations_of
from ot_crackwave.mechanics.waves.theories import End, Theory, Waveguide
from ot_crackwave.numerics.arrays import Complexes, Numbers, Reals, Rows, side_by_side, take_rows
from ot_crackwave.released import keep_released_names

_ARRAYS = (
    "length",
    "joints",
    "crack_positions",
    "crack_compliances",
    "force_position",
    "sensor_position",
    "strain_arms",
)


#: A rigid support's stiffness, over the member's own. Its give is lost in rounding.
_RIGID = 1e26


class Attachments(NamedTuple):
    """A member's masses, springs and dashpots.

    Arrays have a column for each. A rigid support's stiffness is infinite.
    """

    positions: Reals = np.empty((1, 0))
    stiffness: Reals = positions
    mass: Reals = positions
    damping: Reals = positions
    rotational_stiffness: Reals = positions
    rotary_inertia: Reals = positions


@dataclass(frozen=True)
class WaveMember:
    """Every array is 2-D, with one row for each sample or a single row for them all."""

    theory: Theory
    left_end: End
    right_end: End
    length: Reals
    #: Ascending. They cut the member into pieces, each a column of the arrays in `pieces`.
    joints: Reals
    pieces: Waveguide
    crack_positions: Reals
    #: Opening per unit force: the flexibility over the rigidity.
    crack_compliances: Complexes
    force_position: Reals
    #: A column for each sensor.
    sensor_position: Reals
    attachments: Attachments = field(default_factory=Attachments)
    #: Each sensor's strain for a unit stretch or curvature; 0 where it reads the displacement.
    strain_arms: Reals = field(default_factory=lambda: np.zeros((1, 1)))

    def __len__(self) -> int:
        return self._samples

    @cached_property
    def _samples(self) -> int:
        return max(map(len, (*self.pieces, *self.attachments, *attrgetter(*_ARRAYS)(self))))

    def take(self, rows: Rows) -> "WaveMember":
        if len(self) == 1:
            return self
        chosen: dict[str, Any] = {name: take_rows(getattr(self, name), rows) for name in _ARRAYS}
        chosen["attachments"] = Attachments(*(take_rows(x, rows) for x in self.attachments))
        return replace(self, pieces=Waveguide(*(take_rows(x, rows) for x in self.pieces)), **chosen)

    def read_by(self, sensors: Sequence[int]) -> "WaveMember":
        """The same member with only some of its sensors."""
        chosen = list(sensors)
        if chosen == list(range(self.sensor_position.shape[1])):
            return self
        positions, arms = self.sensor_position[:, chosen], self.strain_arms[:, chosen]
        return replace(self, sensor_position=positions, strain_arms=arms)

    def piece(self, index: int) -> Waveguide:
        """The section of one uniform piece, as vectors over the samples."""
        return Waveguide(*(values[:, index] for values in self.pieces))

    @cached_property
    def intact(self) -> "WaveMember":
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
        pieces = Waveguide(*(values[:, None, :] for values in self.pieces))
        wavenumbers = np.abs(self.theory.wavenumber(omega[..., None] + 0j, pieces))
        return np.asarray((self._piece_lengths[:, None, :] * wavenumbers).sum(axis=-1))

    @cached_property
    def long_wave_limit(self) -> Reals:
        """A frequency up to which |k| L is at most about 0.1, from static flexibilities."""
        rigidity, mass, inertia, shear = self._undamped
        n, lengths = self.theory.order, self._piece_lengths
        slowness = _along(10 * lengths * (mass / rigidity) ** (0.5 / n)) ** n
        if np.count_nonzero(shear):
            slowness = np.maximum(slowness, _along(10 * lengths * np.sqrt(mass * shear)))
        if n == 1 and np.count_nonzero(inertia):
            lateral = np.sqrt(2 * inertia / rigidity).max(axis=1, keepdims=True)
            slowness = np.maximum(slowness, lateral)
        return np.asarray(1 / slowness)

    @cached_property
    def _undamped(self) -> Waveguide:
        return Waveguide(*map(np.abs, self.pieces))

    def round_trip(self, omega: float) -> Reals:
        """The time that a wave packet takes from one end to the other and back."""
        return _along(2 * self._piece_lengths * self.theory.group_slowness(omega, self._undamped))

    @property
    def loss_factor(self) -> Reals:
        """The least loss factor of any mode. One that strains a spring may have next to none."""
        springs = self.attachments.stiffness, self.attachments.rotational_stiffness
        if any(x.size and ((x > 0) & (x < np.inf)).any() for x in springs):
            return np.zeros((1, 1))
        ratios = self.pieces.rigidity.imag / self.pieces.rigidity.real
        if ratios.size == 1:
            return np.asarray(ratios)
        least = ratios.min(axis=1, keepdims=True)
        # Rounding makes equal loss factors differ, which would cost a row of work for each.
        return np.asarray(least[:1] if np.ptp(least) < 1e-14 else least)

    @property
    def radiates(self) -> bool:
        return "infinite" in (self.left_end, self.right_end)

    @property
    def is_damped(self) -> bool:
        """Whether every sample loses energy somehow."""
        if self.radiates:
            return True
        by_material = (self.pieces.rigidity.imag > 0).any(axis=1)
        return bool((by_material | self.attachments.damping.any(axis=1)).all())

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
        if self.strain_arms.all():
            # Drift strains nothing, but an endless beam bends over its ever longer waves.
            is_endless = self.left_end == self.right_end == "infinite"
            return 0.5 if is_endless and self._drift_of_motion > 1 else 0.0
        return self._drift_of_motion

    @property
    def _drift_of_motion(self) -> float:
        if not self.rigid_modes:
            return 0.0
        n, (pins, _) = self.theory.order, self._restraints(self.attachments.stiffness)
        order = (self.theory.powers[n + pins] - pins) / n if self.radiates else 2.0
        places, turns = self._restraints(
            self.attachments.stiffness[:1] + self.attachments.damping[:1]
        )
        return min(order, 1.0) if places and places + turns >= n else order

    def check_static_response(self, omega: Numbers) -> None:
        if self.rigid_modes and not omega.all():
            raise bad_value(
                "frequency",
                0,
                f"with ends {self.left_end} and {self.right_end} nothing holds the member, "
                "so it has no static response; use a frequency above 0",
            )

    @cached_property
    def stations(self) -> Stations:
        """Cracks, joints, force, sensors and attachments in each sample's order; then the end."""
        # A crack at the force or sensor lies on their left, unless that is outside the member.
        cracks = zip(_columns(self.crack_positions), _columns(self.crack_compliances), strict=True)
        gauges, others = self._sensors()
        points = gauges + [
            Point(position, compliance=compliance) for position, compliance in cracks
        ]
        points += [Point(position, is_joint=True) for position in _columns(self.joints)]
        points += [Point(self.force_position, force=1), *others]
        return stations_of([*points, *self._attached(), Point(self.length)], self.pieces)

    def _sensors(self) -> tuple[list[Point], list[Point]]:
        """The sensors of strain, which read to the left of any jump in it; and the others."""
        gauges: list[Point] = []
        others: list[Point] = []
        columns = zip(_columns(self.sensor_position), _columns(self.strain_arms), strict=True)
        for index, (position, arm) in enumerate(columns):
            is_strain = bool(arm.item(0))
            reading = SensorReading(index, is_strain, arm if is_strain else 1)
            (gauges if is_strain else others).append(Point(position, readings=(reading,)))
        return gauges, others

    def _attached(self) -> Iterator[Point]:
        if not self.attachments.positions.size:
            return
        n, rigid = self.theory.order, _RIGID * np.abs(self.pieces.rigidity).max()
        shortest = self.length.min()
        for parts in zip(*map(_columns, self.attachments), strict=True):
            own = Attachments(*parts)
            moving = (
                np.minimum(own.stiffness, rigid / shortest ** (2 * n - 1)),
                own.mass,
                own.damping,
            )
            turning = (
                np.minimum(own.rotational_stiffness, rigid / shortest),
                own.rotary_inertia,
                None,
            )
            yield Point(own.positions, resistances=(moving, turning)[:n])


def _columns(values: Numbers) -> list[Numbers]:
    return [values[:, index, None] for index in range(values.shape[1])]


def _along(of_pieces: Reals) -> Reals:
    """The sum over the whole member."""
    return of_pieces if of_pieces.shape[1] == 1 else of_pieces.sum(axis=1, keepdims=True)


keep_released_names(__name__)
