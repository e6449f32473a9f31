"""Sections as the wave theories see them, and where each theory holds."""

from collections.abc import Mapping

import numpy as np

from ot_crackwave.mechanics.sections import round_section
from ot_crackwave.mechanics.waves.theories import THEORIES, Section
from ot_crackwave.numerics.arrays import Reals

REFINED = {"elementary": "love", "euler_bernoulli": "timoshenko"}


def section(theory: str, pieces: Mapping[str, Reals]) -> Section:
    """From each piece's size and material. The shear factors are Cowper's."""
    poisson, density = pieces["poisson_ratio"], pieces["density"]
    modulus = pieces["young_modulus"] * (1 + 1j * pieces["loss_factor"])
    is_round = "diameter" in pieces
    if is_round:
        area, bending, shear_factor = round_section(pieces["diameter"], pieces.get("wall"), poisson)
    else:
        area = pieces["width"] * pieces["height"]
        bending = area * pieces["height"] ** 2 / 12
    none = np.zeros((1, area.shape[1]))
    if theory == "love":
        polar = bending + (bending if is_round else area * pieces["width"] ** 2 / 12)
        return Section(modulus * area, density * area, density * poisson**2 * polar, none)
    if theory == "timoshenko":
        if not is_round:
            shear_factor = 10 * (1 + poisson) / (12 + 11 * poisson)
        shear = 2 * (1 + poisson) / (modulus * shear_factor * area)
        return Section(modulus * bending, density * area, density * bending, shear)
    rigidity = modulus * (area if THEORIES[theory].order == 1 else bending)
    return Section(rigidity, density * area, none, none)


def out_of_range(
    theory: str, pieces: Mapping[str, Reals], omega: float, allowed: float
) -> str | None:
    """Why the theory does not hold at `omega`, if it errs in group speed by over `allowed`."""
    better = REFINED.get(theory, theory)
    own, refined = section(theory, pieces), section(better, pieces)
    hertz = f"at {omega / (2 * np.pi):.4g} Hz"
    # Timoshenko's second wave begins at this cut-off; Love's rod is stiff no longer at its own.
    is_beam = THEORIES[theory].order == 2
    inverse_square = refined.inertia * np.abs(refined.shear if is_beam else 1 / refined.rigidity)
    if omega * np.sqrt(inverse_square.max()) > (1 if is_beam else 0.5):
        return f"{hertz} the waves are too short for any one-dimensional theory of this section"
    pair = omega * np.array([1, 1.001])[:, None, None]
    slow, slower = (
        np.diff(THEORIES[name].wavenumber(pair, x).real, axis=0)
        for name, x in ((theory, own), (better, refined))
    )
    excess = float((slower / slow).max() - 1)
    if excess > allowed:
        return (
            f"{hertz} the {theory} theory is outside its range: its waves travel {excess:.0%} too "
            f'fast; theory = "{better}" is nearer to a real specimen'
        )
    return None
