"""max_evaluations, counted at the model itself."""

import numpy as np
import openturns as ot
import pytest
from scipy.integrate import quad
from scipy.stats import norm

import ot_crackwave as cw
from ot_crackwave.reliability.methods import ALGORITHMS


def counted(curvature=0.0, threshold=0.0, counts=None):
    counts = [] if counts is None else counts

    def margin(rows):
        a, b = np.array(rows).T
        counts.append(len(a))
        return (3 - a - curvature * b**2)[:, None]

    output = ot.CompositeRandomVector(
        ot.PythonFunction(2, 1, func_sample=margin), ot.RandomVector(ot.Normal(2))
    )
    return ot.ThresholdEvent(output, ot.Less(), threshold), counts


def exact(curvature):
    return quad(lambda b: norm.pdf(b) * norm.sf(3 - curvature * b**2), -9, 9)[0]


@pytest.mark.slow
@pytest.mark.parametrize("cap", [1, 9, 60, 700, 6000])
@pytest.mark.parametrize("method", ALGORITHMS)
def test_no_method_passes_its_cap_or_is_wrong_for_it(method, cap):
    event, counts = counted()
    found = cw.estimate(event, method, seed=1, max_evaluations=cap)
    assert sum(counts) == found.evaluations <= cap
    if found.status == "ok":
        lower, upper = found.interval or (found.probability, found.probability)
        assert 0.9 * lower <= exact(0) <= 1.1 * upper
    else:
        assert "max_evaluations" in " ".join(found.warnings)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("curvature", "cap", "chosen"),
    [
        (0.0, 400, "form"),
        (0.1, 400, "active_learning"),
        (0.1, 120, "active_learning"),
        (0.1, 12_000, "importance_sampling"),
    ],
)
def test_auto_chooses_what_can_work_and_says_so(curvature, cap, chosen):
    found = cw.estimate(counted(curvature)[0], seed=1, max_evaluations=cap)
    assert found.details.startswith(f"chose {chosen}, since max_evaluations is {cap:,}")
    assert found.status == "ok" and found.probability == pytest.approx(exact(curvature), rel=0.1)


def test_a_design_shares_one_cap():
    counts = []
    with pytest.raises(cw.AnalysisError, match="max_evaluations ran out"):
        cw.design(lambda x: counted(0, x, counts)[0], 0.99, (0, 2), "form", max_evaluations=200)
    assert sum(counts) <= 200
