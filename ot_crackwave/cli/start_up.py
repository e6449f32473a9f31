"""Loads OpenTURNS's library on another core, while this one imports Python code."""

import ctypes
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

#: Needed soon, and first loaded here: the system loads one library at a time, so they would wait.
_WITH_LIBRARIES = ("numpy", "pydantic_core", "json", "secrets", "unicodedata", "uuid", "zoneinfo")


@contextmanager
def openturns_loading() -> Iterator[None]:
    """Only a head start: if it fails, `import openturns` does all, and reports any fault."""
    library = _library()
    if library is None:
        yield
        return
    for name in _WITH_LIBRARIES:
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
