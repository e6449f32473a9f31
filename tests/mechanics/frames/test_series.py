import numpy as np
import pytest
from specimens import PORTAL, PORTAL_RANGES, portal_sample

import ot_crackwave as cw

# The signs are under test, so some cracks are pressed shut on purpose.
pytestmark = pytest.mark.filterwarnings("ignore:the nominal loads press the crack")

SERIES = PORTAL.with_changes({"solver": "series", "series": {"ranges": PORTAL_RANGES}})


def test_best_reference_crack():
    found = SERIES.reference_cracks()
    assert (found["c1"].depth_ratio, found["c1"].position_ratio) == pytest.approx(
        (0.507, 0.971), abs=1e-3
    )
    assert [c.spectral_radius for c in found.values()] == pytest.approx(
        [0.498, 0.427, 0.498], abs=1e-3
    )
    anywhere = PORTAL.reference_cracks(list(PORTAL_RANGES))
    assert anywhere["c1"].spectral_radius == pytest.approx(1.50, abs=0.01)


@pytest.mark.filterwarnings("ignore:.*may be over 1 % from the exact")
@pytest.mark.parametrize(
    ("terms", "worst"), [(1, 0.12), (2, 0.020), (3, 5.7e-3), (5, 3.3e-4), (10, 1.1e-6)]
)
def test_error_of_the_series_by_its_terms(terms, worst):
    exact, summed = (
        np.array(cw.function(model, list(PORTAL_RANGES), ["nodes.A.ux"])(portal_sample(4096)))
        for model in (PORTAL, SERIES.with_changes({"series.terms": terms}))
    )
    # The worst of a sample depends on the sample, and the reference's is not ours.
    assert worst / 1.5 < np.abs(summed / exact - 1).max() < worst * 1.5


@pytest.mark.parametrize("settings", [{"terms": 3}, {"tolerance": 1e-6}])
def test_a_diverging_series_is_an_error(settings):
    ranges = dict.fromkeys(PORTAL_RANGES, (0, 0.1))
    frame = PORTAL.with_changes({"solver": "series", "series": {"ranges": ranges, **settings}})
    with pytest.raises(cw.AnalysisError, match=r'diverges.*solver = "exact"'):
        cw.function(frame, list(PORTAL_RANGES))([0.6] * 3 + [1.0] * 3)


@pytest.mark.slow
def test_a_study_gives_the_series_its_ranges_and_reports_the_radius(studies):
    changes = {"model.solver": "series", "methods.monte_carlo.samples": 20_000}
    (row,) = cw.run_study(studies / "frame" / "frame.toml", changes)["results"]
    assert row["interval"][0] < 7.06e-3 < row["interval"][1]
    assert "spectral radius 0.498" in row["model_remarks"][0]
