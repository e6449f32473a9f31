"""MTS's RPC-III time histories, as test rigs write them.

The header is blocks of 512 bytes, in records of a key of 32 characters and a value of 96. Groups
follow, each with the next points of every channel in turn. The last group is padded.
"""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ot_crackwave.data.formats.channel import Channel, Content, times_every

SIGNATURE = rb"(?s)FORMAT[\0 ]{26}.{96}NUM_HEADER_BLOCKS"
_BLOCK, _RECORD, _KEY = 512, 128, 32
_ORDERS = {"BINARY": "<", "BINARY_IEEE_LITTLE_END": "<", "BINARY_IEEE_BIG_END": ">"}
_TYPES = {"SHORT_INTEGER": "i2", "FLOATING_POINT": "f4"}


def read(data: bytes, path: Path) -> Iterator[Content]:
    start = _BLOCK * int(_records(data[:_BLOCK])["NUM_HEADER_BLOCKS"])
    said = {"DATA_TYPE": "SHORT_INTEGER", "FILE_TYPE": "TIME_HISTORY"} | _records(data[:start])
    for key, known in (("FORMAT", _ORDERS), ("DATA_TYPE", _TYPES), ("FILE_TYPE", ["TIME_HISTORY"])):
        if said[key] not in known:
            raise ValueError(f"its {key} is {said[key]}; save it as {next(iter(known))}")
    try:
        yield from _channels(memoryview(data)[start:], said)
    except KeyError as error:
        raise ValueError(f"its header has no {error}") from None


def _records(header: bytes) -> dict[str, str]:
    def text(start: int, end: int) -> str:
        return header[start:end].partition(b"\0")[0].decode("latin-1").strip()

    starts = range(0, len(header), _RECORD)
    return {text(at, at + _KEY): text(at + _KEY, at + _RECORD) for at in starts}


def _channels(body: memoryview, said: dict[str, str]) -> Iterator[Content]:
    channels, in_a_group = int(said["CHANNELS"]), int(said["PTS_PER_GROUP"])
    in_a_frame = int(said["PTS_PER_FRAME"])
    in_frames = int(said["FRAMES"]) * in_a_frame + int(said.get("HALF_FRAMES", 0)) * in_a_frame // 2
    points = min(int(said.get("SAMPLES", in_frames)), in_frames)
    kind = np.dtype(_ORDERS[said["FORMAT"]] + _TYPES[said["DATA_TYPE"]])
    count = -(-points // in_a_group) * channels * in_a_group
    if count * kind.itemsize > len(body):
        raise ValueError("it is cut short")
    groups = np.frombuffer(body, kind, count).reshape(-1, channels, in_a_group)
    times = times_every(float(said["DELTA_T"]), points)
    for number in range(1, channels + 1):
        scale = float(said[f"SCALE.CHAN_{number}"]) if kind.kind == "i" else 1.0
        values = groups[:, number - 1].ravel()[:points].astype(float) * scale
        name = said.get(f"DESC.CHAN_{number}") or f"channel {number}"
        yield Channel(name, values, said.get(f"UNITS.CHAN_{number}", ""), times)
    if (repeats := int(said.get("REPEATS") or 0)) > 1:
        yield f"the rig's order to repeat the history {repeats:,} times"
