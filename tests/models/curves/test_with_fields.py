"""Curves of models with random fields, and of named sensors."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from specimens import STEEL

import ot_crackwave as cw
from ot_crackwave.errors import AccuracyWarning

FIELD = {
    "distribution": "LogNormal",
    "cov": 0.1,
    "covariance": "SquaredExponential",
    "scale": 0.2,
    "terms": 4,
    "segments": 16,
}
COMMON = {**STEEL, "width": 0.03, "height": 0.01, "loss_factor": 0.04, "modes": 2}
BEAM = cw.Beam(
    **COMMON, length=0.3, left_end="clamped", right_end="free", fields={"young_modulus": FIELD}
)
POST = cw.Frame(
    **COMMON,
    theory="euler_bernoulli",
    nodes={"A": (0, 0), "B": (0, 0.3)},
    supports={"A": "fixed"},
    members={"m": cw.Member(start="A", end="B")},
    fields={"members.m.young_modulus": FIELD},
)
TERMS = [1.0, -1.5, 0.5, 1.0]


def curve(model, name, terms=TERMS, **keys):
    return np.array(cw.field_function(model, model.own_inputs, name, **keys)(terms))


def test_a_receptance_peaks_at_the_uneven_beams_own_frequency():
    (hertz,) = cw.function(BEAM, BEAM.own_inputs, ["natural_frequency.1"])(TERMS)
    assert abs(hertz / BEAM.evaluate()["natural_frequency.1"] - 1) > 0.01
    light = BEAM.with_changes({"loss_factor": 1e-6})
    below, above = curve(light, "receptance", frequencies=[0.9999 * hertz, 1.0001 * hertz])[:, 0]
    assert below > 0 > above


@pytest.mark.slow
def test_an_uneven_frame_has_the_curves_of_the_same_beam():
    places, hertz = [0.0, 0.07, 0.15, 0.3], [0, 80, 700]
    of_the_beam = curve(BEAM, "mode_shape.2", positions=places)
    assert abs(of_the_beam - curve(BEAM, "mode_shape.2", [0] * 4, positions=places)).max() > 0.005
    found = curve(POST, "mode_shape.2", positions=places, member="m")
    assert_allclose(found, np.c_[of_the_beam, [0] * 4], atol=1e-6)
    found = curve(POST, "receptance", frequencies=hertz, response="nodes.B.ux", load="B.fx")
    assert_allclose(found, curve(BEAM, "receptance", frequencies=hertz), rtol=1e-6)


def test_a_curve_that_leaves_a_field_out_says_so():
    with pytest.warns(AccuracyWarning, match="a random field is left out"):
        cw.field_function(BEAM, ["height"], "mode_shape.1")([0.01])


def test_a_gauges_static_receptance_is_the_bending_strain():
    gauge = {"position": 0.1, "quantity": "strain"}
    beam = BEAM.with_changes({"fields": None, "loss_factor": 0, "sensors.g": gauge})
    field = cw.field_function(beam, ["height"], "receptance", frequencies=[0], response="sensors.g")
    assert abs(field([0.02])[0, 0]) == pytest.approx(0.2 * 6 / (210e9 * 0.03 * 0.02**2))
