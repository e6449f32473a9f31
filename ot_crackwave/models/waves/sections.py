"""Sections as the wave theories see them, and where each theory holds."""

from collections.abc import Mapping

import numpy as np

from ot_crackwave.mechanics.sections import rectangle, tube
from ot_crackwave.mechanics.waves.theories import THEORIES, Waveguide
from ot_crackwave.numerics.arrays import Reals
from ot_crackwave.user_units import amount

REFINED = {"elementary": "love", "euler_bernoulli": "timoshenko"}


def section(theory: str, pieces: Mapping[str, Reals]) -> Waveguide:
    """From each piece's size and material."""
    poisson, density = pieces["poisson_ratio"], pieces["density"]
    modulus = pieces["young_modulus"] * (1 + 1j * pieces["loss_factor"])
    if "diameter" in pieces:
        own = sideways = tube(pieces["diameter"], pieces.get("wall"), poisson)
    else:
        own = rectangle(pieces["width"], pieces["height"], poisson)
        sideways = rectangle(pieces["height"], pieces["width"]) if theory == "love" else own
    area, bending, none = own.area, own.second_moment, np.zeros((1, own.area.shape[1]))
    if theory == "love":
        polar = bending + sideways.second_moment
        return Waveguide(modulus * area, density * area, density * poisson**2 * polar, none)
    if theory == "timoshenko":
        shear = 2 * (1 + poisson) / (modulus * own.shear_area)
        return Waveguide(modulus * bending, density * area, density * bending, shear)
    rigidity = modulus * (area if THEORIES[theory].order == 1 else bending)
    return Waveguide(rigidity, density * area, none, none)


def out_of_range(
    theory: str, pieces: Mapping[str, Reals], omega: float, allowed: float
) -> str | None:
    """Why the theory does not hold at `omega`, if it errs in group speed by over `allowed`."""
    better = REFINED.get(theory, theory)
    own, refined = section(theory, pieces), section(better, pieces)
    hertz = f"at {amount(omega / (2 * np.pi), 'Hz', 4)}"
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
