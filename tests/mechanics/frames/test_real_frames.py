"""Sections, loads within members, gauges and inclined supports."""

import tomllib

import numpy as np
import pytest
from mechanics.frames.cases import assert_same_outputs
from specimens import STEEL, is_consistent, output

import ot_crackwave as cw
from ot_crackwave.mechanics.sections import SECTION_SHAPES
from ot_crackwave.models.kinds import template

pytestmark = pytest.mark.filterwarnings("ignore:(the nominal loads press|.*left the range)")

BRIDGE = tomllib.loads(template("bridge"))
GIRDER = cw.Frame(**BRIDGE["models"]["girder"])
SHED = cw.Frame(
    **STEEL,
    gravity=9.81,
    sections={
        "post": {"shape": "box", "width": 0.1, "height": 0.2, "wall": 0.008},
        "rafter": {"shape": "i", "width": 0.12, "height": 0.3, "web": 0.007, "flange": 0.01},
    },
    section="post",
    nodes={"A": (0, 0), "B": (0, 3), "C": (4, 6), "D": (7, 2)},
    members={
        "AB": {"start": "A", "end": "B"},
        "BC": {"start": "B", "end": "C", "section": "rafter"},
        "CD": {"start": "C", "end": "D", "width": 0.05, "height": 0.2},
    },
    supports={"A": "fixed", "D": "pinned"},
    masses={"fan": {"node": "C", "mass": 200}},
    loads={
        "hook": {"member": "BC", "position": 2.0, "fx": 3e3, "fy": -9e3, "mz": 4e3},
        "drift": {"member": "BC", "start": 1.0, "end": 4.5, "wy": -1e3, "wy_end": -5e3},
        "wind": {"member": "AB", "transverse": -2e3, "transverse_end": 0},
        "drag": {"member": "CD", "start": 2.0, "axial": 700, "wx_end": 900},
    },
    gauges={
        f"{name}{index}": {"member": name, "position": x}
        for name in ("AB", "BC", "CD")
        for index, x in enumerate((0.7, 2.9))
    },
)
CRACKED = SHED.with_changes(
    {"cracks": {"a": {"member": "CD", "position": 2.5, "depth_ratio": 0.5}}}
)


@pytest.mark.slow
def test_the_bridge():
    assert output(GIRDER, "gauges.toe.stress") == pytest.approx(25.65595e6, rel=3e-7)
    assert output(
        GIRDER.with_changes({"theory": "euler_bernoulli"}), "gauges.toe.stress"
    ) == pytest.approx(25.58710e6, rel=3e-7)
    study = cw.load_study(BRIDGE)
    assert is_consistent(
        cw.estimate(study.event, "monte_carlo", samples=40_000, seed=1), 1.18e-2, 0.02
    )


@pytest.mark.parametrize(
    ("shape", "sizes", "is_solid"),
    [
        ("round", {"diameter": 1.0}, lambda y, z: np.hypot(y, z) < 0.5),
        ("tube", {"diameter": 1.0, "wall": 0.1}, lambda y, z: abs(np.hypot(y, z) - 0.45) < 0.05),
        (
            "box",
            {"width": 0.6, "height": 1.0, "wall": 0.1},
            lambda y, z: (abs(z) < 0.3) & ((abs(y) > 0.4) | (abs(z) > 0.2)),
        ),
        (
            "i",
            {"width": 0.6, "height": 1.0, "web": 0.1, "flange": 0.2},
            lambda y, z: (abs(z) < 0.3) & ((abs(y) > 0.3) | (abs(z) < 0.05)),
        ),
    ],
)
def test_sections_by_counting_their_cells(shape, sizes, is_solid):
    y, z = (np.mgrid[:1000, :1000] + 0.5) / 1000 - 0.5
    area, second_moment, *_ = SECTION_SHAPES[shape].properties(**sizes)
    assert [area, second_moment] == pytest.approx(
        [is_solid(y, z).mean(), (is_solid(y, z) * y**2).mean()], rel=1e-3
    )


