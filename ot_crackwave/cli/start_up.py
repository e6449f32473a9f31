"""Loads OpenTURNS's library on another core, while this one imports Python code."""

import ctypes
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path


@contextmanager
def openturns_loading() -> Iterator[None]:
    """Only a head start: if it fails, `import openturns` does all, and reports any fault."""
    library = _library()
    if library is None:
        yield
        return
    # The system loads one library at a time, so these would have to wait.
    for name in ("numpy", "pydantic_core", "hashlib", "json"):
        import_module(name)
    # Unlike an import, or `CDLL` itself, a call through ctypes releases the interpreter.
    arguments = bytes(library), sys.getdlopenflags()
    loader = threading.Thread(target=ctypes.CDLL(None).dlopen, args=arguments)
    loader.start()
    try:
        yield
    finally:
        loader.join()


def _library() -> Path | None:
    """The extension that brings in the others' code. None where this is needless or untried."""
    if sys.platform != "linux" or "openturns" in sys.modules:
        return None
    package = find_spec("openturns")
    if not (package and package.origin and hasattr(ctypes.CDLL(None), "dlopen")):
        return None
    return next(Path(package.origin).parent.glob("_common.*so"), None)
