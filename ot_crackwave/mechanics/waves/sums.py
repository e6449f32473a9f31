"""Sums of squared responses over a grid, with their errors: by NumPy, or by a compiled loop."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from itertools import pairwise

import numpy as np

from ot_crackwave.mechanics.arrays import Numbers, Reals, take_rows
from ot_crackwave.mechanics.fusion.loops import LANES, Loop
from ot_crackwave.mechanics.fusion.tracing import Untraceable, deferring
from ot_crackwave.mechanics.waves import scattering
from ot_crackwave.mechanics.waves.member import Member
from ot_crackwave.mechanics.waves.quadrature import aliasing
from ot_crackwave.mechanics.waves.response import receptance
from ot_crackwave.mechanics.waves.small_matrices import Entry

#: The integrands for a force of unit spectrum, from a function that gives a member's receptance.
Densities = Callable[[Member, Callable[[Member], Entry]], list[Entry]]

#: Samples times frequencies, from which compiling repays its tenth of a second.
WORTH_COMPILING = 400_000
_IN_CACHE = 2**16  # terms


def sums_and_errors(
    densities: Densities, checked: int, member: Member, omega: Reals, weights: Reals, decay: Reals
) -> tuple[Reals, Reals]:
    """Each as (densities, samples). Only the first `checked` densities have errors."""
    samples = max(len(member), len(weights), len(decay))
    loops = []
    if len(member) * len(omega) >= WORTH_COMPILING and len(member) >= 16:
        with suppress(Untraceable):
            loops = _loops(densities, member, omega)
    if loops and (first := loops[0][0]):
        long_waves = densities(member, partial(receptance, omega=omega[:first]))
    count = max(_IN_CACHE * (1 if loops else 4) // len(omega), 1)
    results = []
    for start in range(0, samples, count):
        rows = slice(start, min(start + count, samples))
        if loops:
            terms = np.empty((loops[0][1].count, rows.stop - start, len(omega) + LANES))
            for own, values in zip(terms, long_waves if first else (), strict=False):
                own[:, :first] = take_rows(values, rows)
            for column, loop in loops:
                loop(rows, terms, column)
            terms = terms[..., : len(omega)]
        else:
            found = densities(member.take(rows), partial(receptance, omega=omega))
            terms = np.stack([np.broadcast_to(x, (rows.stop - start, len(omega))) for x in found])
        own_weights = take_rows(weights, rows)
        damped = terms[:checked] * (own_weights * take_rows(decay, rows))
        results.append((np.vecdot(terms, own_weights), aliasing(damped)))
    sums, errors = (np.hstack(parts) for parts in zip(*results, strict=True))
    return sums, errors


def _loops(densities: Densities, member: Member, omega: Reals) -> list[tuple[int, Loop]]:
    """For all but the long waves. The upper part, on its own, can often drop its near fields."""
    first = int(np.searchsorted(omega, member.long_wave_limit.max()))
    if first > len(omega) // 2:
        raise Untraceable

    def respond(row: Numbers, which: Member) -> Entry:
        # Over the same spans, the intact member shares the cracked one's exponentials.
        return scattering.receptance(member, row, with_cracks=which is member)

    loops = []
    for start, stop in pairwise((first, first + (len(omega) - first) // 48 * LANES, len(omega))):
        row: Numbers = deferring(omega[None, start:stop])
        if stop > start:
            outputs = densities(member, partial(respond, row))
            loops.append((start, Loop(outputs, len(member), stop - start)))
    return loops
