"""A record of arithmetic as a list of steps, in which equal data and equal steps appear once."""

from collections.abc import Sequence
from typing import NamedTuple

from ot_crackwave.numerics.arrays import Reals
from ot_crackwave.numerics.fusion.nodes import Real, TraceNode
from ot_crackwave.numerics.fusion.tracing import Traced

#: The number of an earlier step, or a plain number.
Operand = int | float
#: An operation and its operands. For data, its place among those of its kind.
Step = tuple[str, tuple[Operand, ...]]
DATA = ("row", "constant", "column", "grid")


class Shortcut(NamedTuple):
    """Cheaper `outputs`, which serve wherever all the `tests` are negative."""

    tests: Sequence[object] = ()
    outputs: Sequence[object] = ()


class Program:
    """Two are equal if they compile to the same code, whatever their data.

    With `carried`, its grids are so many real values, and its outputs are stored over them.
    """

    def __init__(self, outputs: Sequence[object], shortcut: Shortcut, carried: int = 0) -> None:
        self.carried = carried
        self.steps: list[Step] = []
        self.rows: list[Reals] = []
        self.constants: list[float] = []
        #: Where a call brings each column that is used.
        self.places: list[int] = []
        self._numbers: dict[TraceNode, int] = {}
        self.tests = list(dict.fromkeys(map(self._result, shortcut.tests)))
        self.results = [self._result(output) for output in outputs]
        self.short_results = [self._result(output) for output in shortcut.outputs]
        # As text, since step 1 is not the number 1.0.
        self._code = repr((self.steps, self.tests, self.results, self.short_results, carried))
        self._numbers.clear()

    def __hash__(self) -> int:
        return hash(self._code)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Program) and other._code == self._code

    def _result(self, output: object) -> Operand:
        result = Traced.of(output).re
        pending = [result] if isinstance(result, TraceNode) else []
        while pending:  # depth first, and without recursion, which a long member would exhaust
            node = pending[-1]
            waiting = [
                x for x in node.operands if isinstance(x, TraceNode) and x not in self._numbers
            ]
            if waiting:
                pending += waiting
            elif pending.pop() not in self._numbers:
                self._add(node)
        return self._name(result)

    def _name(self, value: Real) -> Operand:
        return self._numbers[value] if isinstance(value, TraceNode) else value

    def _add(self, node: TraceNode) -> None:
        is_data = node.operation in DATA
        operands = (self._store(node),) if is_data else tuple(map(self._name, node.operands))
        self._numbers[node] = len(self.steps)
        self.steps.append((node.operation, operands))

    def _store(self, node: TraceNode) -> int:
        if node.data is None:
            assert node.place is not None
            if node.operation == "grid":
                return node.place
            self.places.append(node.place)
            return len(self.places) - 1
        if node.operation == "constant":
            self.constants.append(float(node.data.item()))
            return len(self.constants) - 1
        self.rows.append(node.data.ravel())
        return len(self.rows) - 1

    def needed_for(self, results: Sequence[Operand]) -> list[int]:
        """The steps that lead to some results, in order."""
        needed = {x for x in results if isinstance(x, int)}
        for number in reversed(range(len(self.steps))):
            if number in needed:
                needed.update(self._sources(number))
        return sorted(needed)

    def once_a_sample(self) -> list[int]:
        """The steps that are the same at every frequency."""
        same: set[int] = set()
        for number, (operation, _) in enumerate(self.steps):
            if operation not in ("row", "grid") and same.issuperset(self._sources(number)):
                same.add(number)
        return sorted(same)

    def _sources(self, number: int) -> list[int]:
        operation, operands = self.steps[number]
        return [] if operation in DATA else [x for x in operands if isinstance(x, int)]
