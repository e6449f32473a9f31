"""Members as plane-stress meshes: a beam with a notch of finite width, a soft clamp and a sensor's
mass, and an endless strip with a sharp crack.

They share no equation with the package: they know neither beam theory nor a crack's flexibility.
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


class Strip:
    """An endless strip with an edge crack. Its height, modulus and density are 1.

    Half of it is meshed: any motion is the sum of one that is even about the crack's plane and one
    that is odd, and each holds the ligament in one direction. Waves leave through a perfectly
    matched layer, in which x is complex.
    """

    def __init__(self, depth, frequency, is_bent, poisson_ratio=0.3, fineness=1):
        omega, self.depth, self.is_bent = 2 * np.pi * frequency, depth, is_bent
        bending = 2 * np.pi / (12 * omega**2) ** 0.25  # roughly, the shortest wavelength
        #: From the crack to the force, which is too far for near fields.
        self.distance = max(1.5 * bending, 10) if is_bent else 10
        first, largest = min(depth, 1 - depth) / 200 / fineness**2, bending / 14 / fineness
        near = _graded(0, self.distance, first, largest)
        # The layer's elements grow, so that it takes in short waves and long ones alike.
        layer = largest / 2 * 1.25 ** (np.arange(80 * fineness) / fineness)
        layer = np.cumsum(layer)[np.cumsum(layer) < 3 / frequency + 20]
        y = np.unique([y for end in (0, 1) for y in _graded(depth, end, first, 0.25 / fineness)])
        mesh = skfem.MeshQuad.init_tensor(np.r_[near, near[-1] + layer], y)
        self.basis = basis = skfem.Basis(
            mesh, skfem.ElementVector(skfem.ElementQuad2()), intorder=4
        )

        @skfem.BilinearForm(dtype=complex)
        def dynamic_stiffness(u, v, w):
            stretch, nu = np.where(w.x[0] > self.distance, 1 - 1j, 1), poisson_ratio
            (ux, uy, ug), (vx, vy, vg) = (
                (g[0, 0] / stretch, g[1, 1], g[0, 1] + g[1, 0] / stretch) for g in (u.grad, v.grad)
            )
            direct = (ux * vx + uy * vy + nu * (ux * vy + uy * vx)) / (1 - nu**2)
            return stretch * (direct + ug * vg / (2 + 2 * nu) - omega**2 * dot(u, v))

        self.matrix = dynamic_stiffness.assemble(basis)
        section = mesh.facets_satisfying(lambda p: np.isclose(p[0], self.distance))
        self.force = skfem.LinearForm(lambda v, _: v[int(is_bent)]).assemble(
            skfem.FacetBasis(mesh, basis.elem, facets=section)
        )

    def _response(self, depth, direction):
        """The section's mean motion at the force, with the ligament held in that direction."""
        x, y = self.basis.doflocs
        along = self.basis.split_indices()[direction]
        held = along[(x[along] < 1e-12) & (y[along] > depth - 1e-12)]
        free = np.setdiff1d(np.arange(self.basis.N), held)
        factors = scipy.sparse.linalg.splu(
            self.matrix[free][:, free].tocsc(), "MMD_AT_PLUS_A", diag_pivot_thresh=0.01
        )
        return self.force[free] @ factors.solve(self.force[free] + 0j)

    def waves(self):
        """The amplitudes of the wave that a unit force sends out, and of its echo."""
        intact, cracked = (
            np.array([self._response(depth, direction) for direction in (0, 1)])
            for depth in (0, self.depth)
        )
        return abs(intact[0] - intact[1]) / 2, abs((cracked - intact).sum()) / 2
