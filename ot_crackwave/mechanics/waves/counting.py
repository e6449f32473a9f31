"""An undamped member's characteristic determinant, and Wittrick and Williams's count of its modes.

The states that the left end allows are carried to the right by transfer matrices, which keeps them
accurate beside a crack or an end. The count below a frequency is the number of negative pivots in
the dynamic stiffness, when the elements are too short to resonate on their own.
"""

from typing import NamedTuple

import numpy as np

from ot_crackwave.mechanics.waves.member import WaveMember
from ot_crackwave.mechanics.waves.theories import Waveguide
from ot_crackwave.numerics.arrays import TINY, Numbers, Reals

#: |k| L of an element. The first that resonates has pi or more; and e^7 costs three digits.
_LONGEST_COUNTED, _LONGEST = 2.5, 7.0
_HELD = 1e-30  # the give of a support


class Trial(NamedTuple):
    """Arrays are (samples, frequencies)."""

    omega: Reals
    #: A smooth function that vanishes at a mode.
    residual: Reals
    #: How many lie below, if they were counted.
    modes: Numbers

    def where(self, condition: Numbers, other: "Trial") -> "Trial":
        return Trial(*(np.where(condition, *pair) for pair in zip(self, other, strict=True)))


def _determinant(matrix: Reals) -> Reals:
    """Matrices here have their own axes first."""
    if len(matrix) == 1:
        return np.asarray(matrix[0, 0])
    return np.asarray(matrix[0, 0] * matrix[1, 1] - matrix[0, 1] * matrix[1, 0])


def _times(left: Reals, right: Reals) -> Reals:
    return np.asarray(np.einsum("ij...,jk...->ik...", left, right))


def _negatives(determinant: Reals, trace: Reals, size: int) -> Numbers:
    """How many eigenvalues of a symmetric matrix of one or two rows are negative."""
    return np.asarray((determinant < 0) + 2 * ((size == 2) & (determinant > 0) & (trace < 0)))


class _States:
    """Columns, with displacements above and forces below, and the size taken out of them."""

    def __init__(self, member: WaveMember, shape: tuple[int, ...]) -> None:
        self.n = n = member.theory.order
        self.columns, self.size = np.zeros((2 * n, n, *shape)), np.ones(shape)
        for entry in range(n):
            is_held = entry in member.theory.zero_at[member.left_end]
            self.columns[entry, entry], self.columns[n + entry, entry] = (
                (_HELD, 1) if is_held else (1, 0)
            )

    @property
    def moves(self) -> Reals:
        return self.columns[: self.n]

    def normalise(self, expected: Reals | float = 1.0) -> None:
        """Gram and Schmidt's way. `expected` is the growth that `size` leaves out."""
        first, growth = self.columns[:, 0], 1 / expected
        for index in range(self.n):
            column = self.columns[:, index]
            if index:
                column -= first * np.einsum("i...,i...->...", first, column)
            norm = np.sqrt(np.einsum("i...,i...->...", column, column))
            column /= norm
            growth = growth * norm
        self.size = self.size * growth

    def jump(self, entry: int, cause: int, ratio: Reals) -> None:
        """The columns are turned so that only the first feels it, however large it is."""
        if self.n == 2:
            first, second = self.columns[:, 0], self.columns[:, 1]
            norm = np.hypot(first[cause], second[cause])
            cosine = np.where(norm > 0, first[cause] / (norm + TINY), 1)
            sine = second[cause] / (norm + TINY)
            self.columns = np.stack(
                [cosine * first + sine * second, cosine * second - sine * first], 1
            )
            self.columns[cause, 1] = 0
        self.columns[entry, 0] += ratio * self.columns[cause, 0]


def trial(member: WaveMember, omega: Reals, counts: bool = True) -> Trial:
    theory, n, square = member.theory, member.theory.order, omega * omega
    # Lengths are in units of a wave's, and forces in those of the first piece.
    first = Waveguide(*(values[:, :1] for values in member.pieces))
    reference = np.maximum(theory.real_wavenumbers(square, first)[0], 1 / member.length)
    unit = theory.scales(reference, first.rigidity)
    states, count = _States(member, reference.shape), np.zeros(reference.shape, int)

    for station in member.stations:
        if station.span is not None:
            travelling, fading = theory.real_wavenumbers(square, station.section)
            longest = _LONGEST_COUNTED if counts else _LONGEST
            steps = int(np.nanmax(travelling * station.span, initial=0) / longest) + 1
            entries = theory.transfer_entries(square, station.section, station.span / steps)
            transfer = np.empty((2 * n, 2 * n, *reference.shape))
            for row, own in enumerate(entries):
                for column, value in enumerate(own):
                    transfer[row, column] = (
                        value if row == column else value * (unit[column] / unit[row])
                    )
            is_element, expected = (
                station.span > 1e-9 * member.length,
                np.exp(fading * station.span / steps),
            )
            for _ in range(steps):
                before, states.columns = states.moves, _times(transfer, states.columns)
                if counts:
                    count += is_element * _pivots(before, transfer[:n, n:], states.moves)
                states.normalise(expected)
        if station.compliance is not None:
            before = np.sign(_determinant(states.moves))
            states.jump(n - 1, -1, station.compliance * unit[-1] / unit[n - 1])
            count += before * _determinant(states.moves) < 0
            states.normalise()
        for impedance in station.impedances:
            entry = impedance.entry
            ratio = impedance._replace(damping=None).at(omega) * unit[entry] / unit[n + entry]
            states.jump(n + entry, entry, ratio)
            states.normalise(np.sqrt(1 + ratio**2))

    ends = theory.zero_at[member.right_end]
    residual = _determinant(states.columns[list(ends)])
    if counts and (free := sum(entry >= n for entry in ends)):
        work = (states.moves * states.columns[n:]).sum(axis=(0, 1))
        count += _negatives(residual * _determinant(states.moves), work, free)
    return Trial(
        np.broadcast_to(omega, count.shape), residual * np.clip(states.size, 1e-100, 1e100), count
    )


def _pivots(before: Reals, give: Reals, after: Reals) -> Numbers:
    """The negative ones at an element's left node. `give` takes its forces to the displacements."""
    determinant = _determinant(give)
    sign = _determinant(before) * determinant * _determinant(after)
    if len(give) == 1:
        return np.asarray(sign < 0)
    adjugate = np.array([[give[1, 1], -give[0, 1]], [-give[1, 0], give[0, 0]]])
    return _negatives(sign, determinant * (before * _times(adjugate, after)).sum(axis=(0, 1)), 2)
