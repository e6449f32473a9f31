"""Signals of several sensors, simulated by finite elements."""

from functools import cache

import numpy as np
import pytest
import tomli_w
from specimens import STEEL

import ot_crackwave as cw
from benchmarks.finite_elements import Mesh
from ot_crackwave.errors import refuse

BAR = cw.Beam(
    length=1.0,
    width=0.02,
    height=0.02,
    **STEEL,
    loss_factor=0.01,
    theory="timoshenko",
    left_end="free",
    right_end="free",
    force_position=0.5,
    burst=cw.Burst(frequency=10e3, cycles=3, window="hann"),
)
SENSORS = {
    "middle": {"position": 0.5},
    "gauge": {"position": 0.85, "quantity": "strain"},
}
WIRED = BAR.with_changes({"sensors": SENSORS})
STEP, COUNT = 8e-6, 160
TIMES = STEP * np.arange(COUNT)
QUICK = {"steps": 150, "speed_range": 0.0, "max_delay": 2e-5}


@cache
def clean(is_cracked):
    cracks = {"c": {"position": 0.3, "depth_ratio": 0.3}} if is_cracked else {}
    middle, left, right = (
        Mesh(BAR.with_changes({"cracks": cracks, "sensor_position": x}), 500)
        for x in (0.5, 0.849, 0.851)
    )
    left.sensor, right.sensor = left.sensor + 1, right.sensor + 1  # their rotations

    class Gauge(Mesh):
        def __init__(self):
            self.model = BAR

        def receptance(self, omega):
            curvature = (right.receptance(omega) - left.receptance(omega)) / 0.002
            return -0.01 * curvature / -(omega**2)

    return [mesh.acceleration(STEP, COUNT)[1] for mesh in (middle, Gauge())]


def records(is_cracked, seed):
    rng = np.random.default_rng(seed)
    return {
        name: gain * (signal + 0.005 * np.abs(signal).max() * rng.normal(size=COUNT))
        for name, gain, signal in zip(SENSORS, (-2.0, 1e6), clean(is_cracked), strict=True)
    }


@pytest.mark.slow
def test_a_gauge_tells_a_crack_from_its_mirror_image():
    signals = records(True, 0)
    one = cw.identify(WIRED, times=TIMES, signal={"middle": signals["middle"]}, **QUICK)
    assert sorted(x["position"]["median"] for x in one.solutions) == pytest.approx(
        [0.3, 0.7], abs=0.005
    )
    both = cw.identify(WIRED, times=TIMES, signal=signals, **QUICK)
    assert both.status == "ok" and both.no_crack_probability < 1e-4
    assert both.estimates["position"]["interval"] == pytest.approx([0.3, 0.3], abs=0.01)
    assert both.estimates["depth_ratio"]["median"] == pytest.approx(0.3, abs=0.03)
    gains = [fit["gain"] for fit in both.fit["sensors"].values()]
    assert gains == pytest.approx([-2.0, 1e6], rel=0.01)


@pytest.mark.slow
def test_an_intact_bar_raises_no_alarm_and_a_misplaced_sensor_is_named():
    found = cw.identify(WIRED, times=TIMES, signal=records(False, 1), **QUICK)
    assert found.no_crack_probability > 0.5
    moved = WIRED.with_changes({"sensors.gauge.position": 0.7})
    found = cw.identify(
        moved, times=TIMES, signal=records(False, 1), **QUICK | {"steps": 50, "max_delay": 0}
    )
    assert found.status == "doubtful" and any("signal of gauge" in x for x in found.warnings)


def write(path, columns):
    table = np.column_stack([TIMES, *columns.values()])
    np.savetxt(path, table, delimiter=",", header=",".join(["time", *columns]), comments="")
    return path


@pytest.fixture
def study(tmp_path):
    table = {"model": WIRED.model_dump(exclude_none=True), "identify": QUICK}
    (tmp_path / "a.toml").write_text(tomli_w.dumps(table))
    return tmp_path / "a.toml"


@pytest.mark.slow
def test_the_command_takes_columns_by_their_headers_or_by_flags(cli, study, tmp_path, monkeypatch):
    now, before = records(True, 2), records(False, 3)
    files = write(tmp_path / "now.csv", now), write(tmp_path / "before.csv", before)
    out = tmp_path / "out"
    found = cli("identify", study, files[0], "--baseline-file", files[1], "--out", out, "--json")
    assert found.json["estimates"]["position"]["median"] == pytest.approx(0.3, abs=0.003)
    assert cli("report", out).status == 0
    assert "over the data of gauge" in (out / "report.html").read_text()

    columns = dict(zip("abcd", [*now.values(), *before.values()], strict=True))
    flags = "--signal middle=a --signal gauge=b --baseline gauge=d --baseline middle=c --json"
    read = []

    def note(model, measured, *rest):
        read.append(measured)
        raise refuse("", "the rest is as above")

    monkeypatch.setattr("ot_crackwave.cli.inspection_commands.find_crack", note)
    cli("identify", study, write(tmp_path / "all.csv", columns), *flags.split())
    for name in SENSORS:
        assert read[0].signal[name] == pytest.approx(now[name])
        assert read[0].baseline[name] == pytest.approx(before[name])


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--time time --signal a", "which of middle, gauge"),
        ("--signal midle=a", "middle"),
        ("--signal middle=a --signal gauge=a", "each column once"),
        ("--signal middle=a --signal middle=b", "two columns"),
        ("--signal middle=strain", "sensors.middle.quantity"),
        ("--signal middle=a --baseline gauge=b", "same sensors"),
        ("--signal middle=a --signal gauge=b --force strain", "repeated only"),
    ],
)
def test_columns_that_do_not_match_the_sensors_are_refused(flags, words, cli, study, tmp_path):
    data = write(tmp_path / "a.csv", {x: np.sin(1e5 * TIMES) for x in ("a", "b", "strain")})
    done = cli("identify", study, data, *flags.split())
    assert done.status and words in " ".join(done.err.split())


WAVE = np.sin(1e5 * TIMES)
BOTH = dict.fromkeys(SENSORS, WAVE)


@pytest.mark.parametrize(
    ("model", "keywords", "words"),
    [
        (BAR, {"signal": BOTH}, "has none"),
        (WIRED, {"signal": {}}, "which of"),
        (WIRED, {"signal": BOTH | {"gauge": 0 * WAVE + 0.1}}, "signal.gauge.*constant"),
        (WIRED, {"signal": BOTH | {"gauge": WAVE[1:]}}, "signal.gauge"),
        (WIRED, {"signal": BOTH, "baseline": WAVE}, "same sensors"),
        (WIRED, {"signal": BOTH, "force": WAVE}, "hammer"),
        (WIRED, {"signal": BOTH, "noise": 0.1}, "different quantities"),
        (WIRED, {"signal": BOTH, "quantity": "acceleration"}, "own"),
    ],
)
def test_signals_that_do_not_match_the_sensors_are_refused(model, keywords, words):
    with pytest.raises(cw.InputError, match=words):
        cw.identify(model, times=TIMES, **keywords)
