import tomllib

import numpy as np
import pytest
from scipy.linalg import eigh
from scipy.optimize import brentq
from specimens import STEEL, is_consistent, output, random_member

import ot_crackwave as cw
from ot_crackwave.models.kinds import template

STUDY = tomllib.loads(template("two-spans"))
RAIL = cw.Beam(**STUDY["model"])
BAR = {
    "length": 1.0,
    "width": 0.02,
    "height": 0.01,
    **STEEL,
    "left_end": "free",
    "right_end": "free",
}
EI, MASS = 210e9 * 0.02 * 1e-6 / 12, 7850 * 2e-4


def hertz(model):
    return list(model.evaluate([f"natural_frequency.{n + 1}" for n in range(model.modes)]).values())


def test_the_rail_on_three_bearings():
    assert hertz(RAIL) == pytest.approx([79.24207, 181.7828, 494.3525], rel=3e-7)
    assert hertz(RAIL.intact()) == pytest.approx([81.77220, 181.7952, 501.8759], rel=3e-7)
    found = cw.estimate(cw.load_study(STUDY).event, "importance_sampling", seed=1)
    assert is_consistent(found, 1.037e-2)


@pytest.mark.parametrize(
    ("middle", "roots"),
    [("pinned", [np.pi, 3.9266023, 2 * np.pi]), ("clamped", [3.9266023, 3.9266023, 7.0685827])],
)
def test_two_equal_spans_on_rigid_supports(middle, roots):
    supports = {"a": (0, "pinned"), "b": (0.5, middle), "c": (1, "pinned")}
    beam = cw.Beam(
        **BAR,
        modes=3,
        attachments={name: {"position": x, "support": how} for name, (x, how) in supports.items()},
    )
    assert hertz(beam) == pytest.approx(
        4 * np.square(roots) * np.sqrt(EI / MASS) / (2 * np.pi), rel=1e-7
    )
    if middle == "pinned":
        places, shapes = beam.mode_shapes()
        assert np.abs(shapes[0]) == pytest.approx(np.abs(np.sin(2 * np.pi * places)), abs=1e-6)


def test_a_rod_with_a_mass_at_its_end():
    rod = cw.Rod(
        **BAR | {"left_end": "clamped"},
        modes=1,
        attachments={"m": {"position_ratio": 1, "mass": MASS}},
    )
    root = brentq(lambda x: x * np.tan(x) - 1, 0.1, 1.5)
    assert hertz(rod) == pytest.approx([root * np.sqrt(210e9 / 7850) / (2 * np.pi)], rel=1e-10)


def random_attachments(rng, is_beam, length=1.0):
    found = {}
    for index in range(rng.integers(1, 5)):
        own = {
            "mass": rng.uniform(0, 1),
            "stiffness": 10 ** rng.uniform(3, 8),
            "damping": rng.uniform(0, 50),
        }
        own |= (
            {
                "rotary_inertia": 1e-3 * rng.uniform(),
                "rotational_stiffness": 10 ** rng.uniform(1, 5),
            }
            if is_beam
            else {}
        )
        own = {key: own[key] for key in rng.choice(list(own), 2, replace=False)}
        rigid = {"support": str(rng.choice(["pinned", "clamped"]))}
        found[f"a{index}"] = {
            "position": length * (index + rng.integers(1, 5) / 5) / 4,
            **(own if rng.random() < 0.7 else rigid),
        }
    return found


