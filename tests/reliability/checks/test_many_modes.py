"""Structures that can fail in many ways, none of which matters much by itself."""

from dataclasses import fields

import numpy as np
import openturns as ot
import pytest
from scipy import stats
from scipy.special import ndtr
from specimens import is_consistent

import ot_crackwave as cw
from benchmarks.structures import FAMILIES, below_zero
from ot_crackwave.reliability.algorithms.importance import weighted
from ot_crackwave.reliability.checks.confirmation import confirmed
from ot_crackwave.reliability.options import Budget
from ot_crackwave.reliability.problem.limit_state import LimitState
from ot_crackwave.reliability.problem.native_events import failure_of
from ot_crackwave.reliability.problem.tally import Tally
from ot_crackwave.reliability.search.mixtures import Mixture
from ot_crackwave.statistics.runtime import quiet, seeded

LIMITS = np.r_[4.0, np.full(60, 4.9)]
EXACT = 1 - ndtr(LIMITS).prod()
TURN = stats.ortho_group.rvs(61, random_state=0)


def welds(form, method):
    options = {"samples": 20} if method == "line_sampling" else {}
    if form != "any":
        axes = TURN if form == "turned" else np.eye(61)
        event = below_zero(lambda x: (LIMITS - x @ axes).min(axis=1), ot.Normal(61))
        return cw.estimate(event, method, seed=1, **options)
    names = [f"x{i}" for i in range(61)]
    study = {
        "model": {"kind": "formula", "outputs": {f"y{name}": name for name in names}},
        "inputs": {name: {"distribution": "Normal", "mean": 0.0, "std": 1.0} for name in names},
        "failure": {
            "any": [{"output": f"y{n}", "above": x} for n, x in zip(names, LIMITS, strict=True)]
        },
    }
    (row,) = cw.run_study(study | {"methods": {method: options}})["results"]
    return cw.Estimate(**{key.name: row[key.name] for key in fields(cw.Estimate)})


@pytest.mark.long
@pytest.mark.slow
@pytest.mark.parametrize("form", ["minimum", "turned", "any"])
def test_auto_sums_sixty_minor_modes(form):
    found = welds(form, "auto")
    assert pytest.approx(6.04e-5, rel=1e-3) == EXACT
    assert found.status == "ok" and is_consistent(found, EXACT)


@pytest.mark.slow
@pytest.mark.parametrize("form", ["minimum", "turned", "any"])
@pytest.mark.parametrize(
    "method", ["form", "sorm", "multi_form", "line_sampling", "importance_sampling"]
)
@pytest.mark.long
def test_the_others_say_that_their_search_ran_out(method, form):
    found = welds(form, method)
    assert found.status == "doubtful" and "stopped at its limit" in " ".join(found.warnings)
    assert method != "importance_sampling" or is_consistent(found, EXACT)


def test_a_few_negligible_modes_raise_no_doubt():
    limits = np.r_[3.0, np.full(8, 5.2)]
    found = cw.estimate(below_zero(lambda x: (limits - x).min(axis=1), ot.Normal(9)), "form")
    assert (found.status, found.warnings) == ("ok", ())


@pytest.mark.slow
def test_a_sum_of_fifty_lognormal_terms():
    event = below_zero(lambda x: 250 - x.sum(axis=1), ot.JointDistribution([ot.LogNormal()] * 50))
    assert cw.estimate(event, "importance_sampling", seed=1).status == "doubtful"
    found = cw.estimate(event, seed=1)
    assert found.status == "ok" and is_consistent(found, 8.57e-6, 2e-3)


@pytest.mark.parametrize("has_slope", [True, False])
def test_a_witness_adds_the_region_that_a_density_missed(has_slope):
    def margin(x):
        least = np.minimum(3.5 - x[:, 0], 3.6 + x[:, 0])
        return least if has_slope else np.sign(least)

    limit = LimitState.of(failure_of(below_zero(margin, ot.Normal(3))), Tally())
    one_sided = Mixture.at(np.array([[3.5, 0, 0]]), np.ones(1))
    with seeded(1), quiet():
        half, drawn = weighted(limit, one_sided, Budget(10_000))
        whole = confirmed(limit, drawn, half, Budget(2_000_000, 0.03))
    assert is_consistent(half, ndtr(-3.5))
    assert is_consistent(whole, ndtr(-3.5) + ndtr(-3.6)) and whole.cov <= 0.03
    assert ("subset" in whole.details) == has_slope and not whole.doubts


def test_a_nan_on_one_of_many_inputs_is_not_taken_for_a_remote_one():
    def margin(x):
        return np.where(x[:, 0] > 4.2, np.nan, 4 - x[:, 0])

    with pytest.raises(cw.AnalysisError, match="NaN"):
        cw.estimate(below_zero(margin, ot.Normal(80)), "importance_sampling", seed=1)


@pytest.mark.long
@pytest.mark.slow
@pytest.mark.parametrize("family", FAMILIES)
def test_auto_on_each_family_of_the_benchmark(family):
    case = FAMILIES[family](np.random.default_rng([list(FAMILIES).index(family), 3]))
    found = cw.estimate(case.event, seed=1)
    assert found.status == "ok" and is_consistent(found, case.probability)
