"""Writes a list of arithmetic steps as a loop in LLVM's language."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from ot_crackwave.numerics.arrays import Reals
from ot_crackwave.numerics.fusion.assembly import LANES, VECTOR, LlvmFunction, Value, literal
from ot_crackwave.numerics.fusion.program import DATA, Operand, Program

_EXP_FLOOR = -70.0
#: The first part has few bits, so that its multiples are exact (Cody and Waite).
_PI_IN_PARTS = (3.1415926218032837, 3.178650954705639e-08)
_EXPONENT_BIT, _SIGN_BIT = 52, 63  # of a double
_INTEGERS = f"<{LANES} x i64>"
_ROUND = 1.5 * 2**52  # adding it leaves the nearest whole number in the lowest bits


class Source(LlvmFunction):
    """Each group of lanes takes the program's shortcut if all its lanes may.

    Samples are stored without gaps. One's last group spills into the next, which then overwrites
    that, so each output needs room for one more group.
    """

    def __init__(self, program: Program) -> None:
        super().__init__()
        self.program = program

    def series(self, x: str, coefficients: list[float]) -> str:
        total: Value = coefficients[-1]
        for coefficient in coefficients[-2::-1]:
            total = self.do("fadd", self.do("fmul", total, x), coefficient)
        return str(total)

    def reduced(self, x: str, period: tuple[float, ...]) -> tuple[str, str]:
        """x less the nearest multiple of a period, given as a sum of parts; and that multiple."""
        shifted = self.do("fadd", self.do("fmul", x, 1 / sum(period)), _ROUND)
        multiple = self.do("fsub", shifted, _ROUND)
        for part in period:
            x = self.do("fsub", x, self.do("fmul", multiple, part))
        return x, self.emit(f"bitcast {VECTOR} {shifted} to {_INTEGERS}")

    def with_bits(self, operation: str, value: str, bits: str, shift: int) -> str:
        moved = self.emit(f"shl {_INTEGERS} {bits}, <{', '.join([f'i64 {shift}'] * LANES)}>")
        raw = self.emit(f"bitcast {VECTOR} {value} to {_INTEGERS}")
        changed = self.emit(f"{operation} {_INTEGERS} {raw}, {moved}")
        return self.emit(f"bitcast {_INTEGERS} {changed} to {VECTOR}")

    def if_less(self, a: Value, b: Value, then: Value, otherwise: Value) -> str:
        is_so = self.emit(f"fcmp olt {VECTOR} {literal(a)}, {literal(b)}")
        choices = f"{VECTOR} {literal(then)}, {VECTOR} {literal(otherwise)}"
        return self.emit(f"select <{LANES} x i1> {is_so}, {choices}")

    def exp(self, x: str) -> str:
        """exp(x) for x <= 0. It stays above e^-70, so that no product of a few is subnormal."""
        x = self.if_less(x, _EXP_FLOOR, _EXP_FLOOR, x)
        rest, twos = self.reduced(x, (math.log(2),))
        return self.with_bits("add", self.series(rest, _EXP), twos, _EXPONENT_BIT)

    def wave(self, x: str, is_sine: bool) -> str:
        rest, half_turns = self.reduced(x, _PI_IN_PARTS)
        terms = _SINC if is_sine else _COS
        value = self.series(self.do("fmul", rest, rest), terms)
        return self.with_bits(
            "xor", self.do("fmul", value, rest) if is_sine else value, half_turns, _SIGN_BIT
        )

    def value(self, operation: str, operands: Sequence[Value]) -> str:
        if operation in ("row", "grid"):
            return self.load(f"%{operation}", int(operands[0]))
        if operation in DATA:
            return self.in_all_lanes(f"%{operation}", int(operands[0]))
        if operation in ("exp", "sin", "cos"):
            x = literal(operands[0])
            return self.exp(x) if operation == "exp" else self.wave(x, operation == "sin")
        if operation in ("sqrt", "copysign"):
            arguments = ", ".join(f"{VECTOR} {literal(x)}" for x in operands)
            return self.emit(f"call {VECTOR} @llvm.{operation}.v{LANES}f64({arguments})")
        if operation == "if_negative":
            test, then, otherwise = operands
            return self.if_less(test, 0.0, then, otherwise)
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
            lanes = self.emit(f"fcmp olt {VECTOR} {literal(_named(test, names))}, zeroinitializer")
            bits = self.emit(f"bitcast <{LANES} x i1> {lanes} to i{LANES}")
            is_short = self.emit(f"and i1 {is_short}, {self.emit(f'icmp eq i{LANES} {bits}, -1')}")
        self.lines.append(f"br i1 {is_short}, label %short, label %full")

    def finish(self, results: list[Operand], names: dict[int, str]) -> None:
        self.compute(self.program.needed_for(results), names)
        for index, result in enumerate(results):
            if self.program.carried:
                place = self.at("%grid", index, VECTOR)
            else:
                place = self.at("%place", self.emit(f"mul i64 %plane, {index}"))
            self.store(_named(result, names), place)
        self.lines.append("br label %stored")

    def function(self) -> Callable[..., None]:
        program = self.program
        names: dict[int, str] = {}
        rows = sum(operation == "row" for operation, _ in program.steps)
        grids = max((x[0] + 1 for kind, x in program.steps if kind == "grid"), default=0)
        grids = program.carried or grids
        self.name("plane", f"add i64 {self.emit('mul i64 %samples, %width')}, {LANES}")
        with self.counting("%samples") as sample:
            columns = f"[{len(program.places)} x double]"
            self.name("column", f"getelementptr {columns}, ptr %columns, i64 {sample}")
            line = self.at("%out", self.emit(f"mul i64 {sample}, %width"))
            self.compute(program.once_a_sample(), names)
            if grids:
                own = self.at("%grids", self.load("%starts", sample, "i64"))
            with self.counting("%width", LANES) as first:
                self.name("row", f"getelementptr [{rows} x double], ptr %rows, i64 {first}")
                if grids:
                    self.name("grid", f"getelementptr [{grids} x double], ptr {own}, i64 {first}")
                self.name("place", f"getelementptr double, ptr {line}, i64 {first}")
                if program.tests:
                    self.branch(names)
                    self.lines.append("short:")
                    self.finish(program.short_results, dict(names))
                    self.lines.append("full:")
                self.finish(program.results, names)
                self.lines.append("stored:")
        pointers = ["rows", "constant", "columns", "grids", "starts", "out"]
        return self.compiled(pointers, ["samples", "width"])

    def name(self, name: str, instruction: str) -> None:
        self.lines.append(f"%{name} = {instruction}")


def _named(operand: Operand, names: dict[int, str]) -> Value:
    return names[operand] if isinstance(operand, int) else operand


def _polynomial(
    function: Callable[[Reals], Reals], low: float, high: float, degree: int
) -> list[float]:
    """Coefficients, from the constant up, that are good to about 1e-13 between the limits."""
    series = np.polynomial.Chebyshev.interpolate(function, degree, [low, high])
    return [float(term) for term in series.convert(kind=np.polynomial.Polynomial).coef]


_EXP = _polynomial(np.exp, -0.35, 0.35, 9)
# These two are in the square of the angle.
_COS = _polynomial(lambda square: np.cos(square**0.5), 0, 2.5, 7)
_SINC = _polynomial(lambda square: np.sinc(square**0.5 / np.pi), 0, 2.5, 6)
