"""A frame's frequencies from tables, since each exact set costs a hundred times a beam's."""

import numpy as np
import scipy

from ot_crackwave.inspection.identification.damage_models import DamageModel
from ot_crackwave.numerics.arrays import Reals

_DEPTHS, _LEVELS = 7, np.linspace(0.001, 0.999, 9)
_TO_A_MODE = 7  # places along the whole frame


class Tables:
    """Logarithms about one value of the unknowns. The effects of cracks and unknowns add."""

    def __init__(self, damage: DamageModel, modes: list[int], others: Reals) -> None:
        self.damage, self.modes, self.others = damage, modes, others
        self.intact = self._exact(np.empty((1, 0, 2)), others)
        self.of_unknowns = [self._along(index) for index in range(others.shape[1])]
        self.of_members = [self._over(index) for index in range(len(damage.members))]

    def _exact(self, cracks: Reals, others: Reals) -> Reals:
        others = np.broadcast_to(others, (len(cracks), others.shape[1]))
        return np.log(self.damage.frequencies(cracks, others, self.modes))

    def _along(self, index: int) -> "scipy.interpolate.PchipInterpolator":
        values = np.unique([*self.damage.unknowns[index].value(_LEVELS), self.others[0, index]])
        others = self.others.repeat(len(values), axis=0)
        others[:, index] = values
        logs = self._exact(np.empty((len(values), 0, 2)), others) - self.intact
        return scipy.interpolate.PchipInterpolator(self._scaled(index, values), logs)

    def _scaled(self, index: int, values: Reals) -> Reals:
        """Logarithms, if the unknown is always positive."""
        is_positive = self.damage.unknowns[index].value(np.array([0.0, 1.0])).min() > 0
        return np.log(values) if is_positive else values

    def _over(self, member: int) -> list["scipy.interpolate.RectBivariateSpline"]:
        shares = self.damage.lengths / self.damage.lengths.sum()
        ratios = np.linspace(1e-6, 1 - 1e-6, int(_TO_A_MODE * max(self.modes) * shares[member]) + 8)
        depths = np.linspace(0, self.damage.deepest, _DEPTHS)
        places = shares[:member].sum() + shares[member] * ratios
        grid = np.stack(np.meshgrid(places, depths[1:], indexing="ij"), axis=-1)
        logs = self._exact(grid.reshape(-1, 1, 2), self.others) - self.intact
        # Over the depth's square a shift is nearly level, and so keeps its sign when faint.
        slopes = logs.reshape(*grid.shape[:2], -1) / depths[1:, None] ** 2
        limits = [0, 1, 0, self.damage.deepest]
        return [
            scipy.interpolate.RectBivariateSpline(ratios, depths[1:], own, bbox=limits)
            for own in np.moveaxis(slopes, -1, 0)
        ]

    def of_the_intact(self, others: Reals) -> Reals:
        moves = (own(self._scaled(i, others[:, i])) for i, own in enumerate(self.of_unknowns))
        return np.asarray(sum(moves, self.intact.repeat(len(others), axis=0)))

    def shifts(self, cracks: Reals) -> Reals:
        found = np.zeros((len(cracks), len(self.modes)))
        for places, depths in cracks.transpose(1, 2, 0):
            members, ratios = self.damage.located(places)
            for member in np.unique(members):
                rows = members == member
                slopes = [own.ev(ratios[rows], depths[rows]) for own in self.of_members[member]]
                found[rows] += np.transpose(slopes) * depths[rows, None] ** 2
        return found
