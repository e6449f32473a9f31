"""OpenTURNS's own algorithms on our functions, with none of our checks around them."""

import pickle
from contextlib import suppress

import numpy as np
import openturns as ot
import pytest
from specimens import BEAM, DEPTH, HANDBOOK, PLATE, ROD, event_of, lognormal

import ot_crackwave as cw

POSITION = "cracks.main.position"
CANTILEVER = cw.Beam(
    length=1.0,
    width=0.02,
    height=0.02,
    young_modulus=210e9,
    density=7850.0,
    left_end="clamped",
    right_end="free",
    modes=1,
    cracks={"main": cw.Crack(position=0.6, depth_ratio=0.2)},
)
DORMANT = PLATE.with_changes(
    {"geometry": "centre", "width": 0.3, "initial_crack": 0.002, "critical_crack": 0.05}
    | {"stress_range": 60e6, "paris.threshold": 5e6}
)
OF_THE_DORMANT = ["initial_crack", "stress_range"], [lognormal(0.002, 0.3), lognormal(60e6, 0.15)]


@pytest.mark.parametrize("knows_the_law", [False, True])
def test_an_input_whose_nominal_value_is_zero(knows_the_law):
    arm = cw.Frame(
        young_modulus=210e9,
        width=0.1,
        height=0.2,
        nodes={"A": (0, 0), "B": (3, 0)},
        supports={"A": "fixed"},
        members={"arm": cw.Member(start="A", end="B")},
        loads={"hook": cw.Load(node="B", fy=-20e3)},
        cracks={"root": cw.Crack(member="arm", position=0.1, depth=0.02, side="top")},
    )
    law = ot.JointDistribution([ot.Normal(-20e3, 2e3), ot.Normal(0, 10e3)])
    names = ["loads.hook.fy", "loads.hook.mz"], ["cracks.root.stress_intensity"]
    linear = cw.function(arm, *names, distribution=law if knows_the_law else None)
    taylor = ot.TaylorExpansionMoments(ot.CompositeRandomVector(linear, ot.RandomVector(law)))
    assert taylor.getMeanSecondOrder()[0] == pytest.approx(linear(law.getMean())[0], rel=1e-6)


def test_the_derivatives_of_a_life_by_a_mean_stress_of_zero():
    """Below R = 0, Walker's life goes as the greatest stress to the power -3."""
    law = {"coefficient": 1e-11, "exponent": 3, "gamma": 0.5, **HANDBOOK}
    plate = PLATE.with_changes({"paris": None, "walker": law, "mean_stress": 0.0})
    life = cw.function(plate, ["mean_stress"], ["cycles"])
    cycles = life([0])[0]
    assert life.gradient([0])[0, 0] == pytest.approx(-3 * cycles / 50e6, rel=1e-5)
    assert life.hessian([0])[0, 0, 0] == pytest.approx(12 * cycles / 50e6**2, rel=1e-3)


def test_a_nominal_zero_at_the_limit_of_the_physics():
    frequency = cw.function(CANTILEVER.with_changes({DEPTH: 0.0}), [DEPTH], ["natural_frequency.1"])
    drop = frequency([1e-3])[0] - frequency([0])[0]  # which goes as the depth squared
    assert frequency.hessian([0])[0, 0, 0] == pytest.approx(2 * drop / 1e-6, rel=0.01)


def test_an_output_that_varies_within_a_hundredth_of_its_input():
    rod = ROD.with_changes({POSITION: 3.916, "duration": 0.003})
    index = cw.function(rod, [DEPTH, POSITION], ["damage_index"])
    laws = [lognormal(0.15, 0.1), ot.Normal(3.916, 0.002)]
    solver = ot.AbdoRackwitz()
    solver.setStartingPoint([0.15, 3.916])
    sorm = ot.SORM(solver, event_of(index, laws, ot.Greater, 0.17778))
    sorm.run()
    assert sorm.getResult().getEventProbabilityBreitung() == pytest.approx(4.9975e-3, rel=2e-3)


def directional(life):
    ot.RandomGenerator.SetSeed(1)
    algorithm = ot.DirectionalSampling(event_of(life, OF_THE_DORMANT[1], ot.Less, 1e6))
    algorithm.setMaximumOuterSampling(150)
    algorithm.setMaximumCoefficientOfVariation(-1)
    algorithm.run()
    return algorithm.getResult()


@pytest.mark.long
@pytest.mark.slow
def test_a_life_that_never_ends_is_warned_of_or_capped():
    life = cw.function(DORMANT, OF_THE_DORMANT[0], ["cycles"])
    with pytest.warns(cw.CrackwaveWarning, match='put a cap on it.*cap={"cycles"'):
        directional(life)
    with pytest.warns(cw.CrackwaveWarning, match="put a cap on it"):
        assert not np.any(life.gradient([0.002, 60e6]))
    assert cw.estimate(event_of(life, OF_THE_DORMANT[1], ot.Less, 1e6), seed=1).warnings == ()
    capped = pickle.loads(
        pickle.dumps(cw.function(DORMANT, OF_THE_DORMANT[0], ["cycles"], cap=1e7))
    )
    found = directional(capped)
    assert abs(found.getProbabilityEstimate() - 0.0101) < 3 * found.getStandardDeviation() < 0.005


