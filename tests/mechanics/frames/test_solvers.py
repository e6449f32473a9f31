import numpy as np
import pytest
from mechanics.frames.cases import CRACKED_GABLE, EI, GA, GABLE, SECTION, assert_same_outputs
from specimens import PORTAL, PORTAL_RANGES, output, portal_sample

import ot_crackwave as cw

# The signs are under test, so some cracks are pressed shut on purpose.
pytestmark = pytest.mark.filterwarnings("ignore:the nominal loads press the crack")

SOLVERS = ["exact", "series", "direct"]


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize(
    ("cracks", "sway", "moment", "digits"),
    [
        ([], 6.29769e-3, 44452.649, 1e-6),
        ([(0.3, 0.9)] * 3, 7.12527e-3, 43525.801, 1e-6),
        ([(0.2, 0.85), (0.4, 0.9), (0.6, 0.95)], 8.32224199e-3, 54628.8538, 2e-9),
    ],
)
def test_references(solver, cracks, sway, moment, digits):
    named = {
        member: {"member": member, "depth_ratio": a, "position_ratio": p}
        for member, (a, p) in zip(PORTAL.members, cracks, strict=False)
    }
    found = PORTAL.with_changes({"cracks": named, "solver": solver}).evaluate(
        ["nodes.A.ux", "reactions.B.mz"]
    )
    assert list(found.values()) == pytest.approx([sway, moment], rel=digits)


@pytest.mark.slow
def test_reference_statistics_of_the_sway():
    sway = cw.function(PORTAL, list(PORTAL_RANGES), ["nodes.A.ux"])(portal_sample(2**18))
    found = [
        sway.computeMean()[0],
        sway.computeStandardDeviation()[0],
        sway.computeQuantile(0.99)[0],
    ]
    assert found == pytest.approx([7.5218e-3, 7.777e-4, 9.841e-3], rel=5e-4)
    assert sway.computeSkewness()[0] == pytest.approx(0.938, abs=2e-3)
    assert (np.array(sway) > 0.01).mean() == pytest.approx(7.06e-3, rel=0.01)


@pytest.mark.slow
@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize(
    "inputs",
    [
        ["cracks.a.depth_ratio", "cracks.c.position", "loads.snow.wy", "loads.wind.fx"],
        ["loads.suction.transverse"],
        ["nodes.C.y", "height", "members.CD.young_modulus", "cracks.a.depth", "loads.snow.wx"],
        ["supports.E.kx"],
    ],
    ids=str,
)
def test_samples_equal_direct_assembly_one_by_one(solver, inputs):
    frame = CRACKED_GABLE.with_changes({"solver": solver})
    nominal = [frame.parameters[path].value for path in inputs]
    points = nominal * np.random.default_rng(1).uniform(0.9, 1.1, (3, len(inputs)))
    for point, row in zip(points, cw.function(frame, inputs)(points), strict=True):
        changed = frame.with_changes({"solver": "direct", **dict(zip(inputs, point, strict=True))})
        assert_same_outputs(dict(zip(frame.output_units, row, strict=True)), changed.evaluate())


def test_an_intact_frame_agrees_with_pynite():
    from Pynite import FEModel3D

    outside = FEModel3D()
    for name, node in GABLE.nodes.items():
        outside.add_node(name, node.x, node.y, 0)
        held = GABLE.supports[name].hold if name in GABLE.supports else ()
        outside.def_support(name, "ux" in held, "uy" in held, True, True, True, "rz" in held)
    outside.def_support_spring("E", "DX", 3e6)
    outside.def_support_spring("E", "RZ", 2e6)
    for name, member in GABLE.members.items():
        b, h, e = (
            GABLE.parameters[f"members.{name}.{key}"].value
            for key in ("width", "height", "young_modulus")
        )
        outside.add_material(name, e, e / 2.6, 0.3, 0)
        outside.add_section(name, b * h, 1, b * h**3 / 12, 1)
        outside.add_member(name, member.start, member.end, name, name)
        outside.def_releases(
            name, Rzi=member.hinges == "both", Rzj=member.hinges in ("end", "both")
        )
    outside.add_node_load("B", "FX", 9e3)
    outside.add_node_load("B", "MZ", 2e3)
    for member, direction, size in [
        ("BC", "FY", -4e3),
        ("BC", "FX", 500),
        ("CD", "Fy", 3e3),
        ("CD", "Fx", -1e3),
        ("DF", "FY", -6e3),
    ]:
        outside.add_member_dist_load(member, direction, size, size)
    outside.analyze_linear()

    expected = {}
    for name, node in outside.nodes.items():
        for ours, theirs in {"ux": "DX", "uy": "DY", "rz": "RZ"}.items():
            expected[f"nodes.{name}.{ours}"] = getattr(node, theirs)["Combo 1"]
    for ours, theirs in {"fx": "RxnFX", "fy": "RxnFY", "mz": "RxnMZ"}.items():
        expected[f"reactions.A.{ours}"] = getattr(outside.nodes["A"], theirs)["Combo 1"]
    for name in ("BC", "CD", "DF"):  # PyNite counts compression and hogging as positive
        member = outside.members[name]
        for end, x in (("start", 0), ("end", member.L())):
            expected[f"members.{name}.{end}.axial"] = -member.axial(x)
            expected[f"members.{name}.{end}.shear"] = member.shear("Fy", x)
            expected[f"members.{name}.{end}.moment"] = -member.moment("Mz", x)
    assert_same_outputs(GABLE.with_changes({"theory": "euler_bernoulli"}).evaluate(), expected)


