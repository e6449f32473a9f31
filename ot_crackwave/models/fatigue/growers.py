"""What grows a model's cracks for a plan, as its kernel gives its outputs."""

from abc import ABC, abstractmethod

from ot_crackwave.mechanics.fatigue.curves import GrowthCurve, Wanted
from ot_crackwave.models.parts import Values


class Grower(ABC):
    """Grows a model's cracks for a sample of its parameters, and gives their whole curves.

    A model makes one in `GrowingModel.grower`. It holds plain data and never the model, so that it
    can be sent to other processes.
    """

    #: Whether several threads may call it at once.
    is_thread_safe = True

    @abstractmethod
    def curves(self, values: Values, samples: int, wanted: Wanted) -> list[GrowthCurve]:
        """Grow each crack until its own failure.

        Args:
            values: Every parameter by its path, in SI units. Each is a column of shape (samples,
                1), or (1, 1) if all samples share it.
            samples: The number of samples.
            wanted: How fine the curves must be, and until when.

        Returns:
            A curve for each crack, in the order of the model's `crack_names`. Sizes are in metres,
                and times in the model's `time_unit`.
        """

    def largest_size(self, values: Values) -> float:
        """The greatest size (m) that any crack can reach, for the `values` of a single sample."""
        curves = self.curves(values, 1, Wanted(1, is_for_a_plan=True))
        return max(float(curve.sizes[0].max()) for curve in curves)
