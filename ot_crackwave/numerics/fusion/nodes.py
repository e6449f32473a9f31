"""Real values as records of how they are made."""

from hashlib import blake2b

from ot_crackwave.numerics.arrays import Numbers


class Node:
    """A real value at every (sample, frequency): an operation, or data.

    A "row" or a "constant" holds its data. A "column" only says where a call will bring it.
    Two are equal if they are made alike from equal data.
    """

    def __init__(
        self,
        operation: str,
        operands: tuple["Real", ...] = (),
        data: Numbers | None = None,
        place: int | None = None,
    ) -> None:
        self.operation, self.operands, self.data, self.place = operation, operands, data, place
        # A digest, since comparing the operands themselves would walk the whole record.
        sources = [x._digest if isinstance(x, Node) else x for x in operands]
        making = repr((operation, sources, place)).encode()
        self._digest: str = blake2b(making + (b"" if data is None else data.tobytes())).hexdigest()

    def __hash__(self) -> int:
        return hash(self._digest)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Node) and other._digest == self._digest


Real = Node | float


def add(a: Real, b: Real) -> Real:
    return b if a == 0 else a if b == 0 else Node("fadd", (a, b))


def subtract(a: Real, b: Real) -> Real:
    return a if b == 0 else Node("fsub", (a, b))


def multiply(a: Real, b: Real) -> Real:
    if a == 0 or b == 0:
        return 0.0
    return b if a == 1 else a if b == 1 else Node("fmul", (a, b))
