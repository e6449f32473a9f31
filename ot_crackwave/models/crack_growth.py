"""One crack growing under a given stress."""

import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property, lru_cache
from typing import Literal, Self

import numpy as np
from pydantic import model_validator

from ot_crackwave.errors import AccuracyWarning, bad_value, refuse
from ot_crackwave.mechanics.arrays import Reals, take_rows
from ot_crackwave.mechanics.fatigue import ranges as stress
from ot_crackwave.mechanics.fatigue.growth import LARGEST, Geometry, Shape, cycles_to
from ot_crackwave.models.base import Kernel, Values, require
from ot_crackwave.models.fatigue_parts import NOT_PASCALS, Paris, Spectrum, StressHistory
from ot_crackwave.models.growing import GrowingModel, GrowthHistory, check_fits_in, check_in_range
from ot_crackwave.validation import quantity

_ONE = np.ones((1, 1))
_IN_PASCALS = ("stress_range", "peak_stress", "toughness", "paris.threshold")
_MOST_RANGES = 1000  # kept apart when the exponent is random


class CrackGrowth(GrowingModel):
    """Paris's law under one of a constant `stress_range`, a `stress_psd` and a `stress_history`.

    The size is the depth of an edge or bending crack, and half the length of a centre crack.
    `geometry_factor` multiplies the shape's own. It fails at `critical_crack`, or when K under
    `peak_stress` reaches `toughness`, whichever is first.
    """

    kind: Literal["crack_growth"] = "crack_growth"
    geometry: Shape
    width: float | None = quantity("m", None, gt=0)
    geometry_factor: float = quantity("-", 1.0, gt=0)
    initial_crack: float = quantity("m", gt=0)
    critical_crack: float | None = quantity("m", None, gt=0)
    toughness: float | None = quantity("Pa m^0.5", None, gt=0)
    peak_stress: float | None = quantity("Pa", None, gt=0)
    paris: Paris
    stress_range: float | None = quantity("Pa", None, ge=0)
    frequency: float | None = quantity("Hz", None, gt=0)
    stress_psd: Spectrum | None = None
    stress_history: StressHistory | None = None

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        self._one_of("stress_range", "stress_psd", "stress_history")
        self._one_of("frequency", "stress_psd", "stress_history", required=False)
        if self.paris.length_unit is None:
            raise refuse(
                "paris",
                'declare the coefficient\'s units, such as length_unit = "m" and intensity_unit '
                '= "MPa sqrt(m)"',
            )
        if self.paris.per != "cycle":
            raise refuse("paris.per", 'must be "cycle" here')
        if (self.width is None) != (self.geometry == "constant"):
            raise refuse("width", "goes with a centre, edge or bending crack, and with no other")
        if self.critical_crack is None and self.toughness is None:
            raise refuse("critical_crack", "is missing; give it, or toughness, or both")
        if self.toughness and not (self.peak_stress or self.stress_history):
            raise refuse(
                "peak_stress", "is missing; toughness needs the highest stress, mean included"
            )
        if self.stress_psd:
            self.stress_psd._check_unit("stress_psd", is_stress=True)
            if self.stress_psd.cutoff is None and self.stress_psd.breakpoints is None:
                raise refuse(
                    "stress_psd.cutoff", "is missing; without one the spectral moments diverge"
                )
        values, kernel = self._given(), GrowthKernel(self, [])
        for name in ("toughness", "peak_stress"):
            self.paris._check_is_si(name, getattr(self, name))
        load = next(
            name
            for name in ("stress_range", "stress_psd", "stress_history")
            if getattr(self, name) is not None
        )
        self.paris._check_is_si(load, kernel.loading(values)[0].scale.item())
        if self.stress_history and self.peak_stress:
            highest = kernel.peak * self.stress_history.scale
            if self.peak_stress < highest * (1 - 1e-9):
                remedy = (
                    f"is below the history's own peak, {highest:g} Pa; raise it, or leave it out"
                )
                raise bad_value("peak_stress", self.peak_stress, remedy)
        check_fits_in("initial_crack", values["initial_crack"], self._geometry(values))
        kernel.final_size(values)
        return self

    def _for_ranges(self, ranges: Mapping[str, tuple[float, float]]) -> Self:
        for path, (_, highest) in ranges.items():
            if path in _IN_PASCALS and self.paris._suggests_megapascals(highest):
                raise refuse(f"inputs.{path}", f"stays below {highest:.3g}, which {NOT_PASCALS}")
        return self

    @property
    def output_units(self) -> Mapping[str, str]:
        is_timed = self.stress_range is None or self.frequency is not None
        return ({"life": "s"} if is_timed else {}) | {"cycles": "-", "final_crack": "m"}

    def history(self) -> GrowthHistory:
        ((sizes, times),) = self._curves()(self._given(), 1)
        return GrowthHistory(times[0], sizes.T)

    def _curves(self) -> Callable[[Values, int], list[tuple[Reals, Reals]]]:
        kernel = GrowthKernel(self, [])
        return lambda values, samples: [kernel.grow(values, panels=96)[::2]]

    def _geometry(self, values: Values) -> Geometry:
        return Geometry(self.geometry, values.get("width", _ONE), values["geometry_factor"])

    def _derived(self) -> Mapping[str, float]:
        return self.paris._forms("paris")

    def _kernel(self, inputs: Sequence[str], outputs: Sequence[str]) -> Kernel:
        return GrowthKernel(self, outputs)


