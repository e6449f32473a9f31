"""What a chain's keywords say before they are validated: its models' tables, and its links."""

import re
from collections.abc import Collection, Mapping
from contextlib import suppress
from typing import Any

from ot_crackwave.errors import InputError, bad_value, inside, join, refuse, unknown
from ot_crackwave.models.chain.builder import by_name, table_of
from ot_crackwave.models.chain.steps import Names, Step, TableLink
from ot_crackwave.models.formula.expressions import Expression
from ot_crackwave.models.kinds import class_for
from ot_crackwave.models.model import Model
from ot_crackwave.models.named_values import set_value, value_in
from ot_crackwave.models.parts import Linkable, Part
from ot_crackwave.models.protocol import Parameter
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


def _given_links(table: Tree) -> Tree:
    return flattened(table["links"]) if isinstance(table.get("links"), dict) else {}


def table_links_in(table: Tree) -> dict[str, TableLink]:
    """The links whose source is a table that a model gives, by the full paths of their targets."""
    models, found = by_name(table.get("models")), {}
    names = Names(tuple(models), ())
    for path, text in _given_links(table).items():
        if not (part := table_in(table, path)) or not (source := _PATH.fullmatch(str(text))):
            continue
        full, key = names.full(source[1] or source[2]), path.rpartition(".")[2]
        giver, taker = names.split(full), names.split(path)
        if giver and taker and (given := _kind_of(models[giver[0]]).table_output_at(giver[1])):
            if given is not part or not full.endswith(f".{key}"):
                raise bad_value(f"links.{path}", text, f"is another kind of table than {key}")
            if "links" in _kind_of(models[taker[0]]).model_fields:
                raise refuse(f"links.{path}", "leads into another chain; put both models in one")
            found[names.full(path)] = TableLink(names.full(path), full, part.kept_when_linked)
    return found


def _kind_of(model: object) -> type[Model]:
    with suppress(InputError):  # reading the model gives the error
        return type(model) if isinstance(model, Model) else class_for(model)
    return Model


def links_in(table: Tree) -> Tree:
    """Formulas by path. A link of a `Linkable` table by its names stands for one of each key."""
    links: Tree = {}
    carried, names = table_links_in(table), Names(tuple(by_name(table.get("models"))), ())
    for path, text in _given_links(table).items():
        is_by_key = isinstance(text, str) and names.full(path) not in carried
        part = table_in(table, path) if is_by_key else None
        for own, formula in _by_key(path, text, part).items() if part else [(path, text)]:
            if own in links or any(link.sets(names.full(own)) for link in carried.values()):
                raise refuse(f"links.{own}", "is set by the link of its whole table too; keep one")
            links[own] = formula
    return links


def _by_key(path: str, text: str, part: type[Part]) -> dict[str, str]:
    if not issubclass(part, Linkable):
        remedy = "link each of its numbers"
        if part.kept_when_linked:
            key = path.rpartition(".")[2]
            remedy += f', or take it whole from a gauge, as "frame.gauges.toe.{key}"'
        raise refuse(f"links.{path}", f"is a table with settings, which no formula gives; {remedy}")
    if not (source := _PATH.fullmatch(text)):
        remedy = f"must be the path of something that has {', '.join(part.model_fields)}"
        raise bad_value(f"links.{path}", text, remedy)
    quote = "`" if source[1] else ""
    return {f"{path}.{x}": f"{quote}{source[1] or source[2]}.{x}{quote}" for x in part.model_fields}


def _is_linked(table: Tree, names: Names, path: str) -> bool:
    """Whether a link sets the parameter at a full path, alone or with its table."""
    is_in_a_table = any(link.sets(path) for link in table_links_in(table).values())
    return is_in_a_table or path in map(names.full, links_in(table))


def given_in(table: Tree, path: str) -> Parameter | None:
    names, tables = members_of(table)
    if not (place := names.split(path)):
        return value_in(table, "variables", path)
    if _is_linked(table, names, names.full(path)):
        return None
    return class_for(tables[place[0]]).given_in(tables[place[0]], place[1])


def lacking_in(table: Tree) -> list[str]:
    lacking = []
    with suppress(InputError, TypeError, AttributeError):  # reading the table gives the error
        names, tables = members_of(table)
        for name, own in tables.items():
            paths = class_for(own).lacking_in(own)
            lacking += [join(name, path) for path in paths] + (paths if len(tables) == 1 else [])
        for text in (
            *flattened(table.get("links", {})).values(),
            *table.get("outputs", {}).values(),
        ):
            for name in Expression(text, has_paths=True).variables:
                is_a_key = len(tables) == 1 and any(
                    name in class_for(x).model_fields for x in tables.values()
                )
                if not (
                    "." in name
                    or name in names.own
                    or name in lacking
                    or is_a_key
                    or given_in(table, name)
                ):
                    lacking.append(f"variables.{name}")
    return lacking


def change_keywords(table: Tree, changes: Mapping[str, object], keys: Collection[str]) -> None:
    """Apply changes to a chain's keywords. `keys` are a chain's own keywords."""
    names, tables = members_of(table)
    by_model: dict[str, dict[str, object]] = {name: {} for name in tables}
    for path, value in changes.items():
        head, _, rest = path.partition(".")
        if path in table.get("variables", ()) or (head == "variables" and rest):
            set_value(table, "variables", rest or path, value)
        elif head in ("links", "outputs", "units") and rest:
            table[head] = flattened(table.get(head) or {}) | {rest: value}
        elif head in keys and not rest:
            table[head] = value
        elif place := Names(names.models, ()).split(rest if head == "models" else path):
            if _is_linked(table, names, join(*place)):
                raise bad_value(
                    path,
                    value,
                    "would have no effect, since a link sets it; change what the link uses",
                )
            by_model[place[0]][place[1]] = value
        else:
            raise unknown(
                path,
                rest.partition(".")[0] if head == "models" else head,
                [*tables, *names.own],
                "name",
            )
    for name, own in by_model.items():
        with inside(Step("models", name).path):
            class_for(tables[name]).change_table(tables[name], own)
