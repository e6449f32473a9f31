"""Sums of squared responses over one grid, with their errors."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from ot_crackwave.mechanics.waves.forces import Force
from ot_crackwave.mechanics.waves.formulas import Formula
from ot_crackwave.mechanics.waves.member import WaveMember
from ot_crackwave.mechanics.waves.quadrature import (
    FrequencyGrid,
    aliasing,
    decay_over_half_a_record,
)
from ot_crackwave.mechanics.waves.response import receptances
from ot_crackwave.mechanics.waves.sweeps import Sweeps
from ot_crackwave.numerics.arrays import Reals, in_blocks, take_rows
from ot_crackwave.numerics.fusion.tracing import squared_size

#: Terms in a block: few enough for the cache, and enough that threads seldom wait for each other.
_IN_CACHE = 2**18
_AT_ONCE = 2**21  # terms of the weights, where each sample has its own
_ROUNDING = 1e-14  # in a loss factor
#: By how many times the force is differentiated.
_Weights = dict[int, Reals]


class GridSums:
    """Sums of `densities`, each times the squared spectrum of a time derivative of the force.

    The weights for the nominal member and force are kept, since most samples share them.
    """

    def __init__(
        self,
        densities: Formula,
        derivatives: Sequence[int],
        grid: FrequencyGrid,
        member: WaveMember,
        force: Force,
    ) -> None:
        self.sweeps, self.grid = Sweeps(densities, grid.omega), grid
        self.derivatives = derivatives
        self._duration, self._loss_factor = force.duration.item(), member.loss_factor.item()
        self._nominal, self._weights = member, self._weights_of(force)
        decay = decay_over_half_a_record(grid, member.loss_factor, force.duration)
        self._decayed = {order: x * decay for order, x in self._weights.items()}
        self._intact_signals: dict[int, Reals] = {}

    def intact_signal(self, sensor: int, derivative: int) -> float:
        """The sum of the nominal member's squared response, without its cracks."""
        if derivative not in self._intact_signals:
            signals = squared_size(receptances(self._nominal.intact, self.grid.omega))
            self._intact_signals[derivative] = np.vecdot(signals, self._weights[derivative])
        return float(self._intact_signals[derivative].item(sensor))

    def __call__(
        self, member: WaveMember, force: Force, samples: int, may_compile: bool
    ) -> tuple[Reals, Reals]:
        """Each as (densities, samples), or for one that stands for all."""
        duration, loss_factor = force.duration, member.loss_factor
        is_same_force = duration.size == 1 and duration.item() == self._duration
        is_same_loss = (
            loss_factor.size == 1 and abs(loss_factor.item() - self._loss_factor) < _ROUNDING
        )
        if is_same_force and is_same_loss:
            return self._weighted(member, self._weights, self._decayed, may_compile)
        found = []
        for rows in in_blocks(samples, max(_AT_ONCE // len(self.grid.omega), 1)):
            push = force.take(rows)
            weights = self._weights if is_same_force else self._weights_of(push)
            decay = decay_over_half_a_record(self.grid, take_rows(loss_factor, rows), push.duration)
            decayed = {order: x * decay for order, x in weights.items()}
            both = self._weighted(member.take(rows), weights, decayed, may_compile)
            found.append([np.broadcast_to(x, (len(x), rows.stop - rows.start)) for x in both])
        sums, errors = zip(*found, strict=True)
        return np.hstack(sums), np.hstack(errors)

    def _weighted(
        self, member: WaveMember, weights: _Weights, decayed: _Weights, may_compile: bool
    ) -> tuple[Reals, Reals]:
        terms_of = self.sweeps.compiled(member) if may_compile else None
        count = max(_IN_CACHE // len(self.grid.omega), 1)
        terms_of = terms_of or partial(self.sweeps.by_numpy, member)
        sums, errors = [], []
        for rows in in_blocks(max(len(member), *map(len, decayed.values())), count):
            pairs = list(zip(terms_of(rows), self.derivatives, strict=True))
            sums.append([np.vecdot(x, take_rows(weights[order], rows)) for x, order in pairs])
            errors.append([aliasing(x, take_rows(decayed[order], rows)) for x, order in pairs])
        return np.concatenate(sums, axis=1), np.concatenate(errors, axis=1)

    def _weights_of(self, force: Force) -> _Weights:
        omega, spectrum = self.grid.omega, force.spectrum(self.grid.omega)
        return {
            order: squared_size(spectrum * omega**order) * self.grid.weights
            for order in set(self.derivatives)
        }
