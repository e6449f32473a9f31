"""A sample of straight members, and the stations that a solver meets along them."""

from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np

from ot_crackwave.errors import bad_value
from ot_crackwave.mechanics.arrays import Complexes, Numbers, Reals, Rows, side_by_side, take_rows
from ot_crackwave.mechanics.waves.theories import End, Theory


@dataclass(frozen=True)
class Station:
    """The next point of interest from the left, with the uniform span that leads up to it.

    Its kind may differ between samples, as when a random crack passes the sensor. So every
    station has every role, and a role that it does not play is a zero.
    """

    span: Reals
    rigidity: Complexes
    mass: Reals
    compliance: Complexes
    force: Reals
    sensor: Reals


@dataclass(frozen=True)
class Member:
    """Every array is 2-D, with one row for each sample or a single row for them all."""

    theory: Theory
    left_end: End
    right_end: End
    length: Reals
    #: Ascending. They cut the member into pieces, each a column of `rigidity` and `mass`.
    joints: Reals
    rigidity: Complexes
    mass: Reals
    crack_positions: Reals
    #: Opening per unit force: the flexibility over the rigidity.
    crack_compliances: Complexes
    force_position: Reals
    sensor_position: Reals

    def __len__(self) -> int:
        return max(len(values) for values in self._arrays().values())

    def take(self, rows: Rows) -> "Member":
        if len(self) == 1:
            return self
        chosen = {name: take_rows(values, rows) for name, values in self._arrays().items()}
        return replace(self, **chosen)  # type: ignore[arg-type]

    @cached_property
    def intact(self) -> "Member":
        none = np.empty((1, 0))
        return replace(self, crack_positions=none, crack_compliances=none.astype(complex))

    @cached_property
    def is_cracked(self) -> Numbers:
        return np.asarray(self.crack_compliances.any(axis=1, keepdims=True))

    @cached_property
    def phase_length(self) -> Reals:
        """|k| L over the whole member, divided by the theory's `dispersion`."""
        bounds = side_by_side(np.zeros((1, 1)), self.joints, self.length)
        slowness = np.abs(self.theory.slowness(self.rigidity, self.mass))
        return np.asarray((np.diff(bounds) * slowness).sum(axis=1, keepdims=True))

    def round_trip(self, omega: float) -> Reals:
        """The time that a wave packet takes from one end to the other and back."""
        phase = self.phase_length * self.theory.dispersion(np.array(omega))
        return np.asarray(2 * phase / (self.theory.order * omega))

    @property
    def loss_factor(self) -> Reals:
        """That of the least damped piece."""
        return np.asarray((self.rigidity.imag / self.rigidity.real).min(axis=1, keepdims=True))

    @property
    def radiates(self) -> bool:
        return "infinite" in (self.left_end, self.right_end)

    @property
    def drift_order(self) -> float:
        """The q in receptance ~ omega^-q towards 0 Hz. It is 0 for a member that is held."""
        n = self.theory.order
        ends = (self.left_end, self.right_end)
        held = sum(entry < n for end in ends for entry in self.theory.zero_at.get(end, ()))
        if held >= n:
            return 0.0
        return self.theory.powers[n + held] / n - held / n if self.radiates else 2.0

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
        """Cracks, joints, force and sensor in each sample's own order, then the right end."""
        cracks, joints = self.crack_positions.shape[1], self.joints.shape[1]
        # A crack at the force or sensor lies on their left, unless that is outside the member.
        crack_keys = np.where(self.crack_positions == 0, np.finfo(float).tiny, self.crack_positions)
        others = (self.joints, self.force_position, self.sensor_position, self.length)
        order = np.argsort(side_by_side(crack_keys, *others), axis=1, kind="stable")
        positions = np.take_along_axis(side_by_side(self.crack_positions, *others), order, axis=1)
        is_joint = (order >= cracks) & (order < cracks + joints)
        piece = np.cumsum(is_joint, axis=1) - is_joint
        compliances = side_by_side(self.crack_compliances, np.zeros((1, joints + 3)))
        columns = (
            np.diff(positions, axis=1, prepend=0.0),
            np.take_along_axis(self.rigidity, piece, axis=1),
            np.take_along_axis(self.mass, piece, axis=1),
            np.take_along_axis(compliances, order, axis=1),
            (order == cracks + joints).astype(float),
            (order == cracks + joints + 1).astype(float),
        )
        return [
            Station(*(_single_if_equal(values[:, slot, None]) for values in columns))
            for slot in range(order.shape[1])
        ]

    def _arrays(self) -> dict[str, Numbers]:
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        return {name: value for name, value in values.items() if isinstance(value, np.ndarray)}


def _single_if_equal(column: Numbers) -> Numbers:
    # What all samples share is then worked out once, by broadcasting.
    return column[:1] if len(column) > 1 and (column == column[0]).all() else column
