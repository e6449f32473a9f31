"""Formulas of a member's receptance on one grid: by a compiled loop, or else by NumPy.

A loop is traced once for each layout of the stations, and then serves every later call, whether
of one sample or of thousands. A member of too many joints for that goes by `stages`.
"""

import threading
from collections.abc import Hashable
from contextlib import suppress
from functools import partial
from typing import NamedTuple

import numpy as np

from ot_crackwave.mechanics.waves import scattering
from ot_crackwave.mechanics.waves.formulas import Formula, Response, Terms
from ot_crackwave.mechanics.waves.member import WaveMember
from ot_crackwave.mechanics.waves.response import receptances
from ot_crackwave.mechanics.waves.stages import Stages
from ot_crackwave.mechanics.waves.stations import Station, with_arrays
from ot_crackwave.mechanics.waves.theories import End, Theory
from ot_crackwave.numerics.arrays import Numbers, Reals, take_rows
from ot_crackwave.numerics.fusion.assembly import CannotCompile
from ot_crackwave.numerics.fusion.loops import Loop
from ot_crackwave.numerics.fusion.program import Program, Shortcut
from ot_crackwave.numerics.fusion.tracing import Traced, Untraceable
from ot_crackwave.numerics.small_matrices import Entry

__all__ = ["Response", "Sweeps", "Terms"]

#: A call is large from this many samples, and samples times frequencies.
_MANY_SAMPLES, _MANY_TERMS = 16, 50_000
#: Compiling takes about a second for 10,000 steps, which only large calls repay.
_MOST_STEPS, _MOST_STEPS_FOR_A_FEW = 25_000, 3000
#: From this many that differ between calls or samples, one loop for all is not even traced.
_MANY_SECTIONS = 8
_JOINTS_FOR_STAGES = 3  # with fewer, few stations are alike, and compiling each would not pay
_KEPT_LOOPS, _KEPT_FREQUENCIES = 32, 2**20  # the second is for all of them together
_TRACING = threading.Lock()


class _TracedMember(NamedTuple):
    theory: Theory
    left_end: End
    right_end: End
    stations: list[Station]


class Sweeps:
    """Evaluates a formula for members that differ only in their numbers.

    `omega` ascends in magnitude.
    """

    def __init__(self, formula: Formula, omega: Numbers) -> None:
        self.formula, self.omega = formula, omega
        self._magnitudes = np.abs(omega)
        self._loops: dict[Hashable, Loop | None] = {}
        self._stages = Stages(formula, omega)

    def __getstate__(self) -> dict[str, object]:
        return vars(self) | {"_loops": {}}

    def by_numpy(self, member: WaveMember, rows: slice, count: int | None = None) -> Reals:
        """The formula by NumPy, at the first `count` frequencies."""
        some, omega = member.take(rows), self.omega[:count]
        found = self.formula(
            Response(lambda with_cracks: receptances(some if with_cracks else some.intact, omega)),
            some.is_cracked,
        )
        return np.stack([np.broadcast_to(x, (len(some), len(omega))) for x in found])

    def compiled(self, member: WaveMember) -> Terms | None:
        """The formula by a compiled loop.

        None where that is not possible, or would not pay. Long waves are left to NumPy.
        """
        long_waves = int(self._magnitudes.searchsorted(member.long_wave_limit.max()))
        if long_waves > len(self.omega) // 2:
            return None
        unpatched = self._by_one_loop(member)
        if unpatched is None and member.joints.shape[1] >= _JOINTS_FOR_STAGES:
            unpatched = self._stages.of(member)
        if unpatched is None or not long_waves:
            return unpatched
        lowest = self.by_numpy(member, slice(None), long_waves)

        def terms_of(rows: slice) -> Reals:
            terms = unpatched(rows)
            terms[..., :long_waves] = lowest if len(member) == 1 else lowest[:, rows]
            return terms

        return terms_of

    def _by_one_loop(self, member: WaveMember) -> Terms | None:
        is_large = len(member) >= max(_MANY_SAMPLES, _MANY_TERMS / len(self.omega))
        sections = member.joints.shape[1] + 1
        if is_large and sections >= _MANY_SECTIONS:
            sections = sum(max(map(len, x.section)) > 1 for x in member.stations)
        if sections >= _MANY_SECTIONS:
            return None
        layout, columns = _layout(member, is_large)
        loop = self._loops.get(layout, ...)
        if loop is ...:
            loop = self._kept_loop(layout, member, is_large)
        if loop is None:
            return None
        packed = loop.packed(columns)
        if len(packed) < len(member):  # the samples differ in nothing that the stations hold
            packed = packed.repeat(len(member), axis=0)
        return lambda rows: loop(take_rows(packed, rows))

    def _kept_loop(self, layout: Hashable, member: WaveMember, is_large: bool) -> Loop | None:
        with _TRACING:  # or each thread would make the same
            if layout not in self._loops:
                if len(self._loops) >= min(_KEPT_LOOPS, _KEPT_FREQUENCIES / len(self.omega)):
                    self._loops.clear()
                self._loops[layout] = self._loop(member, is_large)
            return self._loops[layout]

    def _loop(self, member: WaveMember, is_large: bool) -> Loop | None:
        # Long waves may divide by zero.
        with suppress(Untraceable, CannotCompile), np.errstate(all="ignore"):
            program = self.program(member, is_large)
            if len(program.steps) <= (_MOST_STEPS if is_large else _MOST_STEPS_FOR_A_FEW):
                return Loop(program, len(self.omega))
        return None

    def program(self, member: WaveMember, is_large: bool) -> Program:
        """The traced formula. Its shortcut leaves out the near fields where spans are long."""
        columns, tests = [Traced.column(0, False)], []

        def traced(values: Numbers) -> Entry:
            if is_large and len(values) == 1:
                return values
            columns.append(Traced.column(len(columns), values.dtype == complex))
            return columns[-1]

        def kept(rate: Entry, factor: Entry) -> Entry:
            tests.append((rate * factor).real - scattering.BELOW_ROUNDING)
            return np.exp(rate * factor)

        def outputs(near_field: scattering.Decay) -> list[Entry]:
            # Over the same spans, the intact member shares the cracked one's exponentials.
            solve = partial(scattering.receptances, line, self.omega[None], near_field=near_field)
            return self.formula(Response(solve), columns[0])

        stations = with_arrays(member.stations, traced)
        line = _TracedMember(member.theory, member.left_end, member.right_end, stations)
        full = outputs(kept)
        return Program(full, Shortcut(tests, outputs(lambda *_: 0)) if tests else Shortcut())


def _layout(member: WaveMember, is_large: bool) -> tuple[Hashable, list[Numbers]]:
    """All that a loop is traced for, and the columns that it is then called with.

    In a large call, what the samples share is built into the loop, to be worked out only once.
    """
    columns = [member.is_cracked]

    def mark(values: Numbers) -> Hashable:
        if is_large and len(values) == 1:
            return values.tobytes()
        columns.append(values)
        return len(columns), values.dtype.kind

    return (is_large, *with_arrays(member.stations, mark)), columns
