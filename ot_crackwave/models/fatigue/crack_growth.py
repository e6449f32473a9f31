"""One crack growing under a given stress."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from typing import Literal, Self, cast

from pydantic import StrictStr, field_validator, model_validator

from ot_crackwave.errors import bad_value, either, refuse, unknown
from ot_crackwave.mechanics.fracture.shapes import SHAPES
from ot_crackwave.models.fatigue.cracks import GrowthCurves, check_fits_in
from ot_crackwave.models.fatigue.growing import GrowingModel, GrowthHistory
from ot_crackwave.models.fatigue.growth_kernel import GrowingCrack, GrowthKernel
from ot_crackwave.models.fatigue.history import StressHistory
from ot_crackwave.models.fatigue.laws import LAWS, NOT_PASCALS, GrowthLaw, Paris
from ot_crackwave.models.fatigue.loads import LOADS
from ot_crackwave.models.fatigue.spectrum import Spectrum
from ot_crackwave.models.model import InputRanges
from ot_crackwave.models.parts import Values
from ot_crackwave.models.protocol import Kernel
from ot_crackwave.numerics.arrays import Reals
from ot_crackwave.remarks import warn_of
from ot_crackwave.validation import Tree, quantity, setting


class CrackGrowth(GrowingModel):
    """One crack, of a given `geometry`, that grows by one law under one load.

    It fails at `critical_crack`, or when K under `peak_stress` reaches `toughness`, whichever is
    first.
    """

    kind: Literal["crack_growth"] = setting("Names the model in a study file", "crack_growth")
    geometry: StrictStr = setting("The crack's shape")
    width: float | None = quantity(
        "m", "That of the plate, in the direction in which the crack grows", None, gt=0
    )
    geometry_factor: float = quantity("-", "A factor on the shape's own K", 1.0, gt=0)
    initial_crack: float = quantity(
        "m", "The size at the start: a depth, or half the length of a centre crack", gt=0
    )
    critical_crack: float | None = quantity("m", "The size at which it fails", None, gt=0)
    toughness: float | None = quantity("Pa m^0.5", "The K at which it fails", None, gt=0)
    peak_stress: float | None = quantity(
        "Pa", "The highest nominal stress, mean included, for the toughness", None, gt=0
    )
    paris: Paris | None = setting("The growth law, as Paris's", None)
    stress_range: float | None = quantity(
        "Pa", "The load, as one nominal range: twice the amplitude", None, ge=0
    )
    frequency: float | None = quantity(
        "Hz", "The cycles of stress_range each second, which give a life", None, gt=0
    )
    stress_psd: Spectrum | None = setting("The load, as the spectrum of a Gaussian stress", None)
    stress_history: StressHistory | None = setting("The load, as a record that repeats", None)

    @field_validator("geometry")
    @classmethod
    def _is_a_shape(cls, name: str) -> str:
        if name not in SHAPES:
            raise unknown("", name, SHAPES, "shape")
        return name

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        self._one_of(*LOADS)
        self._one_of(*LAWS)
        self._law.check_is_per_cycle(self._given_of(LAWS))
        self._check_dimensions()
        crack, values = self.crack(), self.nominal_values()
        if crack.load.is_timed:
            self._one_of("frequency", self._given_of(LOADS))
        self._check_ending(crack.load.peak(values))
        ranges, _ = crack.load.cycles(values, crack.law_at(values))
        self._law.check_is_si(self._given_of(LOADS), ranges.scale.item())
        check_fits_in("initial_crack", values["initial_crack"], crack.shape_at(values))
        crack.final_size(values)
        return self

    def _given_of(self, table: Iterable[str]) -> str:
        return next(key for key in table if getattr(self, key) is not None)

    @property
    def _law(self) -> GrowthLaw:
        return cast(GrowthLaw, getattr(self, self._given_of(LAWS)))

    def _check_dimensions(self) -> None:
        for key in dict.fromkeys(key for shape in SHAPES.values() for key in shape.dimensions()):
            users = [name for name, shape in SHAPES.items() if key in shape.dimensions()]
            if (getattr(self, key) is not None) != (self.geometry in users):
                raise refuse(key, f"goes with a {either(users)} crack, and with no other")

    def _check_ending(self, own_peak: Reals | None) -> None:
        if self.critical_crack is None and self.toughness is None:
            raise refuse("critical_crack", "is missing; give it, or toughness, or both")
        if self.toughness and not self.peak_stress and own_peak is None:
            raise refuse(
                "peak_stress", "is missing; toughness needs the highest stress, mean included"
            )
        for name in ("toughness", "peak_stress"):
            self._law.check_is_si(name, getattr(self, name))
        highest = 0.0 if own_peak is None else own_peak.item()
        if self.peak_stress and self.peak_stress < highest * (1 - 1e-9):
            remedy = f"is below the history's own peak, {highest:g} Pa; raise it, or leave it out"
            raise bad_value("peak_stress", self.peak_stress, remedy)

    @property
    def _in_pascals(self) -> list[str]:
        return [slot.path for slot in self.slots() if slot.unit.startswith("Pa")]

    @property
    def output_units(self) -> Mapping[str, str]:
        is_timed = self.frequency is not None or LOADS[self._given_of(LOADS)].is_timed
        return ({"life": "s"} if is_timed else {}) | {"cycles": "-", "final_crack": "m"}

    def crack(self) -> GrowingCrack:
        """The shape, the law and the load, as plain data."""
        load = self._given_of(LOADS)
        return GrowingCrack(
            shape_at=SHAPES[self.geometry].of,
            law_at=partial(self._law.at, path=self._given_of(LAWS)),
            load=LOADS[load](getattr(self, load)),
        )

    def kernel(self, inputs: Sequence[str], outputs: Sequence[str]) -> Kernel:
        crack, nominal_doubts = self.crack(), []
        if self.toughness and self.peak_stress:
            least = crack.load.least_peak(self.nominal_values())
            if self.peak_stress < least:
                nominal_doubts.append(
                    f"peak_stress is below the {least:.3g} Pa that this load reaches with "
                    "no mean stress, so fracture may come sooner"
                )
        doubts = partial(_doubts, self._law.suggests_megapascals, self._in_pascals, nominal_doubts)
        return GrowthKernel(crack, outputs, doubts)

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
        (curve,) = self.crack().curves(self.nominal_values(), 1)
        return GrowthHistory(curve.times[0], curve.sizes.T)

    def derived_values(self) -> Mapping[str, float]:
        return self._law.derived_values(self._given_of(LAWS))

    def for_ranges(self, ranges: InputRanges) -> Self:
        for path, (_, highest) in ranges.items():
            if path in self._in_pascals and self._law.suggests_megapascals(highest):
                raise refuse(f"inputs.{path}", f"stays below {highest:.3g}, which {NOT_PASCALS}")
        return self

    @classmethod
    def complete_schema(cls, schema: Tree) -> None:
        super().complete_schema(schema)
        schema["properties"]["geometry"]["enum"] = list(SHAPES)
        schema["anyOf"] = [{"required": [key]} for key in LAWS]


def _doubts(
    is_megapascals: Callable[[float], bool], paths: list[str], nominal: list[str], values: Values
) -> Iterator[str]:
    for path in paths:
        # Single points far down a law's tail are no slip, so the least of them pass.
        highest = values[path].max() if path in values else 0
        if highest > 1 and is_megapascals(highest):
            yield f"{path} {NOT_PASCALS}"
    yield from nominal
