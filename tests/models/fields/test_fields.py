"""Random fields, against integrals of the field itself and a mesh that is written here."""

import pickle
import tomllib

import numpy as np
import openturns as ot
import pytest
import scipy.linalg
from specimens import BEAM, DEPTH, STEEL, output

import ot_crackwave as cw
from ot_crackwave.errors import AccuracyWarning
from ot_crackwave.models import kinds
from ot_crackwave.models.fields.expansion import COVARIANCES

SMOOTH = {
    "distribution": "LogNormal",
    "cov": 0.15,
    "covariance": "SquaredExponential",
    "scale": 0.3,
}
ENDS = {"left_end": "clamped", "right_end": "free"}
CANTILEVER = {"length": 1.0, "width": 0.02, "height": 0.01, "modes": 2, **STEEL, **ENDS}
ARM = {
    "nodes": {"A": (0, 0), "B": (1, 0)},
    "supports": {"A": "fixed"},
    "members": {"arm": {"start": "A", "end": "B"}},
    "theory": "euler_bernoulli",
    **{key: CANTILEVER[key] for key in ("width", "height", *STEEL)},
}
X = (np.arange(2000) + 0.5) / 2000


def realised(model, outputs, **others):
    """The outputs for one draw of the terms; and each field over its mean, as a function."""
    terms = {path: 1.3 * np.sin(1 + 2 * n) for n, path in enumerate(model.own_inputs)}
    found = cw.function(model, [*terms, *others], outputs)([*terms.values(), *others.values()])

    def factor(field):
        scores = [terms[path] for path in field.inputs] @ field.expansion.modes[: field.terms]
        variance = np.log1p(field.cov**2)
        return lambda x: np.exp(
            variance**0.5 * np.interp(x, field.expansion.places, scores) - variance / 2
        )

    return list(found), *map(factor, model.placed_fields)


def by_a_mesh(rigidity, mass, hinge=None, elements=100):
    """Two frequencies of a cantilever of unit length. A hinge is its node and its stiffness."""
    h = 1 / elements
    bending = np.array([[12, 6, -12, 6], [6, 4, -6, 2], [-12, -6, 12, -6], [6, 2, -6, 4]]) / h**3
    inertia = np.array([[156, 22, 54, -13], [22, 4, 13, -3], [54, 13, 156, -22], [-13, -3, -22, 4]])
    stiffness, masses = np.zeros((2, 2 * elements + 3, 2 * elements + 3))
    for n in range(elements):
        dofs = [2 * n, -1 if hinge and n == hinge[0] else 2 * n + 1, 2 * n + 2, 2 * n + 3]
        stiffness[np.ix_(dofs, dofs)] += rigidity((n + 0.5) * h) * bending
        masses[np.ix_(dofs, dofs)] += mass((n + 0.5) * h) * h / 420 * inertia
    if hinge:
        dofs = [2 * hinge[0] + 1, -1]
        stiffness[np.ix_(dofs, dofs)] += hinge[1] / h**2 * np.array([[1, -1], [-1, 1]])
    free = slice(2, None if hinge else -1)
    inverse = scipy.linalg.eigh(masses[free, free], stiffness[free, free], eigvals_only=True)
    return inverse[:-3:-1] ** -0.5 / (2 * np.pi)


EI, MASS = 210e9 * 0.02 * 0.01**3 / 12, 7850 * 0.02 * 0.01
MODES = ["natural_frequency.1", "natural_frequency.2"]


#: By OpenTURNS's name: its further parameter, and its formula in the distance over the scale.
CORRELATIONS = {
    "SquaredExponential": (None, lambda d: np.exp(-(d**2) / 2)),
    "AbsoluteExponential": (None, lambda d: np.exp(-d)),
    "ExponentialModel": (None, lambda d: np.exp(-d)),
    "SphericalModel": (None, lambda d: np.where(d < 1, 1 - 1.5 * d + d**3 / 2, 0)),
    "MaternModel": ({"Nu": 2.5}, lambda d: (1 + 5**0.5 * d + 5 * d**2 / 3) * np.exp(-(5**0.5) * d)),
    "GeneralizedExponential": ({"P": 1.5}, lambda d: np.exp(-(d**1.5))),
    "ExponentiallyDampedCosineModel": (
        {"Frequency": 0.5},
        lambda d: np.exp(-d) * np.cos(np.pi * d),
    ),
}