def test_a_cap_is_for_the_life_and_may_have_a_unit():
    assert list(cw.function(DORMANT, ["stress_range"], cap=1e7)([1e6])) == [1e7, 0.05]
    timed = DORMANT.with_changes({"frequency": 1.0})
    assert cw.function(timed, ["stress_range"], cap={"life": "1 day"})([1e8])[0] == 86400
    for cap, words in (
        (1e7, "life or cycles"),
        ({"lfie": 1}, "mean 'life'"),
        ({"life": -1}, "above 0"),
    ):
        with pytest.raises(cw.InputError, match=words):
            cw.function(timed, ["stress_range"], cap=cap)


def test_a_loaded_study_takes_a_cap():
    study = {
        "model": DORMANT.model_dump(exclude_none=True),
        "inputs": {"stress_range": {"distribution": "LogNormal", "cov": 0.15}},
        "failure": {
            "any": [{"output": "cycles", "below": 1e6}, {"output": "final_crack", "above": 1}]
        },
    }
    loaded = cw.load_study(study, cap=1e7)
    assert loaded.function([1e6])[0] == 1e7 and loaded.event.getRealization()[0] in (0, 1)


def test_an_optimiser_is_told_of_the_bounds_and_then_keeps_within_them():
    frequency = cw.function(CANTILEVER, [POSITION, DEPTH], ["natural_frequency.1"])
    with pytest.raises(cw.InputError, match=r"model\.bounds\(inputs\): give those to an optimiser"):
        frequency([-0.1, 0.2])
    bounds = CANTILEVER.bounds([POSITION, DEPTH])
    assert [*bounds.getLowerBound(), *bounds.getUpperBound()] == pytest.approx(
        [0, 0, 1, 1], abs=1e-5
    )
    problem = ot.OptimizationProblem(ot.ParametricFunction(frequency, [1], [0.2]))
    problem.setBounds(CANTILEVER.bounds([POSITION]))
    optimiser = ot.TNC(problem)
    optimiser.setStartingPoint([0.6])
    optimiser.run()
    assert optimiser.getResult().getOptimalPoint()[0] == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize("make", [ot.Cobyla, ot.TNC, lambda x: ot.NLopt(x, "LN_COBYLA")])
def test_an_optimiser_that_swallows_the_error_is_not_left_silent(make):
    column = cw.Column(length=3.0, young_modulus=210e9, width=0.05, height=0.08)
    optimiser = make(ot.OptimizationProblem(cw.function(column, ["height"], ["critical_load"])))
    optimiser.setStartingPoint([0.08])
    is_told = pytest.warns(cw.CrackwaveWarning, match="took height outside")
    with is_told as said, suppress(RuntimeError):  # NLopt's, which names no cause
        optimiser.run()
    assert len(said) == 1


def test_bounds_are_open_where_the_physics_is():
    bounds = CANTILEVER.bounds(["young_modulus", "length"])
    assert list(bounds.getFiniteUpperBound()) == [False, False]
    assert 0 < bounds.getLowerBound()[0] < 1e6 and bounds.getLowerBound()[1] == 0.6


def test_a_law_in_another_order_than_the_function():
    law = ot.JointDistribution([ot.Normal(0.6, 0.01), ot.Normal(0.2, 0.01)])
    law.setDescription([POSITION, DEPTH])
    right, swapped = (
        cw.function(CANTILEVER, x, ["natural_frequency.1"])
        for x in ([POSITION, DEPTH], [DEPTH, POSITION])
    )
    found = [
        cw.estimate(event_of(x, law, ot.Less, 16.0), "monte_carlo", samples=99)
        for x in (right, swapped)
    ]
    assert [x.status for x in found] == ["ok", "doubtful"] and "one order" in found[1].warnings[0]
    with pytest.raises(cw.InputError, match="one order"):
        cw.failure_curve(swapped, law)
    with pytest.raises(cw.InputError, match="one order"):
        cw.function(CANTILEVER, [DEPTH, POSITION], distribution=law)


@pytest.mark.parametrize(
    ("nominal", "highest", "theory", "status"),
    [
        (3e3, 30e3, "euler_bernoulli", "doubtful"),
        (15e3, 30e3, "euler_bernoulli", "doubtful"),
        (3e3, 30e3, "timoshenko", "ok"),
        (15e3, 4e3, "euler_bernoulli", "ok"),
    ],
)
def test_a_theorys_range_is_judged_on_the_samples(nominal, highest, theory, status):
    beam = BEAM.with_changes({"burst.frequency": nominal, "theory": theory})
    echo = cw.function(beam, [DEPTH, "burst.frequency"], ["echo_rms"])
    event = event_of(echo, [ot.Normal(0.22, 0.02), ot.Uniform(3e3, highest)], ot.Greater, 5.3)
    found = cw.estimate(event, "monte_carlo", samples=200, seed=1)
    assert found.status == status
    assert ("outside its range" in " ".join(found.warnings)) == (status == "doubtful")


@pytest.mark.parametrize(("tallest", "status"), [(0.05, "ok"), (0.3, "doubtful")])
def test_so_is_that_of_natural_frequencies(tallest, status):
    study = {
        "model": CANTILEVER.model_dump(exclude_none=True),
        "inputs": {"height": {"distribution": "Uniform", "lower": 0.02, "upper": tallest}},
        "statistics": {"samples": 200, "outputs": ["natural_frequency.1"]},
    }
    assert cw.run_study(study)["statistics"][0]["status"] == status
