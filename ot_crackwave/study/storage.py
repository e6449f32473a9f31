"""The folder that a command writes with --out, and the finished cases in it."""

import json
import sys
import tempfile
from contextlib import AbstractContextManager, ExitStack, nullcontext, suppress
from os import PathLike
from pathlib import Path
from typing import Self

from ot_crackwave.data.account import READ_FROM
from ot_crackwave.data.stored import OWNER, PAGE, RESULTS, SPREADSHEET, read_json, write_atomically
from ot_crackwave.errors import refuse
from ot_crackwave.results.documents import Document, Outcome
from ot_crackwave.results.plain import from_dictionary, to_json
from ot_crackwave.study.stored_points import POINTS
from ot_crackwave.validation import Tree

CASES, _LOCK, _SOFT_LOCK = "cases", ".lock", ".in-use"
_DIGEST = "[0-9a-f]" * 32


class Folder:
    """One command at a time may use it: from `claim` to the end of the `with` block."""

    def __init__(self, path: Path, overwrite: bool = False) -> None:
        self.path, self.overwrite = path, overwrite
        self._held = ExitStack()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self._held.close()

    def lock(self) -> None:
        from filelock import FileLock, SoftFileLock, Timeout  # only a command that writes needs it

        try:
            self.path.mkdir(parents=True, exist_ok=True)
            kind, name = (FileLock, _LOCK) if _has_locks(self.path) else (SoftFileLock, _SOFT_LOCK)
            # A killed run's soft lock is removed at the first try, and taken at the second.
            self._held.enter_context(kind(self.path / name, timeout=0.2))
        except Timeout:
            remedy = "wait for it to end, or choose another folder"
            remedy += f"; if it was killed on another machine, delete {name}" * (name != _LOCK)
            raise refuse("out", f"{self.path} is in use by another run; {remedy}") from None
        except OSError as error:
            raise refuse("out", f"cannot use {self.path}: {error.strerror}") from None

    def holds_nothing_but(self, command: str, data: Tree) -> bool:
        """Whether it holds at most that command's results on that data.

        Format 1 knew such a folder by its fitted numbers, whose last digits differ by machine.
        """
        owner, results = read_json(self.path / OWNER), read_json(self.path / RESULTS)
        if not (isinstance(owner, dict) and owner.get("command") == command):
            return False
        if not (self.path / RESULTS).exists():
            return True
        return isinstance(results, dict) and results.get("data") == data

    def claim(self, owner: Tree, is_known: bool = False) -> None:
        """Take the folder for the work that `owner` describes, or that `is_known` to own it."""
        self.lock()
        path = self.path
        is_ours = _essence(read_json(path / OWNER)) == _essence(json.loads(json.dumps(owner)))
        try:
            taken = [name for name in (OWNER, RESULTS, SPREADSHEET, PAGE) if (path / name).exists()]
            if taken and not (is_ours or is_known or self.overwrite):
                raise refuse(
                    "out",
                    f"{path} holds the results of another study, or of this one before it or its "
                    "data changed; choose another folder, or replace them with --overwrite",
                )
            stale = [*path.glob(".*.partial"), *path.glob(f"{CASES}/.*.partial")]
            if self.overwrite:
                stale += [path / name for name in taken]
                stale += path.glob(f"{CASES}/{_DIGEST}.json")
                stale += path.glob(f"{POINTS}/{_DIGEST}.jsonl")
            for file in stale:
                file.unlink(missing_ok=True)
        except OSError as error:
            raise refuse("out", f"cannot use {path}: {error.strerror}") from None
        if self.overwrite or not is_ours:
            write_atomically(path / OWNER, to_json(owner))

    def case(self, key: str) -> Outcome | None:
        """A stored case; None if it is not there, or is damaged."""
        stored = read_json(self.path / CASES / f"{key}.json")
        if isinstance(stored, dict) and stored.get("key") == key:
            with suppress(TypeError):
                return from_dictionary(Outcome, stored.get("outcome"))
        return None

    def keep_case(self, key: str, outcome: Outcome) -> None:
        write_atomically(
            self.path / CASES / f"{key}.json", to_json({"key": key, "outcome": outcome})
        )

    def drop_results(self) -> None:
        """Delete an earlier table's results, lest they pass for those of an unfinished run."""
        try:
            for name in (RESULTS, SPREADSHEET, PAGE):
                (self.path / name).unlink(missing_ok=True)
        except OSError as error:
            raise refuse("out", f"cannot use {self.path}: {error.strerror}") from None

    def keep_results(self, results: Document) -> None:
        write_atomically(self.path / RESULTS, to_json(results))


def _essence(value: object) -> object:
    """Without what releases differ in: a file's account, and the last digits of a conversion."""
    if isinstance(value, dict):
        return {key: _essence(item) for key, item in value.items() if key != READ_FROM}
    if isinstance(value, list):
        return list(map(_essence, value))
    return float(f"{value:.12g}") if isinstance(value, float) else value


def _has_locks(folder: Path) -> bool:
    """Some network file systems have no flock, and each says so by another error."""
    if sys.platform == "win32":
        return True
    import fcntl

    with tempfile.TemporaryFile(dir=folder) as probe:
        try:
            fcntl.flock(probe.fileno(), fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError:
            return False
    return True


def folder_at(
    out: str | PathLike[str] | None, overwrite: bool
) -> AbstractContextManager[Folder | None]:
    return nullcontext() if out is None else Folder(Path(out), overwrite)
