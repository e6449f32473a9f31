"""The limits that a crack's shape sets on its size."""

from ot_crackwave.mechanics.fracture.shape import Geometry
from ot_crackwave.models.parts import require
from ot_crackwave.numerics.arrays import Reals


def check_fits_in(path: str, initial: Reals, shape: Geometry) -> None:
    """A crack may start critical, but not larger than its plate."""
    remedy = "cuts through the plate; it must be below {}"
    require(path, initial, initial < shape.severed, remedy, shape.severed, unit="m")


def check_in_range(path: str, critical: Reals, shape: Geometry) -> None:
    remedy = f"is beyond the range of the {shape.name} crack's formula; it must be at most {{}}"
    require(
        path, critical, critical <= shape.largest * (1 + 1e-12), remedy, shape.largest, unit="m"
    )
