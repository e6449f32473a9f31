"""Welds under a histogram with a threshold, whose rate jumps as each class starts to count."""

import tomllib
from functools import partial

import numpy as np
import pytest
from mechanics.fatigue import by_hand
from specimens import event_of, lognormal, output

import ot_crackwave as cw
from ot_crackwave.models.kinds import template

STUDY = tomllib.loads(template("monopile"))
WELD = cw.CrackGrowth(**STUDY["model"])
RANGES, COUNTS = np.array(STUDY["model"]["stress_blocks"]["rows"]).T
YEAR = 365.25 * 86400


def years_by_hand(depth, scale, share, steps=2500):
    """Midpoint steps in ln a + ln c, so short that the jumps need no care."""
    intensity = partial(by_hand.surface, t=80, width=23300, share=share, length=45)

    def slopes(sizes):
        delta = scale * np.outer([intensity(*sizes, np.pi / 2), intensity(*sizes, 0)], RANGES)
        rates = (np.minimum(4.8e-18 * delta**5.1, 5.86e-13 * delta**2.88) * (delta > 63)) @ COUNTS
        return np.r_[rates / sizes, 1] / (rates / sizes).sum()

    state, step = np.r_[np.log([depth, 5 * depth]), 0], 9 / steps
    while state[0] < np.log(60):
        last = state
        state = last + step * slopes(np.exp((last + step / 2 * slopes(np.exp(last[:2])))[:2]))
    return np.interp(np.log(60), [last[0], state[0]], [last[2], state[2]])


@pytest.mark.parametrize(
    ("depth", "scale", "share"), [(0.5, 1.1, 0), (0.1, 0.7, 0), (2.5, 1.9, 0), (0.3, 1.0, 0.4)]
)
def test_lives_against_short_steps(depth, scale, share):
    changes = {"initial_crack": depth / 1e3, "stress_blocks.scale": scale, "bending_share": share}
    life = output(WELD.with_changes(changes), "life")
    assert life / YEAR == pytest.approx(years_by_hand(depth, scale, share), rel=1e-3)


@pytest.mark.long
@pytest.mark.slow
def test_the_life_is_smooth_enough_for_form():
    life = cw.function(WELD, ["initial_crack", "stress_blocks.scale"], ["life"])
    event = event_of(life, [lognormal(5e-4, 0.66), lognormal(1.1, 0.2)], threshold=30 * YEAR)
    form = cw.estimate(event, "form")
    counted = cw.estimate(event, "importance_sampling", samples=4000, seed=1)
    assert form.status == "ok"
    assert form.probability == pytest.approx(counted.probability, rel=0.15)


@pytest.mark.long
@pytest.mark.slow
def test_the_monopile_gives_its_references():
    assert output(WELD, "life") / YEAR == pytest.approx(208.6, abs=0.25)
    (result,) = cw.run_study(STUDY)["inspections"]
    plan = result["outputs"]["life"]
    found = [plan[key]["probability"][-1] for key in ("without_inspections", "with_inspections")]
    assert result["status"] == "ok" and found == pytest.approx([1.38e-2, 7.9e-4], rel=0.05)
