"""Named sensors, against closed forms, differences of displacements, and integrals in time."""

import pickle

import numpy as np
import pytest
from specimens import BEAM, ROD, random_member

import ot_crackwave as cw

QUANTITIES = ("displacement", "velocity", "acceleration", "strain")
REFINED = {"rod": "love", "beam": "timoshenko"}


def with_sensors(model, changes=None, **sensors):
    placed = {name: {"position": x, "quantity": kind} for name, (x, kind) in sensors.items()}
    return model.with_changes({"sensors": placed} | (changes or {}))


def strain(model, x, hertz):
    return with_sensors(model, g=(x, "strain")).frequency_response(hertz, "sensors.g")


@pytest.mark.parametrize("theory", ["euler_bernoulli", "timoshenko"])
@pytest.mark.parametrize(("x", "height"), [(0, 0.03), (1, 0.03), (1.5, 0.05), (2, 0.05), (3, 0.03)])
def test_a_cantilever_s_static_strain_is_its_moment_over_its_section_modulus(theory, x, height):
    changes = {"left_end": "clamped", "right_end": "free", "loss_factor": 0.0, "theory": theory}
    beam = BEAM.with_changes(changes | {"segments": {"s": {"start": 1, "end": 2, "height": 0.05}}})
    # The face towards which the force points is compressed.
    assert strain(beam, x, 0.0) == pytest.approx(
        -6 * (4 - x) / (210e9 * 0.01 * height**2), abs=0, rel=1e-9
    )


@pytest.mark.parametrize("x", [0.0, 1.0, 4.0])
def test_a_gauge_at_a_rod_s_loaded_end_reads_within_it(x):
    rod = ROD.with_changes({"right_end": "free", "loss_factor": 0.0})
    pushed = rod.with_changes(
        {"left_end": "free", "right_end": "clamped", "force_position": 0.0, "sensor_position": 1}
    )
    assert strain(rod, x, 0.0) == pytest.approx(1 / (210e9 * 4e-4), abs=0, rel=1e-9)
    assert strain(pushed, x, 0.0) == pytest.approx(-1 / (210e9 * 4e-4), abs=0, rel=1e-9)


@pytest.mark.parametrize("is_refined", [False, True])
@pytest.mark.parametrize("seed", [0, 3, 6, 13, 18, 23, 30, 31])
def test_strain_follows_from_the_displacements_nearby(seed, is_refined):
    model = random_member(seed).with_changes({"segments": {}})
    model = model.with_changes({"theory": REFINED[model.kind]} if is_refined else {})
    hertz, x, step = np.array([300.0, 2e4]), 0.37 * model.length, 5e-5
    left, here, right = (
        model.with_changes({"sensor_position": x + shift}).frequency_response(hertz)
        for shift in (-step, 0, step)
    )
    expected = (right - left) / (2 * step)
    if model.kind == "beam":
        curvature = (left - 2 * here + right) / step**2
        if is_refined:  # less the slope of the shear strain, which the inertia gives
            shear = 13 / 15.3 * 210e9 * (1 + 0.01j) / 2.6
            curvature += 7850 * (2 * np.pi * hertz) ** 2 * here / shear
        expected = -0.01 * curvature
    assert strain(model, x, hertz) == pytest.approx(expected, rel=1e-4, abs=0)


@pytest.mark.filterwarnings("ignore:.*drifts")
def test_a_named_sensor_reads_what_the_unnamed_one_would_there():
    model = with_sensors(BEAM, a=(3.0, "acceleration"), d=(1.0, "displacement"))
    found = model.evaluate()
    at_a, at_d = (BEAM.with_changes({"sensor_position": x}).evaluate() for x in (3.0, 1.0))
    assert found["echo_rms"] == BEAM.evaluate()["echo_rms"]
    assert found["sensors.a.rms"] == pytest.approx(at_a["acceleration_rms"], rel=2e-4, abs=0)
    assert found["sensors.a.echo_rms"] == pytest.approx(at_a["echo_rms"], rel=2e-4, abs=0)
    assert found["sensors.d.damage_index"] == pytest.approx(at_d["damage_index"], rel=2e-4, abs=0)
    assert model.output_units["sensors.d.rms"] == "m"
    assert pickle.loads(pickle.dumps(model)) == model


