"""A crack that breaks through and goes on: from buried to the surface, then through the wall."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ot_crackwave.mechanics.fatigue.crack import FatigueCrack
from ot_crackwave.mechanics.fatigue.curves import End, GrowthCurve, Wanted
from ot_crackwave.mechanics.fatigue.in_service import CrackInService
from ot_crackwave.mechanics.fracture.shape import UNBOUNDED, ByTip
from ot_crackwave.numerics.arrays import Numbers, Reals

_AT_THE_BOUND = 1 - 1e-6


@dataclass(frozen=True)
class Phase:
    """The growth of a crack while it has one shape."""

    crack: FatigueCrack
    curve: GrowthCurve
    #: A column that marks the samples which come to it.
    is_reached: Numbers


def phases(crack: CrackInService, start: ByTip, since: Reals, wanted: Wanted) -> Iterator[Phase]:
    """A phase of growth for each shape in turn, from the calendar time `since`.

    The critical size ends only the last, the through crack.
    """
    critical, is_reached = crack.cracks[0].ending.critical_size, np.ones((1, 1), bool)
    while True:
        shape = crack.cracks[0].ending.geometry
        is_last = shape.broken_through(start) is None
        crack = crack.ending_with(critical_size=critical if is_last else UNBOUNDED)
        curve = crack.grow(start, since, wanted, is_reached)
        yield Phase(crack.cracks[0], curve, is_reached)
        if (following := shape.broken_through(curve.final_sizes)) is None:
            return
        is_torn = (curve.ends == End.TOUGHNESS) | (curve.ends == End.ASSESSMENT_DIAGRAM)
        is_deep = curve.final_sizes[0] >= _AT_THE_BOUND * shape.bounds[0]
        is_reached = is_reached & (is_torn | (is_deep & (curve.ends != End.NOTHING)))
        new, sizes = following
        # A ligament that tears lengthens the crack by its new depth.
        depth = sizes[0] if len(sizes) > 1 else shape.severed
        start = (*sizes[:-1], sizes[-1] + is_torn * depth / 2)
        crack, since = crack.ending_with(geometry=new), since + curve.lives


def whole_curve(all_phases: list[Phase], thickness: Reals) -> GrowthCurve:
    """The phases as one curve of a depth (the `thickness` once it leaks) and a half length."""
    whole, *others = (phase.curve for phase in all_phases)
    for phase, curve in zip(all_phases[1:], others, strict=True):
        sizes = (
            curve.sizes if len(curve.sizes) > 1 else (thickness + 0 * curve.sizes[0], *curve.sizes)
        )
        whole = whole.continued(replace(curve, sizes=sizes), phase.is_reached)
    return whole


def time_to_leak(curve: GrowthCurve, thickness: Reals) -> Reals:
    """A column, from a `whole_curve`. A crack that fails with no leak before leaks then."""
    leaking = np.where(curve.sizes[0] >= thickness, curve.times, np.inf)
    return np.asarray(np.minimum(leaking.min(axis=1, keepdims=True), curve.lives))
