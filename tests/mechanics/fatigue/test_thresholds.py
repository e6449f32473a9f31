import numpy as np
import pytest

import ot_crackwave as cw

LAW = {"coefficient": 1e-11, "exponent": 3, "length_unit": "m", "intensity_unit": "MPa sqrt(m)"}


@pytest.mark.parametrize("kinds", [3, 400])
def test_lives_under_a_threshold_against_the_sum_over_its_steps(kinds):
    """With a constant factor, the life from one step to the next is in closed form."""
    ranges = np.sort(np.random.default_rng(0).uniform(5, 100, kinds))[::-1]
    model = cw.CrackGrowth(
        geometry="constant", initial_crack=2e-3, critical_crack=0.05,
        paris=LAW | {"threshold": 4e6},
        stress_blocks={"rows": np.c_[ranges, np.ones(kinds)].tolist(), "unit": "MPa"},
    )  # fmt: skip
    joins = (4 / ranges) ** 2 / np.pi
    sizes = joins[0] * np.array([0.9, 1.001, 1.1, 2, 8])
    edges = np.clip(np.r_[joins, np.inf], sizes[:, None], 0.05)
    rates = 1e-11 * np.pi**1.5 * np.cumsum(ranges**3) / kinds
    exact = (-2 * np.diff(edges**-0.5) / rates).sum(axis=1)
    found = np.ravel(cw.function(model, ["initial_crack"], ["cycles"])(sizes[:, None]))
    assert found[0] == np.inf and found[1:] == pytest.approx(exact[1:], rel=2e-5)
