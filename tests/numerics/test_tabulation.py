import numpy as np
import pytest
from numpy.testing import assert_allclose
from specimens import BEAM, DEPTH, ROD

from ot_crackwave.models.evaluation import Evaluator


@pytest.mark.parametrize(
    ("model", "name"),
    [(ROD, "damage_index"), (BEAM.with_changes({"right_end": "free"}), "echo_rms")],
)
def test_the_table_for_one_varying_crack_equals_direct_evaluation(model, name):
    points = np.random.default_rng(0).uniform(0, 0.7, (2000, 1))
    points[0] = 0
    evaluator = Evaluator(model, [DEPTH], [name])
    assert_allclose(evaluator(points)[:60], evaluator(points[:60]), 2e-5)
