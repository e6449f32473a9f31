"""The formulas of the cyclic loads, as a worksheet shows them."""

import numpy as np

from ot_crackwave.mechanics.fatigue.ranges import DirlikRanges, Ranges
from ot_crackwave.mechanics.worksheet import MethodNote, Worksheet
from ot_crackwave.numerics.arrays import Reals

CONSTANT = MethodNote("Load", "", "Your own range, which every cycle has")
CONSTANT_PRESSURE = MethodNote("Load", "Deltap = (1 - R) * p", "Your own pressure, in every cycle")
WEIBULL = MethodNote(
    "Load",
    "P(range > S) = exp(-(S / scale)^shape)",
    "Weibull's distribution of ranges, with your constants",
)
STATES = MethodNote(
    "Load",
    "P(range > S) = Σ w * exp(-(S / scale)^shape)",
    "Your scatter table. A state that is given by its RMS has Rayleigh's distribution of ranges, "
    "with a scale of √8 RMS",
    "States that alternate often within the life; an RMS stands for a narrow band",
)
BLOCKS = MethodNote(
    "Load", "", "Ranges with their counts, repeated for ever", "Many repeats in a life"
)
RAINFLOW = MethodNote(
    "Load",
    "",
    "Rainflow counts of your record (ASTM E1049, by the rainflow package), repeated for ever",
    "Many repeats in a life",
)
DIRLIK = MethodNote(
    "Load",
    "P(range > 2 * RMS * z) = D1 * exp(-z / Q) + D2 * exp(-z^2 / (2 * R^2)) + D3 * exp(-z^2 / 2)",
    "Dirlik's distribution of ranges, at the rate of peaks",
    "A stationary Gaussian stress. Its lives were up to 8 % longer than by rainflow counts at an "
    "exponent of 3, and up to 22 % at 5",
)
RESPONSE = MethodNote(
    "Random vibration",
    "moment k = ∫ omega^k * |H(omega)|^2 * PSD(omega) d omega",
    "The linear response to the base's spectrum, by quadrature around each resonance",
    "A Gaussian vibration of a linear structure",
)
NOT_IN_VIBRATION = ("Shocks, sines on top of the noise, and rattling parts",)


def dirlik(sheet: Worksheet, rms: Reals, rates: list[Reals], ranges: Ranges) -> None:
    """`rates` are the mean frequency, and the rates of crossings and of peaks."""
    assert isinstance(ranges, DirlikRanges)
    sheet.given("RMS", rms, "Pa", "The root of the spectrum's moment m0")
    meanings = "m1 / m0", "The root of m2 / m0", "The root of m4 / m2: the rate of peaks"
    for symbol, rate, meaning in zip(("f1", "f0", "fp"), rates, meanings, strict=True):
        sheet.given(symbol, rate, "Hz", meaning)
    if ranges.d1.any() or ranges.d2.any():
        sheet.let("alpha", "f0 / fp", "-", "The irregularity")
        first = "max(2 * (f1 / fp - alpha^2) / (1 + alpha^2), 0)"
        sheet.let("D1", first, "-", "Dirlik's constants", ranges.d1)
        width = "(alpha - f1 / fp - D1^2) / (1 - alpha - D1 + D1^2)"
        sheet.let("RD", width, held_to=ranges.r)
        sheet.let("D2", "(1 - alpha - D1 + D1^2) / (1 - RD)", held_to=ranges.d2)
        sheet.say(
            "Dirlik's distribution is a sum of three of Weibull's. Their shares are D1, D2 and the "
            "rest; their scales are 2.5 D1, √8 |RD| and √8, times the RMS."
        )
    else:
        sheet.say("The band is narrow, so the ranges are Rayleigh's, with a scale of √8 RMS.")


def dirlik_of_a_spectrum(sheet: Worksheet, moments: Reals, ranges: Ranges) -> None:
    """From the moments 0, 1, 2 and 4 over the angular frequency."""
    l0, l1, l2, l4 = moments.ravel()
    rates = np.array([l1 / l0, np.sqrt(l2 / l0), np.sqrt(l4 / l2)]) / (2 * np.pi)
    dirlik(sheet, np.sqrt(l0), list(rates), ranges)
