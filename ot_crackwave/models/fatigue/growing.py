"""What the models of growing cracks share."""

from abc import abstractmethod
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TypeGuard

import numpy as np

from ot_crackwave.mechanics.fatigue.curves import FOR_A_CURVE, GrowthCurve
from ot_crackwave.models.fatigue.growers import Grower
from ot_crackwave.models.model import Model
from ot_crackwave.models.parts import Values
from ot_crackwave.numerics.arrays import Reals
from ot_crackwave.validation import extra_of


@dataclass(frozen=True)
class GrowthHistory:
    """Cracks against time. Arrays other than `times` are (times, cracks)."""

    #: The times: in seconds, or in cycles for a constant range with no frequency.
    times: Reals
    sizes: Reals
    #: Each plate's stiffness over that of the uncracked plate.
    stiffness_ratios: Reals | None = None
    #: Each stress's variance over that of the uncracked structure.
    variance_ratios: Reals | None = None


def history_of(curve: GrowthCurve) -> GrowthHistory:
    """The history of one sample, from a curve that has a size for each crack."""
    return GrowthHistory(curve.times[0], np.vstack(curve.sizes).T)


class GrowingModel(Model):
    """A model whose cracks grow, so that inspections can be planned on it.

    A subclass gives `history` and `grower`, beside what every `Model` gives. The other methods are
    hooks that it may override.
    """

    @abstractmethod
    def history(self) -> GrowthHistory:
        """The nominal cracks' sizes (m) against time (in `time_unit`), up to failure."""

    @abstractmethod
    def grower(self, inputs: Sequence[str]) -> Grower:
        """Like `kernel`, but for the whole growth curve of each crack.

        Args:
            inputs: The paths of the parameters that will vary. The others stay nominal.
        """

    def growth_curves(self, inputs: Sequence[str]) -> Callable[[Values, int], list[GrowthCurve]]:
        """From values by path, and their number of samples, to each crack's whole curve."""
        return partial(self.grower(inputs).curves, wanted=FOR_A_CURVE)

    def holding(self, cracks: Collection[str]) -> "GrowingModel":
        """As little of the model as the named cracks need to grow, under the same paths."""
        return self

    @property
    def interactions(self) -> list[str]:
        """Sentences on what the growth curves assume, where one crack changes another's growth."""
        return []

    def renewed_with(self, crack: str) -> list[str]:
        """The paths that a repair draws anew: the crack's size, then its own run of chance."""
        own = [
            x.path for x in self.slots() if x.if_fixed and not extra_of(x.field, "is_of_the_part")
        ]
        return [self.initial_cracks[self.crack_names.index(crack)], *own]

    @property
    def grows(self) -> bool:
        """Whether this model was given all that its cracks need in order to grow."""
        return True

    @property
    def initial_cracks(self) -> list[str]:
        """The path of each crack's initial size."""
        return [path for path in self.parameters if path.rpartition(".")[2] == "initial_crack"]

    @property
    def crack_names(self) -> list[str]:
        """The cracks' names, in the order of the model's histories and growth curves."""
        return ["crack"]

    @property
    def time_unit(self) -> str:
        """The unit of time of the growth curves: the unit of `life`, or else "cycles"."""
        return self.output_units.get("life", "cycles")

    @property
    def changes_in_service(self) -> bool:
        """Whether the load changes with time, so that a crack's curve depends on `Wanted.since`."""
        return False

    @property
    def period(self) -> float | None:
        """The time (in `time_unit`) in which a new peak of stress comes; None without peaks."""
        return None


def has_growing_cracks(model: object) -> TypeGuard[GrowingModel]:
    return isinstance(model, GrowingModel) and model.grows


def lives_among(output_units: Mapping[str, str]) -> list[str]:
    """The outputs that are times or other lives, or else the counts of cycles."""
    timed = [
        name
        for name, unit in output_units.items()
        if unit == "s" or (unit in ("m", "flight") and name.endswith("life"))
    ]
    return timed or [name for name in output_units if name.rpartition(".")[2] == "cycles"]
