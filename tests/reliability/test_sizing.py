import numpy as np
import openturns as ot
import pytest
from reliability.cases import N
from scipy.special import ndtr
from specimens import formula_event, lognormal

import ot_crackwave as cw
from ot_crackwave.reliability import sizing


@pytest.mark.slow
@pytest.mark.parametrize("method", ["form", "auto", "monte_carlo"])
def test_design_for_a_reliability(method):
    def event(strength):
        return formula_event(f"{strength} - x1", [lognormal(10, 0.2)])

    exact = lognormal(10, 0.2).computeQuantile(0.999)[0]
    found = cw.design(event, 0.999, (1, 100), method)
    assert found.estimate.status == "ok"
    lower, upper = found.interval or (found.value, found.value)
    assert abs(found.value - exact) <= upper - lower + 1e-6 * exact < 0.05 * exact
    with pytest.raises(cw.AnalysisError, match=r"below 0\.999 at both bounds"):
        cw.design(event, 0.999, (1, 12), method)


@pytest.mark.slow
def test_a_design_from_few_failures_is_doubtful_and_its_interval_covers():
    def event(limit):
        return formula_event(f"{limit} - x1", [N(1e4, 0.01)])

    found = [
        cw.design(event, 0.999, (1e4, 1e4 + 0.08), "monte_carlo", samples=1000, seed=s)
        for s in range(10)
    ]
    assert sum(one.interval[0] <= 1e4 + 0.0309 <= one.interval[1] for one in found) >= 9
    assert {one.estimate.status for one in found} == {"doubtful"}


def test_the_search_stops_at_the_noise_of_an_adaptive_method():
    rng = np.random.default_rng(0)

    def noisy(value):
        beta = value + rng.normal(0, 0.008)
        probability, interval = ndtr(-beta), tuple(ndtr([-beta - 0.016, -beta + 0.016]))
        found = {"probability": probability, "beta": beta, "interval": interval, "cov": 0.03}
        return cw.Estimate(method="auto", status="ok", evaluations=1, **found)

    designs = [sizing.solve(noisy, ndtr(3), (1, 6)) for _ in range(100)]
    assert sum(one.interval[0] <= 3 <= one.interval[1] for one in designs) >= 88
    assert np.mean([one.estimate.evaluations for one in designs]) < 16


def test_form_gives_up_circling_in_a_models_noise():
    def rough(x):
        return [3 - x[0] - 0.05 * x[1] ** 2 + 0.3 * x[1] + 3e-5 * np.sin(1e7 * (x[0] + 3 * x[1]))]

    margin = ot.CompositeRandomVector(ot.PythonFunction(2, 1, rough), ot.RandomVector(ot.Normal(2)))
    found = cw.estimate(ot.ThresholdEvent(margin, ot.Less(), 0.0), "form")
    y = np.linspace(-3, 3, 6001)
    assert found.beta == pytest.approx(np.hypot(y, 3 - 0.05 * y**2 + 0.3 * y).min(), abs=2e-3)
    assert found.evaluations < 1000  # 2,552 if the solvers run to their own limits
