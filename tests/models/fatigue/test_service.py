"""Loads that change in service, cracks that start late, lives in km, and scatter tables."""

import pickle
from math import exp, gamma, log, pi, sqrt

import numpy as np
import openturns as ot
import pytest
from mechanics.fatigue import by_hand
from scipy import stats
from scipy.integrate import quad, solve_ivp
from specimens import HANDBOOK, IN_MM, PLATE, output

import ot_crackwave as cw
from ot_crackwave.mechanics.fatigue.curves import Wanted

YEAR = 365.25 * 86400
TIMED = PLATE.with_changes({"frequency": "20000 / year"})
LATER = {"stages.later": {"start": "20 year", "scale": 1.2}}
CYCLES = 776_634
WALKER = {"paris": None, "walker": {"coefficient": 1e-11, "exponent": 3, "gamma": 0.5} | HANDBOOK}


def years(model, **changes):
    return output(model.with_changes(changes), "life") / YEAR


def test_the_references():
    assert years(TIMED) == pytest.approx(38.832, rel=2e-5)
    assert years(TIMED, frequency_growth="2 % / year") == pytest.approx(28.736, rel=2e-5)
    assert years(TIMED, **LATER) == pytest.approx(30.898, rel=2e-5)
    grown = TIMED.with_changes({"frequency_growth": "2 % / year"})
    assert output(grown, "cycles") == pytest.approx(CYCLES, rel=1e-6)


def test_traffic_that_dies_out_never_ends_the_life():
    assert years(TIMED, frequency_growth="-2 % / year") == pytest.approx(
        log(1 - 0.02 * CYCLES / 2e4) / -0.02, rel=1e-5
    )
    found = TIMED.with_changes({"frequency_growth": "-4 % / year"}).evaluate()
    assert (found["life"], found["ended_by"]) == (np.inf, 0) and found["final_crack"] < 0.01


def test_a_lay_up_and_a_random_start():
    stages = {"rest": {"start": "5 year", "frequency_scale": 0}, "back": {"start": "8 year"}}
    function = cw.function(TIMED.with_changes({"stages": stages}), ["stages.back.start"], ["life"])
    lives = np.array(function(ot.Sample([[8 * YEAR], [50 * YEAR], [2 * YEAR]]))) / YEAR
    assert lives.ravel() == pytest.approx(CYCLES / 2e4 + np.array([3, 45, 0]), rel=1e-6)


def test_a_higher_stage_breaks_a_crack_on_its_first_day():
    model = TIMED.with_changes({"stress_ratio": 0.0, "toughness": "20 MPa sqrt(m)"} | WALKER)
    assert years(model, **{"stages.storm": {"start": "25 year", "scale": 3}}) == pytest.approx(25)


STAGES = {
    "calm": {"start": "4 year", "scale": 0.4},
    "rough": {"start": "9 year", "scale": 1.3, "frequency_scale": 2},
}


def stepped(intensity, since=0.0):
    """The life in years under `STAGES` and 3 % of growth, from 1 mm by 4 mm to 10 mm."""
    sizes = [1.0, 2.0]

    def is_critical(t, sizes):
        return sizes[0] - 10

    is_critical.terminal = True
    for start, end, stress, rate in ((0, 4, 80, 5e4), (4, 9, 32, 5e4), (9, 500, 104, 1e5)):

        def slopes(t, sizes, stress=stress, rate=rate):
            tips = (stress * intensity(*sizes, angle) for angle in (pi / 2, 0))
            return [rate * exp(0.03 * t) * by_hand.two_stages(k) for k in tips]

        if end > since:
            span = max(start, since), end
            found = solve_ivp(slopes, span, sizes, events=is_critical, rtol=1e-9, atol=1e-9)
            sizes = found.y[:, -1]
    return found.t[-1]


SHAPES = {
    "constant": ({}, lambda a, c, angle: sqrt(pi * a)),
    "surface": (
        {"thickness": 0.02, "width": 0.4, "crack_length": 0.004},
        lambda a, c, angle: by_hand.surface(a, c, angle, 20, 400),
    ),
}


