import numpy as np
import pytest
from mechanics.fatigue.shakers import SOIL, WHITE
from numpy.testing import assert_allclose
from specimens import chain, output


@pytest.mark.slow
@pytest.mark.parametrize("solver", ["stationary", "covariance"])
@pytest.mark.parametrize(
    ("degradation", "one", "three"),
    [
        ("none", 6.400992e8, 5.853785e7),
        ("current_stiffness", 6.563517e8, 5.950645e7),
        ("initial_stiffness", 6.244467e8, 5.663398e7),
    ],
)
def test_degradation_references(solver, degradation, one, three):
    lives = [
        output(chain(n, **WHITE, degradation=degradation, solver=solver), "life") for n in (1, 3)
    ]
    assert_allclose(lives, [one, three], 1e-6)


@pytest.mark.slow
@pytest.mark.long
def test_both_solvers_agree_on_every_plate_under_strong_softening():
    model = chain(
        3, **SOIL, stress_range="mean_range", degradation="initial_stiffness"
    ).with_changes(
        {
            "degradation_law.b3": 15,
            "plates.p2.thickness": 0.75,
            "plates.p3.mass": 2,
            "paris.per": "cycle",
        }
    )
    stiff = model.with_changes({"solver": "covariance"})
    assert stiff.evaluate() == pytest.approx(model.evaluate(), rel=1e-5)
    ours, theirs = model.history(), stiff.history()
    for name in ("sizes", "stiffness_ratios", "variance_ratios"):
        assert_allclose(getattr(ours, name)[[0, -1]], getattr(theirs, name)[[0, -1]], 1e-5)
    assert ours.times[-1] == pytest.approx(
        max(model.evaluate([f"plates.p{i}.life" for i in (1, 2, 3)]).values())
    )


@pytest.mark.slow
@pytest.mark.long
def test_time_varying_intensity():
    model = chain(1, **WHITE, solver="covariance")
    steady = output(model, "life")
    stepped = model.with_changes({"intensity": [(1e8, 1), (1e8 + 1, 4)]})
    assert output(stepped, "life") == pytest.approx(1e8 + (steady - 1e8) / 2**3.89, rel=1e-6)
    # Switched on from rest, the variance builds up as 1 - exp(-2 zeta omega t), with a ripple.
    history = model.with_changes({"intensity": [(0, 0), (1e-6, 1), (2, 1), (2.001, 0)]}).history()
    early = history.times < 2
    assert_allclose(
        history.variance_ratios[early, 0], -np.expm1(-2 * np.pi * history.times[early]), atol=0.055
    )
