"""S-N curves fitted to tests with run-outs."""

import tomllib

import numpy as np
import pytest
from scipy import optimize, stats

import ot_crackwave as cw
from ot_crackwave.errors import AccuracyWarning, InputError

STRESSES = np.repeat([220.0, 170, 130, 100, 80], 4)
SCORES = np.random.default_rng(1).normal(size=20)
LIVES = np.round(10 ** (12.55 - 3 * np.log10(STRESSES) + 0.2 * SCORES))
CYCLES, STOPPED = np.minimum(LIVES, 6e6), LIVES > 6e6


def constants(found):
    found = found if isinstance(found, dict) else vars(found)
    return [found[key] for key in ("log_a", "slope", "log10_std")]


@pytest.mark.filterwarnings("ignore::ot_crackwave.errors.AccuracyWarning")
@pytest.mark.parametrize(
    ("name", "status", "with_run_outs", "without"),
    [
        ("laminate_panel", "ok", (46.1508, 16.0508, 0.226931), (44.4824, 15.3954, 0.202761)),
        ("superalloy", "ok", (16.5428, 5.96112, 0.295720), (15.4781, 5.45558, 0.280679)),
        ("pylife", "doubtful", (66.2165, 24.0750, 0.552561), (27.4312, 8.62616, 0.387798)),
    ],
)
def test_published_tests(name, status, with_run_outs, without, public_data, cli):
    path = public_data(f"runouts/sn_{name}.csv")
    found = cli("fit", path, "--sn-curve", "--json").json
    assert constants(found) == pytest.approx(with_run_outs, rel=1e-5)
    assert found["status"] == status
    rows = np.loadtxt(path, delimiter=",", skiprows=1)
    stresses, cycles, _ = rows[rows[:, 2] == 1].T
    found = cw.fit_sn_curve(stresses, cycles, unit="MPa")
    assert constants(found) == pytest.approx(without, rel=1e-5)


def test_against_a_plain_search_of_the_likelihood():
    def cost(point):
        scatter = stats.norm(point[0] - point[1] * np.log10(STRESSES), point[2])
        logs = np.log10(CYCLES)
        return -np.where(STOPPED, scatter.logsf(logs), scatter.logpdf(logs)).sum()

    best = optimize.minimize(cost, [12.5, 3, 0.2], method="Nelder-Mead", tol=1e-6).x
    found = cw.fit_sn_curve(STRESSES, CYCLES, unit="MPa", failed=~STOPPED)
    assert STOPPED.any() and constants(found) == pytest.approx(best, rel=1e-5)


def test_with_no_run_outs_it_is_least_squares():
    line = stats.linregress(np.log10(STRESSES), np.log10(LIVES))
    found = cw.fit_sn_curve(STRESSES, LIVES, unit="ksi", stress="amplitude")
    assert (found.log_a, found.slope) == pytest.approx((line.intercept, -line.slope))
    assert found.slope_standard_error == pytest.approx(line.stderr * (18 / 20) ** 0.5)
    weld = cw.SN(**found.keywords(), stress_range="200 ksi")
    assert np.log10(weld.evaluate()["cycles"]) == pytest.approx(line.intercept + 2 * line.slope)


@pytest.mark.parametrize(
    ("stresses", "cycles", "words"),
    [
        (STRESSES[::3], LIVES[::3], "7 failures"),
        (STRESSES, LIVES * np.maximum(125 / STRESSES, 1) ** 9, "bend away"),
        (STRESSES, LIVES * np.where(np.arange(20) == 9, 1e-3, 1), "test 10 lies"),
        (STRESSES, np.minimum(LIVES, 2e6), "equal the greatest"),
        (STRESSES, LIVES / 1e6, "in millions"),
        (STRESSES, LIVES * STRESSES**2.5, "standard error"),
    ],
)
def test_doubts(stresses, cycles, words):
    with pytest.warns(AccuracyWarning) as caught:
        assert cw.fit_sn_curve(stresses, cycles, unit="MPa").status == "doubtful"
    assert words in " ".join(str(x.message) for x in caught)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"failed": STOPPED}, "reversed"),
        ({"stresses": np.full(20, 100)}, "one stress"),
        ({"stresses": STRESSES[::-1]}, "do not fall"),
        ({"stresses": STRESSES[1:]}, "has 19 values"),
        ({"stresses": STRESSES * 1e6}, "check their unit"),
        ({"stresses": -STRESSES}, "above 0"),
        ({"cycles": 1e12 / STRESSES**3}, "exactly on a line"),
        ({"cycles": ["many"] * 20}, "a number for each"),
        ({"unit": "mm"}, "unit"),
    ],
)
def test_refusals(change, words):
    with pytest.raises(InputError, match=words):
        cw.fit_sn_curve(**{"stresses": STRESSES, "cycles": LIVES, "unit": "MPa"} | change)