def test_loads_and_gauges_agree_with_pynite():
    from Pynite import FEModel3D

    outside = FEModel3D()
    for name, node in SHED.nodes.items():
        outside.add_node(name, node.x, node.y, 0)
        outside.def_support(name, name in "AD", name in "AD", True, True, True, name == "A")
    outside.add_material("steel", 210e9, 210e9 / 2.6, 0.3, 7850 * 9.81)
    for name in SHED.members:
        own = SHED.geometry().section_of(SHED.nominal_values(), name)
        outside.add_section(name, own.area.item(), 1, own.second_moment.item(), 1)
        outside.add_member(name, *name, "steel", name)
    outside.add_member_self_weight("FY", -1)
    outside.add_node_load("C", "FY", -200 * 9.81)
    for direction, size in (("FX", 3e3), ("FY", -9e3), ("MZ", 4e3)):
        outside.add_member_pt_load("BC", direction, size, 2.0)
    outside.add_member_dist_load("BC", "FY", -1e3, -5e3, 1.0, 4.5)
    outside.add_member_dist_load("AB", "FX", 2e3, 0)
    outside.add_member_dist_load("CD", "Fx", 700, 700, 2.0, 5.0)
    outside.add_member_dist_load("CD", "FX", 0, 900, 2.0, 5.0)
    outside.analyze_linear()

    expected = {
        f"reactions.A.{x}": getattr(outside.nodes["A"], f"Rxn{x.upper()}")["Combo 1"]
        for x in ("fx", "fy", "mz")
    }
    for name, gauge in SHED.gauges.items():
        member, x = outside.members[gauge.member], gauge.position
        moved = member.T()[:2, :2].T @ [member.deflection("dx", x), member.deflection("dy", x)]
        forces = [-member.axial(x), member.shear("Fy", x), -member.moment("Mz", x)]
        keys = ("ux", "uy", "axial", "shear", "moment")
        expected |= {
            f"gauges.{name}.{key}": value
            for key, value in zip(keys, [*moved, *forces], strict=True)
        }
    assert_same_outputs(SHED.with_changes({"theory": "euler_bernoulli"}).evaluate(), expected)


def test_a_gauge_and_a_point_load_equal_nodes_there():
    """With shear deformation and a crack, which PyNite lacks."""
    load = {"fx": 3e3, "fy": -9e3, "mz": 4e3}
    whole = CRACKED.with_changes(
        {"loads": {"p": {"member": "CD", "position": 1.0, **load}}, "gauges.CD1.position": 4.0}
    )
    sides = {"width": 0.05, "height": 0.2}
    cut = whole.with_changes(
        {
            "nodes.P": (4.6, 5.2),
            "nodes.G": (6.4, 2.8),
            "members": {
                name: SHED.members.get(name, {"start": name[0], "end": name[1], **sides})
                for name in ("AB", "BC", "CP", "PG", "GD")
            },
            "loads": {"p": {"node": "P", **load}},
            "cracks": {"a": {"member": "PG", "position": 1.5, "depth_ratio": 0.5}},
            "gauges": None,
        }
    ).evaluate()
    expected = {name: cut[name] for name in cut if name.startswith(("reactions", "cracks"))}
    expected |= {f"gauges.CD1.{key}": cut[f"nodes.G.{key}"] for key in ("ux", "uy", "rz")}
    expected["gauges.CD1.stress"] = cut["members.PG.end.axial"] / 0.01 + cut[
        "members.PG.end.moment"
    ] * 6 / (0.05 * 0.04)
    assert_same_outputs(whole.evaluate(), expected)


def test_an_inclined_roller_pushes_only_across_its_slope():
    beam = GIRDER.with_changes(
        {"supports": {"A": "pinned", "C": {"hold": ["uy"], "angle": "30 deg"}}}
    ).evaluate()
    lift = 100e3 * 5 / 24
    assert [beam["reactions.C.fx"], beam["reactions.C.fy"]] == pytest.approx([-lift / 3**0.5, lift])
    assert (
        beam["nodes.C.uy"] == pytest.approx(beam["nodes.C.ux"] / 3**0.5) and beam["nodes.C.ux"] < 0
    )


