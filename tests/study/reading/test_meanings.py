"""A key's meaning is read alone: in the reference, in help() and in a report's table of inputs."""

import re

import pytest

from ot_crackwave.study.reading.reference import json_schema

pytestmark = pytest.mark.slow  # the schema loads every model

POINTS_ELSEWHERE = re.compile(r"(That|Those|These|Or else|Its|Their|It|They|The same|Of)\b")
#: Such a word names a probability distribution, and "law" is kept for the growth of cracks.
OF_PROBABILITY = re.compile(
    r"\b(gumbel|weibull|normal|exponential|dirlik|fitted|joint|openturns)('s)? laws?\b", re.I
)


@pytest.fixture(scope="module")
def meanings():
    schema = json_schema()
    found = {}
    for name, table in {"The file": schema, **schema["$defs"]}.items():
        found[name] = table.get("description", "")
        for key, field in table.get("properties", {}).items():
            found[f"{name}.{key}"] = field["description"]
    assert len(found) > 500
    return found


def test_no_meaning_begins_by_pointing_at_another(meanings):
    assert {key: text for key, text in meanings.items() if POINTS_ELSEWHERE.match(text)} == {}


def test_no_meaning_calls_a_distribution_a_law(meanings):
    assert {key: text for key, text in meanings.items() if OF_PROBABILITY.search(text)} == {}
