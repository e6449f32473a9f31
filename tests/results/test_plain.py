import json
import math
from pathlib import Path

import pytest

from ot_crackwave.results.analyses import Curve
from ot_crackwave.results.documents import read_document
from ot_crackwave.results.plain import as_dictionary, as_json_values, as_stored, from_dictionary

STORED = sorted((Path(__file__).parents[1] / "compatibility").glob("format_1/*.json"))


def holds(whole, part):
    if isinstance(part, dict):
        return all(key in whole and holds(whole[key], item) for key, item in part.items())
    if isinstance(part, list):
        return len(whole) == len(part) and all(map(holds, whole, part))
    return whole == part and type(whole) is type(part)


@pytest.mark.parametrize("path", STORED, ids=lambda path: path.stem)
def test_typed_results_lose_nothing_of_the_json(path):
    stored = json.loads(path.read_text())
    assert holds(as_json_values(read_document(stored)), stored)


def test_what_is_not_finite_is_null_in_json_alone():
    curve = Curve(times=[math.inf], probability=[1.0], lower=[0.5], upper=[1.0])
    assert as_dictionary(curve)["times"] == [math.inf]
    assert as_json_values(curve)["times"] == [None]
    assert math.isnan(as_stored(curve).times[0])


@pytest.mark.parametrize(
    "plain", [None, [], {"times": []}, dict.fromkeys(Curve.__annotations__, 1)]
)
def test_another_structure_is_refused(plain):
    with pytest.raises(TypeError):
        from_dictionary(Curve, plain)
