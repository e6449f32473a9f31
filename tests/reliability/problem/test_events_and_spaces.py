import openturns as ot
import pytest
from reliability.cases import N
from scipy import stats
from scipy.special import ndtr
from specimens import event_of, formula_event, is_consistent

import ot_crackwave as cw


@pytest.mark.parametrize("method", ["monte_carlo", "auto", "subset", "importance_sampling"])
def test_unions_and_intersections_in_different_units(method):
    inputs = ot.RandomVector(N(3))

    def beyond(formula, threshold):
        function = ot.SymbolicFunction(["a", "b", "c"], [formula])
        return ot.ThresholdEvent(
            ot.CompositeRandomVector(function, inputs), ot.Greater(), threshold
        )

    both = ot.IntersectionEvent([beyond("1e9 * a", 1.5e9), beyond("b", 1.5)])
    either = ot.UnionEvent([both, beyond("1e-9 * c", 2.5e-9)])
    assert is_consistent(cw.estimate(both, method, seed=1), ndtr(-1.5) ** 2)
    exact = 1 - (1 - ndtr(-1.5) ** 2) * ndtr(2.5)
    assert is_consistent(cw.estimate(either, method, seed=1), exact)


@pytest.mark.parametrize("method", ["monte_carlo", "latin_hypercube", "auto"])
def test_discrete_inputs_tell_strict_from_inclusive(method):
    identity = ot.SymbolicFunction("x", "x")
    for operator, last in ((ot.Greater, 7), (ot.GreaterOrEqual, 6)):
        found = cw.estimate(event_of(identity, [ot.Poisson(2)], operator, 7), method, seed=1)
        assert is_consistent(found, stats.poisson.sf(last, 2))


def test_a_standard_space_that_is_not_normal():
    student = ot.Student(5.0, [0.0] * 2, [1.0] * 2, ot.CorrelationMatrix(2))
    assert cw.estimate(formula_event("4 - x1", student), "form").probability == pytest.approx(
        stats.t.sf(4, 5), 1e-4
    )


def test_correlated_inputs_have_importance_factors_whatever_their_order():
    joint = N([0, 0], [1, 1], ot.CorrelationMatrix([[1, 0.6], [0.6, 1]]))
    for method in ("fosm", "form"):
        found = cw.estimate(formula_event("5 - x1 - x2", joint), method)
        assert found.beta == pytest.approx(5 / 3.2**0.5, abs=1e-5)
    assert found.design_point == pytest.approx({"x1": 2.5, "x2": 2.5}, abs=1e-4)
    assert found.importance_factors == pytest.approx({"x1": 0.5, "x2": 0.5}, abs=1e-4)