def staged(geometry, **keys):
    return cw.CrackGrowth(
        geometry=geometry,
        initial_crack=1e-3,
        critical_crack=1e-2,
        stress_range=8e7,
        frequency="5e4 / year",
        frequency_growth="3 % / year",
        stages=STAGES,
        paris={"constants": "bs7910_air_high_r"},
        **SHAPES[geometry][0] | keys,
    )


@pytest.mark.parametrize("geometry", SHAPES)
def test_stages_with_a_threshold_and_growth(geometry):
    intensity, model = SHAPES[geometry][1], staged(geometry)
    assert years(pickle.loads(pickle.dumps(model))) == pytest.approx(stepped(intensity), rel=1e-4)
    late = stepped(intensity, 6.0)
    assert years(model, initiation_time="6 year") == pytest.approx(late, rel=1e-4)
    count = 5e4 * (exp(0.18) - 1) / 0.03
    assert years(model, initiation_cycles=count) == pytest.approx(late, rel=1e-4)
    # A repair's crack starts at once, under the load of its own time.
    grower = model.with_changes({"initiation_time": "2 year"}).grower([])
    (curve,) = grower.curves(model.nominal_values(), 1, Wanted(8, since=6 * YEAR))
    assert curve.lives.item() / YEAR == pytest.approx(late - 6, rel=1e-4)


def test_a_crack_breaks_through_in_calendar_time():
    """By Paris's law, a stage only changes the pace at which the same path is run."""
    keys = {"geometry": "embedded", "ligament": 0.003, **SHAPES["surface"][0]}
    model = TIMED.with_changes(keys | {"critical_crack": 0.1, "breaks_through": True})
    steady = model.evaluate()
    for start in np.array([0.2, 0.9, 1.02]) * steady["time_to_leak"]:
        found = model.with_changes({"stages.x": {"start": start, "scale": 2}}).evaluate()
        for name in ("time_to_leak", "life"):
            left = steady[name] - start
            assert found[name] == pytest.approx(start + min(left, left / 8), rel=1e-4)


def test_peaks_come_in_calendar_time():
    peaks = {"distribution": "Gumbel", "location": 1.5e8, "scale": 2e7, "period": "1 year"}
    keys = {"peaks": peaks, "toughness": 3e7, "critical_crack": 0.1, "initiation_time": "5 year"}
    life = years(TIMED, frequency_growth="5 % / year", **keys)

    def hazard(t):
        count = 2e4 * (exp(0.05 * t) - exp(0.25)) / 0.05
        size = (1e-3**-0.5 - count * 1e-11 * (100 * sqrt(pi)) ** 3 / 2) ** -2
        return exp((150 - 30 / sqrt(pi * size)) / 20)

    assert quad(hazard, 5, life)[0] == pytest.approx(log(2), rel=5e-3)


@pytest.mark.slow
def test_an_inspection_sees_no_crack_before_its_initiation():
    study = {
        "model": TIMED.model_dump(exclude_none=True) | {"initiation_time": "10 year"},
        "inputs": {
            "initiation_time": {"distribution": "Uniform", "lower": 0.0, "upper": "20 year"}
        },
        "inspections": {"horizon": "50 year", "times": ["5 year"], "samples": 4000},
    }
    study["inspections"]["detection"] = {"a50": "0.01 mm", "a90": "0.02 mm"}
    plan = cw.run_study(study)["inspections"][0]["outputs"]["life"]
    latest = 50 - CYCLES / 2e4
    for key, share in (
        ("without_inspections", latest / 20),
        ("with_inspections", (latest - 5) / 20),
    ):
        assert plan[key]["probability"][-1] == pytest.approx(share, abs=0.025)


