"""Against references from matrix exponentials, the beam and the rod, and a mesh of elements."""

import tomllib

import numpy as np
import pytest
from scipy.integrate import simpson, solve_ivp
from specimens import HANDBOOK, STEEL, is_consistent, output

import ot_crackwave as cw
from benchmarks.frame_elements import FrameMesh
from ot_crackwave.mechanics.frames import crack_powers
from ot_crackwave.models.kinds import template

STUDY = tomllib.loads(template("bracket"))
BRACKET = cw.Frame(**STUDY["model"])
GAUGED = BRACKET.with_changes({"gauges.foot": {"member": "post", "position": 0.02}})
DEPTH, RMS = "cracks.root.depth", "cracks.root.intensity_rms"
BREAKPOINTS = np.array(STUDY["model"]["vibration"]["excitation"]["breakpoints"])


def hertz(model):
    return list(model.evaluate([f"natural_frequency.{n + 1}" for n in range(model.modes)]).values())


def base_spectrum(frequencies):
    return 9.80665**2 * np.exp(np.interp(np.log(frequencies), *np.log(BREAKPOINTS).T))


def test_the_bracket():
    assert hertz(BRACKET) == pytest.approx([32.70455, 91.39466, 614.6477, 909.6517], rel=2e-7)
    intact = BRACKET.with_changes({DEPTH: 0.0})
    assert hertz(intact) == pytest.approx([32.73478, 91.47482, 615.1214, 910.3033], rel=2e-7)
    deep = BRACKET.with_changes({DEPTH: 0.005})
    assert hertz(deep) == pytest.approx([29.38731, 84.45815, 574.6868, 864.5541], rel=2e-7)
    found = [output(BRACKET, RMS), output(deep, RMS), output(BRACKET, "life")]
    assert found == pytest.approx([1.17036e6, 4.40103e6, 29_947], rel=1e-4)
    frequencies = np.geomspace(20, 2000, 4001)
    power = (
        np.abs(BRACKET.frequency_response(frequencies, "cracks.root.stress_intensity", "x")) ** 2
    )
    moments = [
        simpson(power * base_spectrum(frequencies) * frequencies**n, x=frequencies)
        for n in (0, 1, 2, 4)
    ]
    assert moments == pytest.approx([1.36974e12, 9.58156e13, 1.07392e16, 2.94207e21], rel=2e-5)


@pytest.mark.slow
def test_its_probability():
    found = cw.estimate(cw.load_study(STUDY).event, "importance_sampling", seed=1)
    assert is_consistent(found, 1.51e-3, 0.01)


def test_a_straight_frame_is_a_beam_and_a_rod():
    common = {"width": 0.02, "height": 0.03, **STEEL, "loss_factor": 0.02, "poisson_ratio": 0.0}
    frame = cw.Frame(
        **common,
        nodes={"A": (0, 0), "B": (0.6, 0.8)},
        supports={"A": "fixed"},
        members={"m": {"start": "A", "end": "B"}},
        masses={"tip": {"node": "B", "mass": 0.7}},
        modes=8,
    )
    ends = {
        "left_end": "clamped",
        "right_end": "free",
        "attachments": {"tip": {"position": 1.0, "mass": 0.7}},
    }
    beam, rod = (
        cw.Beam(length=1, **common, **ends, theory="timoshenko", modes=8),
        cw.Rod(length=1, **common, **ends, modes=2),
    )
    assert hertz(frame) == pytest.approx(sorted(hertz(beam) + hertz(rod))[:8], rel=1e-9)
    frequencies = [0, 300, 9e3]
    both = 0.64 * beam.frequency_response(frequencies) + 0.36 * rod.frequency_response(frequencies)
    assert frame.frequency_response(frequencies, "nodes.B.ux", "B.fx") == pytest.approx(
        both, rel=1e-8
    )
    # In a slender member, a frame's crack differs from a beam's only by its formula.
    slender, crack = {"height": 0.003, "modes": 3}, {"position": 0.2, "depth_ratio": 0.4}
    cracked = frame.with_changes(slender | {"cracks.c": crack | {"member": "m"}})
    mm = cracked.geometry().cracks(cracked.nominal_values())["c"].compliances()[2]
    rigidity = 210e9 * 0.02 * 0.003**3 / 12
    alike = beam.with_changes(
        slender | {"cracks.c": {"position": 0.2, "flexibility": mm.item() * rigidity}}
    )
    assert hertz(cracked) == pytest.approx(hertz(alike), rel=2e-5)


