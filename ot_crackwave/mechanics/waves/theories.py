"""Theories of rods and beams: all that the solvers need to know about each."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate
from math import factorial
from typing import ClassVar, Literal, NamedTuple

import numpy as np

from ot_crackwave.numerics.arrays import Complexes, Numbers
from ot_crackwave.numerics.small_matrices import Entries, Entry, Vector, as_array, dot

_TERMS = 14  # of the series of cosh and sinh, which reach rounding at |kL| = 2.5

End = Literal["free", "clamped", "pinned", "infinite"]


class Section(NamedTuple):
    """A uniform waveguide. Its stiffnesses are complex with damping."""

    #: EA of a rod, EI of a beam.
    rigidity: Numbers
    #: Per length, as is `inertia`.
    mass: Numbers
    #: Love's lateral inertia, or Timoshenko's rotary inertia.
    inertia: Numbers
    #: One over the shear rigidity.
    shear: Numbers


@dataclass(frozen=True)
class Waves:
    """The waves of a section. The first half travel or decay towards +x, the others towards -x."""

    #: The first half go as exp(rate `factor` x), so that a rate need not depend on frequency.
    rates: Vector
    factor: Entry
    #: Column j is the state of wave j, each entry in units of its scale.
    shapes: Entries
    #: The inverse of `shapes`.
    amplitudes: Entries
    #: The scale of the state's entry j is units[j] factor^powers[j].
    units: Vector
    powers: tuple[int, ...]

    def scale(self, entry: int) -> Entry:
        return self.units[entry] * self.factor ** self.powers[entry]

    def states(self) -> Complexes:
        return np.asarray(
            as_array([[self.scale(i) * x for x in row] for i, row in enumerate(self.shapes)])
        )


class Theory(ABC):
    #: Displacements at a section. A crack opens the last, driven by the last force.
    order: ClassVar[int]
    #: The entries of the state that vanish at each kind of finite end.
    zero_at: ClassVar[Mapping[End, tuple[int, ...]]]
    #: The power of the wavenumber in each entry of a long wave's state.
    powers: ClassVar[tuple[int, ...]]

    @abstractmethod
    def waves(self, omega: Numbers, section: Section) -> Waves: ...

    @abstractmethod
    def _derivative(self, square: Numbers, section: Section) -> dict[tuple[int, int], Entry]:
        """The non-zero entries of A in state' = A state, where `square` is omega^2."""

    def wavenumber(self, omega: Numbers, section: Section) -> Numbers:
        """That of the travelling wave, which is the largest."""
        waves = self.waves(omega, section)
        return np.asarray(1j * waves.rates[0] * waves.factor)

    def scales(self, wavenumber: Numbers, rigidity: Numbers) -> list[Numbers]:
        """The size of each entry of the state in a wave of unit displacement."""
        return [
            wavenumber**power * (rigidity if entry >= self.order else 1)
            for entry, power in enumerate(self.powers)
        ]

    def transfer(self, omega: Numbers, section: Section, length: Numbers) -> Numbers:
        """The matrix that carries the state along `length`. Exact to rounding for |kL| <= 2.5."""
        size = 2 * self.order
        entries = self._derivative(omega**2, section)
        step = as_array(
            [[entries.get((i, j), 0) * length for j in range(size)] for i in range(size)]
        )
        # The square's characteristic polynomial has degree `order`, which shortens the series.
        square = step @ step
        half_trace = np.trace(square, axis1=-2, axis2=-1) / 2
        if self.order == 1:
            terms = list(
                accumulate([half_trace] * (_TERMS - 1), np.multiply, initial=0 * half_trace + 1)
            )
            even, odd = np.tensordot(_INVERSE_FACTORIALS, np.array(terms), 1)
            return np.asarray(_times(even, np.eye(size)) + _times(odd, step))
        product = (half_trace**2 - (square * square.swapaxes(-1, -2)).sum(axis=(-2, -1)) / 2) / 2
        pairs: list[tuple[Numbers, Numbers]] = [
            (0 * product + 1, 0 * product)
        ]  # square^q = a + b square
        for _ in range(_TERMS - 1):
            pairs.append((-product * pairs[-1][1], pairs[-1][0] + half_trace * pairs[-1][1]))
        weights = np.tensordot(_INVERSE_FACTORIALS, np.array(pairs), 1)
        even, odd = (_times(a, np.eye(size)) + _times(b, square) for a, b in weights)
        return np.asarray(even + step @ odd)

    def throw_off(
        self, omega: Numbers, section: Section, towards: Literal["left", "right"]
    ) -> Complexes:
        """Dynamic stiffness of a semi-infinite length, which carries waves away for good."""
        n, is_static = self.order, np.asarray(omega == 0)[..., None, None]
        states = self.waves(np.where(omega == 0, 1.0, omega), section).states()
        leaving = (
            -states[..., :n] * np.repeat([-1, 1], n)[:, None]
            if towards == "right"
            else states[..., n:]
        )
        stiffness = leaving[..., n:, :] @ np.linalg.inv(leaving[..., :n, :])
        return np.where(is_static, 0, stiffness)