@pytest.mark.parametrize(
    ("usage", "unit", "horizon"),
    [({"distance": "1000 km"}, "m", "{} km"), ({"flights": 1000}, "flight", "{} flights")],
)
def test_a_life_in_kilometres_or_flights(usage, unit, horizon):
    blocks = {"rows": [[100, 500], [0, 9]], "unit": "MPa"}
    model = PLATE.with_changes({"stress_range": None, "stress_blocks": blocks, "usage": usage})
    life, size = 2 * CYCLES, 1e3 if unit == "m" else 1
    assert model.output_units["life"] == unit
    assert output(model, "life") == pytest.approx(life * size, rel=1e-6)
    study = {
        "model": model.model_dump(exclude_none=True),
        "inputs": {"paris.coefficient": {"distribution": "LogNormal", "cov": 0.3}},
        "inspections": {"horizon": horizon.format(life), "samples": 2000},
    }
    study["inspections"] |= {
        "times": [horizon.format(1)],
        "detection": {"a50": "1 m", "a90": "2 m"},
    }
    plan = cw.run_study(study)["inspections"][0]["outputs"]["life"]
    exact = stats.norm.cdf(-sqrt(log(1.09)) / 2)
    assert plan["with_inspections"]["probability"][-1] == pytest.approx(exact, abs=0.035)
    study["inspections"]["horizon"] = "1e6 cycles"
    with pytest.raises(cw.InputError, match="wrong dimension"):
        cw.run_study(study)


SEA = [[0.7, 0.2, 2.0], [0.25, 0.15, 8.0], [0.05, 0.1, 25.0]]


def in_a_sea(law=None, **table):
    keys = {"stress_range": None, "stress_scatter": {"unit": "MPa", **table}}
    return PLATE.with_changes(keys | (law or {}))


def test_a_scatter_table_by_its_moments(tmp_path):
    moment = sum(p * f * (8**0.5 * rms) ** 3 * gamma(2.5) for p, f, rms in SEA)
    life = output(in_a_sea(rows=SEA), "life")
    assert life == pytest.approx(CYCLES * 1e6 / moment, rel=1e-6)
    by_weibull = [[100 * p, f, 8**0.5 * rms, 2] for p, f, rms in SEA]
    assert output(in_a_sea(rows=by_weibull, whole=100), "life") == pytest.approx(life)
    (file := tmp_path / "sea.csv").write_text(
        "RMS stress (MPa),Probability,Rate (Hz)\n2,0.7,0.2\n8,0.25,0.15\n25,0.05,0.1\n"
    )
    assert output(in_a_sea(file=file), "life") == pytest.approx(life)
    file.write_text("Occurrence (%),Tz (s),RMS (MPa)\n70,5,2\n25,6.6666667,8\n5,10,25\n")
    assert output(in_a_sea(file=file), "life") == pytest.approx(life)


@pytest.mark.parametrize(
    ("law", "growth"),
    [
        ({"paris": {"constants": "bs7910_air_high_r"}}, lambda k: by_hand.two_stages(k)),
        (
            {"paris": None, "stress_ratio": 0.3}
            | {"growth_table": {"rows": by_hand.TABLE, "stress_ratios": [0, 0.6], **IN_MM}},
            lambda k: by_hand.table(k, 0.3),
        ),
    ],
)
def test_a_scatter_table_under_a_law_with_kinks(law, growth):
    rows = [[0.9, 0.3, 4.0, 0.8], [0.1, 0.1, 40.0, 2.5]]
    edges = np.geomspace(0.05, 600, 1500)
    counts = sum(-p * f * np.diff(np.exp(-((edges / q) ** h))) for p, f, q, h in rows)
    ranges = np.sqrt(edges[1:] * edges[:-1])

    def seconds_per_mm(sizes):
        return [1 / (counts @ [growth(s * sqrt(pi * a)) for s in ranges]) for a in sizes]

    nodes, weights = np.polynomial.legendre.leggauss(6)
    sizes = 10 ** ((nodes + 1) / 2)
    life = log(10) / 2 * weights @ (sizes * seconds_per_mm(sizes))
    assert output(in_a_sea(law, rows=rows), "life") == pytest.approx(life, rel=1e-3)


