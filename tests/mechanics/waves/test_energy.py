import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import signal
from scipy.interpolate import CubicSpline
from specimens import BEAM, DEPTH, ROD, output, random_member

import ot_crackwave as cw
from ot_crackwave.errors import AccuracyWarning, CountedWarning
from ot_crackwave.mechanics.waves.forces import ToneBurst


@pytest.mark.parametrize(
    ("ratio", "at_100_khz", "at_80_khz"),
    [
        (0.15, 1.384912e-3, 6.162591e-4),
        (0.16, 1.856846e-3, 8.329014e-4),
        (0.17, 2.450312e-3, 1.106791e-3),
        (0.18, 3.188579e-3, 1.449356e-3),
        (0.50, 1.845896e-1, 1.414889e-1),
    ],
)
def test_rod_references(ratio, at_100_khz, at_80_khz):
    for frequency, expected in ((100e3, at_100_khz), (80e3, at_80_khz)):
        rod = ROD.with_changes({DEPTH: ratio, "burst.frequency": frequency})
        assert output(rod, "damage_index") == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize(
    ("cracks", "acceleration", "echo"),
    [
        ([], 53.18147, 0),
        ([(2, 0.02)], 53.18145, 0.06020595),
        ([(2, 0.1)], 53.18303, 1.336336),
        ([(2, 0.3)], 53.28095, 8.866088),
        ([(2, 0.5)], 53.61348, 16.85973),
        ([(1.2, 0.2), (2.9, 0.35)], 53.55459, 14.51141),
    ],
)
def test_beam_references(cracks, acceleration, echo):
    named = {f"c{i}": {"position": x, "depth_ratio": a} for i, (x, a) in enumerate(cracks)}
    found = BEAM.with_changes({"cracks": named}).evaluate(["acceleration_rms", "echo_rms"])
    assert found == pytest.approx({"acceleration_rms": acceleration, "echo_rms": echo}, rel=1e-5)


def test_without_damping_all_the_energy_comes_back():
    assert output(ROD.with_changes({"loss_factor": 0}), "damage_index") < 1e-11


def by_brute_force(model, highest):
    """The definitions, on a geometric grid that resolves any resonance, from the burst's FFT."""
    burst = model.burst
    step = 1 / (burst.frequency * 400)
    times = np.arange(400 * burst.cycles + 1) * step
    force = np.hanning(len(times)) * np.sin(2 * np.pi * burst.frequency * times)
    lines = burst.amplitude * step * np.fft.rfft(force, 2**19)
    spacing = min(model.loss_factor / 5, 2e-4)
    frequencies = np.exp(np.arange(0, np.log(highest), spacing))
    spectrum = CubicSpline(np.fft.rfftfreq(2**19, step), lines)(frequencies)
    spectrum *= np.sqrt(spacing * frequencies)
    cracked, intact = (
        m.frequency_response(frequencies) * spectrum for m in (model, model.intact())
    )

    def rms(displacement):
        energy = 2 * np.sum(abs(displacement * (2 * np.pi * frequencies) ** 2) ** 2)
        return np.sqrt(energy / model.duration)

    index = abs(1 - np.sum(abs(cracked) ** 2) / np.sum(abs(intact) ** 2))
    return {
        "damage_index": index,
        "acceleration_rms": rms(cracked),
        "echo_rms": rms(cracked - intact),
    }


