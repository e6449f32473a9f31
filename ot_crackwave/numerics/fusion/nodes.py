"""Real values as records of how they are made."""

from hashlib import blake2b
from typing import cast

from ot_crackwave.numerics.arrays import Numbers

_VARIES_BY = {"column": 1, "row": 2, "grid": 3}


class TraceNode:
    """A real value at every (sample, frequency): an operation, or data.

    A "row" or a "constant" holds its data. A "column", or a "grid" of values that vary by both,
    only says where a call will bring it. Two are equal if they are made alike from equal data.
    """

    def __init__(
        self,
        operation: str,
        operands: tuple["Real", ...] = (),
        data: Numbers | None = None,
        place: int | None = None,
    ) -> None:
        self.operation, self.operands, self.data, self.place = operation, operands, data, place
        self.varies_by: int = _VARIES_BY.get(operation, 0)
        making = [operation.encode(), b"%a" % place if data is None else data.tobytes()]
        for operand in operands:
            if isinstance(operand, TraceNode):
                self.varies_by |= operand.varies_by
                making.append(operand._digest)
            else:
                making.append(b"%a" % operand)
        # A digest, since comparing the operands themselves would walk the whole record.
        self._digest: bytes = blake2b(b" ".join(making)).digest()

    def __hash__(self) -> int:
        return hash(self._digest)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, TraceNode) and other._digest == self._digest


Real = TraceNode | float


def varies_by(value: Real) -> int:
    """1 for the sample, 2 for the frequency, 3 for both, and 0 for neither."""
    return value.varies_by if isinstance(value, TraceNode) else 0


def add(a: Real, b: Real) -> Real:
    return b if a == 0 else a if b == 0 else TraceNode("fadd", (a, b))


def subtract(a: Real, b: Real) -> Real:
    return a if b == 0 else TraceNode("fsub", (a, b))


def multiply(a: Real, b: Real) -> Real:
    if isinstance(a, TraceNode) and isinstance(b, TraceNode):
        if a.operation == b.operation == "row":
            return TraceNode("row", data=cast(Numbers, a.data) * cast(Numbers, b.data))
        return TraceNode("fmul", (a, b))
    if a == 0 or b == 0:
        return 0.0
    return b if a == 1 else a if b == 1 else TraceNode("fmul", (a, b))
