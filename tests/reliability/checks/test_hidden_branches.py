"""The least of several outputs is searched one of them at a time."""

import numpy as np
import pytest
from inspection.planning.integration import PlainCrack, any_of, study_of
from scipy.special import ndtr
from specimens import chain

import ot_crackwave as cw

AWAKE = PlainCrack(5e-4, 0.02, 74.25695544488902, 0, 0.5, 0.3)
DORMANT = PlainCrack(2e-4, 0.02, 115.76638450878535, 8.897298894274488, 0.5, 0.3)
CYCLES = 453546.487410077


@pytest.mark.slow
@pytest.mark.parametrize("cap", [300, 1000, None])
@pytest.mark.parametrize("is_a_min", [True, False])
@pytest.mark.long
def test_a_dormant_crack_is_counted_or_the_result_doubted(cap, is_a_min):
    each = [{"output": f"{name}.cycles", "below": CYCLES} for name in "pq"]
    study = study_of(p=AWAKE, q=DORMANT) | {
        "outputs": {"first": "min(p.cycles, q.cycles)"},
        "failure": {"output": "first", "below": CYCLES} if is_a_min else {"any": each},
        "methods": {"auto": {"max_evaluations": cap} if cap else {}},
    }
    (row,) = cw.run_study(study)["results"]
    exact = any_of([crack.fails_by(CYCLES) for crack in (AWAKE, DORMANT)])
    is_right = row["status"] == "ok" and row["probability"] == pytest.approx(exact, rel=0.1)
    assert is_right or (cap and row["status"] == "doubtful")


@pytest.mark.parametrize("outer", ["min({}, {})", "2 * min({}, max({}, -50)) / 3"])
def test_a_branch_that_faces_no_axis_and_is_hidden_at_the_medians(outer):
    """It is steep, so the other is the least until just before it fails."""
    names = [f"x{index}" for index in range(40)]
    signs = np.random.default_rng(3).choice([-1, 1], 39)
    total = " + ".join(f"{sign} * {name}" for sign, name in zip(signs, names[1:], strict=True))
    margin = outer.format("4 - x0", f"1e3 * (4 - ({total}) / sqrt(39))")
    study = {
        "model": {"kind": "formula", "outputs": {"margin": margin}},
        "inputs": {name: {"distribution": "Normal", "mean": 0, "std": 1} for name in names},
        "failure": {"output": "margin", "below": 0},
    }
    (row,) = cw.run_study(study, methods=["multi_form"])["results"]
    assert row["status"] == "ok" and row["probability"] == pytest.approx(2 * ndtr(-4), rel=1e-3)


def test_branches_reach_through_outputs_and_models():
    model = cw.Chain(
        models={"a": chain(2), "b": cw.Formula(outputs={"y": "min(u, 2 * u)"}, values={"u": 3.0})},
        outputs={"inner": "min(a.life, b.y)", "margin": "inner - 1"},
    )
    branched, names = model.branches("margin")
    lives = chain(2).evaluate(["plates.p1.life", "plates.p2.life"]).values()
    assert sorted(branched.evaluate(names).values()) == pytest.approx(
        sorted(x - 1 for x in (*lives, 3, 6))
    )
    assert model.branches("a.plates.p1.life") is None