@pytest.mark.parametrize("seed", range(0, 32, 3))
def test_random_members_against_brute_force(seed):
    model, names = random_member(seed), ["acceleration_rms", "echo_rms"]
    expected = by_brute_force(model, 12 * model.burst.frequency)
    assert model.evaluate(names) == pytest.approx({n: expected[n] for n in names}, rel=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize(
    "changes",
    [
        {DEPTH: 0.9},
        {DEPTH: 0.6, "loss_factor": 1e-4},
        {"right_end": "free", "loss_factor": 2e-4},
        {"cracks.main.position": 3.999},
        {"loss_factor": 0.3},
    ],
    ids=str,
)
def test_deep_cracks_and_light_damping_converge(changes):
    model = ROD.with_changes({"burst.window": "hann", **changes})
    assert model.evaluate() == pytest.approx(by_brute_force(model, 600e3), rel=1e-4)


@pytest.mark.parametrize("window", ["triangular", "hann", "hamming", "blackman", "rectangular"])
def test_burst_spectra_equal_their_integrals(window):
    times = np.linspace(0, 3, 60_001)
    name = {"triangular": "bartlett", "rectangular": "boxcar"}.get(window, window)
    force = signal.get_window(name, len(times), fftbins=False) * np.sin(2 * np.pi * times)
    omega = np.array([0, 1, 2 * np.pi, 2 * np.pi * 4 / 3, 20, 5 - 2j])
    expected = np.trapezoid(force * np.exp(-1j * np.outer(omega, times)), times)
    one = np.ones((1, 1))
    assert_allclose(ToneBurst(one, one, 3, window).spectrum(omega)[0], expected, atol=1e-8)


def test_a_rectangular_burst_loses_none_of_its_long_tail():
    rod = ROD.intact().with_changes(
        {"left_end": "infinite", "loss_factor": 0, "burst.window": "rectangular"}
    )
    # Acceleration is the force's rate over twice the impedance.
    peak = 10 * 2 * np.pi * 100e3 / (2 * 4e-4 * np.sqrt(210e9 * 7850))
    assert output(rod, "acceleration_rms") == pytest.approx(
        peak * np.sqrt(1e-4 / 2 / 0.01), rel=1e-4
    )


def test_a_sampled_force_equals_the_burst_that_it_samples():
    model = ROD.with_changes({"burst.window": "hann"})
    times = np.arange(401) * 2.5e-7
    values = 10 * np.sin(2 * np.pi * 100e3 * times) * np.hanning(401)
    sampled = model.with_changes(
        {"burst": None, "force": cw.SampledForce(values=values, time_step=2.5e-7)}
    )
    assert sampled.evaluate() == pytest.approx(model.evaluate(), rel=1e-4)


def test_samples_far_from_the_nominal_model_are_as_accurate():
    inputs = [DEPTH, "loss_factor", "length", "burst.frequency"]
    points = [
        [0.5, 1e-3, 4, 80e3],
        [0.8, 1e-4, 4, 100e3],
        [0.3, 1e-3, 25, 100e3],
        [0.2, 0.01, 3, 20e3],
    ]
    nominal = ROD.with_changes({DEPTH: 0.02, "loss_factor": 0.05})
    alone = [
        list(ROD.with_changes(dict(zip(inputs, point, strict=True))).evaluate().values())
        for point in points
    ]
    assert_allclose(cw.function(nominal, inputs)(points), alone, 1e-4)


def test_an_output_has_no_step_where_the_grid_is_refined():
    ratios = np.linspace(0.1, 0.9, 1601)
    echo = np.ravel(
        cw.function(BEAM.with_changes({DEPTH: 0.05}), [DEPTH], ["echo_rms"])(ratios[:, None])
    )
    assert np.abs(np.diff(echo, 4)).max() < 1e-9 * echo.max()


@pytest.mark.parametrize("seed", [6, 11, 21, 28])
def test_a_sample_in_which_the_order_of_things_varies(seed):
    model = random_member(seed).with_changes(
        {"segments": {"s": {"start": 0.0, "end": 0.1, "height": 0.03}}}
    )
    inputs = ["cracks.c0.position", "force_position", "sensor_position", "segments.s.end"]
    points = np.random.default_rng(seed).uniform(0, model.length, (6, 4))
    alone = [
        output(model.with_changes(dict(zip(inputs, p, strict=True))), "echo_rms") for p in points
    ]
    assert_allclose(np.ravel(cw.function(model, inputs, ["echo_rms"])(points)), alone, 1e-4)


def test_a_severed_rod_is_one_with_a_free_end_there():
    with pytest.warns(CountedWarning, match="2 points had cracks.main right through"):
        found = cw.function(ROD, [DEPTH], ["acceleration_rms"])([[1.0], [0.5], [1.7]])
    stub = ROD.intact().with_changes({"length": 1.6, "left_end": "free"})
    assert_allclose(np.ravel(found)[[0, 2]], output(stub, "acceleration_rms"), 1e-5)


def test_a_severed_beam_is_the_limit_of_deep_cracks():
    with pytest.warns(CountedWarning):
        severed, deep = np.ravel(cw.function(BEAM, [DEPTH], ["echo_rms"])([[1.2], [0.9999]]))
    assert severed == pytest.approx(deep, rel=1e-6)


def test_a_short_record_is_never_silent():
    rod = ROD.with_changes({DEPTH: 0.5, "burst.frequency": 80e3, "frequencies.spacing": 125.0})
    with pytest.warns(AccuracyWarning, match="may wrap round"):
        assert output(rod, "damage_index") != pytest.approx(1.414889e-1, rel=1e-3)
    fine = rod.with_changes({"frequencies.spacing": 10.0})
    assert output(fine, "damage_index") == pytest.approx(1.414889e-1, rel=1e-4)


def test_a_band_that_changes_the_output_says_so():
    banded = BEAM.with_changes({"frequencies": {"lowest": 12e3, "highest": 16e3}})
    with pytest.warns(cw.CrackwaveWarning, match="changes the nominal echo_rms by -"):
        graded = output(banded, "echo_rms")
        even = output(banded.with_changes({"frequencies.spacing": 0.25}), "echo_rms")
    assert graded == pytest.approx(even, rel=1e-4)


def test_the_index_of_a_drifting_member_states_its_lower_limit():
    with pytest.warns(cw.CrackwaveWarning, match="summed from 1500 Hz up"):
        default = output(BEAM, "damage_index")
    assert output(BEAM.with_changes({"frequencies.lowest": 1500}), "damage_index") == pytest.approx(
        default
    )


def test_a_member_that_rings_for_ever_is_refused():
    with pytest.raises(cw.InputError, match="loss_factor = 0: without damping"):
        ROD.with_changes({"right_end": "free", "loss_factor": 0}).evaluate()


def test_a_fixed_grid_that_a_sampled_burst_leaves_is_flagged():
    function = cw.function(
        BEAM.with_changes({"frequencies.spacing": 10}), ["burst.frequency"], ["echo_rms"]
    )
    with pytest.warns(AccuracyWarning, match="sampled bursts are beyond it"):
        function([90e3])
