"""Sums of squared responses over a grid, with their errors: by NumPy, or by a compiled loop."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from itertools import pairwise

import numpy as np

from ot_crackwave.mechanics.waves import scattering
from ot_crackwave.mechanics.waves.member import Member
from ot_crackwave.mechanics.waves.quadrature import aliasing
from ot_crackwave.mechanics.waves.response import receptance
from ot_crackwave.numerics.arrays import Numbers, Reals, in_blocks, take_rows
from ot_crackwave.numerics.fusion.instructions import LANES
from ot_crackwave.numerics.fusion.loops import Loop
from ot_crackwave.numerics.fusion.tracing import Untraceable, deferring
from ot_crackwave.numerics.small_matrices import Entry

#: The integrands for a force of unit spectrum, from a function that gives a member's receptance.
Densities = Callable[[Member, Callable[[Member], Entry]], list[Entry]]

#: Samples times frequencies, from which compiling repays its tenth of a second.
WORTH_COMPILING = 400_000
_FEWEST_SAMPLES = 16
_IN_CACHE = 2**16  # terms


def sums_and_errors(
    densities: Densities, checked: int, member: Member, omega: Reals, weights: Reals, decay: Reals
) -> tuple[Reals, Reals]:
    """Each as (densities, samples). Only the first `checked` densities have errors."""
    samples = max(len(member), len(weights), len(decay))
    terms_of: Callable[[slice], Reals]
    terms_of, count = partial(_by_numpy, densities, member, omega), 4 * _IN_CACHE // len(omega)
    if len(member) * len(omega) >= WORTH_COMPILING and len(member) >= _FEWEST_SAMPLES:
        with suppress(Untraceable):
            terms_of, count = _by_loops(densities, member, omega), _IN_CACHE // len(omega)
    sums, errors = [], []
    for rows in in_blocks(samples, max(count, 1)):
        terms, own_weights = terms_of(rows), take_rows(weights, rows)
        sums.append(np.vecdot(terms, own_weights))
        errors.append(aliasing(terms[:checked] * (own_weights * take_rows(decay, rows))))
    return np.hstack(sums), np.hstack(errors)


def _by_numpy(densities: Densities, member: Member, omega: Reals, rows: slice) -> Reals:
    """The terms of some samples, as (densities, samples, frequencies)."""
    found = densities(member.take(rows), partial(receptance, omega=omega))
    return np.stack([np.broadcast_to(x, (rows.stop - rows.start, len(omega))) for x in found])


def _by_loops(densities: Densities, member: Member, omega: Reals) -> Callable[[slice], Reals]:
    """The same by compiled loops. The long waves, which they cannot do, are left to NumPy."""
    loops = _loops(densities, member, omega)
    first, count = loops[0][0], loops[0][1].count
    long_waves = densities(member, partial(receptance, omega=omega[:first])) if first else []

    def terms_of(rows: slice) -> Reals:
        terms = np.empty((count, rows.stop - rows.start, len(omega) + LANES))
        for own, values in zip(terms, long_waves, strict=False):
            own[:, :first] = take_rows(values, rows)
        for column, loop in loops:
            loop(rows, terms, column)
        return terms[..., : len(omega)]

    return terms_of


def _loops(densities: Densities, member: Member, omega: Reals) -> list[tuple[int, Loop]]:
    """For all but the long waves. The upper part, on its own, can often drop its near fields."""
    first = int(np.searchsorted(omega, member.long_wave_limit.max()))
    if first > len(omega) // 2:
        raise Untraceable

    def respond(row: Numbers, which: Member) -> Entry:
        # Over the same spans, the intact member shares the cracked one's exponentials.
        return scattering.receptance(member, row, with_cracks=which is member)

    loops = []
    lower_sixth = (len(omega) - first) // (6 * LANES) * LANES
    for start, stop in pairwise((first, first + lower_sixth, len(omega))):
        row: Numbers = deferring(omega[None, start:stop])
        if stop > start:
            outputs = densities(member, partial(respond, row))
            loops.append((start, Loop(outputs, len(member), stop - start)))
    return loops
