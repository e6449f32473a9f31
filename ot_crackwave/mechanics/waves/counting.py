"""An undamped member's characteristic determinant, and Wittrick and Williams's count of its modes.

The states that the left end allows are carried to the right by transfer matrices, which keeps them
accurate beside a crack or an end. The count below a frequency is the number of negative pivots in
the dynamic stiffness, when the elements are too short to resonate on their own.
"""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from ot_crackwave.mechanics.waves.member import WaveMember
from ot_crackwave.mechanics.waves.theories import Waveguide
from ot_crackwave.numerics.arrays import TINY, Numbers, Reals, in_blocks

#: |k| L of an element. The first that resonates has pi or more; and e^7 costs three digits.
_LONGEST_COUNTED, _LONGEST = 2.5, 7.0
_HELD = 1e-30  # the give of a support
_STACKED = 3000  # values, up to which an operation costs hardly more than on one


class Trial(NamedTuple):
    """The determinant and the count of modes at trial frequencies, as (samples, frequencies)."""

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
            self.columns = np.array(
                [cosine * first + sine * second, cosine * second - sine * first]
            ).swapaxes(0, 1)
            self.columns[cause, 1] = 0
        self.columns[entry, 0] += ratio * self.columns[cause, 0]


class _Span(NamedTuple):
    """A uniform length, as so many equal elements."""

    steps: int
    #: One element's transfer matrix, and the growth of its near field.
    transfer: Reals
    growth: Reals
    #: Whether it is long enough to have a stiffness.
    is_element: Numbers


def _spans(member: WaveMember, square: Reals, unit: Reals, longest: float) -> Iterator[_Span]:
    """From the left. Small arrays cost by their number, so the spans of those are stacked."""
    theory, stations = member.theory, [x for x in member.stations if x.span is not None]
    for part in in_blocks(len(stations), max(_STACKED // unit[0].size, 1)):
        columns = zip(*((x.span, *x.section) for x in stations[part]), strict=True)
        lengths, *properties = map(_stacked, columns)
        section = Waveguide(*properties)
        travelling, fading = theory.real_wavenumbers(square, section)
        phases = np.fmax.reduce(travelling * lengths, axis=(1, 2), initial=0, keepdims=True)
        steps = (phases / longest).astype(int) + 1
        transfer = np.empty((len(steps), len(unit), *unit.shape))
        for row, own in enumerate(theory.transfer_entries(square, section, lengths / steps)):
            for column, value in enumerate(own):
                transfer[:, row, column] = value
        transfer *= unit / unit[:, None]
        growths, are_elements = np.exp(fading * (lengths / steps)), lengths > 1e-9 * member.length
        yield from map(_Span, steps.ravel().tolist(), transfer, growths, are_elements)


def _stacked(columns: Sequence[Any]) -> Reals:
    rows = max(map(len, columns))
    return np.array([x if len(x) == rows else x.repeat(rows, axis=0) for x in columns])


class _Pivots:
    """Counts the negative ones at the elements' nodes, those of small arrays all at once."""

    def __init__(self, shape: tuple[int, ...]) -> None:
        self.found, self.waiting = np.zeros(shape, int), list[tuple[Numbers, ...]]()

    def add(self, before: Reals, span: _Span, after: Reals) -> None:
        n = len(before)
        self.waiting.append((before, span.transfer[:n, n:], after.copy(), span.is_element))
        if len(self.waiting) * self.found.size >= _STACKED:
            self.count()

    def count(self) -> Numbers:
        if self.waiting:
            *matrices, are_elements = zip(*self.waiting, strict=True)
            negatives = _pivots(*(np.array(x).transpose(1, 2, 0, 3, 4) for x in matrices))
            self.found += (negatives * _stacked(are_elements)).sum(axis=0)
            self.waiting = []
        return self.found


def _cross(states: _States, span: _Span, pivots: _Pivots | None) -> None:
    """Elements that are short enough to count are normalised as seldom as the longer ones."""
    together = round(_LONGEST / _LONGEST_COUNTED) if pivots else 1
    if states.n == 1:  # a rod has no near field to grow
        together = span.steps
    for step in range(1, span.steps + 1):
        before, states.columns = states.moves, _times(span.transfer, states.columns)
        if pivots:
            pivots.add(before, span, states.moves)
        if step % together == 0 or step == span.steps:
            states.normalise(span.growth ** ((step - 1) % together + 1))


def trial(member: WaveMember, omega: Reals, counts: bool = True) -> Trial:
    theory, n, square = member.theory, member.theory.order, omega * omega
    # Lengths are in units of a wave's, and forces in those of the first piece.
    first = Waveguide(*(values[:, :1] for values in member.pieces))
    reference = np.maximum(theory.real_wavenumbers(square, first)[0], 1 / member.length)
    if len(reference) < len(member):
        reference = reference.repeat(len(member), axis=0)
    unit = np.array(theory.scales(reference, first.rigidity))
    states, count = _States(member, reference.shape), np.zeros(reference.shape, int)
    pivots = _Pivots(count.shape) if counts else None
    spans = _spans(member, square, unit, _LONGEST_COUNTED if counts else _LONGEST)

    for station in member.stations:
        if station.span is not None:
            _cross(states, next(spans), pivots)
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

    count += pivots.count() if pivots else 0
    ends = theory.zero_at[member.right_end]
    residual = _determinant(states.columns[list(ends)])
    if counts and (free := sum(entry >= n for entry in ends)):
        work = (states.moves * states.columns[n:]).sum(axis=(0, 1))
        count += _negatives(residual * _determinant(states.moves), work, free)
    size = np.minimum(np.maximum(states.size, 1e-100), 1e100)
    return Trial(omega + np.zeros(count.shape), residual * size, count)


def _pivots(before: Reals, give: Reals, after: Reals) -> Numbers:
    """The negative pivots at an element's left node. `give` takes forces to displacements."""
    determinant = _determinant(give)
    sign = _determinant(before) * determinant * _determinant(after)
    if len(give) == 1:
        return np.asarray(sign < 0)
    adjugate = np.array([[give[1, 1], -give[0, 1]], [-give[1, 0], give[0, 0]]])
    return _negatives(sign, determinant * (before * _times(adjugate, after)).sum(axis=(0, 1)), 2)
