"""Receptance of members shorter than a sixtieth of a wavelength, 0 Hz included.

The state is carried from the left end by transfer matrices. The unknowns are what the left end
leaves free, the opening of each crack, and the force of each attachment.
"""

import numpy as np

from ot_crackwave.mechanics.waves.member import WaveMember
from ot_crackwave.numerics.arrays import Complexes, Numbers


def receptance(member: WaveMember, omega: Numbers) -> Complexes:
    """The receptance of the first sensor."""
    return np.asarray(receptances(member, omega)[0])


def receptances(member: WaveMember, omega: Numbers) -> Complexes:
    """Each sensor's displacement or strain per unit force, for sample i at `omega[i]`."""
    theory, n = member.theory, member.theory.order
    unknowns = n + sum((x.compliance is not None) + len(x.impedances) for x in member.stations)
    # One column for each unknown, and a last one for the force.
    state = np.zeros((len(omega), 2 * n, unknowns + 1), complex)
    if member.left_end == "infinite":
        state[:, :n, :n] = np.eye(n)
        state[:, n:, :n] = theory.throw_off(omega, member.piece(0), "left")
    else:
        state[:, :, :n] = np.delete(np.eye(2 * n), theory.zero_at[member.left_end], axis=1)

    equations: list[Complexes] = []
    readings = np.zeros((member.sensor_position.shape[1], len(omega), unknowns + 1), complex)
    for station in member.stations:
        if station.span is not None:
            state = theory.transfer(omega[:, None], station.section, station.span)[:, 0] @ state
        jumps = [] if station.compliance is None else [(n - 1, -1, station.compliance)]
        jumps += [(n + x.entry, x.entry, x.at(omega[:, None])) for x in station.impedances]
        for entry, cause, ratio in jumps:
            own = n + len(equations)
            equations.append(ratio * state[:, cause])
            equations[-1][:, own] -= 1
            state[:, entry, own] += 1
        if station.force is not None:
            state[:, n, -1:] -= station.force
        for sensor, is_strain, weight in station.readings:
            rigidity = theory.rigidity(omega[:, None], station.section)
            readings[sensor] += weight * (state[:, -1] / rigidity if is_strain else state[:, 0])

    if member.right_end == "infinite":
        beyond = theory.throw_off(omega, member.piece(-1), "right")
        conditions = state[:, n:] + beyond @ state[:, :n]
    else:
        conditions = state[:, theory.zero_at[member.right_end]]
    system = np.concatenate([*(row[:, None] for row in equations), conditions], axis=1)
    solution = solve_balanced(system[..., :-1], -system[..., -1:])
    return np.asarray((readings[..., :-1] * solution[..., 0]).sum(axis=-1) + readings[..., -1])


def solve_balanced(matrix: Complexes, right: Complexes) -> Complexes:
    """Solve systems whose rows are in different units, which would mislead the pivoting."""
    rows = np.abs(matrix).max(axis=-1, keepdims=True)
    return np.linalg.solve(matrix / rows, right / rows)
