"""Sets values by their path in a study file, for --set, [sweep], [cases] and [design]."""

import re
from collections.abc import Mapping
from typing import Any

from ot_crackwave.errors import InputError, join, refuse, suggestion
from ot_crackwave.study.reading.model_tables import as_tables, is_chain, keywords_of
from ot_crackwave.study.reading.schema import StudyFile
from ot_crackwave.study.reading.toml import nested
from ot_crackwave.validation import Tree, flattened

# Setting one of these keys removes the other.
_RIVALS = {
    "cases": ("file", "rows"),
    "inputs": ("cov", "std"),
    "fields": ("cov", "std"),
    "failure": ("above", "below", "between", "outside"),
    "given": ("above", "below", "between", "outside"),
}
_OF_THE_MODEL = re.compile(r"(?:model|models\.[^.]+)\.(?!kind$).+|variables\..+", re.DOTALL)


def changed(table: Tree, changes: Mapping[str, object]) -> Tree:
    """A copy of a study's tables with new values. A path that is wrong shows when it is read."""
    table = dict(nested(table))
    of_the_model = {}
    for path, value in changes.items():
        if path.partition(".")[0] not in StudyFile.model_fields:
            paths = [*StudyFile.model_fields, *flattened(table)]
            raise refuse(path, f"is not a path in the file; {suggestion(path, paths)}")
        if _OF_THE_MODEL.fullmatch(path):
            of_the_model[path] = nested(value)
        else:
            _assign(table, path, nested(value))
    if of_the_model:
        _change_the_model(table, of_the_model)
    return table


def _change_the_model(table: Tree, changes: Mapping[str, object]) -> None:
    for path in changes:
        head = path.partition(".")[0]
        if head == "variables":
            table.setdefault(head, {})
        elif head not in table and (head == "models" or is_chain(table)):
            paths = flattened(table)
            raise refuse(path, f"is not a path in the file; {suggestion(path, paths)}")
    kind, keywords, prefix = keywords_of(table)
    inner = "models." if is_chain(table) else ""
    own = {re.sub(r"^model\.", inner, path): value for path, value in changes.items()}
    try:
        kind.change_table(keywords, own)
    except InputError as error:
        as_given = dict(zip(own, changes, strict=True))
        raise InputError(
            *((as_given.get(at, join(prefix, at)), text) for at, text in error.problems)
        ) from None
    if is_chain(table):
        table |= as_tables(keywords)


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
