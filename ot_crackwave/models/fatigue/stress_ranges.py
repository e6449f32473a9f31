"""Stress ranges as users give them in summary: by Weibull's law, or by spectral moments."""

from ot_crackwave.models.parts import Linkable
from ot_crackwave.released import keep_released_names
from ot_crackwave.validation import quantity


class WeibullRanges(Linkable):
    """A range exceeds S with the probability exp(-(S / scale)^shape)."""

    scale: float = quantity("Pa", "The range that 37 % of the cycles exceed", ge=0)
    shape: float = quantity("-", "1 is an exponential law, and 2 Rayleigh's", ge=0.3, le=20)


class StressMoments(Linkable):
    """A Gaussian stress by its spectral moments over hertz, as a frame's gauge gives it."""

    stress_rms: float = quantity("Pa", "The root of m0", ge=0)
    mean_frequency: float = quantity("Hz", "m1 / m0", ge=0)
    crossing_rate: float = quantity("Hz", "The root of m2 / m0: upward crossings a second", ge=0)
    peak_rate: float = quantity("Hz", "The root of m4 / m2: peaks a second", ge=0)


keep_released_names(__name__)