@pytest.fixture
def fit(cli, tmp_path):
    def run(header, *flags, columns=(STRESSES, CYCLES, 1 * STOPPED)):
        rows = [",".join(map(str, row)) for row in zip(*columns, strict=True)]
        (tmp_path / "tests.csv").write_text("\n".join([header, *rows]), "utf-8")
        return cli("fit", tmp_path / "tests.csv", "--sn-curve", *flags)

    return run


WORDS = np.where(STOPPED, "runout", "failure")


@pytest.mark.parametrize(
    ("header", "flags", "columns", "stress"),
    [
        ("stress range (MPa),cycles,run-out", [], (STRESSES, CYCLES, STOPPED), "range"),
        ("Nf,failed,Sa [MPa]", [], (CYCLES, ~STOPPED, STRESSES), "amplitude"),
        (
            "\u0394\u03c3 (N/mm2),N,result",
            ["--censored", "result"],
            (STRESSES, CYCLES, WORDS),
            "range",
        ),
        ("range (MPa),cycles (10^3),runout", [], (STRESSES, CYCLES / 1e3, STOPPED), "range"),
        (
            "a,b,c",
            ["--stress=a", "--column=b", "--censored=c", "--unit=MPa", "--stress-is=amplitude"],
            (STRESSES, CYCLES, STOPPED),
            "amplitude",
        ),
    ],
)
def test_tables_as_users_have_them(fit, header, flags, columns, stress):
    found = fit(header, *flags, "--json", columns=columns).json
    expected = cw.fit_sn_curve(STRESSES, CYCLES, unit="MPa", censored=STOPPED)
    assert constants(found) == pytest.approx(constants(expected))
    assert (found["status"], found["stress"], found["warnings"]) == ("ok", stress, [])


@pytest.mark.parametrize(
    ("header", "flags", "status", "words"),
    [
        ("stress (MPa),cycles,runout", [], 0, "taken as ranges"),
        ("max stress (MPa),cycles,runout", [], 0, "greatest stress"),
        ("range (MPa),cycles,status", [], 0, "seems to mark run-outs"),
        ("range (MPa),cycles,R", [], 0, "several stress ratios"),
        ("range,cycles,runout", [], 2, "states no unit"),
        ("range (ksi),cycles,runout", ["--unit", "MPa"], 2, "ksi"),
        ("load range (kN),cycles,runout", [], 2, "--stress"),
        ("range (MPa),reversals,runout", ["--column", "reversals"], 2, "half cycles"),
        ("range (MPa),cycles,runout", ["--stress-is", "amplitude"], 2, "says that it is the range"),
        ("range (MPa),cycles,runout", ["--failed", "runout"], 2, "says the opposite"),
        ("range (MPa),cycles,runout", ["--family", "Normal"], 2, "does not go with --sn-curve"),
        ("range (MPa),cycles,runout", ["--thickness", "B"], 2, "goes with --master-curve"),
    ],
)
def test_tables_that_could_mislead(fit, header, flags, status, words):
    done = fit(header, *flags)
    assert done.status == status and words in done.err


def test_a_first_row_with_a_gap_is_not_taken_for_the_header(fit):
    columns = (["", *STRESSES[1:]], CYCLES, np.where(STOPPED, "yes", "no"))
    done = fit("range (MPa),cycles,run-out", columns=columns)
    assert done.status == 2 and "line 2" in done.err


@pytest.mark.slow
def test_what_it_prints_is_a_study_and_its_report_is_rebuilt(fit, cli, tmp_path):
    printed = fit("amplitude (MPa),cycles,runout", "--out", tmp_path / "out").out
    pasted = printed[: printed.index("# and the load")] + 'stress_range = "200 MPa"\n'
    study = tomllib.loads(pasted + '[failure]\noutput = "cycles"\nbelow = 1e6\n[methods.form]')
    log_a, slope, std = constants(cw.fit_sn_curve(STRESSES, CYCLES, unit="MPa", censored=STOPPED))
    (row,) = cw.run_study(study)["results"]
    assert row["probability"] == pytest.approx(stats.norm(log_a - 2 * slope, std).cdf(6), rel=2e-3)
    assert cli("report", tmp_path / "out").status == 0
    assert "The fitted S-N curve" in (tmp_path / "out" / "report.html").read_text("utf-8")
