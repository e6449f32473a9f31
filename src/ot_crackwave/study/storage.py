"""Results on disk."""

import json
import os
from pathlib import Path

from ot_crackwave.errors import AnalysisError, refuse
from ot_crackwave.study.tables import Table

RESULTS = "results.json"


def to_json(document: Table) -> str:
    return json.dumps(document, indent=1, allow_nan=False) + "\n"


def claim(directory: Path, study: Table) -> None:
    """Make sure, before a run, that its results can go here without destroying another study's."""
    try:
        directory.mkdir(parents=True, exist_ok=True)
        stored = json.loads((directory / RESULTS).read_bytes())["study"]
    except FileNotFoundError:
        return
    except OSError as error:
        raise refuse("--out", f"cannot use {directory}: {error.strerror}") from None
    except (ValueError, KeyError, TypeError):
        stored = None
    if stored != study:
        raise refuse("--out", f"{directory} holds another study's results; choose another folder")


def write_atomically(path: Path, text: str) -> None:
    """The file is either whole or as it was, whatever interrupts this."""
    partial = path.with_name(f".{path.name}.{os.getpid()}.partial")
    try:
        with partial.open("w", encoding="utf-8") as file:
            file.write(text)
            file.flush()
            os.fsync(file.fileno())
        partial.replace(path)
    except OSError as error:
        raise AnalysisError(f"cannot write {path}: {error.strerror}") from None
    finally:
        partial.unlink(missing_ok=True)