@pytest.mark.slow
@pytest.mark.parametrize("base", [ROD, BEAM], ids=["rod", "beam"])
def test_outputs_are_the_integrals_of_their_histories(base):
    changes = {"left_end": "clamped", "burst.window": "hann", "burst.frequency": 1e4}
    changes |= {"duration": 0.02, "loss_factor": 0.02, "height": 0.01}
    model = with_sensors(base, changes, **{x: (1.1 + i, x) for i, x in enumerate(QUANTITIES[1:])})
    found = model.evaluate()
    for path in (f"sensors.{name}" for name in model.sensors):
        whole, echo = (model.time_history(path + end)[1] for end in ("", ".echo"))
        assert found[f"{path}.rms"] == pytest.approx(np.mean(whole**2) ** 0.5, rel=2e-3, abs=0)
        assert found[f"{path}.echo_rms"] == pytest.approx(np.mean(echo**2) ** 0.5, rel=2e-3, abs=0)
        index = abs(1 - np.sum(whole**2) / np.sum((whole - echo) ** 2))
        assert found[f"{path}.damage_index"] == pytest.approx(index, rel=5e-3, abs=1e-6)


def test_strain_in_an_endless_rod_is_the_force_delayed():
    changes = {"left_end": "infinite", "force_position": 1.0, "loss_factor": 0.0, "cracks": {}}
    changes |= {"burst.window": "hann", "duration": 6e-4}
    model = with_sensors(ROD, changes, g=(3.0, "strain"))
    field = cw.field_function(model, ["sensors.g.position"], "sensors.g")
    times = np.ravel(field.getOutputMesh().getVertices())
    cycle = np.clip((times - 1.5 / (210e9 / 7850) ** 0.5) * 1e5, 0, 10)
    force = 10 * np.sin(2 * np.pi * cycle) * np.sin(np.pi * cycle / 10) ** 2
    assert np.ravel(field([2.5])) * 2 * 210e9 * 4e-4 == pytest.approx(-force, abs=2e-3)


@pytest.mark.slow
@pytest.mark.parametrize("theory", ["euler_bernoulli", "timoshenko"])
def test_sensors_may_pass_each_other_and_a_crack_in_one_sample(theory):
    changes = {"left_end": "clamped", "theory": theory, "burst.window": "hann", "height": 0.01}
    changes |= {"segments": {"s": {"start": 2.5, "end": 3.0, "height": 0.015}}}
    model = with_sensors(BEAM, changes, a=(1.0, "acceleration"), g=(3.0, "strain"))
    inputs = ["sensors.a.position", "sensors.g.position"]
    outputs = ["sensors.g.echo_rms", "echo_rms", "sensors.a.rms"]
    sample = np.random.default_rng(0).uniform(1.5, 3.5, (12, 2))
    found = np.array(cw.function(model, inputs, outputs)(sample))
    for point, row in zip(sample[:6], found, strict=False):
        one = model.with_changes(dict(zip(inputs, point, strict=True)))
        assert row == pytest.approx([one.evaluate([x])[x] for x in outputs], rel=2e-4, abs=0)


@pytest.mark.slow
def test_a_large_sample_of_depths_gives_each_sensor_its_own_values():
    model = with_sensors(ROD, a=(1.0, "acceleration"), g=(3.0, "strain"))
    outputs, path = ["sensors.a.echo_rms", "sensors.g.echo_rms"], "cracks.main.depth_ratio"
    found = cw.function(model, [path], outputs)(np.linspace(0.2, 0.22, 300)[:, None])
    last = model.with_changes({path: 0.22}).evaluate(outputs)
    assert list(found[299]) == pytest.approx(list(last.values()), rel=2e-4, abs=0)


def test_named_sensors_need_no_sensor_position_beside_a_held_end():
    changes = {"right_end": "clamped", "force_position": 1.0}
    model = with_sensors(ROD, changes, root=(4.0, "strain"))
    assert list(model.output_units) == [
        f"sensors.root.{x}" for x in ("damage_index", "rms", "echo_rms")
    ]
    with pytest.raises(cw.InputError, match="sensor_position"):
        model.time_history()


@pytest.mark.parametrize(
    ("model", "sensor", "words"),
    [
        (ROD, {"position": 0.0}, "sensors.s.position.*clamped end"),
        (BEAM, {"position_ratio": 0.0, "quantity": "strain"}, "no strain"),
        (BEAM, {"position": 5.0}, "outside the member"),
        (BEAM, {"quantity": "strain"}, "position"),
        (BEAM, {"position": 1.0, "quantity": "stress"}, "strain"),
    ],
)
def test_a_sensor_that_could_read_nothing_is_refused(model, sensor, words):
    with pytest.raises(cw.InputError, match=words):
        model.with_changes({"sensors.s": sensor})


def test_sensors_are_said_to_be_idle_without_a_force():
    changes = {"burst": None, "right_end": "free", "modes": 2}
    assert "sensors.g.position" in with_sensors(BEAM, changes, g=(1.0, "strain")).idle_keys()
