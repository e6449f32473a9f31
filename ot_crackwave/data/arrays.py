"""NumPy's .npy files, which hold numbers already and need no grid of cells."""

import io
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np

from ot_crackwave.data.column import Column, normalised, without_unit
from ot_crackwave.errors import refuse, show, suggestion
from ot_crackwave.numerics.arrays import Numbers

NPY_SIGNATURE = b"\x93NUMPY"
_MOST_COLUMNS = 100_000


class ArrayTable:
    def __init__(self, data: bytes, path: Path) -> None:
        self.path = path
        try:
            array = np.load(io.BytesIO(data), allow_pickle=False)
        except Exception as error:  # NumPy raises many kinds on a damaged header
            raise refuse("", f"{path} cannot be read as an array of numbers: {error}") from None
        if not 1 <= array.ndim <= (1 if array.dtype.names else 2):
            raise refuse("", f"{path} has the shape {array.shape}; save a column or a table")
        if not array.size:
            raise refuse("", f"{path} holds no numbers")
        if array.dtype.names:
            self.named: dict[str, Numbers] = {name: array[name] for name in array.dtype.names}
        else:
            table = array.reshape(len(array), -1)
            if table.shape[1] > _MOST_COLUMNS:
                raise refuse("", f"{path} has {table.shape[1]:,} columns; save its transpose")
            self.named = {f"column {i + 1}": values for i, values in enumerate(table.T)}

    def columns(self, wanted: Sequence[str | int] | None, ragged: bool = False) -> list[Column]:
        numeric = {
            name: found for name, x in self.named.items() if (found := _numbers(x)) is not None
        }
        names = list(numeric) if wanted is None else [self._name(one) for one in wanted]
        if not numeric or not set(names) <= set(numeric):
            raise refuse(
                "", f"{self.path} holds no numbers" + (" in that column" if numeric else "")
            )
        columns = [Column(name, numeric[name].astype(float)) for name in names]
        for column in columns:
            if not (is_finite := np.isfinite(column.values)).all():
                row = int(is_finite.argmin())
                raise refuse(
                    "",
                    f"{self.path}, row {row + 1}: {column.name} = {column.values[row]} is not a "
                    "finite number; mend it, or remove the row",
                )
        return columns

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
