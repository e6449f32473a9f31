import pytest
from scipy.special import ndtr
from study.cases import STUDY, results

import ot_crackwave as cw


def without_times(rows):
    return [row | {"seconds": 0} for row in rows]


def test_a_sweep_runs_the_product_of_its_lists():
    rows = results(sweep={"model.k": [0, 2], "inputs": {"a.std": [1, 2]}})
    assert [row["case"] for row in rows] == [
        {"model.k": k, "inputs.a.std": s} for k in (0, 2) for s in (1, 2)
    ]
    assert [row["beta"] for row in rows] == pytest.approx([3, 1.5, 3 / 5**0.5, 3 / 8**0.5])


def test_a_case_has_its_own_numbers_whatever_else_is_swept():
    both, one = (
        results(None, ["monte_carlo"], sweep={"failure.above": x}) for x in ([1, 2.0], [2])
    )
    assert both[1]["probability"] == one[0]["probability"]
    assert both[0]["seed"] != both[1]["seed"]


def test_failed_cases_do_not_lose_the_others():
    model = {"kind": "formula", "outputs": {"sum": "a + b + 0.1 * sqrt(a + 10)"}}
    rows = results(model=model, sweep={"inputs.a.std": [-1, 1, 20]})
    assert [(row["status"], row["error"]) for row in rows] == [
        ("failed", "input"),
        ("ok", None),
        ("failed", "analysis"),
    ]
    assert "inputs.a.std = -1: must be above 0" in rows[0]["warnings"][0]
    assert rows[0].keys() == rows[1].keys()


def test_auto_is_the_default_and_methods_are_chosen_by_label_or_name():
    assert [
        row["method"]
        for row in results(methods=()) + cw.run_study(STUDY | {"methods": {}})["results"]
    ] == ["form", "auto"]
    study = STUDY | {"methods": {"quick": {"algorithm": "monte_carlo", "samples": 1e3}, "form": {}}}
    rows = cw.run_study(study, methods=["sorm", "quick"])["results"]
    assert [(row["method"], row["algorithm"]) for row in rows] == [
        ("sorm", "sorm"),
        ("quick", "monte_carlo"),
    ]
    assert rows[1]["evaluations"] == 1000


@pytest.mark.parametrize(
    ("word", "exact"), [("any", 1 - ndtr(2**0.5) ** 2), ("all", ndtr(-(2**0.5)) ** 2)]
)
def test_failure_on_any_or_all_conditions(word, exact):
    failure = {word: [{"output": "sum", "above": 2}, {"output": "gap", "below": -2e6}]}
    (row,) = results(None, ["auto"], failure=failure)
    assert row["probability"] == pytest.approx(exact, rel=0.1)
    assert row["thresholds"] == [2, -2e6]


def test_a_threshold_from_changed_parameters_and_a_correlation():
    failure = {"output": "sum", "above": {"a": 1.5, "b": 2.5}}
    (row,) = results(failure=failure, correlation={"pairs": [["a", "b", 0.5]]})
    assert (row["threshold"], row["beta"]) == (4, pytest.approx(4 / 3**0.5))


def test_design_of_any_value_in_the_file():
    target = {"parameter": "inputs.a.mean", "reliability": ndtr(3), "lower": -9, "upper": 2}
    (row,) = results(design=target)
    assert row["design"]["value"] == pytest.approx(3 - 3 * 2**0.5)


@pytest.mark.slow
def test_the_resolved_study_gives_the_same_results(studies):
    changes = {
        "methods.monte_carlo.samples": 300,
        "sweep": {"model.cracks.main.depth": [0.006, 0.008]},
    }
    first = cw.run_study(studies / "beam" / "beam.toml", changes)
    again = cw.run_study(first["study"])
    assert without_times(again["results"]) == without_times(first["results"])
    assert again["study"] == first["study"]
