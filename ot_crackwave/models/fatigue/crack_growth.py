"""One crack growing under a given stress."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any, Literal, Self, cast

import numpy as np
from pydantic import model_validator

from ot_crackwave.errors import AccuracyWarning, CrackwaveWarning, bad_value, either, refuse
from ot_crackwave.mechanics.fatigue.endings import FOR_A_CURVE, End
from ot_crackwave.mechanics.fatigue.growth import final_size
from ot_crackwave.mechanics.fracture.part_through import Ellipse
from ot_crackwave.mechanics.fracture.shape import Assessable, Geometry, Shape
from ot_crackwave.mechanics.fracture.shapes import SHAPES
from ot_crackwave.models.fatigue.cracks import GrowthCurves, check_fits_in, check_in_range
from ot_crackwave.models.fatigue.geometry_table import GeometryTable
from ot_crackwave.models.fatigue.growing import GrowingModel, GrowthHistory
from ot_crackwave.models.fatigue.growth_kernel import GrowingCrack, GrowthKernel
from ot_crackwave.models.fatigue.growth_law import NOT_PASCALS, GrowthLaw
from ot_crackwave.models.fatigue.growth_table import GrowthTable
from ot_crackwave.models.fatigue.history import StressHistory
from ot_crackwave.models.fatigue.laws import LAWS, Nasgro, Paris, Walker
from ot_crackwave.models.fatigue.loads import LOADS, CyclicLoad
from ot_crackwave.models.fatigue.peaks import Peaks
from ot_crackwave.models.fatigue.spectrum import Spectrum
from ot_crackwave.models.fatigue.stress_ranges import StressBlocks, StressMoments, WeibullRanges
from ot_crackwave.models.model import InputRanges
from ot_crackwave.models.parts import Values
from ot_crackwave.models.plates import CrackedPlate
from ot_crackwave.models.protocol import Kernel
from ot_crackwave.numerics.arrays import Reals
from ot_crackwave.remarks import warn_of
from ot_crackwave.validation import Tree, quantity, setting

_FASTEST = 1e-3  # m a cycle, far beyond where any growth law holds
_OF_THE_DIAGRAM = ("yield_strength", "tensile_strength", "young_modulus", "residual_stress")


class CrackGrowth(CrackedPlate, GrowingModel):
    """One crack, of a given `geometry`, that grows by one law under one load.

    It fails at `critical_crack`, or when K under the highest stress reaches `toughness`, whichever
    is first. With `yield_strength` the failure assessment diagram takes the place of the latter.
    """

    kind: Literal["crack_growth"] = setting("Names the model in a study file", "crack_growth")
    bending_share: float | None = quantity(
        "-", "The share of bending in the stress at a surface crack's face", None, ge=0, le=1
    )
    hole_radius: float | None = quantity("m", "That of the hole which has the cracks", None, gt=0)
    geometry_table: GeometryTable | None = setting('The factors of the geometry "table"', None)
    initial_crack: float = quantity(
        "m", "The size at the start: a depth, or half the length of a centre crack", gt=0
    )

    paris: Paris | None = setting("The growth law, as Paris's", None)
    walker: Walker | None = setting("The growth law, as Walker's", None)
    nasgro: Nasgro | None = setting("The growth law, as NASGRO 3's", None)
    growth_table: GrowthTable | None = setting("The growth law, as a table", None)

    stress_range: float | None = quantity(
        "Pa", "The load, as one nominal range: twice the amplitude", None, ge=0
    )
    stress_weibull: WeibullRanges | None = setting("The load, as Weibull's law of ranges", None)
    stress_blocks: StressBlocks | None = setting("The load, as ranges and their counts", None)
    stress_psd: Spectrum | None = setting("The load, as the spectrum of a Gaussian stress", None)
    stress_moments: StressMoments | None = setting(
        "The load, as the moments of such a spectrum", None
    )
    stress_history: StressHistory | None = setting("The load, as a record that repeats", None)
    frequency: float | None = quantity(
        "Hz", "The cycles each second, which give a life to a load that has no time", None, gt=0
    )
    stress_ratio: float | None = quantity(
        "-", "R: each cycle's least stress over its greatest", None, lt=1
    )
    mean_stress: float | None = quantity("Pa", "Or else a steady stress, added to the load", None)

    critical_crack: float | None = quantity("m", "The size at which it fails", None, gt=0)
    toughness: float | None = quantity("Pa m^0.5", "The K at which it fails", None, gt=0)
    peak_stress: float | None = quantity(
        "Pa", "The highest nominal stress, mean included, for the toughness", None, gt=0
    )
    peaks: Peaks | None = setting("A new highest stress in every period", None)
    yield_strength: float | None = quantity("Pa", "For the assessment diagram", None, gt=0)
    tensile_strength: float | None = quantity("Pa", "For the assessment diagram", None, gt=0)
    young_modulus: float | None = quantity("Pa", "For the assessment diagram", None, gt=0)
    residual_stress: float | None = quantity("Pa", "For the diagram alone; it is uniform", None)

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        self._one_of(*LOADS)
        self._one_of(*LAWS)
        self._law.check_is_per_cycle(self._given_of(LAWS))
        for slot in self.slots():
            if slot.unit.startswith("Pa"):
                self._law.check_is_si(slot.path, slot.value)
        crack, values = self.crack(), self.nominal_values()
        self._check_load(crack.load)
        cycles, _ = crack.cycles(values)
        self._check_ending(crack.load.peak(values, cycles))
        self._law.check_is_si(self._given_of(LOADS), cycles.ranges.scale.item())
        self._check_sizes(crack, values)
        return self

    def _given_of(self, table: Iterable[str]) -> str:
        return next(key for key in table if getattr(self, key) is not None)

    @property
    def _law(self) -> GrowthLaw:
        return cast(GrowthLaw, getattr(self, self._given_of(LAWS)))

    @property
    def _has_a_toughness(self) -> bool:
        return bool(self.toughness or (self.nasgro and self.nasgro.toughness))

    def _check_load(self, load: CyclicLoad) -> None:
        key, law = self._given_of(LOADS), self._given_of(LAWS)
        if load.is_timed:
            self._one_of("frequency", key)
        self._one_of("stress_ratio", "mean_stress", required=False)
        if load.has_means and self.stress_ratio is not None:
            remedy = "mean_stress would add a steady stress to them"
            raise refuse("stress_ratio", f"the cycles of {key} have ratios of their own; {remedy}")
        has_none = not load.has_means and self.stress_ratio is None and self.mean_stress is None
        if self._law.feels_the_mean and has_none:
            raise refuse("stress_ratio", f"is missing; {law} needs it, or a mean_stress")
        if self.nasgro and self.nasgro.toughness and not load.is_bounded:
            raise refuse(
                "nasgro.toughness",
                f"some cycle of {key} always exceeds it, so the mean growth would be infinite; "
                "leave it out and set q = 0, or give the ranges as stress_blocks",
            )
        if self.peaks and (self.peaks.period is None) == (load.is_timed or bool(self.frequency)):
            wanted, why = ("cycles", "no life") if self.peaks.period else ("period", "a life")
            raise refuse(
                f"peaks.{wanted}", f"is needed instead, since this model has {why} in seconds"
            )

    def _check_ending(self, own_peak: Reals | None) -> None:
        if not (self.critical_crack or self._has_a_toughness):
            raise refuse("critical_crack", "is missing; give it, or toughness, or both")
        if any(getattr(self, key) is not None for key in _OF_THE_DIAGRAM):
            if not issubclass(SHAPES[self.geometry], Assessable):
                known = either([name for name, x in SHAPES.items() if issubclass(x, Assessable)])
                raise refuse(
                    self._given_of(_OF_THE_DIAGRAM),
                    f"is for the assessment diagram, which knows only a {known} crack's collapse",
                )
            self._check_steel()
        if self.peaks and not self.toughness:
            raise refuse("toughness", "is missing; without it the peaks could break nothing")
        if self.toughness and not (self.peak_stress or self.peaks) and own_peak is None:
            raise refuse(
                "peak_stress", "is missing; toughness needs the highest stress, mean included"
            )
        highest = 0.0 if own_peak is None else own_peak.item()
        if self.peak_stress and self.peak_stress < highest * (1 - 1e-9):
            whose = "history" if self.stress_history else "load"
            remedy = f"is below the {whose}'s own peak, {highest:g} Pa; raise it, or leave it out"
            raise bad_value("peak_stress", self.peak_stress, remedy)

    def _check_sizes(self, crack: GrowingCrack, values: Values) -> None:
        """Of the nominal crack. Where a part-through one ends shows only as it grows."""
        shape, initial = crack.shape_at(values), values["initial_crack"]
        check_fits_in("initial_crack", initial, shape)
        if shape.is_enlarged(initial).any():
            raise bad_value("initial_crack", self.initial_crack, "is below the table's first size")
        if not isinstance(shape, Shape):
            return
        limits = crack.limits(values, crack.cycles(values)[0])
        if not limits.breaks:
            check_in_range("critical_crack", limits.critical, shape)
        final = np.maximum(final_size(shape, limits, initial), initial)
        if limits.end_at(shape, (final,), final) == End.FORMULA_RANGE:
            remedy = (
                f"is not reached within the range of the {shape.name} crack's formula; give a "
                f"critical_crack of at most {shape.largest.item():g} m"
            )
            raise refuse("toughness" if self.toughness else "nasgro.toughness", remedy)

    def slips(self, path: str) -> Iterator[CrackwaveWarning]:
        law = self._given_of(LAWS)
        means = [key for key in ("stress_ratio", "mean_stress") if getattr(self, key) is not None]
        if self.stress_blocks and len(self.stress_blocks.rows[0]) > 2:
            means.append("the means of stress_blocks")
        if means and not self._law.feels_the_mean:
            yield CrackwaveWarning(
                f"growth by {law} ignores {' and '.join(means)}; its constants must be those of "
                "that stress ratio, or else use walker, nasgro or a growth_table by ratio"
            )
        if (first := self.crack().first_advance(self.nominal_values())) > _FASTEST:
            yield AccuracyWarning(
                f"the nominal crack grows by {first:.2g} m in its first cycle; check the units of "
                f"the load and of {law}"
            )
        if self.peak_stress and not self._has_a_toughness:
            yield AccuracyWarning(
                "peak_stress can break nothing, since there is no toughness; give one, or leave "
                "peak_stress out if the life is to end at critical_crack alone"
            )
        if self.residual_stress and self._law.feels_the_mean:
            yield CrackwaveWarning(
                f"growth by {law} ignores residual_stress, which only the assessment diagram "
                "takes; give a stress_ratio that allows for it"
            )

    @property
    def _in_pascals(self) -> list[str]:
        return [slot.path for slot in self.slots() if slot.unit.startswith("Pa")]

    @property
    def _radii(self) -> int:
        shape = SHAPES[self.geometry]
        return shape.radii if issubclass(shape, Ellipse) else 0

    @property
    def output_units(self) -> Mapping[str, str]:
        duration = self.stress_blocks and self.stress_blocks.duration
        is_timed = self.frequency or duration or LOADS[self._given_of(LOADS)].is_timed
        units = ({"life": "s"} if is_timed else {}) | {"cycles": "-", "final_crack": "m"}
        return units | ({"final_length": "m"} if self._radii else {}) | {"ended_by": "-"}

    @property
    def default_outputs(self) -> list[str]:
        return [name for name in self.output_units if name != "ended_by"]

    @property
    def period(self) -> float | None:
        return (self.peaks.period or self.peaks.cycles) if self.peaks else None

    def crack(self) -> GrowingCrack:
        """The shape, the law and the load, as plain data."""
        load, key, law = self._given_of(LOADS), self._given_of(LAWS), self._law
        tables = {"geometry_table": self.geometry_table.in_metres} if self.geometry_table else {}
        return GrowingCrack(
            shape_at=partial(_shape_at, SHAPES[self.geometry], tables),
            law_at=partial(law.at, path=key),
            load=LOADS[load](getattr(self, load)),
            law_key=key,
            feels_the_mean=law.feels_the_mean,
            beyond_the_law=partial(law.beyond_its_range, key) if self.growth_table else None,
            peaks_at=self.peaks.at if self.peaks else None,
        )

    def kernel(self, inputs: Sequence[str], outputs: Sequence[str]) -> Kernel:
        crack, nominal_doubts = self.crack(), []
        if self.toughness and self.peak_stress and not self.peaks:
            least = crack.load.least_peak(self.nominal_values())
            if self.peak_stress < least:
                nominal_doubts.append(
                    f"peak_stress is below the {least:.3g} Pa that this load reaches with "
                    "no mean stress, so fracture may come sooner"
                )
        if inputs and not {*self.own_inputs} <= {*inputs}:
            nominal_doubts.append(
                "the peaks are not random here, so each life is only the median of its kind; add "
                "the input peaks.severity, with the law ot.Normal(0, 1)"
            )
        doubts = partial(_doubts, self._law.suggests_megapascals, self._in_pascals, nominal_doubts)
        return GrowthKernel(crack, outputs, self._radii, doubts)

    def growth_curves(self, inputs: Sequence[str]) -> GrowthCurves:
        return self.crack().curves

    def history(self) -> GrowthHistory:
        """The nominal crack's growth, up to failure.

        Returns:
            Its `sizes` (m) at `times` (s, or cycles if the model has no `life`).

        Example:
            >>> steel = cw.Paris(coefficient=1e-11, exponent=3, length_unit="m",
            ...                  intensity_unit="MPa sqrt(m)")
            >>> plate = cw.CrackGrowth(geometry="constant", initial_crack=0.001,
            ...                        critical_crack=0.01, stress_range=100e6, paris=steel)
            >>> round(plate.history().times[-1])
            776634
        """
        warn_of(self.all_slips())
        grown = self.crack().grow(self.nominal_values(), 1, FOR_A_CURVE)
        times, life = grown.times(grown.course)[0], grown.times(grown.final)[0, -1]
        sizes = np.where(times <= life, grown.course.sizes[0][0], grown.final.sizes[0][0, -1])
        return GrowthHistory(np.minimum(times, life), sizes[:, None])

    def derived_values(self) -> Mapping[str, float]:
        return self._law.derived_values(self._given_of(LAWS))

    def for_ranges(self, ranges: InputRanges) -> Self:
        for path, ends in ranges.items():
            highest = max(map(abs, ends))
            if path in self._in_pascals and self._law.suggests_megapascals(highest):
                raise refuse(f"inputs.{path}", f"stays below {highest:.3g}, which {NOT_PASCALS}")
        return self

    @classmethod
    def complete_schema(cls, schema: Tree) -> None:
        super().complete_schema(schema)
        schema["anyOf"] = [{"required": [key]} for key in LAWS]


def _shape_at(shape: type[Geometry], tables: Mapping[str, Any], values: Values) -> Geometry:
    return shape.of({**values, **tables})


def _doubts(
    is_megapascals: Callable[[float], bool], paths: list[str], nominal: list[str], values: Values
) -> Iterator[str]:
    for path in paths:
        # Single points far down a law's tail are no slip, so the least of them pass.
        highest = values[path].max() if path in values else 0
        if highest > 1 and is_megapascals(highest):
            yield f"{path} {NOT_PASCALS}"
    yield from nominal
