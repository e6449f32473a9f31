import pytest
from study.cases import STUDY

import ot_crackwave as cw


def test_statistics_and_sobol_indices():
    found = cw.run_study(
        STUDY | {"statistics": {"quantiles": [0.9, 0.99999]}, "sensitivity": {}}, {"model.k": 2}
    )
    moments = found["statistics"][0]["outputs"]["sum"]
    assert (moments["std"], moments["kurtosis"]) == pytest.approx((5**0.5, 3), rel=0.04)
    likely, extreme = moments["quantiles"]
    assert likely["interval"][0] < 1.28155 * 5**0.5 < likely["interval"][1]
    assert extreme["interval"][1] is None
    indices = found["sensitivity"][0]["outputs"]["sum"]
    assert [indices[x][order] for x in "ab" for order in ("first", "total")] == pytest.approx(
        [0.2, 0.2, 0.8, 0.8], abs=0.04
    )


def test_heavy_tails_make_moments_doubtful():
    heavy = {"distribution": "Pareto", "parameters": [1, 0.8, 0]}
    found = cw.run_study(STUDY | {"statistics": {}, "sensitivity": {}}, {"inputs.a": heavy})
    assert [found[name][0]["status"] for name in ("statistics", "sensitivity")] == ["doubtful"] * 2
