"""From chains in the unit cube to cracks in metres, allowing for the error in their model."""

from dataclasses import dataclass

import numpy as np
import scipy

from ot_crackwave.inspection.identification.damage_models import DamageModel
from ot_crackwave.inspection.identification.likelihood import Trials
from ot_crackwave.inspection.identification.settings import IdentificationSettings
from ot_crackwave.models.evaluation import Binding
from ot_crackwave.numerics.arrays import TINY, Numbers, Reals

_GOLDEN = (5**0.5 - 1) / 2


@dataclass(frozen=True)
class CrackDraws:
    """The posterior draws of one crack. Each field has a value for each draw."""

    place: Reals
    member: Numbers
    ratio: Reals
    depth_ratio: Reals
    length: Reals
    height: Reals

    @property
    def position(self) -> Reals:
        return self.ratio * self.length

    @property
    def likeliest_member(self) -> int:
        return int(np.bincount(self.member).argmax())


def draws_of(
    damage: DamageModel, crack: Reals, trials: Trials, settings: IdentificationSettings | None
) -> CrackDraws:
    """The posterior draws of a crack.

    `crack` holds the apparent place and depth ratio in each trial. `settings` blur those.
    """
    place, apparent = crack.T
    member, ratio = damage.located(place)
    binding = Binding(damage.model, [each.name for each in damage.unknowns])
    length, height = np.empty((2, len(place), 1))
    for own in np.unique(member):
        rows = member == own
        values = binding(trials.others[rows, : len(damage.unknowns)])
        length[rows], height[rows] = damage.sizes(values, own, ratio[rows, None])
    depth = apparent
    if settings and (error := settings.chosen("flexibility_error")):
        depth = _true_depths(damage, apparent, error)
    if settings:
        spread = settings.chosen("position_error") * (height / length)[:, 0]
        moved = ratio + spread * scipy.special.ndtri(_even_levels(place))
        ratio = np.clip(1 - np.abs(1 - np.abs(moved)), 0, 1)  # reflected at the ends
    return CrackDraws(place, member, ratio, depth, length[:, 0], height[:, 0])


def _even_levels(values: Reals) -> Reals:
    """Uniform, and spread evenly over neighbouring values, so that they add little scatter."""
    return np.asarray((values.argsort().argsort() + 0.5) * _GOLDEN % 1)


def _true_depths(damage: DamageModel, apparent: Reals, error: float) -> Reals:
    """The data tell only of the flexibility, which is the formula's times a lognormal factor."""
    depths = damage.deepest * np.geomspace(1e-6, 1, 600)
    logs = np.log(damage.flexibility(depths))
    own = np.interp(np.log(apparent + TINY), np.log(depths), logs)
    levels = _even_levels(apparent) * scipy.special.ndtr((logs[-1] - own) / error)
    true = own + error * scipy.special.ndtri(levels)
    return np.asarray(np.exp(np.interp(true, logs, np.log(depths))))
