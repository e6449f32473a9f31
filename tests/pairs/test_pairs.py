"""A quick draw of generated studies. benchmarks/generated_studies.py makes a long one."""

from functools import cache

import pytest
from pairs.generator import FEATURES, Structure, all_pairs, design, objection, pairs_in

import ot_crackwave as cw

SOUND, UNSOUND = design(1)


@cache
def quick_draw():
    """The fewest of the sound rows that show every feature."""
    missing, rows = {(key, x) for key, values in FEATURES.items() for x in values}, []
    while missing:
        rows.append(max(SOUND, key=lambda row: len(missing & row.items())))
        missing -= rows[-1].items()
    return rows


def label(row):
    return "-".join(str(value) for value in row.values()).replace(" ", "_")


def test_a_design_holds_every_pair():
    assert set().union(*map(pairs_in, SOUND + UNSOUND)) == all_pairs()
    assert not any(map(objection, SOUND)) and all(map(objection, UNSOUND))


@pytest.mark.slow
@pytest.mark.parametrize("row", UNSOUND, ids=label)
def test_a_pair_that_cannot_work_is_refused_or_doubted(row):
    study = Structure(row | {"method": None, "finding": None, "repair": False}, 0).study(
        100, {"times": [5e6]}
    )
    try:
        (found,) = cw.run_study(study)["inspections"]
    except cw.InputError as error:
        found = {"status": "refused", "warnings": [str(error)]}
    assert found["status"] != "ok" and objection(row) in " ".join(found["warnings"])


@pytest.mark.slow
@pytest.mark.parametrize("row", quick_draw(), ids=label)
def test_a_study_agrees_with_the_simulator(row):
    found = Structure(row, SOUND.index(row)).compared(2000, 12_000)
    assert [one for one in found if one.is_wrong(0, 3.5) or one.is_wrong(0.2, 1.96)] == []
    assert all(one.status == "ok" for one in found if one.what != "failure")
