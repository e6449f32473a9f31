"""Chains against closed forms, and against their models evaluated by hand."""

import pickle

import numpy as np
import openturns as ot
import pytest

import ot_crackwave as cw
from ot_crackwave.models.kinds import portrait_of

ARM = {
    "kind": "frame",
    "young_modulus": "210 GPa",
    "width": 0.06,
    "height": "120 mm",
    "nodes": {"A": [0, 0], "B": ["1.5 m", 0]},
    "supports": {"A": "fixed"},
    "members": {"bar": {"start": "A", "end": "B"}},
    "loads": {"hook": {"node": "B"}},
}
PARIS = {"coefficient": 7e-12, "exponent": 3, "length_unit": "m", "intensity_unit": "MPa sqrt(m)"}
CRACK = {
    "kind": "crack_growth",
    "geometry": "constant",
    "initial_crack": 5e-4,
    "critical_crack": 0.012,
    "paris": PARIS,
}
STRESS = "6 * abs(arm.members.bar.start.moment) / (arm.width * arm.height^2)"
LINKS = {"arm.loads.hook.fy": "-lift", "crack.stress_range": "stress"}


def chain(**changes):
    keywords = {
        "models": {"crack": CRACK, "arm": ARM},
        "variables": {"lift": "8 kN"},
        "links": LINKS,
        "outputs": {"stress": STRESS},
    }
    return cw.Chain(**keywords | changes)


def cycles(lift, height=0.12, initial=5e-4):
    megapascals = 6 * lift * 1.5 / (0.06 * height**2) / 1e6
    return 2 * (initial**-0.5 - 0.012**-0.5) / (7e-12 * (megapascals * np.pi**0.5) ** 3)


@pytest.mark.slow
def test_a_frames_moment_grows_a_crack_as_the_closed_form_says():
    function = cw.function(chain(), ["lift", "arm.height", "crack.initial_crack"], ["crack.cycles"])
    points = np.random.default_rng(0).uniform([5e3, 0.1, 1e-4], [9e3, 0.14, 1e-3], (12_000, 3))
    assert np.ravel(function(points)) == pytest.approx(cycles(*points.T), rel=1e-7)
    assert chain().evaluate()["crack.cycles"] == pytest.approx(cycles(8e3), rel=1e-7)
    assert pickle.loads(pickle.dumps(function))(points[0]) == function(points[0])


def test_changes_pass_along_the_links():
    changed = chain().with_changes({"lift": "4 kN", "arm.height": "100 mm"})
    assert changed.evaluate()["crack.cycles"] == pytest.approx(cycles(4e3, 0.1), rel=1e-7)
    assert changed.parameters["arm.loads.hook.fy"].value == -4e3
    with pytest.raises(cw.InputError, match=r"lift = '4 m': has the wrong dimension"):
        chain().with_changes({"lift": "4 m"})
    with pytest.raises(cw.InputError, match="no effect, since a link sets it"):
        chain().with_changes({"crack.stress_range": 1e8})


@pytest.mark.parametrize("path", ["length", "strut.length"])
def test_a_lone_model_may_be_spoken_of_without_its_name(path):
    strut = cw.Column(length=3.0, young_modulus=210e9, second_moment=1e-6)
    lone = cw.Chain(models={"strut": strut}, outputs={"half": f"critical_load * {path} / 2"})
    half, load = cw.function(lone, [path], ["half", "strut.critical_load"])([2.0])
    assert half == load == pytest.approx(np.pi**2 * 210e3 / 4)


def test_only_what_is_wanted_is_computed_and_on_whole_samples():
    sizes = {"near": [], "far": []}

    def counted(name):
        def solve(x):
            sizes[name].append(len(x))
            return 2 * x

        return cw.External(solve, values={"x": 1.0}, outputs=["y"], vectorized=True)

    both = cw.Chain(models={name: counted(name) for name in sizes}, links={"far.x": "near.y"})
    assert cw.function(both, ["near.x"], ["near.y"])(np.ones((500, 1)))[0, 0] == 2
    assert sizes == {"near": [500], "far": []}
    assert cw.function(both, ["near.x"], ["far.y"])([3.0])[0] == 12


def test_a_link_may_use_a_parameter_of_its_own_model_and_displaces_another_form():
    cracked = ARM | {"cracks": {"c": {"member": "bar", "position": 0.1, "depth_ratio": 0.4}}}
    links = {"loads.hook.fy": "1000", "cracks.c.depth": "height / 10"}
    found = cw.function(
        cw.Chain(models=cracked, links=links), ["height"], ["cracks.c.stress_intensity"]
    )
    changes = {"height": 0.2, "cracks.c.depth": 0.02}
    alone = cw.Frame(**cracked | {"loads": {"hook": {"node": "B", "fy": 1e3}}}).with_changes(
        changes
    )
    assert found([0.2])[0] == pytest.approx(alone.evaluate()["cracks.c.stress_intensity"])


