"""MATLAB's .mat files, before version 7.3."""

import io
from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np
import scipy

from ot_crackwave.data.formats.channel import Channel, Content

SIGNATURE = rb"MATLAB \d\.\d MAT-file"
_MOST_CHANNELS = 10_000


def read(data: bytes, path: Path) -> Iterator[Content]:
    if data.startswith(b"MATLAB 7.3"):
        raise ValueError("it is in version 7.3; save it with the option -v7")
    variables = scipy.io.loadmat(io.BytesIO(data), simplify_cells=True)
    waiting = [(name, x) for name, x in variables.items() if not name.startswith("__")]
    # The entries of cell and structure arrays come last, and so move no other column's position.
    while waiting:
        entries: list[tuple[str, object]] = []
        for name, value in waiting:
            yield from _variable(name, value, entries)
        waiting = entries


def _variable(name: str, value: object, entries: list[tuple[str, object]]) -> Iterator[Content]:
    """A structure's fields are named with dots, and a matrix is read along its longer side."""
    if isinstance(value, scipy.io.matlab.mat_struct):
        value = {key: x for key, x in vars(value).items() if not key.startswith("_")}
    if isinstance(value, Mapping):
        for key, inner in value.items():
            yield from _variable(f"{name}.{key}", inner, entries)
        return
    is_cell = isinstance(value, list) or (isinstance(value, np.ndarray) and value.dtype == object)
    if is_cell:
        items = list(value.flat) if isinstance(value, np.ndarray) else value
        assert isinstance(items, list)
        if not all(map(np.isscalar, items)):
            entries += [(f"{name}.{number}", item) for number, item in enumerate(items, 1)]
            return
        value = np.array(items)
    if not isinstance(value, np.ndarray) or not value.ndim:
        yield f"the variable {name}, which is no vector"
    elif value.ndim == 1:
        yield Channel(name, value)
    elif value.ndim == 2 and min(value.shape) < _MOST_CHANNELS:
        for number, column in enumerate(value.T if len(value) >= value.shape[1] else value, 1):
            yield Channel(f"{name} {number}", column)
    else:
        yield f"the variable {name}, which has the shape {value.shape}"