_INVERSE_FACTORIALS = np.array([[1 / factorial(2 * q + j) for q in range(_TERMS)] for j in (0, 1)])


def _times(factor: Numbers, matrix: Numbers) -> Numbers:
    return np.asarray(np.asarray(factor)[..., None, None] * matrix)


class _Similar(Theory):
    """A theory whose waves have the same shapes at every frequency, given the right scales."""

    #: Waves go as exp(root k x).
    roots: ClassVar[tuple[complex, ...]]

    @abstractmethod
    def _state(self, root: complex) -> tuple[complex, ...]: ...

    @cached_property
    def _shapes(self) -> tuple[Entries, Entries]:
        shapes = np.array([self._state(root) for root in self.roots], dtype=complex).T
        return shapes.tolist(), np.linalg.inv(shapes).round(14).tolist()

    def _waves(self, factor: Numbers, slowness: Numbers, rigidity: Numbers) -> Waves:
        rates = [root * slowness for root in self.roots[: self.order]]
        return Waves(rates, factor, *self._shapes, self.scales(slowness, rigidity), self.powers)


class ElementaryRod(_Similar):
    order = 1
    roots = (-1j, 1j)
    powers = (0, 1)
    zero_at: ClassVar = {"free": (1,), "clamped": (0,), "pinned": (0,)}

    def waves(self, omega: Numbers, section: Section) -> Waves:
        return self._waves(omega, np.sqrt(section.mass / section.rigidity), section.rigidity)

    def _state(self, root: complex) -> tuple[complex, ...]:
        return 1, root

    def _derivative(self, square: Numbers, section: Section) -> dict[tuple[int, int], Entry]:
        return {
            (0, 1): 1 / (section.rigidity - section.inertia * square),
            (1, 0): -section.mass * square,
        }


class LoveRod(ElementaryRod):
    """The section's sideways inertia takes from its rigidity."""

    def waves(self, omega: Numbers, section: Section) -> Waves:
        rigidity = section.rigidity - section.inertia * omega**2
        rate = _decaying(-section.mass * omega**2 / rigidity, omega)
        return self._waves(np.ones(()), 1j * rate, rigidity)


class EulerBernoulli(_Similar):
    order = 2
    roots = (-1j, -1, 1j, 1)
    powers = (0, 1, 3, 2)
    zero_at: ClassVar = {"free": (2, 3), "clamped": (0, 1), "pinned": (0, 3)}

    def waves(self, omega: Numbers, section: Section) -> Waves:
        slowness = np.sqrt(np.sqrt(section.mass / section.rigidity))
        return self._waves(np.sqrt(omega), slowness, section.rigidity)

    def _state(self, root: complex) -> tuple[complex, ...]:
        return 1, root, -(root**3), root**2

    def _derivative(self, square: Numbers, section: Section) -> dict[tuple[int, int], Entry]:
        return {
            (0, 1): 1,
            (0, 2): section.shear,
            (1, 3): 1 / section.rigidity,
            (2, 0): -section.mass * square,
            (3, 1): -section.inertia * square,
            (3, 2): -1,
        }


class Timoshenko(EulerBernoulli):
    """With shear and rotary inertia. The state's second entry is the section's rotation."""

    def waves(self, omega: Numbers, section: Section) -> Waves:
        rigidity, mass, inertia, shear = section
        sheared, turned = mass * shear * omega**2, inertia / rigidity * omega**2
        # The rates' squares solve a quadratic. Its root is written to stay on one branch.
        spread = omega * np.sqrt((sheared - turned) ** 2 / omega**2 + 4 * mass / rigidity)
        first = -(sheared + turned + spread) / 2
        second = -mass / rigidity * omega**2 * (1 - inertia * shear * omega**2) / first
        rates = [_decaying(first, omega), _decaying(second, omega)]
        states = []
        for rate in rates:
            rotation = rate + sheared / rate
            states.append([1, rotation, -mass * omega**2 / rate, rigidity * rate * rotation])
        mirrored = [[v, -rotation, -force, moment] for v, rotation, force, moment in states]
        # Reciprocity: a wave does work only on its own mirror image, which inverts the shapes.
        amplitudes = []
        for state, image in zip(states + mirrored, mirrored + states, strict=True):
            dual = [-image[2], -image[3], image[0], image[1]]
            inverse = 1 / dot(dual, state)
            amplitudes.append([entry * inverse for entry in dual])
        shapes = list(zip(*states, *mirrored, strict=True))
        return Waves(rates, np.ones(()), shapes, amplitudes, [1] * 4, (0,) * 4)


def _decaying(square: Complexes, omega: Numbers) -> Complexes:
    """The root that decays towards +x or, without damping, travels that way."""
    # Such a root lies in the third quadrant, or near it at a complex frequency.
    turn = np.exp(0.25j * np.pi) if np.isrealobj(omega) else np.sqrt(1j * omega / np.abs(omega))
    return np.asarray(-turn * np.sqrt(square / turn**2))


THEORIES: dict[str, Theory] = {
    "elementary": ElementaryRod(),
    "love": LoveRod(),
    "euler_bernoulli": EulerBernoulli(),
    "timoshenko": Timoshenko(),
}
