"""From the tables of a study that describe its model, to that model."""

import re
from contextlib import suppress

import openturns as ot

from ot_crackwave.data.account import READ_FROM
from ot_crackwave.errors import bad_value, inside, refuse, unknown
from ot_crackwave.models.fields.random_field import is_a_field
from ot_crackwave.models.fields.with_fields import changed_fields
from ot_crackwave.models.kinds import class_for, model_class
from ot_crackwave.models.model import Model
from ot_crackwave.quantities import has_a_unit, read_quantity, si_unit_of
from ot_crackwave.study.reading.input_files import InputFile
from ot_crackwave.study.reading.inputs import Input, is_input
from ot_crackwave.study.reading.toml import nested
from ot_crackwave.validation import Tree, flattened, with_leaves

#: Any of these makes the study's model a chain.
CHAIN_TABLES = ("models", "variables", "links", "outputs", "units")
MODEL_TABLES = ("model", *CHAIN_TABLES)
#: Keys of an input whose text is no value of it.
_NOT_OF_THE_INPUT = {*InputFile.model_fields, READ_FROM, "cov", "weight", "unit", "stated_unit"}


def is_chain(table: Tree) -> bool:
    return any(table.get(key) is not None for key in CHAIN_TABLES)


def parameter_at(path: str) -> str:
    """The model's own name for a path in the file; empty for one in another table."""
    head, _, rest = path.partition(".")
    return (
        re.sub(r"(?<![^.])values\.", "", rest) if head in ("model", "models", "variables") else ""
    )


def keywords_of(table: Tree) -> tuple[type[Model], Tree, str]:
    """The model's class and keywords, and the table under which its errors lie."""
    if not is_chain(table):
        with inside("model"):
            return class_for(table.setdefault("model", {})), table["model"], "model"
    keywords = {key: table[key] for key in CHAIN_TABLES if table.get(key) is not None}
    if "model" in table:
        if "models" in keywords:
            raise refuse(
                "", "[model] and [models] exclude each other; name every model under [models]"
            )
        with inside("model"):
            class_for(table["model"])
        keywords["models"] = table["model"]
    elif not isinstance(named := keywords.get("models", {}), dict) or isinstance(
        named.get("kind"), str
    ):
        raise refuse("models", "must hold a table for each model, such as [models.girder]")
    return model_class("chain"), keywords, ""


def with_fields_in_their_models(table: Tree) -> Tree:
    """A study's [fields.PATH] is that model's own `fields`."""
    if (fields := table.get("fields")) is None:
        return table
    if not isinstance(fields, dict):
        raise bad_value("fields", fields, "must hold a table for each, such as [fields.height]")
    table = {key: value for key, value in nested(table).items() if key != "fields"}
    for path, field in flattened(nested(fields), is_a_field).items():
        name, _, rest = path.partition(".")
        if "models" in table and name not in table["models"]:
            raise unknown("fields", name, table["models"], "model")
        own, key = (
            (table["models"][name], rest) if "models" in table else (table.get("model", {}), path)
        )
        with inside(f"models.{name}" if "models" in table else "model"):
            kind = class_for(own)
        if "fields" not in kind.model_fields:
            raise refuse(
                f"fields.{path}", "needs a member to vary along: a rod, a beam or a frame's"
            )
        if key in flattened(own.get("fields") or {}, is_a_field):
            raise refuse(f"fields.{path}", "is in the model's own table too; keep one")
        own["fields"] = changed_fields(own.get("fields"), key, field)
    return table


def as_tables(keywords: Tree) -> Tree:
    """A chain's keywords as a study file has them."""
    tables = {key: keywords[key] for key in CHAIN_TABLES if keywords.get(key) is not None}
    if isinstance(tables.get("models", {}).get("kind"), str):
        return {"model": tables.pop("models"), **tables}
    return tables


def model_of(table: Tree) -> Model:
    """A variable that has no value of its own takes its input's mean."""
    kind, keywords, prefix = keywords_of(table)
    inputs = table.get("inputs")
    laws = flattened(inputs, is_input) if isinstance(inputs, dict) else {}
    with inside(prefix):
        lacking = kind.lacking_in(keywords)
    means = {}
    for path in dict.fromkeys(lacking):
        if isinstance(entry := laws.get(name := path.removeprefix("variables.")), dict):
            with inside(f"inputs.{name}"):
                means[path] = _mean_of(entry)
    with inside(prefix):
        if means:
            kind.change_table(keywords, means)
        return kind.of(keywords)


def _mean_of(entry: Tree) -> float | str:
    """As text in SI, if the distribution has a unit."""
    units: list[str] = []

    def in_si(value: object, path: str) -> object:
        if not has_a_unit(value) or {*path.split(".")} & _NOT_OF_THE_INPUT:
            return value
        with inside(path):
            quantity = read_quantity(
                value, units[0] if units else "", path.rpartition(".")[2] == "std"
            )
        units.append(quantity.si)
        return quantity.value

    law = Input.of(with_leaves(entry, in_si))
    if law.unit not in (None, "-"):
        with inside("unit"):
            units.append(si_unit_of(str(law.unit)))
    mean = centre_of(law.law(None, units[0] if units else ""))
    return f"{mean!r} {units[0]}" if units and units[0] != "-" else mean


def centre_of(law: ot.Distribution) -> float:
    with suppress(RuntimeError, TypeError):  # it has no mean
        return float(law.getMean()[0])
    return float(law.computeQuantile(0.5)[0])
