"""TOML as nested tables, in which a dotted key means the same quoted or not."""

import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ot_crackwave.data.text import decode, read_bytes
from ot_crackwave.errors import bad_value, join, refuse, show
from ot_crackwave.validation import Tree

_LARGEST_FILE = 32 * 2**20
_DEEPEST = 20


def read_toml(path: Path) -> Tree:
    data = read_bytes(path, _LARGEST_FILE)
    try:
        text = decode(data)
    except UnicodeDecodeError as error:
        line = data[: error.start].count(b"\n") + 1
        raise refuse(
            "", f"{path}, line {line}: this is not UTF-8 text; save the file as UTF-8"
        ) from None
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        place = re.search(r"line (\d+)", str(error))
        line_text = text.split("\n")[int(place[1]) - 1].strip() if place else ""
        quoted = f"; mend the line {show(line_text)}" if line_text else ""
        raise refuse("", f"{path} is not valid TOML: {error}{quoted}") from None


def parse_setting(setting: str) -> tuple[str, object]:
    """PATH=VALUE, with the value in TOML. A bare word is taken as text."""
    path, equals, text = setting.partition("=")
    path = path.strip().replace('"', "").replace("'", "")
    if not (equals and path and text.strip()):
        raise bad_value("--set", setting, "write it as PATH=VALUE, such as model.height=0.04")
    try:
        (value,) = tomllib.loads(f"value = {text}").values()
    except (ValueError, RecursionError):
        value = text.strip()
    return path, value


def nested(value: object, path: str = "", depth: int = 0) -> Any:
    """A copy with every dotted key split into tables."""
    if depth > _DEEPEST:
        raise refuse(path, "is nested too deeply")
    if isinstance(value, list | tuple):
        return [nested(item, path, depth + 1) for item in value]
    if not isinstance(value, Mapping):
        return value
    table: Tree = {}
    for key, item in value.items():
        first, dot, rest = str(key).partition(".")
        if path == "methods" and isinstance(item, Mapping):  # a label, such as "cov 0.05"
            first, dot = str(key), ""
        inner = nested({rest: item} if dot else item, join(path, first), depth + 1)
        _merge(table, first, inner, path)
    return table


def _merge(table: Tree, key: str, value: object, path: str) -> None:
    if key not in table:
        table[key] = value
    elif isinstance(table[key], dict) and isinstance(value, dict):
        for inner, item in value.items():
            _merge(table[key], inner, item, join(path, key))
    else:
        raise refuse(join(path, key), "is given twice; keep one")
