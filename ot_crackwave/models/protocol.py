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


class Kernel(ABC):
    """Turns values into outputs. It holds plain data, and does not reach back into its model."""

    #: The most samples that a call is given. More repay a set-up that each call repeats.
    largest_block = BLOCK
    #: Whether several threads may call it at once.
    is_thread_safe = True

    @abstractmethod
    def __call__(self, values: Values, samples: int) -> Sequence[Reals]:
        """A column for each output. A single row stands for all `samples`."""


class TableKernel(ABC):
    """Gives a whole table, such as a gauge's blocks, for a link to carry to another model."""

    @abstractmethod
    def nominal(self) -> Tree:
        """The keywords of the nominal table."""

    @abstractmethod
    def __call__(self, values: Values, samples: int) -> Values:
        """What the table's reader needs of those samples, by key, with a row for each or one."""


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