def test_numbers_that_are_unlikely_to_be_meant():
    with pytest.warns(cw.errors.AccuracyWarning, match="cover only 30.0% of the time"):
        output(in_a_sea(rows=SEA[1:]), "life")
    with pytest.warns(cw.errors.AccuracyWarning, match="2 % / year"):
        years(TIMED, frequency_growth=0.02)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"frequency_growth": "1 % / year"}, "needs a life in time"),
        (LATER, "needs a life in time"),
        ({"initiation_time": "1 year"}, "give initiation_cycles"),
        ({"frequency": "3 / km"}, "give usage"),
        ({"usage": {"flights": 1}}, "usage.cycles: is missing"),
        ({"usage": {"flights": 1, "cycles": 9}, "frequency": 1.0}, "must have no time"),
        ({"frequency": 1.0, "stages": {"a": {"start": 9e9}, "b": {"start": 9e9}}}, "same time"),
        (
            {"initiation_cycles": 9.0, "proof_stress": 2e8, "toughness": 9e7, "peak_stress": 2e8},
            "tells nothing of a crack that starts later",
        ),
        (
            {"stress_range": None, "stress_scatter": {"rows": [[70, 1, 9]], "unit": "MPa"}},
            "is less than the shares' sum, 70",
        ),
    ],
)
def test_refusals(changes, words):
    with pytest.raises(cw.InputError, match=words):
        PLATE.with_changes(changes)


@pytest.mark.parametrize(
    ("changes", "count"),
    [
        ({"stages.end": {"start": "30 year", "frequency_scale": 0}}, 6e5),
        ({"frequency_growth": "-4 % / year"}, 5e5),
    ],
)
def test_cycles_that_come_to_an_end_leave_the_crack_where_it_is(changes, count):
    size = (1e-3**-0.5 - count * 1e-11 * (100 * sqrt(pi)) ** 3 / 2) ** -2
    assert TIMED.with_changes(changes).evaluate() == pytest.approx(
        {"life": np.inf, "cycles": np.inf, "final_crack": size, "ended_by": 0}, rel=1e-5
    )


def test_a_stage_raises_the_stated_peak_and_never_lowers_it():
    model = TIMED.with_changes({"peak_stress": 2e8, "toughness": 3e7})
    for scale, peak in ((1.2, 240), (0.5, 200)):
        own = model.with_changes({"stages.x": {"start": "1 year", "scale": scale}})
        assert output(own, "final_crack") == pytest.approx((30 / peak) ** 2 / pi)


@pytest.mark.parametrize("keys", [{"stages": {"x": {"start": 20}}}, {"initiation_time": 10}])
def test_a_bare_time_in_service_is_doubted(keys):
    study = {
        "model": TIMED.model_dump(exclude_none=True) | keys,
        "inputs": {"stress_range": {"distribution": "Normal", "cov": 0.1}},
        "statistics": {"samples": 100},
    }
    (found,) = cw.run_study(study)["statistics"]
    assert found["status"] == "doubtful" and "so is in seconds" in " ".join(found["warnings"])


def test_wind_bins_in_hours(tmp_path):
    (file := tmp_path / "wind.csv").write_text(
        "Hours per year,Rate (Hz),RMS (MPa)\n7000,0.2,2\n2500,0.15,8\n500,0.1,25\n"
    )
    assert output(in_a_sea(file=file, whole=1e4), "life") == pytest.approx(
        output(in_a_sea(rows=SEA), "life")
    )


def test_a_lay_up_has_no_peaks_of_cycles():
    stages = {"light": {"start": 1e5, "scale": 0.8}, "back": {"start": "20 year", "scale": 0.8}}
    keys = {"stress_ratio": 0.0, "toughness": "14 MPa sqrt(m)", "initial_crack": "5 mm", **WALKER}
    model = TIMED.with_changes(keys | {"stages": stages})
    idle = {"stages.idle": {"start": "5 year", "frequency_scale": 0}}
    assert years(model, **idle) == pytest.approx(years(model) + 15)
