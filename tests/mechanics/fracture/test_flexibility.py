import mpmath as mp
import pytest

from ot_crackwave.mechanics.fracture.flexibility import BENDING, TENSION


@pytest.mark.parametrize(
    ("loading", "height", "ratio", "metres"),
    [
        (TENSION, 0.02, 0.15, 2.0436985e-3),
        (TENSION, 0.02, 0.16, 2.3613261e-3),
        (TENSION, 0.02, 0.17, 2.7090788e-3),
        (TENSION, 0.02, 0.18, 3.0888830e-3),
        (BENDING, 0.03, 0.02, 1.3841616e-4),
        (BENDING, 0.03, 0.1, 3.1833964e-3),
        (BENDING, 0.03, 0.3, 2.8200241e-2),
        (BENDING, 0.03, 0.5, 1.0136607e-1),
    ],
)
def test_reference_flexibilities(loading, height, ratio, metres):
    assert height * loading.flexibility(ratio) == pytest.approx(metres, rel=1e-7)


@pytest.mark.parametrize("ratio", [1e-8, 0.3, 0.9, 0.999, 0.99999])
def test_quadrature_holds_up_to_the_pole(ratio):
    def integrand(s):
        x = mp.pi * s / 2
        return s * mp.tan(x) / x * ((0.923 + 0.199 * (1 - mp.sin(x)) ** 4) / mp.cos(x)) ** 2

    with mp.workdps(30):
        cuts = [0, *(1 - 10.0**-i for i in range(1, 6) if 1 - 10.0**-i < ratio), ratio]
        exact = float(6 * mp.pi * mp.quad(integrand, cuts))
    assert BENDING.flexibility(ratio) == pytest.approx(exact, rel=1e-8, abs=0)


@pytest.mark.parametrize("ratio", [0, 1e-6, 0.2, 0.97])
def test_depth_ratio_inverts_flexibility(ratio):
    assert TENSION.depth_ratio(float(TENSION.flexibility(ratio))) == pytest.approx(ratio, rel=1e-9)
