"""The points at which an external model has been evaluated, kept in a file as they come."""

import hashlib
import json
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from ot_crackwave.errors import RunStopped

POINTS = "points"
Point = tuple[float, ...]


class PointFile:
    """A line of JSON for each point, under a line that says which version of its files gave it."""

    def __init__(self, folder: Path, names: object) -> None:
        digest = hashlib.sha256(json.dumps(names).encode()).hexdigest()[:32]
        self.path = folder / POINTS / f"{digest}.jsonl"

    def read(self, inputs: int, outputs: int) -> tuple[dict[Point, Point], str | None]:
        """The outputs by point, and the last version. A line that was cut short is passed over."""
        points, version = {}, None
        for entry in self._entries():
            if isinstance(entry, dict):
                version = entry.get("version")
            elif (
                isinstance(entry, list)
                and len(entry) == inputs + outputs
                and all(type(x) is float for x in entry)
            ):
                points[tuple(entry[:inputs])] = tuple(entry[inputs:])
        return points, version

    def _entries(self) -> Iterator[object]:
        with suppress(OSError), self.path.open("rb") as file:
            for line in file:
                with suppress(ValueError):
                    yield json.loads(line)

    def append(self, entries: list[object]) -> None:
        try:
            self.path.parent.mkdir(exist_ok=True)
            with self.path.open("a", encoding="utf-8") as file:
                file.write("".join(f"\n{json.dumps(entry)}" for entry in entries))
        except OSError as error:
            remedy = "once that is mended, the same command goes on from here"
            raise RunStopped(f"cannot write {self.path}: {error.strerror}; {remedy}") from None
