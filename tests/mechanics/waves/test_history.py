import numpy as np
import openturns as ot
import pytest
from numpy.testing import assert_allclose
from specimens import BEAM, DEPTH, ROD, output

import ot_crackwave as cw
from ot_crackwave.errors import AccuracyWarning

SPEED = np.sqrt(210e9 / 7850)
IMPEDANCE = 4e-4 * 7850 * SPEED
SMOOTH_ROD = ROD.with_changes({"burst.window": "hann", "duration": 0.004})


def hann_burst(times):
    inside = (times > 0) & (times < 1e-4)
    return 10 * inside * np.sin(2e5 * np.pi * times) * np.sin(1e4 * np.pi * times) ** 2


def assert_same_signal(found, expected):
    assert_allclose(found, expected, rtol=0, atol=1e-4 * abs(expected).max())


@pytest.mark.parametrize(("left_end", "sign"), [("clamped", -1), ("free", 1)])
def test_an_undamped_finite_rod_echoes_for_ever_without_wrapping(left_end, sign):
    rod = SMOOTH_ROD.intact().with_changes(
        {"loss_factor": 0, "left_end": left_end, "right_end": "free"}
    )
    times, velocity = rod.time_history("velocity")
    echoes = sum(2 * sign**n * hann_burst(times - 8 * n / SPEED) for n in range(1, 4))
    assert_same_signal(velocity, (hann_burst(times) + echoes) / IMPEDANCE)


def test_arrival_times():
    times, velocity = ROD.with_changes({"duration": 0.003}).time_history("velocity")
    for arrival in (0.619e-3, 1.547e-3, 2.475e-3):
        near = abs(times - arrival - 0.5e-4) < 2e-4
        centre = np.average(times[near], weights=velocity[near] ** 2)
        assert centre - 0.5e-4 == pytest.approx(arrival, abs=1.5e-6)
    assert abs(velocity[(times > 2e-4) & (times < 6e-4)]).max() < 1e-4 * abs(velocity).max()


@pytest.mark.parametrize(
    ("signal", "name"), [("acceleration", "acceleration_rms"), ("echo", "echo_rms")]
)
def test_parseval(signal, name):
    beam = BEAM.with_changes({"duration": 0.02})
    _, values = beam.time_history(signal, time_step=1e-6)
    assert np.sqrt(np.sum(values**2) * 1e-6 / 0.02) == pytest.approx(output(beam, name), rel=1e-4)


@pytest.mark.parametrize("band", [{}, {"lowest": 90e3, "highest": 105e3}])
@pytest.mark.parametrize(("name", "power"), [("displacement", 0), ("acceleration", 2)])
def test_heavy_damping_against_a_plain_transform_of_a_long_record(band, name, power):
    # 999 steps make the record 2 ms, so that the band's edges lie on spectral lines.
    rod = SMOOTH_ROD.with_changes({"loss_factor": 0.2, "duration": 999 * 5e-7, "frequencies": band})
    times, found = rod.time_history(name, 5e-7)
    step, size = 1.25e-7, 2**21
    frequencies = np.fft.rfftfreq(size, step)
    spectrum = np.fft.rfft(hann_burst(np.arange(size) * step)) * (2j * np.pi * frequencies) ** power
    for edge, side in ((band.get("lowest", -1e9), 1), (band.get("highest", 1e9), -1)):
        spectrum *= np.clip(0.5 + side * (frequencies - edge) * size * step, 0, 1)
    expected = np.fft.irfft(spectrum * rod.frequency_response(frequencies))[: 4 * len(times) : 4]
    assert_same_signal(found, expected)


def test_a_free_rod_drifts_with_the_impulse_that_it_was_given():
    pulse = cw.SampledForce(values=np.hanning(201), time_step=1e-6)
    rod = ROD.with_changes(
        {
            "left_end": "free",
            "right_end": "free",
            "loss_factor": 0.2,
            "burst": None,
            "force": pulse,
            "duration": 0.03,
        }
    )
    times, displacement = rod.time_history("displacement", 1e-5)
    assert displacement[-1] == pytest.approx(
        1e-4 / (7850 * 4e-4 * 4) * (times[-1] - 1e-4), rel=1e-3
    )


@pytest.mark.slow
def test_a_signal_that_jumps_is_flagged():
    rod = ROD.intact().with_changes({"burst.window": "rectangular", "duration": 2e-4})
    with pytest.warns(AccuracyWarning, match="too abrupt"):
        rod.time_history()


def test_field_function_gives_the_histories_on_a_time_grid():
    field = cw.field_function(BEAM, [DEPTH, "height"], "echo")
    assert isinstance(field, ot.PointToFieldFunction)
    fields = field(ot.Sample([[0.1, 0.03], [0.4, 0.028]]))
    times, expected = BEAM.with_changes({DEPTH: 0.4, "height": 0.028}).time_history("echo")
    assert_allclose(np.ravel(fields.getMesh().getVertices()), times, atol=1e-15)
    assert_same_signal(np.ravel(fields[1]), expected)
