"""Theories of rods and beams: all that the solvers need to know about each."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, Literal, NamedTuple

import numpy as np

from ot_crackwave.numerics import hyperbolic
from ot_crackwave.numerics.arrays import Complexes, Numbers, Reals
from ot_crackwave.numerics.small_matrices import Entries, Entry, Vector, as_array, dot

End = Literal["free", "clamped", "pinned", "infinite"]
_NEAR_CUT_OFF = 0.01  # the share of a rod's rigidity that its sideways inertia leaves


class Waveguide(NamedTuple):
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
    def waves(self, omega: Numbers, section: Waveguide) -> Waves: ...

    @abstractmethod
    def transfer_entries(self, square: Numbers, section: Waveguide, length: Numbers) -> Entries:
        """The entries of `transfer`, where `square` is omega^2."""

    @abstractmethod
    def real_wavenumbers(self, square: Reals, section: Waveguide) -> tuple[Reals, Reals | float]:
        """Without damping: the travelling wave's wavenumber, and the near field's rate of decay."""

    @abstractmethod
    def group_slowness(self, omega: float, section: Waveguide) -> Reals:
        """Without damping: the slope of the travelling wave's wavenumber against `omega`."""

    def rigidity(self, omega: Numbers, section: Waveguide) -> Entry:
        """The state's last force, for a unit stretch of a rod or curvature of a beam."""
        return section.rigidity

    def wavenumber(self, omega: Numbers, section: Waveguide) -> Numbers:
        """The wavenumber of the travelling wave, which is the largest."""
        waves = self.waves(omega, section)
        return np.asarray(1j * waves.rates[0] * waves.factor)

    def scales(self, wavenumber: Numbers, rigidity: Numbers) -> list[Numbers]:
        """The size of each entry of the state in a wave of unit displacement."""
        return [
            wavenumber**power * (rigidity if entry >= self.order else 1)
            for entry, power in enumerate(self.powers)
        ]

    def transfer(self, omega: Numbers, section: Waveguide, length: Numbers) -> Numbers:
        """The matrix that carries the state along `length`. Its rounding grows as exp(|kL|)."""
        return as_array(self.transfer_entries(omega**2, section, length))

    def throw_off(
        self, omega: Numbers, section: Waveguide, towards: Literal["left", "right"]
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

    def _waves(self, factor: Entry, slowness: Numbers, rigidity: Numbers) -> Waves:
        rates = [root * slowness for root in self.roots[: self.order]]
        return Waves(rates, factor, *self._shapes, self.scales(slowness, rigidity), self.powers)


class ElementaryRod(_Similar):
    order = 1
    roots = (-1j, 1j)
    powers = (0, 1)
    zero_at: ClassVar = {"free": (1,), "clamped": (0,), "pinned": (0,)}

    def waves(self, omega: Numbers, section: Waveguide) -> Waves:
        return self._waves(omega, np.sqrt(section.mass / section.rigidity), section.rigidity)

    def _state(self, root: complex) -> tuple[complex, ...]:
        return 1, root

    def transfer_entries(self, square: Numbers, section: Waveguide, length: Numbers) -> Entries:
        stretch = length / (section.rigidity - section.inertia * square)
        pull = -section.mass * square * length
        cosh, sinh = hyperbolic.of_numbers(stretch * pull)
        return [[cosh, sinh * stretch], [sinh * pull, cosh]]

    def real_wavenumbers(self, square: Reals, section: Waveguide) -> tuple[Reals, float]:
        return np.sqrt(
            section.mass * square / np.abs(section.rigidity - section.inertia * square)
        ), 0.0

    def group_slowness(self, omega: float, section: Waveguide) -> Reals:
        left = np.abs(section.rigidity - section.inertia * omega**2)
        # At Love's cut-off the waves stand still, but damping leaves none to wait for.
        left = np.maximum(left, _NEAR_CUT_OFF * section.rigidity)
        return np.asarray(np.sqrt(section.mass / left) * section.rigidity / left)


class LoveRod(ElementaryRod):
    """The section's sideways inertia takes from its rigidity."""

    def rigidity(self, omega: Numbers, section: Waveguide) -> Entry:
        return section.rigidity - section.inertia * omega**2

    def waves(self, omega: Numbers, section: Waveguide) -> Waves:
        rigidity = self.rigidity(omega, section)
        rate = _decaying(-section.mass * omega**2 / rigidity, omega)
        return self._waves(1.0, 1j * rate, rigidity)


class EulerBernoulli(_Similar):
    order = 2
    roots = (-1j, -1, 1j, 1)
    powers = (0, 1, 3, 2)
    zero_at: ClassVar = {"free": (2, 3), "clamped": (0, 1), "pinned": (0, 3)}

    def waves(self, omega: Numbers, section: Waveguide) -> Waves:
        slowness = np.sqrt(np.sqrt(section.mass / section.rigidity))
        return self._waves(np.sqrt(omega), slowness, section.rigidity)

    def _state(self, root: complex) -> tuple[complex, ...]:
        return 1, root, -(root**3), root**2

    def transfer_entries(self, square: Numbers, section: Waveguide, length: Numbers) -> Entries:
        """Over `length`: v' = x turn + s Q, turn' = g M, Q' = -m v, and M' = -j turn - x Q."""
        x, g, s = length, length / section.rigidity, length * section.shear
        m, j = length * section.mass * square, length * section.inertia * square
        sm, jg, xg, xm = s * m, j * g, x * g, x * m
        (a, b), (c, d) = hyperbolic.of_matrices(-sm - jg, sm * jg - xg * xm)
        of_v, of_turn, across = a - b * sm, a - b * jg, x * (c - d * (sm + jg))
        by_v, by_turn, dxg, dxm = c - d * sm, c - d * jg, d * xg, d * xm
        return [
            [of_v, across, s * by_v - x * dxg, b * xg],
            [g * dxm, of_turn, -b * xg, g * by_turn],
            [-m * by_v, -b * xm, of_v, -g * dxm],
            [b * xm, x * dxm - j * by_turn, -across, of_turn],
        ]

    def real_wavenumbers(self, square: Reals, section: Waveguide) -> tuple[Reals, Reals]:
        sheared, turned = section.mass * section.shear, section.inertia / section.rigidity
        both = (sheared + turned) * square
        spread = np.sqrt(
            ((sheared - turned) * square) ** 2 + 4 * section.mass / section.rigidity * square
        )
        return np.sqrt((spread + both) / 2), np.sqrt(np.maximum(spread - both, 0) / 2)

    def group_slowness(self, omega: float, section: Waveguide) -> Reals:
        return np.asarray(np.sqrt(np.sqrt(section.mass / section.rigidity) / (4 * omega)))


class Timoshenko(EulerBernoulli):
    """Timoshenko's beam, with shear and rotary inertia.

    The state's second entry is the section's rotation.
    """

    def waves(self, omega: Numbers, section: Waveguide) -> Waves:
        rigidity, mass, inertia, shear = section
        sheared, turned = mass * shear * omega**2, inertia / rigidity * omega**2
        # The rates' squares solve a quadratic. Its root is written to stay on one branch.
        spread = omega * np.sqrt(
            (mass * shear - inertia / rigidity) ** 2 * omega**2 + 4 * mass / rigidity
        )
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
        return Waves(rates, 1.0, shapes, amplitudes, [1] * 4, (0,) * 4)

    def group_slowness(self, omega: float, section: Waveguide) -> Reals:
        sheared, turned = section.mass * section.shear, section.inertia / section.rigidity
        apart, bent = ((sheared - turned) * omega) ** 2, 2 * section.mass / section.rigidity
        both, root = (sheared + turned) * omega, np.sqrt(apart + 2 * bent)
        # The wavenumber's square is omega (both + root) / 2.
        return np.asarray((both + (apart + bent) / root) / np.sqrt(2 * omega * (both + root)))


def _decaying(square: Entry, omega: Numbers) -> Entry:
    """The root that decays towards +x or, without damping, travels that way."""
    # Such a root lies in the third quadrant, or near it at a complex frequency.
    turn = np.exp(0.25j * np.pi) if np.isrealobj(omega) else np.sqrt(1j * omega / np.abs(omega))
    return -turn * np.sqrt(square * turn**-2)


THEORIES: dict[str, Theory] = {
    "elementary": ElementaryRod(),
    "love": LoveRod(),
    "euler_bernoulli": EulerBernoulli(),
    "timoshenko": Timoshenko(),
}
