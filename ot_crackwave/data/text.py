"""Decodes a user's text file, however their editor saved it."""

import codecs
from pathlib import Path

from ot_crackwave.errors import refuse

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path, most: int) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(most + 1)
    except OSError as error:
        raise refuse("", f"cannot read {path}: {error.strerror}") from None
    if len(data) > most:
        raise refuse("", f"{path} is larger than the limit of {most // 2**20} MB")
    return data


def decode(data: bytes) -> str:
    """The text with plain line ends. Raises `UnicodeDecodeError` where it is not Unicode."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if encoding is None:
        # Without a mark, UTF-16 shows in the zero bytes of its plain characters.
        even, odd = data[:2000:2].count(0), data[1:2000:2].count(0)
        is_utf16 = max(even, odd) > len(data[:2000]) // 4
        encoding = ("utf-16-be" if even > odd else "utf-16-le") if is_utf16 else "utf-8"
    return data.decode(encoding).lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
