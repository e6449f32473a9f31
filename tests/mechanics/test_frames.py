import numpy as np
import pytest
from numpy.testing import assert_allclose
from specimens import PORTAL, PORTAL_RANGES, output, portal_sample

import ot_crackwave as cw
from ot_crackwave.mechanics.fracture.tharp import CrackedSection

# The signs are under test, so some cracks are pressed shut on purpose.
pytestmark = pytest.mark.filterwarnings("ignore:the nominal loads press the crack")

SECTION = {"young_modulus": 200e9, "width": 0.1, "height": 0.2}
EI, GA = 200e9 * 0.1 * 0.2**3 / 12, 200e9 / 2.6 * 0.02 * 5 / 6
SOLVERS = ["exact", "series", "direct"]

GABLE = cw.Frame(
    **SECTION,
    nodes={"A": (0, 0), "B": (0, 4), "C": (3, 5.5), "D": (7, 4), "E": (7, 0), "F": (10, 4)},
    supports={"A": "fixed", "E": {"hold": ["uy"], "kx": 3e6, "kr": 2e6}, "F": "roller"},
    members={
        "AB": {"start": "A", "end": "B", "height": 0.3},
        "BC": {"start": "B", "end": "C", "hinges": "end"},
        "CD": {"start": "C", "end": "D", "young_modulus": 70e9},
        "ED": {"start": "E", "end": "D"},
        "DF": {"start": "D", "end": "F"},
        "BD": {"start": "B", "end": "D", "hinges": "both", "width": 0.01},
    },
    loads={
        "wind": {"node": "B", "fx": 9e3, "mz": 2e3},
        "snow": {"member": "BC", "wy": -4e3, "wx": 500},
        "suction": {"member": "CD", "transverse": 3e3, "axial": -1e3},
        "floor": {"member": "DF", "wy": -6e3},
    },
)
CRACKED_GABLE = GABLE.with_changes(
    {
        "cracks": {
            "a": {"member": "BC", "position_ratio": 0.3, "depth_ratio": 0.5},
            "b": {"member": "BC", "position": 2.5, "depth": 0.06, "side": "top"},
            "c": {"member": "CD", "position_ratio": 0.8, "depth_ratio": 0.4},
            "d": {"member": "BD", "position_ratio": 0.5, "depth_ratio": 0.3},
        }
    }
)


def assert_same_outputs(found, expected, tolerance=1e-8):
    """Each against the largest of its kind, since many are zero."""
    for name, value in expected.items():
        kind = name.split(".")[0]
        largest = max(abs(x) for other, x in expected.items() if other.startswith(kind))
        assert found[name] == pytest.approx(value, abs=tolerance * largest), name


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


def test_reference_compliances():
    crack = CrackedSection(1, *(np.array([x]) for x in (0.3, 0.1, 0.2, 210e9 / 0.91)))
    expected = [2.42710171e-11, 5.50163471e-10, 1.25780855e-8, 6.63780123e-12]
    assert_allclose(np.ravel(crack.compliances()), expected, 5e-9)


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


SERIES = PORTAL.with_changes({"solver": "series", "series": {"ranges": PORTAL_RANGES}})


def test_best_reference_crack():
    found = SERIES.reference_cracks()
    assert (found["c1"].depth_ratio, found["c1"].position_ratio) == pytest.approx(
        (0.507, 0.971), abs=1e-3
    )
    assert [c.spectral_radius for c in found.values()] == pytest.approx(
        [0.498, 0.427, 0.498], abs=1e-3
    )
    anywhere = PORTAL.reference_cracks(list(PORTAL_RANGES))
    assert anywhere["c1"].spectral_radius == pytest.approx(1.50, abs=0.01)


@pytest.mark.filterwarnings("ignore:.*may be over 1 % from the exact")
@pytest.mark.parametrize(
    ("terms", "worst"), [(1, 0.12), (2, 0.020), (3, 5.7e-3), (5, 3.3e-4), (10, 1.1e-6)]
)
def test_error_of_the_series_by_its_terms(terms, worst):
    exact, summed = (
        np.array(cw.function(model, list(PORTAL_RANGES), ["nodes.A.ux"])(portal_sample(4096)))
        for model in (PORTAL, SERIES.with_changes({"series.terms": terms}))
    )
    # The worst of a sample depends on the sample, and the reference's is not ours.
    assert worst / 1.5 < np.abs(summed / exact - 1).max() < worst * 1.5


