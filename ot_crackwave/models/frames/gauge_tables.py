"""The tables that a frame's gauges give, for a link to carry whole to another model."""

import re
from collections.abc import Callable
from dataclasses import dataclass

from ot_crackwave.errors import refuse, unknown
from ot_crackwave.models.fatigue.blocks import StressBlocks
from ot_crackwave.models.fatigue.stress_ranges import StressMoments
from ot_crackwave.models.frames.kernel import OF_A_RANDOM_STRESS
from ot_crackwave.models.frames.wiring import FrameWiring
from ot_crackwave.models.parts import Part, Values
from ot_crackwave.models.protocol import Kernel, TableKernel
from ot_crackwave.validation import Tree

_TABLES: dict[str, type[Part]] = {"stress_blocks": StressBlocks, "stress_moments": StressMoments}


def table_at_a_gauge(path: str) -> type[Part] | None:
    found = re.fullmatch(r"gauges\.[^.]+\.(\w+)", path)
    return _TABLES.get(found[1]) if found else None


def gauge_table(
    wiring: FrameWiring, kernel_for: Callable[[list[str]], Kernel], path: str
) -> TableKernel:
    """`kernel_for` gives the frame's kernel for some outputs, with any random fields."""
    _, name, key = path.split(".")
    if key == "stress_blocks":
        return wiring.traffic_at(name)
    if name not in wiring.geometry.parts.gauges:
        raise unknown("gauges", name, wiring.geometry.parts.gauges, "gauge")
    if wiring.vibration is None:
        raise refuse("vibration", "is missing; without it a gauge has no stress_moments")
    outputs = [f"gauges.{name}.{own}" for own in OF_A_RANDOM_STRESS]
    return _Moments(kernel_for(outputs), wiring.nominal)


@dataclass(frozen=True)
class _Moments(TableKernel):
    kernel: Kernel
    nominal_values: Values

    def nominal(self) -> Tree:
        return {key: column.item() for key, column in self(self.nominal_values, 1).items()}

    def __call__(self, values: Values, samples: int) -> Values:
        columns = zip(OF_A_RANDOM_STRESS, self.kernel(values, samples), strict=True)
        return {key: column.reshape(-1, 1) for key, column in columns}
