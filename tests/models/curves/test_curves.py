import pickle

import numpy as np
import openturns as ot
import pytest
from numpy.testing import assert_allclose
from specimens import BEAM, DEPTH, PLATE, PORTAL, STEEL, WELD, chain, random_member

import ot_crackwave as cw
from ot_crackwave.errors import AccuracyWarning, CountedWarning, InputError

BAR = cw.Rod(
    length=1.0, diameter=0.02, **STEEL, loss_factor=0.02, left_end="clamped", right_end="free"
)
SPAN = cw.Beam(
    length=1.0, width=0.02, height=0.01, **STEEL, left_end="pinned", right_end="pinned", modes=3
)
POST = cw.Frame(
    **STEEL,
    loss_factor=0.04,
    width=0.03,
    height=0.01,
    modes=2,
    theory="euler_bernoulli",
    nodes={"A": (0, 0), "B": (0, 0.3)},
    supports={"A": "fixed"},
    members={"m": cw.Member(start="A", end="B")},
)
SWAYING = PORTAL.with_changes(
    {
        "density": 7850.0,
        "loss_factor": 0.02,
        "modes": 3,
        "supports.D": {"hold": ["uy"], "angle": 0.3},
        "gauges.g": {"member": "top", "position_ratio": 0.3},
    }
)
SHAKEN = POST.with_changes(
    {
        "cracks.c": {"member": "m", "position": 0.01, "depth": 0.001},
        "cracks.d": {"member": "m", "position": 0.04, "depth": 0.001},
        "vibration": {
            "direction": "x",
            "critical_depth_ratio": 0.5,
            "excitation": {"psd": 0.1, "unit": "g^2/Hz", "cutoff": 500.0},
            "paris": {"constants": "bs7910_air_high_r"},
        },
    }
)


def curves(field, points):
    """As (samples, vertices, components)."""
    return np.array([np.array(one) for one in field(ot.Sample(points))])


def around(model, inputs, size, spread=0.05):
    nominal = np.array([model.parameters[path].value for path in inputs])
    return nominal * (1 + spread * np.random.default_rng(0).uniform(-1, 1, (size, len(inputs))))


def each(model, inputs, points):
    return (model.with_changes(dict(zip(inputs, row, strict=True))) for row in points.tolist())


@pytest.mark.parametrize("size", [3, 20])
def test_a_rods_receptance_is_the_closed_form(size):
    hertz, inputs = np.linspace(0, 9e3, 50), ["young_modulus", "length"]
    field = cw.field_function(BAR, inputs, "receptance", frequencies=hertz)
    assert list(field.getOutputDescription()) == ["receptance.real", "receptance.imaginary"]
    assert_allclose(np.ravel(field.getOutputMesh().getVertices()), hertz)
    points = around(BAR, inputs, size)
    modulus, length = points[:, :1] * (1 + 0.02j), points[:, 1:]
    phase = 2 * np.pi * (hertz + 1e-9) * length * np.sqrt(7850 / modulus)
    expected = np.tan(phase) / phase * length / (modulus * np.pi * 1e-4)
    assert_allclose(curves(field, points) @ [1, 1j], expected, rtol=1e-9)


def test_a_frames_receptance_is_that_of_the_same_beam():
    hertz, points = [0, 50, 92, 600, 2000], around(POST, ["young_modulus", "height"], 4)
    beam = SPAN.with_changes(
        {"length": 0.3, "width": 0.03, "loss_factor": 0.04, "left_end": "clamped"}
        | {"right_end": "free"}
    )
    keys = {"inputs": ["young_modulus", "height"], "output": "receptance", "frequencies": hertz}
    found = curves(cw.field_function(POST, **keys, response="nodes.B.ux", load="B.fx"), points)
    expected = curves(cw.field_function(beam, **keys), points)
    assert_allclose(found @ [1, 1j], expected @ [1, 1j], rtol=1e-8)


