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


def rectangle(width: Reals, height: Reals, poisson: Reals | float = 0.0) -> Properties:
    """The shear factor is Cowper's, which is 5/6 for a Poisson's ratio of 0."""
    area, factor = width * height, 10 * (1 + poisson) / (12 + 11 * poisson)
    return Properties(area, area * height**2 / 12, factor * area, height)


def tube(diameter: Reals, wall: Reals | None = None, poisson: Reals | float = 0.0) -> Properties:
    """The section of a tube. Without a wall it is a round bar. The shear factor is Cowper's."""
    hollow = 0.0 if wall is None else np.maximum(1 - 2 * wall / diameter, 0) ** 2
    area, both = np.pi / 4 * diameter**2 * (1 - hollow), (1 + hollow) ** 2
    factor = 6 * (1 + poisson) * both / ((7 + 6 * poisson) * both + (20 + 12 * poisson) * hollow)
    return Properties(area, area * diameter**2 / 16 * (1 + hollow), factor * area, diameter)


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
    "rectangle": SectionShape(rectangle, ("width", "height")),
    "round": SectionShape(tube, ("diameter",)),
    "tube": SectionShape(tube, ("diameter", "wall")),
    "box": SectionShape(_box, ("width", "height", "wall")),
    "i": SectionShape(_i, ("width", "height", "web", "flange")),
    "general": SectionShape(_general, ("area", "second_moment", "height"), ("shear_area",)),
}
