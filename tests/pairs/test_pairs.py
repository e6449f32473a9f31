"""A quick draw of generated studies. benchmarks/generated_studies.py makes a long one."""

from itertools import zip_longest

import pytest
from pairs.design import FEATURES, all_pairs, design, is_costly, objections, pairs_in
from pairs.features import shape_of
from pairs.generator import Structure, lives_agree, single_lives

import ot_crackwave as cw

SOUND, UNSOUND = design(1)


def quick_draw():
    """Few of the sound rows, which show every feature. Methods are slow, so each has one row."""
    missing = {(key, x) for key, values in FEATURES.items() for x in values if key != "method"}
    rows, cheap = [], [row for row in SOUND if not is_costly(row)]
    while missing:
        rows.append(max(cheap, key=lambda row: len(missing & row.items()) / (1 + row["cracks"])))
        missing -= rows[-1].items()
    rows.sort(key=lambda row: (row["cracks"], shape_of(row).radii, row["peaks"], row["given"]))
    methods = zip_longest(rows, ["capped", "auto"])
    return [(row | {"method": method}, SOUND.index(row)) for row, method in methods]


def label(row):
    return "-".join(str(value) for value in row.values()).replace(" ", "_")


def test_a_design_holds_every_pair():
    assert set().union(*map(pairs_in, SOUND + UNSOUND)) == all_pairs()
    assert not any(map(objections, SOUND)) and all(map(objections, UNSOUND))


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
    assert found["status"] != "ok" and any(
        words in " ".join(found["warnings"]) for words in objections(row)
    )


@pytest.mark.slow
@pytest.mark.parametrize("row", SOUND, ids=label)
def test_single_lives_agree_with_the_simulator(row):
    assert lives_agree(*single_lives(row))


@pytest.mark.slow
@pytest.mark.parametrize(("row", "seed"), [pytest.param(*x, id=label(x[0])) for x in quick_draw()])
def test_a_study_agrees_with_the_simulator(row, seed):
    found = Structure(row, seed).compared(2000, 8000)
    assert [one for one in found if one.is_wrong(0, 3.5) or one.is_wrong(0.2, 1.96)] == []
    assert all(one.status == "ok" for one in found if one.what != "failure")