@pytest.mark.parametrize(
    ("response", "load"),
    [
        ("nodes.D.uy", "D.fx"),
        ("gauges.g.uy", "x"),
        ("gauges.g.stress", "A.fx"),
        ("cracks.c2.shear_intensity", "y"),
        ("cracks.c1.stress", "A.fx"),
    ],
)
@pytest.mark.parametrize(
    "inputs", [["cracks.c1.depth_ratio"], ["supports.D.angle", "nodes.C.y", "height"]]
)
def test_a_sample_of_frames_responds_as_each_does(response, load, inputs):
    hertz, points = [3.0, 11.0, 40.0], around(SWAYING, inputs, 3)
    keys = {"frequencies": hertz, "response": response, "load": load}
    found = curves(cw.field_function(SWAYING, inputs, "receptance", **keys), points) @ [1, 1j]
    expected = [x.frequency_response(hertz, response, load) for x in each(SWAYING, inputs, points)]
    assert_allclose(found, expected, rtol=1e-7)


def test_a_mode_shape_is_the_sine_at_any_length():
    field = cw.field_function(SPAN, ["length", "height"], "mode_shape.2")
    found = curves(field, around(SPAN, ["length", "height"], 12, 0.2))[..., 0]
    sine = np.sin(2 * np.pi * np.ravel(field.getOutputMesh().getVertices()))
    assert_allclose(found, np.tile(sine * np.sign(found[0] @ sine), (12, 1)), atol=1e-7)


def test_a_mode_shape_keeps_its_sign_when_the_other_peak_is_the_greater():
    cracked = SPAN.with_changes({"cracks.a": {"position": 0.3, "depth_ratio": 0.4}})
    field = cw.field_function(
        cracked, ["cracks.a.position"], "mode_shape.2", positions=[0.25, 0.75]
    )
    left, right = curves(field, [[0.3], [0.7]])[..., 0]
    assert left[0] * right[0] > 0.5
    assert_allclose(left, -right[::-1], atol=1e-7)


def test_modes_that_change_places_are_flagged():
    spans = SPAN.with_changes({"attachments.s": {"position": 0.45, "support": "clamped"}})
    field = cw.field_function(spans, ["attachments.s.position"], "mode_shape.1")
    with pytest.warns(CountedWarning, match="unlike the nominal"):
        field([[0.44], [0.55]])


def test_a_frames_mode_shape_is_the_cantilevers():
    field = cw.field_function(POST, ["nodes.B.y", "height"], "mode_shape.2", member="m")
    x, root = np.ravel(field.getOutputMesh().getVertices()) / 0.3, 4.694091132974175
    ratio = (np.cosh(root) + np.cos(root)) / (np.sinh(root) + np.sin(root))
    shape = np.cosh(root * x) - np.cos(root * x) - ratio * (np.sinh(root * x) - np.sin(root * x))
    for found in curves(field, [[0.25, 0.01], [0.4, 0.012]]):
        assert_allclose(found, np.c_[shape / shape[-1], 0 * x], atol=1e-7)


@pytest.mark.parametrize("inputs", [["cracks.c2.depth_ratio"], ["nodes.C.y", "supports.D.angle"]])
def test_a_sample_of_frames_has_the_mode_shapes_of_each(inputs):
    points = around(SWAYING, inputs, 2)
    found = curves(cw.field_function(SWAYING, inputs, "mode_shape.3", member="top"), points)
    for own, frame in zip(found, each(SWAYING, inputs, points), strict=True):
        expected = frame.mode_shapes()[1][2, 1]
        assert_allclose(own * np.sign((own * expected).sum()), expected, atol=1e-7)


