import numpy as np
import pytest
from mechanics.fatigue.shakers import SOIL, WHITE, moments
from numpy.testing import assert_allclose
from scipy import integrate
from specimens import chain, output

import ot_crackwave as cw


def test_the_printed_frequencies():
    system = chain(3).linear_system()
    hertz = np.sort(np.linalg.eigvals(np.linalg.solve(system.mass, system.stiffness))) ** 0.5 / (
        2 * np.pi
    )
    assert hertz.round(2).tolist() == [4.45, 12.47, 18.02]


@pytest.mark.parametrize("ratio", [1e-3, 0.05, 0.9])
@pytest.mark.parametrize(
    "noise",
    [
        WHITE,
        SOIL,
        {
            "excitation.cutoff": None,
            "excitation.filter": {"a": [[-30, 1], [0, -30]], "b": [0, 1], "c": [900, 0]},
        },
    ],
    ids=["white", "soil", "repeated poles"],
)
def test_quadrature_equals_lyapunov(ratio, noise):
    model = chain(5, **noise, damping_ratio=ratio).with_changes(
        {"plates.p2.mass": 30, "plates.p4.stiffness": 1e5}
    )
    assert_allclose(moments(model)[:, [0, 2, 3]], moments(model, "lyapunov")[:, [0, 2, 3]], 1e-6)


def test_miles_equation_for_a_table_in_g():
    table = {"breakpoints": [(0.01, 0.04), (2000, 0.04)], "unit": "g^2/Hz"}
    rms = output(chain(1, excitation=table, damping_ratio=1e-3), "plates.p1.stress_rms")
    assert rms == pytest.approx(9.80665 * np.sqrt(np.pi / 2 * 10 * 500 * 0.04), rel=1e-5)


def test_any_matrices_against_adaptive_quadrature():
    rng = np.random.default_rng(0)
    mass, damping, stiffness = (
        scale * (a @ a.T + np.eye(3))
        for scale, a in zip((1, 0.5, 900), rng.normal(size=(3, 3, 3)), strict=True)
    )
    load, stress = rng.normal(size=(3, 2)), rng.normal(size=(1, 3))
    system = cw.LinearSystem(
        mass=mass, damping=damping, stiffness=stiffness, load=load, stress=stress
    )
    points = np.array([(1, 1e-6), (4, 2), (9, 2), (40, 1e-3)])
    spectrum = cw.Spectrum(breakpoints=points, unit="(m/s^2)^2/Hz")

    def integrand(hertz):
        omega = 2 * np.pi * hertz
        response = stress @ np.linalg.solve(
            stiffness + 1j * omega * damping - omega**2 * mass, load
        )
        return (
            np.exp(np.interp(np.log(hertz), *np.log(points.T)))
            * (abs(response) ** 2).sum()
            * (omega / 30) ** np.array([0, 1, 2, 4])
        )

    expected = integrate.quad_vec(integrand, 1, 40, points=[4, 9], epsrel=1e-10)[
        0
    ] * 30.0 ** np.array([0, 1, 2, 4])
    assert_allclose(system.spectral_moments(spectrum)[0], expected, 1e-7)