@pytest.mark.parametrize("covariance", COVARIANCES)
def test_the_terms_have_the_covariance_that_was_asked_for(covariance):
    settings, correlation = CORRELATIONS[covariance]
    given = SMOOTH | {"covariance": covariance, "settings": settings, "tolerance": 0.02}
    (field,) = cw.Beam(**CANTILEVER | {"length": 2.0}, fields={"density": given}).placed_fields
    modes, places = field.expansion.modes[: field.terms], 2 * field.expansion.places
    exact = correlation(np.abs(places[:, None] - places) / 0.3)
    assert np.abs(modes.T @ modes - exact).mean() < 0.01
    assert 0.98 <= field.share_kept == pytest.approx((modes**2).sum(axis=0).mean(), abs=0.01)


@pytest.mark.parametrize("law", ["LogNormal", "Normal", "Gamma", "WeibullMin", "Uniform"])
def test_each_law_has_the_mean_and_the_spread(law):
    given = SMOOTH | {"distribution": law, "cov": None, "std": "21 GPa"}
    (field,) = cw.Beam(**CANTILEVER, fields={"young_modulus": given}).placed_fields
    scores, weights = np.polynomial.hermite_e.hermegauss(20)
    values, weights = field.factors(scores[None])[0], weights / weights.sum()
    assert (weights @ values, (weights @ (values - 1) ** 2) ** 0.5) == pytest.approx(
        (1, 0.1), rel=1e-3
    )


@pytest.mark.slow
@pytest.mark.parametrize("position", [None, 0.25, 0.5])
def test_a_cracked_beam_of_varying_modulus_and_density(position):
    crack = {"root": {"position": 0.1, "depth_ratio": 0.5}}
    beam = cw.Beam(**CANTILEVER, cracks=crack, fields={"young_modulus": SMOOTH, "density": SMOOTH})
    moved = {"cracks.root.position": position} if position else {}
    found, modulus, density = realised(beam, MODES, **moved)
    at, flexibility = position or 0.1, beam.parameters["cracks.root.flexibility"].value
    hinge = round(100 * at), EI * modulus(at) / flexibility
    exact = by_a_mesh(lambda x: EI * modulus(x), lambda x: MASS * density(x), hinge)
    assert found == pytest.approx(exact, rel=2e-3)
    assert found != pytest.approx(list(beam.evaluate(MODES).values()), rel=0.02)


@pytest.mark.slow
def test_a_field_multiplies_the_users_segments_and_a_random_mean():
    segments = {"thick": {"start": 0.0, "end": 0.37, "height": 0.014}}
    beam = cw.Beam(**CANTILEVER, segments=segments, fields={"height": SMOOTH | {"cov": 0.05}})
    found, factor = realised(beam, MODES, height=0.011)

    def depth(x):
        return factor(x) * (1.4 if x < 0.37 else 1.1)

    exact = by_a_mesh(lambda x: EI * depth(x) ** 3, lambda x: MASS * depth(x))
    assert found == pytest.approx(exact, rel=2e-3)


@pytest.mark.slow
def test_a_frames_member_under_loads_along_it():
    loads = {
        "snow": {"member": "arm", "wy": -30.0, "wy_end": -10.0, "start": 0.23, "end": 0.9},
        "hook": {"member": "arm", "position": 0.61, "fy": -20.0},
    }
    frame = cw.Frame(
        **ARM,
        loads=loads,
        modes=2,
        gauges={"g": {"member": "arm", "position": 0.2, "side": "top"}},
        fields={"members.arm.height": SMOOTH | {"cov": 0.05}},
    )
    outputs = ["nodes.B.uy", "members.arm.start.moment", "gauges.g.stress", *MODES]
    (sag, root, stress, *modes), factor = realised(frame, outputs, **{"loads.snow.wy": -50.0})
    snow = np.where((X > 0.23) & (X < 0.9), 50 - 40 * (X - 0.23) / 0.67, 0)

    def moment(x):
        return np.mean(snow * np.maximum(X - x, 0)) + 20 * max(0.61 - x, 0)

    curvatures = np.array([moment(x) for x in X]) / (EI * factor(X) ** 3)
    assert -sag == pytest.approx(np.mean(curvatures * (1 - X)), rel=3e-3)
    assert abs(root) == pytest.approx(moment(0), rel=1e-5)
    assert stress == pytest.approx(6 * moment(0.2) / (0.02 * (0.01 * factor(0.2)) ** 2), rel=1e-3)
    exact = by_a_mesh(lambda x: EI * factor(x) ** 3, lambda x: MASS * factor(x))
    assert modes == pytest.approx(exact, rel=3e-3)


