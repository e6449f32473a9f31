"""Spectral elements as dynamic stiffness matrices, and their assembly into one member.

This is the textbook route. It shares only the theory with the closed form in `scattering`,
and so serves as its check.
"""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ot_crackwave.errors import AccuracyWarning
from ot_crackwave.mechanics.waves.long_waves import solve_balanced
from ot_crackwave.mechanics.waves.member import Attachments, WaveMember
from ot_crackwave.mechanics.waves.theories import Theory, Waveguide
from ot_crackwave.numerics.arrays import Complexes, Numbers, Reals


@dataclass(frozen=True)
class Assembly:
    """A member's dynamic stiffness, with a node wherever something changes or acts."""

    #: Positions of the nodes (m).
    nodes: Reals
    #: Shaped (frequencies, dofs, dofs), node after node. It includes throw-off elements.
    stiffness: Complexes
    #: The degrees of freedom that the supports leave free.
    free_dofs: list[int]
    force_dof: int
    sensor_dof: int

    def receptance(self) -> Complexes:
        """Sensor displacement per unit force, by a dense solve at each frequency."""
        load = np.zeros((len(self.stiffness), len(self.free_dofs), 1), complex)
        load[:, self.free_dofs.index(self.force_dof)] = 1
        matrix = self.stiffness[:, self.free_dofs][:, :, self.free_dofs]
        # The closed form has no such limit: it is the price of very short elements.
        scale = np.sqrt(np.abs(matrix).max(axis=-1, keepdims=True))
        if np.linalg.cond(matrix / scale / scale.swapaxes(1, 2)).max() > 1e12:
            warnings.warn(
                "the assembled matrix is ill-conditioned, as when two nodes are close together; "
                "use frequency_response",
                AccuracyWarning,
                stacklevel=2,
            )
        return solve_balanced(matrix, load)[:, self.free_dofs.index(self.sensor_dof), 0]


def element(
    theory: Theory,
    omega: Reals,
    section: Waveguide,
    length: float,
    cracks: Sequence[tuple[float, complex]] = (),
) -> Complexes:
    """Stiffness of a uniform two-node element, with cracks as (position, compliance)."""
    n, size = theory.order, 2 * theory.order
    cracks = sorted(cracks, key=lambda crack: crack[0])
    cuts = [0.0, *(position for position, _ in cracks), length]
    # States are measured against the shorter of the element and the wave, to be of order 1.
    reference = np.maximum(np.abs(theory.wavenumber(np.maximum(omega, 1e-9), section)), 1 / length)
    unit = np.stack(theory.scales(reference, section.rigidity), axis=-1)[..., None]

    unknowns = size * (len(cuts) - 1)
    starts, ends = np.zeros((2, len(cuts) - 1, len(omega), size, unknowns), complex)
    for span, (left, right) in enumerate(pairwise(cuts)):
        own = np.s_[span, :, :, span * size : (span + 1) * size]
        starts[own], ends[own] = _span_states(theory, omega, section, right - left, unit)

    conditions = [(starts[0] / unit)[:, :n], (ends[-1] / unit)[:, :n]]
    for span, (_, compliance) in enumerate(cracks):
        mismatch = starts[span + 1] - ends[span]
        mismatch[:, n - 1] -= compliance * ends[span][:, -1]
        conditions.append(mismatch / unit)
    nodal = np.eye(unknowns, size) / np.tile(unit[:, :n, 0], 2)[:, None, :]
    weights = solve_balanced(np.concatenate(conditions, axis=1), nodal)
    return np.asarray(np.concatenate([-starts[0][:, n:], ends[-1][:, n:]], axis=1) @ weights)


def _span_states(
    theory: Theory, omega: Reals, section: Waveguide, length: float, unit: Numbers
) -> tuple[Complexes, Complexes]:
    """States at both ends of a span, for a well-conditioned set of its solutions."""
    waves = theory.waves(np.maximum(omega, 1e-9), section)
    start = waves.states()
    rates = np.stack([rate * waves.factor for rate in waves.rates], axis=-1)
    decay = np.exp(rates * length)[:, None, :]
    end = start.copy()
    end[..., : theory.order] *= decay
    start[..., theory.order :] *= decay
    short = np.abs(rates[:, 0]) * length < 1
    start[short] = unit[short] * np.eye(2 * theory.order)
    end[short] = theory.transfer(omega[short], section, np.array(length)) @ start[short]
    return start, end


def element_between(member: WaveMember, omega: Reals, start: float, end: float) -> Complexes:
    """The element over a uniform stretch of a single member, with the cracks that it holds."""
    piece = np.searchsorted(member.joints[0], (start + end) / 2)
    cracks = [
        (position - start, compliance)
        for position, compliance in zip(
            member.crack_positions[0], member.crack_compliances[0], strict=True
        )
        if start < position <= end or position == start == 0
    ]
    return element(member.theory, omega, member.piece(int(piece)), end - start, cracks)


def assemble(member: WaveMember, omega: Reals) -> Assembly:
    theory, n = member.theory, member.theory.order
    force, sensor = member.force_position[0, 0], member.sensor_position[0, 0]
    nodes = np.unique(
        [
            0.0,
            *member.joints[0],
            force,
            sensor,
            *member.attachments.positions[0],
            member.length[0, 0],
        ]
    )
    size = n * len(nodes)
    stiffness = np.zeros((len(omega), size, size), complex)
    for index, (start, end) in enumerate(pairwise(nodes)):
        dofs = slice(n * index, n * (index + 2))
        stiffness[:, dofs, dofs] += element_between(member, omega, start, end)

    held = []
    for side, kind, first, piece in (
        ("left", member.left_end, 0, 0),
        ("right", member.right_end, size - n, -1),
    ):
        if kind == "infinite":
            dofs = slice(first, first + n)
            stiffness[:, dofs, dofs] += theory.throw_off(omega, member.piece(piece), side)  # type: ignore[arg-type]
        else:
            held += [first + entry for entry in theory.zero_at[kind] if entry < n]
    own = Attachments(*(values[0] for values in member.attachments))
    for index, node in enumerate(np.searchsorted(nodes, own.positions).tolist()):
        parts = (
            (own.stiffness, own.mass, own.damping),
            (own.rotational_stiffness, own.rotary_inertia, 0 * own.mass),
        )
        for dof, (spring, mass, dashpot) in enumerate(parts[:n], n * node):
            if np.isinf(spring[index]):
                held.append(dof)
            else:
                stiffness[:, dof, dof] += spring[index] + omega * (
                    1j * dashpot[index] - omega * mass[index]
                )
    free = [dof for dof in range(size) if dof not in held]
    force_dof, sensor_dof = (n * int(node) for node in np.searchsorted(nodes, [force, sensor]))
    return Assembly(nodes, stiffness, free, force_dof, sensor_dof)
