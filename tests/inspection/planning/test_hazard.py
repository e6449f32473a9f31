"""A hazard is that of a single period, however many the horizon holds."""

import numpy as np
import openturns as ot
import pytest
from inspection.planning.integration import PlainCrack, holds, plan_of, study_of

import ot_crackwave as cw

NARROW = PlainCrack(5e-4, 0.01, 100, 0, 0.3, 0.15)


def exact(crack, end, period, times, *curve):
    before, after = (crack.fails_by(x, times, *curve) for x in (end - period, end))
    return (after - before) / (1 - before)


@pytest.mark.long
@pytest.mark.slow
@pytest.mark.parametrize("period", [1000, 40_000])
def test_a_target_holds_in_the_period_before_each_inspection(period):
    asked = {"horizon": 6e6, "target_hazard": 1e-7, "period": period, "samples": 30_000}
    plan = plan_of(study_of(p=NARROW), 1e-3, 1.5e-3, **asked)
    times = plan["inspections"]
    peaks = [exact(NARROW, end, period, times, 1e-3, 1.5e-3) for end in times[:6]]
    assert 0.6e-7 < max(peaks) < 1.02e-7
    assert holds(plan["hazard_before_inspections"], max(peaks), np.argmax(peaks), 0.2)
    first = plan["first_inspection_by"]
    assert 1e-8 < exact(NARROW, first, period, []) < 1e-7


def test_a_rising_hazard_is_not_that_of_the_span_before():
    plan = plan_of(study_of(p=NARROW), horizon=7e5, period=10, times=[5e5], samples=20_000)
    assert holds(plan["hazard"], exact(NARROW, 7e5, 10, [5e5], 2e-3, 4e-3), precision=0.2)
    at = plan["hazard"]["times"].index(5e5)
    assert holds(plan["hazard"], exact(NARROW, 5e5, 10, []), at, 0.3)


def test_parts_that_start_beyond_their_limit_fail_in_the_first_period():
    crack = PlainCrack(2e-3, 0.006, 30, 0, 0.5, 0.1)
    plan = plan_of(study_of(p=crack), horizon=1e6, period=10, times=[5e5], samples=10_000)
    assert plan["hazard"]["times"][0] == 10 and holds(plan["hazard"], crack.fails_by(10), 0)


def plan_of_a_resting_crack(new_size, **keys):
    """Each inspection finds it and leaves a new one. K is 11.2 MPa sqrt(m) at 200 MPa."""
    model = cw.CrackGrowth(**NARROW.model | {"initial_crack": 1e-3, "stress_range": 0.0} | keys)
    law = ot.Normal(1e-3, 1e-9)
    law.setDescription(["initial_crack"])
    asked = {"horizon": 1000, "period": 100, "times": [300, 650], "samples": 20_000}
    return cw.plan_inspections(model, law, lambda size: size > 0, repair=new_size, **asked)


@pytest.mark.slow
def test_a_repair_to_the_same_size_leaves_the_hazard_of_peaks_level():
    peaks = {"distribution": "Gumbel", "location": 2e8, "scale": 2e7, "cycles": 100}
    plan = plan_of_a_resting_crack(ot.Normal(1e-3, 1e-9), peaks=peaks, toughness=16e6)
    level = ot.Gumbel(2e7, 2e8).computeComplementaryCDF(16e6 / np.sqrt(np.pi * 1e-3))
    for key in ("hazard", "hazard_before_inspections"):
        assert plan[key]["probability"] == pytest.approx([level] * len(plan[key]["times"]), rel=0.2)


def test_a_repair_that_fails_at_once_does_so_after_its_inspection():
    plan = plan_of_a_resting_crack(ot.Uniform(1e-3, 11e-3))  # a tenth beyond the critical crack
    assert plan["hazard_before_inspections"]["probability"][0] == 0
    assert holds(plan["hazard"], 0.1, plan["hazard"]["times"].index(400))


def test_periods_with_few_failures_have_honest_bounds():
    crack = PlainCrack(2e-3, 0.01, 100, 0, 0.5, 0.3)
    plan = plan_of(study_of(p=crack), horizon=6e5, period=3000, times=[6e5], samples=500)
    ends, upper = (np.array(plan["hazard"][key][100:]) for key in ("times", "upper"))
    marks = ends[[0, 25, 50, 75, -1]]
    truth = np.interp(ends, marks, [exact(crack, end, 3000, []) for end in marks])
    assert min(plan["hazard"]["probability"][100:]) == 0 and (upper < truth).mean() < 0.05