@pytest.mark.parametrize("settings", [{"terms": 3}, {"tolerance": 1e-6}])
def test_a_diverging_series_is_an_error(settings):
    ranges = dict.fromkeys(PORTAL_RANGES, (0, 0.1))
    frame = PORTAL.with_changes({"solver": "series", "series": {"ranges": ranges, **settings}})
    with pytest.raises(cw.AnalysisError, match=r'diverges.*solver = "exact"'):
        cw.function(frame, list(PORTAL_RANGES))([0.6] * 3 + [1.0] * 3)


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


def hinged_beam(left, right, supports):
    return cw.Frame(
        **SECTION,
        nodes={"A": (0, 0), "M": (5, 0), "B": (10, 0)},
        supports=supports,
        members={
            "l": {"start": "A", "end": "M", "hinges": left},
            "r": {"start": "M", "end": "B", "hinges": right},
        },
        loads={name: {"member": name, "wy": -9} for name in "lr"},
    )


@pytest.mark.parametrize("hinges", [("end", "none"), ("none", "start"), ("end", "start")])
def test_a_hinge_declared_on_either_member(hinges):
    found = hinged_beam(*hinges, {"A": "fixed", "B": "fixed"}).evaluate()
    names = ["reactions.A.fy", "reactions.B.fy", "reactions.A.mz", "members.r.end.moment"]
    assert [found[name] for name in names] == pytest.approx([45, 45, 112.5, -112.5])


def test_a_mechanism_is_refused_by_its_free_motion():
    with pytest.raises(cw.InputError, match=r"mechanism: nodes\.M\.uy can move"):
        hinged_beam("end", "none", {"A": "pinned", "B": "roller"})
    with pytest.raises(cw.InputError, match=r"mechanism: nodes\.A\.ux, nodes\.M\.ux"):
        hinged_beam("none", "none", {"A": "roller", "B": "roller"})


def test_a_long_slender_chain_is_no_mechanism():
    nodes = {f"n{i}": (i / 100, 0) for i in range(301)}
    members = {f"m{i}": {"start": f"n{i}", "end": f"n{i + 1}"} for i in range(300)}
    frame = cw.Frame(
        **SECTION,
        nodes=nodes,
        members=members,
        supports={"n0": "fixed"},
        loads={"p": {"node": "n300", "fy": 1}},
    )
    assert output(frame, "nodes.n300.uy") == pytest.approx(27 / (3 * EI) + 3 / GA, rel=1e-7)


def test_a_member_declared_from_its_other_end():
    turned = CRACKED_GABLE.with_changes(
        {
            "members.CD.start": "D",
            "members.CD.end": "C",
            "cracks.c.position_ratio": 0.2,
            "cracks.c.side": "top",
            "loads.suction.transverse": -3e3,
            "loads.suction.axial": 1e3,
        }
    )
    names = [name for name in turned.output_units if not name.startswith("members")]
    assert_same_outputs(turned.evaluate(names), CRACKED_GABLE.evaluate(names))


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


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"nodes.Z": (9, 9)}, "nodes.Z: is loose"),
        ({"nodes.C": (0, 3)}, "members.top: has no length"),
        ({"cracks.c2.depth_ratio": 0.61}, "cracks.c2.depth_ratio = 0.61: is deeper"),
        ({"cracks.c2.depth": 0.13}, "at most 0.12"),
        ({"cracks.c2.position": 4.1}, "lies outside its member"),
        ({"cracks.c2.member": "tpo"}, "did you mean 'top'"),
        ({"members.top.end": "X"}, "members.top.end: unknown node 'X'"),
        ({"supports.B": "clamped"}, "supports.B: unknown support 'clamped'"),
        ({"nodes.A": [1]}, r"nodes.A = \[1\]: must be \[x, y\]"),
        ({"loads.wind.wy": 1}, "a load on a node takes fx, fy, mz"),
        ({"height": None}, "members.left.height: is missing"),
        ({"series.terms": 3}, "has no effect"),
    ],
    ids=str,
)
def test_bad_frames(changes, message):
    with pytest.raises(cw.InputError, match=message):
        PORTAL.with_changes(changes)


def test_a_sampled_crack_that_is_too_deep():
    with pytest.raises(cw.InputError, match=r"depth_ratio = 0\.7: is deeper.*truncate"):
        cw.function(PORTAL, ["cracks.c1.depth_ratio"])([[0.2], [0.7]])


def test_a_study_gives_the_series_its_ranges_and_reports_the_radius(studies):
    changes = {"model.solver": "series", "methods.monte_carlo.samples": 20_000}
    (row,) = cw.run_study(studies / "frame" / "frame.toml", changes)["results"]
    assert row["interval"][0] < 7.06e-3 < row["interval"][1]
    assert "spectral radius 0.498" in row["model_remarks"][0]