@pytest.mark.parametrize("seed", range(16))
def test_modes_agree_with_hermite_elements(seed):
    rng, count = np.random.default_rng(seed), 60
    ends = dict(
        zip(
            ("left_end", "right_end"),
            rng.choice(["free", "free", "pinned", "clamped"], 2).tolist(),
            strict=True,
        )
    )
    beam, h = cw.Beam(**BAR | ends, modes=5, attachments=random_attachments(rng, True)), 1 / count
    scale = np.outer([1, h, 1, h], [1, h, 1, h])
    k = (
        np.array([[12, 6, -12, 6], [6, 4, -6, 2], [-12, -6, 12, -6], [6, 2, -6, 4]])
        * scale
        * EI
        / h**3
    )
    m = (
        np.array([[156, 22, 54, -13], [22, 4, 13, -3], [54, 13, 156, -22], [-13, -3, -22, 4]])
        * scale
        * MASS
        * h
        / 420
    )
    stiffness, mass = np.zeros((2, 2 * count + 2, 2 * count + 2))
    for first in range(0, 2 * count, 2):
        stiffness[first : first + 4, first : first + 4] += k
        mass[first : first + 4, first : first + 4] += m
    holds = {"pinned": [0], "clamped": [0, 1]}
    held = [*holds.get(beam.left_end, []), *(2 * count + x for x in holds.get(beam.right_end, []))]
    for one in beam.attachments.values():
        dofs = 2 * round(one.position * count) + np.arange(2)
        stiffness[dofs, dofs] += [one.stiffness or 0, one.rotational_stiffness or 0]
        mass[dofs, dofs] += [one.mass or 0, one.rotary_inertia or 0]
        held += dofs[holds.get(one.support, [])].tolist()
    free = np.setdiff1d(np.arange(len(mass)), held)
    inverses, vectors = eigh(mass[np.ix_(free, free)], (stiffness + 1e4 * mass)[np.ix_(free, free)])
    squares = 1 / inverses[::-1] - 1e4
    first = int((squares < 0.1).sum())
    assert hertz(beam) == pytest.approx(np.sqrt(squares[first : first + 5]) / (2 * np.pi), rel=1e-4)
    shape = np.zeros(len(mass))
    shape[free] = vectors[:, -1 - first]
    ours = beam.mode_shapes(np.linspace(0, 1, count + 1))[1][0]
    assert abs(np.corrcoef(ours, shape[::2])[0, 1]) == pytest.approx(1, abs=1e-6)


@pytest.mark.parametrize("seed", range(12))
def test_the_response_agrees_with_assembled_elements(seed):
    member = random_member(seed)
    attachments = random_attachments(
        np.random.default_rng(seed), member.kind == "beam", member.length
    )
    member = member.with_changes(
        {"attachments": attachments, "theory": ["love", "timoshenko"][seed % 2]}
    )
    frequencies = [0.02, 3.0, 700.0, 9e3] if seed % 2 else [3.0, 700.0, 9e3]
    found = member.frequency_response(frequencies)
    assert found == pytest.approx(
        member.assemble(frequencies).receptance(), rel=1e-5, abs=1e-17
    )  # a clamp passes nothing


def test_the_energy_on_springs_is_that_of_the_history():
    beam = RAIL.with_changes(
        {
            "loss_factor": 0.1,
            "duration": 1.0,
            "force_position": 0.3,
            "sensor_position": 1.2,
            "burst": {"frequency": 300, "cycles": 3, "window": "hann"},
        }
    )
    times, signal = beam.time_history("acceleration")
    assert output(beam, "acceleration_rms") == pytest.approx(
        np.sqrt(np.trapezoid(signal**2, times)), rel=2e-3
    )


def test_samples_far_from_the_nominal_roots_are_still_all_found():
    inputs = ["cracks.main.depth_ratio", "attachments.motor.mass", "attachments.middle.position"]
    rail, points = (
        RAIL.with_changes({"modes": 8}),
        np.random.default_rng(0).uniform(0, [0.95, 40, 1.6], (12, 3)),
    )
    found = np.array(cw.function(rail, inputs)(points))[:, :8]
    expected = [hertz(rail.with_changes(dict(zip(inputs, x, strict=True)))) for x in points]
    assert found == pytest.approx(np.array(expected), rel=1e-10)


def test_a_tube():
    pinned = BAR | {
        "width": None,
        "height": None,
        "left_end": "pinned",
        "right_end": "pinned",
        "length": 3.0,
    }
    tube = cw.Beam(**pinned, diameter=0.05, wall=0.002, modes=1)
    gyration = np.hypot(0.05, 0.046) / 4
    assert hertz(tube) == pytest.approx([np.pi / 18 * gyration * np.sqrt(210e9 / 7850)])
    by_segment = cw.Beam(**pinned, diameter=0.05, modes=1, segments={"all": {"wall": 0.002}})
    assert hertz(by_segment) == pytest.approx(hertz(tube))
    with pytest.raises(cw.InputError, match="lies in a tube"):
        tube.with_changes({"cracks.a": {"position": 1.0, "depth": 1e-3}})


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"attachments.motor.position": 2.0}, "lies outside the member"),
        ({"attachments.motor.mass": None}, "does nothing"),
        (
            {"left_end": "pinned", "attachments.left": {"position": 0, "support": "clamped"}},
            "at one place",
        ),
        (
            {
                "attachments.right": {"position": 1.6, "support": "pinned"},
                "burst": {"frequency": 99, "cycles": 3},
            },
            "the support right, which cannot move",
        ),
        ({"wall": 0.001}, "is for a round member"),
    ],
)
def test_refusals(changes, words):
    with pytest.raises(cw.InputError, match=words):
        RAIL.with_changes(changes)
