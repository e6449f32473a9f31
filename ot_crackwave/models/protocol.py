"""What evaluation asks of a model: its parameters, its outputs, and a kernel that joins them."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Protocol

from ot_crackwave.errors import CrackwaveWarning
from ot_crackwave.models.parts import Slot, Values
from ot_crackwave.numerics.arrays import Reals
from ot_crackwave.validation import Tree

BLOCK = 5000  # samples in one call of a kernel


@dataclass(frozen=True)
class Parameter:
    """A number of a model that can be made random."""

    #: The nominal value. It is None for a formula's variable that has none.
    value: float | None
    unit: str
    #: Whether the value follows from other parameters rather than being given.
    derived: bool = False

    @property
    def text_in_si(self) -> str:
        return "none" if self.value is None else f"{self.value:.7g} {self.unit}"


class Kernel(ABC):
    """Turns a sample of a model's parameters into its outputs.

    A model makes one in `Model.kernel`, for a fixed list of outputs. It holds plain data and never
    the model, so that it can be sent to other processes.
    """

    #: The most samples that a call is given. More repay a set-up that each call repeats.
    largest_block = BLOCK
    #: Whether several threads may call it at once.
    is_thread_safe = True

    @abstractmethod
    def __call__(self, values: Values, samples: int) -> Sequence[Reals]:
        """Evaluate the outputs for a block of samples.

        Args:
            values: Every parameter by its path, in SI units. Each is a column of shape (samples,
                1), or (1, 1) if all samples share it.
            samples: The number of samples in the block.

        Returns:
            A column for each output, in the order and the units that the model gave. A column with
                a single row stands for all the samples.
        """


class TableKernel(ABC):
    """Gives a whole table, such as a gauge's blocks, for a link to carry to another model."""

    @abstractmethod
    def nominal(self) -> Tree:
        """The keywords of the nominal table."""

    @abstractmethod
    def __call__(self, values: Values, samples: int) -> Values:
        """The table's numbers for a block of samples.

        Args:
            values: Every parameter by its path, as columns in SI units.
            samples: The number of samples in the block.

        Returns:
            What the table's reader needs, by key, with a row for each sample or one for all.
        """


class Evaluable(Protocol):
    """The part of a `Model` that evaluation needs."""

    @property
    def parameters(self) -> Mapping[str, Parameter]: ...

    @property
    def output_units(self) -> Mapping[str, str]: ...

    def kernel(self, inputs: Sequence[str], outputs: Sequence[str]) -> Kernel: ...

    def nominal_values(self) -> dict[str, Reals]: ...

    def slots(self) -> Iterator[Slot]: ...

    def full_path(self, path: str) -> str: ...

    def own_inputs_of(self, outputs: Sequence[str]) -> list[str]: ...

    def all_slips(self) -> list[CrackwaveWarning]: ...

    def model_dump(self, *, exclude_none: bool) -> Tree: ...
