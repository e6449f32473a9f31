"""What an instrument's binary file is read into."""

from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import NamedTuple

import numpy as np

from ot_crackwave.errors import refuse
from ot_crackwave.numerics.arrays import Numbers


class Channel(NamedTuple):
    name: str
    values: Numbers
    unit: str = ""
    #: The times or frequencies at which it was read.
    axis: "Channel | None" = None
    #: Why it cannot be used, though the file's other channels can.
    fault: str = ""


#: A reader gives its channels, and says in words what else the file holds.
Content = Channel | str


def times_every(step: float, count: int, start: float = 0.0) -> Channel:
    return Channel("time", start + step * np.arange(count), "s")


def library(module: str, path: Path) -> ModuleType:
    try:
        return import_module(module)
    except ImportError:
        remedy = 'install the extra instruments: pip install ".[instruments]" in the clone'
        raise refuse("", f"{path} needs the library {module}; {remedy}") from None