def cantilever(**changes):
    frame = cw.Frame(
        **SECTION,
        nodes={"A": (0, 0), "B": (2, 0)},
        supports={"A": "fixed"},
        members={"m": {"start": "A", "end": "B"}},
        loads={"w": {"member": "m", "wy": -1e3}},
    )
    return frame.with_changes(changes)


def test_shear_deflection_of_a_cantilever():
    assert output(cantilever(), "nodes.B.uy") == pytest.approx(
        -1e3 * (2**4 / (8 * EI) + 2**2 / (2 * GA))
    )


@pytest.mark.parametrize("side", ["top", "bottom"])
def test_a_crack_releases_the_energy_that_its_intensities_say(side):
    """Irwin: the work of the loads grows with the crack's area at (K_I^2 + K_II^2) / E."""
    load = {"node": "B", "fx": 2e5, "fy": -4e3}
    crack = {"member": "m", "position": 0.5, "depth": 0.08, "side": side}
    frame = cantilever(loads={"tip": load}, cracks={"c": crack})
    slopes = np.ravel(
        cw.function(frame, ["cracks.c.depth"], ["nodes.B.ux", "nodes.B.uy"]).gradient([0.08])
    )
    found = frame.evaluate()
    released = found["cracks.c.stress_intensity"] ** 2 + found["cracks.c.shear_intensity"] ** 2
    assert slopes @ [2e5, -4e3] / 2 / 0.1 == pytest.approx(released / 200e9, rel=1e-7)
    hogging = cantilever(cracks={"c": crack})
    assert np.sign(output(hogging, "cracks.c.stress_intensity")) == (1 if side == "top" else -1)


def test_a_crack_under_a_member_load_equals_one_at_a_node():
    load = {"wy": -1e3, "wx": 4e4}
    common = {"supports.B": "fixed", "nodes.B": (2, 1)}
    whole = cantilever(
        **common,
        loads={"w": {"member": "m", **load}},
        cracks={"c": {"member": "m", "position_ratio": 0.25, "depth_ratio": 0.5}},
    )
    cut = whole.with_changes(
        {
            "nodes.M": (0.5, 0.25),
            "members": {"m": {"start": "A", "end": "M"}, "n": {"start": "M", "end": "B"}},
            "loads.v": {"member": "n", **load},
            "cracks.c.position_ratio": 1.0,
        }
    )
    names = [name for name in whole.output_units if name.startswith(("reactions", "cracks"))]
    assert_same_outputs(whole.evaluate(names), cut.evaluate(names))


def test_a_truss():
    truss = cw.Frame(
        **SECTION,
        hinges="both",
        nodes={"A": (0, 0), "B": (6, 0), "C": (3, 4)},
        supports={"A": "pinned", "B": "roller"},
        members={name: {"start": name[0], "end": name[1]} for name in ("AB", "AC", "BC")},
        loads={"p": {"node": "C", "fy": -800}},
    )
    found = truss.evaluate()
    assert [found[f"members.{name}.end.axial"] for name in truss.members] == pytest.approx(
        [300, -500, -500]
    )
    assert found["nodes.C.uy"] == pytest.approx(-(300**2 * 6 + 2 * 500**2 * 5) / 800 / 4e9)
    assert "nodes.C.rz" not in found
    with pytest.raises(cw.InputError, match="nothing resists it"):
        truss.with_changes({"loads.p.mz": 1})
