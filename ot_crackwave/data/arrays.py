"""Files that hold numbers already, and need no grid of cells: .npy, and instruments' own."""

import io
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np

from ot_crackwave.data.column import Header, normalised, without_unit
from ot_crackwave.data.formats.binary import read_channels
from ot_crackwave.data.formats.channel import Channel
from ot_crackwave.data.selection import Missing, Selection
from ot_crackwave.errors import refuse, show, suggestion
from ot_crackwave.numerics.arrays import Numbers, Reals

_NPY_SIGNATURE = b"\x93NUMPY"
_MOST_COLUMNS = 100_000


def read_arrays(data: bytes, path: Path) -> tuple[list[Channel], list[str]] | None:
    """The channels, and what else the file holds. None for text and workbooks."""
    return (_npy(data, path), []) if data.startswith(_NPY_SIGNATURE) else read_channels(data, path)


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


class ArraySelection(Selection):
    def __init__(
        self,
        path: Path,
        channels: Sequence[Channel],
        wanted: Sequence[str | int] | None,
        missing: Missing,
    ) -> None:
        super().__init__(missing)
        self.place, self.channels = str(path), channels
        self.headers = [
            Header(x.name, x.unit, index, _numbers(x.values) is not None)
            for index, x in enumerate(channels)
        ]
        numeric = [header.index for header in self.headers if header.holds_numbers]
        if not numeric:
            raise refuse("", f"{path} holds no numbers")
        self.asked = numeric if wanted is None else [self._index(one) for one in wanted]

    def cells(self, index: int) -> Sequence[object]:
        return list(self.channels[index].values.tolist())

    def at_row(self, row: int) -> str:
        return f"{self.place}, row {row + 1}"

    def _numbers(self, indices: Sequence[int], beside: Sequence[int] | None) -> list[Reals]:
        channels = [self.channels[index] for index in indices]
        if beside and len({len(channel.values) for channel in channels}) > 1:
            lengths = ", ".join(f"{show(x.name)} has {len(x.values)}" for x in channels[:8])
            raise refuse("", f"{self.place}: the columns differ in length ({lengths}); name fewer")
        return list(map(self._values, channels))

    def _values(self, channel: Channel) -> Reals:
        if channel.fault:
            raise refuse("", f"{self.place}: {channel.name} {channel.fault}")
        if (numbers := _numbers(channel.values)) is None:
            raise refuse("", f"{self.place} holds no numbers in the column {show(channel.name)}")
        values = numbers.astype(float)
        is_bad = np.isinf(values) if "nan" in self._missing_texts else ~np.isfinite(values)
        if is_bad.any():
            row = int(is_bad.argmax())
            raise refuse(
                "",
                f"{self.at_row(row)}: {channel.name} = {values[row]} is not a finite number; mend "
                'it, or leave such rows out with missing = ["NaN"]',
            )
        return values

    def _clock_of(self, index: int | None) -> int | None:
        names = [header.name for header in self.headers]
        if index is not None and (own := f"time of {names[index]}") in names:
            return names.index(own)
        return super()._clock_of(index)

    def _index(self, wanted: str | int) -> int:
        names = [header.name for header in self.headers]
        if wanted in names:
            return names.index(str(wanted))
        alike = [n for n in names if normalised(wanted) in map(normalised, (n, without_unit(n)))]
        if len(alike) == 1:
            return names.index(alike[0])
        if str(wanted).isdecimal() and 1 <= int(wanted) <= len(names):
            return int(wanted) - 1
        raise refuse(
            "", f"{self.place} has no column {show(wanted)}; {suggestion(str(wanted), names)}"
        )


def _numbers(values: Numbers) -> Numbers | None:
    if values.ndim == 1 and values.dtype.kind in "biuf":
        return values
    with suppress(ValueError):
        return values.astype(float) if values.ndim == 1 and values.dtype.kind == "U" else None
    return None
