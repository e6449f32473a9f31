"""The sweep of a member with many stations, as one short compiled loop for each kind of station.

The loops hand the sweep's matrices on in memory. So compiling takes as long for a hundred segments
as for ten, and does not begin again when a random crack passes from one into the next.
"""

import threading
from collections.abc import Hashable, Iterator
from contextlib import suppress
from itertools import count
from typing import NamedTuple

import numpy as np

from ot_crackwave.mechanics.waves.formulas import Formula, Response, Terms
from ot_crackwave.mechanics.waves.member import WaveMember
from ot_crackwave.mechanics.waves.scattering import ScatteringSweep
from ot_crackwave.mechanics.waves.stations import Station, with_arrays
from ot_crackwave.numerics.arrays import Numbers, Reals, in_blocks
from ot_crackwave.numerics.fusion.assembly import CannotCompile
from ot_crackwave.numerics.fusion.loops import CarriedState, StateLoop
from ot_crackwave.numerics.fusion.program import Program, Shortcut
from ot_crackwave.numerics.fusion.tracing import Traced, Untraceable
from ot_crackwave.numerics.small_matrices import Entry

_IN_CACHE, _LARGEST_STATE = 2**17, 2**22  # real values: of a block of samples, and of one sample
_MOST_STEPS, _KEPT_LOOPS = 10_000, 64
_TRACING = threading.Lock()


class _Stage(NamedTuple):
    #: The section of the station before, as a station at which nothing happens; and its own.
    stations: list[Station]
    is_first: bool
    is_last: bool


class Stages:
    """The compiled stages of a sweep, for members that differ only in their numbers."""

    def __init__(self, formula: Formula, omega: Numbers) -> None:
        self.formula, self.omega = formula, omega
        self._loops: dict[Hashable, StateLoop | None] = {}
        #: Whether each sweep that the formula asks for has the cracks.
        self._sweeps: list[bool] = []

    def __getstate__(self) -> dict[str, object]:
        return vars(self) | {"_loops": {}}

    def of(self, member: WaveMember) -> Terms | None:
        """None where the loops cannot be had."""
        steps: list[tuple[StateLoop, Reals]] = []
        for stage in _stages(member.stations):
            layout, columns = _layout(stage, member)
            loop = self._loops.get(layout, ...)
            if loop is ...:
                loop = self._kept_loop(layout, stage, member)
            if loop is None:
                return None
            packed = loop.packed(columns)
            steps.append((loop, packed.repeat(len(member) // len(packed), axis=0)))
        last, frequencies = steps[-1][0], len(self.omega)

        def terms_of(rows: slice) -> Reals:
            first, stop, _ = (rows if len(member) > 1 else slice(1)).indices(len(member))
            terms = np.empty((last.count, stop - first, frequencies))
            for block in in_blocks(stop - first, max(_IN_CACHE // (last.size * frequencies), 1)):
                state = CarriedState(block.stop - block.start, frequencies, last.size)
                for loop, packed in steps:
                    loop.update(state, packed[first + block.start : first + block.stop])
                terms[:, block] = state.first(last.count)
            return terms

        return terms_of

    def _kept_loop(self, layout: Hashable, stage: _Stage, member: WaveMember) -> StateLoop | None:
        with _TRACING:  # or each thread would make the same
            if layout not in self._loops:
                if len(self._loops) >= _KEPT_LOOPS:
                    self._loops.clear()
                self._loops[layout] = self._loop(stage, member)
            return self._loops[layout]

    def _loop(self, stage: _Stage, member: WaveMember) -> StateLoop | None:
        n, sensors = member.theory.order, member.sensor_position.shape[1]
        # Long waves may divide by zero.
        with suppress(Untraceable, CannotCompile), np.errstate(all="ignore"):
            self._sweeps = self._sweeps or self._asked_for(sensors)
            size = 2 * (1 + len(self._sweeps) * (n + sensors) * (n + 1))
            if size * len(self.omega) <= _LARGEST_STATE:
                program = Program(self._traced(stage, member), Shortcut(), size)
                if len(program.steps) <= _MOST_STEPS and len(program.results) <= size:
                    return StateLoop(program, len(self.omega))
        return None

    def _asked_for(self, sensors: int) -> list[bool]:
        asked = []

        def noted(with_cracks: bool) -> list[Traced]:
            asked.append(with_cracks)
            return [Traced.grid(0)] * sensors

        self.formula(Response(noted), Traced.column(0, False))
        return asked

    def _traced(self, stage: _Stage, member: WaveMember) -> list[Entry]:
        """The state after a stage: the drive, then each matrix. After the last, the formula."""
        n, sensors = member.theory.order, member.sensor_position.shape[1]
        columns, state = count(1), map(Traced.grid, count())
        before, station = with_arrays(
            stage.stations, lambda values: Traced.column(next(columns), values.dtype == complex)
        )
        drive, sweeps = next(state), {}
        for with_cracks in self._sweeps:
            sweep = sweeps[with_cracks] = ScatteringSweep(
                member.theory, self.omega[None], before.section
            )
            if stage.is_first:
                sweep.begin(member.left_end, sensors)
            else:
                sweep.drive = drive
                sweep.matrix = [[next(state) for _ in range(n + 1)] for _ in range(n + sensors)]
            sweep.go_past(station, with_cracks)
        if stage.is_last:
            response = Response(lambda with_cracks: sweeps[with_cracks].close(member.right_end))
            return self.formula(response, Traced.column(0, False))
        entries = [sweep.drive, *(x for one in sweeps.values() for row in one.matrix for x in row)]
        return [part for x in map(Traced.of, entries) for part in (x.real, x.imag)]


def _stages(stations: list[Station]) -> Iterator[_Stage]:
    for index, station in enumerate(stations):
        before = Station(None, stations[max(index - 1, 0)].section, None, None, ())
        yield _Stage([before, station], index == 0, index == len(stations) - 1)


def _layout(stage: _Stage, member: WaveMember) -> tuple[Hashable, list[Numbers]]:
    """All that a stage's loop is traced for, and the columns that it is then called with."""
    columns = [member.is_cracked]

    def mark(values: Numbers) -> Hashable:
        columns.append(values)
        return len(columns), values.dtype.kind

    return (stage.is_first, stage.is_last, *with_arrays(stage.stations, mark)), columns
