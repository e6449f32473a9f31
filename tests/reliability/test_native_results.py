"""What an estimate hands back to OpenTURNS, against OpenTURNS's own algorithms."""

import pickle

import numpy as np
import openturns as ot
import pytest
from scipy.special import ndtr

import ot_crackwave as cw

NAMES = ["strength", "load"]


def event_of(laws, formula="strength - load", copula=None, side=ot.Less):
    distribution = ot.JointDistribution(laws, copula or ot.IndependentCopula(len(laws)))
    output = ot.CompositeRandomVector(
        ot.SymbolicFunction(NAMES, [formula]), ot.RandomVector(distribution)
    )
    return ot.ThresholdEvent(output, side(), 0.0)


def laws(strength=7.0, load=2.0, spread=0.8, scale=1.0):
    return [
        ot.LogNormalMuSigma(strength * scale, 0.7 * scale).getDistribution(),
        ot.GumbelMuSigma(load * scale, spread * scale).getDistribution(),
    ]


def by_openturns(kind, event):
    solver = ot.AbdoRackwitz()
    solver.setStartingPoint(event.getAntecedent().getDistribution().getMean())
    algorithm = kind(solver, event)
    algorithm.run()
    return algorithm.getResult()


NORMAL_COPULA = ot.NormalCopula(ot.CorrelationMatrix([[1, 0.4], [0.4, 1]]))
COPULAS = [None, NORMAL_COPULA, ot.FrankCopula(2.0)]


@pytest.mark.parametrize("side", [ot.Less, ot.Greater])
@pytest.mark.parametrize(
    "copula", [*COPULAS, ot.StudentCopula(5.0, NORMAL_COPULA.getShapeMatrix())]
)
def test_forms_result_is_that_of_openturns(copula, side):
    event = event_of(laws(), copula=copula, side=side)
    ours, theirs = cw.estimate(event, "form").result, by_openturns(ot.FORM, event)
    assert isinstance(ours, ot.FORMResult)
    assert ours.getGeneralisedReliabilityIndex() == pytest.approx(
        theirs.getGeneralisedReliabilityIndex(), rel=1e-3
    )
    assert list(ours.getPhysicalSpaceDesignPoint()) == pytest.approx(
        list(theirs.getPhysicalSpaceDesignPoint()), rel=5e-3
    )
    assert list(ours.getImportanceFactors().getDescription()) == NAMES
    assert ours.drawImportanceFactors().getDrawables()


@pytest.mark.parametrize("scale", [1.0, 1e11])
def test_sensitivities_and_curvatures_hold_in_any_unit(scale):
    found, theirs = (
        cw.estimate(event_of(laws(scale=scale)), "sorm"),
        by_openturns(ot.SORM, event_of(laws())),
    )
    assert found.result.getEventProbabilityTvedt() == pytest.approx(
        theirs.getEventProbabilityTvedt(), rel=2e-3
    )
    expected = theirs.getHasoferReliabilityIndexSensitivity()[0][0]
    assert found.beta_sensitivities["strength"]["muLog"] == pytest.approx(expected, rel=2e-3)
    assert found.result.getHasoferReliabilityIndexSensitivity()[0][0] == pytest.approx(
        expected, rel=2e-3
    )


@pytest.mark.parametrize("copula", COPULAS)
@pytest.mark.parametrize(
    "shape", [lambda law: law, lambda law: ot.TruncatedDistribution(law, ot.Interval(1.5, 9.0))]
)
@pytest.mark.parametrize("strength", [7.0, 1.8])
def test_betas_slopes_are_those_of_repeated_runs(copula, shape, strength):
    def form(**changes):
        first, second = laws(strength, **changes)
        return cw.estimate(event_of([first, shape(second)], copula=copula), "form")

    slopes = form().beta_sensitivities["load"]
    for name, key, value in (("mean", "load", 2.0), ("std", "spread", 0.8)):
        change = form(**{key: value + 0.02}).beta - form(**{key: value - 0.02}).beta
        assert slopes[name] == pytest.approx(change / 0.04, rel=0.02)


def test_a_mirrored_law_and_a_mixture_have_slopes_too():
    found = cw.estimate(event_of([ot.Normal(7, 1), -laws()[1]], "strength + load"), "form")
    upright = cw.estimate(event_of([ot.Normal(7, 1), laws()[1]]), "form").beta_sensitivities["load"]
    expected = {"mean": -upright["mean"], "std": upright["std"]}
    assert found.beta_sensitivities["load"] == pytest.approx(expected, rel=1e-3)
    mixed = ot.Mixture([ot.Normal(2, 1), ot.Normal(3, 0.5)])
    slopes = cw.estimate(event_of([ot.Normal(7, 1), mixed]), "form").beta_sensitivities
    # Equal at the exact design point, from which the search may stop a little askew.
    assert slopes["load"]["mean"] == pytest.approx(-slopes["strength"]["mean"], rel=0.01)