@pytest.mark.slow
def test_a_hinged_tube_whose_wall_varies_still_buckles():
    keys = ARM | {"width": None, "height": None, "supports": {"A": "pinned", "B": "roller"}}
    tube = cw.Frame(
        **keys,
        hinges="both",
        section="tube",
        sections={"tube": {"shape": "tube", "diameter": 0.02, "wall": 0.002}},
        loads={"end": {"node": "B", "fx": 1e3}},
        fields={"members.arm.wall": SMOOTH},
    )
    (stretch,), factor = realised(tube, ["nodes.B.ux"])
    walls = 0.002 * factor(X)
    assert stretch == pytest.approx(
        np.mean(1e3 / (210e9 * np.pi * walls * (0.02 - walls))), rel=2e-3
    )
    with pytest.warns(cw.CrackwaveWarning, match="beyond its Euler load"):
        realised(tube, ["nodes.B.ux"], **{"loads.end.fx": -2e4})


@pytest.mark.slow
def test_segments_of_half_a_wavelength_are_doubted():
    """They are 15 mm by 67 mm at 15 kHz; the field itself is too smooth to reflect."""
    short = {"length": 1.0, "cracks.main.position": 0.5, "loss_factor": 0.002, DEPTH: 0.03}
    beam = BEAM.with_changes(short | {"left_end": "infinite", "fields.young_modulus": SMOOTH})
    fine = realised(beam, ["acceleration_rms"])[0]
    finest = realised(
        beam.with_changes({"fields.young_modulus.segments": 70}), ["acceleration_rms"]
    )
    assert fine == pytest.approx(finest[0], rel=3e-3)
    with pytest.warns(AccuracyWarning, match="31 segments in place of 15"):
        realised(beam.with_changes({"fields.young_modulus.segments": 15}), ["acceleration_rms"])


def test_too_few_terms_are_doubted_and_so_is_a_function_without_them():
    beam = cw.Beam(**CANTILEVER, fields={"young_modulus": SMOOTH | {"terms": 1}})
    with pytest.warns(AccuracyWarning, match="terms that are left out move natural_frequency"):
        realised(beam, MODES[:1])
    with pytest.warns(AccuracyWarning, match="a random field is left out"):
        assert cw.function(beam, ["length"], MODES[:1])([1.0])[0] == pytest.approx(8.35517)


def test_a_function_of_a_field_is_saved():
    rod = cw.Rod(**CANTILEVER, fields={"density": SMOOTH})
    function = cw.function(rod, rod.own_inputs, MODES)
    point = ot.Normal(len(rod.own_inputs)).getRealization()
    assert pickle.loads(pickle.dumps(function))(point) == function(point)


@pytest.mark.slow
def test_the_template_gives_its_references(cli, tmp_path):
    study = tomllib.loads(kinds.template("uneven-beam"))
    changes = {"statistics.samples": 4000, "sensitivity.samples": 300, "methods.sorm": {}}
    changes["inputs.density"] = {"distribution": "Normal", "cov": 1e-4}
    found = cw.run_study(study, changes)
    (row,), first = found["results"], found["statistics"][0]["outputs"][MODES[0]]
    assert (row["probability"], row["status"]) == (pytest.approx(8.28e-3, rel=0.03), "ok")
    assert (first["mean"], first["std"]) == pytest.approx((8.223, 0.359), abs=0.012)
    assert row["importance_factors"] == pytest.approx(
        {"density": 0, "fields.young_modulus": 1}, abs=1e-4
    )
    indices = found["sensitivity"][0]["outputs"][MODES[0]]
    assert indices["fields.young_modulus"]["first"] == pytest.approx(1, abs=0.01)
    assert "6 terms of its expansion, with 99.9" in row["model_remarks"][0]
    (tmp_path / "a.toml").write_text(kinds.template("uneven-beam"))
    assert cli("eval", tmp_path / "a.toml", "--json").json["outputs"][MODES[0]] == pytest.approx(
        8.24071
    )
    assert cli("run", tmp_path / "a.toml", "--method=form", "--out", tmp_path / "out").err == ""
    assert cli("report", tmp_path / "out").status == 0
    assert "Random fields" in (tmp_path / "out" / "report.html").read_text("utf-8")


