import numpy as np
import pytest
from mechanics.fatigue.cases import psd, under
from numpy.testing import assert_allclose
from scipy import integrate, stats
from specimens import PLATE, output

import ot_crackwave as cw
from benchmarks.rainflow_check import SPECTRA, life_ratio


def test_an_exponent_of_two_is_no_singularity():
    found = output(PLATE.with_changes({"paris.exponent": 2, "frequency": 4}), "life")
    assert found == pytest.approx(np.log(10) / (1e-11 * 1e4 * np.pi) / 4)


@pytest.mark.parametrize(
    ("geometry", "factor"),
    [
        ("centre", lambda s: (1 - 0.5 * 2 * s + 0.326 * (2 * s) ** 2) / np.sqrt(1 - 2 * s)),
        ("edge", lambda s: 1.122 - 0.231 * s + 10.55 * s**2 - 21.71 * s**3 + 30.382 * s**4),
        ("bending", lambda s: 1.122 - 1.4 * s + 7.33 * s**2 - 13.08 * s**3 + 14 * s**4),
    ],
)
def test_geometries_against_other_handbook_formulas(geometry, factor):
    """Koiter's and Brown and Srawley's, which agree with ours to about 2 % in K."""
    model = PLATE.with_changes(
        {"geometry": geometry, "width": 0.04, "initial_crack": 0.008, "critical_crack": 0.014}
    )
    expected = integrate.quad(
        lambda a: 1e11 / (100 * factor(a / 0.04) * np.sqrt(np.pi * a)) ** 3, 0.008, 0.014
    )[0]
    assert output(model, "cycles") == pytest.approx(expected, rel=0.07)


@pytest.mark.filterwarnings("ignore:.*unusual for metals")
def test_failure_by_toughness():
    brittle = PLATE.with_changes({"toughness": 20e6, "peak_stress": 150e6})
    assert output(brittle, "final_crack") == pytest.approx((20 / 150) ** 2 / np.pi)
    assert output(brittle.with_changes({"toughness": 90e6}), "final_crack") == pytest.approx(0.01)
    assert output(brittle.with_changes({"toughness": 1e6}), "cycles") == 0
    size = output(
        brittle.with_changes({"geometry": "centre", "width": 0.02, "critical_crack": None}),
        "final_crack",
    )
    assert 150 * np.sqrt(np.pi * size / np.cos(np.pi * size / 0.02)) == pytest.approx(20)


def test_a_threshold_under_a_constant_range():
    cycles = cw.function(
        PLATE.with_changes({"paris.threshold": 3e6}), ["paris.threshold"], ["cycles"]
    )
    assert np.ravel(cycles([[5.6e6], [5.61e6]])) == pytest.approx([776_634.4, np.inf])


@pytest.mark.slow
def test_a_threshold_cuts_the_small_cycles_of_a_history_and_of_a_spectrum():
    history = {"values": [0, 100, 40, 90] * 2, "unit": "MPa", "time_step": 0.25}
    model = under(stress_history=history).with_changes(
        {"paris.threshold": 50e6 * np.sqrt(np.pi * 3e-3)}
    )

    def blocks(start, end, cubes):
        return 2 * (start**-0.5 - end**-0.5) / (1e-11 * cubes * np.pi**1.5)

    assert output(model, "life") == pytest.approx(
        blocks(1e-3, 3e-3, 1e6) + blocks(3e-3, 1e-2, 1.125e6), rel=1e-4
    )

    def rate(size):
        above = stats.rayleigh(scale=20).expect(lambda s: s**3, lb=5 / np.sqrt(np.pi * size))
        return 10 * 1e-11 * (np.pi * size) ** 1.5 * above

    line = psd([(10 - 1e-5, 5e6), (10 + 1e-5, 5e6)]).with_changes({"paris.threshold": 5e6})
    assert output(line, "life") == pytest.approx(
        integrate.quad(lambda a: 1 / rate(a), 1e-3, 1e-2, limit=30)[0], rel=1e-5
    )


def test_a_flat_spectrum_by_two_points_or_two_thousand():
    many = [(hertz, 3) for hertz in np.linspace(5, 80, 2000)]
    lives = [
        output(model, "life")
        for model in (
            psd([(5, 3), (80, 3)]),
            psd(many),
            under(stress_psd={"psd": 3e12, "lowest": 5, "cutoff": 80}),
        )
    ]
    assert_allclose(lives, lives[0], 1e-10)


@pytest.mark.parametrize("width", [1e-2, 1e-4, 1e-9])
def test_a_single_line_gives_the_narrow_band_life(width):
    model = psd([(0, 0), (10 - width, 0), (10, 100 / width), (10 + width, 0), (500, 0)])
    assert output(model, "cycles") == pytest.approx(776_634.4 * 1e6 / 30_079.5, rel=1e-5)


@pytest.mark.parametrize(
    ("name", "tolerance"), [("narrow", 0.05), ("flat", 0.1), ("two peaks", 0.15)]
)
def test_dirlik_against_rainflow_counts_of_a_simulated_record(name, tolerance):
    assert life_ratio(SPECTRA[name], exponent=3, points=2**18) == pytest.approx(1, abs=tolerance)


def test_a_random_exponent_under_a_long_history():
    values = np.random.default_rng(0).normal(0, 30, 9000)
    model = under(stress_history={"values": values, "unit": "MPa", "time_step": 0.01})
    alone = [output(model.with_changes({"paris.exponent": m}), "life") for m in (2.5, 4)]
    assert_allclose(
        np.ravel(cw.function(model, ["paris.exponent"], ["life"])([[2.5], [4]])), alone, 3e-5
    )
