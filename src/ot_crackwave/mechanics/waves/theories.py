"""The rod and the Euler-Bernoulli beam: all that the solvers need to know about either."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from functools import cached_property
from itertools import accumulate
from math import factorial
from typing import ClassVar, Literal

import numpy as np

from ot_crackwave.mechanics.arrays import Complexes, Numbers
from ot_crackwave.mechanics.fracture import BENDING, TENSION, Loading

End = Literal["free", "clamped", "pinned", "infinite"]


class Theory(ABC):
    """A uniform waveguide, given its complex `rigidity` (EA or EI) and `mass` per length."""

    #: Displacements at a section. A crack opens the last, driven by the last force.
    order: ClassVar[int]
    #: Waves go as exp(root k x). The first `order` of them travel or decay towards +x.
    roots: ClassVar[tuple[complex, ...]]
    #: The power of k in each entry of a wave's state.
    powers: ClassVar[tuple[int, ...]]
    #: The entries of the state that vanish at each kind of finite end.
    zero_at: ClassVar[Mapping[End, tuple[int, ...]]]
    loading: ClassVar[Loading]

    @abstractmethod
    def section_property(self, width: Numbers, height: Numbers) -> Numbers:
        """Rigidity over Young's modulus."""

    @abstractmethod
    def _wave_state(self, root: complex) -> tuple[complex, ...]: ...

    @abstractmethod
    def _derivative(self, inertia: Numbers, rigidity: Numbers) -> dict[tuple[int, int], Numbers]:
        """The non-zero entries of A in state' = A state."""

    @cached_property
    def shapes(self) -> Complexes:
        """Column j is the state of wave j, in units of `scales`."""
        return np.array([self._wave_state(root) for root in self.roots], dtype=complex).T

    @cached_property
    def amplitudes(self) -> Complexes:
        """Column j holds the waves that make up a unit of the state's entry j."""
        return np.linalg.inv(self.shapes).round(14)

    def dispersion(self, omega: Numbers) -> Numbers:
        """The factor of the wavenumber that depends on frequency."""
        return omega if self.order == 1 else np.sqrt(omega)

    def slowness(self, rigidity: Numbers, mass: Numbers) -> Numbers:
        """The factor of the wavenumber that depends on the section."""
        return np.asarray((mass / rigidity) ** (0.5 / self.order))

    def wavenumber(self, omega: Numbers, rigidity: Numbers, mass: Numbers) -> Numbers:
        return np.asarray(self.dispersion(omega) * self.slowness(rigidity, mass))

    def scales(self, wavenumber: Numbers, rigidity: Numbers) -> list[Numbers]:
        """The size of each entry of the state in a wave of unit displacement."""
        return [
            wavenumber**power * (rigidity if entry >= self.order else 1)
            for entry, power in enumerate(self.powers)
        ]

    def transfer(
        self, omega: Numbers, rigidity: Numbers, mass: Numbers, length: Numbers
    ) -> Complexes:
        """The matrix that carries the state along `length`. Exact to rounding for |kL| <= 1."""
        identity = np.eye(2 * self.order, dtype=complex)
        step = np.zeros(np.broadcast(omega, rigidity, mass, length).shape + identity.shape, complex)
        for (row, column), entry in self._derivative(mass * omega**2, rigidity).items():
            step[..., row, column] = entry * length
        # The step to the power 2 order is a multiple of the identity, which shortens the series.
        size = len(identity)
        powers = list(accumulate([step] * size, np.matmul, initial=identity))
        multiple = powers.pop()[..., :1, :1]
        return sum(
            (
                power * sum(multiple**q / float(factorial(size * q + j)) for q in range(24 // size))
                for j, power in enumerate(powers)
            ),
            np.zeros_like(step),
        )

    def throw_off(
        self, omega: Numbers, rigidity: Numbers, mass: Numbers, towards: Literal["left", "right"]
    ) -> Complexes:
        """Dynamic stiffness of a semi-infinite length, which carries waves away for good."""
        n = self.order
        leaving = self.shapes[:, :n] if towards == "right" else self.shapes[:, n:]
        pattern = leaving[n:] @ np.linalg.inv(leaving[:n]) * (-1 if towards == "right" else 1)
        powers = np.subtract.outer(self.powers[n:], self.powers[:n])
        wavenumber = self.wavenumber(omega, rigidity, mass)[..., None, None]
        return np.asarray(np.asarray(rigidity)[..., None, None] * pattern * wavenumber**powers)


class RodTheory(Theory):
    order = 1
    roots = (-1j, 1j)
    powers = (0, 1)
    zero_at: ClassVar = {"free": (1,), "clamped": (0,), "pinned": (0,)}
    loading = TENSION

    def section_property(self, width: Numbers, height: Numbers) -> Numbers:
        return np.asarray(width * height)

    def _wave_state(self, root: complex) -> tuple[complex, ...]:
        return 1, root

    def _derivative(self, inertia: Numbers, rigidity: Numbers) -> dict[tuple[int, int], Numbers]:
        return {(0, 1): 1 / rigidity, (1, 0): -inertia}


class EulerBernoulliTheory(Theory):
    order = 2
    roots = (-1j, -1, 1j, 1)
    powers = (0, 1, 3, 2)
    zero_at: ClassVar = {"free": (2, 3), "clamped": (0, 1), "pinned": (0, 3)}
    loading = BENDING

    def section_property(self, width: Numbers, height: Numbers) -> Numbers:
        return np.asarray(width * height**3 / 12)

    def _wave_state(self, root: complex) -> tuple[complex, ...]:
        return 1, root, -(root**3), root**2

    def _derivative(self, inertia: Numbers, rigidity: Numbers) -> dict[tuple[int, int], Numbers]:
        one = np.array(1.0)
        return {(0, 1): one, (1, 3): 1 / rigidity, (2, 0): -inertia, (3, 2): -one}


ROD = RodTheory()
EULER_BERNOULLI = EulerBernoulliTheory()
