"""National Instruments' TDMS files, which npTDMS reads."""

import io
import logging
import struct
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from ot_crackwave.data.column import Header
from ot_crackwave.data.formats.channel import Channel, Content, library, times_every
from ot_crackwave.data.vocabulary import is_time

SIGNATURE = rb"TDSm"
_LEAD_IN, _IS_BIG_ENDIAN = 28, 1 << 6


def read(data: bytes, path: Path) -> Iterator[Content]:
    _check_is_whole(data)
    nptdms = library("nptdms", path)
    with _complaints() as said:
        file = nptdms.TdmsFile.read(io.BytesIO(data))
        if file.file_status.incomplete_final_segment:
            raise ValueError("it is cut short")
        for group in file.groups():
            prefix = "" if len(file.groups()) == 1 else f"{group.name}/"
            channels = []
            for channel in group.channels():
                said.clear()
                own = _channel(prefix, channel)
                if any("scale" in text.lower() for text in said):
                    fault = (
                        f"is stored as raw counts, with a scale that cannot be applied ({said[0]})"
                    )
                    own = own._replace(fault=f"{fault}; export it scaled")
                channels.append(own)
            yield from _on_their_own_times(channels)


def _check_is_whole(data: bytes) -> None:
    """npTDMS passes over a last segment that has lost part of its lead-in or its names."""
    start = 0
    while start + _LEAD_IN <= len(data) and data.startswith(SIGNATURE, start):
        order = ">" if data[start + 4] & _IS_BIG_ENDIAN else "<"
        start += _LEAD_IN + struct.unpack_from(f"{order}Q", data, start + 12)[0]
    if start != len(data):
        raise ValueError("it is cut short")


@contextmanager
def _complaints() -> Iterator[list[str]]:
    """npTDMS only logs what it cannot do, and goes on."""
    said: list[str] = []

    def keep(record: logging.LogRecord) -> bool:
        said.append(record.getMessage())
        return False

    names = [name for name in logging.root.manager.loggerDict if name.startswith("nptdms.")]
    loggers = list(map(logging.getLogger, names))
    for logger in loggers:
        logger.addFilter(keep)
    try:
        yield said
    finally:
        for logger in loggers:
            logger.removeFilter(keep)


def _channel(prefix: str, channel: Any) -> Channel:
    said, values, axis = channel.properties, channel[:], None
    unit = str(said.get("unit_string", ""))
    if "wf_increment" in said:
        axis = times_every(said["wf_increment"], len(channel), said.get("wf_start_offset", 0.0))
        name = said.get("wf_xname", "time").lower() or "time"
        axis = axis._replace(name=name, unit=said.get("wf_xunit_string") or "s")
    return Channel(prefix + channel.name, values, unit, axis)


def _on_their_own_times(channels: list[Channel]) -> Iterator[Channel]:
    """LabVIEW writes an increment of 1 where it knows none, so a channel of times comes first."""
    clocks = [
        _in_seconds(one)
        for one in channels
        if len(one.values)
        and (one.values.dtype.kind == "M" or is_time(Header(one.name.rpartition("/")[2], one.unit)))
    ]
    for channel in channels:
        fitting = [one for one in clocks if len(one.values) == len(channel.values)]
        if channel.axis and len(fitting) == 1 and (np.diff(channel.axis.values[:2]) == 1).all():
            channel = channel._replace(axis=Channel("time", fitting[0].values, fitting[0].unit))
        yield _in_seconds(channel) if len(channel.values) else channel


def _in_seconds(channel: Channel) -> Channel:
    if channel.values.dtype.kind != "M":
        return channel
    elapsed = (channel.values - channel.values[0]) / np.timedelta64(1, "s")
    return channel._replace(values=elapsed, unit="s")