@pytest.mark.slow
def test_a_field_in_a_chain_under_a_sweep():
    alone = tomllib.loads(kinds.template("uneven-beam"))
    chained = {
        "models": {"blade": alone["model"]},
        "fields": {"blade.young_modulus": alone["fields"]["young_modulus"]},
        "outputs": {"period": "1 / blade.natural_frequency.1"},
        "failure": {"output": "period", "above": 1 / 7.4},
        "sweep": {"fields.blade.young_modulus.scale": ["250 mm", "100 m"]},
    }
    short, long = cw.run_study(chained, methods=["form"])["results"]
    assert short["beta"] == pytest.approx(
        cw.run_study(alone, methods=["form"])["results"][0]["beta"], rel=1e-3
    )
    # So long a scale makes it one lognormal modulus, with whose root the frequency goes.
    variance = np.log1p(0.01)
    assert long["beta"] == pytest.approx(
        (2 * np.log(8.24071 / 7.4) - variance / 2) / variance**0.5, rel=1e-3
    )


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"fields.length": SMOOTH}, "unknown property along a member"),
        ({"fields.young_modulus.covariance": "Gaussian"}, "SquaredExponential"),
        ({"fields.young_modulus.scale": "2 kN"}, "wrong dimension"),
        ({"fields.young_modulus.scale": "0.25 mm"}, "check its unit"),
        ({"fields.young_modulus.std": 21}, "check its unit"),
        ({"fields.young_modulus.settings.Nu": 1.5}, "no parameter but its scale"),
        ({"fields.young_modulus.terms": 90}, "hold any of its variance"),
        ({"fields.young_modulus.mean": 2e11}, "mean"),
        ({"model": {"kind": "formula", "outputs": {"y": "1"}}}, "needs a member"),
    ],
)
def test_a_field_that_cannot_be_is_refused(changes, said):
    with pytest.raises(cw.InputError, match=said):
        cw.run_study(tomllib.loads(kinds.template("uneven-beam")), changes)


def test_what_a_frames_field_cannot_go_with():
    crack = {"c": {"member": "arm", "position": 0.1, "depth_ratio": 0.2}}
    frame = cw.Frame(**ARM, modes=1, cracks=crack, fields={"members.arm.density": SMOOTH})
    for path in ("cracks.c.position", "nodes.B.x"):
        with pytest.raises(cw.InputError, match=f"{path}: cannot be random"):
            cw.function(frame, [*frame.own_inputs, path])
    with pytest.raises(cw.InputError, match=r"members.arm.density"):
        frame.with_changes({"fields.density": SMOOTH})


def test_jobs_that_would_ignore_a_field_refuse_it():
    beam = BEAM.with_changes({"fields.density": SMOOTH})
    with pytest.raises(cw.InputError, match="fields: cannot be allowed for in predicted"):
        cw.detection_by_waves(beam, noise=0.05, sampling_rate=200e3)
    with pytest.raises(cw.InputError, match="fields: cannot be allowed for in the identification"):
        cw.identify(cw.Beam(**CANTILEVER, fields={"density": SMOOTH}), ratios=[0.99, 0.995])


@pytest.mark.slow
def test_a_gauge_reads_the_strain_of_the_modulus_at_its_own_place():
    """So slow a force is static, and the rod's stress is the same everywhere."""
    keys = {"burst": {"frequency": 2.0, "cycles": 3}, "duration": 1.5, "loss_factor": 0.1}
    sensors = {"gauge": {"position": 0.37, "quantity": "strain"}}
    rod = cw.Rod(**CANTILEVER, **keys, sensors=sensors, fields={"young_modulus": SMOOTH})
    (strain,), modulus = realised(rod, ["sensors.gauge.rms"])
    assert strain == pytest.approx(output(rod, "sensors.gauge.rms") / modulus(0.37), rel=1e-3)
