import tomllib

import pytest
from hypothesis import given
from hypothesis import strategies as st
from study.cases import results

import ot_crackwave as cw
from ot_crackwave.models.kinds import template
from ot_crackwave.study.reading.study import Study, checked_case
from ot_crackwave.study.reading.toml import nested
from ot_crackwave.validation import flattened


def test_a_changed_value_displaces_its_rival_and_its_sweep():
    (row,) = results({"failure.below": -1, "model.k": 0}, sweep={"model.k": [1, 2]})
    assert row["beta"] == pytest.approx(1)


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
    table = nested(tomllib.loads(template(name)))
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