def random_frame(seed):
    """A bent with a brace, with any hinges, supports, masses and cracks."""
    rng = np.random.default_rng(seed)
    corners = np.array([[0, 0], [0, 1], [1.2, 1], [1.2, 0]]) + rng.uniform(-0.2, 0.2, (4, 2))
    members = {
        name: {
            "start": name[0],
            "end": name[1],
            "height": rng.uniform(0.02, 0.06),
            "density": rng.uniform(2e3, 8e3),
        }
        for name in ("AB", "BC", "DC", "AC")[: 3 + seed % 2]
    }
    members["BC"]["hinges"] = str(rng.choice(["none", "start", "end"]))
    inclined = {"hold": ["uy"], "angle": rng.uniform(-1, 1), "kx": 1e6}
    cracks = {
        f"c{index}": {
            "member": str(rng.choice(list(members))),
            "position_ratio": rng.uniform(0.03, 0.97),
            "depth_ratio": rng.uniform(0.05, 0.6),
            "side": str(rng.choice(["top", "bottom"])),
        }
        for index in range(1 + seed % 5)
    }
    return cw.Frame(
        **STEEL,
        width=0.03,
        loss_factor=0.03,
        modes=6,
        nodes=dict(zip("ABCD", corners.tolist(), strict=True)),
        members=members,
        supports={
            "A": "fixed",
            "D": ["pinned", inclined, {"kx": 1e7, "ky": 3e6, "kr": 1e4}][seed % 3],
        },
        masses={
            "m": {"node": "C", "mass": rng.uniform(0, 20), "rotary_inertia": rng.uniform(0, 0.1)}
        },
        cracks=cracks,
        gauges={"end": {"member": "DC", "position_ratio": 1}},
    )


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_random_frames_agree_with_a_mesh(seed):
    frame = random_frame(seed)
    mesh, found = FrameMesh(frame, 40), hertz(frame)
    assert found == pytest.approx(mesh.modes(6)[0], rel=1e-4)
    frequencies = [0.2 * found[0], found[0], 1.1 * found[2]]
    for load in ("x", "y", "B.fx", "C.mz"):
        moves, intensities = mesh.response(frequencies, load)
        expected = {
            "nodes.D.rz": moves[:, 11],
            "nodes.B.ux": moves[:, 3],
            "gauges.end.uy": moves[:, 7],
            "nodes.D.uy": moves[:, 10],
        }
        for name, own in (expected | {"cracks.c0.stress_intensity": intensities[:, 0]}).items():
            assert frame.frequency_response(frequencies, name, load) == pytest.approx(
                own, rel=3e-3, abs=1e-12
            )
    expected, ours = (
        mesh.modes(2)[1][:, [3, 4, 6, 7]],
        frame.mode_shapes(2)[1][:2, :2, 1].reshape(2, 4),
    )
    cosines = (
        np.vecdot(ours, expected) / np.linalg.norm(ours, axis=1) / np.linalg.norm(expected, axis=1)
    )
    assert np.abs(cosines) == pytest.approx([1, 1], abs=1e-6)


def test_twin_modes_are_both_found():
    post = BRACKET.with_changes(
        {
            "vibration": None,
            "cracks": {},
            "masses": None,
            "nodes.C": (0, 0.5),
            "supports": {"B": "fixed"},
        }
    )
    first, second, third, fourth = hertz(post)
    assert (first, third) == pytest.approx((second, fourth), rel=1e-9) and third > 5 * first


