"""Frequency response of a whole sample, in blocks that fit the processor's cache."""

import numpy as np

from ot_crackwave.mechanics.waves import long_waves, scattering
from ot_crackwave.mechanics.waves.member import WaveMember
from ot_crackwave.numerics.arrays import Complexes, Numbers

_BLOCK = 8000


def receptance(member: WaveMember, omega: Numbers) -> Complexes:
    """The receptance of the first sensor, as (samples, frequencies)."""
    return np.asarray(receptances(member, omega)[0])


def receptances(member: WaveMember, omega: Numbers) -> Complexes:
    """Displacement or strain per unit force, as (sensors, samples, frequencies).

    `omega` is in rad/s: real and not negative, or complex in the lower right quadrant.
    """
    member.check_static_response(omega)
    result = np.empty((member.sensor_position.shape[1], len(member), len(omega)), complex)
    width = max(_BLOCK // len(member), 16)
    for start in range(0, len(omega), width):
        block = slice(start, start + width)
        _fill(result[..., block], member, omega[block])
    return result


def _fill(result: Complexes, member: WaveMember, omega: Numbers) -> None:
    if np.abs(omega).max() >= member.long_wave_limit.min():
        _by_the_sweep(result, member, omega)
    if np.abs(omega).min() < member.long_wave_limit.max():
        is_long = np.broadcast_to(np.abs(omega) < member.long_wave_limit, result.shape[1:])
        rows, columns = np.nonzero(is_long)
        result[:, rows, columns] = long_waves.receptances(member.take(rows), omega[columns])


def _by_the_sweep(result: Complexes, member: WaveMember, omega: Numbers) -> None:
    # Where the sweep divides by zero the waves are long, and its result is replaced.
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        found = scattering.receptances(member, np.where(omega == 0, 1e-9, omega)[None, :])
    for own, reading in zip(result, found, strict=True):
        own[:] = reading
