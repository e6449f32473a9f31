"""The files of a folder of results. Each is either whole or absent, whatever interrupts a run."""

import json
import os
from contextlib import suppress
from os import PathLike
from pathlib import Path

from ot_crackwave.errors import RunStopped, refuse
from ot_crackwave.validation import Tree

FORMAT = 1
RESULTS, OWNER = "results.json", "study.json"
#: These are made from the results, and must not outlive them.
SPREADSHEET, PAGE = "results.csv", "report.html"


def read_results(folder: str | PathLike[str]) -> Tree:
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


def read_json(path: Path) -> object:
    try:
        return json.loads(path.read_bytes())
    except (OSError, ValueError):
        return None


def write_atomically(path: Path, text: str) -> None:
    partial = path.with_name(f".{path.name}.{os.getpid()}.partial")
    try:
        path.parent.mkdir(exist_ok=True)
        with partial.open("w", encoding="utf-8", newline="") as file:
            file.write(text)
            file.flush()
            os.fsync(file.fileno())
        partial.replace(path)
    except OSError as error:
        with suppress(OSError):
            partial.unlink()
        raise RunStopped(
            f"cannot write {path}: {error.strerror}; once that is mended, the same command goes "
            "on from here"
        ) from None
