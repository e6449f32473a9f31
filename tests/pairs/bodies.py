"""Cracks in plates and bars, by the published equations, in mm and MPa.

A stress is a dictionary of terms: `membrane`, `bending`, `pipe_bending`, `pressure` in the wall and
on the crack's `faces`, and multiples of the two `PROFILES`.
"""

from functools import cache

import numpy as np
from mechanics.fatigue import by_hand
from numpy import cos, inf, pi, sin, sqrt, tan
from scipy import ndimage, special

MM = 1e-3
#: Shares of the wall from the cracked face, and the stresses there.
PROFILES = {
    "profile": ([0, 0.08, 0.3, 1], [1.3, 1, 0.8, 0.6]),
    "residual": ([0, 0.15, 0.5, 1], [90, 50, -50, 40]),
}
#: The midpoints of every quadrature from 0 to 1.
V = (np.arange(100) + 0.5) / 100

WALL = 25


def between(values, axes, points):
    """Straight lines between the values, which lie on even axes."""
    places = [(x - axis[0]) / (axis[1] - axis[0]) for axis, x in zip(axes, points, strict=True)]
    return ndimage.map_coordinates(values, places, order=1, mode="nearest")


class Shape:
    #: The terms that it takes, beside a membrane stress; and the load's own.
    terms, nominal = (), (("membrane", 1.0),)
    thickness = wall = WALL
    deepest = longest = inf
    #: Its whole length over c, if it has a second tip.
    radii = 0
    #: A method, if the assessment diagram knows the shape.
    reference = None
    #: The shape that it breaks through to.
    then = None

    def __init__(self, keys, **attributes):
        self.keys = keys
        vars(self).update(attributes)

    def profile(self, term, z):
        """The term's stress at the share z of the wall."""
        if term in PROFILES:
            return np.interp(z, *PROFILES[term])
        return {"membrane": 1 + 0 * z, "bending": 1 - 2 * z, "faces": 0 * z}[term]

    @cache  # noqa: B019
    def force_and_moment(self, term):
        stress = self.profile(term, V)
        return stress.mean(), 3 * (stress * (1 - 2 * V)).mean()

    def linearised(self, stress, without=None):
        """The membrane and bending stresses."""
        each = [(x, *self.force_and_moment(term)) for term, x in stress.items() if term != without]
        return sum(x * m for x, m, _ in each), sum(x * b for x, _, b in each)

    def front(self, flaw):
        return np.minimum(self.radii * flaw.c, 2 * self.thickness)


class OneTip(Shape):
    """Its `factors` are Y against the size, by term."""

    fronts = 1

    def factor(self, a, stress):
        return sum(x * self.factors[term](a) for term, x in stress.items())

    def intensities(self, flaw, stress):
        return [self.factor(flaw.a, stress) * sqrt(pi * flaw.a)]

    def front(self, flaw):
        return self.fronts * self.thickness


def fitted(keys, factor, **attributes):
    return OneTip(keys, factors={"membrane": factor}, **attributes)


def pulled_strip(a):
    x = pi * a / 120
    return sqrt(tan(x) / x) * (0.752 + 2.02 * a / 60 + 0.37 * (1 - sin(x)) ** 3) / cos(x)


def bent_strip(a):
    x = pi * a / 120
    return sqrt(tan(x) / x) * (0.923 + 0.199 * (1 - sin(x)) ** 4) / cos(x)


WU_AND_CARLSSON = np.array(
    [
        [0, 0.1, 0.2, 0.3, 0.4],
        [0.977, 1.419, 2.537, 4.238, 6.636],
        [1.142, 1.138, 1.238, 1.68, 2.805],
        [-0.35, -0.355, -0.347, -0.41, -0.611],
        [-0.091, -0.076, -0.056, -0.019, 0.039],
    ]
)


