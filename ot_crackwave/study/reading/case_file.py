"""Reads the tables of one case into their description, all in SI."""

from ot_crackwave.study.reading.model_tables import (
    MODEL_TABLES,
    as_tables,
    is_chain,
    keywords_of,
    model_of,
    with_fields_in_their_models,
)
from ot_crackwave.study.reading.schema import StudyFile
from ot_crackwave.study.reading.text_units import TextUnits, texts_in
from ot_crackwave.study.reading.toml import nested
from ot_crackwave.validation import Tree


def read_case(table: Tree) -> StudyFile:
    table = with_fields_in_their_models(table)
    rest = {key: value for key, value in table.items() if key not in MODEL_TABLES}
    if not is_chain(table) and not ("model" in table and _needs_its_model_first(table, rest)):
        return StudyFile(**table)  # which names the faults of all the tables at once
    table = nested(table)
    built = model_of(table)
    units = TextUnits(table, built)
    converted = units.in_si(rest)
    assert isinstance(converted, dict)
    return StudyFile.of(units.with_units_of_curves(converted) | {"model": built})


def _needs_its_model_first(table: Tree, rest: Tree) -> bool:
    """To tell the unit of some text, or to take values from the inputs' distributions."""
    kind, keywords, _ = keywords_of(table)
    return bool(texts_in(rest) or kind.lacking_in(keywords))


def tables_of(file: StudyFile, is_a_chain: bool) -> Tree:
    """A case's tables, with defaults filled in, and data files read."""
    tables: Tree = {}
    for key, value in file.model_dump(mode="json", exclude_none=True).items():
        tables |= as_tables(value) if key == "model" and is_a_chain else {key: value}
    return tables
