"""A cracked frame as a mesh of Timoshenko finite elements, with dense matrices.

It shares nothing with the package but Tharp's polynomials, which it writes out again. So it checks
the spectral frame, and is the baseline for its speed. Members are rectangles.
"""

from itertools import pairwise

import numpy as np
from numpy.polynomial import Polynomial
from scipy.linalg import eigh
from scipy.special import gamma

TENSION = Polynomial([1.12, -0.23, 10.6, -21.7, 30.4])
BENDING = Polynomial([1.12, -1.39, 7.32, -13.1, 14.0])
SHEAR = Polynomial([0, 1.993, 4.513, -9.516, 4.482])
NODES, WEIGHTS = np.polynomial.legendre.leggauss(12)


def element(length, modulus, shear_modulus, density, width, height):
    """Stiffness and consistent mass, with shapes that solve the static equations."""
    area, second = width * height, width * height**3 / 12
    slip = 6 * modulus * second / (5 / 6 * shear_modulus * area)

    def shapes(x):
        """u, v and the rotation, then their strains, by the six coefficients."""
        moves = [[1, x, 0, 0, 0, 0], [0, 0, 1, x, x**2, x**3], [0, 0, 0, 1, 2 * x, 3 * x**2 + slip]]
        return np.array(moves), np.array(
            [[0, 1, 0, 0, 0, 0], [0] * 5 + [-slip], [0] * 4 + [2, 6 * x]]
        )

    to_coefficients = np.linalg.inv(np.vstack([shapes(0)[0], shapes(length)[0]]))
    rigidities = np.diag([modulus * area, 5 / 6 * shear_modulus * area, modulus * second])
    inertias, matrices = density * np.diag([area, area, second]), np.zeros((2, 6, 6))
    for node, weight in zip(*np.polynomial.legendre.leggauss(4), strict=True):
        moves, strains = (rows @ to_coefficients for rows in shapes(length * (node + 1) / 2))
        matrices += (
            weight
            * length
            / 2
            * np.array([strains.T @ rigidities @ strains, moves.T @ inertias @ moves])
        )
    return matrices


def crack_stiffness(ratio, side, width, height, modulus):
    """Against the jumps along, across and in rotation; and the row from those forces to K."""

    def intensities(s):
        root = np.sqrt(np.pi * s * height) / (width * height)
        opening = [root * TENSION(s), 0, side * 6 * root * BENDING(s) / height]
        return np.array([opening, [0, SHEAR(s) / (width * np.sqrt(height * (1 - s))), 0]])

    rows = [intensities(ratio * (node + 1) / 2) for node in NODES]
    energy = sum(weight * row.T @ row for weight, row in zip(WEIGHTS, rows, strict=True))
    return np.linalg.inv(energy * ratio * height * width / modulus), intensities(ratio)[0]


