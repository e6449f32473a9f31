"""OpenTURNS's own algorithms, solvers and settings, against closed forms."""

import tomllib

import numpy as np
import openturns as ot
import pytest
from scipy import stats
from specimens import formula_event, is_consistent, lognormal

import ot_crackwave as cw
from ot_crackwave.models import kinds
from ot_crackwave.reliability.algorithms.native import NATIVE_KINDS

N = ot.Normal
#: In pascals, where OpenTURNS's own steps and tolerances fail; and linear in the logarithms.
IN_PASCALS = formula_event("x1 - x2", [lognormal(3e11, 0.1), lognormal(2e11, 0.1)])
BETA = np.log(1.5) / np.sqrt(2 * np.log1p(0.01))
TWO_SIDED = formula_event("min(3 - x1, 3.1 + x1) + 0 * x2", [N(), N()])


def few(name):
    kind = NATIVE_KINDS[name]
    return (
        {"samples": 20_000 if name.startswith("Prob") else 1000 if kind.counts_points else 200}
        if kind.samples
        else {}
    )


@pytest.mark.slow
@pytest.mark.parametrize("name", NATIVE_KINDS)
def test_each_algorithm_gives_a_closed_form_and_its_own_result(name):
    found = cw.estimate(IN_PASCALS, f"ot.{name}", seed=2, **few(name))
    assert found.status == "ok", found.warnings
    if found.interval:
        assert is_consistent(found, stats.norm.sf(BETA), 1e-3)
        assert found.result.getProbabilityEstimate() == pytest.approx(found.probability)
    else:
        assert found.beta == pytest.approx(BETA, abs=1e-3)
        nearest = found.result.getFORMResultCollection()[0] if "FORM" in name[1:] else found.result
        strength, stress = nearest.getPhysicalSpaceDesignPoint()
        assert strength == pytest.approx(stress, rel=1e-4) and 2e11 < stress < 3e11


@pytest.mark.slow
@pytest.mark.parametrize("name", ["FORM", "SORM", "PostAnalyticalImportanceSampling"])
def test_an_algorithm_that_misses_a_region_is_doubted(name):
    found = cw.estimate(TWO_SIDED, f"ot.{name}", seed=1)
    assert found.status == "doubtful" and "a check by auto gives 0.002" in found.warnings[0]


@pytest.mark.slow
@pytest.mark.parametrize("name", ["FORM", "LineSampling", "PostAnalyticalImportanceSampling"])
def test_failure_that_is_likelier_than_not(name):
    found = cw.estimate(formula_event("x1 + x2 - 1", [N(), N()]), f"ot.{name}", seed=1)
    assert found.status == "ok"
    assert found.probability == pytest.approx(stats.norm.cdf(0.5**0.5), rel=0.02)


@pytest.mark.slow
def test_system_form_on_nested_conditions():
    study = {
        "model": {"kind": "formula", "outputs": {x: x.lower() for x in "ABC"}},
        "inputs": {x: {"distribution": "Normal", "mean": 0.0, "std": 1.0} for x in "abc"},
    }
    a, b, c = ({"output": x, "above": level} for x, level in zip("ABC", (1.5, 2, 1), strict=True))
    study["failure"] = {"all": [{"any": [a, b]}, c]}
    (row,) = cw.run_study(study, methods=["ot.SystemFORM"])["results"]
    exact = (1 - stats.norm.cdf(1.5) * stats.norm.cdf(2)) * stats.norm.sf(1)
    assert (row["probability"], row["status"]) == (pytest.approx(exact, rel=2e-3), "ok")


@pytest.mark.slow
def test_impossible_failure_ends_the_levels():
    found = cw.estimate(formula_event("1 + x1^2", [N()]), "ot.SubsetSampling", samples=200, seed=1)
    assert found.status != "ok" or found.probability < 1e-20


@pytest.mark.parametrize("name", ["ot.MultiFORM", "ot.NAIS", "ot.DirectionalSampling"])
def test_the_cap_holds_where_openturns_swallows_errors(name):
    found = cw.estimate(IN_PASCALS, name, max_evaluations=20, seed=1)
    assert found.status == "failed" and found.evaluations <= 20


@pytest.mark.slow
@pytest.mark.parametrize(
    "solver", ["Cobyla", "SQP", "AbdoRackwitz", {"name": "NLopt", "AlgorithmName": "LD_SLSQP"}]
)
def test_a_solver_is_the_one_that_runs(solver):
    found = cw.estimate(IN_PASCALS, "form", solver=solver)
    assert (found.beta, found.status) == (pytest.approx(BETA, abs=1e-3), "ok")