@pytest.mark.parametrize("solver", ["exact", "series"])
@pytest.mark.parametrize(
    ("weighs", "inputs"),
    [
        (True, ["cracks.a.depth", "loads.hook.mz", "loads.drift.wy_end", "gauges.CD1.position"]),
        (True, ["young_modulus", "members.BC.young_modulus", "loads.drag.axial"]),
        (True, ["sections.rafter.flange", "density", "masses.fan.mass"]),
        (False, ["young_modulus", "sections.rafter.flange", "members.CD.height", "poisson_ratio"]),
        (
            False,
            ["loads.hook.position_ratio", "loads.drift.end", "loads.hook.fy", "supports.D.angle"],
        ),
        (False, ["sections.post.wall"]),
    ],
    ids=str,
)
def test_samples_equal_direct_assembly_one_by_one(solver, weighs, inputs):
    changes = {
        "solver": solver,
        "gravity": 9.81 if weighs else None,
        "supports.D": {"hold": ["uy"], "angle": 0.4},
    }
    frame = CRACKED.with_changes(changes)
    points = np.random.default_rng(1).uniform(0.9, 1.1, (2, len(inputs))) * [
        frame.parameters[x].value for x in inputs
    ]
    for point, row in zip(points, cw.function(frame, inputs)(points), strict=True):
        changed = frame.with_changes({"solver": "direct", **dict(zip(inputs, point, strict=True))})
        assert_same_outputs(dict(zip(frame.output_units, row, strict=True)), changed.evaluate())


def test_a_crack_in_a_round_member_gives_as_that_of_a_round_beam():
    shaft = cw.Frame(
        **STEEL,
        sections={"bar": {"shape": "round", "diameter": 0.02}},
        section="bar",
        nodes={"A": (0, 0), "B": (1, 0)},
        supports={"A": "fixed"},
        members={"m": {"start": "A", "end": "B"}},
        loads={"turn": {"node": "B", "mz": 10}},
        cracks={"c": {"member": "m", "position": 0.3, "depth_ratio": 0.3}},
    )
    beam = cw.Beam(
        length=1,
        diameter=0.02,
        **STEEL,
        left_end="clamped",
        right_end="free",
        cracks={"c": {"position": 0.3, "depth_ratio": 0.3}},
    )
    flexibility = output(shaft, "nodes.B.rz") * 210e9 * np.pi * 0.02**4 / 64 / 10 - 1
    assert flexibility == pytest.approx(beam.parameters["cracks.c.flexibility"].value, rel=0.06)
    assert output(shaft, "cracks.c.stress") == pytest.approx(320 / (np.pi * 0.02**3))


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        (
            {"cracks.toe": {"member": "first", "position": 4.8, "depth": 0.01}},
            '"plate.stress_range" = "frame.gauges.toe.stress"',
        ),
        ({"sections.plate.flange": "460 mm"}, "flange = '460 mm': must be at most 450 mm"),
        ({"sections.plate.web": None}, "web: is missing"),
        (
            {
                "sections.plate": {
                    "shape": "general",
                    "area": 0.03,
                    "second_moment": 420,
                    "height": 0.9,
                }
            },
            "check the units",
        ),
        ({"members.first.section": "plates"}, "did you mean 'plate'"),
        ({"members.first.height": 0.5}, "exclude each other"),
        ({"loads.axle.position": 13}, "lies outside its member"),
        ({"loads.axle.position": None}, "a point load needs a position"),
        ({"gauges.toe.position": 12.5}, "lies outside its member"),
        ({"gravity": 9.81}, "density: is missing"),
        ({"supports.C": {"hold": ["uy"], "angle": 30}}, "must be at most 1.58"),
    ],
)
def test_refusals(changes, words):
    with pytest.raises(cw.InputError, match=words):
        GIRDER.with_changes(changes)
