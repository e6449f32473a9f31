"""Tells whether a user's solver is still the one that gave some stored points."""

import hashlib
import inspect
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path
from types import CodeType, FunctionType

import numpy as np

from ot_crackwave.errors import refuse
from ot_crackwave.models.external.solver import Solver

_DEEPEST = 6


def version_of(solver: Solver) -> str | None:
    """A digest of its code, its constants and its files; None where the code is out of sight."""
    code, digest = solver.code, hashlib.sha256()
    if code.origin:
        digest.update(code.origin.text + code.origin.name.encode())
    elif code.is_native and "Python" in repr(code.function):
        return None
    if not (code.is_native and code.origin):
        digest.update(
            "\n".join(
                [repr(code.function)] if code.is_native else _traits(code.function, 0)
            ).encode()
        )
    for name in solver.depends_on:
        try:
            with Path(name).open("rb") as file:
                digest.update(hashlib.file_digest(file, "sha256").digest())
        except OSError as error:
            raise refuse("depends_on", f"cannot read {name}: {error.strerror}") from None
    return digest.hexdigest()


def _traits(item: object, depth: int) -> Iterator[str]:
    if isinstance(item, int | float | str | bytes | None):
        yield repr(item)
    elif isinstance(item, np.ndarray):
        yield hashlib.sha256(item.tobytes()).hexdigest()
    elif depth < _DEEPEST:
        for part in _parts(item):
            yield from _traits(part, depth + 1)


def _parts(item: object) -> list[object]:
    if isinstance(item, CodeType):
        return [item.co_code, *item.co_names, *item.co_consts]
    if isinstance(item, FunctionType):
        if "site-packages" in item.__code__.co_filename:
            return []
        with suppress(ValueError):  # a variable that it closes over has no value yet
            used = inspect.getclosurevars(item)
            return [
                item.__code__,
                item.__defaults__,
                item.__kwdefaults__,
                used.nonlocals,
                used.globals,
            ]
    if isinstance(item, partial):
        return [item.func, item.args, item.keywords]
    if inspect.ismethod(item):
        return [item.__func__, item.__self__]
    if isinstance(item, dict):
        return [part for pair in item.items() for part in pair]
    if isinstance(item, list | tuple):
        return list(item)
    if hasattr(item, "__dict__") and not (inspect.ismodule(item) or inspect.isclass(item)):
        return [vars(item), dict(vars(type(item)))]
    return []
