"""What must hold between two plans, whatever their values. They need no reference."""

import copy
import re
from itertools import islice

import numpy as np
import pytest
from pairs.design import sound_rows
from pairs.features import STEEL, shape_of
from pairs.generator import Trial, status_of

import ot_crackwave as cw

pytestmark = pytest.mark.slow


def is_quick(row):
    is_alone = row["load"] != "traffic" and row["initiation"] != "linked"  # with no other model
    return not shape_of(row).radii and (row["load"] == "range" or not row["peaks"]) and is_alone


#: Two through cracks under loads of their own, with the other features as they fall.
ROWS = [
    row
    | {"cracks": 2, "chain": "own loads", "finding": None, "method": None, "on_finding": None}
    | {"given": False, "residual": None, "pressure": None, "pipe_bending": False}
    | {"copies": None, "inspected": None, "cases": False, "stages": None}
    for row in islice((x for x in sound_rows(2) if is_quick(x)), 4)
]
ENDING = ("toughness", "master_curve", "yield_plateau", "peak_stress", "peaks")


def risk(study):
    (row,) = cw.run_study(study)["inspections"]
    (plan,) = row["outputs"].values()
    assert status_of(row) == "ok", row["warnings"]
    value, upper = (plan["with_inspections"][key][-1] for key in ("probability", "upper"))
    return value, (upper - value) / 1.96


def excess(first, second):
    """Of the first risk over the second, in standard errors."""
    return (first[0] - second[0]) / np.hypot(first[1], second[1])


def without(study, name):
    tables = ("models", "inputs")
    return study | {
        table: {key: x for key, x in study[table].items() if key.partition(".")[0] != name}
        for table in tables
    }


@pytest.fixture(scope="module", params=range(len(ROWS)))
def case(request):
    structure = Trial(ROWS[request.param], request.param)
    study = structure.study(2000, {"times": [0.35 * structure.horizon, 0.7 * structure.horizon]})
    return study, risk(study), risk(without(study, "q"))


def test_a_further_crack_adds_its_own_risk(case):
    study, both, (p, p_error) = case
    q, q_error = risk(without(study, "p"))
    assert abs(excess(both, (p + q - p * q, np.hypot(p_error, q_error)))) < 3.5
    assert excess(both, (p, p_error)) > -2


def test_a_harmless_crack_changes_no_risk(case):
    study, _, alone = case
    study = copy.deepcopy(study)
    study["models"]["q"] = copy.deepcopy(study["models"]["q"])  # it shares tables with the other
    # It is large enough to be found every time, and bears next to no load.
    study["models"]["q"]["initial_crack"] = 0.008
    study["inputs"]["q.initial_crack"]["cov"] = 0.01
    for key in (*STEEL, *ENDING):
        study["models"]["q"].pop(key, None)
    (load,) = (x for path, x in study["inputs"].items() if path.startswith("q.stress"))
    load["mean"] /= 8
    if "stress_psd" in study["models"]["q"]:  # whose scale is that of a variance
        load["mean"] /= 8
        study["models"]["q"]["stress_psd"]["scale"] = load["mean"]
    assert abs(excess(risk(study), alone)) < 3.5


def test_a_further_inspection_never_raises_the_risk(case):
    """Unless a repair may leave a worse crack than it removes."""
    asked = {key: x for key, x in case[0]["inspections"].items() if key != "repair"}
    more = asked | {"times": [*asked["times"], 0.5 * asked["horizon"]]}
    fewer, further = (risk(case[0] | {"inspections": x}) for x in (asked, more))
    assert further[0] < fewer[0]


def test_names_and_order_change_nothing(case):
    def renamed(table):
        swapped = {re.sub(r"^p\b", "zinc", key): x for key, x in table.items()}
        return dict(reversed(swapped.items()))

    study, both, _ = case
    tables = {key: renamed(study[key]) for key in ("models", "inputs")}
    asked = study["inspections"] | {"times": study["inspections"]["times"][::-1]}
    assert abs(excess(risk(study | tables | {"inspections": asked}), both)) < 3.5


def test_a_row_of_cases_is_the_study_run_alone(case):
    """It has random numbers of its own."""
    study, both, _ = case
    size, study = study["models"]["p"]["initial_crack"], copy.deepcopy(study)
    study["models"]["p"]["initial_crack"] /= 2
    table = {"set": {"models.p.initial_crack": "a"}, "rows": [["a (mm)"], [1000 * size]]}
    assert abs(excess(risk(study | {"cases": table}), both)) < 3.5
