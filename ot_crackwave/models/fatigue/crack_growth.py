"""One crack growing under a given stress."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Literal, Self

from pydantic import model_validator

from ot_crackwave.errors import AccuracyWarning, CrackwaveWarning, bad_value, either, join, refuse
from ot_crackwave.mechanics.fatigue.crack import FatigueCrack
from ot_crackwave.mechanics.fatigue.curves import FOR_A_CURVE, End
from ot_crackwave.mechanics.fatigue.quadrature import final_size
from ot_crackwave.mechanics.fracture.part_through import Ellipse
from ot_crackwave.mechanics.fracture.profile import Term
from ot_crackwave.mechanics.fracture.shape import Assessable, Shape
from ot_crackwave.mechanics.fracture.shapes import SHAPES
from ot_crackwave.models.cracked_body import STEEL, CrackedBody
from ot_crackwave.models.fatigue.block_files import MEAN
from ot_crackwave.models.fatigue.blocks import StressBlocks
from ot_crackwave.models.fatigue.cracks import check_fits_in, check_in_range
from ot_crackwave.models.fatigue.growing import GrowingModel, GrowthHistory, history_of
from ot_crackwave.models.fatigue.growth_kernel import CrackGrower, GrowthKernel
from ot_crackwave.models.fatigue.history import StressHistory
from ot_crackwave.models.fatigue.law_keys import LAWS, GrowthLawKeys
from ot_crackwave.models.fatigue.loads import LOADS, CyclicLoad
from ot_crackwave.models.fatigue.peaks import Peaks
from ot_crackwave.models.fatigue.spectrum import Spectrum
from ot_crackwave.models.fatigue.stress_ranges import StressMoments, WeibullRanges
from ot_crackwave.models.model import InputRanges
from ot_crackwave.models.parts import Values
from ot_crackwave.models.plausibility import Implied, check_input_is_in_pascals, not_pascals
from ot_crackwave.models.protocol import Kernel
from ot_crackwave.numerics.arrays import Reals
from ot_crackwave.remarks import warn_of
from ot_crackwave.user_units import amount
from ot_crackwave.validation import Tree, quantity, setting

_OF_THE_DIAGRAM = (*STEEL, "residual_stress")


class CrackGrowth(GrowthLawKeys, CrackedBody, GrowingModel):
    """One crack, of a given `geometry`, that grows by one law under one load.

    It fails at `critical_crack`, or when K under the highest stress reaches `toughness`, whichever
    is first. With `yield_strength` the failure assessment diagram takes the place of the latter.
    """

    kind: Literal["crack_growth"] = setting("Names the model in a study file", "crack_growth")
    bending_share: float | None = quantity(
        "-", "The share of bending in the stress at the cracked face", None, ge=0, le=1
    )
    initial_crack: float = quantity(
        "m", "The size at the start: a depth, or half the length of a centre crack", gt=0
    )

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
    peak_stress: float | None = quantity(
        "Pa", "The highest nominal stress, mean included, for the toughness", None, gt=0
    )
    peaks: Peaks | None = setting("A new highest stress in every period", None)

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        self._one_of(*LOADS)
        self._one_of(*LAWS)
        self.law.check_is_per_cycle(self.law_key)
        for slot in self.slots():
            if slot.unit.startswith("Pa"):
                self.law.check_is_si(slot.path, slot.value, slot.unit)
        if self.bending_share is not None:
            self._check_takes(Term.BENDING, "bending_share")
        grower, values = self.crack(), self.nominal_values()
        self._check_load(grower.load)
        cycles = grower.cycles(values, grower.law_at(values))
        self._check_ending(grower.load.peak(values, cycles))
        self.law.check_is_si(self._given_of(LOADS), cycles.ranges.scale.item())
        self._check_sizes(grower.crack(values), values["initial_crack"])
        return self

    def _given_of(self, table: Iterable[str]) -> str:
        return next(key for key in table if getattr(self, key) is not None)

    @property
    def _has_a_toughness(self) -> bool:
        return bool(self.toughness or self.law.has_a_toughness)

    def _check_load(self, load: CyclicLoad) -> None:
        key, law = self._given_of(LOADS), self.law_key
        if load.is_timed and self.frequency:
            timed = "stress_blocks.duration" if self.stress_blocks else key
            raise refuse(
                "",
                f"frequency and {timed} exclude each other, since each gives the cycles their "
                "time; keep one",
            )
        self._one_of("stress_ratio", "mean_stress", required=False)
        if load.has_means and self.stress_ratio is not None:
            remedy = "mean_stress would add a steady stress to them"
            raise refuse("stress_ratio", f"the cycles of {key} have ratios of their own; {remedy}")
        has_none = not load.has_means and self.stress_ratio is None and self.mean_stress is None
        if self.law.feels_the_mean and has_none:
            raise refuse("stress_ratio", f"is missing; {law} needs it, or a mean_stress")
        if not load.is_bounded:
            remedy = "leave it out and set q = 0, or give the ranges as stress_blocks"
            self.check_law_suits_unbounded(key, remedy)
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
            remedy = (
                f"is below the {whose}'s own peak, {amount(highest, 'Pa')}; raise it, or leave it "
                "out"
            )
            raise bad_value("peak_stress", self.peak_stress, remedy)

    def _check_sizes(self, crack: FatigueCrack, initial: Reals) -> None:
        """Of the nominal crack. Where a part-through one ends shows only as it grows."""
        ending, shape = crack.ending, crack.ending.geometry
        check_fits_in("initial_crack", initial, shape)
        if shape.is_enlarged(initial).any():
            raise bad_value("initial_crack", self.initial_crack, "is below the table's first size")
        if not isinstance(shape, Shape):
            return
        if not ending.can_fracture:
            check_in_range("critical_crack", ending.critical_size, shape)
        if ending.reason((final_size(crack, initial, shape.turns),)) == End.FORMULA_RANGE:
            remedy = (
                f"is not reached within the range of the {shape.name} crack's formula; give a "
                f"critical_crack of at most {amount(shape.largest.item(), 'm')}"
            )
            raise refuse("toughness" if self.toughness else f"{self.law_key}.toughness", remedy)

    def implied(self, path: str) -> Iterator[Implied]:
        yield from super().implied(path)
        if self.stress_range and self.law.suggests_megapascals(1.0):
            where = join(path, "stress_range")
            yield Implied("range beside a handbook's law", self.stress_range, where, "Pa")
        yield Implied(
            "first advance", self.crack().first_advance(self.nominal_values()), self.law_key, "m"
        )

    def slips(self, path: str) -> Iterator[CrackwaveWarning]:
        law = self.law_key
        means = [key for key in ("stress_ratio", "mean_stress") if getattr(self, key) is not None]
        if self.stress_blocks and len(self.stress_blocks.rows[0]) > 2:
            means.append("the means of stress_blocks")
        if means and not self.law.feels_the_mean:
            yield CrackwaveWarning(
                f"growth by {law} ignores {' and '.join(means)}; its constants must be those of "
                "that stress ratio, or else use walker, nasgro or a growth_table by ratio"
            )
        if (blocks := self.stress_blocks) and blocks.read_from and self._needs_means:
            for name in blocks.read_from.left_out(MEAN.name):
                yield AccuracyWarning(
                    f"{blocks.read_from.name}: the column {name!r} seems to hold mean stresses, "
                    "which would change the life; add it to columns, or take it out of the file"
                )
        if self.yield_strength and self.geometry_factor > 1:
            yield CrackwaveWarning(
                "geometry_factor raises K and leaves the reference stress alone; for a "
                "misalignment or a stress concentration, multiply the stresses instead"
            )
        if self.peak_stress and not self._has_a_toughness:
            yield AccuracyWarning(
                "peak_stress can break nothing, since there is no toughness; give one, or leave "
                "peak_stress out if the life is to end at critical_crack alone"
            )
        if self.residual_stress and self.law.feels_the_mean:
            yield CrackwaveWarning(
                f"growth by {law} ignores residual_stress, which only the assessment diagram "
                "takes; give a stress_ratio that allows for it"
            )

    @property
    def _needs_means(self) -> bool:
        return self.law.feels_the_mean or (self._has_a_toughness and not self.peak_stress)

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

    def grower(self, inputs: Sequence[str]) -> CrackGrower:
        return self.crack()

    def crack(self) -> CrackGrower:
        """The shape, the law and the load, as plain data."""
        load = self._given_of(LOADS)
        return CrackGrower(
            shape_at=self.shape_at,
            law_at=self.law_at(),
            load=LOADS[load](getattr(self, load)),
            feels_the_mean=self.law.feels_the_mean,
            peaks_at=self.peaks.at if self.peaks else None,
        )

    def kernel(self, inputs: Sequence[str], outputs: Sequence[str]) -> Kernel:
        grower, nominal_doubts = self.crack(), []
        if self.toughness and self.peak_stress and not self.peaks:
            least = grower.load.least_peak(self.nominal_values())
            if self.peak_stress < least:
                nominal_doubts.append(
                    f"peak_stress is below the {amount(least, 'Pa', 3)} that this load reaches "
                    "with "
                    "no mean stress, so fracture may come sooner"
                )
        doubts = partial(_doubts, self.law.suggests_megapascals, self._in_pascals, nominal_doubts)
        return GrowthKernel(grower, outputs, self._radii, doubts)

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
        curve, _ = self.crack().grow(self.nominal_values(), 1, FOR_A_CURVE)
        return history_of(replace(curve, sizes=curve.sizes[:1]))

    def derived_values(self) -> Mapping[str, float]:
        return self.other_forms_of_the_law()

    def for_ranges(self, ranges: InputRanges) -> Self:
        for path, ends in ranges.items():
            if self.law.suggests_megapascals(max(map(abs, ends))):
                check_input_is_in_pascals(path, ends, self.parameters[path].unit)
        return self

    @classmethod
    def complete_schema(cls, schema: Tree) -> None:
        super().complete_schema(schema)
        schema["anyOf"] = [{"required": [key]} for key in LAWS]


def _doubts(
    is_megapascals: Callable[[float], bool], paths: list[str], nominal: list[str], values: Values
) -> Iterator[str]:
    for path in paths:
        # Single points far down a law's tail are no slip, so the least of them pass.
        highest = values[path].max() if path in values else 0
        if highest > 1 and is_megapascals(highest):
            yield f"{path} {not_pascals()}"
    yield from nominal
