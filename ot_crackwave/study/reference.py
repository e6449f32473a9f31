"""The keys of a study file, from the classes that validate it: as JSON Schema, and as a page."""

import json
from collections.abc import Iterator
from typing import Any

from pydantic.json_schema import models_json_schema

from ot_crackwave.models import KINDS, model_class
from ot_crackwave.models.fatigue_parts import DataFile
from ot_crackwave.models.frame_parts import SUPPORTS
from ot_crackwave.reliability.methods import ALGORITHMS
from ot_crackwave.study.schema import StudyFile
from ot_crackwave.study.tables import Table

_TEXT = {"type": "string"}
_LIMITS = {"exclusiveMinimum": ">", "minimum": "≥", "exclusiveMaximum": "<", "maximum": "≤"}
_TYPES = {
    "string": "text",
    "integer": "whole number",
    "object": "table",
    "boolean": "true or false",
}
_INTRODUCTION = """# Study-file reference

`ot-crackwave schema --markdown` writes this page, and `ot-crackwave schema` the same as JSON Schema
for an editor. [Study files](study-files.md) explains the tables. A number of a model that has a
unit, even "-", can be random. A key with no default is optional unless it is marked as required;
`ot-crackwave check` knows the further rules on which keys go together.
"""


def _ref(name: str) -> Table:
    return {"$ref": f"#/$defs/{name}"}


def _without_nulls(schema: Any) -> Any:
    """TOML has no null: a key is left out instead."""
    if isinstance(schema, list):
        return [_without_nulls(item) for item in schema if item != {"type": "null"}]
    if not isinstance(schema, dict):
        return schema
    kept = {
        key: _without_nulls(value)
        for key, value in schema.items()
        if value is not None and key != "whole" and not (key == "title" and isinstance(value, str))
    }
    return kept.pop("anyOf")[0] | kept if len(kept.get("anyOf", ())) == 1 else kept


def json_schema() -> Table:
    classes: list[Any] = [StudyFile, DataFile, *map(model_class, KINDS)]
    tables = _without_nulls(
        models_json_schema([(each, "validation") for each in classes])[1]["$defs"]
    )
    del tables["Model"]
    study, source = tables.pop("StudyFile"), tables.pop("DataFile")["properties"]

    # What the validators accept beyond the fields' own types.
    kinds = [model_class(kind).__name__ for kind in KINDS]
    for name in kinds:
        tables[name]["required"].insert(0, "kind")
    for name, keys, filled in (
        ("Spectrum", source, ""),
        ("StressHistory", source, "values"),
        ("Input", {"file": _TEXT}, "distribution"),
        ("DetectionCurve", {"file": _TEXT}, "size_unit"),
    ):
        table = tables[name]
        table["properties"] |= keys
        if filled:
            table["required"].remove(filled)
            table["anyOf"] = [{"required": [filled]}, {"required": ["file"]}]
    pair = {"type": "array", "items": {"type": "number"}, "minItems": 2, "maxItems": 2}
    for key, short in (("nodes", pair), ("supports", {"enum": list(SUPPORTS)})):
        parts = tables["Frame"]["properties"][key]
        parts["additionalProperties"] = {"anyOf": [short, parts["additionalProperties"]]}
    for side in ("above", "below"):
        tables["Criterion"]["properties"][side] = {
            "anyOf": [{"type": "number"}, {"type": "object"}]
        }
    tables["Method"]["properties"]["algorithm"] = {"enum": list(ALGORITHMS)}
    del tables["Method"]["required"]
    # A dotted key without quotes is a table within a table.
    for name, leaf in (("Inputs", _ref("Input")), ("Sweep", {"type": "array", "minItems": 1})):
        tables[name] = {"type": "object", "additionalProperties": {"anyOf": [leaf, _ref(name)]}}
        study["properties"][name.lower()] = _ref(name)
    study["properties"]["model"] = {"oneOf": [_ref(name) for name in kinds]}
    dialect = "https://json-schema.org/draft/2020-12/schema"
    return {"$schema": dialect, "title": "An ot-crackwave study", **study, "$defs": tables}


def markdown() -> str:
    schema = json_schema()
    tables = {"The file": schema} | {
        name: schema["$defs"][name]
        for name in dict.fromkeys(_names(schema, schema["$defs"], set()))
    }
    lines = [_INTRODUCTION]
    for name, table in tables.items():
        lines += [f"## {name}\n", *[table.get("description", "") + "\n"] * ("description" in table)]
        if "properties" not in table:
            lines.append(
                f"By dotted path, each a {_in_words(table['additionalProperties']['anyOf'][0])}.\n"
            )
            continue
        lines += ["| Key | Value | Unit | Default |", "|---|---|---|---|"]
        for key, field in table["properties"].items():
            default = field.get("default", {})
            shown = "" if isinstance(default, dict) else f"`{json.dumps(default)}`"
            shown = "required" if key in table.get("required", ()) else shown
            lines.append(f"| `{key}` | {_in_words(field)} | {field.get('unit', '')} | {shown} |")
        lines.append("")
    return "\n".join(lines)


def _names(schema: Any, tables: Table, seen: set[str]) -> Iterator[str]:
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


def _in_words(field: Table) -> str:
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
