"""Half and quarter ellipses, of depth a and surface radius c, by Newman and Raju (1981, 1984).

Below, x = a / thickness, and q is the lesser of a / c and c / a. The weld toe's magnification is
Maddox and Andrews's, as the JCSS model code gives it.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np

from ot_crackwave.mechanics.fracture.ellipse_notes import CornerNote, SurfaceNote
from ot_crackwave.mechanics.fracture.note import ShapeNote
from ot_crackwave.mechanics.fracture.profile import AnyTerm, StressProfile, StressTable, Term
from ot_crackwave.mechanics.fracture.shape import Assessable, ByTip, Geometry, root_of_secant
from ot_crackwave.mechanics.fracture.through_cracks import CentreCrack
from ot_crackwave.mechanics.fracture.weight_functions import SurfaceWeights
from ot_crackwave.numerics.arrays import TINY, Reals

MOST_ASPECT = 2.0
DEEPEST = 0.8  # of the thickness
_TOE_DEPTH = 0.15e-3  # at which the magnification at the surface is taken
_Form = Callable[[Reals, Reals], tuple[Reals, ...]]


def _power(base: Reals, exponent: Reals | float) -> Reals:
    """A power, in two thirds of the time of NumPy's own. The base may be 0."""
    return np.asarray(np.exp(exponent * np.log(base + TINY)))


def _by_aspect(long: _Form, deep: _Form, x: Reals, aspect: Reals) -> tuple[Reals, ...]:
    """`long` holds where c >= a, and `deep` elsewhere. Each takes x and q."""
    is_deep = aspect > 1
    if not is_deep.any():
        return long(x, aspect)
    if is_deep.all():
        return deep(x, 1 / aspect)
    q = np.minimum(aspect, 1 / aspect)
    return tuple(np.where(is_deep, *pair) for pair in zip(deep(x, q), long(x, q), strict=True))


class Ellipse(Geometry):
    """A part-through crack whose size is its depth, with tips at its deepest point and the face.

    A subclass has the three fields below. Of the last two, one is given.
    """

    #: The crack's whole length, over c.
    radii: ClassVar[int] = 2

    thickness: Reals
    aspect_ratio: Reals | None
    crack_length: Reals | None

    def _of_width(self, radius: Reals, x: Reals) -> Reals | float:
        """The correction for the width."""
        return 1.0

    def _common(self, sizes: ByTip, wall: Reals) -> tuple[Reals, Reals, Reals]:
        """x, a / c, and the factors of K that all tips and stresses share."""
        depth, radius = sizes
        x, aspect = depth / wall, depth / radius
        common = np.sqrt(depth / ellipse_factor(aspect)) * self._of_width(radius, x)
        return x, aspect, common * (self.geometry_factor * np.pi**0.5)

    def start(self, size: Reals) -> ByTip:
        if self.crack_length is not None:
            return size, np.maximum(self.crack_length / self.radii, size / MOST_ASPECT)
        assert self.aspect_ratio is not None
        return size, size / np.minimum(self.aspect_ratio, MOST_ASPECT)

    def is_enlarged(self, size: Reals) -> Reals:
        if self.crack_length is not None:
            return np.asarray(self.radii * size > MOST_ASPECT * self.crack_length * (1 + 1e-12))
        assert self.aspect_ratio is not None
        return self.aspect_ratio > MOST_ASPECT

    def front_length(self, sizes: ByTip) -> Reals:
        return np.asarray(np.minimum(self.radii * sizes[1], 2 * self.thickness))

    @property
    def wall(self) -> Reals:
        return self.thickness

    @property
    def largest(self) -> Reals:
        return DEEPEST * self.thickness

    @property
    def severed(self) -> Reals:
        return self.thickness


@dataclass(frozen=True)
class EllipseInPlate(Ellipse):
    thickness: Reals
    width: Reals
    aspect_ratio: Reals | None = None
    crack_length: Reals | None = None

    @property
    def bounds(self) -> ByTip:
        return self.largest, self.width / (2 * self.radii)

    def range_in_words(self) -> str:
        return "no deeper than 80 % of the thickness, and no longer than half the width"


