"""Evaluates a model's curve on samples of some of its parameters."""

from collections.abc import Sequence

import numpy as np

from ot_crackwave.errors import AnalysisError, show_point
from ot_crackwave.models.curves.curve import CurveKeys
from ot_crackwave.models.curves.table import curve_of, kind_of
from ot_crackwave.models.evaluation import Binding
from ot_crackwave.models.model import Model
from ot_crackwave.numerics.arrays import Reals, in_blocks, rows_at_once
from ot_crackwave.remarks import warn_of

_LARGEST_BLOCK = 2000


class CurveEvaluator:
    """Maps an array of (samples, inputs) to a finite one of (samples, vertices, components)."""

    def __init__(self, model: Model, inputs: Sequence[str], name: str, keys: CurveKeys) -> None:
        kind_of(model, name)
        self.name, self.binding = name, Binding(model, inputs)
        self.curve = curve_of(model, self.binding.inputs, name, keys)
        self.shape = len(self.curve.vertices), len(self.curve.components)
        self.slips = [*model.all_slips(), *self.curve.doubts]

    def __call__(self, sample: Reals) -> Reals:
        warn_of(self.slips)  # at every call, so that each result carries them
        found = np.empty((len(sample), *self.shape))
        for rows in in_blocks(len(sample), rows_at_once(self.shape[0], _LARGEST_BLOCK)):
            found[rows] = self.binding.run(self.curve.kernel, sample[rows])
        if not (is_finite := np.isfinite(found)).all():
            row, vertex, _ = np.argwhere(~is_finite)[0]
            point = show_point(self.binding.inputs, sample[row]) or "the nominal values"
            where = f"{self.curve.vertices[vertex]:.6g} {self.curve.axis_unit}"
            raise AnalysisError(f"{self.name} is not finite at {where}, for {point}")
        return found