def strip_under(term):
    x, (knots, *columns) = np.linspace(0, 0.4, 200)[:, None], WU_AND_CARLSSON
    b = [np.interp(x, knots, own * (1 - knots) ** 1.5) / (1 - x) ** 1.5 for own in columns]
    weight = 1 + (b[0] * V**2 + b[1] * V**4 + b[2] * V**6 + b[3] * V**8) / 2
    y = 2 * sqrt(2) / pi * (np.interp(x * (1 - V**2), *PROFILES[term]) * weight).mean(axis=1)
    return lambda a: np.interp(a / 60, x[:, 0], y)


class Bar(OneTip):
    """Its diameter is the strip's width, so that Forman and Shivakumar's Y is a share of that."""

    terms, thickness = ("bending",), 60

    def factor(self, a, stress):
        pulled, bent = (stress.get(term, 0) for term in ("membrane", "bending"))
        return 0.92 * 2 / pi * (pulled * pulled_strip(a) + bent * bent_strip(a))

    def front(self, flaw):
        """An arc of a circle, which meets the bar's surface at right angles."""
        radius = flaw.a * (60 - flaw.a) / (2 * (30 - flaw.a))
        return 2 * radius * np.arctan(30 / radius)


class Centre(OneTip):
    terms, fronts = ("bending",), 2

    def factor(self, a, stress):
        membrane, bending = self.linearised(stress)
        return (membrane + abs(bending)) / sqrt(cos(pi * a / self.width))

    def reference(self, flaw, stress):
        membrane, bending = self.linearised(stress)
        return (bending + sqrt(bending**2 + 9 * membrane**2)) / (3 * (1 - 2 * flaw.a / self.width))


def centre(width, thickness=WALL):
    keys = {"geometry": "centre", "width": width * MM}
    return Centre(keys, width=width, thickness=thickness, deepest=0.35 * width)


class TwoTips(Shape):
    """K is tabulated, since `by_hand` takes one number at a time."""

    @cache  # noqa: B019
    def axes(self):
        return [np.linspace(-3, np.log(1.06 * x), 80) for x in (self.deepest, self.longest)]

    def grid(self):
        return np.exp(np.meshgrid(*self.axes(), indexing="ij"))

    def on_the_grid(self, intensity, *arguments):
        """Y at the deepest point and at the face."""
        a, c = self.grid()
        each = [np.vectorize(intensity)(a, c, angle, *arguments) for angle in (pi / 2, 0)]
        return np.array(each) / sqrt(pi * a)

    @cache  # noqa: B019
    def summed(self, stress):
        return sum(x * self.factors(term) for term, x in stress)

    def intensities(self, flaw, stress):
        at = np.log(flaw.a), np.log(flaw.c)
        tips = self.summed(tuple(stress.items()))
        return [between(y, self.axes(), at) * sqrt(pi * flaw.a) for y in tips]


class Corner(TwoTips):
    radii, deepest, longest = 1, 0.8 * WALL, 150

    def factors(self, term):
        return self.on_the_grid(by_hand.corner, WALL, 300)

    def front(self, flaw):
        """A quarter of the ellipse."""
        short, long = np.sort([flaw.a, flaw.c], axis=0)
        return np.minimum(long * special.ellipe(1 - (short / long) ** 2), 2 * WALL)