class FrameMesh:
    def __init__(self, frame, elements):
        """`elements` is their number in each member."""
        self.frame, self.values = frame, {path: x.value for path, x in frame.parameters.items()}
        self.dofs = {name: 3 * index + np.arange(3) for index, name in enumerate(frame.nodes)}
        self.size, self.blocks, self.cracks = 3 * len(self.dofs), [], {}
        self.along = {
            "x": [own[0] for own in self.dofs.values()],
            "y": [own[1] for own in self.dofs.values()],
        }
        for name in frame.members:
            self._add_member(name, elements)
        self.intact, self.mass = np.zeros((2, self.size, self.size))
        for dofs, (stiffness, mass) in self.blocks:
            self.intact[np.ix_(dofs, dofs)] += stiffness
            self.mass[np.ix_(dofs, dofs)] += mass
        for one in (frame.masses or {}).values():
            dofs = self.dofs[one.node]
            self.mass[dofs, dofs] += [one.mass, one.mass, one.rotary_inertia or 0]
        self.springs, self.basis = np.zeros((self.size, self.size)), np.eye(self.size)
        is_free = self.mass.diagonal() > 0
        for name, support in frame.supports.items():
            dofs, axes = self.dofs[name], _turn(support.angle or 0).T
            self.basis[np.ix_(dofs, dofs)] = axes
            sizes = [support.kx or 0, support.ky or 0, support.kr or 0]
            self.springs[np.ix_(dofs, dofs)] = axes @ np.diag(sizes) @ axes.T
            is_free[dofs] &= [key not in support.hold for key in ("ux", "uy", "rz")]
        self.basis = self.basis[:, is_free]

    def _new_node(self):
        self.size += 3
        self.along["x"].append(self.size - 3)
        self.along["y"].append(self.size - 2)
        return self.size - 3 + np.arange(3)

    def _add_member(self, name, elements):
        member, nodes = self.frame.members[name], self.frame.nodes
        dx, dy = (
            nodes[member.end].x - nodes[member.start].x,
            nodes[member.end].y - nodes[member.start].y,
        )
        length, turn = np.hypot(dx, dy), _turn(np.arctan2(dy, dx))
        keys = "young_modulus", "poisson_ratio", "density", "width", "height"
        modulus, poisson, density, width, height = (
            self.values[f"members.{name}.{x}"] for x in keys
        )
        ends = [self.dofs[member.start].copy(), self.dofs[member.end].copy()]
        for dofs, end in zip(ends, ("start", "end"), strict=True):
            if (member.hinges or self.frame.hinges) in (end, "both"):
                dofs[2], self.size = self.size, self.size + 1
        own = {
            self.values[f"cracks.{x}.position"]: x
            for x, crack in self.frame.cracks.items()
            if crack.member == name
        }
        both, last = np.kron(np.eye(2), turn), ends[0]
        for start, stop in pairwise([0, *sorted(own), length]):
            count = max(round(elements * (stop - start) / length), 1)
            local = element(
                (stop - start) / count, modulus, modulus / (2 + 2 * poisson), density, width, height
            )
            for index in range(count):
                after = ends[1] if stop == length and index == count - 1 else self._new_node()
                self.blocks.append((np.r_[last, after], both.T @ local @ both))
                last = after
            if stop in own:
                beyond, side = (
                    self._new_node(),
                    -1 if self.frame.cracks[own[stop]].side == "top" else 1,
                )
                section = side, width, height, modulus
                self.cracks[own[stop]] = np.r_[last, beyond], np.hstack([-turn, turn]), section
                last = beyond

    def cracked(self, ratios=None):
        """The stiffness, and each crack's row from the displacements to K."""
        stiffness, rows = self.intact.copy(), np.zeros((len(self.cracks), self.size))
        for index, name in enumerate(self.frame.cracks):
            dofs, jumps, section = self.cracks[name]
            ratio = self.values[f"cracks.{name}.depth_ratio"] if ratios is None else ratios[index]
            spring, to_intensity = crack_stiffness(ratio, *section)
            stiffness[np.ix_(dofs, dofs)] += jumps.T @ spring @ jumps
            rows[index, dofs] = to_intensity @ spring @ jumps
        return stiffness, rows

    def _free(self, matrix):
        return self.basis.T @ matrix @ self.basis

    def modes(self, count):
        """Their frequencies (Hz), and a row of displacements for each."""
        inverses, shapes = eigh(self._free(self.mass), self._free(self.cracked()[0] + self.springs))
        return inverses[::-1][:count] ** -0.5 / (2 * np.pi), (self.basis @ shapes).T[::-1][:count]

    def response(self, hertz, load, ratios=None):
        """Displacements relative to the base, and each crack's K; by a dense solve at each."""
        if load in self.along:
            force = -self.mass[:, self.along[load]].sum(axis=1)
        else:
            node, key = load.split(".")
            force = np.eye(self.size)[self.dofs[node][("fx", "fy", "mz").index(key)]]
        (stiffness, rows), damping = self.cracked(ratios), 1 + 1j * self.frame.loss_factor
        squares = (2 * np.pi * np.asarray(hertz))[:, None, None] ** 2
        dynamic = self._free(damping * stiffness + self.springs) - squares * self._free(self.mass)
        moves = np.linalg.solve(dynamic, (self.basis.T @ force)[:, None])[..., 0] @ self.basis.T
        return moves, damping * moves @ rows.T

    def speeds(self, hertz, psd, ratios, coefficient, exponent):
        """Each crack's growth a second by Dirlik's law, for K in MPa sqrt(m)."""
        power = np.abs(self.response(hertz, self.frame.vibration.direction, ratios)[1].T / 1e6) ** 2
        m0, m1, m2, m4 = (
            np.trapezoid(power * psd * hertz ** (n + 1), np.log(hertz)) for n in (0, 1, 2, 4)
        )
        regularity, mean = m2 / np.sqrt(m0 * m4), m1 / m0 * np.sqrt(m2 / m4)
        d1 = 2 * (mean - regularity**2) / (1 + regularity**2)
        r = (regularity - mean - d1**2) / (1 - regularity - d1 + d1**2)
        d2 = (1 - regularity - d1 + d1**2) / (1 - r)
        q = 1.25 * (regularity - (1 - d1 - d2) - d2 * r) / d1
        rayleighs = (
            2 ** (exponent / 2)
            * gamma(1 + exponent / 2)
            * (d2 * np.abs(r) ** exponent + 1 - d1 - d2)
        )
        moment = (2 * np.sqrt(m0)) ** exponent * (
            d1 * q**exponent * gamma(1 + exponent) + rayleighs
        )
        return coefficient * moment * np.sqrt(m4 / m2)


def _turn(angle):
    cosine, sine = np.cos(angle), np.sin(angle)
    return np.array([[cosine, sine, 0], [-sine, cosine, 0], [0, 0, 1]])
