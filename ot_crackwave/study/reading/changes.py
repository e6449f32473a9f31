"""Sets values by their path in a study file, for --set, [sweep] and [design]."""

from collections.abc import Mapping
from typing import Any

from ot_crackwave.errors import inside, refuse, suggestion
from ot_crackwave.models.kinds import class_for
from ot_crackwave.study.reading.schema import StudyFile
from ot_crackwave.study.reading.toml import nested
from ot_crackwave.validation import Tree, flattened

# Setting one of these keys removes the other.
_RIVALS = {"inputs": ("cov", "std"), "failure": ("above", "below")}


def changed(table: Tree, changes: Mapping[str, object]) -> Tree:
    """A copy of a study's tables with new values. A path that is wrong shows when it is read."""
    table = dict(nested(table))
    in_model = {}
    for path, value in changes.items():
        head, _, rest = path.partition(".")
        if head not in StudyFile.model_fields:
            paths = [*StudyFile.model_fields, *flattened(table)]
            raise refuse(path, f"is not a path in the file; {suggestion(path, paths)}")
        if head == "model" and rest:
            in_model[rest] = nested(value)
        else:
            _assign(table, path, nested(value))
    if in_model:
        with inside("model"):
            model = table.setdefault("model", {})
            if "kind" in in_model and isinstance(model, dict):
                model["kind"] = in_model.pop("kind")
            class_for(model).change_table(model, in_model)
    return table


def _assign(table: Any, path: str, value: object) -> None:
    *parents, last = path.split(".")
    for depth, key in enumerate([*parents, last]):
        place: Any = key
        if isinstance(table, list) and key.isdecimal() and int(key) < len(table):
            place = int(key)
        elif not isinstance(table, dict):
            raise refuse(path, f"{'.'.join(parents[:depth])} has no entry {key!r}")
        if depth < len(parents):
            table = table[place] if isinstance(table, list) else table.setdefault(key, {})
    rivals = _RIVALS.get(path.partition(".")[0], ())
    for rival in rivals if last in rivals else ():
        table.pop(rival, None)
    table[place] = value
