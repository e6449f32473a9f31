"""The table of the shapes that a growing crack can have."""

from ot_crackwave.mechanics.fracture.shape import Shape
from ot_crackwave.mechanics.fracture.through_cracks import (
    CentreCrack,
    ConstantFactor,
    EdgeCrackInBending,
    EdgeCrackInTension,
)

SHAPES: dict[str, type[Shape]] = {
    shape.name: shape
    for shape in (
        CentreCrack,
        EdgeCrackInTension,
        EdgeCrackInBending,
        ConstantFactor,
    )
}
