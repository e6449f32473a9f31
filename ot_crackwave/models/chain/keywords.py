"""What a chain's keywords say before they are validated: its models' tables, and its links."""

import re
from contextlib import suppress
from typing import Any

from ot_crackwave.errors import InputError, bad_value, refuse
from ot_crackwave.models.chain.builder import by_name, table_of
from ot_crackwave.models.chain.steps import Names
from ot_crackwave.models.kinds import class_for
from ot_crackwave.models.model import Model
from ot_crackwave.models.parts import Linkable, Part
from ot_crackwave.validation import Tree, flattened

_PATH = re.compile(r"\s*(?:`([^`]+)`|([^\W\d][\w.]*))\s*")


def members_of(table: Tree) -> tuple[Names, dict[str, Any]]:
    """The keywords of each model, which are made so in place."""
    tables = by_name(table.get("models"))
    if any(isinstance(one, Model) for one in tables.values()):
        tables = {name: table_of(one) for name, one in tables.items()}
        table["models"] = tables.get("", tables)
    own = [
        name
        for key in ("variables", "outputs")
        if isinstance(table.get(key), dict)
        for name in table[key]
    ]
    return Names(tuple(tables), own), tables


def table_in(table: Tree, path: str) -> type[Part] | None:
    """The class of the table that a path names in one of the models, if it names one."""
    models = by_name(table.get("models"))
    if not (place := Names(tuple(models), ()).split(path)):
        return None
    if isinstance(model := models[place[0]], Model):
        return model.table_in(dict(model), place[1])
    with suppress(InputError):  # reading the model gives the error
        return class_for(model).table_in(model, place[1])  # type: ignore[arg-type]
    return None


def links_in(table: Tree) -> Tree:
    """Formulas by path. A link of a whole `Linkable` table stands for one of each of its keys."""
    links: Tree = {}
    given = flattened(table["links"]) if isinstance(table.get("links"), dict) else {}
    for path, text in given.items():
        part = table_in(table, path) if isinstance(text, str) else None
        for own, formula in _by_key(path, text, part).items() if part else [(path, text)]:
            if own in links:
                raise refuse(f"links.{own}", "is set by the link of its whole table too; keep one")
            links[own] = formula
    return links


def _by_key(path: str, text: str, part: type[Part]) -> dict[str, str]:
    if not issubclass(part, Linkable):
        remedy = "is a table with settings, which no link can carry; link each of its numbers"
        raise refuse(f"links.{path}", remedy)
    if not (source := _PATH.fullmatch(text)):
        remedy = f"must be the path of something that has {', '.join(part.model_fields)}"
        raise bad_value(f"links.{path}", text, remedy)
    quote = "`" if source[1] else ""
    return {f"{path}.{x}": f"{quote}{source[1] or source[2]}.{x}{quote}" for x in part.model_fields}
