"""Laws from measurements, mixtures, copulas, and failure within a band."""

import tomllib

import numpy as np
import openturns as ot
import pytest
from scipy import stats
from study.cases import NORMAL, STUDY, results

import ot_crackwave as cw

VALUES = np.random.default_rng(1).lognormal(np.log(60), 0.1, 200)


@pytest.fixture
def measured(tmp_path):
    def study(header="KIc (MPa√m)", variable="60 MPa sqrt(m)", values=VALUES, **law):
        file = tmp_path / "tests.csv"
        file.write_text(
            "\n".join([f"no;{header}", *(f"{i};{x}" for i, x in enumerate(values))]), "utf-8"
        )
        law = {"file": str(file), "column": 2, "distribution": "LogNormal"} | law
        tables = {"variables": {"k": variable}, "outputs": {"y": "k"}, "inputs": {"k": law}}
        return tables | {"failure": {"output": "y", "below": 48e6}}

    return study


@pytest.mark.parametrize("family", ["LogNormal", "Weibull", "smoothed", "SkewNormal", "Beta"])
@pytest.mark.filterwarnings("ignore:the distribution of inputs")
def test_a_law_is_fitted_in_the_unit_that_its_file_states(measured, family):
    law = cw.load_study(measured(distribution=family)).distribution
    assert law.getMean()[0] == pytest.approx(1e6 * VALUES.mean(), rel=2e-3)
    assert law.getStandardDeviation()[0] == pytest.approx(1e6 * VALUES.std(ddof=1), rel=0.06)


def test_the_fit_is_in_the_report_which_needs_no_file(measured, tmp_path):
    found = cw.run_study(measured(), methods=["form"], out=tmp_path / "out")
    (tmp_path / "tests.csv").unlink()
    page = (tmp_path / "out" / "report.html").read_text("utf-8")
    assert "Distributions fitted to measurements" in page and f"{VALUES.mean():.4g}" in page
    assert cw.run_study(found["study"])["results"][0]["beta"] == found["results"][0]["beta"]


def test_a_unit_is_never_guessed(measured):
    asked = cw.load_study(measured("KIc", unit="ksi sqrt(in)")).distribution
    assert asked.getMean()[0] == pytest.approx(1.0988435e6 * VALUES.mean())
    (row,) = cw.run_study(measured("KIc"), methods=["form"])["results"]
    assert row["status"] != "ok" and "check the units" in " ".join(row["warnings"])
    for table, said in (
        (measured(unit="ksi sqrt(in)"), "says that it is in MPa√m"),
        (measured(variable="60 MPa"), "wrong dimension"),
        (measured(variable=60), "unit is not known"),
    ):
        with pytest.raises(cw.InputError, match=said):
            cw.run_study(table)


def test_a_poor_fit_is_a_doubt(measured):
    two_batches = np.r_[VALUES, 2 * VALUES]
    (row,) = cw.run_study(measured(values=two_batches), methods=["form"])["results"]
    assert row["status"] == "doubtful" and "fits its values poorly" in row["warnings"][0]


@pytest.mark.slow
@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.filterwarnings("ignore:inputs.k")
def test_each_law_that_fit_prints_can_be_pasted(measured, cli, tmp_path, sign):
    table = measured(values=100 + sign * VALUES)
    command = ["fit", tmp_path / "tests.csv", "--column", "2"]
    lines = [line for line in cli(*command).out.splitlines() if line.startswith("{")]
    fits = cli(*command, "--json").json["fits"]
    assert len(lines) == len(fits) == 12
    for line, fit in zip(lines, fits, strict=True):
        law = cw.load_study(table | {"inputs": tomllib.loads(f"k = {line}")}).distribution
        levels = [law.computeCDF(1e6 * x) for x in fit["quantiles"]]
        assert levels == pytest.approx([0.01, 0.5, 0.99], rel=1e-4)


def test_what_stands_for_a_unit_is_read_or_refused(measured):
    for header, law in (("KIc \uff08MPa√m\uff09", {}), ("KIC (MPA√M)", {"unit": "MPa√m"})):
        found = cw.load_study(measured(header, **law)).distribution
        assert found.getMean()[0] == pytest.approx(1e6 * VALUES.mean())
    with pytest.raises(cw.InputError, match="'MPA√M' is no unit"):
        cw.load_study(measured("KIC (MPA√M)"))