def test_a_solver_that_is_cut_short_has_no_stand_in():
    curved = formula_event("3 - x1 - 0.6 * x2 + 0.1 * x1^2 * x2^2 / (1 + x1^2)", [N(), N()])
    assert cw.estimate(curved, "form").beta == pytest.approx(2.7, abs=0.2)
    found = cw.estimate(curved, "form", solver={"name": "Cobyla", "MaximumCallsNumber": 4})
    assert found.status != "ok"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("method", "options", "settings"),
    [
        ("subset", {"samples": 20_000}, {"ConditionalProbability": 0.25}),
        ("cross_entropy", {"samples": 6000}, {"QuantileLevel": 0.4}),
        ("directional", {"samples": 200}, {"SamplingStrategy": "OrthogonalDirection"}),
        ("line_sampling", {"samples": 40}, {"RootStrategy": {"name": "MediumSafe", "StepSize": 2}}),
        ("ot.ProbabilitySimulationAlgorithm", {"samples": 30_000}, {"Experiment": "LHSExperiment"}),
    ],
)
def test_settings_change_the_run_and_not_the_answer(method, options, settings):
    plain, found = (
        cw.estimate(IN_PASCALS, method, seed=1, **options, settings=x) for x in (None, settings)
    )
    assert found.evaluations != plain.evaluations or found.probability != plain.probability
    assert found.status == "ok" and is_consistent(found, stats.norm.sf(BETA), 1e-3)


@pytest.mark.parametrize(
    ("method", "options", "said"),
    [
        ("ot.Subset", {}, "ot.SubsetSampling"),
        ("SubsetSampling", {}, "did you mean 'ot.SubsetSampling'"),
        ("ot.PythonFunction", {}, "choose from ot.FORM"),
        ("form", {"solver": "SymbolicFunction"}, "choose from AbdoRackwitz"),
        ("form", {"solver": "TNC"}, "cannot seek a design point"),
        ("form", {"solver": {"name": "NLopt", "AlgorithmName": "x"}}, "choose from AUGLAG"),
        (
            "form",
            {"solver": {"name": "NLopt", "AlgorithmName": "LN_BOBYQA"}},
            "cannot seek|support",
        ),
        ("form", {"solver": {"name": "SQP", "StartingPoint": [1, 1]}}, "starting_point"),
        ("form", {"settings": {"Tau": 0.5}}, "give a solver"),
        ("monte_carlo", {"solver": "SQP"}, "seeks no design point"),
        ("subset", {"settings": {"Range": 1}}, "ProposalRange"),
        ("subset", {"settings": {"BlockSize": 5}}, "set by the method's samples"),
        ("subset", {"settings": {"ConditionalProbability": 2}}, "ConditionalProbability = 2"),
        ("subset", {"settings": {"ConditionalProbability": "low"}}, "a float"),
        ("subset", {"settings": {"StopCallback": "exit"}}, "unknown setting"),
        ("subset", {"settings": {"ProposalRange": print}}, "must be a number"),
        ("directional", {"settings": {"RootStrategy": "Cobyla"}}, "choose from MediumSafe"),
        ("ot.NAIS", {"target_cov": 0.1}, "cannot stop at a coefficient of variation"),
        ("ot.NAIS", {"samples": 9, "settings": {"MaximumOuterSampling": 9}}, "give that alone"),
        (ot.NAIS, {"samples": 9}, "within your function"),
        (lambda event: event, {}, "must return a reliability algorithm"),
        (lambda _: ot.ProbabilitySimulationAlgorithm(TWO_SIDED), {}, "the event that it is given"),
    ],
)
def test_what_is_unknown_or_would_be_ignored_is_refused(method, options, said):
    with pytest.raises(cw.InputError, match=said):
        cw.estimate(IN_PASCALS, method, **options)


@pytest.mark.slow
def test_a_function_that_makes_an_algorithm():
    def by_levels(event):
        algorithm = ot.SubsetSampling(event, 2.0, 0.2)
        algorithm.setMaximumOuterSampling(10)
        algorithm.setBlockSize(200)
        return algorithm

    def by_form(event):
        solver = ot.SQP()
        solver.setStartingPoint([3e11, 2e11])
        return ot.FORM(solver, event)

    found = cw.estimate(IN_PASCALS, by_levels, seed=1)
    assert found.status == "ok" and is_consistent(found, stats.norm.sf(BETA))
    assert found.result.getBlockSize() == 200
    assert cw.estimate(IN_PASCALS, by_form, seed=1).beta == pytest.approx(BETA, abs=1e-3)


@pytest.mark.slow
def test_the_template_gives_its_references_and_runs_again_from_its_results():
    study = tomllib.loads(kinds.template("algorithms"))
    found = cw.run_study(study, {"methods.stratified.samples": 150})
    rows = {row["method"]: row for row in found["results"]}
    assert {row["status"] for row in rows.values()} == {"ok"}
    for label in ("cobyla", "slsqp"):
        assert rows[label]["probability"] == pytest.approx(9.29e-3, rel=1e-3)
    for label in ("short_levels", "stratified"):
        assert rows[label]["probability"] == pytest.approx(9.408e-3, rel=2.5 * rows[label]["cov"])
    (again,) = cw.run_study(found["study"], methods=["slsqp"])["results"]
    assert again["evaluations"] == rows["slsqp"]["evaluations"] != rows["cobyla"]["evaluations"]
