"""Writes LLVM's language, and compiles it for this machine's vector unit."""

import ctypes
import struct
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, cast

from ot_crackwave.numerics.fusion.code_cache import remembered

LANES = 8  # doubles in the widest vector unit, AVX-512
VECTOR = f"<{LANES} x double>"
#: A name in the code, or a number for all lanes.
Value = str | float

_DECLARED = (
    f"declare {VECTOR} @llvm.sqrt.v{LANES}f64({VECTOR})",
    f"declare {VECTOR} @llvm.copysign.v{LANES}f64({VECTOR}, {VECTOR})",
    f"declare double @llvm.vector.reduce.fadd.v{LANES}f64(double, {VECTOR})",
    "declare i64 @llvm.smin.i64(i64, i64)",
)
_COMPILER = threading.Lock()


class CannotCompile(Exception):
    """Run the formula on plain arrays instead."""


class LlvmFunction:
    """The body of a function. Most methods add an instruction, and give its result's name."""

    def __init__(self) -> None:
        self.lines: list[str] = []

    def emit(self, instruction: str) -> str:
        self.lines.append(f"%t{len(self.lines)} = {instruction}")
        return f"%t{len(self.lines) - 1}"

    def do(self, operation: str, a: Value, b: Value) -> str:
        return self.emit(f"{operation} contract nsz {VECTOR} {literal(a)}, {literal(b)}")

    def at(self, pointer: str, index: str | int, kind: str = "double") -> str:
        return self.emit(f"getelementptr {kind}, ptr {pointer}, i64 {index}")

    def load(self, pointer: str, index: str | int, kind: str = VECTOR) -> str:
        return self.emit(f"load {kind}, ptr {self.at(pointer, index, kind)}, align 8")

    def store(self, value: Value, pointer: str) -> None:
        self.lines.append(f"store {VECTOR} {literal(value)}, ptr {pointer}, align 8")

    def in_all_lanes(self, pointer: str, index: str | int) -> str:
        number = self.load(pointer, index, "double")
        one = self.emit(f"insertelement {VECTOR} poison, double {number}, i32 0")
        return self.emit(
            f"shufflevector {VECTOR} {one}, {VECTOR} poison, <{LANES} x i32> zeroinitializer"
        )

    def go_on_as(self, label: str) -> None:
        self.lines += [f"br label %{label}", f"{label}:"]

    @contextmanager
    def counting(self, end: str | int, step: int = 1, start: str | int = 0) -> Iterator[str]:
        """A loop, which runs at least once. Gives its counter."""
        loop = f"loop{len(self.lines)}"
        self.go_on_as(f"{loop}.before")
        self.go_on_as(loop)
        counter = self.emit(f"phi i64 [{start}, %{loop}.before], [%{loop}.next, %{loop}.end]")
        yield counter
        self.go_on_as(f"{loop}.end")
        self.lines.append(f"%{loop}.next = add i64 {counter}, {step}")
        goes_on = self.emit(f"icmp slt i64 %{loop}.next, {end}")
        self.lines += [f"br i1 {goes_on}, label %{loop}, label %{loop}.after", f"{loop}.after:"]

    def compiled(self, pointers: list[str], counts: list[str]) -> Callable[..., None]:
        """As a function of these arguments. Its calls release the interpreter."""
        arguments = [*(f"ptr %{x}" for x in pointers), *(f"i64 %{x}" for x in counts)]
        lines = [*_DECLARED, f"define void @work({', '.join(arguments)}) {{", *self.lines]
        with _COMPILER:
            engine = _engine("\n".join([*lines, "ret void", "}"]))
        types = [ctypes.c_void_p] * len(pointers) + [ctypes.c_int64] * len(counts)
        function: Any = ctypes.CFUNCTYPE(None, *types)(engine.get_function_address("work"))
        function.engine = engine  # which owns the code
        return cast(Callable[..., None], function)


def literal(value: Value) -> str:
    if isinstance(value, str):
        return value
    lane = f"double 0x{struct.pack('>d', value).hex()}"
    return f"<{', '.join([lane] * LANES)}>"


def _engine(text: str) -> Any:
    try:
        from llvmlite import binding as llvm

        llvm.initialize_native_target()
        llvm.initialize_native_asmprinter()
        llvm.check_jit_execution()
        cpu, features = llvm.get_host_cpu_name(), llvm.get_host_cpu_features().flatten()
        settings = {"cpu": cpu, "features": features, "opt": 2, "jit": True}
        machine = llvm.Target.from_default_triple().create_target_machine(**settings)
    except (ImportError, OSError, RuntimeError):  # a system that forbids compiled code
        raise CannotCompile from None
    text = f'target datalayout = "{machine.target_data}"\n{text}'
    text = f'target triple = "{machine.triple}"\n{text}'
    recipe = repr((llvm.llvm_version_info, settings, text))
    code = remembered(recipe, lambda: machine.emit_object(llvm.parse_assembly(text)))
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), machine)
    engine.add_object_file(llvm.ObjectFileRef.from_data(code))
    engine.finalize_object()
    return engine
