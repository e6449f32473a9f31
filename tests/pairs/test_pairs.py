"""A quick draw of generated studies. benchmarks/generated_studies.py makes a long one."""

from itertools import zip_longest

import numpy as np
import pytest
from pairs import sn_lives
from pairs.design import (
    FEATURES,
    all_pairs,
    design,
    is_costly,
    is_sound,
    objections,
    objections_to_the_service,
    pairs_in,
    rides_the_toughness,
)
from pairs.features import shape_of
from pairs.generator import Trial
from pairs.laws import LAWS
from pairs.lives import lives_agree, single_lives
from pairs.loads import LOADS
from pairs.service import STAGES

import ot_crackwave as cw

SOUND, UNSOUND = design(1)


#: The work multiplies, so the quick draw has rich cracks in plain plans, and the reverse.
OF_THE_CRACK = ["shape", "variant", "law", "load", "ending", "crack_length", "pressure", "spread"]
OF_THE_CRACK += ["pipe_bending", "residual", "breaks_through", "peaks", "given"]
OF_THE_PLAN = [key for key in FEATURES if key not in OF_THE_CRACK]


def without(row, keys):
    return row | {key: FEATURES[key][0] for key in [*keys, "method"]}


def effort(row):
    """A rough guide to the time that a study takes."""
    feels_the_mean, ranges = LAWS[row["law"]].feels_the_mean, LOADS[row["load"]].ranges
    factors = [
        row["cracks"],
        1 + shape_of(row).radii * (1 + row["breaks_through"] + feels_the_mean),
        1 + feels_the_mean * (len(ranges) > 1),
        1 + row["repair"] * (1 + row["schedule"].startswith("target")),
        1 + len(STAGES[row["stages"]]) + 2 * (row["growth"] == "falling"),
        2 ** sum(bool(row[key]) for key in ("finding", "peaks", "copies", "cases")),
        2 ** (row["schedule"] == "target_hazard"),
    ]
    return 6 + np.prod(factors)


def quick_draw():
    """Few rows, which show every feature. Methods are slow, so each has one row."""
    missing = {(key, x) for key, values in FEATURES.items() for x in values if key != "method"}
    cheap = [without(row, keys) for keys in (OF_THE_PLAN, OF_THE_CRACK) for row in SOUND]
    rows, cheap = [], [row for row in cheap if is_sound(row) and not is_costly(row)]
    while missing:
        rows.append(max(cheap, key=lambda row: len(missing & row.items()) / effort(row)))
        missing -= rows[-1].items()
    rows.sort(key=lambda row: (row["given"], effort(row)))
    methods = zip_longest(rows, ["capped", "auto"])
    return [(row | {"method": method}, cheap.index(row)) for row, method in methods]


def label(row):
    return "-".join(str(value) for value in row.values() if value).replace(" ", "_")


def test_a_design_holds_every_pair():
    assert set().union(*map(pairs_in, SOUND + UNSOUND)) == all_pairs()
    assert not any(map(objections, SOUND)) and all(map(objections, UNSOUND))


@pytest.mark.slow
@pytest.mark.parametrize("row", UNSOUND, ids=label)
def test_a_pair_that_cannot_work_is_refused_or_doubted(row):
    plain = without(row, [])
    for key in (*OF_THE_PLAN, "peaks", "law", "load"):  # since one that is only doubted is run
        simpler = without(plain, [key])
        plain = simpler if objections(simpler) == objections(row) else plain
    schedule = {"times": [5e6]} if plain["schedule"] == "times" else {"target": 0.1}
    study = Trial(plain, 0).study(100, schedule)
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
    agree = lives_agree(*single_lives(row))
    if rides_the_toughness(row) and not agree:
        pytest.xfail(rides_the_toughness.__doc__)
    assert agree


@pytest.mark.slow
@pytest.mark.parametrize(("row", "seed"), [pytest.param(*x, id=label(x[0])) for x in quick_draw()])
def test_a_study_agrees_with_the_simulator(row, seed):
    found = Trial(row, seed).compared(2000, 6000)
    assert [one for one in found if one.is_wrong(0, 3.5) or one.is_wrong(0.2, 1.96)] == []
    assert all(one.status == "ok" for one in found if one.what != "failure")


@pytest.mark.parametrize("row", sn_lives.covering_rows(), ids=label)
def test_a_detail_agrees_with_miners_sum_or_is_refused(row):
    if words := objections_to_the_service(row):
        with pytest.raises(cw.InputError, match="|".join(words)):
            sn_lives.sn_lives(row)
    else:
        np.testing.assert_allclose(*sn_lives.sn_lives(row), rtol=0.01)
