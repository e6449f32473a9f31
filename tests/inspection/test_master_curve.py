import tomllib

import numpy as np
import pytest
from scipy import optimize, stats

import ot_crackwave as cw
from ot_crackwave.errors import AccuracyWarning, InputError
from ot_crackwave.inspection.master_curve import fit_master_curve

CELSIUS = np.array([-80, -80, -60, -60, -60, -40, -40, -40])
RESULTS = np.array([62, 85, 78, 104, 131, 118, 160, 160])
CENSORED = np.arange(8) >= 6
TESTS = {"toughness": RESULTS * 1e6, "temperature": CELSIUS + 273.15, "thickness": 0.0127}
T0 = 273.15 - 55.209
HEADER = "specimen,T (°C),B (mm),KJc (MPa√m),censored"


def weibull(celsius, t0, thickness=12.7):
    scale = (11 + 77 * np.exp(0.019 * (celsius - t0))) * (25.4 / thickness) ** 0.25
    return stats.weibull_min(4, 20, scale)


def test_the_references():
    one = fit_master_curve(
        np.array([59.1, 68.3, 77.9, 97.9, 100.9, 112.4]) * 1e6, "-75 degC", 0.1016
    )
    several = fit_master_curve(**TESTS, censored=CENSORED)
    assert (one.t0, several.t0) == pytest.approx((273.15 - 84.605, T0), abs=1e-3)
    assert (several.status, several.standard_error) == ("ok", pytest.approx(18 / 6**0.5))


def test_results_beyond_the_capacity_are_held_to_it_and_censored():
    results = np.r_[RESULTS[:6], 240, 300]
    found = fit_master_curve(
        **TESTS | {"toughness": results * 1e6}, ligament="12.7 mm", yield_strength="500 MPa"
    )

    def misfit(t0):
        cleaved = weibull(CELSIUS[:6], t0).logpdf(results[:6]).sum()
        return -cleaved - 2 * weibull(-40, t0).logsf(219.427)

    best = optimize.minimize_scalar(misfit, bounds=(-120, 0)).x
    assert found.t0 - 273.15 == pytest.approx(best, abs=1e-3)
    assert [test.is_censored for test in found.tests] == CENSORED.tolist()


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::ot_crackwave.errors.AccuracyWarning")
def test_the_standard_error_covers_simulated_tests_with_few_false_alarms():
    celsius = np.tile([-75, -60, -45], 4)
    draws = weibull(celsius, -60, 25.4).rvs((400, 12), np.random.default_rng(1))
    fits = [fit_master_curve(row * 1e6, celsius + 273.15, 0.0254) for row in draws]
    errors = np.array([(fit.t0 - 213.15) / fit.standard_error for fit in fits])
    assert abs(errors.mean()) < 0.25 and 0.75 < errors.std() < 1
    assert np.mean([fit.status != "ok" for fit in fits]) < 0.02


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"censored": np.arange(8) >= 5}, "6 uncensored tests or more, and has 5"),
        ({"censored": [0, 1]}, "for each of 8 tests"),
        ({"toughness": RESULTS}, "check its unit"),
        ({"toughness": np.r_[np.nan, RESULTS[1:]] * 1e6}, "in test 1"),
        ({"toughness": np.full(8, 25e6)}, "lower shelf"),
        ({"temperature": CELSIUS}, "check its unit"),
        ({"thickness": 12.7}, "check its unit"),
        ({"thickness": [0.01, 0.02]}, "has 2 values"),
        ({"thickness": "thin"}, "must hold numbers"),
        ({"ligament": 0.01}, "yield_strength"),
    ],
)
def test_refusals(change, words):
    with pytest.raises(InputError, match=words):
        fit_master_curve(**TESTS | change)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"temperature": np.r_[-130, CELSIUS[1:]] + 273.15}, "test 1 beyond"),
        ({"toughness": np.r_[26, RESULTS[1:]] * 1e6}, "test 1 is far lower"),
        ({"yield_strength": 1.2e9}, "yield strength is outside"),
        ({"thickness": 0.004}, "give the ligament"),
    ],
)
def test_doubts(change, words):
    with pytest.warns(AccuracyWarning, match=words):
        assert fit_master_curve(**TESTS | change, censored=CENSORED).status == "doubtful"


