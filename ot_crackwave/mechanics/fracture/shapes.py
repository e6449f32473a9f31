"""The table of the shapes that a crack can have."""

from ot_crackwave.mechanics.fracture import part_through, through_cracks
from ot_crackwave.mechanics.fracture.embedded import EmbeddedCrack
from ot_crackwave.mechanics.fracture.pipe_surface import AxialCrack, GirthCrack
from ot_crackwave.mechanics.fracture.pipe_through import AxialThroughCrack, GirthThroughCrack
from ot_crackwave.mechanics.fracture.round_bar import CrackInRoundBar
from ot_crackwave.mechanics.fracture.shape import Geometry

SHAPES: dict[str, type[Geometry]] = {
    shape.name: shape
    for shape in (
        through_cracks.CentreCrack,
        through_cracks.EdgeCrackInTension,
        through_cracks.EdgeCrackInBending,
        through_cracks.ConstantFactor,
        through_cracks.CrackAtHole,
        through_cracks.TwoCracksAtHole,
        through_cracks.TabulatedCrack,
        part_through.SurfaceCrack,
        part_through.CornerCrack,
        EmbeddedCrack,
        AxialCrack,
        GirthCrack,
        AxialThroughCrack,
        GirthThroughCrack,
        CrackInRoundBar,
    )
}
