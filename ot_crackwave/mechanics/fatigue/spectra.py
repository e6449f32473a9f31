"""Power spectral densities, and their moments by quadrature."""

from dataclasses import dataclass, field

import numpy as np

from ot_crackwave.numerics.arrays import TINY, Complexes, Reals, Rows, side_by_side, take_rows

ORDERS = np.array([0, 1, 2, 4])

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)


@dataclass(frozen=True)
class Filter:
    """x' = a x + b w, output c x + d w. Each array leads with the sample axis."""

    a: Reals
    b: Reals
    c: Reals
    d: Reals

    @classmethod
    def kanai_tajimi(cls, frequency: Reals, damping_ratio: Reals) -> "Filter":
        omega, ratio = np.broadcast_arrays(2 * np.pi * frequency, damping_ratio)
        c = np.hstack([omega**2, 2 * ratio * omega])
        a = np.stack([np.broadcast_to([0.0, 1.0], c.shape), -c], axis=1)
        return cls(a, np.array([[0.0, 1.0]]), c, np.zeros((1, 1)))

    @property
    def poles(self) -> Complexes:
        return np.asarray(np.linalg.eigvals(self.a), complex)

    def gain(self, omega: Reals) -> Reals:
        """|H|^2, by a solve rather than by poles, which may be repeated."""
        pencil = 1j * omega[..., None, None] * np.eye(self.a.shape[-1]) - self.a[:, None]
        states = np.linalg.solve(pencil, self.b[:, None, :, None].astype(complex))[..., 0]
        return np.asarray(np.abs((states * self.c[:, None]).sum(axis=-1) + self.d) ** 2)

    def take(self, rows: Rows) -> "Filter":
        return Filter(*(take_rows(part, rows) for part in (self.a, self.b, self.c, self.d)))


@dataclass(frozen=True)
class Breakpoints:
    """A shape given at `omega`, and zero outside. Log-log lines cannot reach zero, so a stretch
    that begins or ends there is always straight on linear axes.
    """

    omega: Reals
    values: Reals
    logarithmic: bool

    def __call__(self, omega: Reals) -> Reals:
        linear = np.interp(omega, self.omega, self.values, left=0, right=0)
        if not self.logarithmic:
            return np.asarray(linear)
        usable = (self.values > 0) & (self.omega > 0)
        stretch = np.clip(np.searchsorted(self.omega, omega) - 1, 0, len(self.omega) - 2)
        logs = [np.log(np.maximum(x, TINY)) for x in (omega, self.omega, self.values)]
        return np.where(
            usable[stretch] & usable[stretch + 1] & (linear > 0),
            np.exp(np.interp(logs[0], logs[1], logs[2])),
            linear,
        )

    @property
    def corners(self) -> Reals:
        """The breakpoints, with more between where the shape changes by over a factor of e^3."""
        logs = np.log(np.maximum(self.values, TINY))
        parts = np.where(
            (self.values[:-1] > 0) & (self.values[1:] > 0), np.abs(np.diff(logs)) // 3, 0
        )
        extra = [
            np.geomspace(self.omega[i], self.omega[i + 1], int(parts[i]) + 2)
            for i in np.flatnonzero(parts * self.omega[:-1])
        ]
        return np.unique(np.concatenate([self.omega, *extra]))