@pytest.mark.parametrize("count", [2, 4])
def test_cracks_that_grow_together_agree_with_the_mesh(count):
    places = {"a": ("post", 0.03), "b": ("post", 0.22), "c": ("arm", 0.03), "d": ("post", 0.06)}
    cracks = {
        name: {"member": member, "position": x, "depth_ratio": 0.3}
        for name, (member, x) in list(places.items())[:count]
    }
    frame = BRACKET.with_changes(
        {"cracks": cracks, "loss_factor": 0.1, "vibration.excitation.cutoff": 300.0}
    )
    mesh, frequencies = FrameMesh(frame, 4), np.geomspace(20, 300, 250)

    def slopes(first, state):
        speeds = mesh.speeds(
            frequencies, base_spectrum(frequencies), [first, *state[:-1]], 7e-12, 3
        )
        return np.r_[speeds[1:], 0.01] / speeds[0]

    *others, life = solve_ivp(slopes, (0.3, 0.5), [0.3] * (count - 1) + [0], rtol=1e-5).y[:, -1]
    history = frame.history()
    assert [*history.sizes[-1] / 0.01, history.times[-1]] == pytest.approx(
        [0.5, *others, life], rel=2e-3
    )


def test_a_resonance_that_leaves_the_band_is_followed():
    frame = BRACKET.with_changes(
        {
            "vibration.excitation.lowest": 31.0,
            "vibration.excitation.cutoff": 60.0,
            "loss_factor": 0.02,
        }
    )
    depths, frequencies = np.geomspace(0.05, 0.5, 81), np.geomspace(31, 60, 400)
    mesh = FrameMesh(frame, 3)
    speeds = np.ravel(
        [mesh.speeds(frequencies, base_spectrum(frequencies), [x], 7e-12, 3) for x in depths]
    )
    assert output(frame, "life") == pytest.approx(
        simpson(0.01 * depths / speeds, x=np.log(depths)), rel=3e-3
    )


def test_a_spring_without_damping_refines_the_grid():
    frame = GAUGED.with_changes(
        {
            "supports.A": {"hold": ["ux", "uy"], "kr": 1e3},
            "vibration.excitation": {"psd": 1.0, "cutoff": 50.0},
        }
    )
    frequencies = np.linspace(0, 50, 20_001)
    power = np.abs(frame.frequency_response(frequencies, "gauges.foot.stress", "x")) ** 2
    assert output(frame, "gauges.foot.stress_rms") ** 2 == pytest.approx(
        np.trapezoid(power, frequencies), rel=1e-3
    )


@pytest.mark.parametrize(
    "inputs",
    [
        [
            DEPTH,
            "vibration.paris.coefficient",
            "vibration.excitation.scale",
            "vibration.critical_depth_ratio",
        ],
        ["young_modulus", "masses.box.mass", "loss_factor", DEPTH, "gauges.foot.position"],
        ["cracks.root.position", "height", "nodes.C.x", "vibration.excitation.cutoff"],
    ],
    ids=str,
)
def test_a_sample_equals_its_points(inputs):
    frame, outputs = (
        GAUGED.with_changes({"vibration.excitation.cutoff": 700.0}),
        ["life", RMS, "gauges.foot.peak_rate", "frequency_ratio.2"],
    )
    points = np.random.default_rng(0).uniform(0.8, 1.15, (3, len(inputs))) * [
        frame.parameters[x].value for x in inputs
    ]
    for point, row in zip(points, cw.function(frame, inputs, outputs)(points), strict=True):
        alone = frame.with_changes(dict(zip(inputs, point, strict=True))).evaluate(outputs)
        assert list(row) == pytest.approx(list(alone.values()), rel=1e-3)


def test_static_loads_count_towards_the_toughness_and_the_stress_ratio():
    walker = {"coefficient": 7e-12, "exponent": 3, "gamma": 1.0, **HANDBOOK}
    frame = BRACKET.with_changes(
        {
            "vibration.paris": None,
            "vibration.walker": walker,
            "loads.push": {"node": "B", "fx": -300},
            "vibration.toughness": 20e6,
        }
    )
    end = frame.with_changes({DEPTH: output(frame, "cracks.root.final_depth")}).evaluate(
        [RMS, "cracks.root.stress_intensity"]
    )
    assert np.dot(list(end.values()), [3, 1]) == pytest.approx(20e6, rel=1e-3)
    # With no static load, half of each range is lost in compression.
    assert output(
        frame.with_changes({"loads": {}, "vibration.toughness": None}), "life"
    ) == pytest.approx(8 * 29_947, rel=1e-3)
    assert output(
        frame.with_changes({"loads.push.fx": -3e3, "vibration.toughness": None}), "life"
    ) == pytest.approx(29_947, rel=1e-3)


