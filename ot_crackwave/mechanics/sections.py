"""Cross-sections: what beam theory needs of each shape. None has fillets."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ot_crackwave.numerics.arrays import Reals


class Properties(NamedTuple):
    area: Reals
    second_moment: Reals
    #: The area that carries the shear.
    shear_area: Reals
    height: Reals


def round_section(
    diameter: Reals, wall: Reals | None, poisson: Reals | float
) -> tuple[Reals, Reals, Reals]:
    """The area, the second moment and Cowper's shear factor, of a bar or a tube."""
    hollow = 0.0 if wall is None else np.maximum(1 - 2 * wall / diameter, 0) ** 2
    area, both = np.pi / 4 * diameter**2 * (1 - hollow), (1 + hollow) ** 2
    factor = 6 * (1 + poisson) * both / ((7 + 6 * poisson) * both + (20 + 12 * poisson) * hollow)
    return area, area * diameter**2 / 16 * (1 + hollow), np.asarray(factor)


def _rectangle(width: Reals, height: Reals) -> Properties:
    return Properties(width * height, width * height**3 / 12, 5 / 6 * width * height, height)


def _tube(diameter: Reals, wall: Reals | None = None) -> Properties:
    """The shear factor is that for a Poisson's ratio of 0, as the rectangle's 5/6 is."""
    area, second_moment, factor = round_section(diameter, wall, 0.0)
    return Properties(area, second_moment, factor * area, diameter)


def _i(width: Reals, height: Reals, web: Reals, flange: Reals) -> Properties:
    between = height - 2 * flange
    second_moment = (width * height**3 - (width - web) * between**3) / 12
    return Properties(2 * width * flange + between * web, second_moment, height * web, height)


def _box(width: Reals, height: Reals, wall: Reals) -> Properties:
    return _i(width, height, 2 * wall, wall)


def _general(
    area: Reals, second_moment: Reals, height: Reals, shear_area: Reals | None = None
) -> Properties:
    rigid = np.full((1, 1), np.inf)
    return Properties(area, second_moment, rigid if shear_area is None else shear_area, height)


class SectionShape(NamedTuple):
    properties: Callable[..., Properties]
    #: The keys of its dimensions, which are that function's keywords.
    required: tuple[str, ...]
    optional: tuple[str, ...] = ()


SECTION_SHAPES = {
    "rectangle": SectionShape(_rectangle, ("width", "height")),
    "round": SectionShape(_tube, ("diameter",)),
    "tube": SectionShape(_tube, ("diameter", "wall")),
    "box": SectionShape(_box, ("width", "height", "wall")),
    "i": SectionShape(_i, ("width", "height", "web", "flange")),
    "general": SectionShape(_general, ("area", "second_moment", "height"), ("shear_area",)),
}
