"""Writes a list of arithmetic steps as a loop in LLVM's language."""

import math
import struct
from collections.abc import Callable, Sequence

import numpy as np

from ot_crackwave.numerics.arrays import Reals
from ot_crackwave.numerics.fusion.program import DATA, Operand, Program

LANES = 8  # doubles in the widest vector unit, AVX-512
_EXP_FLOOR = -70.0
#: The first part has few bits, so that its multiples are exact (Cody and Waite).
_PI_IN_PARTS = (3.1415926218032837, 3.178650954705639e-08)
_EXPONENT_BIT, _SIGN_BIT = 52, 63  # of a double
_V, _I = f"<{LANES} x double>", f"<{LANES} x i64>"
_ROUND = 1.5 * 2**52  # adding it leaves the nearest whole number in the lowest bits
_INTRINSICS = {"sqrt": 1, "copysign": 2}  # and how many operands each takes


class Source:
    """Each group of lanes takes the program's shortcut if all its lanes may.

    Samples are stored without gaps. One's last group spills into the next, which then overwrites
    that, so each output needs room for one more group.
    """

    def __init__(self, program: Program) -> None:
        self.program = program
        self.lines: list[str] = []

    def emit(self, instruction: str) -> str:
        self.lines.append(f"%t{len(self.lines)} = {instruction}")
        return f"%t{len(self.lines) - 1}"

    def do(self, operation: str, a: str | float, b: str | float) -> str:
        return self.emit(f"{operation} contract nsz {_V} {_literal(a)}, {_literal(b)}")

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
        is_small = self.emit(f"fcmp olt {_V} {x}, {_literal(_EXP_FLOOR)}")
        x = self.emit(f"select <{LANES} x i1> {is_small}, {_V} {_literal(_EXP_FLOOR)}, {_V} {x}")
        rest, twos = self.reduced(x, (math.log(2),))
        return self.with_bits("add", self.series(rest, _EXP), twos, _EXPONENT_BIT)

    def wave(self, x: str, is_sine: bool) -> str:
        rest, half_turns = self.reduced(x, _PI_IN_PARTS)
        terms = _SINC if is_sine else _COS
        value = self.series(self.do("fmul", rest, rest), terms)
        return self.with_bits(
            "xor", self.do("fmul", value, rest) if is_sine else value, half_turns, _SIGN_BIT
        )

    def value(self, operation: str, operands: Sequence[str | float]) -> str:
        if operation == "row":
            place = self.emit(f"getelementptr {_V}, ptr %row, i64 {operands[0]}")
            return self.emit(f"load {_V}, ptr {place}, align 8")
        if operation in ("column", "constant"):
            place = self.emit(f"getelementptr double, ptr %{operation}, i64 {operands[0]}")
            one = self.emit(
                f"insertelement {_V} poison, double {self.emit(f'load double, ptr {place}')}, i32 0"
            )
            return self.emit(
                f"shufflevector {_V} {one}, {_V} poison, <{LANES} x i32> zeroinitializer"
            )
        if operation in ("exp", "sin", "cos"):
            x = _literal(operands[0])
            return self.exp(x) if operation == "exp" else self.wave(x, operation == "sin")
        if operation in _INTRINSICS:
            arguments = ", ".join(f"{_V} {_literal(x)}" for x in operands)
            return self.emit(f"call {_V} @llvm.{operation}.v{LANES}f64({arguments})")
        if operation == "if_negative":
            test, then, otherwise = map(_literal, operands)
            is_so = self.emit(f"fcmp olt {_V} {test}, zeroinitializer")
            return self.emit(f"select <{LANES} x i1> {is_so}, {_V} {then}, {_V} {otherwise}")
        return self.do(operation, *operands)

    def compute(self, numbers: list[int], names: dict[int, str]) -> None:
        """Write those of the steps that are not yet in `names`, and add them to it."""
        for number in numbers:
            operation, operands = self.program.steps[number]
            if number not in names:
                given = operands if operation in DATA else [_named(x, names) for x in operands]
                names[number] = self.value(operation, given)

    def branch(self, names: dict[int, str]) -> None:
        self.compute(self.program.needed_for(self.program.tests), names)
        is_short = "true"
        for test in self.program.tests:
            lanes = self.emit(f"fcmp olt {_V} {_literal(_named(test, names))}, zeroinitializer")
            bits = self.emit(f"bitcast <{LANES} x i1> {lanes} to i{LANES}")
            is_short = self.emit(f"and i1 {is_short}, {self.emit(f'icmp eq i{LANES} {bits}, -1')}")
        self.lines.append(f"br i1 {is_short}, label %short, label %full")

    def finish(self, results: list[Operand], names: dict[int, str]) -> None:
        self.compute(self.program.needed_for(results), names)
        for index, result in enumerate(results):
            offset = self.emit(f"mul i64 %plane, {index}")
            place = self.emit(f"getelementptr double, ptr %place, i64 {offset}")
            self.lines.append(f"store {_V} {_literal(_named(result, names))}, ptr {place}, align 8")
        self.lines.append("br label %group_done")

    def text(self) -> str:
        program = self.program
        names: dict[int, str] = {}
        self.compute(program.once_a_sample(), names)
        group_begins = len(self.lines)
        if program.tests:
            self.branch(names)
            self.lines.append("short:")
            self.finish(program.short_results, dict(names))
            self.lines.append("full:")
        self.finish(program.results, names)
        rows = sum(operation == "row" for operation, _ in program.steps)
        of_a_sample = "\n".join(self.lines[:group_begins])
        of_a_group = "\n".join(self.lines[group_begins:])
        declarations = "\n".join(
            f"declare {_V} @llvm.{name}.v{LANES}f64({', '.join([_V] * count)})"
            for name, count in _INTRINSICS.items()
        )
        return f"""
            {declarations}
            define void @loop(
                ptr %rows, ptr %constant, ptr %columns, ptr %out, i64 %samples, i64 %width) {{
            start:
              %filled = mul i64 %samples, %width
              %plane = add i64 %filled, {LANES}
              br label %sample
            sample:
              %i = phi i64 [0, %start], [%next_i, %sample_done]
              %column = getelementptr [{len(program.places)} x double], ptr %columns, i64 %i
              %offset = mul i64 %i, %width
              %line = getelementptr double, ptr %out, i64 %offset
              {of_a_sample}
              br label %group
            group:
              %j = phi i64 [0, %sample], [%next_j, %group_done]
              %row = getelementptr [{rows} x {_V}], ptr %rows, i64 %j
              %place = getelementptr {_V}, ptr %line, i64 %j
              {of_a_group}
            group_done:
              %next_j = add i64 %j, 1
              %done_with = mul i64 %next_j, {LANES}
              %more_j = icmp slt i64 %done_with, %width
              br i1 %more_j, label %group, label %sample_done
            sample_done:
              %next_i = add i64 %i, 1
              %more_i = icmp slt i64 %next_i, %samples
              br i1 %more_i, label %sample, label %done
            done:
              ret void
            }}"""


def _named(operand: Operand, names: dict[int, str]) -> str | float:
    return names[operand] if isinstance(operand, int) else operand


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
