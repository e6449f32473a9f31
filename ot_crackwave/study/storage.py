"""Results on disk. Every file is either whole or absent, whatever interrupts a run."""

import json
import os
from contextlib import suppress
from pathlib import Path

from ot_crackwave.data.results import OWNER, RESULTS, read_json
from ot_crackwave.errors import RunStopped, refuse
from ot_crackwave.study.documents import to_json
from ot_crackwave.study.tables import Table

CASES = "cases"
#: These are made from the results, and must not outlive them.
SPREADSHEET, PAGE = "results.csv", "report.html"


class Folder:
    """The folder of one piece of work, which `owner` describes in full."""

    def __init__(self, path: Path, owner: Table, overwrite: bool) -> None:
        self.path = path
        try:
            path.mkdir(parents=True, exist_ok=True)
            is_ours = read_json(path / OWNER) == json.loads(json.dumps(owner))
            taken = [name for name in (OWNER, RESULTS, SPREADSHEET, PAGE) if (path / name).exists()]
            if taken and not (is_ours or overwrite):
                raise refuse(
                    "out",
                    f"{path} holds the results of another study, or of this one before it or its "
                    "data changed; choose another folder, or replace them with --overwrite",
                )
            stale = [*path.glob(".*.partial"), *path.glob(f"{CASES}/.*.partial")]
            if overwrite:
                stale += [
                    *(path / name for name in taken),
                    *path.glob(f"{CASES}/{'[0-9a-f]' * 32}.json"),
                ]
            for file in stale:
                file.unlink(missing_ok=True)
        except OSError as error:
            raise refuse("out", f"cannot use {path}: {error.strerror}") from None
        if overwrite or not is_ours:
            write_atomically(path / OWNER, to_json(owner))

    def case(self, key: str) -> Table | None:
        stored = read_json(self.path / CASES / f"{key}.json")
        return (
            stored.get("outcome") if isinstance(stored, dict) and stored.get("key") == key else None
        )

    def keep_case(self, key: str, outcome: Table) -> None:
        write_atomically(
            self.path / CASES / f"{key}.json", to_json({"key": key, "outcome": outcome})
        )

    def keep_results(self, results: Table) -> None:
        write_atomically(self.path / RESULTS, to_json(results))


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
