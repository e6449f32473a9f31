"""The bending that a misaligned joint adds to a membrane stress, as a share of that stress."""

import numpy as np

from ot_crackwave.numerics.arrays import Reals

_PLATE_EXPONENT = 1.5


def of_an_offset_in_plates(offset: Reals, thickness: Reals, other_thickness: Reals) -> Reals:
    """Bending over membrane stress in a plate whose centre line is `offset` from the other's."""
    return np.asarray(
        6 * offset / thickness / (1 + (other_thickness / thickness) ** _PLATE_EXPONENT)
    )


def of_an_offset_in_a_girth_weld(
    offset: Reals, thickness: Reals, other_thickness: Reals, diameter: Reals, weld_width: Reals
) -> Reals:
    """Bending over membrane stress at a girth weld, by DNV-RP-C203's formula.

    The shell's bending dies away over the weld's width.
    """
    slenderness = np.log10(diameter / thickness)
    exponent = _PLATE_EXPONENT - 1 / slenderness + 3 / slenderness**2
    share = 1 / (1 + (other_thickness / thickness) ** exponent)
    decay = np.exp(-1.82 * share * weld_width / np.sqrt(diameter * thickness))
    return np.asarray(6 * offset / thickness * share * decay)


def of_a_peak(
    height: Reals, thickness: Reals, span: Reals, strain: Reals, has_fixed_ends: bool
) -> Reals:
    """Bending over membrane stress in a kinked strip, which a `strain` pulls straighter."""
    part = 0.5 if has_fixed_ends else 1.0
    tautness = np.maximum(part * span / thickness * np.sqrt(3 * np.maximum(strain, 0)), 1e-9)
    return np.asarray(6 * part * height / thickness * np.tanh(tautness) / tautness)
