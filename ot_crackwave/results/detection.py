"""A curve of the probability of detection."""

from dataclasses import dataclass, field, fields

import numpy as np
from numpy.typing import ArrayLike

from ot_crackwave.display.notebook import html_table
from ot_crackwave.numerics.arrays import Reals
from ot_crackwave.validation import Tree


@dataclass(frozen=True, kw_only=True)
class Detection:
    """A probability of detection curve: `probabilities` at `sizes`, and a function of size."""

    sizes: Reals
    probabilities: Reals
    a50: float | None
    a90: float | None
    #: The 95 % upper confidence bound on a90, if the data give one.
    a90_95: float | None = None
    #: The fitted model, and the data that it rests on.
    details: Tree = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    #: The unit of the sizes, such as "mm", where it is known.
    size_unit: str | None = None

    def __call__(self, size: ArrayLike) -> Reals:
        return np.asarray(np.interp(np.asarray(size, float), self.sizes, self.probabilities))

    def landmarks(self) -> list[tuple[str, float | None, float]]:
        """The name, size and probability of each landmark of the curve, such as a50 and a90."""
        return [("a50", self.a50, 0.5), ("a90", self.a90, 0.9), ("a90_95", self.a90_95, 0.9)]

    def _repr_html_(self) -> str:
        return html_table(((name, size) for name, size, _ in self.landmarks()), self.warnings)

    def to_dict(self) -> Tree:
        """The curve's fields by name."""
        return {item.name: getattr(self, item.name) for item in fields(self)}