def ellipse_factor(aspect: Reals) -> Reals:
    """Q, the square of the elliptic integral."""
    return 1 + 1.464 * _power(np.minimum(aspect, 1 / aspect), 1.65)


def of_plate_width(radius: Reals, x: Reals, width: Reals) -> Reals:
    """The correction for a crack in the middle of a plate's width."""
    return root_of_secant(np.pi * np.minimum(radius * np.sqrt(x) / width, 0.45))


class HalfEllipse(Ellipse):
    """A crack that is open to one face, under any stress through the wall."""

    def _pulled(self, sizes: ByTip) -> tuple[Reals, Reals, ByTip]:
        """x, a / c, and K under a uniform stress of 1."""
        x, aspect, common = self._common(sizes, self.thickness)
        tips = _by_aspect(_long_surface, _deep_surface, x, aspect)
        return x, aspect, tuple(common * tip for tip in tips)

    def _weights(self, depth: Reals, x: Reals, aspect: Reals, pulled: ByTip) -> SurfaceWeights:
        shares = _by_aspect(_long_sloped, _deep_sloped, x, aspect)
        sloped = pulled[0] * shares[0], pulled[1] * shares[1]
        return SurfaceWeights(
            depth, np.sqrt(depth) * (self.geometry_factor * np.pi**0.5), pulled, sloped
        )


@dataclass(frozen=True)
class _Magnification:
    """max(1, v x^e), with one pair of constants up to the `knee` in x, and another beyond."""

    knee: Reals
    near_factor: Reals
    far_factor: float
    far_exponent: Reals

    @property
    def reach(self) -> Reals:
        """The x at which it has fallen to 1."""
        return np.asarray(self.far_factor ** (-1 / self.far_exponent))

    def __call__(self, x: Reals) -> Reals:
        is_near = x <= self.knee
        exponent = np.where(is_near, -0.31, self.far_exponent)
        factor = np.where(is_near, self.near_factor, self.far_factor)
        return np.asarray(np.maximum(factor * _power(x, exponent), 1))

    @classmethod
    def in_tension(cls, length: Reals) -> "_Magnification":
        """`length` is the attachment's, over the thickness."""
        is_short = length <= 2
        return cls(
            np.where(is_short, 0.05 * length**0.55, 0.073),
            np.where(is_short, 0.51 * length**0.27, 0.615),
            0.83,
            np.where(is_short, -0.15 * length**0.46, -0.2),
        )

    @classmethod
    def in_bending(cls, length: Reals) -> "_Magnification":
        length = np.minimum(length, 1)
        return cls(0.03 * length**0.55, 0.45 * length**0.21, 0.68, -0.19 * length**0.21)


@dataclass(frozen=True)
class SurfaceCrack(EllipseInPlate, HalfEllipse, Assessable):
    """A weld toe magnifies the membrane and bending stresses, but never a table of stresses."""

    name = "surface"
    terms = (Term.MEMBRANE, Term.BENDING, Term.TABLE)

    attachment_length: Reals | None = None

    def note(self) -> ShapeNote:
        return SurfaceNote(is_at_a_toe=self.attachment_length is not None)

    def _of_width(self, radius: Reals, x: Reals) -> Reals:
        return of_plate_width(radius, x, self.width)

    def broken_through(self, sizes: ByTip) -> tuple[Geometry, ByTip]:
        return CentreCrack(self.geometry_factor, self.width, self.thickness), (sizes[1],)

    @cached_property
    def _toes(self) -> dict[AnyTerm, tuple[_Magnification, Reals]]:
        """For each term: the weld toe's magnification, and its value at the surface."""
        if self.attachment_length is None:
            return {}
        length = self.attachment_length / self.thickness
        both = _Magnification.in_tension(length), _Magnification.in_bending(length)
        pairs = zip((Term.MEMBRANE, Term.BENDING), both, strict=True)
        return {term: (own, own(_TOE_DEPTH / self.thickness)) for term, own in pairs}

    def kinks(self, terms: Sequence[AnyTerm]) -> list[Reals]:
        felt = [toe for term, (toe, _) in self._toes.items() if term in terms]
        return [x * self.thickness for toe in felt for x in (toe.knee, toe.reach)]

    def unit_intensities(self, sizes: ByTip, terms: Sequence[AnyTerm]) -> list[ByTip]:
        x, aspect, pulled = self._pulled(sizes)
        found: list[ByTip] = []
        for term in terms:
            deepest, surface = pulled
            if term is not Term.MEMBRANE:
                weights = self._weights(sizes[0], x, aspect, pulled)
                deepest, surface = (
                    weights.of_table(term)
                    if isinstance(term, StressTable)
                    else weights.of_line(1, -2 * x)
                )
            if term in self._toes:
                at_depth, at_surface = self._toes[term]
                deepest, surface = deepest * at_depth(x), surface * at_surface
            found.append((deepest, surface))
        return found

    def reference_stress(self, sizes: ByTip, stress: StressProfile) -> Reals:
        membrane, bending = self.linearised(stress)
        depth, radius = sizes
        affected = np.minimum(2 * (radius + self.thickness), self.width)
        ligament = 1 - 2 * radius * depth / (self.thickness * affected)
        combined = abs(bending) + np.hypot(bending, 3 * membrane * ligament)
        return np.asarray(combined / (3 * ligament**2))


