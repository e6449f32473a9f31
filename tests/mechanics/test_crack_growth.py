import numpy as np
import openturns as ot
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, stats
from specimens import PLATE, formula_event, output

import ot_crackwave as cw
from benchmarks.rainflow_check import SPECTRA, life_ratio

KSI_ROOT_INCH = 6.894757293 * 0.0254**0.5  # in MPa sqrt(m)


def under(**load):
    return PLATE.with_changes({"stress_range": None, **load})


def psd(points, **keys):
    return under(stress_psd={"breakpoints": points, "unit": "MPa^2/Hz", **keys})


@pytest.mark.parametrize(
    ("coefficient", "length_unit", "intensity_unit"),
    [
        (1e-11, "m", "MPa sqrt(m)"),
        (1e-29, "m", "Pa sqrt(m)"),
        (1e-8 / 1000**1.5, "mm", "MPa sqrt(mm)"),
        (1e-11 / 0.0254 * KSI_ROOT_INCH**3, "in", "ksi sqrt(in)"),
    ],
)
def test_the_same_life_in_any_declared_units(coefficient, length_unit, intensity_unit):
    paris = cw.Paris(
        coefficient=coefficient, exponent=3, length_unit=length_unit, intensity_unit=intensity_unit
    )
    assert output(PLATE.with_changes({"paris": paris}), "cycles") == pytest.approx(776_634, abs=1)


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


def test_zero_load_and_a_critical_start():
    still = under(stress_history={"values": [5, 5], "unit": "MPa", "time_step": 1})
    assert output(psd([(1, 0), (9, 0)]), "life") == output(still, "life") == np.inf
    assert output(PLATE.with_changes({"initial_crack": 0.02}), "cycles") == 0


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"paris": {"coefficient": 1e-11, "exponent": 3}}, "declare the coefficient's units"),
        ({"stress_range": 100}, "stress_range = 100: is too small to be in pascals"),
        ({"paris.threshold": 3}, "threshold = 3: is too small"),
        ({"geometry": "centre", "width": 0.025}, "beyond the range of the centre crack's formula"),
        (
            {
                "geometry": "centre",
                "width": 0.02,
                "critical_crack": None,
                "toughness": 9e7,
                "peak_stress": 1e8,
            },
            "is not reached",
        ),
        (
            {
                "stress_range": None,
                "stress_psd": {"breakpoints": [(1, 1), (2, -1)], "unit": "MPa^2/Hz"},
            },
            r"negative \(at 2 Hz",
        ),
        (
            {
                "stress_range": None,
                "stress_psd": {"breakpoints": [(1, 1), (2, 1)], "unit": "g^2/Hz"},
            },
            "not that of a stress",
        ),
        ({"stress_range": None, "stress_psd": {"psd": 1e12}}, "moments diverge"),
    ],
    ids=str,
)
def test_bad_models(changes, message):
    with pytest.raises(cw.InputError, match=message):
        PLATE.with_changes(changes)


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


def test_data_files_lie_beside_the_study(cli, tmp_path):
    (tmp_path / "psd.csv").write_text("Hz;PSD\n5;3,5\n80;3,5\n")
    model = PLATE.model_dump(exclude_none=True, exclude={"stress_range", "paris"})
    lines = [f"model.{key} = {value!r}" for key, value in model.items()]
    lines += [f"model.paris.{key} = {value!r}" for key, value in PLATE.paris if value]
    lines.append('model.stress_psd = { file = "psd.csv", unit = "MPa^2/Hz" }')
    (tmp_path / "a.toml").write_text("\n".join(lines))
    assert (
        cli("eval", tmp_path / "a.toml", "--json").json["outputs"]
        == psd([(5, 3.5), (80, 3.5)]).evaluate()
    )
    (tmp_path / "psd.csv").write_text("Hz;PSD\n5;3,5\n80;x\n90;1\n")
    assert "model.stress_psd.file: " in cli("eval", tmp_path / "a.toml").err


def moments_of(alpha, beta):
    return [1, beta, 1, alpha**-2]


@pytest.mark.parametrize(
    "moments",
    [
        [67.5003627, 1866.83513, 58572.7369, 1.37938467e8],
        moments_of(0.1, 0.9),
        moments_of(0.6, 0.62),
        moments_of(0.3, 0.31),
    ],
)
def test_dirliks_law_is_its_printed_density(moments):
    l0, l1, l2, l4 = moments
    alpha, xm = l2 / np.sqrt(l0 * l4), l1 / l0 * np.sqrt(l2 / l4)
    d1 = 2 * (xm - alpha**2) / (1 + alpha**2)
    r = (alpha - xm - d1**2) / (1 - alpha - d1 + d1**2)
    d2 = (1 - alpha - d1 + d1**2) / (1 - r)
    d3 = 1 - d1 - d2
    q = 1.25 * (alpha - d3 - d2 * r) / d1

    def density(s):
        z = s / (2 * l0**0.5)
        return (
            d1 / q * np.exp(-z / q)
            + d2 * z / r**2 * np.exp(-(z**2) / (2 * r**2))
            + d3 * z * np.exp(-(z**2) / 2)
        ) / (2 * l0**0.5)

    law, top = cw.dirlik(moments), 60 * l0**0.5
    for level in (0.01, 0.5, 0.999):
        x = law.computeQuantile(level)[0]
        assert (law.computePDF(x), law.computeCDF(x)) == pytest.approx((density(x), level))
        assert integrate.quad(density, 0, x)[0] == pytest.approx(level)
    assert law.getMoment(3)[0] == pytest.approx(
        integrate.quad(lambda s: s**3 * density(s), 0, top, limit=200)[0]
    )
    ot.RandomGenerator.SetSeed(1)
    assert stats.kstest(np.ravel(law.getSample(1500)), np.vectorize(law.computeCDF)).pvalue > 0.01
    assert cw.estimate(formula_event(f"{x} - x1", [law]), "form").probability == pytest.approx(
        1e-3, rel=1e-5
    )


def test_dirliks_narrow_band_limit():
    assert cw.dirlik([100, 1e3, 1e4, 1e6]).getMoment(3)[0] == pytest.approx(30_079.5, abs=0.1)
    with pytest.raises(cw.InputError, match="no spectrum has these"):
        cw.dirlik([1, 5, 1, 1])
