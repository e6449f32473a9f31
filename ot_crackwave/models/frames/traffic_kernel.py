"""From a sample of frames under traffic to the cycles of stress at a gauge."""

import warnings
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ot_crackwave.errors import AccuracyWarning, AnalysisError, InputError, refuse
from ot_crackwave.mechanics.frames.influence import Fibre, InfluenceLine, Leg, influence_line
from ot_crackwave.mechanics.frames.passages import (
    AxleTrains,
    PassageCycles,
    cycles_of,
    representatives,
)
from ot_crackwave.models.fatigue.sampled_blocks import OwnBlocks, ScaledBlocks
from ot_crackwave.models.frames.geometry import FrameGeometry
from ot_crackwave.models.frames.readings import gauge_stress
from ot_crackwave.models.parts import Values, some_rows
from ot_crackwave.models.protocol import Kernel, TableKernel
from ot_crackwave.numerics.arrays import TINY, Reals, in_blocks, rows_at_once
from ot_crackwave.user_units import YEAR
from ot_crackwave.validation import Tree

#: What a gauge says of the traffic, with the units.
OF_TRAFFIC = {
    "greatest_range": "Pa",
    "equivalent_range": "Pa",
    "cycle_rate": "Hz",
    "peak_stress": "Pa",
}
_MOST_CROSSING = 300  # vehicles, over each sample's own influence line
_TRIALS, _REACHES = 10, (0.25, 0.08, 0.02)  # the latter relative to the inputs' nominal values
_WORTH_A_CHECK, _TOLERATED = 100, 0.05  # samples at once; and an error in the damage
_ZERO, _ONE = np.zeros((1, 1)), np.ones((1, 1))


