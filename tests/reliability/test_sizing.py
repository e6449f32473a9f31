import pytest
from reliability.cases import N
from specimens import formula_event, lognormal

import ot_crackwave as cw


@pytest.mark.parametrize("method", ["form", "auto", "monte_carlo"])
def test_design_for_a_reliability(method):
    def event(strength):
        return formula_event(f"{strength} - x1", [lognormal(10, 0.2)])

    exact = lognormal(10, 0.2).computeQuantile(0.999)[0]
    found = cw.design(event, 0.999, (1, 100), method)
    assert found.estimate.status == "ok"
    lower, upper = found.interval or (found.value, found.value)
    assert abs(found.value - exact) <= upper - lower + 1e-6 * exact < 0.05 * exact
    with pytest.raises(cw.AnalysisError, match=r"below 0\.999 at both 1 and 12"):
        cw.design(event, 0.999, (1, 12), method)


def test_a_design_from_few_failures_is_doubtful_and_its_interval_covers():
    def event(limit):
        return formula_event(f"{limit} - x1", [N(1e4, 0.01)])

    found = [
        cw.design(event, 0.999, (1e4, 1e4 + 0.08), "monte_carlo", samples=1000, seed=s)
        for s in range(10)
    ]
    assert sum(one.interval[0] <= 1e4 + 0.0309 <= one.interval[1] for one in found) >= 9
    assert {one.estimate.status for one in found} == {"doubtful"}
