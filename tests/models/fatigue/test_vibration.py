import numpy as np
import openturns as ot
import pytest
from mechanics.fatigue.shakers import SOIL, moments
from numpy.testing import assert_allclose
from specimens import chain, event_of, is_consistent, output

import ot_crackwave as cw
from ot_crackwave.mechanics.fatigue.ranges import DirlikRanges


@pytest.mark.parametrize(
    ("plates", "expected", "dirlik", "lives", "probability", "times"),
    [
        (
            1,
            [19.7213624, 1197.32848, 76138.2222, 3.49546871e8],
            [0.05986, 0.07672, 0.65202, 0.07482],
            [6.41226e8, 8.98146e8],
            0.462,
            [2.18919e7, 8.95884e7, 1.13440e9],
        ),
        (
            3,
            [67.5003627, 1866.83513, 58572.7369, 1.37938467e8],
            [0.29440, 0.14615, -0.26755, 0.36800],
            [5.85684e7, 4.08335e8],
            0.459,
            [2.42508e6, 1.24603e7, 6.61509e8],
        ),
    ],
)
def test_references(plates, expected, dirlik, lives, probability, times):
    model = chain(plates)
    assert_allclose(moments(model)[0], expected, 2e-8)
    law = DirlikRanges.of(moments(model)[0])
    assert_allclose([law.d1, law.d2, law.r, law.q], dirlik, atol=6e-6)
    found = [
        output(chain(plates, stress_range=rule), "life") for rule in ("narrow_band", "mean_range")
    ]
    assert_allclose(found, lives, 5e-6)
    life = cw.function(
        chain(plates, stress_range="dirlik_constant"), ["stress_range_quantile"], ["plates.p1.life"]
    )
    assert_allclose(np.ravel(life([[0.99], [0.9], [0.5]])), times, 5e-6)
    by_then = cw.estimate(event_of(life, [ot.Uniform(0, 1)], ot.Less, lives[1]), "form")
    assert by_then.probability == pytest.approx(probability, abs=5e-4)


def test_a_system_gives_the_lives_of_the_chain_that_it_describes():
    model = chain(3)
    plates = dict.fromkeys(model.plates, cw.Plate(width=1, initial_crack=0.01, critical_crack=0.1))
    general = model.with_changes(
        {"damping_ratio": None, "system": model.linear_system(), "plates": plates}
    )
    assert general.evaluate() == pytest.approx(model.evaluate())


@pytest.mark.parametrize("degradation", ["none", "current_stiffness"])
def test_any_parameter_can_be_random(degradation):
    model = chain(2, **SOIL, degradation=degradation).with_changes(
        {"excitation.cutoff": 40, "excitation.lowest": 1, "degradation_law.b2": 0.3}
    )
    paths = [path for path in model.parameters if path != "paris.log_coefficient"]
    points = [model.parameters[p].value for p in paths] * np.random.default_rng(1).uniform(
        0.8, 1.2, (3, len(paths))
    )
    alone = [
        list(model.with_changes(dict(zip(paths, point, strict=True))).evaluate().values())
        for point in points
    ]
    assert_allclose(cw.function(model, paths)(points), alone, 1e-6)
    for column in range(0, len(paths), 1 if degradation == "none" else 7):
        single = cw.function(model, [paths[column]], ["life"])(points[:, [column]])
        assert single[2, 0] == pytest.approx(
            output(model.with_changes({paths[column]: points[2, column]}), "life"), 1e-6
        )


@pytest.mark.parametrize("degradation", ["none", "initial_stiffness"])
def test_no_load_and_a_critical_start(degradation):
    assert output(chain(2, degradation=degradation, **{"excitation.psd": 0}), "life") == np.inf
    found = chain(2, degradation=degradation, **{"plates.p2.initial_crack": 0.2}).evaluate()
    assert found["life"] == 0 < found["plates.p1.life"] < np.inf


def test_causes_are_named():
    with pytest.raises(cw.AnalysisError, match="fourth spectral moment diverges"):
        chain(1, **{"excitation.cutoff": None}).evaluate()
    with pytest.raises(cw.InputError, match=r"critical_crack = 0\.4: is beyond the range"):
        chain(1, **{"plates.p1.critical_crack": 0.4})
    with pytest.raises(cw.InputError, match="declare a handbook's units"):
        chain(1, **{"plates.p1.thickness": 1e-6}).evaluate()
    unstable = cw.LinearSystem(
        mass=[[1]], damping=[[-0.1]], stiffness=[[100]], load=[1], stress=[[1]]
    )
    with pytest.raises(cw.AnalysisError, match=r"unstable or undamped: its mode at 1\.592 Hz"):
        unstable.spectral_moments(cw.Spectrum(psd=1))


@pytest.mark.slow
def test_the_study_by_every_method(studies):
    path = studies / "fatigue" / "fatigue.toml"
    methods = [
        "form",
        "sorm",
        "multi_form",
        "monte_carlo",
        "latin_hypercube",
        "importance_sampling",
        "subset",
        "nais",
        "auto",
    ]
    found = cw.run_study(path, {"failure_curve.times": [2.18919e7, 1e8, 1.1344e9]}, methods)
    for row in found["results"]:
        estimate = cw.Estimate(
            method="", status="ok", probability=row["probability"], interval=row["interval"]
        )
        assert (
            is_consistent(estimate, 0.11270, 1e-4)
            if row["interval"]
            else row["probability"] == pytest.approx(0.11270, abs=1e-5)
        )
    curve = found["failure_curve"][0]["outputs"]["plates.p1.life"]
    assert (
        np.abs(np.subtract(curve["probability"], [0.01, 0.1127, 0.5]))
        < np.subtract(curve["upper"], curve["lower"])
    ).all()
