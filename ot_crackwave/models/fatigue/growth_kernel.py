"""The outputs of one growing crack."""

import warnings
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from ot_crackwave.errors import AccuracyWarning
from ot_crackwave.mechanics.fatigue.breakthrough import time_to_leak
from ot_crackwave.models.body import PROOF_RESERVE
from ot_crackwave.models.fatigue.crack_grower import CrackGrower
from ot_crackwave.models.parts import Values, some_rows
from ot_crackwave.models.protocol import Kernel
from ot_crackwave.numerics.arrays import Reals


@dataclass(frozen=True)
class GrowthKernel(Kernel):
    grower: CrackGrower
    outputs: Sequence[str]
    #: The length on the surface over the last of the crack's sizes.
    radii: int
    #: What makes the results doubtful, given a sample's values.
    doubts: Callable[[Values], Iterable[str]]

    largest_block = 12_500

    def __call__(self, values: Values, samples: int) -> list[Reals]:
        for doubt in self.doubts(values):
            warnings.warn(doubt, AccuracyWarning, stacklevel=2)
        columns = np.empty((len(self.outputs), samples))
        for rows in self.grower.blocks(samples):
            found = self._outputs(some_rows(values, rows), rows.stop - rows.start)
            for column, name in zip(columns, self.outputs, strict=True):
                column[rows] = found[name][:, 0]
        return list(columns)

    def _outputs(self, values: Values, samples: int) -> dict[str, Reals]:
        found = {}
        if PROOF_RESERVE in self.outputs:
            found[PROOF_RESERVE] = self.grower.proof_reserve(values, samples)
            if len(self.outputs) == 1:
                return found
        curve, cycles = self.grower.grow(values, samples)
        service = self.grower.service_at(values)
        found |= {
            "life": curve.lives,
            "cycles": service.count_by(curve.lives, cycles),
            "final_crack": curve.final_sizes[0],
            "final_length": self.radii * curve.final_sizes[-1],
            "ended_by": curve.ends,
        }
        if self.grower.breaks_through:
            leak = time_to_leak(curve, values["thickness"])
            counts = service.count_by(leak, cycles), found["cycles"]
            found |= {"time_to_leak": leak, "time_after_leak": _between(leak, curve.lives)}
            found |= {"cycles_to_leak": counts[0], "cycles_after_leak": _between(*counts)}
        return found


def _between(leak: Reals, end: Reals) -> Reals:
    """Infinite for a crack that never breaks, whether or not it leaks."""
    return end - np.where(np.isinf(end), 0, leak)
