"""Natural frequencies of finite members, by Wittrick and Williams's count, so that none is missed.

The count below a frequency is the number of negative pivots in the dynamic stiffness, when the
elements are too short to resonate on their own. The pivots come from transfer matrices, which
keeps them accurate beside a crack or an end.
"""

from dataclasses import replace

import numpy as np

from ot_crackwave.mechanics.arrays import Numbers, Reals
from ot_crackwave.mechanics.waves.member import Member
from ot_crackwave.mechanics.waves.theories import Section

_LONGEST = 2.5  # |k| L of an element; the first that resonates has pi or more
_HELD = 1e-30  # the give of a support


def natural_frequencies(member: Member, count: int) -> Reals:
    """The first `count` above zero, without damping, in rad/s as (samples, count)."""
    n = member.theory.order
    rigidity, mass, inertia, shear = member.pieces
    damping = rigidity / rigidity.real
    member = replace(
        member,
        pieces=Section(rigidity.real, mass, inertia, (shear * damping).real),
        # A flexibility is real, so its compliance has the phase of the damping alone.
        crack_compliances=1
        / (1 / np.where(member.crack_compliances == 0, 1e-300, member.crack_compliances)).real,
    )
    held = sum(
        entry < n
        for end in (member.left_end, member.right_end)
        for entry in member.theory.zero_at[end]
    )
    wanted = np.arange(1, count + 1) + max(n - held, 0)

    # Love's rod has all its modes below the frequency at which its rigidity vanishes.
    with np.errstate(divide="ignore"):
        ceiling = np.sqrt(rigidity.real / inertia).min(axis=1, keepdims=True) if n == 1 else np.inf
    high = member.long_wave_limit * (10 * np.pi * (wanted + 1)) ** n * np.ones((len(member), 1))
    high = np.minimum(high, 0.9 * ceiling)
    while (short := _sweep(member, high)[0] < wanted).any():
        high = np.where(short, np.minimum(2 * high, (high + ceiling) / 2), high)

    low = np.zeros_like(high)
    (below, at_low), (above, at_high) = (0 * wanted, low), _sweep(member, high)
    for _ in range(200):
        if (
            (high - low < 1e-12 * high) | ((high - low < 1e-3 * high) & (above - below == 1))
        ).all():
            break
        middle = (low + high) / 2
        counted, value = _sweep(member, middle)
        is_past = counted >= wanted
        high, above, at_high = (
            np.where(is_past, *pair)
            for pair in ((middle, high), (counted, above), (value, at_high))
        )
        low, below, at_low = (
            np.where(is_past, *pair) for pair in ((low, middle), (below, counted), (at_low, value))
        )

    # Each bracket now holds one root of the end conditions' determinant: the secant finds it.
    trials = [(low, at_low), (high, at_high)]
    for _ in range(4):
        (x0, f0), (x1, f1) = trials[-2:]
        trial = np.clip(x1 - f1 * (x1 - x0) / np.where(f1 == f0, np.inf, f1 - f0), low, high)
        trials.append((trial, _sweep(member, trial)[1]))
    return np.asarray(trials[-1][0])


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


def _sweep(member: Member, omega: Reals) -> tuple[Numbers, Reals]:
    """The number of modes below `omega`, and a smooth function that vanishes at each."""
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
    return count, residual
