"""Files that hold numbers already, and need no grid of cells: .npy, and instruments' own."""

import io
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np

from ot_crackwave.data.column import DataColumn, normalised, without_unit
from ot_crackwave.data.instruments import Channel, read_channels
from ot_crackwave.data.units import is_time
from ot_crackwave.errors import refuse, show, suggestion
from ot_crackwave.numerics.arrays import Numbers

_NPY_SIGNATURE = b"\x93NUMPY"
_MOST_COLUMNS = 100_000


def array_table(data: bytes, path: Path) -> "ArrayTable | None":
    channels = _npy(data, path) if data.startswith(_NPY_SIGNATURE) else read_channels(data, path)
    return None if channels is None else ArrayTable(channels, path)


def _npy(data: bytes, path: Path) -> list[Channel]:
    try:
        array = np.load(io.BytesIO(data), allow_pickle=False)
    except Exception as error:  # NumPy raises many kinds on a damaged header
        raise refuse("", f"{path} cannot be read as an array of numbers: {error}") from None
    if not 1 <= array.ndim <= (1 if array.dtype.names else 2):
        raise refuse("", f"{path} has the shape {array.shape}; save a column or a table")
    if not array.size:
        raise refuse("", f"{path} holds no numbers")
    if array.dtype.names:
        return [Channel(name, array[name]) for name in array.dtype.names]
    table = array.reshape(len(array), -1)
    if table.shape[1] > _MOST_COLUMNS:
        raise refuse("", f"{path} has {table.shape[1]:,} columns; save its transpose")
    return [Channel(f"column {i + 1}", values) for i, values in enumerate(table.T)]


class ArrayTable:
    def __init__(self, channels: Sequence[Channel], path: Path) -> None:
        self.path = path
        self.named = {channel.name: channel.values for channel in channels}
        self.units = {channel.name: channel.unit for channel in channels}

    def columns(self, wanted: Sequence[str | int] | None, ragged: bool = False) -> list[DataColumn]:
        numeric = {
            name: found for name, x in self.named.items() if (found := _numbers(x)) is not None
        }
        names = list(numeric) if wanted is None else [self._name(one) for one in wanted]
        if not numeric or not set(names) <= set(numeric):
            raise refuse(
                "", f"{self.path} holds no numbers" + (" in that column" if numeric else "")
            )
        columns = [
            DataColumn(name, numeric[name].astype(float), self.units[name]) for name in names
        ]
        if not ragged and len({len(column.values) for column in columns}) > 1:
            lengths = ", ".join(f"{show(x.name)} has {len(x.values)}" for x in columns[:8])
            raise refuse("", f"{self.path}: the columns differ in length ({lengths}); name fewer")
        for column in columns:
            if not (is_finite := np.isfinite(column.values)).all():
                row = int(is_finite.argmin())
                raise refuse(
                    "",
                    f"{self.path}, row {row + 1}: {column.name} = {column.values[row]} is not a "
                    "finite number; mend it, or remove the row",
                )
        return columns

    def times(self, beside: Sequence[str | int] | None) -> list[DataColumn]:
        """Those of the first column `beside` if it has its own; or else the first of all."""
        own = [f"time of {self._name(name)}" for name in beside or ()]
        names = [name for name in own if name in self.named]
        names += [name for name in self.named if is_time(DataColumn(name, np.empty(0)))]
        return self.columns(names[:1]) if names else []

    def _name(self, wanted: str | int) -> str:
        names = list(self.named)
        for name in names:
            if name == wanted:
                return name
        alike = [n for n in names if normalised(wanted) in map(normalised, (n, without_unit(n)))]
        if len(alike) == 1:
            return alike[0]
        if str(wanted).isdecimal() and 1 <= int(wanted) <= len(names):
            return names[int(wanted) - 1]
        raise refuse(
            "", f"{self.path} has no column {show(wanted)}; {suggestion(str(wanted), names)}"
        )


def _numbers(values: Numbers) -> Numbers | None:
    if values.ndim == 1 and values.dtype.kind in "biuf":
        return values
    with suppress(ValueError):
        return values.astype(float) if values.ndim == 1 and values.dtype.kind == "U" else None
    return None
