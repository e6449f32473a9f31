"""Results as plain JSON values."""

import json
import math
import platform
from collections.abc import Mapping
from functools import cache
from typing import Any

import numpy as np
import openturns as ot
import scipy

from ot_crackwave import __version__
from ot_crackwave.data.results import FORMAT
from ot_crackwave.study.analyses import ANALYSES
from ot_crackwave.study.tables import Table

SECTIONS = ("results", *ANALYSES)


@cache
def versions() -> dict[str, str]:
    libraries = {library.__name__: library.__version__ for library in (ot, np, scipy)}
    return {"ot_crackwave": __version__, **libraries, "python": platform.python_version()}


def document(command: str, fields: Mapping[str, Any]) -> Table:
    """What a command's --json prints, and its --out stores."""
    return dict(strict({"format": FORMAT, "command": command, **fields, "versions": versions()}))


def strict(value: Any) -> Any:
    """Plain JSON types, with None for what is not a finite number."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {key: strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [strict(item) for item in value]
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    return value if value is None or isinstance(value, int | str) else str(value)


def to_json(content: Table) -> str:
    return json.dumps(content, indent=1, allow_nan=False) + "\n"
