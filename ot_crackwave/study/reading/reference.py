"""The keys of a study file, from the classes that validate it: as JSON Schema, and as a page."""

import json
from collections.abc import Iterator
from typing import Any

from pydantic.json_schema import models_json_schema

from ot_crackwave.models.kinds import KINDS, model_class
from ot_crackwave.quantities import NUMBER
from ot_crackwave.study.reading.case_table import CaseTable
from ot_crackwave.study.reading.schema import StudyFile
from ot_crackwave.validation import Description, Tree

_LIMITS = {"exclusiveMinimum": ">", "minimum": "≥", "exclusiveMaximum": "<", "maximum": "≤"}
_TYPES = {
    "string": "text",
    "integer": "whole number",
    "object": "table",
    "boolean": "true or false",
}
_OURS = ("whole", "setting_unit", "if_fixed", "is_of_the_part", "like", "subject_unit")
_INTRODUCTION = """# Study-file reference

`ot-crackwave schema --markdown` writes this page, and `ot-crackwave schema` the same as JSON Schema
for an editor. [Study files](study-files.md) explains the tables. A number of a model that has a
unit, even "-", can be random or linked, and any real number may be text such as "200 mm".
A key with no default is optional unless it is marked as required;
`ot-crackwave check` knows the further rules on which keys go together.
"""


def _ref(name: str) -> Tree:
    return {"$ref": f"#/$defs/{name}"}


def _without_nulls(schema: object) -> Any:
    """TOML has no null: a key is left out instead."""
    if isinstance(schema, list):
        return [_without_nulls(item) for item in schema if item != {"type": "null"}]
    if not isinstance(schema, dict):
        return schema
    kept = {
        key: _without_nulls(value)
        for key, value in schema.items()
        if value is not None
        and key not in _OURS
        and not (key == "title" and isinstance(value, str))
    }
    return kept.pop("anyOf")[0] | kept if len(kept.get("anyOf", ())) == 1 else kept


def _with_text(schema: object) -> Any:
    """Wherever a real number may stand, so may text with a unit."""
    if isinstance(schema, list):
        return [_with_text(item) for item in schema]
    if not isinstance(schema, dict):
        return schema
    if schema.get("type") == "number":
        return schema | {"type": ["number", "string"], "pattern": rf"^\s*{NUMBER}.*[^0-9.\s]"}
    return {key: _with_text(value) for key, value in schema.items()}


def json_schema() -> Tree:
    schema: Tree = _with_text(_schema_of_numbers())
    # A link may give any quantity, so none is required.
    for table in schema["$defs"].values():
        if "required" in table:
            keys = table["properties"]
            table["required"] = [key for key in table["required"] if "unit" not in keys[key]]
    return schema


def _schema_of_numbers() -> Tree:
    models = [model_class(kind) for kind in KINDS]
    classes: list[type[Description]] = [StudyFile, CaseTable, *models]
    _, found = models_json_schema([(each, "validation") for each in classes])
    tables = _without_nulls(found["$defs"])
    del tables["Model"]
    study = tables.pop("StudyFile")
    keys = study["properties"]

    def retype(key: str, schema: Tree) -> None:
        keys[key] = schema | {"description": keys[key]["description"]}

    any_model = {"oneOf": [_ref(model.__name__) for model in models]}
    retype("model", any_model)
    retype("cases", _ref("CaseTable"))
    chain = tables["Chain"]["properties"]
    chain["models"] |= {"anyOf": [{"type": "object"}]}
    chain["links"]["additionalProperties"] = {"anyOf": [{"type": "string"}, {"type": "object"}]}
    for key in ("variables", "links", "outputs", "units"):
        retype(key, chain[key])
    retype("models", {"type": "object", "additionalProperties": any_model})
    study["required"].remove("model")
    del tables["External"]["properties"]["function"]
    # A dotted key without quotes is a table within a table.
    for name, leaf in (("Inputs", _ref("Input")), ("Sweep", {"type": "array", "minItems": 1})):
        tables[name] = {"type": "object", "additionalProperties": {"anyOf": [leaf, _ref(name)]}}
        retype(name.lower(), _ref(name))
    dialect = "https://json-schema.org/draft/2020-12/schema"
    return {"$schema": dialect, "title": "An ot-crackwave study", **study, "$defs": tables}


def markdown() -> str:
    schema = _schema_of_numbers()
    names = _names(schema, schema["$defs"], set())
    tables = {"The file": schema} | {name: schema["$defs"][name] for name in names}
    lines = [_INTRODUCTION]
    for name, table in tables.items():
        lines.append(f"## {name}\n")
        if "description" in table:
            lines.append(f"{table['description']}\n")
        if "properties" in table:
            lines += [*_rows(table), ""]
        else:
            leaf = table["additionalProperties"]["anyOf"][0]
            lines.append(f"By dotted path, each a {_in_words(leaf)}.\n")
    return "\n".join(lines)


def _rows(table: Tree) -> Iterator[str]:
    yield "| Key | Meaning | Value | Unit | Default |"
    yield "|---|---|---|---|---|"
    for key, field in table["properties"].items():
        default = field.get("default", {})
        shown = "" if isinstance(default, dict) else f"`{json.dumps(default)}`"
        shown = "required" if key in table.get("required", ()) else shown
        cells = [f"`{key}`", field["description"], _in_words(field), field.get("unit", ""), shown]
        yield f"| {' | '.join(cells)} |"


def _names(schema: object, tables: Tree, seen: set[str]) -> Iterator[str]:
    """The tables that a schema refers to, each followed by its own."""
    if (
        isinstance(schema, dict)
        and (name := schema.get("$ref", "").rpartition("/")[2])
        and name not in seen
    ):
        seen.add(name)
        yield name
        yield from _names(tables[name], tables, seen)
    elif isinstance(schema, dict | list):
        for inner in schema.values() if isinstance(schema, dict) else schema:
            yield from _names(inner, tables, seen) if inner is not tables else ()


def _in_words(field: Tree) -> str:
    if "$ref" in field:
        name = field["$ref"].rpartition("/")[2]
        return f"[{name}](#{name.lower()})"
    if options := field.get("anyOf") or field.get("oneOf"):
        return " or ".join(map(_in_words, options))
    if "enum" in field or "const" in field:
        return ", ".join(f"`{json.dumps(x)}`" for x in field.get("enum") or [field["const"]])
    if "prefixItems" in field:
        return f"[{'; '.join(map(_in_words, field['prefixItems']))}]"
    if "items" in field:
        return f"list of {_in_words(field['items'])}"
    if isinstance(inner := field.get("additionalProperties"), dict):
        return f"by name: {_in_words(inner)}"
    limits = [f"{sign} {field[key]:,.11g}" for key, sign in _LIMITS.items() if key in field]
    kind = {**_TYPES, "array": "list"}.get(field["type"], field["type"])
    return f"{kind} {', '.join(limits)}".rstrip()
