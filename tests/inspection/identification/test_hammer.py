"""Natural frequencies from a blow or a frequency response."""

import numpy as np
import pytest
import tomli_w
from specimens import STEEL

import ot_crackwave as cw
from ot_crackwave.inspection.identification.resonances import MeasuredResponse, modes_among

KEYS = {"length": 0.5, "width": 0.02, "height": 0.01, "left_end": "free", "right_end": "free"}
BAR = cw.Beam(**KEYS, **STEEL, theory="timoshenko", modes=6)
CRACKED = BAR.with_changes({"cracks.c": {"position": 0.17, "depth_ratio": 0.4}})
STEP = 4e-5


def hertz_of(model):
    return np.array(list(model.evaluate().values()))[:6]


def blow(hertz, count=6000, seed=0):
    """Decaying sines, under a half sine of force, with noise on both."""
    rng, times = np.random.default_rng(seed), STEP * np.arange(count)
    force = 100 * np.sin(np.pi * np.clip((times - 0.002) / 2.4e-4, 0, 1))
    poles = 2 * np.pi * hertz[:, None] * (1j - 0.004)
    signal = np.convolve(force, (poles * np.exp(poles * times)).imag.sum(axis=0))[:count]
    return times, rng.normal(signal, 2e-3 * signal.max()), rng.normal(force, 0.02)


@pytest.mark.parametrize("count", [1500, 40_000])
def test_the_peaks_of_a_blow(count):
    hertz = hertz_of(BAR)
    found = MeasuredResponse.to_a_blow(STEP, *blow(hertz, count)[1:]).resonances
    assert found == pytest.approx(hertz, rel=5e-4)


@pytest.mark.parametrize("form", [np.asarray, np.abs])
def test_the_peaks_of_a_response_and_none_in_noise(form):
    hertz = np.arange(5.0, 4500, 2.5)
    values = BAR.with_changes({"loss_factor": 0.02}).frequency_response(hertz, "acceleration")
    assert MeasuredResponse(hertz, form(values)).resonances == pytest.approx(
        hertz_of(BAR), rel=1.5e-3
    )
    noise = [1, 1j] @ np.random.default_rng(0).normal(size=(2, len(hertz)))
    assert not MeasuredResponse(hertz, form(noise)).resonances.size


def test_a_missing_peak_and_a_stray_one_do_not_shift_the_numbers():
    hertz = hertz_of(BAR)
    found = modes_among(np.sort(1.06 * np.r_[hertz[[0, 2, 3, 4]], 20.0, 1500.0]), hertz)
    assert found == pytest.approx({mode: 1.06 * hertz[mode - 1] for mode in (1, 3, 4, 5)})


@pytest.fixture
def identify(cli, tmp_path):
    model = {"kind": "beam", "theory": "timoshenko", **KEYS, **STEEL}
    (tmp_path / "a.toml").write_text(tomli_w.dumps({"model": model, "identify": {"steps": 200}}))

    def run(header, tables, *flags):
        for name, table in zip(("now.csv", "before.csv"), tables, strict=False):
            np.savetxt(
                tmp_path / name, np.transpose(table), delimiter=",", header=header, comments=""
            )
        baseline = ["--baseline-file", tmp_path / "before.csv"] * (len(tables) > 1)
        return cli(
            "identify", tmp_path / "a.toml", tmp_path / "now.csv", "--json", *baseline, *flags
        )

    return run


def is_right(found):
    places = [place["position"]["median"] for place in found["solutions"]]
    return found["status"] == "ok" and sorted(places) == pytest.approx([0.17, 0.33], abs=0.003)


@pytest.mark.slow
def test_a_hammer_test_with_no_times_and_a_baseline_of_another_length(identify, tmp_path):
    tables = blow(hertz_of(CRACKED))[1:], blow(hertz_of(BAR), 5000, seed=1)[1:]
    found = identify(
        "accel (g),Hammer (N)", tables, "--time-step=40 us", "--out", tmp_path / "o"
    ).json
    assert is_right(found) and found["fit"]["quantity"] == "frequency ratio"
    assert found["fit"]["peaks"]["used"] == pytest.approx(hertz_of(CRACKED), rel=5e-4)
    assert "peaks that were taken" in (tmp_path / "o" / "report.html").read_text("utf-8")


@pytest.mark.slow
@pytest.mark.parametrize("header", ["f (Hz),real,imag", "Frequency,Magnitude (dB),Phase"])
def test_a_frequency_response(identify, header):
    hertz = np.arange(5.0, 4500, 2.5)
    values = CRACKED.with_changes({"loss_factor": 0.01}).frequency_response(hertz, "acceleration")
    parts = (
        (20 * np.log10(abs(values)), np.angle(values))
        if "dB" in header
        else (values.real, values.imag)
    )
    assert is_right(identify(header, [(hertz, *parts)]).json)


@pytest.mark.parametrize(
    ("header", "flags", "message"),
    [
        ("time,accel,force", ["--time-step=1e-3"], "contradicts the file's own 4e-05 s"),
        ("n,accel,force", ["--signal=accel", "--force=force"], "or give --time-step"),
        ("n,accel,force", ["--signal=2", "--force=3", "--time-step=40"], "too few of its peaks"),
        ("n,accel,force", ["--signal=2", "--force=3", "--time-step=4 mm"], "--time-step"),
        ("f,real,x", ["--frequency=f", "--response=real"], "not a real part"),
    ],
)
def test_slips(identify, header, flags, message):
    done = identify(header, [blow(hertz_of(BAR), 1500)], *flags)
    assert done.status == 2 and message in done.err


@pytest.mark.slow
@pytest.mark.parametrize("wrong", [{"height": 0.021}, {"left_end": "clamped"}, {"length": 0.36}])
def test_peaks_with_the_wrong_numbers_are_doubted(wrong):
    (times, *now), (_, *before) = blow(hertz_of(CRACKED)), blow(hertz_of(BAR))
    data = dict(
        zip(("signal", "force", "baseline", "baseline_force"), [*now, *before], strict=True)
    )
    model = BAR.with_changes(wrong | {"right_end": "pinned"} if "left_end" in wrong else wrong)
    found = cw.identify(model, times=times, **data, clamps="rigid", steps=50)
    said = " ".join(found.warnings)
    assert found.status == "doubtful" and ("match no mode" in said or "misses the baseline" in said)
