"""Counts the samples whose crack lies outside the range of its formula."""

from ot_crackwave.mechanics.fracture.shape import Geometry
from ot_crackwave.numerics.arrays import Numbers, Reals
from ot_crackwave.remarks import warn_of_some, warn_out_of_range


def warn_of_the_range(shape: Geometry, are_beyond: Numbers, given: Reals, samples: int) -> None:
    limits = f"the range of the {shape.name} crack's formula"
    warn_of_some(f"left {limits}, which counts as failure at that size", are_beyond, samples)
    remark = f"had a crack too short for {limits}, which was lengthened to lie within it"
    warn_of_some(remark, shape.is_enlarged(given), samples)
    for remark, fits in shape.beyond_its_range():
        warn_out_of_range(remark, fits, samples)
