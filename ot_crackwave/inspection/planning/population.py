"""The random variables of a plan: the inputs, the model's own, and what each repair draws anew."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
import openturns as ot

from ot_crackwave.errors import inside, refuse
from ot_crackwave.inspection.planning.cracks import CrackSet, Repair
from ot_crackwave.models.evaluation import Binding
from ot_crackwave.models.fatigue.growing import GrowingModel
from ot_crackwave.numerics.arrays import Numbers, Reals
from ot_crackwave.numerics.normal import ndtri
from ot_crackwave.reliability.given.known import KnownCondition
from ot_crackwave.reliability.search.mixtures import Mixture, weighted_points
from ot_crackwave.remarks import collected_warnings
from ot_crackwave.statistics.runtime import normal_points
from ot_crackwave.statistics.standard.marginals import Quantiles
from ot_crackwave.statistics.standard.space import StandardSpace
from ot_crackwave.user_units import amount

_SPARES = 4  # new cracks for each part, one from each quarter of their distribution
_SETS_OF_SPARES = 2500  # which the parts take in turn


class Draws(NamedTuple):
    #: (samples, variables)
    values: Reals
    #: The inputs' own density over that from which each was drawn; None if they are one.
    ratios: Reals | None


class Population:
    def __init__(
        self,
        model: GrowingModel,
        distribution: ot.Distribution,
        repair: ot.Distribution | None,
        known: KnownCondition | None = None,
        past_repairs: int = 0,
    ) -> None:
        """`past_repairs` is the most that findings say were made of any one crack."""
        self.known = known
        self.space, names = StandardSpace(distribution), list(distribution.getDescription())
        Binding(model, names)  # which refuses a name that is no parameter
        paths = [model.full_path(name) for name in names]
        paths += [path for path in model.own_inputs if path not in paths]
        self.dimension, repairs = len(paths), []
        if repair is not None:
            with inside("repair"):
                check_repair(repair, model)
            self._new_size = Quantiles(repair)
            for crack in model.crack_names:
                width = len(model.renewed_with(crack))
                starts = range(self.dimension, self.dimension + width * (1 + past_repairs), width)
                columns, *past = (range(start, start + width) for start in starts)
                repairs.append(Repair(columns, self._spares(width), past))
                self.dimension = starts.stop
        self.cracks = CrackSet(model, paths, model.crack_names, repairs)

    def _spares(self, variables: int) -> Reals:
        """A fixed Latin hypercube, which serves every seed since the parts are drawn at random."""
        count, order = _SPARES * _SETS_OF_SPARES, np.random.default_rng(self.dimension)
        strata = np.arange(count).reshape(_SPARES, _SETS_OF_SPARES, 1).repeat(variables, axis=2)
        draws: Reals = ndtri((order.permuted(order.permuted(strata, axis=1), axis=0) + 0.5) / count)
        draws[..., 0] = self._new_size(draws[..., 0].ravel()).reshape(_SPARES, -1)
        return draws

    def draw(self, size: int, density: Mixture | None) -> Draws:
        """From the inputs' own distribution, or from a density in the standard space."""
        if density is not None:
            return self.weighted(*weighted_points(density, size))
        inputs = (self.known or self.space).draw(size)
        more = self.dimension - self.space.dimension
        return Draws(self._joined(inputs, normal_points(size, more)) if more else inputs, None)

    def weighted(self, points: Reals, ratios: Reals) -> Draws:
        """The draws at points of the standard space.

        Those that a known condition rules out weigh nothing.
        """
        if known := self.known:
            ratios = ratios * known.holds_at(points[:, : self.space.dimension]) / known.probability
        return Draws(self.at(points), ratios)

    @cached_property
    def usual(self) -> Mixture:
        """A density in the standard space that covers the parts, given what is known of them."""
        if not (self.known and (density := self.known.density)):
            return Mixture.standard(self.dimension)
        more = (0, 0), (0, self.dimension - self.space.dimension)
        spreads = np.pad(density.spreads, more, constant_values=1)
        return Mixture(np.pad(density.centres, more), spreads, density.shares)

    def at(self, points: Reals) -> Reals:
        """The variables at points of the standard space."""
        own = self.space.dimension
        return self._joined(self.space.to_physical(points[:, :own]), points[:, own:])

    def _joined(self, inputs: Reals, scores: Reals) -> Reals:
        values = np.hstack([inputs, scores])
        for repair in self.cracks.repairs:
            for size, *_ in (repair.columns, *repair.past):
                values[:, size] = self._new_size(values[:, size])
        return values

    @cached_property
    def _moved_by_axis(self) -> Numbers:
        """Whether each axis of the standard space moves each variable, as (axes, variables)."""
        start = np.full((1, self.dimension), 0.3)
        moves = self.at(start + np.eye(self.dimension)) != self.at(start)
        return np.asarray(moves | np.eye(self.dimension, dtype=bool))

    def axes_of(self, cracks: CrackSet) -> Numbers:
        """Whether those cracks may depend on each axis of the standard space."""
        axes = np.asarray(self._moved_by_axis[:, cracks.columns].any(axis=1))
        if self.known and self.known.density:  # a rare condition moves the parts along any
            axes[: self.space.dimension] = True
        return axes


def check_repair(law: ot.Distribution, model: GrowingModel) -> None:
    if law.getDimension() != 1:
        raise refuse("", "must be the distribution of one size")
    final = largest_final_size(model)
    if (size := max(law.computeQuantile(0.5)[0], law.getStandardDeviation()[0])) >= final:
        remedy = 'a bare number is in metres, so write "0.5 mm"'
        raise refuse(
            "", f"has a median or std of {amount(size, 'm', 3)}, beyond the final crack; {remedy}"
        )


def largest_final_size(model: GrowingModel) -> float:
    """The largest size (m) at which any of the nominal model's cracks fails."""
    with collected_warnings():
        return model.grower([]).largest_size(model.nominal_values())
