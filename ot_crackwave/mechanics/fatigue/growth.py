"""Paris's law, integrated over the crack's size."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from ot_crackwave.mechanics.arrays import Reals
from ot_crackwave.mechanics.fatigue.ranges import Counted, Ranges
from ot_crackwave.mechanics.fracture import BENDING, TENSION

Shape = Literal["centre", "edge", "bending", "constant"]

#: The size over the width up to which each shape's formula holds. A centre crack's is half its
#: length.
LARGEST = {"centre": 0.35, "edge": 0.95, "bending": 0.95, "constant": np.inf}


@dataclass(frozen=True)
class Geometry:
    shape: Shape
    width: Reals
    factor: Reals

    def intensity(self, size: Reals) -> Reals:
        """K per unit of nominal stress."""
        correction: Reals | float = 1.0
        if self.shape == "centre":
            correction = np.cos(np.pi * size / self.width) ** -0.5
        elif self.shape != "constant":
            correction = (TENSION if self.shape == "edge" else BENDING).geometry_factor(
                size / self.width
            )
        return np.asarray(self.factor * correction * np.sqrt(np.pi * size))

    def size_at(self, intensity: Reals, smallest: Reals, largest: Reals) -> Reals:
        """Where `intensity` is reached, held between the two sizes."""
        if self.shape == "constant":
            return np.asarray(np.clip((intensity / self.factor) ** 2 / np.pi, smallest, largest))
        low, high = np.log(smallest), np.log(largest)
        for _ in range(50):
            middle = (low + high) / 2
            is_past = self.intensity(np.exp(middle)) > intensity
            low, high = np.where(is_past, low, middle), np.where(is_past, middle, high)
        return np.where(self.intensity(smallest) >= intensity, smallest, np.exp(high))


@dataclass(frozen=True)
class Law:
    """Growth (m) = exp(log_coefficient) (range of K, in Pa m^0.5)^exponent, above `threshold`."""

    log_coefficient: Reals
    exponent: Reals
    threshold: Reals | None = None

    def growth(self, intensity: Reals, ranges: Ranges) -> Reals:
        """The mean growth in one cycle."""
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            typical = intensity * ranges.scale
            cut = None if self.threshold is None else np.fmin(self.threshold / typical, 1e9)
            power = np.exp(self.log_coefficient + self.exponent * np.log(typical))
        return np.asarray(power * ranges.moment(self.exponent, cut))


def cycles_to(
    law: Law, geometry: Geometry, ranges: Ranges, initial: Reals, final: Reals, panels: int = 4
) -> tuple[Reals, Reals]:
    """Sizes from `initial` to `final`, and the cycles to reach each, as (samples, points)."""
    order = 10 if panels < 20 else 3
    edges = np.linspace(0, 1, panels + 1)
    if law.threshold is not None and isinstance(ranges, Counted):
        edges, order = np.linspace(0, 1, 2049), 1  # the rate steps up as each range begins to count
    elif law.threshold is not None:
        edges = np.linspace(0, 1, max(panels, 12) + 1) ** 3  # the slow start is most of the life
    nodes, weights = np.polynomial.legendre.leggauss(order)
    widths = np.diff(edges)[:, None]
    span = np.log(np.maximum(final / initial, 1))
    sizes = initial * np.exp(span * (edges[:-1, None] + widths * (nodes + 1) / 2).ravel())
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        terms = np.where(span > 0, span * sizes / law.growth(geometry.intensity(sizes), ranges), 0)
        steps = (terms.reshape(len(terms), -1, order) * (widths * weights / 2)).sum(axis=-1)
        cycles = np.pad(np.cumsum(steps, axis=1), ((0, 0), (1, 0)))
        if law.threshold is not None:  # a crack that does not start never grows
            cycles[:, 1:] += np.where(
                (span > 0) & (law.growth(geometry.intensity(initial), ranges) == 0), np.inf, 0
            )
    return np.broadcast_to(initial * np.exp(span * edges), cycles.shape), cycles
