"""What makes a short run shorter. None of it changes a result."""

import ctypes
import gc
import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

#: Needed soon, and first loaded here: the system loads one library at a time, so they would wait.
_WITH_LIBRARIES = ("numpy", "pydantic_core", "json", "secrets", "unicodedata", "uuid", "zoneinfo")
#: glibc's M_TRIM_THRESHOLD and M_MMAP_THRESHOLD, at the most to which it would raise them itself.
_MALLOC_OPTIONS = {-1: 2**26, -3: 2**25}


def tune_process() -> None:
    """Set up a process of our own for a quick start, before it imports much."""
    # Most objects are made by imports and live to the end; collecting them only slows a short run.
    gc.set_threshold(200_000)
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "1")  # their search reads every package
    # A block's arrays then reuse the last block's memory, and need not be paged in anew.
    if sys.platform == "linux" and hasattr(system := ctypes.CDLL(None), "mallopt"):
        for option, size in _MALLOC_OPTIONS.items():
            system.mallopt(option, size)


@contextmanager
def openturns_loading() -> Iterator[None]:
    """Loads its library on another core, while the block imports Python code.

    It is only a head start: if it fails, `import openturns` does all, and reports any fault.
    """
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