@dataclass(frozen=True)
class SpectralDensity:
    """`level` times a filter's gain and a table's shape, between `lowest` and `highest` (rad/s)."""

    level: Reals
    lowest: Reals = field(default_factory=lambda: np.zeros((1, 1)))
    highest: Reals = field(default_factory=lambda: np.full((1, 1), np.inf))
    filter: Filter | None = None
    table: Breakpoints | None = None

    @property
    def is_unbounded(self) -> bool:
        return self.table is None and bool(np.isinf(self.highest).any())

    @property
    def is_white_at_infinity(self) -> bool:
        return self.is_unbounded and (self.filter is None or bool(self.filter.d.any()))

    @property
    def has_a_lyapunov_form(self) -> bool:
        return self.is_unbounded and not self.lowest.any()

    @property
    def samples(self) -> int:
        """The number of samples that differ in shape; the level is applied afterwards."""
        return max(len(self.lowest), len(self.highest), len(self.filter.a) if self.filter else 1)

    @property
    def band(self) -> tuple[float, float]:
        """The band of one sample, outside which the spectrum is zero."""
        ends = self.table.omega[[0, -1]] if self.table else (0, np.inf)
        low, high = np.clip(ends, self.lowest.item(), self.highest.item())
        return float(low), float(high)

    def take(self, rows: Rows) -> "SpectralDensity":
        level, lowest, highest = (
            take_rows(x, rows) for x in (self.level, self.lowest, self.highest)
        )
        return SpectralDensity(
            level, lowest, highest, self.filter and self.filter.take(rows), self.table
        )

    def quadrature(self, poles: Complexes) -> tuple[Reals, Reals]:
        """Frequencies, and weights that hold the spectrum's shape, for a response with `poles`."""
        edges = self.edges(side_by_side(poles, self.filter.poles) if self.filter else poles)
        shares, half = (_NODES + 1) / 2, _WEIGHTS / 2
        spans = np.diff(edges)[..., None]
        omega = (edges[:, :-1, None] + spans * shares).reshape(len(edges), -1)
        weights = (spans * half).reshape(len(edges), -1)
        if self.is_unbounded:  # the rest of the axis, in 1 / omega
            inverse = np.concatenate([shares, shares + 1]) / 2
            omega = np.hstack([omega, edges[:, -1:] / inverse])
            weights = np.hstack([weights, edges[:, -1:] / inverse**2 * np.tile(half, 2) / 2])
        return omega, weights * self.shape(omega)

    def shape(self, omega: Reals) -> Reals:
        """The spectrum's shape within its band and per rad/s, at a unit level."""
        gain = self.filter.gain(omega) if self.filter else np.ones_like(omega)
        return np.asarray(gain / (2 * np.pi) * (self.table(omega) if self.table else 1))

    def edges(self, poles: Complexes) -> Reals:
        """The panels' edges: at the band's ends, at the table's corners and around each pole."""
        marks = [self.lowest, np.where(np.isinf(self.highest), 0, self.highest)]
        if self.table:
            marks.append(self.table.corners[None, :])
        edges = side_by_side(*marks, *(_around(poles) if poles.size else ()))
        # More go between, so that no panel spans over an octave and a half.
        top = edges.max(axis=1, keepdims=True)
        bottom = np.where(edges > 0, edges, np.inf).min(axis=1, keepdims=True)
        count = int(np.log2((top / bottom).max()) / 1.5) + 1
        edges = side_by_side(edges, bottom * (top / bottom) ** (np.arange(1, count) / count))
        edges = np.sort(np.clip(edges, self.lowest, self.highest), axis=1)
        return edges[:, np.r_[True, np.diff(edges).any(axis=0)]]

    def moments(self) -> Reals:
        """The spectrum's own moments, as (samples, 4)."""
        omega, weights = self.quadrature(np.empty((1, 0), complex))
        return np.asarray(self.level * (weights[:, None] @ omega[..., None] ** ORDERS)[:, 0])


def _around(poles: Complexes) -> list[Reals]:
    """Edges of panels that grow threefold away from each resonance, from its half-width up."""
    centres, widths = np.abs(poles.imag)[..., None], -poles.real[..., None]
    sharpest = (np.abs(poles) / -poles.real).max()
    steps = 3.0 ** np.arange(np.ceil(np.log(sharpest) / np.log(3)) + 1)
    offsets = np.minimum(widths * steps, np.abs(poles)[..., None])
    sides = [np.abs(centres + sign * offsets).reshape(len(poles), -1) for sign in (-1, 1)]
    return [*sides, centres[..., 0]]
