"""Problems on which reliability tools give a wrong number without a word."""

import numpy as np
import openturns as ot
import pytest
from scipy.special import ndtr
from specimens import event_of, formula_event, is_consistent, lognormal

import ot_crackwave as cw
from ot_crackwave.reliability.methods import ALGORITHMS

N = ot.Normal
EVERY = list(ALGORITHMS)
SAMPLING = [name for name, algorithm in ALGORITHMS.items() if algorithm.samples]
SURROGATES = ["linear", "quadratic", "chaos", "gaussian_process"]


def estimate(event, method, **options):
    fewer = {"directional": 150, "line_sampling": 60}
    return cw.estimate(
        event, method, seed=1, **({"samples": fewer[method]} if method in fewer else {}) | options
    )


def assert_right(found, reference):
    if found.interval:
        assert is_consistent(found, reference, 1e-4)
    else:
        assert found.probability == pytest.approx(reference, rel=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("c", "stress"), [(1.0460279e-29, 1.0050125e8), (1.0460279e-11, 100.50125)]
)
def test_inputs_far_apart_in_size(c, stress):
    life = "2 * (0.001^(-0.5) - 0.01^(-0.5)) / (x1 * (x2 * sqrt(pi_))^3) - 2e5"
    event = formula_event(life, [lognormal(c, 0.3068783), lognormal(stress, 0.1002505)])
    assert estimate(event, "form").beta == pytest.approx(3.19766, abs=1e-5)
    for method in ("sorm", "multi_form", "importance_sampling", "auto"):
        assert_right(estimate(event, method), 6.9274e-4)
    assert estimate(event, "fosm").status == "doubtful"


