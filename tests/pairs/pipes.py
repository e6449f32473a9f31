"""Cracks in a pipe with closed ends, by the published equations, in mm and MPa."""

import numpy as np
from numpy import inf, pi, sin, sqrt
from pairs.bodies import MM, WALL, OneTip, Surface

OUTER = 300
INNER, MEAN = OUTER - WALL, OUTER - WALL / 2
AXIAL_STRESS = INNER**2 / (OUTER**2 - INNER**2)
PIPE = {"diameter": 2 * OUTER * MM, "thickness": WALL * MM}
AXIAL, GIRTH = ("bending", "pressure"), ("bending", "pressure", "pipe_bending")


def bulging(c, radius):
    return sqrt(1 + 1.6 * c**2 / (radius * WALL))


class AxialThrough(OneTip):
    terms, fronts, deepest = AXIAL, 2, 5 * sqrt(MEAN * WALL)

    def profile(self, term, z):
        return INNER / WALL + 0 * z if term == "pressure" else super().profile(term, z)

    def factor(self, a, stress):
        membrane, bending = self.linearised(stress)
        return (membrane + abs(bending) + stress.get("faces", 0)) * bulging(a, MEAN)

    def reference(self, flaw, stress):
        membrane, bending = self.linearised(stress)
        return 1.2 * bulging(flaw.a, INNER) * membrane + 2 * bending / 3


class GirthThrough(OneTip):
    terms, fronts, deepest = GIRTH, 2, pi * MEAN / 2

    def profile(self, term, z):
        own = {"pressure": AXIAL_STRESS, "pipe_bending": MEAN / OUTER}
        return own[term] + 0 * z if term in own else super().profile(term, z)

    def factor(self, a, stress):
        membrane, bending = self.linearised(stress, without="pipe_bending")
        u, shell = a / (pi * MEAN), (0.4 * MEAN / WALL - 3) ** 0.25
        pulled = 1 + shell * (5.3303 * u**1.5 + 18.773 * u**4.24)
        bent = 1 + shell * (4.5967 * u**1.5 + 2.6422 * u**4.24)
        opening = membrane + abs(bending) + stress.get("faces", 0)
        return opening * pulled + stress.get("pipe_bending", 0) * MEAN / OUTER * bent

    def reference(self, flaw, stress):
        """Kanninen's balance, by halving the interval of the flow stress."""
        membrane, bending = self.linearised(stress, without="pipe_bending")
        h, of_pipe = flaw.a / MEAN, stress.get("pipe_bending", 0) * MEAN / OUTER
        low = pi * membrane / (pi - h - 2 * np.arcsin(sin(h) / 2)) + 1e-9
        high = low + 3 * of_pipe
        for _ in range(12 if np.any(of_pipe) else 0):
            flow = (low + high) / 2
            holds = (
                2 * flow / pi * (2 * sin((pi - h - pi * membrane / flow) / 2) - sin(h)) > of_pipe
            )
            low, high = np.where(holds, low, flow), np.where(holds, flow, high)
        return (low + high) / 2 + 2 * bending / 3


class InPipe(Surface):
    width, deepest, longest = inf, 0.8 * WALL, 150

    def radius(self, z):
        return INNER + z * WALL if self.keys["side"] == "inner" else OUTER - z * WALL

    def factors(self, term):
        if term == "faces":
            return super().factors("membrane") * (self.keys["side"] == "inner")
        return super().factors(term)

    def of_wall_bending(self, flaw, bending):
        return 2 * abs(bending) / (3 * (1 - self.lost(flaw)) ** 2)


class Axial(InPipe):
    terms = (*AXIAL, "profile")
    then = AxialThrough({"geometry": "pipe_axial_through", **PIPE})

    def profile(self, term, z):
        lame = AXIAL_STRESS * (1 + OUTER**2 / self.radius(z) ** 2)
        return lame if term == "pressure" else super().profile(term, z)

    def force_and_moment(self, term):
        if term == "pressure":
            return INNER / WALL, 0.5 * (self.keys["side"] == "inner")
        return super().force_and_moment(term)

    def factors(self, term):
        (a, c), (deep, face) = self.grid(), super().factors(term)
        slender = c / sqrt(INNER * WALL)
        fit = 1 + 0.48 * (a / WALL) ** 3 * slender / (1 + 0.21 * slender**2)
        return np.array([deep * fit if self.keys["side"] == "outer" else deep, face])

    def reference(self, flaw, stress):
        (membrane, bending), x = self.linearised(stress), flaw.a / WALL
        ms = (1 - x / bulging(flaw.c, self.radius(0))) / (1 - x)
        return 1.2 * ms * membrane + self.of_wall_bending(flaw, bending)


class Girth(InPipe):
    terms = (*GIRTH, "profile")
    then = GirthThrough({"geometry": "pipe_girth_through", **PIPE})

    def profile(self, term, z):
        own = {"pressure": AXIAL_STRESS + 0 * z, "pipe_bending": self.radius(z) / OUTER}
        return own[term] if term in own else super().profile(term, z)

    def reference(self, flaw, stress):
        """Kastner's, with the pipe's bending as at the outer radius on either side."""
        membrane, bending = self.linearised(stress, without="pipe_bending")
        membrane = membrane + stress.get("pipe_bending", 0)
        x, h = flaw.a / WALL, flaw.c / self.radius(0)
        pulled = (pi * (1 - x) + 2 * x * sin(h)) / ((1 - x) * (pi - h * x))
        return membrane * pulled + self.of_wall_bending(flaw, bending)
