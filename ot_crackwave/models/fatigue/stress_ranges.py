"""Stress ranges in summary: by Weibull's distribution, or by spectral moments."""

from ot_crackwave.models.parts import Linkable
from ot_crackwave.released import keep_released_names
from ot_crackwave.validation import quantity


class WeibullRanges(Linkable):
    """Stress ranges that exceed S with Weibull's probability exp(-(S / scale)^shape)."""

    scale: float = quantity(
        "Pa", "The Weibull scale: the stress range that 37 % of the cycles exceed", ge=0
    )
    shape: float = quantity(
        "-",
        "The Weibull shape: 1 gives an exponential distribution, and 2 Rayleigh's",
        ge=0.3,
        le=20,
    )


class StressMoments(Linkable):
    """A Gaussian stress by its spectral moments over hertz, as a frame's gauge gives it."""

    stress_rms: float = quantity("Pa", "The RMS stress, sqrt(m0)", ge=0)
    mean_frequency: float = quantity("Hz", "The mean frequency of the spectrum: m1 / m0", ge=0)
    crossing_rate: float = quantity(
        "Hz", "The rate of upward crossings of the mean, sqrt(m2 / m0)", ge=0
    )
    peak_rate: float = quantity("Hz", "The rate of peaks, sqrt(m4 / m2)", ge=0)


keep_released_names(__name__)