def test_a_cracks_size_is_pariss_closed_form_until_it_fails():
    cycles, points = np.linspace(0, 1.5e6, 60), around(PLATE, ["initial_crack"], 5, 0.5)
    found = curves(cw.field_function(PLATE, ["initial_crack"], "crack_size", times=cycles), points)
    roots = np.maximum(points**-0.5 - 0.5e-11 * (100 * np.pi**0.5) ** 3 * cycles, 10)
    assert (roots[:, -1] == 10).all()
    assert_allclose(found[..., 0], roots**-2, rtol=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("model", "path"),
    [
        (WELD.with_changes({"critical_crack": 0.01}), "initial_crack"),
        (SHAKEN, "cracks.c.depth"),
        (chain(2, degradation="none"), "damping_ratio"),
        (chain(2, degradation="current_stiffness"), "damping_ratio"),
    ],
)
def test_cracks_grow_as_in_each_samples_history(model, path):
    points = around(model, [path], 2, 0.2)
    histories = [x.history() for x in each(model, [path], points)]
    times = np.linspace(0, 0.9, 7) * min(x.times[-1] for x in histories)
    found = curves(cw.field_function(model, [path], "crack_size", times=times), points)
    for own, history in zip(found, histories, strict=True):
        expected = [np.interp(times, history.times, x) for x in history.sizes.T]
        assert_allclose(own.T, expected, rtol=2e-3)


def test_a_chain_passes_its_links_to_the_curve():
    linked = cw.Chain(
        models={"bar": BAR, "plate": PLATE},
        variables={"scale": 1.0},
        links={"bar.length": "scale", "plate.stress_range": "1e8 * scale"},
    )
    for name, model, path, size, keys in (
        ("bar.receptance", BAR, "length", 1, {"frequencies": [100, 900]}),
        ("plate.crack_size", PLATE, "stress_range", 1e8, {"times": [1e5, 2e5]}),
    ):
        points = np.array([[0.9], [1.1]])
        alone = cw.field_function(model, [path], name.partition(".")[2], **keys)
        found = curves(cw.field_function(linked, ["scale"], name, **keys), points)
        assert_allclose(found, curves(alone, size * points), rtol=1e-12)


@pytest.mark.slow
@pytest.mark.parametrize(("seed", "name"), [(3, "echo"), (8, "displacement"), (29, "velocity")])
def test_a_sample_of_histories_is_each_members_own(seed, name):
    model = random_member(seed).with_changes({"duration": 1e-3})
    inputs = ["young_modulus", "cracks.c0.depth_ratio", "burst.amplitude"]
    points = around(model, inputs, 20, 0.3)
    found = curves(cw.field_function(model, inputs, name), points)[::6, :, 0]
    for own, one in zip(found, each(model, inputs, points[::6]), strict=True):
        expected = one.time_history(name)[1]
        assert_allclose(own, expected, atol=1e-8 * abs(expected).max())


@pytest.mark.parametrize("path", ["burst.frequency", "burst.amplitude"])
def test_histories_of_one_member_under_many_forces(path):
    beam = BEAM.with_changes({"burst.window": "hann", "duration": 2e-3})
    points = around(beam, [path], 3, 0.3)
    found = curves(cw.field_function(beam, [path], "velocity", 5e-6), points)[..., 0]
    expected = np.array([x.time_history("velocity", 5e-6)[1] for x in each(beam, [path], points)])
    assert_allclose(found, expected, atol=1e-4 * abs(expected).max())


def test_a_whole_sample_is_one_call(monkeypatch):
    field, sizes = cw.field_function(BAR, ["length"], "receptance", frequencies=[5.0]), []
    geometry = type(BAR.specimen()).geometry

    def counted(specimen, values):
        sizes.append(len(values["length"]))
        return geometry(specimen, values)

    monkeypatch.setattr(type(BAR.specimen()), "geometry", counted)
    field(around(BAR, ["length"], 5))
    assert sizes == [5]


