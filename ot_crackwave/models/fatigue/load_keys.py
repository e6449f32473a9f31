"""The keys of the cyclic loads, for every model that takes one."""

import re
from collections.abc import Callable, Iterator
from functools import partial
from typing import Self

from pydantic import model_validator

from ot_crackwave.errors import AccuracyWarning, bad_value, join, refuse
from ot_crackwave.mechanics.fatigue.rates import Cycles
from ot_crackwave.mechanics.fatigue.timetable import Service
from ot_crackwave.models.fatigue.block_files import MEAN
from ot_crackwave.models.fatigue.blocks import StressBlocks
from ot_crackwave.models.fatigue.history import PressureHistory, StressHistory
from ot_crackwave.models.fatigue.loads import LOADS, ConstantPressure, CyclicLoad, Detail
from ot_crackwave.models.fatigue.scatter_table import ScatterTable
from ot_crackwave.models.fatigue.service import LoadStage, Usage, in_order, service_of
from ot_crackwave.models.fatigue.spectrum import Spectrum
from ot_crackwave.models.fatigue.stress_ranges import StressMoments, WeibullRanges
from ot_crackwave.models.parts import Part, Values
from ot_crackwave.models.plausibility import Implied
from ot_crackwave.quantities import has_a_unit
from ot_crackwave.user_units import YEAR
from ot_crackwave.validation import flattened, quantity, setting

_A_USAGE = r"\b(km|m|mi|miles?|flights?)\s*$"


class LoadKeys(Part):
    stress_range: float | None = quantity(
        "Pa", "The load, as one nominal stress range: twice the amplitude", None, ge=0
    )
    stress_weibull: WeibullRanges | None = setting(
        "The load, as a Weibull distribution of stress ranges", None
    )
    stress_blocks: StressBlocks | None = setting(
        "The load, as stress ranges and their counts", None
    )
    stress_psd: Spectrum | None = setting(
        "The load, as the power spectral density of a Gaussian stress", None
    )
    stress_moments: StressMoments | None = setting(
        "The load, as the spectral moments of a Gaussian stress", None
    )
    stress_history: StressHistory | None = setting(
        "The load, as a record of stress that repeats", None
    )
    stress_scatter: ScatterTable | None = setting(
        "The load, as a scatter table of sea states or wind bins", None
    )
    pressure_blocks: StressBlocks | None = setting(
        "The load, as ranges of a pipe's gauge pressure and their counts", None
    )
    pressure_history: PressureHistory | None = setting(
        "The load, as a record of a pipe's gauge pressure that repeats", None
    )
    pressure: float | None = quantity(
        "Pa",
        "A pipe's highest gauge pressure. With no other load, each cycle rises to it; beside "
        "cycles of stress, it is steady",
        None,
        ge=0,
    )
    frequency: float | None = quantity(
        "Hz",
        "The rate of cycles, which gives a life in time to a load that has no time of its own",
        None,
        gt=0,
    )
    usage: Usage | None = setting(
        "The distance or the flights that the cycles take, for a life in those", None
    )
    frequency_growth: float | None = quantity(
        "1/s", 'The growth g of the rate of cycles, f exp(g t), such as "2 % / year"', None
    )
    stages: dict[str, LoadStage] | None = setting("Changes of the load in service, by name", None)
    stress_ratio: float | None = quantity(
        "-",
        "The stress ratio R: each cycle's least stress or pressure over its greatest",
        None,
        lt=1,
    )

    @model_validator(mode="after")
    def _has_one_load(self) -> Self:
        self._one_of(*LOADS, required=self.pressure is None)
        if self.frequency and self.load.is_timed:
            timed = f"{self.load_key}.duration" if self.blocks else self.load_key
            raise refuse(
                "",
                f"frequency and {timed} exclude each other, since each gives the cycles their "
                "time; keep one",
            )
        if self.usage and self.is_timed:
            raise refuse("usage", "counts the life in its own unit, so the load must have no time")
        if self.usage and self.usage.cycles is None and not self.blocks:
            raise refuse("usage.cycles", "is missing; only blocks have counts of their own")
        for key in ("frequency_growth", "stages"):
            if getattr(self, key) is not None and not self.is_timed:
                raise refuse(key, "needs a life in time; give the load a frequency or a duration")
        in_order(self.stages or {})
        return self

    @model_validator(mode="before")
    @classmethod
    def _has_no_distance_for_a_time(cls, table: object) -> object:
        given = flattened(table) if isinstance(table, dict) else {}
        for path in ("frequency", "stress_blocks.duration", "pressure_blocks.duration"):
            if has_a_unit(text := given.get(path)) and re.search(_A_USAGE, text):
                example = '{ distance = "1000 km" } or { flights = 200 }'
                raise bad_value(path, text, f"is for time; in its place, give usage = {example}")
        return table

    @property
    def load_key(self) -> str:
        """The key that holds its load."""
        return next((key for key in LOADS if getattr(self, key) is not None), "pressure")

    @property
    def load_class(self) -> type[CyclicLoad]:
        return LOADS.get(self.load_key, ConstantPressure)

    @property
    def load(self) -> CyclicLoad:
        return self.load_class(getattr(self, self.load_key))

    @property
    def life_unit(self) -> str | None:
        """The unit of the life: "s", "m" or "flight"; None if it counts only cycles."""
        return "s" if self.is_timed else self.usage.unit if self.usage else None

    @property
    def service_at(self) -> Callable[[Values], Service]:
        """From a sample's values to how its load changes. It holds nothing of the model."""
        return partial(service_of, in_order(self.stages or {}))

    @property
    def cycles_at(self) -> Callable[[Values, Detail], Cycles]:
        """From a sample's values to the load's cycles, with their number in a unit of its life."""
        counted = sum(row[1] for row in self.blocks.rows if row[0]) if self.blocks else 0.0
        return partial(_cycles_at, self.load, self.usage, counted)

    @property
    def changes_in_service(self) -> bool:
        return self.frequency_growth is not None or bool(self.stages)

    def implied(self, path: str) -> Iterator[Implied]:
        yield from super().implied(path)
        if self.frequency_growth:
            yearly = self.frequency_growth * YEAR.size
            yield Implied("yearly growth", yearly, join(path, "frequency_growth"))

    @property
    def blocks(self) -> StressBlocks | None:
        return self.stress_blocks or self.pressure_blocks

    @property
    def is_timed(self) -> bool:
        """Whether its cycles have a rate, so that it has a life in seconds."""
        return bool(self.frequency or (self.blocks and self.blocks.duration)) or (
            self.load_class.is_timed
        )

    def means_left_out(self) -> Iterator[AccuracyWarning]:
        """Warn of a file's mean stresses that were not read, in a model where they matter."""
        if self.blocks and (account := self.blocks.read_from):
            for name in account.left_out(MEAN.name):
                yield AccuracyWarning(
                    f"{account.name}: the column {name!r} seems to hold mean stresses, which "
                    "would change the life; add it to columns, or take it out of the file"
                )


def _cycles_at(
    load: CyclicLoad, usage: Usage | None, counted: float, values: Values, detail: Detail
) -> Cycles:
    if usage:
        values = {**values, "frequency": usage.frequency(values, counted)}
    return load.cycles(values, detail)
