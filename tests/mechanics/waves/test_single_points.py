"""A single point's natural frequencies are interpolated, where a nominal model's are bisected."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from specimens import random_member

import ot_crackwave as cw

MODES = [f"natural_frequency.{n}" for n in range(1, 7)]


@pytest.mark.parametrize("seed", [0, 1, 2, 3, 9, 13, 18, 21])
def test_they_agree_near_and_far_from_the_nominal(seed):
    theory = [["elementary", "euler_bernoulli"], ["love", "timoshenko"]][seed // 2 % 2][seed % 2]
    model = random_member(seed).with_changes({"modes": 6, "theory": theory})
    inputs = ["cracks.c0.depth_ratio", "young_modulus"]
    function = cw.function(model, inputs, MODES)
    for point in ([0.3, 200e9], [0.95, 30e9]):
        expected = model.with_changes(dict(zip(inputs, point, strict=True))).evaluate(MODES)
        assert_allclose(np.array(function(point)), list(expected.values()), rtol=1e-10)
        # A larger sample is found by secants, which must not stall far below their guess.
        assert_allclose(np.array(function([point] * 9))[0], list(expected.values()), rtol=1e-10)


@pytest.mark.parametrize("position", [0.5, 0.5 + 1e-7, 0.501, 0.52])
def test_two_modes_that_nearly_coincide_are_both_found(position):
    beam = cw.Beam(
        length=1.0,
        width=0.01,
        height=0.001,
        young_modulus=210e9,
        density=7850.0,
        left_end="clamped",
        right_end="clamped",
        attachments={"s": {"position": 0.51, "support": "clamped"}},
        modes=2,
    )
    spans = np.array([position, 1 - position])
    expected = (4.730040744862704 / spans) ** 2 * 0.001 * np.sqrt(210e9 / 7850 / 12) / (2 * np.pi)
    found = cw.function(beam, ["attachments.s.position"], MODES[:2])([position])
    assert_allclose(np.array(found), expected, rtol=1e-8)
