"""Mode shapes that can be compared between samples: of one size, and of one sign."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ot_crackwave.errors import refuse
from ot_crackwave.models.curves.curve import CurveKeys
from ot_crackwave.models.model import Model
from ot_crackwave.models.parts import Values, require
from ot_crackwave.models.protocol import Kernel
from ot_crackwave.numerics.arrays import Reals
from ot_crackwave.remarks import collected_warnings, warn_of_some

_ALIKE = 0.5  # the modal assurance criterion below which two shapes are of different modes


def frequency_kernel(model: Model, inputs: Sequence[str], name: str) -> tuple[int, Kernel]:
    """The number in "mode_shape.N", and what gives that mode's frequency with all its warnings."""
    mode = int(name.rpartition(".")[2])
    if (output := f"natural_frequency.{mode}") not in model.output_units:
        raise refuse("modes", f"must be at least {mode} in the model, for {name}")
    return mode, model.kernel(inputs, [output])


def shares_of(keys: CurveKeys, length: float, default: Reals) -> Reals:
    """Positions as shares of the nominal length, so that they stay on a member of random length."""
    if keys.positions is None:
        return default
    positions = keys.vertices("positions")
    remedy = "lies outside the member; it must be between 0 and the length, {}"
    on_it = positions <= length * (1 + 1e-12)
    require("positions", positions, on_it, remedy, np.array(length), unit="m")
    return np.asarray(np.minimum(positions / length, 1))


@dataclass(frozen=True)
class AlignedShapes:
    """The structure's greatest displacement is 1 in size, and it moves as the nominal one does.

    The sign of that greatest would not do: where two peaks are nearly equal, it flips by chance.
    """

    name: str
    frequency: Kernel
    #: From values and a column in rad/s: the wanted curves, and rows for the whole structure.
    shapes: Callable[[Values, Reals], tuple[Reals, Reals]]
    nominal: Values

    def _unscaled(self, values: Values, samples: int) -> tuple[Reals, Reals]:
        (hertz,) = self.frequency(values, samples)
        return self.shapes(values, 2 * np.pi * hertz.reshape(-1, 1))

    @cached_property
    def _reference(self) -> Reals:
        with collected_warnings():  # the samples give their own
            (whole,) = self._unscaled(self.nominal, 1)[1]
        # Of peaks that are equal but for rounding, the first gives the sign.
        peak = whole[(np.abs(whole) > 0.9999 * np.abs(whole).max()).argmax()]
        return np.asarray(whole / np.linalg.norm(whole) * np.sign(peak))

    def __call__(self, values: Values, samples: int) -> Reals:
        wanted, whole = self._unscaled(values, samples)
        cosines = (whole @ self._reference / np.linalg.norm(whole, axis=1))[:, None]
        remark = (
            f"had a {self.name} unlike the nominal one, as when two modes change places; "
            "its statistics then mix different modes"
        )
        warn_of_some(remark, cosines**2 < _ALIKE, samples)
        sizes = np.copysign(np.abs(whole).max(axis=1, keepdims=True), cosines)
        return np.asarray(wanted / sizes[..., None])
