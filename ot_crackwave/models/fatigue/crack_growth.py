"""One crack growing under a given stress."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Self

from pydantic import model_validator

from ot_crackwave.errors import AccuracyWarning, CrackwaveWarning, join
from ot_crackwave.mechanics.fatigue.curves import FOR_A_CURVE
from ot_crackwave.mechanics.fracture.part_through import Ellipse
from ot_crackwave.mechanics.fracture.shapes import SHAPES
from ot_crackwave.models.fatigue.crack_grower import CrackGrower
from ot_crackwave.models.fatigue.growing import GrowingModel, GrowthHistory, history_of
from ot_crackwave.models.fatigue.growth_kernel import GrowthKernel
from ot_crackwave.models.fatigue.growth_keys import GrowthKeys
from ot_crackwave.models.fatigue.law_keys import LAWS
from ot_crackwave.models.fatigue.nominal_stress import NominalStress
from ot_crackwave.models.model import InputRanges
from ot_crackwave.models.parts import Values
from ot_crackwave.models.plausibility import Implied, check_input_is_in_pascals, not_pascals
from ot_crackwave.models.profile_table import RELATIVE
from ot_crackwave.models.protocol import Kernel
from ot_crackwave.remarks import warn_of
from ot_crackwave.user_units import amount
from ot_crackwave.validation import Tree


class CrackGrowth(GrowthKeys, GrowingModel):
    """One crack, of a given `geometry`, that grows by one law under one load.

    It fails at `critical_crack`, or when the stress intensity factor under the highest stress
    reaches `toughness`, whichever is first. With `yield_strength` the failure assessment diagram
    takes the place of the latter.
    """

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        self._one_of(*LAWS)
        self.law.check_is_per_cycle(self.law_key)
        for slot in self.slots():
            if slot.unit.startswith("Pa"):
                self.law.check_is_si(slot.path, slot.value, slot.unit)
        self._check_spread(load := self.load)
        self._check_means(load)
        self._check_initiation()
        if not load.is_bounded:
            remedy = "leave it out and set q = 0, or give the ranges as stress_blocks"
            self.check_law_suits_unbounded(self.load_key, remedy)
        self.check_body("initial_crack")
        grower, values = self.crack(), self.nominal_values()
        cycles = grower.cycles(values, grower.law_at(values))
        self._check_ending(grower.own_peak(values, cycles))
        if not load.is_a_pressure:
            self.law.check_is_si(self.load_key, cycles.ranges.scale.item())
        self._check_sizes(grower.crack(values), values["initial_crack"])
        return self

    def implied(self, path: str) -> Iterator[Implied]:
        yield from super().implied(path)
        if self.stress_range and self.law.suggests_megapascals(1.0):
            where = join(path, "stress_range")
            yield Implied("range beside a handbook's law", self.stress_range, where, "Pa")
        grower, values = self.crack(), self.nominal_values()
        if grower.load.is_a_pressure and self.load_key != "pressure":
            greatest = grower.cycles(values, grower.law_at(values)).ranges.scale.item()
            yield self.hoop_stress(greatest, join(path, self.load_key))
        yield Implied("first advance", grower.first_advance(values), self.law_key, "m")

    def slips(self, path: str) -> Iterator[CrackwaveWarning]:
        yield from super().slips(path)
        means = [key for key in ("stress_ratio", "mean_stress") if getattr(self, key) is not None]
        if self.stress_blocks and len(self.stress_blocks.rows[0]) > 2:
            means.append("the means of stress_blocks")
        if means and not self.law.feels_the_mean and self.load_key != "pressure":
            yield CrackwaveWarning(
                f"growth by {self.law_key} ignores {' and '.join(means)}; its constants must be "
                "those of that stress ratio, or else use walker, nasgro or a growth_table by ratio"
            )
        if self.law.feels_the_mean or (self.can_fracture and not self.given_peak):
            yield from self.means_left_out()
        if self.yield_strength and self.geometry_factor > 1:
            yield CrackwaveWarning(
                "geometry_factor raises K and leaves the reference stress alone; for a "
                "misalignment or a stress concentration, give misalignment or scf instead"
            )
        if self.peak_stress and not self.can_fracture:
            yield AccuracyWarning(
                "peak_stress can break nothing, since there is no toughness; give one, or leave "
                "peak_stress out if the life is to end at critical_crack alone"
            )

    def idle_keys(self) -> Mapping[str, str]:
        idle = dict(super().idle_keys())
        if not (self.law.feels_the_mean or self.can_fracture):
            steady = ["residual_stress", "residual_profile.scale", "pipe_bending_stress"]
            steady += [] if self.load_key == "pressure" else ["pressure"]
            reason = f"with no toughness, since growth by {self.law_key} ignores steady stresses"
            idle |= dict.fromkeys(steady, reason)
        if not (self.diagram_key or self.has_toughness or self.misalignment):
            idle["young_modulus"] = "without yield_strength and a toughness"
        return idle

    def remarks(self, inputs: Sequence[str]) -> list[str]:
        found = []
        if self.stress_profile and self.stress_profile.unit != RELATIVE:
            found.append(
                "stress_profile gives only the cyclic stress's shape: the load is the stress at "
                "the cracked face."
            )
        if self.load_key == "pressure" and self.stress_ratio is None:
            found.append("Each cycle runs from no pressure to the full pressure.")
        return found

    @property
    def _in_pascals(self) -> list[str]:
        return [slot.path for slot in self.slots() if slot.unit.startswith("Pa")]

    @property
    def _radii(self) -> int:
        shape = SHAPES[self.geometry]
        return shape.radii if issubclass(shape, Ellipse) else 0

    @property
    def output_units(self) -> Mapping[str, str]:
        unit = self.life_unit
        units = ({"life": unit} if unit else {}) | {"cycles": "-", "final_crack": "m"}
        units |= ({"final_length": "m"} if self._radii else {}) | {"ended_by": "-"}
        for when in ("to_leak", "after_leak") if self.breaks_through else ():
            units |= ({f"time_{when}": unit} if unit else {}) | {f"cycles_{when}": "-"}
        return units | self.proof_units

    @property
    def default_outputs(self) -> list[str]:
        return [name for name in self.output_units if name != "ended_by"]

    @property
    def period(self) -> float | None:
        if not (self.peaks and self.peaks.cycles):
            return self.peaks.period if self.peaks else None
        cycles = self.cycles_at(self.nominal_values(), "few ranges")
        return self.peaks.cycles / float(cycles.frequency.item())

    def grower(self, inputs: Sequence[str]) -> CrackGrower:
        return self.crack()

    def crack(self) -> CrackGrower:
        """The shape, the law and the load, as plain data."""
        body, load = self.body, self.load
        return CrackGrower(
            body=body,
            law_at=self.law_at(),
            load=load,
            cycles_at=self.cycles_at,
            service_at=self.service_at,
            nominal=NominalStress(body.wall, load.is_a_pressure, bool(self.rotating)),
            feels_the_mean=self.law.feels_the_mean,
            peaks_at=self.peaks.at if self.peaks else None,
            peak_key="" if self.load_key == "pressure" else self.peak_key,
            breaks_through=bool(self.breaks_through),
        )

    def kernel(self, inputs: Sequence[str], outputs: Sequence[str]) -> Kernel:
        grower, nominal_doubts = self.crack(), []
        if self.has_toughness and self.given_peak and not self.peaks:
            key, peak = self.given_peak
            if peak < (least := grower.load.least_peak(self.nominal_values())):
                nominal_doubts.append(
                    f"{key} is below the {amount(least, 'Pa', 3)} that this load reaches with no "
                    "mean stress, so fracture may come sooner"
                )
        doubts = partial(_doubts, self.law.suggests_megapascals, self._in_pascals, nominal_doubts)
        return GrowthKernel(grower, outputs, self._radii, doubts)

    def history(self) -> GrowthHistory:
        """The nominal crack's growth, up to failure.

        Returns:
            The crack's `sizes` (m) at `times` (in the unit of its `life`, or else in cycles).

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
        # Single points far down a distribution's tail are no slip, so the least of them pass.
        highest = values[path].max() if path in values else 0
        if highest > 1 and is_megapascals(highest):
            yield f"{path} {not_pascals()}"
    yield from nominal