def test_a_gauge_drives_a_plate_in_a_chain():
    frame = GAUGED.with_changes(
        {"cracks": {}, "vibration.paris": None, "vibration.critical_depth_ratio": None}
    )
    plate = {
        "kind": "crack_growth",
        "geometry": "constant",
        "initial_crack": 1e-3,
        "critical_crack": 5e-3,
        "paris": BRACKET.vibration.paris,
    }
    chain = cw.Chain(
        models={"frame": frame, "plate": plate}, links={"plate.stress_moments": "frame.gauges.foot"}
    )
    frequencies = np.geomspace(20, 2000, 3000)
    power = np.abs(frame.frequency_response(frequencies, "gauges.foot.stress", "x")) ** 2
    spectrum = {
        "breakpoints": np.column_stack([frequencies, power * base_spectrum(frequencies)]),
        "unit": "Pa^2/Hz",
    }
    expected = output(cw.CrackGrowth(**plate, stress_psd=spectrum), "life")
    assert output(chain, "plate.life") == pytest.approx(
        expected, rel=1e-3
    ) and chain.crack_names == ["plate.crack"]


@pytest.mark.slow
def test_failure_curves_and_inspections():
    asked = {
        "horizon": "6 h",
        "interval": "1 h",
        "detection": {"a50": "1 mm", "a90": "2 mm"},
        "samples": 2000,
    }
    repair = {"distribution": "LogNormal", "mean": "0.1 mm", "cov": 0.2}
    study = {key: STUDY[key] for key in ("model", "inputs")} | {
        "inspections": asked | {"repair": repair}
    }
    found = cw.run_study(study | {"failure_curve": {"times": ["6 h"], "samples": 4000}})
    plan, curve = (
        found["inspections"][0]["outputs"]["life"],
        found["failure_curve"][0]["outputs"]["life"],
    )
    assert plan["without_inspections"]["probability"][-1] == pytest.approx(
        curve["probability"][0], rel=0.15
    )
    assert 0 < plan["with_inspections"]["upper"][-1] < curve["lower"][0] / 10


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"loss_factor": None, "vibration.excitation.cutoff": 50.0}, "has no damping"),
        ({"loads.push": {"node": "B", "fx": 300}}, "press the crack root shut"),
        ({"loads.push": {"node": "B", "fx": -300}}, "ignores the static loads"),
        (
            {"vibration.critical_depth_ratio": None, "vibration.toughness": 1e9},
            "as deep as its formulas reach",
        ),
    ],
)
@pytest.mark.filterwarnings("ignore:.*unusual for metals")
def test_warnings(changes, words):
    with pytest.warns(cw.CrackwaveWarning, match=words):
        output(BRACKET.with_changes(changes), "life")


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"density": None}, "members.post.density: is missing"),
        ({"masses.box.node": "Z"}, "unknown node 'Z'"),
        ({"vibration.excitation": {"psd": 1.0}}, "has infinitely many modes"),
        (
            {"vibration.excitation.unit": "MPa^2/Hz"},
            "not the unit for the spectrum of an acceleration",
        ),
        ({"vibration.critical_depth_ratio": None}, "give it, or toughness"),
        ({"vibration": None, "modes": None}, "loads: is missing"),
    ],
)
def test_refusals(changes, words):
    with pytest.raises(cw.InputError, match=words):
        BRACKET.with_changes(changes)


def test_growth_is_the_same_where_no_code_can_be_compiled(monkeypatch):
    second = {"member": "arm", "position": 0.03, "depth_ratio": 0.3}
    frame = BRACKET.with_changes({"cracks.second": second})
    compiled = frame.evaluate()
    monkeypatch.setattr(crack_powers, "_MOST_TO_COMPILE", 0)
    assert frame.with_changes({}).evaluate() == pytest.approx(compiled, rel=1e-6)
