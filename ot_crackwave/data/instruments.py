"""Instruments' binary files, as named channels: universal files, TDMS, MATLAB's and WAV."""

import io
import re
import warnings
from collections.abc import Callable, Iterator, Mapping
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

import numpy as np
import scipy

from ot_crackwave.errors import InputError, refuse
from ot_crackwave.numerics.arrays import Numbers

_TIME_RESPONSE, _BY_TIME, _BY_FREQUENCY = 1, 17, 18  # codes of dataset 58
_MOST_CHANNELS = 10_000


class Channel(NamedTuple):
    name: str
    values: Numbers
    unit: str = ""
    #: The times or frequencies at which it was read.
    axis: "Channel | None" = None


_DATASET = rb"\s*    -1 *\r?\n +(58|15|18|55|82|151|164|1858|24..)[b\s]"


def _library(module: str, path: Path) -> ModuleType:
    try:
        return import_module(module)
    except ImportError:
        remedy = 'install the extra instruments: pip install ".[instruments]" in the clone'
        raise refuse("", f"{path} needs the library {module}; {remedy}") from None


def _times(count: int, step: float, start: float = 0.0) -> Channel:
    return Channel("time", start + step * np.arange(count), "s")


def _label(data: bytes, given: object) -> str:
    """pyuff loses the letters of a legacy code page, such as the square in g²."""
    text = str(given).strip()
    pattern = b"[\x80-\xff]".join(re.escape(part.encode()) for part in text.split("\ufffd"))
    found = re.search(pattern, data) if "\ufffd" in text else None
    return found[0].decode("latin-1") if found else "" if text.upper() == "NONE" else text


def _universal(data: bytes, path: Path) -> Iterator[Channel]:
    file = _library("pyuff", path).UFF(str(path))
    # pyuff passes over a last dataset that has lost its closing mark.
    if not re.search(rb"    -1[\s\x1a\0]*$", data[-400:]):
        raise ValueError("it is cut short")
    for index in np.flatnonzero(np.asarray(file.get_set_types()) == 58):
        own = file.read_sets(int(index))
        if not len(own["data"]) == len(own["x"]) == own["num_pts"]:
            raise ValueError(f"a function has {len(own['data'])} of its {own['num_pts']} points")
        unit, kind = _label(data, own["abscissa_axis_units_lab"]), own["abscissa_spec_data_type"]
        if kind == _BY_FREQUENCY or unit == "Hz":
            axis = Channel("frequency", own["x"], unit or "Hz")
        elif kind == _BY_TIME or own["func_type"] == _TIME_RESPONSE:
            axis = Channel("time", own["x"], unit or "s")
        else:
            axis = Channel(_label(data, own.get("abscissa_lab", "")) or "x", own["x"], unit)
        units = (_label(data, own[f"{part}_axis_units_lab"]) for part in ("ordinate", "orddenom"))
        name = _label(data, own["id1"]) or _label(data, own["rsp_ent_name"]) or "function"
        yield Channel(name, own["data"], "/".join(filter(None, units)), axis)


def _tdms(data: bytes, path: Path) -> Iterator[Channel]:
    file = _library("nptdms", path).TdmsFile.read(io.BytesIO(data))
    if file.file_status.incomplete_final_segment:
        raise ValueError("it is cut short")
    for group in file.groups():
        for channel in group.channels():
            said, axis = channel.properties, None
            if "wf_increment" in said:
                axis = _times(len(channel), said["wf_increment"], said.get("wf_start_offset", 0.0))
                unit = said.get("wf_xunit_string") or "s"
                axis = axis._replace(name=said.get("wf_xname", "time").lower() or "time", unit=unit)
            name = channel.name if len(file.groups()) == 1 else f"{group.name}/{channel.name}"
            yield Channel(name, channel[:], str(said.get("unit_string", "")), axis)


def _matlab(data: bytes, path: Path) -> Iterator[Channel]:
    if data.startswith(b"MATLAB 7.3"):
        raise ValueError("it is in version 7.3; save it with the option -v7")
    variables = scipy.io.loadmat(io.BytesIO(data), simplify_cells=True)
    return _variables({key: x for key, x in variables.items() if not key.startswith("__")}, "")


def _variables(variables: Mapping[str, Any], prefix: str) -> Iterator[Channel]:
    """A structure's fields are named with dots, and a matrix is read along its longer side."""
    for name, value in variables.items():
        if isinstance(value, Mapping):
            yield from _variables(value, f"{prefix}{name}.")
        elif isinstance(value, np.ndarray) and value.ndim == 1:
            yield Channel(prefix + name, value)
        elif (
            isinstance(value, np.ndarray) and value.ndim == 2 and min(value.shape) < _MOST_CHANNELS
        ):
            for number, column in enumerate(value.T if len(value) >= value.shape[1] else value, 1):
                yield Channel(f"{prefix}{name} {number}", column)


def _wave(data: bytes, path: Path) -> Iterator[Channel]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of chunks that hold no sound
        warnings.filterwarnings("error", ".*(EOF prematurely|[Ii]ncomplete chunk)")
        rate, values = import_module("scipy.io.wavfile").read(io.BytesIO(data))
    if values.dtype.kind != "f":
        half = 2.0 ** (8 * values.itemsize - 1)
        values = values / half - (values.dtype.kind == "u")
    for number, column in enumerate(values.reshape(len(values), -1).T, 1):
        yield Channel(f"channel {number}", column, "full scale", _times(len(column), 1 / rate))


#: By the name of the format: how its files begin, and its reader.
_FORMATS: dict[str, tuple[bytes, Callable[[bytes, Path], Iterator[Channel]]]] = {
    "a universal file": (_DATASET, _universal),
    "a TDMS file": (rb"TDSm", _tdms),
    "a .mat file": (rb"MATLAB \d\.\d MAT-file", _matlab),
    "a WAV file": (rb"(?s)(RIFF|RIFX|RF64)....WAVE", _wave),
}


def read_channels(data: bytes, path: Path) -> list[Channel] | None:
    """With unique names, their axes among them, and complex ones as two. None if unknown."""
    for what, (signature, reader) in _FORMATS.items():
        # MATLAB's version 4 has no signature.
        is_old = reader is _matlab and path.suffix.lower() == ".mat" and b"\0" in data[:20]
        if is_old or re.match(signature, data):
            try:
                return _side_by_side([x for x in reader(data, path) if len(x.values)])
            except (InputError, MemoryError):
                raise
            except Exception as error:  # each library raises many kinds on a damaged file
                raise refuse("", f"{path} cannot be read as {what}: {error}") from None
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
        found += [Channel(own, values, channel.unit) for own, values in parts.items()]
    return found
