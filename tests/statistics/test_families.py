"""Families, kernels and bandwidths of OpenTURNS, chosen by name."""

import tomllib

import numpy as np
import openturns as ot
import pytest

import ot_crackwave as cw

VALUES = 40 + np.random.default_rng(1).gamma(3, 8, 200)
pytestmark = pytest.mark.filterwarnings("ignore:the nearest distribution")


def test_a_family_is_fitted_by_its_factory_and_then_brought_nearer():
    fits = cw.fit(VALUES, families=["gamma", ot.RayleighFactory(), "Normal"]).ranked
    found = {(fit.family, fit.method): fit for fit in fits}
    assert len(found) == 6 and ("Normal", "moments") in found
    for family in ("Gamma", "Rayleigh"):
        own = getattr(ot, f"{family}Factory")().build(VALUES[:, None])
        assert found[family, "factory"].distribution.getParameter() == pytest.approx(
            own.getParameter()
        )
        assert found[family, "minimum_distance"].distance < found[family, "factory"].distance


@pytest.mark.parametrize("rule", ["Silverman", "Plugin"])
@pytest.mark.parametrize("kernel", ["Normal", "Epanechnikov"])
def test_a_smoothing_is_that_of_openturns_in_any_unit(kernel, rule):
    smoothing = ot.KernelSmoothing(getattr(ot, kernel)())
    sample = ot.Sample(VALUES[:, None])
    own = smoothing.build(sample, getattr(smoothing, f"compute{rule}Bandwidth")(sample))
    found = cw.fit(1e9 * VALUES, families=["Normal"], kernel=kernel, bandwidth=rule).smoothed
    for x in (45, 60, 110):
        assert found.computeCDF(1e9 * x) == pytest.approx(own.computeCDF(x), rel=1e-3)


def test_the_usual_rule_spreads_every_kernel_alike():
    normal, other = (cw.fit(VALUES, families=["Normal"], kernel=x) for x in (None, "Triangular"))
    spreads = [fits.smoothed.getStandardDeviation()[0] for fits in (normal, other)]
    assert spreads[0] == pytest.approx(spreads[1], rel=1e-4)


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"families": ["Gama"]}, "did you mean 'Gamma'"),
        ({"families": ["Poisson"]}, "unknown family"),
        ({"families": [ot.PoissonFactory()]}, "Poisson was not fitted"),
        ({"families": []}, "one or more"),
        ({"kernel": "Gamma"}, "choose from Normal"),
        ({"bandwidth": "Scott"}, "choose from Silverman"),
        ({"kernel": "Normal", "censored": VALUES > 90}, "run-outs allow none"),
        ({"families": ["Rice"], "censored": VALUES > 90}, "cannot be fitted with run-outs"),
    ],
)
def test_a_choice_that_cannot_serve_is_refused(options, said):
    with pytest.raises(cw.InputError, match=said):
        cw.fit(VALUES, **options)


@pytest.mark.slow
def test_any_family_is_printed_as_an_input_in_si(cli, tmp_path):
    np.savetxt(tmp_path / "a.csv", VALUES, header="load (kN)", comments="")
    names = "Gamma", "LogNormalFactory", "Logistic", "Exponential", "Laplace"
    command = "fit", tmp_path / "a.csv", "--kernel=Triangular", *(f"--family={x}" for x in names)
    lines = [line for line in cli(*command).out.splitlines() if line.startswith("{")]
    fits = cli(*command, "--json").json["fits"]
    assert len(lines) == len(fits) == 10
    study = {"model": {"kind": "formula", "outputs": {"y": "x"}}}
    study["failure"] = {"output": "y", "above": 1e5}
    for line, fit in zip(lines, fits, strict=True):
        law = cw.load_study(study | {"inputs": tomllib.loads(f"x = {line}")}).distribution
        levels = [law.computeCDF(1e3 * x) for x in fit["quantiles"]]
        assert levels == pytest.approx([0.01, 0.5, 0.99], rel=1e-4)


def test_a_studys_fit_takes_the_same_choices():
    study = {
        "model": {"kind": "formula", "outputs": {"y": "x"}},
        "inputs": {"x": {"distribution": "Gamma", "mean": 3.0, "cov": 0.5}},
        "fit": {"samples": 500, "families": ["Gamma"], "kernel": "Uniform", "bandwidth": "Mixed"},
    }
    found = cw.run_study(study)["fit"][0]["outputs"]["y"]
    assert [law["family"] for law in found["fits"]] == ["Gamma"] * 2
    usual = cw.run_study(study, {"fit.kernel": "Normal"})["fit"][0]["outputs"]["y"]
    assert usual["smoothed"]["quantiles"] != found["smoothed"]["quantiles"]
    with pytest.raises(cw.InputError, match=r"fit.kernel: unknown kernel"):
        cw.run_study(study, {"fit.kernel": "Box"})
