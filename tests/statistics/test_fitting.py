import numpy as np
import openturns as ot
import pytest
from scipy import optimize, stats
from skewed import SKEWED, named
from specimens import PORTAL, PORTAL_RANGES, portal_sample

import ot_crackwave as cw


@pytest.mark.slow
def test_the_sway_ranks_as_in_the_paper():
    sway = cw.function(PORTAL, list(PORTAL_RANGES), ["nodes.A.ux"])(portal_sample(20_000))
    fits = cw.fit(sway)
    nearest = {one.family: one.distance for one in fits.ranked if one.method == "minimum_distance"}
    del nearest["LogNormal"]
    expected = {
        "Weibull": 0.003,
        "SkewNormal": 0.016,
        "Gumbel": 0.018,
        "Normal": 0.048,
        "Uniform": 0.07,
    }
    assert list(nearest) == list(expected)
    # The reference comes from a local search on 2,000 points, so ours may be nearer.
    assert all(nearest[name] < expected[name] + 0.002 for name in expected)
    assert len(fits.ranked) == 12


@pytest.mark.slow
def test_distances_are_scipys_and_minima_are_global(skewed):
    for one in skewed.ranked:
        cdf = np.vectorize(one.distribution.computeCDF)
        assert one.distance == pytest.approx(stats.kstest(SKEWED, cdf).statistic, abs=1e-12)
    for family, law, bounds in (
        ("Gumbel", stats.gumbel_r, [(9, 13), (0.5, 3)]),
        ("Uniform", stats.uniform, [(8, 11), (2, 6)]),
    ):
        best = optimize.differential_evolution(
            lambda p, law=law: stats.kstest(SKEWED, law(*p).cdf, method="asymp").statistic,
            bounds,
            seed=0,
            tol=1e-3,
            popsize=8,
        )
        assert named(skewed)[family, "minimum_distance"].distance <= best.fun + 1e-6


@pytest.mark.parametrize("unit", [1e-20, 1e-9, 1e12])
def test_units_do_not_matter(skewed, unit):
    ours, theirs = (
        skewed.to_dict(thresholds=[15]),
        cw.fit(SKEWED * unit).to_dict(thresholds=[15 * unit]),
    )
    for one, other in zip(
        [ours["smoothed"], *ours["fits"]], [theirs["smoothed"], *theirs["fits"]], strict=True
    ):
        assert np.divide(other["quantiles"], unit) == pytest.approx(one["quantiles"], rel=1e-5)
        assert other["above"] == pytest.approx(one["above"], rel=1e-3)


@pytest.mark.slow
def test_a_two_parameter_lognormal_keeps_its_location():
    values = stats.lognorm(0.5, scale=np.e).rvs(5000, random_state=2)
    for method in ("moments", "minimum_distance"):
        mu, sigma, location = named(cw.fit(values))["LogNormal", method].distribution.getParameter()
        assert (location, mu, sigma) == (
            0,
            pytest.approx(1, abs=0.03),
            pytest.approx(0.5, abs=0.03),
        )


@pytest.mark.filterwarnings("ignore:the nearest.*rules out")
def test_negative_values_drop_the_lognormal_and_say_so():
    fits = cw.fit(-stats.expon().rvs(300, random_state=3))
    assert len(fits.ranked) == 10 and "LogNormal was not fitted" in fits.warnings[0]
    assert fits.ranked[0].distribution.getName() == "WeibullMax"
    assert "rules out" in named(fits)["Uniform", "moments"].warnings[0]


@pytest.mark.parametrize("family", [ot.GammaFactory(), ot.BetaFactory(), ot.Logistic(12, 1)])
@pytest.mark.filterwarnings("ignore:the nearest.*rules out")
def test_minimum_distance_for_any_family(family):
    start = family.build(SKEWED[:, None]) if hasattr(family, "build") else family
    before = list(start.getParameter())
    found = cw.fit_minimum_distance(SKEWED, family)
    assert found.distance < 0.9 * ot.FittingTest.ComputeKolmogorovStatistics(SKEWED[:, None], start)
    assert list(start.getParameter()) == before


@pytest.mark.parametrize("bounds", [{"lower": 0}, {"lower": 0, "upper": 30}])
def test_bounded_smoothing_keeps_its_mass_inside_and_its_tail(bounds):
    values = stats.expon().rvs(5000, random_state=5)
    smoothed = cw.fit(values, **bounds).smoothed
    assert smoothed.computeCDF(0.0) == 0 and smoothed.computePDF(1e-6) == pytest.approx(1, abs=0.15)
    assert smoothed.computeComplementaryCDF(values.max()) > 0


@pytest.mark.parametrize(
    ("values", "message"),
    [([1, 2], "at least 5"), ([3] * 9, "all the same"), ([1, 2, np.nan, 4, 5], "values.2 = nan")],
)
def test_bad_samples(values, message):
    with pytest.raises(cw.InputError, match=message):
        cw.fit(values)


@pytest.mark.slow
def test_from_a_file_and_from_a_study(cli, tmp_path, studies):
    np.savetxt(tmp_path / "a.txt", SKEWED, header="Load")
    found = cli(
        "fit",
        tmp_path / "a.txt",
        "--column",
        "load",
        "--quantile",
        0.9,
        "--threshold",
        14,
        "--json",
    ).json
    assert found["raw"]["above"] == [(SKEWED > 14).mean()]
    assert found["fits"][0]["quantiles"] == pytest.approx(
        [stats.skewnorm(4, 10, 2).ppf(0.9)], rel=0.01
    )
    done = cli(
        "run", studies / "frame" / "frame.toml", "--method", "form", "--set", "fit.samples=2000"
    )
    assert "Fits of nodes.A.ux" in done.out and "nearest: WeibullMin" in done.out


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:the nearest.*rules out")
def test_coarse_rounding_is_named():
    values = np.random.default_rng(0).normal(50, 1, 400)
    assert not cw.fit(values.round(2)).warnings
    assert "as from rounding" in cw.fit(values.round()).warnings[0]


def test_a_nearest_law_that_rules_out_measured_values_is_a_warning():
    values = np.r_[np.linspace(40, 60, 60), 33, 68]
    with pytest.warns(cw.CrackwaveWarning, match="the nearest distribution, Uniform: it rules out"):
        cw.fit(values)
    with pytest.warns(cw.CrackwaveWarning, match="the nearest Uniform distribution: it rules out"):
        cw.fit_minimum_distance(values, ot.UniformFactory())
