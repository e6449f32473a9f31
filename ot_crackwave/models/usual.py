"""The values that real parts have. One outside them is more likely in another unit."""

import math

#: By a quantity's key, wherever it stands: its least and greatest usual value, in SI units. They
#: are wide enough for plastics and ships, and narrow enough to show MPa, psi, mm and per cent.
USUAL = {
    "young_modulus": (5e7, 2e12),
    "density": (20, 25_000),
    "loss_factor": (0, 0.5),
    "length": (0, 500),
    "width": (0, 30),
    "height": (0, 10),
    "diameter": (0, 10),
    "wall": (0, 1),
    "web": (0, 1),
    "flange": (0, 1),
    "thickness": (0, 2),
    "second_moment": (0, 1000),
    "attachment_length": (0, 10),
    "hole_radius": (0, 1),
    "crack": (0, 0.5),
    "initial_crack": (0, 0.5),
    "critical_crack": (0, 5),
}


def unusual(path: str, value: float, unit: str) -> str | None:
    least, greatest = USUAL.get(path.rpartition(".")[2], (-math.inf, math.inf))
    if least <= value <= greatest:
        return None
    unit = "" if unit == "-" else f" {unit}"
    side = f"below {least:g}" if value < least else f"above {greatest:g}"
    return f"{path} = {value:g}{unit} is {side}{unit}, which is unusual; check that it is in SI"