def test_a_data_file_is_converted_where_that_is_asked(tmp_path):
    (file := tmp_path / "s.csv").write_text("stress (psi)\n0\n1000\n-500\n")
    keywords = {"file": file, "unit": "ksi", "time_step": "1 ms"}
    assert cw.StressHistory(**keywords, convert=True).values == pytest.approx((0, 1, -0.5))
    assert cw.read_columns(file, units={"stress": "MPa"})["stress (psi)"][1] == pytest.approx(
        6.894757
    )
    with pytest.raises(cw.InputError, match="make the two agree"):
        cw.StressHistory(**keywords)
    file.write_text("stress\n0\n1000\n")
    with pytest.raises(cw.InputError, match="states no unit"):
        cw.StressHistory(**keywords, convert=True)


def test_a_mixture():
    lorries = NORMAL | {"mean": 3.0, "weight": 0.01}
    mixed = {"distribution": "Mixture", "components": [NORMAL | {"weight": 0.99}, lorries]}
    (row,) = results({"inputs.a": mixed, "failure.above": 5}, ["auto"])
    exact = 0.99 * stats.norm.sf(5, 0, 2**0.5) + 0.01 * stats.norm.sf(5, 3, 2**0.5)
    assert row["status"] == "ok" and row["probability"] == pytest.approx(exact, rel=0.08)
    with pytest.raises(cw.InputError, match="add up to 1"):
        results({"inputs.a": mixed, "inputs.a.components.0.weight": 99})


def joined(copula, measure, value):
    correlation = {"copula": copula, "measure": measure, "pairs": [["k", "a", value]]}
    correlation |= {"degrees_of_freedom": 4} if copula == "student" else {}
    inputs = STUDY["inputs"] | {"k": {"distribution": "LogNormal", "cov": 0.5}}
    return STUDY | {"inputs": inputs, "correlation": correlation}


MEASURES = {"pearson": stats.pearsonr, "spearman": stats.spearmanr, "kendall": stats.kendalltau}


@pytest.mark.parametrize("measure", MEASURES)
@pytest.mark.parametrize("copula", ["normal", "student", "gumbel", "clayton", "frank"])
def test_a_copula_has_the_correlation_that_was_asked(copula, measure):
    law = cw.load_study(joined(copula, measure, 0.5)).distribution
    ot.RandomGenerator.SetSeed(1)
    sample = dict(zip(law.getDescription(), np.array(law.getSample(60_000)).T, strict=True))
    assert MEASURES[measure](sample["a"], sample["k"])[0] == pytest.approx(0.5, abs=0.012)
    assert abs(stats.spearmanr(sample["a"] ** 2, sample["b"] ** 2)[0]) < 0.015


@pytest.mark.slow
def test_both_tails_of_a_gumbel_copula_together():
    table = joined("gumbel", "copula", 2.0)
    table["model"] = table["model"] | {"outputs": {"x": "a", "y": "k", "z": "b"}}
    table["inputs"]["k"] = NORMAL | {"mean": 1.0}
    table["failure"] = {"all": [{"output": "x", "above": 3.5}, {"output": "y", "above": 4.5}]}
    level = stats.norm.cdf(3.5)
    (row,) = cw.run_study(table, methods=["auto"])["results"]
    assert row["probability"] == pytest.approx(1 - 2 * level + level ** (2**0.5), rel=0.08)
    with pytest.raises(cw.InputError, match=r"between 0\.0000 and"):
        cw.run_study(joined("gumbel", "kendall", -0.3))


@pytest.mark.parametrize(
    ("key", "ends", "exact"),
    [
        ("between", [3, 4], stats.norm.sf(3, 0, 2**0.5) - stats.norm.sf(4, 0, 2**0.5)),
        ("outside", [-4, 5], stats.norm.sf(4, 0, 2**0.5) + stats.norm.sf(5, 0, 2**0.5)),
    ],
)
def test_failure_between_or_outside(key, ends, exact):
    (row,) = results({f"failure.{key}": ends}, ["auto"])
    assert row["thresholds"] == ends and row["probability"] == pytest.approx(exact, rel=0.08)
    event = cw.load_study(STUDY, {f"failure.{key}": ends}).event
    assert cw.estimate(event, seed=1).probability == pytest.approx(exact, rel=0.08)
    with pytest.raises(cw.InputError, match="must ascend"):
        results({f"failure.{key}": ends[::-1]})