@pytest.fixture
def fit(cli, tmp_path):
    def run(header, columns, *flags):
        rows = [",".join(map(str, row)) for row in zip(*columns, strict=True)]
        (tmp_path / "tests.csv").write_text("\n".join([header, *rows]), "utf-8")
        return cli("fit", tmp_path / "tests.csv", "--master-curve", *flags)

    return run


COLUMNS = [list("ABCDEFGH"), CELSIUS, [12.7] * 8, RESULTS, CENSORED]


@pytest.mark.parametrize(
    ("header", "columns", "flags"),
    [
        (HEADER, COLUMNS, ()),
        (
            "valid,Toughness [ksi√in],Test temperature (degF)",
            [1 - CENSORED, RESULTS / 1.0988435, 1.8 * CELSIUS + 32],
            ("--failed", "valid", "--thickness", "0.5 in"),
        ),
        (
            "x,y (K),z (mm),stopped",
            [RESULTS, CELSIUS + 273.15, [12.7] * 8, 1 * CENSORED],
            ("--column", "x", "--unit", "MPa sqrt(m)", "--temperature", "y", "--thickness", "3"),
        ),
    ],
)
def test_tables_in_any_order_and_units(fit, header, columns, flags):
    found = fit(header, columns, *flags, "--json").json
    assert (found["status"], found["t0"]) == ("ok", pytest.approx(T0, abs=1e-3))


def test_a_column_that_may_censor_is_not_left_out_in_silence(fit):
    found = fit(HEADER.replace("censored", "valid"), COLUMNS, "--json").json
    assert found["status"] == "doubtful" and "'valid'" in found["warnings"][0]


@pytest.mark.parametrize(
    ("header", "flags", "words"),
    [
        (HEADER.replace("T (°C)", "T"), (), "states no unit of temperature"),
        (HEADER.replace("T (°C)", "T-T0 (K)"), ("--temperature", "2"), "counted from it"),
        (HEADER.replace("B (mm)", "W (mm)"), (), "--thickness"),
        (HEADER.replace("KJc (MPa√m)", "Jc (kJ/m2)"), ("--column", "Jc"), "holds no K"),
        (HEADER, ("--family", "Normal"), "does not go with"),
    ],
)
def test_refused_tables(fit, header, flags, words):
    result = fit(header, COLUMNS, *flags)
    assert result.status == 2 and words in result.err


def test_its_flags_need_the_master_curve(cli):
    assert "goes with --master-curve" in cli("fit", "x.csv", "--thickness", "B").err


@pytest.mark.slow
def test_what_it_prints_is_a_study_and_its_report_is_rebuilt(fit, cli, tmp_path):
    pasted = tomllib.loads(fit(HEADER, COLUMNS, "--out", tmp_path / "out").out)
    pasted["model"]["master_curve"]["temperature"] = "-55.2 degC"
    pasted["model"] |= {"kind": "fracture", "geometry": "centre", "width": 1, "crack": 0.01}
    pasted["model"] |= {"thickness": 0.0127, "membrane_stress": 1e8, "young_modulus": 207e9}
    pasted["model"] |= {"yield_strength": 355e6, "tensile_strength": 510e6}
    study = cw.load_study(pasted | {"failure": {"output": "reserve_factor", "below": 1}})
    assert list(study.distribution.getStandardDeviation()) == pytest.approx([7.3, 1])
    assert cli("report", tmp_path / "out").status == 0
    assert "-55.2 °C" in (tmp_path / "out" / "report.html").read_text("utf-8")
