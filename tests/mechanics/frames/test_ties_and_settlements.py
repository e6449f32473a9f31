"""Members that go slack, supports that move, and members that would buckle."""

import tomllib
from itertools import product
from pathlib import Path

import numpy as np
import pytest
from mechanics.frames.cases import CRACKED_GABLE, assert_same_outputs
from scipy import stats

import ot_crackwave as cw

FAULTS = Path(__file__).parents[2] / "study" / "faults"
TIES = {f"members.{name}.tension_only": True for name in ("up", "down")}


def model_of(name):
    return cw.Frame(**tomllib.loads((FAULTS / f"{name}.toml").read_text())["model"])


def test_a_rod_beyond_its_euler_load_is_flagged():
    (row,) = cw.run_study(FAULTS / "slack-brace.toml", methods=["form"])["results"]
    assert row["status"] == "doubtful" and "member down in compression" in row["warnings"][0]


@pytest.mark.slow
@pytest.mark.parametrize("solver", ["exact", "direct"])
def test_the_other_rod_then_carries_the_wind(solver):
    changes = {f"model.{path}": x for path, x in (TIES | {"solver": solver}).items()}
    (row,) = cw.run_study(FAULTS / "slack-brace.toml", changes, ["form"])["results"]
    wind, scale = 355e6 * np.pi * 0.008**2 * 6 / 52**0.5, 0.166 * 40e3 * 6**0.5 / np.pi
    exact = stats.gumbel_r(40e3 - np.euler_gamma * scale, scale).sf(wind)
    assert row["status"] == "ok" and row["probability"] == pytest.approx(exact, rel=1e-4)


def tower(**ties):
    """Two cross-braced storeys with rigid joints, which stand with any of their ties."""
    nodes = {f"{side}{i}": (4.0 * (side == "R"), 3.0 * i) for side in "LR" for i in range(3)}
    bars = [(f"{side}{i}", f"{side}{i + 1}") for side in "LR" for i in (0, 1)]
    members = {a + b: {"start": a, "end": b} for a, b in [*bars, ("L1", "R1"), ("L2", "R2")]}
    rod = {"width": 0.03, "height": 0.03}
    members |= {name: {"start": name[:2], "end": name[2:], **rod, **x} for name, x in ties.items()}
    return cw.Frame(
        young_modulus=210e9,
        width=0.15,
        height=0.2,
        nodes=nodes,
        members=members,
        supports={"L0": "fixed", "R0": {"hold": ["ux", "uy"], "uy": 0.0}},
        cracks={"c": {"member": "L0L1", "position": 0.2, "depth_ratio": 0.3}},
        loads={"a": {"node": "L1", "fx": 1.0}, "b": {"node": "L2", "fx": 1.0, "fy": 1.0}},
    )


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::ot_crackwave.errors.CrackwaveWarning")
@pytest.mark.parametrize("solver", ["exact", "direct", "series"])
@pytest.mark.parametrize("last", ["cracks.c.depth_ratio", "members.L0R1.height", "young_modulus"])
def test_slack_ties_against_every_choice_of_them(solver, last):
    names, rng = ["L0R1", "R0L1", "L1R2", "R1L2"], np.random.default_rng(0)
    frame = tower(**{name: {"tension_only": True} for name in names})
    inputs = ["loads.a.fx", "loads.b.fx", "loads.b.fy", "supports.R0.uy", last]
    points = rng.normal(0, [3e4, 2e4, 3e5, 2e-3, 0.1], (12, 5))
    points[:, -1] = frame.parameters[last].value * (1 + points[:, -1])
    moves = [f"nodes.{node}.{key}" for node in frame.nodes for key in ("ux", "uy")]
    found = np.array(cw.function(frame.with_changes({"solver": solver}), inputs, moves)(points))

    places = np.array([(node.x, node.y) for node in frame.nodes.values()])
    ends = np.array([[list(frame.nodes).index(x) for x in (name[:2], name[2:])] for name in names])
    chords, matches = places[ends[:, 1]] - places[ends[:, 0]], np.zeros(len(points), int)
    for taut in product([False, True], repeat=4):
        soft = {True: {}, False: {"width": 1e-12}}
        trial = tower(
            **{x: {"hinges": "both"} | soft[own] for x, own in zip(names, taut, strict=True)}
        )
        moved = np.array(cw.function(trial, inputs, moves)(points))
        shifts = moved.reshape(len(points), -1, 2)
        stretches = ((shifts[:, ends[:, 1]] - shifts[:, ends[:, 0]]) * chords).sum(axis=-1)
        is_right = ((stretches > 0) == taut).all(axis=1)
        assert found[is_right] == pytest.approx(moved[is_right], abs=1e-8)
        matches += is_right
    assert (matches == 1).all()