def test_a_life_that_never_ends_passes_through_a_formula():
    idle = chain(outputs={"stress": STRESS, "first": "min(crack.cycles, 1e9)"})
    assert cw.function(idle, ["lift"], ["first"])([0.0])[0] == 1e9


def test_backticks_hold_any_path():
    arm = ARM | {"members": {"A-B": {"start": "A", "end": "B"}}}
    odd = cw.Chain(
        models=arm, links={"loads.hook.fy": "-1"}, outputs={"m": "`members.A-B.start.moment`"}
    )
    assert odd.evaluate()["m"] == pytest.approx(-1.5) and odd.output_units["m"] == "N m"


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"links": LINKS | {"arm.width": "crack.final_crack"}}, "circle: .*arm.width"),
        ({"outputs": {"stress": "a", "a": "2 * stress"}}, "circle: .*(a -> stress|stress -> a)"),
        ({"outputs": {"stress": "arm.widht"}}, "outputs.stress: .*did you mean 'arm.width'"),
        ({"outputs": {"stress": "lfit"}}, "did you mean 'lift'"),
        ({"outputs": {"stress": "arm.members.bar.height"}}, "no value of its own"),
        ({"outputs": {"stress": "1e4 * lift", "x": "lift - arm.width"}}, "outputs.x: .* N and m"),
        ({"links": LINKS | {"crack.width": "lift"}}, r"links\.crack\.width"),
        (
            {"links": LINKS | {"crack.critical_crack": "lift"}},
            "critical_crack: must be in m, but.* N",
        ),
        ({"links": LINKS | {"arm.widht": "1"}}, "links.arm.widht: unknown key"),
        ({"links": LINKS | {"lift": "1"}}, "links.lift: is no parameter"),
        ({"links": {"arm.loads.hook.fy": "-lift"}}, "models.crack: needs one of stress_range"),
        ({"outputs": {"stress": "__import__('os')"}}, "unknown function"),
        ({"outputs": {"stress": "x := 1"}}, "outputs.stress: .*no meaning"),
        ({"outputs": {"stress": "sqrt(-lift)"}}, "not a finite number"),
        ({"variables": {"lift": 1, "stress": 2}}, "is a variable already"),
        ({"variables": {"lift": 1, "a b": 2}}, "cannot be a name"),
        ({"units": {"stress": "MPa"}}, "must be an SI unit"),
    ],
)
def test_a_fault_is_refused_by_name(changes, said):
    with pytest.raises(cw.InputError, match=said):
        chain(**changes)


def test_a_linked_parameter_cannot_be_random_and_a_sampled_fault_names_its_model():
    with pytest.raises(cw.InputError, match=r"both random and set by links\.crack\.stress_range"):
        cw.function(chain(), ["crack.stress_range"])
    thin = chain(links=LINKS | {"arm.width": "size"}, variables={"lift": 8e3, "size": 0.06})
    with pytest.raises(cw.InputError, match=r"^arm\.width = -1: must be above 0\. This point"):
        cw.function(thin, ["size"], ["stress"])([-1.0])


def test_likely_slips_are_warned_of():
    with pytest.warns(cw.CrackwaveWarning, match="spare is used by no formula"):
        chain(variables={"lift": 8e3, "spare": 1}).evaluate()
    with pytest.warns(cw.CrackwaveWarning, match="must be in Pa, but gives N/m, unless"):
        chain(outputs={"stress": "2 * lift / arm.width"}).evaluate()


@pytest.mark.slow
def test_inspections_of_a_chain_are_those_of_its_crack():
    def plan(model, path, scale):
        law = ot.Normal(8e3 * scale, 800 * scale)
        law.setDescription([path])
        schedule = {"horizon": 2e6, "interval": 4e5, "samples": 3000}
        return cw.plan_inspections(model, law, lambda size: size / (size + 0.003), **schedule)

    pascals = 6 * 1.5 / (0.06 * 0.12**2)
    alone = plan(cw.CrackGrowth(**CRACK, stress_range=1e8), "stress_range", pascals)
    found = plan(chain(), "lift", 1)["with_inspections"]["probability"]
    assert found[-1] > 0 and found == pytest.approx(alone["with_inspections"]["probability"])


def test_the_drawing_names_each_step():
    strut = cw.Column(length=3.0, young_modulus=210e9, width=0.05, height=0.08)
    chain = cw.Chain(
        models={"strut": strut}, variables={"side": 0.06}, links={"strut.width": "side"}
    )
    assert portrait_of(chain).structure.rows == [
        ["1", "strut.width", "side"],
        ["2", "the model strut", "column"],
    ]
