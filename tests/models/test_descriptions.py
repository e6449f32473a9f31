import pickle

import numpy as np
import pytest
from specimens import BEAM, DEPTH, ROD, output

import ot_crackwave as cw


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"hieght": 1}, "hieght: unknown key; did you mean 'height'"),
        ({"height": -0.1}, "height = -0.1: must be above 0"),
        ({"height": np.nan}, "height = nan: must be a finite number"),
        ({"height": "0.03"}, "must be a number"),
        ({"height": True}, "must be a number"),
        ({"left_end": "fixed"}, "left_end = 'fixed': must be 'free', 'clamped'"),
        ({"cracks.main.position": 4.5}, "cracks.main.position = 4.5: lies outside the member"),
        ({DEPTH: 1.0}, "cracks.main.depth_ratio = 1: must be below 1"),
        ({"cracks.main.depth": 0.04}, "depth = 0.04: must be less than the height there, 0.03"),
        ({DEPTH: 0.1, "cracks.main.depth": 0.01}, "depth and depth_ratio exclude each other"),
        ({"cracks.mian.depth": 0.01}, "unknown name 'mian'; did you mean 'main'"),
        ({"cracks": {"a.b": {"position": 1, "depth": 0}}}, "hold no dot"),
        ({"burst.cycles": 2.5}, "burst.cycles = 2.5: must be a whole number"),
        ({"right_end": "clamped"}, "force_position = 4: is at the clamped end"),
        ({"segments": {"a": {"end": 2}, "b": {"start": 1}}}, "segments.b.start = 1: overlaps"),
        ({"segments": {"a": {"start": 2, "end": 1}}}, "must be less than the end"),
    ],
    ids=str,
)
def test_bad_values_name_their_path_and_remedy(changes, message):
    with pytest.raises(cw.InputError, match=message):
        BEAM.with_changes(changes)


def test_models_are_immutable_and_survive_pickling():
    with pytest.raises(ValueError, match="frozen"):
        BEAM.height = 1
    with pytest.raises(TypeError, match="read-only"):
        BEAM.cracks["more"] = BEAM.cracks["main"]
    assert {pickle.loads(pickle.dumps(BEAM)), BEAM.with_changes({"height": 0.03})} == {BEAM}


@pytest.mark.parametrize("form", ["depth", "flexibility", "position_ratio"])
@pytest.mark.parametrize("plane", ["stress", "strain"])
def test_every_form_of_a_crack_is_the_same_crack(form, plane):
    given, path = BEAM.with_changes({"plane": plane}), f"cracks.main.{form}"
    value = given.parameters[path].value
    other = given.with_changes({path: value})
    assert {p: x.value for p, x in other.parameters.items()} == pytest.approx(
        {p: x.value for p, x in given.parameters.items()}
    )
    expected = output(given, "echo_rms")
    assert cw.function(given, [path], ["echo_rms"])([value])[0] == pytest.approx(expected)
    assert cw.function(other, [DEPTH], ["echo_rms"])([0.22])[0] == pytest.approx(expected)


def test_a_depth_in_metres_stays_when_the_height_varies():
    in_metres = BEAM.with_changes({"cracks.main.depth": 0.006})
    expected = output(BEAM.with_changes({"height": 0.04, DEPTH: 0.15}), "echo_rms")
    assert cw.function(in_metres, ["height"], ["echo_rms"])([0.04])[0] == pytest.approx(
        expected, 1e-5
    )


def test_plane_strain_is_stiffer():
    strain = ROD.with_changes({"plane": "strain", "poisson_ratio": 0.25})
    assert strain.parameters["cracks.main.flexibility"].value == pytest.approx(
        2.0436985e-3 * 15 / 16
    )


@pytest.mark.parametrize("path", list(BEAM.parameters))
def test_any_number_can_be_an_input(path):
    model = BEAM.with_changes({"plane": "strain", "force_position": 3.5, "sensor_position": 3.0})
    value = model.parameters[path].value * 0.97
    expected = output(model.with_changes({path: value}), "echo_rms")
    assert expected != pytest.approx(output(model, "echo_rms"), rel=1e-9) or path == "length"
    assert cw.function(model, [path], ["echo_rms"])([value])[0] == pytest.approx(expected, 1e-4)
