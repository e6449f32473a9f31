"""Compiles a record of arithmetic with LLVM, for this machine's vector unit."""

import ctypes
import math
import threading
from collections.abc import Callable, Sequence
from functools import lru_cache

import numpy as np

from ot_crackwave.numerics.arrays import Reals
from ot_crackwave.numerics.fusion.instructions import LANES, Source, Step
from ot_crackwave.numerics.fusion.tracing import Node, Real, Traced, Untraceable

_MOST_NODES = 20_000
_COMPILER = threading.Lock()


class _Program:
    """A record's nodes as a list of steps, in which equal data and equal steps appear once."""

    def __init__(self, outputs: Sequence[object]) -> None:
        self.steps: list[Step] = []
        self.data: dict[str, list[Reals]] = {"row": [], "column": []}
        self._numbers: dict[Node, int] = {}
        self._known: dict[tuple[str, str | bytes], int] = {}
        results = [Traced.of(output).re for output in outputs]
        pending = [node for node in results if isinstance(node, Node)]
        while pending:  # depth first, and without recursion, which a long member would exhaust
            node = pending[-1]
            waiting = [x for x in node.operands if isinstance(x, Node) and x not in self._numbers]
            if waiting:
                pending += waiting
            elif pending.pop() not in self._numbers:
                self._add(node)
        self.results = [self._name(result) for result in results]

    def _name(self, value: Real) -> int | float:
        return self._numbers[value] if isinstance(value, Node) else value

    def _add(self, node: Node) -> None:
        operands = tuple(map(self._name, node.operands))
        identity = node.operation, repr(operands) if node.data is None else node.data.tobytes()
        if identity not in self._known:
            self._known[identity] = len(self.steps)
            if node.data is not None:
                operands = (len(self.data[node.operation]),)
                self.data[node.operation].append(node.data.ravel())
            self.steps.append((node.operation, operands))
        self._numbers[node] = self._known[identity]


def _in_lanes(rows: list[Reals], frequencies: int) -> Reals:
    """As (groups, rows, lanes), with the last frequency repeated to fill its group."""
    groups = math.ceil(frequencies / LANES)
    padded = np.empty((len(rows), groups * LANES))
    for target, row in zip(padded, rows, strict=True):
        target[:frequencies], target[frequencies:] = row, row[-1]
    return np.ascontiguousarray(padded.reshape(len(rows), groups, LANES).swapaxes(0, 1))


class Loop:
    """Computes real `outputs`, for any stretch of the samples. Calls release the interpreter."""

    def __init__(self, outputs: Sequence[object], samples: int, frequencies: int) -> None:
        program = _Program(outputs)
        if len(program.steps) > _MOST_NODES:
            raise Untraceable
        self.count = len(outputs)
        self.rows = _in_lanes(program.data["row"], frequencies)
        self.columns = np.empty((samples, len(program.data["column"])))
        for index, column in enumerate(program.data["column"]):
            self.columns[:, index] = column
        with _COMPILER:
            source = Source(program.steps, program.results)
            # The engine owns the code, and the cache may let go of it while this loop lives.
            self.function, self._engine = _compiled(repr(program.steps), source)

    def __call__(self, samples: slice, out: Reals, first: int) -> None:
        """Fill `out[output, sample, first:]`, overrunning the frequencies by up to `LANES`."""
        columns = self.columns[samples]
        assert out.flags.c_contiguous and out.dtype == float
        assert out.shape[:2] == (self.count, len(columns)) and len(columns)
        assert first + len(self.rows) * LANES <= out.shape[2]
        self.function(
            self.rows.ctypes.data,
            columns.ctypes.data,
            out.ctypes.data + out.itemsize * first,
            len(columns),
            len(self.rows),
            out.shape[2],
        )


@lru_cache(maxsize=64)
def _compiled(key: str, source: Source) -> tuple[Callable[..., None], object]:
    """The function, and the engine that must outlive it."""
    try:
        from llvmlite import binding as llvm

        llvm.initialize_native_target()
        llvm.initialize_native_asmprinter()
        llvm.check_jit_execution()
        machine = llvm.Target.from_default_triple().create_target_machine(
            cpu=llvm.get_host_cpu_name(), features=llvm.get_host_cpu_features().flatten(), opt=2
        )
    except (ImportError, OSError, RuntimeError):  # a system that forbids compiled code
        raise Untraceable from None
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(source.text()), machine)
    engine.finalize_object()
    signature = ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * 3, *[ctypes.c_int64] * 3)
    return signature(engine.get_function_address("loop")), engine