def test_both_ties_may_be_slack_but_one_alone_cannot_push():
    braced = model_of("slack-brace").with_changes(TIES)
    weights = {"loads": {x: {"node": x, "fy": -1e5} for x in "BC"}}
    forces = braced.with_changes(weights).evaluate(
        ["members.up.start.axial", "members.left.end.axial"]
    )
    assert list(forces.values()) == pytest.approx([0, -1e5], abs=0.01)
    members = {name: member for name, member in braced.members.items() if name != "up"}
    with pytest.raises(cw.InputError, match=r"members\.down: would have to push"):
        braced.with_changes({"members": members, "gauges": None}).evaluate()


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"density": 7850.0, "modes": 1}, "has no linear vibration"),
        ({"members.up.hinges": "none"}, "is hinged at both ends"),
        ({"supports.A.rz": 0.01}, "would move nothing"),
    ],
)
def test_what_cannot_be_meant(changes, words):
    with pytest.raises(cw.InputError, match=words):
        model_of("slack-brace").with_changes(TIES | changes)


@pytest.mark.parametrize("solver", ["exact", "direct", "series"])
def test_a_middle_support_that_sinks(solver):
    beam = model_of("settlement").with_changes({"solver": solver})
    outputs = ["members.a.end.moment", "nodes.B.uy"]
    assert list(beam.evaluate(outputs).values()) == pytest.approx([16.8e3, -0.01])
    points = np.array([[-0.02, 0.0, 100e9], [0.004, 0.01, 210e9]])
    found = cw.function(beam, ["supports.B.uy", "supports.A.uy", "young_modulus"], outputs)(points)
    middle, end, modulus = points.T
    moments = 3 * modulus * (0.1 * 0.2**3 / 12) * (end / 2 - middle) / 5**2
    assert np.array(found) == pytest.approx(np.c_[moments, middle])


def test_supports_that_move_as_one_body_strain_nothing():
    """Here with a spring, an inclined roller and cracks."""
    frame, turn = CRACKED_GABLE.with_changes({"supports.F.angle": 0.3}), 1e-3
    moved = {"supports.A.rz": turn, "supports.E.rz": turn, "supports.E.uy": 7 * turn}
    moved["supports.F.uy"] = turn * (10 * np.cos(0.3) + 4 * np.sin(0.3))
    outputs = [name for name in frame.output_units if not name.endswith("stress_intensity")]
    expected = frame.evaluate(outputs)
    for name, node in frame.nodes.items():
        for key, shift in (("ux", -node.y), ("uy", node.x), ("rz", 1)):
            expected[f"nodes.{name}.{key}"] += turn * shift
    assert_same_outputs(frame.with_changes(moved).evaluate(outputs), expected)


EULER = np.pi**2 * 210e9 * 0.05**4 / 12 / 3**2


def column(foot, head, load, pieces=1, **more):
    keys = {
        "nodes": {f"n{i}": (0, 3 * i / pieces) for i in range(pieces + 1)},
        "members": {f"m{i}": {"start": f"n{i}", "end": f"n{i + 1}"} for i in range(pieces)},
        "supports": {"n0": foot} | ({f"n{pieces}": {"hold": head}} if head else {}),
        "loads": {"p": {"node": f"n{pieces}", "fy": -load}},
    }
    return cw.Frame(young_modulus=210e9, width=0.05, height=0.05, **keys).with_changes(more)


@pytest.mark.parametrize("pieces", [1, 3])
@pytest.mark.parametrize(
    ("foot", "head", "factor"),
    [
        ("pinned", ["ux"], 1),
        ("fixed", None, 0.25),
        ("fixed", ["ux"], 2.046),
        ("fixed", ["ux", "rz"], 4),
        ("fixed", ["rz"], 1),
    ],
)
def test_eulers_cases(foot, head, factor, pieces):
    column(foot, head, 0.99 * factor * EULER, pieces).evaluate()  # a warning would be an error
    with pytest.warns(cw.CrackwaveWarning, match="beyond its Euler load"):
        column(foot, head, 1.01 * factor * EULER, pieces).evaluate(["reactions.n0.fy"])


def test_an_arm_does_not_brace_its_post():
    arm = {"nodes.tip": (0.01, 3), "members.arm": {"start": "n1", "end": "tip"}}
    with pytest.warns(cw.CrackwaveWarning, match="member m0 in compression"):
        column("fixed", None, 0.26 * EULER, **arm).evaluate(["reactions.n0.fy"])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("path", "law", "status"),
    [
        ("loads.p.fy", {"std": 0.05 * EULER}, "ok"),
        ("loads.p.fy", {"std": 0.3 * EULER}, "doubtful"),
        ("height", {"cov": 0.03}, "ok"),
        ("height", {"cov": 0.15}, "doubtful"),
    ],
)
@pytest.mark.parametrize("method", ["form", "auto"])
def test_buckling_is_doubted_where_it_is_as_likely_as_failure(path, law, status, method):
    """Failure is a matter of another load, three standard deviations out."""
    frame = column("pinned", ["ux"], 0.15 * EULER, **{"loads.w": {"member": "m0", "wx": 1e3}})
    study = {
        "model": frame.model_dump(exclude_none=True),
        "inputs": {
            "loads.w.wx": {"distribution": "Normal", "std": 100},
            path: {"distribution": "Normal"} | law,
        },
        "failure": {"output": "reactions.n0.fx", "below": -1.5 * 1300},
    }
    (row,) = cw.run_study(study, methods=[method])["results"]
    assert row["status"] == status