class GrowthKernel:
    def __init__(self, model: CrackGrowth, outputs: Sequence[str]) -> None:
        self.model, self.outputs = model, outputs
        if model.stress_history:
            history = model.stress_history._pascals
            self.peak, self.cycles = history.max(), _counted(history.tobytes())

    def __call__(self, values: Values, samples: int) -> list[Reals]:
        for doubt in self._doubts(values):
            warnings.warn(doubt, AccuracyWarning, stacklevel=2)
        columns = np.empty((len(self.outputs), samples))
        block = 500 if self.model.stress_history else samples
        for start in range(0, samples, block):
            rows = slice(start, start + block)
            sizes, cycles, times = self.grow(
                {path: take_rows(x, rows) for path, x in values.items()}
            )
            found = {"life": times, "cycles": cycles, "final_crack": sizes}
            for column, name in zip(columns, self.outputs, strict=True):
                column[rows] = found[name][:, -1]
        return list(columns)

    def _doubts(self, values: Values) -> Iterator[str]:
        for path in _IN_PASCALS:
            # Single points far down a law's tail are no slip, so the least of them pass.
            highest = values[path].max() if path in values else 0
            if highest > 1 and self.model.paris._suggests_megapascals(highest):
                yield f"{path} {NOT_PASCALS}"
        if self.model.toughness and (self.model.peak_stress or np.inf) < self._least_peak:
            yield (
                f"peak_stress is below the {self._least_peak:.3g} Pa that this load reaches with "
                "no mean stress, so fracture may come sooner"
            )

    @cached_property
    def _least_peak(self) -> float:
        """Half the range, or three standard deviations."""
        if spectrum := self.model.stress_psd:
            variance = spectrum._spectrum(self.model._given(), "stress_psd").moments()[0, 0]
            return 3 * float(np.sqrt(variance))
        return (self.model.stress_range or 0) / 2

    def grow(self, values: Values, panels: int = 4) -> tuple[Reals, Reals, Reals]:
        """Sizes, and the cycles and time to reach each."""
        model, (ranges, rate) = self.model, self.loading(values)
        law = model.paris._law(values, "paris")
        sizes, cycles = cycles_to(
            law,
            model._geometry(values),
            ranges,
            values["initial_crack"],
            self.final_size(values),
            panels,
        )
        times = cycles / np.where(rate > 0, rate, 1)  # without cycles the count is infinite already
        return np.broadcast_to(sizes, times.shape), cycles, times

    def loading(self, values: Values) -> tuple[stress.Ranges, Reals]:
        """The ranges, and their number each second."""
        if spectrum := self.model.stress_psd:
            moments = spectrum._spectrum(values, "stress_psd").moments()[:, None]
            return stress.from_moments(moments, "dirlik_cycles", _ONE)
        if history := self.model.stress_history:
            ranges, counts = self.cycles
            if not ranges.size:
                return stress.Constant(0 * _ONE), 0 * _ONE
            if len(values["paris.exponent"]) > 1 and len(ranges) > _MOST_RANGES:
                ranges, counts = _binned(ranges, counts)
            counted = stress.Counted(
                ranges[0] * values["stress_history.scale"],
                ranges / ranges[0],
                counts / counts.sum(),
            )
            return counted, counts.sum() / (
                len(history.values) * values["stress_history.time_step"]
            )
        return stress.Constant(values["stress_range"]), values.get("frequency", _ONE)

    def final_size(self, values: Values) -> Reals:
        geometry, initial = self.model._geometry(values), values["initial_crack"]
        final = values.get("critical_crack", np.inf * _ONE)
        if self.model.toughness is not None:
            peak = values.get("peak_stress", 1e-100 * _ONE)
            if self.model.stress_history:
                peak = np.maximum(peak, self.peak * values["stress_history.scale"])
            intensity, largest = (
                values["toughness"] / peak,
                LARGEST[geometry.shape] * geometry.width,
            )
            reached = geometry.intensity(largest) >= intensity
            remedy = (
                f"is not reached within the range of the {geometry.shape} crack's formula; give a "
                f"critical_crack of at most {{:g}} m"
            )
            require("toughness", values["toughness"], reached | (final <= largest), remedy, largest)
            return np.asarray(
                np.minimum(
                    final, geometry.size_at(intensity, np.minimum(initial, largest), largest)
                )
            )
        check_in_range("critical_crack", final, geometry)
        return final


@lru_cache(maxsize=4)
def _counted(history: bytes) -> tuple[Reals, Reals]:
    return stress.rainflow_cycles(np.frombuffer(history))


def _binned(ranges: Reals, counts: Reals) -> tuple[Reals, Reals]:
    """Ranges within 0.5 % of each other become their mean, which moves a life by about 1e-5."""
    _, bins = np.unique(np.minimum(np.log(ranges[0] / ranges) // 0.005, 2000), return_inverse=True)
    totals = np.bincount(bins, counts)
    return np.bincount(bins, counts * ranges) / totals, totals