@pytest.mark.parametrize(
    ("model", "path", "name", "keys"),
    [
        (BEAM.with_changes({"duration": 1e-3}), DEPTH, "velocity", {}),
        (SPAN, "length", "mode_shape.1", {"positions": [0.1, 0.5]}),
        (POST, "height", "receptance", {"frequencies": [9], "response": "nodes.B.ux", "load": "x"}),
        (PLATE, "initial_crack", "crack_size", {"times": [0, 1e5]}),
    ],
)
def test_it_pickles_and_goes_into_a_study(model, path, name, keys, tmp_path):
    field, points = cw.field_function(model, [path], name, **keys), around(model, [path], 2)
    expected, study = curves(field, points), ot.Study(str(tmp_path / "study.xml"))
    study.add("field", field)
    study.save()
    study, stored = ot.Study(str(tmp_path / "study.xml")), ot.PointToFieldFunction()
    study.load()
    study.fillObject("field", stored)
    for copy in (stored, pickle.loads(pickle.dumps(field))):
        assert_allclose(curves(copy, points), expected, rtol=1e-12)
        assert copy.getOutputDescription() == field.getOutputDescription()
        assert copy.getOutputMesh().getVertices() == field.getOutputMesh().getVertices()


def test_a_marginal_is_one_component():
    field = cw.field_function(BAR, ["length"], "receptance", frequencies=[5.0, 900.0])
    for copy in (field, pickle.loads(pickle.dumps(field))):
        assert_allclose(curves(copy.getMarginal(1), [[0.9]]), curves(field, [[0.9]])[..., 1:])


def test_its_row_has_slopes_at_any_scale():
    field = cw.field_function(BAR, ["young_modulus"], "receptance", frequencies=[0.0])
    row = field.getImplementation().getFunction()
    assert_allclose(np.ravel(row.gradient([2e11])), -np.array(row([2e11])) / 2e11, rtol=1e-6)


def test_a_receptance_beyond_the_theory_is_doubtful():
    stocky = BEAM.with_changes({"burst": None})
    with pytest.warns(AccuracyWarning, match="waves are too short"):
        cw.field_function(stocky, ["height"], "receptance", frequencies=[1e3, 6e4])([0.03])


@pytest.mark.parametrize(
    ("model", "name", "keys", "words"),
    [
        (BAR, "receptance", {}, "frequencies: is missing"),
        (BAR, "receptance", {"frequencies": []}, "is empty"),
        (BAR, "receptance", {"frequencies": [2, 1]}, "above the one before"),
        (BAR, "receptance", {"frequencies": [np.nan]}, "must be finite"),
        (BAR, "receptance", {"frequencies": ["1 kHz"]}, "list of numbers"),
        (BAR, "receptance", {"frequencies": [[1, 2], [3, 4]]}, "one list"),
        (BAR, "receptance", {"frequencies": [1], "load": "x"}, "no effect on receptance"),
        (BAR, "recepance", {}, "receptance"),
        (BAR, "velocity", {}, "needs a burst"),
        (BAR, "mode_shape.1", {}, "must be at least 1"),
        (BEAM, "receptance", {"frequencies": [0, 1]}, "no static response"),
        (SPAN, "mode_shape.0", {}, "mode_shape.N"),
        (SPAN, "mode_shape.1", {"positions": [1.5]}, "outside the member"),
        (POST, "mode_shape.1", {}, "member: is missing"),
        (POST, "mode_shape.1", {"member": "n"}, "member"),
        (POST, "receptance", {"frequencies": [1], "load": "x"}, "response: is missing"),
        (POST, "receptance", {"frequencies": [1], "load": "x", "response": "B"}, "^response"),
        (POST, "crack_size", {"times": [1]}, "receptance"),
        (PLATE, "crack_size", {"times": [1], "time_step": 1.0}, "no effect on crack_size"),
        (cw.Formula(outputs={"y": "x"}, values={"x": 1.0}), "echo", {}, "has no curve"),
    ],
)
def test_what_cannot_be_given_is_refused(model, name, keys, words):
    with pytest.raises(InputError, match=words):
        cw.field_function(model, list(model.parameters)[:1], name, **keys)
