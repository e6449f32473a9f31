import numpy as np
import openturns as ot
import pytest
from inspection.cases import law_of
from scipy import stats
from specimens import BEAM

import ot_crackwave as cw
from ot_crackwave.statistics.runtime import seeded


@pytest.mark.slow
def test_the_predicted_curve_equals_simulated_tests():
    curve = cw.detection_by_waves(BEAM, noise=5.0, sampling_rate=300e3, false_alarm=0.05)
    assert curve.probabilities[0] == pytest.approx(0.05)
    _, echo = BEAM.with_changes({"cracks.main.depth": curve.a50}).time_history("echo")
    noise = 5 * np.random.default_rng(0).normal(size=(2, 2000, 3000))
    alarm = np.quantile((noise[0] ** 2).sum(axis=1), 0.95)
    assert (((echo[:3000] + noise[1]) ** 2).sum(axis=1) > alarm).mean() == pytest.approx(
        0.5, abs=0.06
    )


@pytest.mark.long
@pytest.mark.slow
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


@pytest.mark.slow
def test_pod_of_a_study(cli, studies):
    sensor = "sensor={noise=5.0, sampling_rate=3e5, samples=40}"
    found = cli("pod", studies / "beam" / "beam.toml", "--set", sensor, "--json").json
    assert 0 < found["a50"] < found["a90"] < 0.01 and found["a90_95"] is None


WIRED = BEAM.with_changes(
    {
        "duration": 0.002,
        "burst.window": "hann",
        "sensors": {"end": {"position": 4.0}, "gauge": {"position": 3.0, "quantity": "strain"}},
    }
)


@pytest.mark.slow
def test_several_sensors_equal_simulated_tests_of_their_summed_energy():
    noises = {"end": 5.0, "gauge": 2e-8}
    curve = cw.detection_by_waves(WIRED, noise=5.0, noises={"gauge": 2e-8}, sampling_rate=300e3)
    cracked = WIRED.with_changes({"cracks.main.depth": curve.a50})
    echoes = np.hstack(
        [cracked.time_history(f"sensors.{x}.echo", 1 / 300e3)[1][:600] / noises[x] for x in noises]
    )
    assert 0.2 < (echoes[:600] ** 2).sum() / (echoes**2).sum() < 0.8  # both matter
    noise = np.random.default_rng(0).normal(size=(4000, 1200))
    alarm = stats.chi2.isf(0.01, 1200)
    assert (((echoes + noise) ** 2).sum(axis=1) > alarm).mean() == pytest.approx(0.5, abs=0.03)
    assert curve.probabilities[0] == pytest.approx(0.01)


@pytest.mark.parametrize(
    ("model", "sensor", "words"),
    [
        (BEAM, {}, "noise: is missing"),
        (BEAM, {"noises": {"a": 1.0}}, "named sensors"),
        (WIRED, {"noise": 1.0}, "noises.gauge: is missing"),
        (WIRED, {"noise": 1.0, "noises": {"gage": 1.0}}, "gauge"),
        (WIRED, {"noise": 1.0, "noises": {"gauge": 0.0}}, "above 0"),
        (WIRED, {"noise": 1.0, "noises": {"gauge": "2 mm"}}, "noises.gauge"),
        (WIRED, {"noise": 1.0, "noises": {"gauge": 1e-6, "end": "2 m/s^2"}}, "serves no sensor"),
    ],
)
def test_every_sensor_needs_one_noise(model, sensor, words):
    with pytest.raises(cw.InputError, match=words):
        cw.detection_by_waves(model, sampling_rate=300e3, **sensor)
