"""Instruments' binary files, as named channels."""

import io
import re
import warnings
from collections.abc import Callable, Iterator
from importlib import import_module
from pathlib import Path

import numpy as np

from ot_crackwave.data.formats import matlab, rpc3, tdms, universal
from ot_crackwave.data.formats.channel import Channel, Content, times_every
from ot_crackwave.errors import InputError, refuse


def _wave(data: bytes, path: Path) -> Iterator[Content]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of chunks that hold no sound
        warnings.filterwarnings("error", ".*(EOF prematurely|[Ii]ncomplete chunk)")
        rate, values = import_module("scipy.io.wavfile").read(io.BytesIO(data))
    if values.dtype.kind != "f":
        half = 2.0 ** (8 * values.itemsize - 1)
        values = values / half - (values.dtype.kind == "u")
    for number, column in enumerate(values.reshape(len(values), -1).T, 1):
        yield Channel(f"channel {number}", column, "full scale", times_every(1 / rate, len(column)))


#: By the name of the format: how its files begin, and its reader.
_FORMATS: dict[str, tuple[bytes, Callable[[bytes, Path], Iterator[Content]]]] = {
    "a universal file": (universal.SIGNATURE, universal.read),
    "a TDMS file": (tdms.SIGNATURE, tdms.read),
    "a .mat file": (matlab.SIGNATURE, matlab.read),
    "an RPC-III file": (rpc3.SIGNATURE, rpc3.read),
    "a WAV file": (rb"(?s)(RIFF|RIFX|RF64)....WAVE", _wave),
}


def read_channels(data: bytes, path: Path) -> tuple[list[Channel], list[str]] | None:
    """The channels, and what else the file holds. None if the format is not known.

    Channels have unique names and their axes among them, and complex ones come as two.
    """
    for what, (signature, reader) in _FORMATS.items():
        # MATLAB's version 4 has no signature.
        is_old = reader is matlab.read and path.suffix.lower() == ".mat" and b"\0" in data[:20]
        if is_old or re.match(signature, data):
            try:
                contents = list(reader(data, path))
            except (InputError, MemoryError):
                raise
            except Exception as error:  # each library raises many kinds on a damaged file
                raise refuse("", f"{path} cannot be read as {what}: {error}") from None
            channels = [x for x in contents if isinstance(x, Channel)]
            others = [x for x in contents if isinstance(x, str)]
            others += [f"{x.name}, which is empty" for x in channels if not len(x.values)]
            return _side_by_side([x for x in channels if len(x.values)]), others
    return None


def _side_by_side(channels: list[Channel]) -> list[Channel]:
    axes = [channel.axis for channel in channels if channel.axis]
    is_shared = all(
        x.name == axes[0].name and np.array_equal(x.values, axes[0].values) for x in axes
    )
    found, names = axes[:1] if is_shared else [], [channel.name for channel in channels]
    for number, channel in enumerate(channels, 1):
        is_taken = names.count(channel.name) > 1 or any(channel.name == x.name for x in axes[:1])
        name = f"{channel.name} #{number}" if is_taken else channel.name
        if channel.axis and not is_shared:
            found.append(channel.axis._replace(name=f"{channel.axis.name} of {name}"))
        parts = {name: channel.values}
        if channel.values.dtype.kind == "c":
            parts = {f"{name} real": channel.values.real, f"{name} imaginary": channel.values.imag}
        found += [channel._replace(name=own, values=x, axis=None) for own, x in parts.items()]
    return found