@pytest.mark.parametrize(
    "method", ["auto", "monte_carlo", "latin_hypercube", "importance_sampling", "subset", "nais"]
)
def test_a_simulations_result_holds_the_estimate_and_its_failures(method):
    found = cw.estimate(event_of([ot.Normal(7, 0.6), ot.Normal(4.5, 0.8)]), method, seed=1)
    result = found.result
    assert isinstance(
        result, ot.SubsetSamplingResult if method == "subset" else ot.ProbabilitySimulationResult
    )
    assert result.getProbabilityEstimate() == found.probability
    assert result.getCoefficientOfVariation() == pytest.approx(found.cov)
    assert list(result.getImportanceFactors()) == pytest.approx([0.36, 0.64], abs=0.05)


def test_monte_carlo_draws_what_openturns_draws():
    event = event_of(laws(strength=5.0))
    ot.RandomGenerator.SetSeed(3)
    algorithm = ot.ProbabilitySimulationAlgorithm(event, ot.MonteCarloExperiment())
    algorithm.setBlockSize(20_000)
    algorithm.setMaximumOuterSampling(1)
    algorithm.run()
    found = cw.estimate(event, "monte_carlo", samples=20_000, seed=3)
    assert found.probability == pytest.approx(algorithm.getResult().getProbabilityEstimate())


def test_several_design_points_and_methods_without_a_class():
    event = event_of([ot.Normal(), ot.Normal()], "3 - abs(load)")
    found = cw.estimate(event, "multi_form")
    loads = [one.getPhysicalSpaceDesignPoint()[1] for one in found.result.getFORMResultCollection()]
    assert sorted(loads) == pytest.approx([-3, 3], abs=1e-3)
    assert found.result.getEventProbability() == pytest.approx(2 * ndtr(-3), rel=1e-3)
    assert cw.estimate(event_of(laws()), "fosm").result is found.surrogate is None
    assert pickle.loads(pickle.dumps(found)) == found


@pytest.mark.slow
@pytest.mark.parametrize("copula", COPULAS)
@pytest.mark.parametrize(
    "options", [{"method": "form", "surrogate": "quadratic"}, {"method": "active_learning"}]
)
def test_a_surrogate_is_a_function_of_the_users_inputs(options, copula):
    event = event_of(laws(), "1e6 * (load - strength)", copula, ot.Greater)
    surrogate = cw.estimate(event, seed=1, **options).surrogate
    assert list(surrogate.getInputDescription()) == NAMES
    assert np.ravel(surrogate([[6.2, 6.2], [6.4, 6.0]])) == pytest.approx([0, -4e5], abs=4e4)


def test_form_starts_where_it_is_told():
    event = event_of([ot.Normal(), ot.Normal(10, 2)], "3 - abs(load - 10) / 2")
    for start, load in (({"load": 5}, 4), (ot.Point([0, 15]), 16)):
        found = cw.estimate(event, "form", starting_point=start)
        assert found.design_point["load"] == pytest.approx(load, abs=0.01)
        assert "several design points" in found.warnings[0]
    for start, said in (({"lod": 1}, "did you mean"), ([1], "for each"), ({"load": 1e4}, "beyond")):
        with pytest.raises(cw.InputError, match=said):
            cw.estimate(event, "form", starting_point=start)


BOX = ot.Interval([2.0, 1.0], [3.0, 0.0], [True, True], [True, False])


@pytest.mark.parametrize(
    ("domain", "exact"),
    [
        (BOX, (ndtr(3) - ndtr(2)) * ndtr(-1)),
        (
            ot.LevelSet(ot.SymbolicFunction(NAMES, ["strength^2 + load^2"]), ot.Greater(), 12),
            np.exp(-6),
        ),
        (
            ot.DomainUnion([ot.Interval([2, -9], [9, 9]), ot.Interval([-9, -9], [-2, 9])]),
            2 * ndtr(-2),
        ),
    ],
)
def test_a_domain_event(domain, exact):
    found = cw.estimate(ot.DomainEvent(ot.RandomVector(ot.Normal(2)), domain), seed=1)
    assert found.status == "ok" and found.probability == pytest.approx(exact, rel=0.1)
