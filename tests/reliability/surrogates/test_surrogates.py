import numpy as np
import openturns as ot
import pytest
from scipy.special import ndtr
from specimens import event_of, formula_event, is_consistent

import ot_crackwave as cw
from benchmarks.problems import PROBLEMS
from ot_crackwave.reliability.methods import ALGORITHMS
from ot_crackwave.reliability.surrogates.polynomials import box_behnken, factorial

N = ot.Normal
SURROGATES = ["linear", "quadratic", "chaos", "gaussian_process"]


@pytest.mark.slow
@pytest.mark.parametrize("method", list(ALGORITHMS))
def test_any_algorithm_runs_on_a_surrogate_and_counts_only_true_calls(method):
    rows = []

    def margin(sample):
        rows.append(len(sample))
        return 2.5 - np.array(sample)[:, :1]

    surrogate = SURROGATES[list(ALGORITHMS).index(method) % 4]
    options = {"samples": 100} if method in ("directional", "line_sampling") else {}
    event = event_of(ot.PythonFunction(2, 1, func_sample=margin), [N(), N()])
    found = cw.estimate(event, method, surrogate=surrogate, seed=1, **options)
    assert found.status == "ok"
    assert found.evaluations == sum(rows) < 200
    assert (
        is_consistent(found, ndtr(-2.5))
        if found.interval
        else found.beta == pytest.approx(2.5, abs=0.01)
    )


@pytest.mark.slow
@pytest.mark.parametrize("surrogate", SURROGATES)
@pytest.mark.parametrize("name", ["Four branches", "RP22", "RP25", "RP53", "RP110"])
def test_a_surrogate_is_right_or_flagged(surrogate, name):
    found = cw.estimate(PROBLEMS[name].event, "importance_sampling", surrogate=surrogate, seed=1)
    assert found.status != "ok" or is_consistent(found, PROBLEMS[name].probability, 0.02)


def test_a_plane_that_misses_a_second_region_is_flagged():
    event = formula_event("min(3 - x1, 30 + 10 * x1)", [N(), N()])
    found = cw.estimate(event, "form", surrogate="linear")
    assert found.status == "doubtful" and "where the surrogate does not" in found.warnings[0]


def test_refitting_moves_the_surface_to_the_design_point():
    event = formula_event("exp(1.2) - exp(0.4 * x1) + 0 * x2 * x3", [N()] * 3)
    at_mean, moved = (
        cw.estimate(event, "form", surrogate="quadratic", fit_at=place, seed=1)
        for place in ("mean", "design_point")
    )
    assert (at_mean.status, moved.status) == ("doubtful", "ok")
    assert moved.beta == pytest.approx(3, abs=0.005)


@pytest.mark.parametrize("design", ["box_behnken", "composite"])
def test_a_quadratic_with_cross_terms_is_fitted_exactly(design):
    event = formula_event("3 - x1 + 0.1 * (x2 - x3)^2", [N()] * 3)
    found = cw.estimate(event, "sorm", surrogate="quadratic", design=design, fit_at="mean", seed=1)
    assert found.probability == pytest.approx(cw.estimate(event, "sorm").probability, rel=1e-4)


def test_classical_designs():
    assert factorial(4).shape == (17, 4)
    assert box_behnken(4).shape == (
        25,
        4,
    )  # the usual 27 repeat the centre, which adds nothing here
    assert set(np.abs(box_behnken(4)).sum(axis=1)) == {0, 2}
