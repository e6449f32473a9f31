"""What grows a model's cracks for a plan, as its kernel gives its outputs."""

from abc import ABC, abstractmethod

from ot_crackwave.mechanics.fatigue.curves import GrowthCurve, Wanted
from ot_crackwave.models.parts import Values


class Grower(ABC):
    """It holds plain data, and does not reach back into its model."""

    #: Whether several threads may call it at once.
    is_thread_safe = True

    @abstractmethod
    def curves(self, values: Values, samples: int, wanted: Wanted) -> list[GrowthCurve]:
        """A curve for each crack, until its own failure.

        Args:
            values: Columns by path, in SI units.
            samples: Their number of rows; a single row stands for all.
            wanted: How fine the curves must be, and until when.
        """

    def largest_size(self, values: Values) -> float:
        """The greatest (m) that any crack of a single sample can reach."""
        curves = self.curves(values, 1, Wanted(1, is_for_a_plan=True))
        return max(float(curve.sizes[0].max()) for curve in curves)
