"""Natural frequencies of finite members, by Wittrick and Williams's count, so that none is missed.

The count below a frequency is the number of negative pivots in the dynamic stiffness, when the
elements are too short to resonate on their own. The pivots come from transfer matrices, which
keeps them accurate beside a crack or an end.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ot_crackwave.mechanics.waves.member import Member
from ot_crackwave.mechanics.waves.theories import Section
from ot_crackwave.numerics.arrays import TINY, Numbers, Reals

_LONGEST = 2.5  # |k| L of an element; the first that resonates has pi or more
_MOST_BISECTIONS, _SECANT_STEPS = 200, 4
_HELD = 1e-30  # the give of a support


class _Trial(NamedTuple):
    """Frequencies, the count of modes below each, and a smooth function that vanishes at a mode."""

    omega: Reals
    modes: Numbers
    residual: Reals

    def where(self, condition: Numbers, other: "_Trial") -> "_Trial":
        return _Trial(*(np.where(condition, *pair) for pair in zip(self, other, strict=True)))


def natural_frequencies(member: Member, count: int) -> Reals:
    """The first `count` above zero, without damping, in rad/s as (samples, count)."""
    member = _undamped(member)
    rigid_modes = max(member.theory.order - member.held_displacements, 0)
    wanted = np.arange(1, count + 1) + rigid_modes
    high = _above(member, wanted)
    low = _Trial(np.zeros_like(high.omega), 0 * wanted, np.zeros_like(high.omega))
    for _ in range(_MOST_BISECTIONS):
        width = (high.omega - low.omega) / high.omega
        if ((width < 1e-12) | ((width < 1e-3) & (high.modes - low.modes == 1))).all():
            break
        middle = _sweep(member, (low.omega + high.omega) / 2)
        is_past = middle.modes >= wanted
        low, high = low.where(is_past, middle), middle.where(is_past, high)

    # Each bracket now holds one root of the end conditions' determinant: the secant finds it.
    before, last = low, high
    for _ in range(_SECANT_STEPS):
        rise = np.where(last.residual == before.residual, np.inf, last.residual - before.residual)
        omega = last.omega - last.residual * (last.omega - before.omega) / rise
        before, last = last, _sweep(member, np.clip(omega, low.omega, high.omega))
    return last.omega


def _undamped(member: Member) -> Member:
    rigidity, mass, inertia, shear = member.pieces
    damping = rigidity / rigidity.real
    # A flexibility is real, so its compliance has the phase of the damping alone.
    stiffnesses = 1 / np.where(member.crack_compliances == 0, TINY, member.crack_compliances)
    pieces = Section(rigidity.real, mass, inertia, (shear * damping).real)
    return replace(member, pieces=pieces, crack_compliances=1 / stiffnesses.real)


def _above(member: Member, wanted: Numbers) -> _Trial:
    """A frequency above each of the modes `wanted`."""
    n, ceiling = member.theory.order, np.array(np.inf)
    if n == 1:  # Love's rod has all its modes below the frequency at which its rigidity vanishes
        with np.errstate(divide="ignore"):
            ceiling = np.sqrt(member.pieces.rigidity / member.pieces.inertia).min(
                axis=1, keepdims=True
            )
    guess = member.long_wave_limit * (10 * np.pi * (wanted + 1)) ** n * np.ones((len(member), 1))
    trial = _sweep(member, np.minimum(guess, 0.9 * ceiling))
    while (is_short := trial.modes < wanted).any():
        higher = np.minimum(2 * trial.omega, (trial.omega + ceiling) / 2)
        trial = _sweep(member, np.where(is_short, higher, trial.omega))
    return trial


def _determinant(matrix: Reals) -> Reals:
    if matrix.shape[-1] == 1:
        return matrix[..., 0, 0]
    return np.asarray(matrix[..., 0, 0] * matrix[..., 1, 1] - matrix[..., 0, 1] * matrix[..., 1, 0])


def _negatives(determinant: Reals, trace: Reals, size: int) -> Numbers:
    """How many eigenvalues of a symmetric matrix of one or two rows are negative."""
    return np.asarray((determinant < 0) + 2 * ((size == 2) & (determinant > 0) & (trace < 0)))


def _orthonormal(states: Reals) -> Reals:
    first = states[..., :1] / np.linalg.norm(states[..., :1], axis=-2, keepdims=True)
    if states.shape[-1] == 1:
        return np.asarray(first)
    second = states[..., 1:] - first * (first * states[..., 1:]).sum(axis=-2, keepdims=True)
    return np.concatenate([first, second / np.linalg.norm(second, axis=-2, keepdims=True)], axis=-1)


def _sweep(member: Member, omega: Reals) -> _Trial:
    theory, n = member.theory, member.theory.order
    reference = np.maximum(member.phase(omega), 1) / member.length
    unit = np.stack(
        np.broadcast_arrays(*theory.scales(reference, member.pieces.rigidity[:, :1])), axis=-1
    )
    # Columns: the states that the left end allows, with displacements above and forces below.
    is_held = np.isin(np.arange(n), theory.zero_at[member.left_end])
    states = np.vstack([np.diag(np.where(is_held, _HELD, 1.0)), np.diag(is_held * 1.0)])
    states = np.broadcast_to(states, (*omega.shape, 2 * n, n))
    count = np.zeros(omega.shape, int)

    for station in member.stations:
        if station.span is not None:
            phase = np.abs(theory.wavenumber(omega + 0j, station.section)) * station.span
            steps = int(phase.max() / _LONGEST) + 1
            transfer = theory.transfer(omega, station.section, station.span / steps)
            transfer = transfer * unit[..., None, :] / unit[..., None]
            is_element = np.broadcast_to(station.span > 1e-9 * member.length, omega.shape)
            coupling = np.linalg.inv(
                np.where(is_element[..., None, None], transfer[..., :n, n:], np.eye(n))
            )
            for _ in range(steps):
                before, states = states[..., :n, :], transfer @ states
                after = states[..., :n, :]
                sign = _determinant(before) * _determinant(coupling) * _determinant(after)
                count += is_element * _negatives(
                    sign, (before * (coupling @ after)).sum(axis=(-2, -1)), n
                )
                states = _orthonormal(states)
        if station.compliance is not None:
            before, states = _determinant(states[..., :n, :]), states.copy()
            opening = (station.compliance * unit[..., -1] / unit[..., n - 1])[..., None]
            states[..., n - 1, :] += opening * states[..., -1, :]
            count += before * _determinant(states[..., :n, :]) < 0
            states = _orthonormal(states)

    moves, forces = states[..., :n, :], states[..., n:, :]
    ends = theory.zero_at[member.right_end]
    residual = _determinant(states[..., ends, :])
    free = sum(entry >= n for entry in ends)
    if free:
        count += _negatives(
            residual * _determinant(moves), (moves * forces).sum(axis=(-2, -1)), free
        )
    return _Trial(omega, count, residual)