@pytest.mark.slow
@pytest.mark.parametrize("method", EVERY)
def test_the_units_of_the_margin_do_not_matter(method):
    events = [formula_event(f"{factor} * (x1 - x2)", [N(6, 1), N(2, 1)]) for factor in (1e-9, 1e9)]
    small, large = (estimate(event, method) for event in events)
    assert_right(small, ndtr(-(8**0.5)))
    assert_right(large, ndtr(-(8**0.5)))
    if method not in ("auto", "active_learning"):  # whose choices rounding can tip
        assert small.probability == pytest.approx(large.probability, rel=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize("surrogate", SURROGATES)
def test_the_units_of_the_inputs_do_not_matter_to_a_surrogate(surrogate):
    def deflection(modulus):
        laws = [lognormal(modulus, 0.05), lognormal(0.03, 0.02)]
        return formula_event(f"x1 / {modulus} * (x2 / 0.03)^2 - 0.85", laws)

    pascal, giga = (estimate(deflection(e), "form", surrogate=surrogate) for e in (2e11, 200))
    assert pascal.probability == pytest.approx(giga.probability, rel=1e-3)
    assert pascal.probability == pytest.approx(estimate(deflection(1), "form").probability, rel=0.1)


@pytest.mark.parametrize("method", EVERY)
def test_the_mean_already_fails(method):
    found = estimate(formula_event("x1 - x2", [N(2, 1), N(4, 1)]), method)
    assert_right(found, 0.92135)
    assert found.status == "ok"
    assert found.beta == pytest.approx(-1.41421, abs=0.15 if found.interval else 1e-5)


@pytest.mark.slow
@pytest.mark.parametrize("method", EVERY)
def test_impossible_failure(method):
    found = estimate(formula_event("x1 - x2", [ot.Uniform(2, 3), ot.Uniform(0, 1)]), method)
    assert not found.probability
    assert "no failure point was found" in " ".join(found.warnings)


@pytest.mark.parametrize("method", SAMPLING)
def test_certain_failure(method):
    assert estimate(formula_event("x1 - 5000", [N()]), method).probability == 1


@pytest.mark.slow
@pytest.mark.parametrize("method", EVERY)
def test_inputs_that_the_model_ignores(method):
    found = estimate(formula_event("x1 - x2", [N(7, 1), N(2, 1), *[N()] * 6]), method)
    if method != "directional" or found.status == "ok":  # 150 directions are too few here
        assert_right(found, 2.03476e-4)
    is_learnt = method == "active_learning"  # whose design point is a Gaussian process's
    if found.importance_factors:
        assert list(found.importance_factors.values()) == pytest.approx(
            [0.5] * 2 + [0] * 6, abs=1e-4 if is_learnt else 1e-6
        )


def test_no_failure_in_a_thousand_samples():
    found = estimate(formula_event("9 - x1", [N()]), "monte_carlo", samples=1000)
    assert (found.probability, found.evaluations) == (0, 1000)
    assert found.interval == pytest.approx((0, 3.68e-3), abs=5e-6)


@pytest.mark.parametrize("method", EVERY)
def test_two_design_points(method):
    found = estimate(formula_event("3 - abs(x1)", [N()]), method)
    if method in ("fosm", "form", "sorm"):
        assert found.status != "ok"
    else:
        assert found.status == "ok"
        assert_right(found, 2.6998e-3)
    if method == "form":
        assert found.probability == pytest.approx(2.6998e-3 / 2, rel=1e-4)
        assert "several design points" in found.warnings[0]


@pytest.mark.slow
@pytest.mark.parametrize("method", EVERY)
def test_nan_is_never_safe(method):
    def margin(rows):
        x = np.array(rows)[:, :1]
        return np.where(x > 2.2, np.nan, 2 - x)

    with pytest.raises(cw.AnalysisError, match=r"NaN\) at x0 = "):
        estimate(event_of(ot.PythonFunction(2, 1, func_sample=margin), [N(), N()]), method)


def test_a_symbolic_nan_is_an_error_too():
    with pytest.raises(cw.AnalysisError, match="NaN"):
        estimate(formula_event("sqrt(x1)", [N()]), "monte_carlo")


@pytest.mark.parametrize("method", ["form", "auto", "importance_sampling", "directional"])
def test_a_model_undefined_far_from_any_likely_point_still_has_an_answer(method):
    found = estimate(formula_event("3 - x1 + 0.001 * sqrt(x2 + 6.5)", [N(), N()]), method)
    assert found.status == "ok"
    assert found.probability == pytest.approx(ndtr(-3.00255), rel=0.4 if found.interval else 1e-3)


@pytest.mark.parametrize("method", ["form", "multi_form", "subset", "auto", "nais"])
def test_an_interrupt_or_a_bug_in_the_model_is_not_swallowed(method):
    for kind in (KeyboardInterrupt, KeyError):
        calls = []

        def margin(rows, kind=kind, calls=calls):
            calls.append(1)
            if len(calls) == 5:
                raise kind
            return 3 - np.array(rows)[:, :1]

        with pytest.raises(kind):
            estimate(event_of(ot.PythonFunction(2, 1, func_sample=margin), [N(), N()]), method)


def test_a_margin_of_pass_or_fail_is_solved_or_flagged():
    event = formula_event("if(x1 + x2 > 7, -1, 1)", [N(), N()])
    assert_right(estimate(event, "auto"), ndtr(-7 / 2**0.5))
    assert {estimate(event, method).status for method in ("form", "subset", "nais")} == {"doubtful"}


@pytest.mark.slow
@pytest.mark.parametrize("method", [name for name in EVERY if name != "active_learning"])
@pytest.mark.parametrize(
    ("formula", "laws", "exact"),
    [
        ("abs(x1 - 2.3) - 0.15", [N()], ndtr(-2.15) - ndtr(-2.45)),
        (
            "0.97 - sin(3 * x1 + 0.9) + 0 * x2",
            [N(), N()],
            sum(
                ndtr((np.pi - np.arcsin(0.97) - 0.9 + 2 * np.pi * n) / 3)
                - ndtr((np.arcsin(0.97) - 0.9 + 2 * np.pi * n) / 3)
                for n in range(-4, 5)
            ),
        ),
        ("4 - x1 - if(x2 > 2.878, 4, 0)", [N(), N()], ndtr(-2.878) / 2 + ndtr(-4)),
        ("10 - x1", [ot.Poisson(3)], 2.923e-4),
        ("4 - floor(2 * x1) / 2 + 0.1", [N()], ndtr(-4.5)),
    ],
    ids=["band", "bands", "step", "discrete", "stairs"],
)
def test_bands_and_steps_are_right_or_in_doubt(method, formula, laws, exact):
    found = cw.estimate(
        formula_event(formula, laws),
        method,
        seed=1,
        **({"samples": 30} if method in ("directional", "line_sampling") else {}),
    )
    is_right = (
        is_consistent(found, exact, 1e-3)
        if found.interval
        else found.probability == pytest.approx(exact, rel=0.25)
    )
    assert is_right or found.status != "ok"
    assert is_right or method != "auto"


def test_a_surrogate_that_misses_a_step_is_flagged():
    event = formula_event("4 - x1 - if(x2 > 2.878, 4, 0)", [N(), N()])
    assert estimate(event, "form", surrogate="quadratic").status == "doubtful"
