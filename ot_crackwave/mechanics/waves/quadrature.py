"""Grids for integrals over frequency, and an estimate of their error.

A sum over an even grid is exact but for aliasing: echoes later than the record, 2 pi / spacing,
wrap round. The integrand's own Fourier transform is the response's autocorrelation, so its size
at half the record tells how much can be left at the record's end.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ot_crackwave.numerics.arrays import Reals
from ot_crackwave.numerics.fusion.upper_band import upper_peaks
from ot_crackwave.released import keep_released_names


@dataclass(frozen=True)
class FrequencyGrid:
    """Frequencies and their shares of the axis, both in rad/s."""

    omega: Reals
    weights: Reals

    @classmethod
    def even(cls, lowest: float, highest: float, spacing: float) -> "FrequencyGrid":
        """Multiples of `spacing`, as a discrete Fourier transform has them, without 0 Hz."""
        omega = spacing * np.arange(max(np.ceil(lowest / spacing), 1), highest // spacing + 1)
        return cls(omega, np.full(len(omega), spacing))

    def record(self, omega: float) -> float:
        """The length of time that the grid resolves near `omega`."""
        return float(2 * np.pi / np.interp(omega, self.omega, self.weights))


@dataclass(frozen=True)
class GradedGrids:
    """Grids of any size that reach to infinite frequency, and are densest where it matters.

    No band is cut off, and the tails are refined along with the rest.
    """

    main_band: tuple[float, float]
    lowest: float
    highest: float
    #: Frequency goes as this power of the wavenumber.
    order: int
    #: Whether to favour the low modes, whose resonances are the narrowest, over the main band.
    modal: bool = False

    @cached_property
    def centre(self) -> float:
        middle = float(np.mean(np.power(self.main_band, 1 / self.order))) ** self.order
        return float(min(max(middle, self.lowest), self.highest))

    def grid(self, size: int) -> FrequencyGrid:
        low, high, centre, *limits = np.power(
            [*self.main_band, self.centre, self.lowest, self.highest], 1 / self.order
        )
        share = (np.arange(size) + 0.5) / size
        stretch = np.ones(size)
        if self.lowest > 0 or np.isfinite(self.highest):
            # The integrand does not fade out at a band's edge, so the weights must.
            stretch -= np.cos(2 * np.pi * share)
            share -= np.sin(2 * np.pi * share) / (2 * np.pi)
        if self.modal:
            root, slope = _nearly_geometric(share, np.array(limits), centre)
        else:
            root, slope = _even_around(share, np.array(limits), centre, high - low)
        root = np.clip(root, *limits)
        return FrequencyGrid(
            root**self.order, self.order * root ** (self.order - 1) * slope * stretch / size
        )


def _even_around(share: Reals, limits: Reals, centre: float, width: float) -> tuple[Reals, Reals]:
    """Wavenumbers even in the arctangent of their distance from `centre`, and their slope."""
    first, last = np.arctan((limits - centre) / width)
    tangent = np.tan(first + (last - first) * share)
    return centre + width * tangent, width * (1 + tangent**2) * (last - first)


def _nearly_geometric(share: Reals, limits: Reals, centre: float) -> tuple[Reals, Reals]:
    """Wavenumbers that go as the square of the odds of `share`, but are even next to zero."""
    offset = 0.02
    first, last = 1 - 1 / (1 + np.sqrt(limits / centre + offset**2) - offset)
    rest = np.maximum(1 - first - (last - first) * share, 1e-12)
    odds = (first + (last - first) * share) / rest
    slope = 2 * centre * (odds + offset) * (last - first) / rest**2
    return centre * odds * (odds + 2 * offset), slope


def decay_over_half_a_record(
    grid: FrequencyGrid, loss_factor: Reals, force_duration: Reals
) -> Reals:
    """What the material's damping alone leaves of any echo, at each frequency."""
    ringing = np.maximum(np.pi / grid.weights - force_duration, 0)
    return np.asarray(np.exp(-np.tan(np.arctan(loss_factor) / 2) * grid.omega * ringing))


def quick_size(least: int) -> int:
    """The next with no prime factor above 5. SciPy has this too, but is slow to load."""
    bits = least.bit_length()
    odd = (3**threes * 5**fives for threes in range(bits) for fives in range(bits // 2 + 1))
    return int(min(part << ((least - 1) // part).bit_length() for part in odd))


def aliasing(terms: Reals, decayed_weights: Reals) -> Reals:
    """An estimate, on the safe side, of the errors in sums of (samples, frequencies)."""
    return 2 * upper_peaks(terms, decayed_weights)


def need_for_more(error: Reals, tolerance: float) -> Reals:
    """0 where `error` is below half the tolerance, 1 above it, and a smooth ramp between.

    Results are blended with their refinement in this proportion, so that an output has no step
    where a sample begins to need more frequencies.
    """
    ramp = np.clip(np.nan_to_num(2 * error / tolerance - 1, nan=1.0), 0, 1)
    return np.asarray(ramp**2 * (3 - 2 * ramp))


keep_released_names(__name__)
