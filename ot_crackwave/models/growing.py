"""What the models of growing cracks share."""

from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass

from ot_crackwave.mechanics.arrays import Reals
from ot_crackwave.mechanics.fatigue.growth import LARGEST, Geometry
from ot_crackwave.models.base import Model, Values, require


@dataclass(frozen=True)
class GrowthHistory:
    """Cracks against time. Arrays other than `times` are (times, cracks)."""

    #: In seconds, or in cycles for a constant range with no frequency.
    times: Reals
    sizes: Reals
    #: Each plate's stiffness over that of the uncracked plate.
    stiffness_ratios: Reals | None = None
    #: Each stress's variance over that of the uncracked structure.
    variance_ratios: Reals | None = None


class GrowingModel(Model):
    """A model with a `life`, or with `cycles` alone if it has no time scale."""

    @abstractmethod
    def history(self) -> GrowthHistory:
        """The nominal model's growth, up to failure."""

    @abstractmethod
    def _curves(self) -> Callable[[Values, int], list[tuple[Reals, Reals]]]:
        """Gives, for each crack of a sample, sizes up to failure and the time to reach each."""


def check_fits_in(path: str, initial: Reals, geometry: Geometry) -> None:
    """A crack may start critical, but not larger than its plate."""
    if geometry.shape != "constant":
        room = geometry.width / (2 if geometry.shape == "centre" else 1)
        remedy = "cuts through the plate; it must be below {:g} m"
        require(path, initial, initial < room, remedy, room)


def check_in_range(path: str, critical: Reals, geometry: Geometry) -> None:
    largest = LARGEST[geometry.shape] * geometry.width
    remedy = (
        f"is beyond the range of the {geometry.shape} crack's formula; it must be at most {{:g}} m"
    )
    require(path, critical, critical <= largest * (1 + 1e-12), remedy, largest)
