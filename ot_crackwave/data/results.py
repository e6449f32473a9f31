"""Reads what a command stored."""

import json
from os import PathLike
from pathlib import Path
from typing import Any

from ot_crackwave.errors import refuse

FORMAT = 1
RESULTS, OWNER = "results.json", "study.json"


def read_results(folder: str | PathLike[str]) -> dict[str, Any]:
    path = Path(folder)
    path = path if path.is_file() else path / RESULTS
    if not path.exists() and path.with_name(OWNER).exists():
        raise refuse("", f"the run in {path.parent} did not finish; repeat its command to go on")
    results = read_json(path)
    if not (isinstance(results, dict) and {"format", "command"} <= results.keys()):
        raise refuse("", f"{path} is missing, or holds no results of ot-crackwave")
    if results["format"] != FORMAT:
        raise refuse("", f"{path} has format {results['format']}; upgrade ot-crackwave to read it")
    return results


def read_json(path: Path) -> Any:
    try:
        return json.loads(path.read_bytes())
    except (OSError, ValueError):
        return None
