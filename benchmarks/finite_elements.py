"""A fine mesh of linear finite elements for a uniform finite rod or beam with one crack.

It shares no mechanics with the package, and so checks it and simulates measurements for it.
"""

from itertools import pairwise

import numpy as np
from scipy import sparse
from scipy.linalg import solve_banded
from scipy.sparse.linalg import eigsh


class Mesh:
    def __init__(self, model, elements=2000):
        self.model = model
        rigidity, mass, inertia, shear = self._section()
        size = 1 if model.kind == "rod" else 2
        values = {path: parameter.value for path, parameter in model.parameters.items()}
        crack = next((f"cracks.{name}" for name in model.cracks), None)
        places = [
            values["force_position"],
            values["sensor_position"],
            values.get(f"{crack}.position", 0.0),
        ]
        cuts = np.unique([0, *places, model.length])
        spans = [
            np.linspace(a, b, int(elements * (b - a) / model.length) + 2)[1:]
            for a, b in pairwise(cuts)
        ]
        x = np.concatenate([[0], *spans])
        force, sensor, cracked = np.searchsorted(x, places)
        # Beyond the crack every number moves up by one, to make room for its second face.
        dofs = size * np.arange(len(x))[:, None] + np.arange(size)
        dofs += (dofs > dofs[cracked, -1]) * bool(crack)
        ends = np.hstack([dofs[:-1], dofs[1:]])
        ends[cracked, size - 1] += bool(crack)
        self.force, self.sensor = dofs[force, 0], dofs[sensor, 0]

        h = np.diff(x)[:, None, None]
        slope, mean = np.array([[1, -1], [-1, 1]]) / h, np.array([[5, 1], [1, 5]]) * h / 12
        if size == 1:
            stiffnesses, masses = rigidity * slope, mass * mean + inertia * slope
        else:
            strain = np.concatenate([-1 / h, -0.5 + 0 * h, 1 / h, -0.5 + 0 * h], axis=2)
            stiffnesses = (
                np.kron(slope, [[0, 0], [0, rigidity]]) + shear * h * strain.swapaxes(1, 2) * strain
            )
            masses = np.kron(mean, np.diag([mass, inertia]))
        where = tuple(
            index.ravel() for index in np.broadcast_arrays(ends[:, :, None], ends[:, None, :])
        )
        self.stiffness, self.mass = (
            sparse.csc_array((matrix.ravel(), where)).tolil() for matrix in (stiffnesses, masses)
        )
        if crack:
            faces = np.ix_(*[dofs[cracked, -1] + np.arange(2)] * 2)
            self.stiffness[faces] = self.stiffness[faces].toarray() + rigidity / values[
                f"{crack}.flexibility"
            ] * np.array([[1, -1], [-1, 1]])
        held = {"free": 0, "pinned": 1, "clamped": size}
        for dof in (*dofs[0, : held[model.left_end]], *dofs[-1, : held[model.right_end]]):
            self.stiffness[dof, dof] *= 1e12

    def _section(self):
        model, nu = self.model, self.model.poisson_ratio
        if model.diameter:
            area, second = np.pi * model.diameter**2 / 4, np.pi * model.diameter**4 / 64
            polar, cowper = 2 * second, 6 * (1 + nu) / (7 + 6 * nu)
        else:
            area, second = model.width * model.height, model.width * model.height**3 / 12
            polar, cowper = (
                second + model.height * model.width**3 / 12,
                10 * (1 + nu) / (12 + 11 * nu),
            )
        modulus, density = model.young_modulus, model.density
        if model.kind == "rod":
            return (
                modulus * area,
                density * area,
                density * nu**2 * polar * (model.theory == "love"),
                None,
            )
        assert model.theory == "timoshenko"
        return (
            modulus * second,
            density * area,
            density * second,
            cowper * area * modulus / (2 * (1 + nu)),
        )

    def natural_frequencies(self, count):
        squares = eigsh(
            self.stiffness.tocsc(),
            count + 2,
            self.mass.tocsc(),
            sigma=-100.0,
            return_eigenvectors=False,
        )
        return np.sqrt(np.sort(squares[squares > 10]))[:count] / (2 * np.pi)

    def receptance(self, omega):
        stiffness, mass = (
            np.array(
                [np.pad(matrix.diagonal(k), (max(k, 0), max(-k, 0))) for k in range(4, -5, -1)]
            )
            for matrix in (self.stiffness.tocsr(), self.mass.tocsr())
        )
        load = np.eye(1, mass.shape[1], self.force)[0]
        damped = stiffness * (1 + 1j * self.model.loss_factor)
        return np.array(
            [solve_banded((4, 4), damped - w**2 * mass, load)[self.sensor] for w in omega]
        )

    def acceleration(self, step, count, delay=0.0):
        """Under the model's Hann burst. A decaying window stops the record from wrapping."""
        burst, size = self.model.burst, 3 * count
        times, decay = step * np.arange(size), 10 / (size * step)
        cycle = np.clip((times - delay) * burst.frequency, 0, burst.cycles)
        force = (
            burst.amplitude * np.sin(2 * np.pi * cycle) * np.sin(np.pi * cycle / burst.cycles) ** 2
        )
        spectrum, hertz = np.fft.rfft(force * np.exp(-decay * times)), np.fft.rfftfreq(size, step)
        band = hertz < 3.5 * burst.frequency
        omega = 2 * np.pi * hertz[band] - 1j * decay
        response = (
            -(omega**2)
            * self.receptance(omega)
            * spectrum[band]
            * np.minimum(2 * (3.5 - hertz[band] / burst.frequency), 1)
        )
        return times[:count], (np.fft.irfft(response, size) * np.exp(decay * times))[:count]
