"""A beam as a plane-stress mesh, with a notch of finite width, a soft clamp and a sensor's mass.

It shares no equation with the package: it knows neither beam theory nor a crack's flexibility.
"""

import numpy as np
import scipy
import skfem
from skfem.helpers import dot
from skfem.models.elasticity import linear_elasticity


def _graded(start, end, first, largest):
    """From `start` to `end`, in steps that grow from `first`."""
    steps = []
    while sum(steps) < abs(end - start):
        steps.append(min(first * 1.8 ** len(steps), largest))
    return start + (end - start) * np.cumsum([0, *steps]) / sum(steps)


class Plate:
    def __init__(self, beam, notch=None, clamp=0.0, sensor=(0.0, 0.0), count=12):
        """`notch` is a position, a depth and a width. The clamp at x = 0 gives as much as that
        length of beam. `sensor` is a position and a mass. `count` modes are kept."""
        length, height, modulus = beam.length, beam.height, beam.young_modulus
        # An intact beam has the same mesh as a notched one, so that their errors cancel.
        middle, depth, width = notch or (length / 2, 0.0, height / 20)
        tip, largest = abs(depth) or height / 2, min(height, length / 40)
        sides = (middle - width / 2, 0), (middle + width / 2, length)
        x = np.unique(
            [middle, *(x for side in sides for x in _graded(*side, height / 40, largest))]
        )
        y = np.unique(
            [y for end in (0, height) for y in _graded(tip, end, height / 40, height / 4)]
        )
        mesh = skfem.MeshQuad.init_tensor(x, y)
        if depth > 0:
            mesh = mesh.restrict(lambda p: (abs(p[0] - middle) > width / 2) | (p[1] > depth))
        self.basis = basis = skfem.Basis(
            mesh, skfem.ElementVector(skfem.ElementQuad2()), intorder=4
        )
        nu, plain = beam.poisson_ratio, skfem.BilinearForm(lambda u, v, _: dot(u, v))
        lame = modulus * nu / (1 - nu**2), modulus / (2 + 2 * nu)
        stiffness = beam.width * linear_elasticity(*lame).assemble(basis)
        mass = beam.width * beam.density * plain.assemble(basis)
        if beam.left_end == "clamped":
            root = basis.boundary(mesh.facets_satisfying(lambda p: p[0] < 1e-9))
            stiffness += beam.width * modulus / max(clamp, 1e-9) * plain.assemble(root)
        self.height = height
        for dof in (self._across(sensor[0]) - 1, self._across(sensor[0])):
            mass[dof, dof] += sensor[1]
        squares, shapes = scipy.sparse.linalg.eigsh(stiffness, count, mass, sigma=-1e3)
        self.omega, self.shapes = np.sqrt(np.abs(squares)), shapes
        across = np.concatenate([basis.nodal_dofs[1], basis.facet_dofs[1], basis.interior_dofs[1]])
        self.is_bending = (shapes * (mass @ shapes))[across].sum(axis=0) > 0.5
        self.loss_factor = beam.loss_factor

    def _across(self, position):
        """The degree of freedom across the beam, at the nearest node of its unnotched face."""
        x, y = self.basis.mesh.p
        return self.basis.nodal_dofs[1, np.hypot(x - position, 100 * (y - self.height)).argmin()]

    def natural_frequencies(self, count):
        return self.omega[self.is_bending & (self.omega > 1)][:count] / (2 * np.pi)

    def acceleration(self, force, step, position):
        """Where that force acts, as the sum of the modes' responses."""
        times, weights = step * np.arange(len(force)), self.shapes[self._across(position)] ** 2
        poles = self.omega[:, None] * (1j - self.loss_factor / 2)
        impulse = weights @ (poles**2 * np.exp(poles * times) / (self.omega[:, None] + 1e-9)).imag
        impulse[0] /= 2
        return step * np.convolve(force, impulse)[: len(force)] + weights.sum() * force
