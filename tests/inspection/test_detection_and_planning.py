from itertools import pairwise

import numpy as np
import openturns as ot
import pytest
from scipy import integrate, special, stats
from specimens import BEAM, PLATE, chain, lognormal

import ot_crackwave as cw
from ot_crackwave.reliability.runtime import seeded

SIZES = np.linspace(1, 10, 120)


def test_handbook_example_1(cli, public_data):
    options = "--size size --threshold 200 --log-size --censor-below 50 --censor-above 1375 --json"
    found = cli(
        "pod", public_data("mh1823_example1_ahat.csv"), "--signal", "test b", *options.split()
    ).json
    assert [round(found[key], 2) for key in ("a50", "a90", "a90_95")] == [8.80, 12.69, 13.68]


def test_handbook_example_3(cli, public_data):
    found = cli(
        "pod",
        public_data("mh1823_example3_hitmiss.csv"),
        "--size",
        "length.inch",
        "--hit",
        "hit.miss",
        "--json",
    ).json
    assert [round(found[key], 4) for key in ("a50", "a90", "a90_95")] == [0.1156, 0.1709, 0.1974]


def test_bounds_cover_the_true_a90_in_any_unit():
    rng, covered = np.random.default_rng(0), np.zeros(2)
    for unit in 10.0 ** rng.integers(-6, 6, 150):
        hits = rng.random(120) < special.expit(1.5 * (SIZES - 5))
        many = np.tile(SIZES, 10)  # Wald's bound holds only for large samples
        signals = np.exp(np.log(many) + 0.2 * rng.normal(size=1200))
        by_hits = cw.detection_from_hits(SIZES * unit, hits)
        by_signals = cw.detection_from_signals(
            many * unit,
            signals,
            4,
            log_size=True,
            log_signal=True,
            censor_below=2.5,
            censor_above=7,
        )
        covered += [
            by_hits.a90_95 > (5 + np.log(9) / 1.5) * unit,
            by_signals.a90_95 > 4 * np.exp(0.2 * 1.28155) * unit,
        ]
        assert by_signals(by_signals.a90) == pytest.approx(0.9, abs=1e-3) == by_hits(by_hits.a90)
    assert (covered >= stats.binom.ppf(0.001, 150, 0.95)).all()


@pytest.mark.parametrize(
    ("hits", "message"),
    [
        (SIZES > 5, "perfectly separated"),
        (SIZES > 0, "all alike"),
        (SIZES < 5, "likelier with size"),
        (SIZES, "must be 1"),
    ],
)
def test_hits_that_give_no_curve(hits, message):
    with pytest.raises(cw.InputError, match=message):
        cw.detection_from_hits(SIZES, hits)


def test_the_predicted_curve_equals_simulated_tests():
    curve = cw.detection_by_waves(BEAM, noise=5.0, sampling_rate=300e3, false_alarm=0.05)
    assert curve.probabilities[0] == pytest.approx(0.05)
    _, echo = BEAM.with_changes({"cracks.main.depth": curve.a50}).time_history("echo")
    noise = 5 * np.random.default_rng(0).normal(size=(2, 2000, 3000))
    alarm = np.quantile((noise[0] ** 2).sum(axis=1), 0.95)
    assert (((echo[:3000] + noise[1]) ** 2).sum(axis=1) > alarm).mean() == pytest.approx(
        0.5, abs=0.06
    )


@pytest.mark.parametrize(
    "changes",
    [
        {"duration": 0.0012},
        {"right_end": "free", "length": 1.0, "cracks.main.position": 0.4, "duration": 0.003},
    ],
)
def test_echoes_after_the_record_do_not_count(changes):
    model = BEAM.with_changes(changes)
    law = law_of("height", ot.Normal(0.03, 1e-3))
    with seeded(1):
        heights = np.ravel(law.getSample(100))
    curve = cw.detection_by_waves(model, law, noise=20.0, sampling_rate=300e3, samples=100)
    points, chances = round(model.duration * 300e3), []
    for height in heights:
        specimen = model.with_changes({"height": height, "cracks.main.depth": curve.a50})
        echo = specimen.time_history("echo", 1 / 300e3)[1][:points]
        chances.append(stats.ncx2.sf(stats.chi2.isf(0.01, points), points, echo @ echo / 400))
    assert np.mean(chances) == pytest.approx(0.5, abs=0.02)


def test_pod_of_a_study(cli, studies):
    sensor = "sensor={noise=5.0, sampling_rate=3e5, samples=40}"
    found = cli("pod", studies / "beam" / "beam.toml", "--set", sensor, "--json").json
    assert 0 < found["a50"] < found["a90"] < 0.01 and found["a90_95"] is None


def law_of(path, law):
    joint = ot.JointDistribution([law])
    joint.setDescription([path])
    return joint