@dataclass(frozen=True)
class GaugeTraffic(TableKernel):
    """The traffic at one gauge. As a table's kernel, it gives the gauge's `stress_blocks`."""

    geometry: FrameGeometry
    name: str
    legs: Sequence[Leg]
    trains: AxleTrains
    nominal_values: Values
    #: The nominal values, with two rows for those that are random.
    varied: Values
    #: Gives the stress of the static loads; None if there are none.
    statics: Kernel | None

    def line(self, values: Values) -> InfluenceLine:
        """The influence line of a whole axle, before the traffic's `share`."""
        geometry, member = self.geometry, self.geometry.parts.gauges[self.name].member
        fibre = Fibre(
            geometry.members[member],
            geometry.distance(values, f"gauges.{self.name}", member)[:, 0],
            gauge_stress(geometry, values, self.name, _ONE, _ZERO)[:, 0],
            gauge_stress(geometry, values, self.name, _ZERO, _ONE)[:, 0],
        )
        cracks = list(geometry.cracks(values).values())
        return influence_line(geometry.structure(values), cracks, self.legs, fibre)

    @cached_property
    def nominal_line(self) -> InfluenceLine:
        return self.line(self.nominal_values)

    @cached_property
    def nominal_cycles(self) -> PassageCycles:
        return cycles_of(self.nominal_line, self.trains)

    def _static_stress(self, values: Values, samples: int) -> Reals:
        if self.statics is None:
            return _ZERO
        stress = self.statics(values, samples)[0].reshape(-1, 1)
        return stress if np.ptp(stress) else stress[:1]

    @cached_property
    def _nominal_static_stress(self) -> float:
        at_rest = {path: column[:1] for path, column in self.varied.items()}
        return float(self._static_stress(at_rest, 1).item())

    @cached_property
    def nominal_rows(self) -> Reals:
        """Each kind of cycle, greatest first: its range, its number for one vehicle, its mean."""
        cycles, share = self.nominal_cycles, self.nominal_values["traffic.share"].item()
        means = share * cycles.means + self._nominal_static_stress
        rows = np.column_stack([share * cycles.ranges, self.trains.shares[cycles.vehicle], means])
        rows = rows[(rows[:, :2] > 0).all(axis=1)]
        return np.asarray(rows[np.argsort(-rows[:, 0], kind="stable")])

    @property
    def yearly_rows(self) -> Reals:
        vehicles = self.nominal_values["traffic.frequency"].item() * YEAR.size
        return np.asarray(self.nominal_rows * [1, vehicles, 1])

    def nominal(self) -> Tree:
        """The keywords of `StressBlocks`, for one year."""
        if not len(self.nominal_rows):
            raise refuse(
                f"gauges.{self.name}",
                "gets no stress from the traffic, and so has no cycles; check its place, and the "
                "traffic's path and share",
            )
        return {"rows": self.yearly_rows.tolist(), "unit": "Pa", "duration": YEAR.size}

    @cached_property
    def _trials(self) -> list[InfluenceLine]:
        """Lines with the inputs a little off their nominal values, in several ways."""
        random = [path for path, column in self.varied.items() if len(column) > 1]
        steps = np.random.default_rng(0).uniform(-1, 1, (_TRIALS // 2, len(random)))
        lines = []
        for own in (*steps, *-steps) if random else ():
            for reach in _REACHES:  # until the frame is a valid one
                tried = dict(self.varied)
                for path, step in zip(random, reach * own, strict=True):
                    value = tried[path][:1]
                    tried[path] = value * (1 + step) if value.item() else value + abs(step)
                with suppress(InputError, AnalysisError):
                    lines.append(self.line(tried))
                    break
        return lines

    @cached_property
    def keeps_its_shape(self) -> bool:
        """Whether the inputs seem only to scale the line. Each sample is checked all the same."""
        return all(line.over(self.nominal_line) is not None for line in self._trials)

    @property
    def is_thinned(self) -> bool:
        """Whether a few of the vehicles stand for them all."""
        return len(self.trains.shares) > _MOST_CROSSING and not self.keeps_its_shape

    @cached_property
    def crossing(self) -> AxleTrains:
        """The vehicles that cross each sample's own line."""
        if self.is_thinned:
            return representatives([self.nominal_line, *self._trials], self.trains, _MOST_CROSSING)
        return self.trains

    def _lines(self, values: Values, samples: int) -> InfluenceLine:
        """A single row, if the samples share it."""
        at_once, lines = rows_at_once(40 * len(self.geometry.members), samples), []
        for rows in in_blocks(samples, at_once):
            lines.append(self.line(some_rows(values, rows)))
            if len(lines[0].breaks) == 1 < at_once:
                return lines[0]
        return InfluenceLine(
            np.concatenate([line.breaks for line in lines]),
            np.concatenate([line.cubics for line in lines]),
        )

    def blocks(self, values: Values, samples: int) -> ScaledBlocks | OwnBlocks:
        """The stress blocks of those samples, beside the `nominal` ones."""
        lines, static = self._lines(values, samples), self._static_stress(values, samples)
        share, frequency = values["traffic.share"], values["traffic.frequency"]
        factor = lines.over(self.nominal_line) if self.keeps_its_shape else None
        if factor is not None and len(self.nominal_rows):
            factor = factor * share / self.nominal_values["traffic.share"]
            shift = static - factor * self._nominal_static_stress if self.statics else _ZERO
            return ScaledBlocks(factor, shift, frequency * self.nominal_rows[:, 1].sum())
        cycles = cycles_of(lines, self.crossing)
        counts = self.crossing.shares[cycles.vehicle]
        if self.is_thinned and samples >= _WORTH_A_CHECK:
            self._check_the_chosen(InfluenceLine(lines.breaks[:1], lines.cubics[:1]))
        ranges, counts, means = _by_sample(cycles, counts, len(lines.breaks))
        return OwnBlocks(share * ranges, counts * frequency, share * means + static)

    def _check_the_chosen(self, line: InfluenceLine) -> None:
        """On one sample's line, against all the vehicles, at the slope 5."""
        damages = []
        for trains in (self.crossing, self.trains):
            cycles = cycles_of(line, trains)
            damages.append(trains.shares[cycles.vehicle] @ cycles.ranges**5)
        if abs(damages[0] - damages[1]) > _TOLERATED * damages[1]:
            remark = (
                f"the influence line at {self.name} varies so much that the vehicles chosen for it "
                f"miss the damage of them all by over {_TOLERATED:.0%}; narrow the inputs that "
                f"change its shape, or give at most {_MOST_CROSSING} vehicles"
            )
            warnings.warn(remark, AccuracyWarning, stacklevel=2)

    def __call__(self, values: Values, samples: int) -> Values:
        return self.blocks(values, samples)._asdict()

    def outputs(self, keys: Sequence[str], values: Values, samples: int) -> Reals:
        """The gauge's outputs, as (keys, samples)."""
        found = np.empty((len(keys), samples))
        for rows in in_blocks(samples, 2000):
            some, count = some_rows(values, rows), rows.stop - rows.start
            columns = dict(
                self._summary(self.blocks(some, count)) if {*keys} & {*OF_TRAFFIC} else {}
            )
            if {*keys} - {*OF_TRAFFIC}:
                each = self.vehicle_ranges(some, count)
                columns |= {f"vehicle_range.{i}": own for i, own in enumerate(each.T, 1)}
            for column, key in zip(found, keys, strict=True):
                column[rows] = columns[key].ravel()
        return found

    def vehicle_ranges(self, values: Values, samples: int) -> Reals:
        """The greatest stress range of each vehicle, as (samples, vehicles)."""
        lines = self._lines(values, samples)
        cycles = cycles_of(lines, self.trains)
        greatest = np.zeros((len(lines.breaks), len(self.trains.shares)))
        np.maximum.at(greatest, (cycles.sample, cycles.vehicle), cycles.ranges)
        return np.asarray(greatest * values["traffic.share"])

    def _summary(self, blocks: ScaledBlocks | OwnBlocks) -> Mapping[str, Reals]:
        if isinstance(blocks, ScaledBlocks):
            nominal = self._summary(OwnBlocks(*self.nominal_rows.T[:, None]))
            scaled = {key: blocks.factor * column for key, column in nominal.items()}
            peak = scaled["peak_stress"] + blocks.shift
            return scaled | {"cycle_rate": blocks.rate, "peak_stress": peak}
        ranges, rates, _ = blocks
        cubes = (rates * ranges**3).sum(axis=1, keepdims=True)
        return {
            "greatest_range": ranges[:, :1],
            "equivalent_range": np.cbrt(cubes / (blocks.rate + TINY)),
            "cycle_rate": blocks.rate,
            "peak_stress": blocks.highest,
        }


def _by_sample(cycles: PassageCycles, counts: Reals, samples: int) -> tuple[Reals, Reals, Reals]:
    """Descending ranges, with counts and means. A shorter row repeats its last, with no count."""
    order = np.lexsort((-cycles.ranges, cycles.sample))
    order = order[counts[order] > 0]
    lengths = np.bincount(cycles.sample[order], minlength=samples)[:, None]
    columns = np.arange(max(lengths.max(), 1))
    places = np.cumsum(lengths)[:, None] - lengths + np.minimum(columns, lengths - 1)
    places = np.where(lengths > 0, places, len(order))  # a sample with no cycle gets zeros
    ranges, counts, means = (
        np.append(x[order], 0.0)[places] for x in (cycles.ranges, counts, cycles.means)
    )
    return ranges, counts * (columns < lengths), means
