"""The sheet on which a model writes its methods and its steps, for a checker to follow.

A step's value is worked out from the very equation that is printed. Where the kernel has the same
quantity, the step is held to that, and says so if the two differ. All values are in SI.
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ot_crackwave.mechanics.equations import value_of
from ot_crackwave.numerics.arrays import Reals

#: Kernels read some functions from tables, which are good to this share.
_AGREEMENT = 1e-4


@dataclass(frozen=True)
class MethodNote:
    """A formula that a calculation uses."""

    name: str
    #: The main equation, written as a step's is. It is printed, and not worked out.
    equation: str
    source: str
    #: Where it holds, in words.
    range: str = ""
    #: Whether the case lies within that range; None if the model's values cannot tell.
    is_within: bool | None = None
    #: The case's own values, by which that is judged.
    case: str = ""

    def judged(self, is_within: object, case: str = "") -> "MethodNote":
        return replace(self, is_within=bool(is_within), case=case)


@dataclass(frozen=True)
class WorkedStep:
    symbol: str
    #: One number, or a column of a table.
    value: Reals
    unit: str
    meaning: str
    #: Empty for a value that is given, or that only the kernel can find.
    equation: str = ""
    #: What the equation gives, if that is not the kernel's `value`.
    by_the_equation: Reals | None = None


class Amount(NamedTuple):
    value: float
    unit: str


class WorkedTable(NamedTuple):
    """A table from which no equation reads, so that it may hold the user's own names."""

    headers: Sequence[str]
    rows: Sequence[Sequence[Amount | str]]


@dataclass
class Passage:
    heading: str
    entries: list[WorkedStep | WorkedTable | str] = field(default_factory=list)


def _plain(value: ArrayLike) -> Reals:
    """A kernel's single row and column is one number."""
    array = np.asarray(value, float)
    return array.reshape(()) if array.ndim > 1 and array.size == 1 else array


class Worksheet:
    def __init__(self) -> None:
        self.passages: list[Passage] = []
        #: By the name of the model that uses each, and its own.
        self.methods: dict[tuple[str, str], MethodNote] = {}
        self.omissions: list[str] = []
        self._model = ""
        self._steps: dict[str, WorkedStep] = {}

    def __getitem__(self, symbol: str) -> float:
        return float(self._steps[symbol].value)

    def __contains__(self, symbol: str) -> bool:
        return symbol in self._steps

    def column(self, symbol: str) -> Reals:
        return self._steps[symbol].value

    def turn_to(self, model: str) -> None:
        """Go on with another model of a chain, whose symbols are its own."""
        self._model, self._steps = model, {}

    def uses(self, method: MethodNote) -> None:
        """A method that is used several times is outside its range if any one use is."""
        earlier = self.methods.get((self._model, method.name))
        if earlier is None or earlier.is_within is not False:
            self.methods[self._model, method.name] = method

    def lacks(self, name: str) -> None:
        """Record that something is used which brings no account of its formula."""
        self.uses(MethodNote(name, "", "undocumented: it states no equation, source or range"))

    def leaves_out(self, *effects: str) -> None:
        """Record what is not modelled."""
        self.omissions += [effect for effect in effects if effect not in self.omissions]

    def heading(self, text: str) -> None:
        self.passages.append(Passage(f"{self._model}: {text}" if self._model else text))

    def say(self, text: str) -> None:
        self._add(text)

    def listing(self, headers: Sequence[str], rows: Iterable[Sequence[Amount | str]]) -> None:
        self._add(WorkedTable(headers, list(rows)))

    def given(self, symbol: str, value: ArrayLike, unit: str = "-", meaning: str = "") -> str:
        """Write an input, a constant, or a value that only the kernel can find.

        Args:
            symbol: Its name in equations, which is also returned.
            value: A number, or a vector for a column of a table.
            unit: Its SI unit, such as "Pa m^0.5".
            meaning: What it is, and where it comes from.
        """
        return self._write(WorkedStep(symbol, _plain(value), unit, meaning))

    def let(
        self,
        symbol: str,
        equation: str | None,
        unit: str = "-",
        meaning: str = "",
        held_to: ArrayLike | None = None,
    ) -> str:
        """Write a step, and work it out from the symbols that are on the sheet.

        Args:
            symbol: Its name in later equations, which is also returned.
            equation: Such as "Y * S * sqrt(pi * a)". It must hold in any consistent units. With
                None, the step shows the kernel's value, as undocumented.
            unit: Its SI unit.
            meaning: What it is.
            held_to: The kernel's own value, which is shown and used in the equation's place.
        """
        if equation is None:
            assert held_to is not None
            return self.given(symbol, held_to, unit, f"undocumented: {meaning}, by the program")
        own = value_of(equation, {name: step.value for name, step in self._steps.items()})
        step = WorkedStep(symbol, own, unit, meaning, equation)
        if held_to is not None:
            value = _plain(held_to)
            agrees = np.allclose(own, value, rtol=_AGREEMENT, atol=1e-6 if "Pa" in unit else 1e-40)
            step = replace(step, value=value, by_the_equation=None if agrees else own)
        return self._write(step)

    @contextmanager
    def attempt(self) -> Iterator[None]:
        """A fault in the steps of the block is written down, since it must not cost the report."""
        try:
            yield
        except Exception as error:
            self.say(f"The steps from here on cannot be worked out: {error}")

    def _write(self, step: WorkedStep) -> str:
        """A number that is on the sheet already is not written again."""
        old = self._steps.get(step.symbol)
        is_a_repeat = (
            old is not None
            and old.value.ndim == step.value.ndim == 0
            and (old.equation, old.value) == (step.equation, step.value)
        )
        if not is_a_repeat:
            self._steps[step.symbol] = step
            self._add(step)
        return step.symbol

    def _add(self, entry: WorkedStep | WorkedTable | str) -> None:
        if not self.passages:
            self.passages.append(Passage(""))
        self.passages[-1].entries.append(entry)
