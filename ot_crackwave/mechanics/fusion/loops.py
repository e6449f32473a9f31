"""Compiles a record of arithmetic with LLVM, for this machine's vector unit."""

import ctypes
import math
import struct
import threading
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from ot_crackwave.mechanics.arrays import Reals
from ot_crackwave.mechanics.fusion.tracing import Node, Real, Traced, Untraceable

LANES = 8
_MOST_NODES = 20_000
_V, _I = f"<{LANES} x double>", f"<{LANES} x i64>"
_COMPILER = threading.Lock()
_ROUND = 1.5 * 2**52  # adding it leaves the nearest whole number in the lowest bits

#: An operation, and its operands: earlier steps by number, or constants. For data, its place.
_Step = tuple[str, tuple[int | float, ...]]


class Loop:
    """Computes real `outputs`, for any stretch of the samples. Calls release the interpreter."""

    def __init__(self, outputs: Sequence[Any], samples: int, frequencies: int) -> None:
        steps: list[_Step] = []
        data: dict[str, list[Reals]] = {"row": [], "column": []}
        numbers: dict[Node, int] = {}
        known: dict[tuple[str, str | bytes], int] = {}
        results = [Traced.of(output).re for output in outputs]
        pending = [node for node in results if isinstance(node, Node)]

        def name(value: Real) -> int | float:
            return numbers[value] if isinstance(value, Node) else value

        while pending:  # depth first, and without recursion, which a long member would exhaust
            node = pending[-1]
            waiting = [x for x in node.operands if isinstance(x, Node) and x not in numbers]
            if waiting:
                pending += waiting
            elif pending.pop() not in numbers:
                operands = tuple(map(name, node.operands))
                # Equal data and equal steps are shared, which a repeated formula gains most from.
                identity = (
                    node.operation,
                    repr(operands) if node.data is None else node.data.tobytes(),
                )
                numbers[node] = known.setdefault(identity, len(steps))
                if numbers[node] == len(steps):
                    if node.data is not None:
                        operands = (len(data[node.operation]),)
                        data[node.operation].append(node.data.ravel())
                    steps.append((node.operation, operands))
        if len(steps) > _MOST_NODES:
            raise Untraceable

        self.count, self.frequencies = len(outputs), frequencies
        padded = -(-frequencies // LANES) * LANES
        rows = np.array(data["row"], float).reshape(-1, frequencies)
        rows = (
            np.pad(rows, ((0, 0), (0, padded - frequencies)), "edge")
            if len(rows)
            else np.empty((0, padded))
        )
        self.rows = np.ascontiguousarray(
            rows.reshape(len(rows), padded // LANES, LANES).swapaxes(0, 1)
        )
        self.columns = np.empty((samples, len(data["column"])))
        for index, column in enumerate(data["column"]):
            self.columns[:, index] = column
        with _COMPILER:
            self.function = _compiled(repr(steps), _Source(steps, list(map(name, results))))[0]

    def __call__(self, samples: slice, out: Reals, first: int) -> None:
        """Fill `out[output, sample, first:]`, overrunning the frequencies by up to `LANES`."""
        columns = self.columns[samples]
        assert out.flags.c_contiguous and out.dtype == float
        assert out.shape[:2] == (self.count, len(columns)) and len(columns)
        assert first + len(self.rows) * LANES <= out.shape[2]
        self.function(
            self.rows.ctypes.data,
            columns.ctypes.data,
            out.ctypes.data + 8 * first,
            len(columns),
            len(self.rows),
            out.shape[2],
        )


class _Source:
    """The loop in LLVM's language, written only if no such loop has been compiled yet."""

    def __init__(self, steps: list[_Step], results: list[int | float]) -> None:
        self.steps, self.results = steps, results
        self.lines: list[str] = []

    def __hash__(self) -> int:
        return hash(repr(self.results))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Source) and repr(other.results) == repr(self.results)

    def emit(self, instruction: str) -> str:
        self.lines.append(f"%t{len(self.lines)} = {instruction}")
        return f"%t{len(self.lines) - 1}"

    def do(self, operation: str, a: str | float, b: str | float) -> str:
        return self.emit(f"{operation} contract {_V} {_literal(a)}, {_literal(b)}")

    def series(self, x: str, coefficients: list[float]) -> str:
        total: str | float = coefficients[-1]
        for coefficient in coefficients[-2::-1]:
            total = self.do("fadd", self.do("fmul", total, x), coefficient)
        return str(total)

    def reduced(self, x: str, period: tuple[float, ...]) -> tuple[str, str]:
        """x less the nearest multiple of a period, given as a sum of parts; and that multiple."""
        shifted = self.do("fadd", self.do("fmul", x, 1 / sum(period)), _ROUND)
        multiple = self.do("fsub", shifted, _ROUND)
        for part in period:
            x = self.do("fsub", x, self.do("fmul", multiple, part))
        return x, self.emit(f"bitcast {_V} {shifted} to {_I}")

    def with_bits(self, operation: str, value: str, bits: str, shift: int) -> str:
        moved = self.emit(f"shl {_I} {bits}, <{', '.join([f'i64 {shift}'] * LANES)}>")
        raw = self.emit(f"bitcast {_V} {value} to {_I}")
        return self.emit(f"bitcast {_I} {self.emit(f'{operation} {_I} {raw}, {moved}')} to {_V}")

    def exp(self, x: str) -> str:
        """Of x <= 0. Below e^-70 it stays there, so that no product of a few is subnormal."""
        is_small = self.emit(f"fcmp olt {_V} {x}, {_literal(-70.0)}")
        x = self.emit(f"select <{LANES} x i1> {is_small}, {_V} {_literal(-70.0)}, {_V} {x}")
        rest, twos = self.reduced(x, (math.log(2),))
        return self.with_bits("add", self.series(rest, _EXP), twos, 52)

    def wave(self, x: str, is_sine: bool) -> str:
        rest, half_turns = self.reduced(x, (3.1415926218032837, 3.178650954705639e-08))
        terms = _SINC if is_sine else _COS
        value = self.series(self.do("fmul", rest, rest), terms)
        return self.with_bits(
            "xor", self.do("fmul", value, rest) if is_sine else value, half_turns, 63
        )

    def value(self, operation: str, operands: list[Any]) -> str:
        if operation == "row":
            place = self.emit(f"getelementptr {_V}, ptr %row, i64 {operands[0]}")
            return self.emit(f"load {_V}, ptr {place}, align 8")
        if operation == "column":
            place = self.emit(f"getelementptr double, ptr %column, i64 {operands[0]}")
            one = self.emit(
                f"insertelement {_V} poison, double {self.emit(f'load double, ptr {place}')}, i32 0"
            )
            return self.emit(
                f"shufflevector {_V} {one}, {_V} poison, <{LANES} x i32> zeroinitializer"
            )
        if operation in ("exp", "sin", "cos"):
            x = _literal(operands[0])
            return self.exp(x) if operation == "exp" else self.wave(x, operation == "sin")
        return self.do(operation, *operands)

    def text(self) -> str:
        values: list[str] = []
        for operation, operands in self.steps:
            is_data = operation in ("row", "column")
            values.append(
                self.value(
                    operation,
                    [values[x] if isinstance(x, int) and not is_data else x for x in operands],
                )
            )
        for index, result in enumerate(self.results):
            place = self.emit(
                f"getelementptr double, ptr %place, i64 {self.emit(f'mul i64 %plane, {index}')}"
            )
            stored = values[result] if isinstance(result, int) else _literal(result)
            self.lines.append(f"store {_V} {stored}, ptr {place}, align 8")
        rows, columns = (sum(step[0] == kind for step in self.steps) for kind in ("row", "column"))
        body = "\n".join(self.lines)
        return f"""
            define void @loop(
                ptr %rows, ptr %columns, ptr %out, i64 %samples, i64 %groups, i64 %width) {{
            start:
              %plane = mul i64 %samples, %width
              br label %sample
            sample:
              %i = phi i64 [0, %start], [%next_i, %sample_done]
              %column = getelementptr [{columns} x double], ptr %columns, i64 %i
              %offset = mul i64 %i, %width
              %line = getelementptr double, ptr %out, i64 %offset
              br label %group
            group:
              %j = phi i64 [0, %sample], [%next_j, %group]
              %row = getelementptr [{rows} x {_V}], ptr %rows, i64 %j
              %place = getelementptr {_V}, ptr %line, i64 %j
              {body}
              %next_j = add i64 %j, 1
              %more_j = icmp slt i64 %next_j, %groups
              br i1 %more_j, label %group, label %sample_done
            sample_done:
              %next_i = add i64 %i, 1
              %more_i = icmp slt i64 %next_i, %samples
              br i1 %more_i, label %sample, label %done
            done:
              ret void
            }}"""


def _polynomial(
    function: Callable[[Reals], Reals], low: float, high: float, degree: int
) -> list[float]:
    """Coefficients, from the constant up, that are good to about 1e-13 between the limits."""
    series = np.polynomial.Chebyshev.interpolate(function, degree, [low, high])
    return [float(term) for term in series.convert(kind=np.polynomial.Polynomial).coef]


def _literal(value: str | float) -> str:
    if isinstance(value, str):
        return value
    lane = f"double 0x{struct.pack('>d', value).hex()}"
    return f"<{', '.join([lane] * LANES)}>"


_EXP = _polynomial(np.exp, -0.35, 0.35, 9)
# These two are in the square of the angle.
_COS = _polynomial(lambda square: np.cos(square**0.5), 0, 2.5, 7)
_SINC = _polynomial(lambda square: np.sinc(square**0.5 / np.pi), 0, 2.5, 6)


@lru_cache(maxsize=64)
def _compiled(key: str, source: _Source) -> tuple[Any, Any]:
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