INITIAL = law_of("initial_crack", lognormal(1e-3, 0.5))


def found_at(size):
    return stats.norm.cdf(np.log(np.maximum(size, 1e-30) / 4e-3) / 0.4)


def exact_failure(times, horizon):
    """With m = 3, one over the root of the size falls evenly with the cycles."""
    rate = 1e-5 * np.pi**1.5 / 2

    def missed(initial):
        sizes = [(initial**-0.5 - rate * t) ** -2 for t in times if initial**-0.5 - rate * t > 10]
        return INITIAL.computePDF([initial]) * np.prod(1 - found_at(np.array(sizes)))

    edges = sorted([(10 + rate * t) ** -2 for t in (*times, horizon)] + [0.05])
    return sum(integrate.quad(missed, a, b)[0] for a, b in pairwise(edges))


def test_a_schedule_against_quadrature():
    plan = cw.plan_inspections(
        PLATE, INITIAL, found_at, horizon=1e6, times=[6e5, 3e5], samples=30_000
    )
    for key, times in (("with_inspections", [3e5, 6e5]), ("without_inspections", [])):
        assert plan[key]["probability"][-1] == pytest.approx(
            exact_failure(times, 1e6), abs=plan[key]["upper"][-1] - plan[key]["lower"][-1]
        )


def test_the_longest_interval_just_keeps_the_target():
    plan = cw.plan_inspections(PLATE, INITIAL, found_at, horizon=1e6, target=0.01, samples=30_000)
    assert 0.008 < exact_failure(plan["inspections"], 1e6) < 0.01
    assert 0.008 < exact_failure([], plan["first_inspection_by"]) < 0.0105
    with pytest.raises(cw.AnalysisError, match="cracks fail before they can be found"):
        cw.plan_inspections(
            PLATE, INITIAL, lambda size: 0 * size, horizon=1e6, target=0.01, samples=1000
        )


def test_only_separate_inspections_within_the_horizon_count():
    plan = cw.plan_inspections(PLATE, INITIAL, found_at, horizon=1e6, times=[2e6, 3e5], samples=100)
    assert plan["inspections"] == [3e5] and "beyond the horizon" in plan["warnings"][0]
    with pytest.raises(cw.InputError, match="lists a time twice"):
        cw.plan_inspections(PLATE, INITIAL, found_at, horizon=1e6, times=[3e5, 3e5])


def test_any_plate_can_reveal_a_chain():
    model, law = chain(2), law_of("damping_ratio", lognormal(0.05, 0.2))
    plan = cw.plan_inspections(
        model, law, lambda size: 0.5 * (size > 0.01), horizon=1e9, times=[1e5], samples=200
    )
    assert plan["with_inspections"]["probability"][-1] == pytest.approx(0.25)


def test_a_study_plans_with_a_stored_curve(cli, tmp_path):
    hits = np.random.default_rng(0).random(120) < special.expit(1.5 * (SIZES - 5))
    np.savetxt(tmp_path / "t.csv", np.c_[SIZES, hits], delimiter=",", header="mm,hit", comments="")
    assert (
        cli(
            "pod", tmp_path / "t.csv", "--size", "mm", "--hit", "hit", "--out", tmp_path / "pod"
        ).status
        == 0
    )
    plan = (
        "[inspections]\nhorizon = 1e6\ntarget = 0.005\nsamples = 5000\ndetection = "
        '{ file = "pod", size_unit = "mm" }\n'
    )
    (tmp_path / "a.toml").write_text(cli("new", "crack_growth").out + plan)
    done = cli("run", tmp_path / "a.toml", "--method", "form")
    assert (
        done.status == 0 and "longest interval that keeps the probability below 0.005" in done.out
    )
    assert cw.load_results(tmp_path / "pod")["size_unit"] == "mm"
    wrong = cli("run", tmp_path / "a.toml", "--set", "inspections.detection.size_unit=m")
    assert "that curve is in mm" in wrong.err


def test_a_plan_repeats_the_warnings_of_its_curve(cli, tmp_path):
    hits = np.random.default_rng(0).random(120) < special.expit(0.5 * (SIZES - 8))
    np.savetxt(tmp_path / "t.csv", np.c_[SIZES, hits], delimiter=",", header="a_mm,y", comments="")
    curve = cli("pod", tmp_path / "t.csv", "--size=1", "--hit=2", "--out", tmp_path / "pod")
    assert "a_mm" in curve.out
    plan = '[inspections]\nhorizon = 1e6\ninterval = 2e5\nsamples = 500\ndetection.file = "pod"\n'
    (tmp_path / "a.toml").write_text(cli("new", "crack_growth").out + plan)
    assert "is an extrapolation" in cli("run", tmp_path / "a.toml", "--method=form").err
