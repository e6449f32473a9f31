"""The folder that a command writes with --out, and the finished cases in it."""

import json
from contextlib import suppress
from pathlib import Path

from ot_crackwave.data.stored import OWNER, PAGE, RESULTS, SPREADSHEET, read_json, write_atomically
from ot_crackwave.errors import refuse
from ot_crackwave.results.documents import Document, Outcome
from ot_crackwave.results.plain import from_dictionary, to_json
from ot_crackwave.validation import Tree

CASES = "cases"


class Folder:
    """The folder of one piece of work, which `owner` describes in full."""

    def __init__(self, path: Path, owner: Tree, overwrite: bool) -> None:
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

    def case(self, key: str) -> Outcome | None:
        """None if it is not there, or is damaged."""
        stored = read_json(self.path / CASES / f"{key}.json")
        if isinstance(stored, dict) and stored.get("key") == key:
            with suppress(TypeError):
                return from_dictionary(Outcome, stored.get("outcome"))
        return None

    def keep_case(self, key: str, outcome: Outcome) -> None:
        write_atomically(
            self.path / CASES / f"{key}.json", to_json({"key": key, "outcome": outcome})
        )

    def keep_results(self, results: Document) -> None:
        write_atomically(self.path / RESULTS, to_json(results))
