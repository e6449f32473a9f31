"""Puts the user's own functions into a study's tables of kind "external"."""

from collections.abc import Iterator, Mapping
from pathlib import Path

from ot_crackwave.data.text import read_bytes
from ot_crackwave.errors import bad_value, inside, refuse, unknown
from ot_crackwave.models.external.description import NO_FUNCTION, External, as_code
from ot_crackwave.models.external.solver import Code, Origin
from ot_crackwave.validation import Tree

_LARGEST_SOURCE = 32 * 2**20
#: By the name of a table: the keywords that are given for it, its function among them.
Supplied = Mapping[str, Tree]


def external_tables(table: Tree) -> Iterator[tuple[str, Tree]]:
    """The tables of kind "external", by name; that of [model] is "model"."""
    models = table.get("models")
    named = dict(models) if isinstance(models, dict) else {}
    named = {"model": named} if isinstance(named.get("kind"), str) else named
    for name, own in (named | {key: table[key] for key in ("model",) if key in table}).items():
        if isinstance(own, dict):
            yield from [(name, own)] if own.get("kind") == "external" else external_tables(own)


def matched(table: Tree, models: Mapping[str, object]) -> Supplied:
    """[model] has no name, so any will do for it."""
    if not isinstance(models, Mapping):
        raise bad_value("models", models, 'must be a dictionary, such as {"solver": function}')
    names, found = [name for name, _ in external_tables(table)], {}
    for name, model in models.items():
        own = "model" if names == ["model"] and len(models) == 1 else name
        if own not in names:
            raise unknown("models", str(name), names, 'table of kind "external":')
        with inside(f"models.{name}"):
            found[own] = (
                model.model_dump(exclude_none=True)
                if isinstance(model, External)
                else {"function": as_code(model)}
            )
    return found


def check_all_are_supplied(table: Tree, supplied: Supplied) -> None:
    for name, _ in external_tables(table):
        if name not in supplied:
            raise refuse("model" if name == "model" else f"models.{name}", NO_FUNCTION)


def supply(table: Tree, supplied: Supplied) -> Tree:
    """Put the user's functions into a study's tables, in place.

    What a table says itself comes first.
    """
    for name, own in external_tables(table):
        for key, given in supplied.get(name, {}).items():
            if isinstance(given, dict) and isinstance(own.get(key), dict):
                own[key] = dict(given) | own[key]
            else:
                own.setdefault(key, dict(given) if isinstance(given, dict) else given)
    return table


def load_model(argument: str) -> tuple[str, object]:
    """NAME=file.py:name. This runs that file."""
    table, _, place = argument.partition("=")
    file, _, name = place.rpartition(":")
    if not (table and file and name.isidentifier()):
        raise bad_value("--model", argument, "write it as NAME=file.py:name")
    with inside("--model"):
        origin = Origin(Path(file).resolve(), read_bytes(Path(file), _LARGEST_SOURCE), name)
        found = origin.load()
        if isinstance(found, External) and found.function:
            return table, found.model_copy(
                update={"function": Code(found.function.function, origin)}
            )
        return table, Code(as_code(found).function, origin)
