"""The keys of the cyclic loads, for every model that takes one."""

from collections.abc import Iterator
from typing import Self

from pydantic import model_validator

from ot_crackwave.errors import AccuracyWarning, refuse
from ot_crackwave.models.fatigue.block_files import MEAN
from ot_crackwave.models.fatigue.blocks import StressBlocks
from ot_crackwave.models.fatigue.history import PressureHistory, StressHistory
from ot_crackwave.models.fatigue.loads import LOADS, ConstantPressure, CyclicLoad
from ot_crackwave.models.fatigue.spectrum import Spectrum
from ot_crackwave.models.fatigue.stress_ranges import StressMoments, WeibullRanges
from ot_crackwave.models.parts import Part
from ot_crackwave.validation import quantity, setting


class LoadKeys(Part):
    stress_range: float | None = quantity(
        "Pa", "The load, as one nominal range: twice the amplitude", None, ge=0
    )
    stress_weibull: WeibullRanges | None = setting(
        "The load, as Weibull's distribution of ranges", None
    )
    stress_blocks: StressBlocks | None = setting("The load, as ranges and their counts", None)
    stress_psd: Spectrum | None = setting("The load, as the spectrum of a Gaussian stress", None)
    stress_moments: StressMoments | None = setting(
        "The load, as the spectral moments of a Gaussian stress", None
    )
    stress_history: StressHistory | None = setting("The load, as a record that repeats", None)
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
        "Hz", "The cycles each second, which give a life to a load that has no time", None, gt=0
    )
    stress_ratio: float | None = quantity(
        "-", "R: each cycle's least stress or pressure over its greatest", None, lt=1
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
        return self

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
    def blocks(self) -> StressBlocks | None:
        return self.stress_blocks or self.pressure_blocks

    @property
    def is_timed(self) -> bool:
        """Whether its cycles have a rate, so that it has a life in seconds."""
        return bool(self.frequency or (self.blocks and self.blocks.duration)) or (
            self.load_class.is_timed
        )

    def means_left_out(self) -> Iterator[AccuracyWarning]:
        """For a model in which the cycles' means matter."""
        if self.blocks and (account := self.blocks.read_from):
            for name in account.left_out(MEAN.name):
                yield AccuracyWarning(
                    f"{account.name}: the column {name!r} seems to hold mean stresses, which "
                    "would change the life; add it to columns, or take it out of the file"
                )