def _long_surface(x: Reals, q: Reals) -> ByTip:
    square = x * x
    second, third = 0.89 / (0.2 + q) - 0.54, 0.5 - 1 / (0.65 + q) + 14 * _power(1 - q, 24)
    series = 1.13 - 0.09 * q + square * (second + square * third)
    return series, series * (1.1 + 0.35 * square) * np.sqrt(q)


def _deep_surface(x: Reals, q: Reals) -> ByTip:
    square, root = x * x, np.sqrt(q)
    series = root * (1 + 0.04 * q) + (q * q) ** 2 * square * (0.2 - 0.11 * square)
    return series * root, series * (1.1 + 0.35 * q * square)


def _long_sloped(x: Reals, q: Reals) -> ByTip:
    """K under the stress d / a, over K under a uniform one: (1 - H) / 2x, with bending's H."""
    p = _power(q, 0.75)
    return 0.61 + 0.06 * q - x * (0.275 + p * (0.235 * p - 0.525)), 0.17 + 0.055 * q


def _deep_sloped(x: Reals, q: Reals) -> ByTip:
    p = _power(q, 0.75)
    deepest = 1.055 - 0.385 * q - x * (0.275 + p * (0.07 * p - 0.36))
    return deepest, 0.02 + 0.205 * q - x * (0.275 + p * (0.69 * p - 0.965))


class CornerCrack(EllipseInPlate):
    """A quarter ellipse at a plate's corner, in tension."""

    name = "corner"
    radii = 1

    def note(self) -> ShapeNote:
        return CornerNote()

    def _of_width(self, radius: Reals, x: Reals) -> Reals:
        angle = radius * np.sqrt(x) / self.width
        return np.asarray(1 + angle * (-0.2 + angle * (9.4 + angle * (27.1 * angle - 19.4))))

    def front_length(self, sizes: ByTip) -> Reals:
        """The length of a quarter ellipse's front."""
        depth, radius = sizes
        arc = np.maximum(depth, radius) * np.sqrt(ellipse_factor(depth / radius))
        return np.asarray(np.minimum(arc, 2 * self.thickness))

    def unit_intensities(self, sizes: ByTip, terms: Sequence[AnyTerm]) -> list[ByTip]:
        x, aspect, common = self._common(sizes, self.thickness)
        return [tuple(common * tip for tip in _by_aspect(_long_corner, _deep_corner, x, aspect))]


def _long_corner(x: Reals, q: Reals) -> ByTip:
    square = x * x
    second, third = 1.06 / (0.3 + q) - 0.44, 0.25 * q - 0.5 + 14.8 * _power(1 - q, 15)
    series = 1.08 - 0.03 * q + square * (second + square * third)
    return series * (1.08 + 0.15 * square), series * (1.08 + 0.4 * square) * np.sqrt(q)


def _deep_corner(x: Reals, q: Reals) -> ByTip:
    square, across, root = x * x, (q * x) ** 2, np.sqrt(q)
    series = root * (1.08 - 0.03 * q) + across * (0.375 - 0.25 * square)
    return series * (1.08 + 0.15 * across) * root, series * (1.08 + 0.4 * across)
