"""This package's version, and the least of OpenTURNS's that it works with."""

import re
import sys
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

__version__ = "0.5.0"
LEAST_OPENTURNS = (1, 28)


def check_openturns() -> None:
    """An older one, installed past the pin, would crash the process."""
    found = _openturns_version()
    if found and tuple(map(int, re.findall(r"\d+", found)[:2])) < LEAST_OPENTURNS:
        least = ".".join(map(str, LEAST_OPENTURNS))
        raise ImportError(
            f"ot_crackwave needs OpenTURNS {least} or later, and {found} is installed; upgrade it "
            f'with: pip install "openturns>={least}"'
        )


def _openturns_version() -> str | None:
    """From the name of pip's record where there is one, since loading it takes a while."""
    if "openturns" not in sys.modules:
        if (package := find_spec("openturns")) is None:
            return None
        records = list(Path(package.origin or "").parent.parent.glob("openturns-*.dist-info"))
        if len(records) == 1:
            return records[0].stem.removeprefix("openturns-")
    return getattr(import_module("openturns"), "__version__", None)
