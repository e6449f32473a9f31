import pytest
from mechanics.frames.cases import CRACKED_GABLE, EI, GA, SECTION, assert_same_outputs
from specimens import PORTAL, output

import ot_crackwave as cw

# The signs are under test, so some cracks are pressed shut on purpose.
pytestmark = pytest.mark.filterwarnings("ignore:the nominal loads press the crack")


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