class Surface(TwoTips):
    terms, radii, attachment = ("bending", "profile"), 2, None

    @cache  # noqa: B019
    def pulled_and_bent(self, attachment=None):
        """Bending is mixed with tension, since `by_hand` gives no K below nil."""
        pulled, mixed = (
            self.on_the_grid(by_hand.surface, self.thickness, self.width, share, attachment)
            for share in (0.0, 0.5)
        )
        return pulled, 2 * mixed - pulled

    def weighted(self, term):
        """By Shen and Glinka's weight functions."""
        x = self.grid()[0] / self.thickness
        pulled, bent = self.pulled_and_bent(None)
        sloped = (pulled - bent) / (2 * x)
        x, y0, y1 = x[..., None], pulled[0, ..., None], sloped[0, ..., None]
        m1, m3 = sqrt(2) * pi * (3 * y1 - y0) - 4.8, 3 * sqrt(2) * pi * (y0 - 2 * y1) + 1.6
        deep = self.profile(term, x * (1 - V**2)) * (1 + m1 * V + 3 * V**2 + m3 * V**3)
        y0, y1 = pulled[1, ..., None], sloped[1, ..., None]
        n1, n2 = 3 * pi * (2 * y0 - 5 * y1) - 8, 15 * pi * (3 * y1 - y0) + 15
        n3 = 3 * pi * (3 * y0 - 10 * y1) - 8
        face = self.profile(term, x * V**2) * (1 + n1 * V + n2 * V**2 + n3 * V**3)
        return np.array([2 * sqrt(2) / pi * deep.mean(axis=-1), 4 / pi * face.mean(axis=-1)])

    @cache  # noqa: B019
    def factors(self, term):
        if term in ("membrane", "bending"):
            return self.pulled_and_bent(self.attachment)[term == "bending"]
        return self.weighted(term)

    def lost(self, flaw):
        return flaw.a / self.thickness / (1 + self.thickness / flaw.c)

    def reference(self, flaw, stress):
        (membrane, bending), left = self.linearised(stress), 1 - self.lost(flaw)
        return (bending + sqrt(bending**2 + 9 * membrane**2 * left**2)) / (3 * left**2)


def surface(thickness, width, keys=None, **attributes):
    keys = {"geometry": "surface", "thickness": thickness * MM, "width": width * MM} | (keys or {})
    sizes = {"thickness": thickness, "width": width, "deepest": 0.8 * thickness}
    return Surface(keys, **sizes, longest=width / 4, then=centre(width, thickness), **attributes)


class Embedded(Shape):
    """A flaw's `cover` is the depth of its centre."""

    terms, radii, thickness, width, longest, ligament = ("bending",), 2, 60, 600, 150, 20

    def intensities(self, flaw, stress):
        (membrane, bending), t = self.linearised(stress), self.thickness
        a, r, x = flaw.a, flaw.a / flaw.c, flaw.a / flaw.cover
        root = sqrt(pi * a / (1 + 1.464 * np.minimum(r, 1 / r) ** 1.65))
        m = np.minimum(1, r**-0.5) + 0.05 * x**2 / (0.11 + r**1.5) + 0.29 * x**4 / (0.23 + r**1.5)
        m *= root / sqrt(cos(pi * flaw.c * sqrt(x) / self.width))
        tip = m * np.minimum(1, r**-0.5)
        ends = m * np.minimum(1, sqrt(r)) * (1 - x**4 * sqrt(2.6 - 2 * x) / (1 + 4 * r))
        p, h = (flaw.cover - a) / t, a / t
        fit = np.select(
            [p <= 0.1841, h <= 0.125],
            [1.044 - 2.44 * p - 3.166 * p * h, 0.94 - 1.875 * p - 0.1146 * h - 1.844 * p * h],
            1.06 - 2.2 * p - 0.6666 * h - 0.6666 * p * h,
        )
        near = membrane * tip + bending * fit * root / np.maximum(r, 1)
        far = (membrane + bending * (1 - (2 * flaw.cover + a) / t)) * tip
        return [np.maximum(near, far), (membrane + bending * (1 - 2 * flaw.cover / t)) * ends]

    def front(self, flaw):
        return np.minimum(4 * flaw.c, 2 * self.thickness)

    def reference(self, flaw, stress):
        (membrane, bending), t = self.linearised(stress), self.thickness
        e = 2 * flaw.a / t / (1 + t / flaw.c)
        b, d = bending / 3 + e * membrane, (1 - e) ** 2 + 4 * e * (flaw.cover - flaw.a) / t
        return (b + sqrt(b**2 + d * membrane**2)) / d
