import tomllib
from importlib.resources import files

import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import ndtr

import ot_crackwave as cw
from ot_crackwave.study.reading.study import Study, checked_case
from ot_crackwave.study.reading.toml import nested
from ot_crackwave.validation import flattened

NORMAL = {"distribution": "Normal", "mean": 0.0, "std": 1.0}
STUDY = {
    "model": {
        "kind": "formula",
        "outputs": {"sum": "a + k * b", "gap": "1e6 * (a - b)"},
        "values": {"k": 1},
    },
    "inputs": {"a": NORMAL, "b": NORMAL},
    "failure": {"output": "sum", "above": 3},
    "methods": {"form": {}},
}


def results(changes=None, methods=(), **tables):
    return cw.run_study(STUDY | tables, changes, methods)["results"]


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


def test_a_changed_value_displaces_its_rival_and_its_sweep():
    (row,) = results({"failure.below": -1, "model.k": 0}, sweep={"model.k": [1, 2]})
    assert row["beta"] == pytest.approx(1)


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


def test_statistics_and_sobol_indices():
    found = cw.run_study(
        STUDY | {"statistics": {"quantiles": [0.9, 0.99999]}, "sensitivity": {}}, {"model.k": 2}
    )
    moments = found["statistics"][0]["outputs"]["sum"]
    assert (moments["std"], moments["kurtosis"]) == pytest.approx((5**0.5, 3), rel=0.04)
    likely, extreme = moments["quantiles"]
    assert likely["interval"][0] < 1.28155 * 5**0.5 < likely["interval"][1]
    assert extreme["interval"][1] is None
    indices = found["sensitivity"][0]["outputs"]["sum"]
    assert [indices[x][order] for x in "ab" for order in ("first", "total")] == pytest.approx(
        [0.2, 0.2, 0.8, 0.8], abs=0.04
    )


def test_the_resolved_study_gives_the_same_results(studies):
    changes = {
        "methods.monte_carlo.samples": 300,
        "sweep": {"model.cracks.main.depth": [0.006, 0.008]},
    }
    first = cw.run_study(studies / "beam" / "beam.toml", changes)
    again = cw.run_study(first["study"])
    assert without_times(again["results"]) == without_times(first["results"])
    assert again["study"] == first["study"]


def test_dotted_keys_mean_the_same_quoted_or_not():
    assert nested(tomllib.loads('a."b.c".d = 1\n"a.b".e = 2')) == {
        "a": {"b": {"c": {"d": 1}, "e": 2}}
    }
    with pytest.raises(cw.InputError, match=r"a\.b: is given twice"):
        nested(tomllib.loads('a.b = 1\n"a.b" = 2'))


VALUES = st.recursive(
    st.none()
    | st.booleans()
    | st.integers()
    | st.floats()
    | st.text(max_size=4)
    | st.sampled_from(["Normal", "rod", "form"]),
    lambda inner: (
        st.lists(inner, max_size=3)
        | st.dictionaries(
            st.sampled_from(["a", "a.b", "cov", "kind", "any", ""]), inner, max_size=2
        )
    ),
    max_leaves=4,
)


@given(
    data=st.data(),
    name=st.sampled_from(
        ["beam", "column", "formula", "frame", "crack_growth", "vibration_fatigue"]
    ),
)
def test_any_value_anywhere_gives_a_study_or_a_clear_error(data, name):
    table = nested(
        tomllib.loads((files("ot_crackwave") / f"study/templates/{name}.toml").read_text())
    )
    paths = [
        *flattened(table),
        "sweep",
        "sweep.model.length",
        "design",
        "correlation.pairs",
        "failure.any",
    ]
    keys = data.draw(st.sampled_from(paths)).split(".")
    *parents, last = keys[: data.draw(st.integers(1, len(keys)))]
    inner = table
    for key in parents:
        inner = inner.setdefault(key, {})
    inner[last] = data.draw(VALUES)
    try:
        study = Study(table)
        checked_case(study, study.points[0])
    except cw.InputError as error:
        assert 0 < len(str(error)) < 2000


def test_no_setting_is_lost_in_silence():
    with pytest.raises(cw.InputError, match="overridden by the sweep"):
        results({"inputs.a.cov": 0.1}, sweep={"inputs.a.std": [1, 2]})
    rows = results(None, ["form"], sweep={"methods.monte_carlo.samples": [10], "model.a": [1]})
    assert [row["method"] for row in rows] == ["form"]
    assert "does not take its mean from the model" in rows[0]["warnings"][0]


def test_heavy_tails_make_moments_doubtful():
    heavy = {"distribution": "Pareto", "parameters": [1, 0.8, 0]}
    found = cw.run_study(STUDY | {"statistics": {}, "sensitivity": {}}, {"inputs.a": heavy})
    assert [found[name][0]["status"] for name in ("statistics", "sensitivity")] == ["doubtful"] * 2
