import pytest

import ot_crackwave as cw
from ot_crackwave.report.views.drivers import driver_sentence
from ot_crackwave.results.drivers import Drivers
from ot_crackwave.results.plain import from_dictionary

NORMAL = {"distribution": "Normal", "mean": 0.0, "std": 1.0}


def run(margin, method="auto", **more):
    study = {
        "model": {"kind": "formula", "outputs": {"g": margin + " + 0 * (x + y + z)", "h": "z"}},
        "inputs": dict.fromkeys("xyz", NORMAL),
        "failure": {"output": "g", "below": 0.0},
    }
    return cw.run_study(study | more, methods=[method])["results"][0]


def told(row, key):
    return [one[key] for one in row["drivers"]["inputs"].values()]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("beta", "method"), [(3.5, "auto"), (1, "auto"), (3.5, "form"), (3, "subset"), (-1, "form")]
)
def test_shares_of_a_flat_limit_state_are_its_squared_cosines(beta, method):
    row = run(f"{beta} - 0.8 * x + 0.6 * y", method)
    assert told(row, "share") == pytest.approx([0.64, 0.36, 0], abs=0.04)
    assert told(row, "side") == ["high", "low", None]


def test_auto_carries_its_design_point():
    row = run("3.5 - 0.8 * x + 0.6 * y")
    assert list(row["design_point"].values()) == pytest.approx([2.8, -2.1, 0], abs=0.01)
    sentence = driver_sentence(from_dictionary(Drivers, row["drivers"]))
    assert sentence.startswith("Failure comes mostly from a high x (6")
    assert "a more negative y (3" in sentence


@pytest.mark.parametrize("method", ["auto", "multi_form"])
def test_several_regions_count_by_their_probability_and_opposite_ones_do_not_cancel(method):
    row = run("min(3.5 - abs(x), 3.5 + y)", method)
    assert told(row, "share") == pytest.approx([2 / 3, 1 / 3, 0], abs=0.05)
    assert told(row, "side") == ["extreme", "low", None]
    assert method != "auto" or row["importance_factors"] is None


def test_a_narrow_band_drives_failure_though_it_moves_no_mean():
    row = run("abs(x) - 0.05")
    assert told(row, "share")[0] > 0.97 and told(row, "side")[0] == "central"


def test_correlated_inputs_have_the_shares_that_form_gives():
    correlation = {"pairs": [["x", "y", 0.6]]}
    sampled, form = (run("3.5 - x - z", x, correlation=correlation) for x in ("auto", "form"))
    assert told(sampled, "share") == pytest.approx(told(form, "share"), abs=0.04)
    assert sampled["drivers"]["are_dependent"]


@pytest.mark.slow
def test_what_is_given_is_not_taken_for_a_cause():
    row = run("3 - x", given={"output": "h", "above": 2.0})
    assert told(row, "share") == pytest.approx([1, 0, 0], abs=0.03)


def test_a_few_failures_tell_nothing():
    assert run("3.9 - x", "monte_carlo")["drivers"] is None
