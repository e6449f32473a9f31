"""The forms that a user's own function may take."""

import pickle

import numpy as np
import openturns as ot
import pint
import pytest

import ot_crackwave as cw

VALUES = {"load": 6.0, "area": 2.0}
SYMBOLIC = ot.SymbolicFunction(["load", "area"], ["load / area"])


def by_keywords(area, load, label="a setting"):
    return {"stress": load / area}


@pytest.mark.parametrize(
    ("function", "keywords"),
    [
        (SYMBOLIC, {}),
        (ot.PythonFunction(2, 1, lambda x: [x[0] / x[1]]), {}),
        (by_keywords, {}),
        (by_keywords, {"vectorized": True}),
        (lambda x: x[0] / x[1], {}),
        (lambda x: x[:, 0] / x[:, 1], {"vectorized": True}),
        (lambda x: [x[1] / x[0], 0], {"inputs": ["area", "load"]}),
        (lambda **given: given["load"] / given["area"], {}),
        (lambda load, area, factor=1.0: (factor * load / area, load), {"vectorized": True}),
    ],
)
def test_any_form_of_function_is_a_model(function, keywords):
    model = cw.External(function, values=VALUES, **keywords)
    first = next(iter(model.output_units))
    assert model.evaluate()[first] == 3
    assert np.ravel(cw.function(model, ["area"], [first])([[1.0], [3.0]])).tolist() == [6, 2]
    assert pickle.loads(pickle.dumps(model.with_changes({"load": 8}))).evaluate()[first] == 4


def test_values_are_given_in_si_and_keep_their_dimension():
    model = cw.External(by_keywords, values={"load": "6 kN", "area": "2 cm^2"})
    assert model.evaluate() == {"stress": 3e7} and model.parameters["area"].unit == "m^2"
    with pytest.raises(cw.InputError, match="wrong dimension"):
        model.with_changes({"area": "2 cm"})


def test_the_outputs_names_cost_one_run_at_most():
    calls = []
    model = cw.External(lambda load: calls.append(load) or {"y": load}, values={"load": 1.0})
    assert model.with_changes({"load": 1.0}).evaluate() == {"y": 1} and calls == [1]


def exits(load, area):
    raise SystemExit(3)


@pytest.mark.parametrize(
    ("function", "said"),
    [
        (lambda load, area: load / (area - 4), "failed with ZeroDivisionError"),
        (lambda load, area: np.nan if area == 4 else 1, "gave NaN"),
        (lambda load, area: None if area == 4 else 1, "returned None"),
        (lambda load, area: "1" if area == 4 else 1, "returned '1'"),
        (lambda load, area: [1, 2] if area == 4 else 1, "and not a number for each of y"),
        (lambda load, area: exits(load, area) if area == 4 else 1, "SystemExit"),
        (ot.SymbolicFunction(["load", "area"], ["sqrt(3.5 - area)"]), "failed with"),
    ],
)
def test_a_crash_names_its_point(function, said):
    model = cw.External(function, values=VALUES, outputs=["y"])
    with pytest.raises(cw.AnalysisError, match=f"at load = 6, area = 4, .*{said}"):
        cw.function(model, ["area"])([[1.0], [2.0], [4.0], [3.0]])


@pytest.mark.parametrize(
    ("keywords", "said"),
    [
        ({"function": "os.system"}, "must be an ot.Function or a callable"),
        ({"function": by_keywords, "values": VALUES | {"lod": 1}}, "did you mean 'load'"),
        ({"function": SYMBOLIC, "inputs": ["area", "load"]}, "in that order"),
        ({"function": SYMBOLIC, "outputs": ["a", "b"]}, "the function has y0"),
        ({"values": VALUES}, "never runs code"),
    ],
)
def test_a_table_that_does_not_suit_its_function_is_refused(keywords, said):
    with pytest.raises(cw.InputError, match=said):
        cw.External(**keywords)


@pytest.mark.parametrize("points", [1, 2, 3, 4])
@pytest.mark.parametrize("arranged", [list, tuple, np.array, np.column_stack])
def test_rows_are_told_from_columns(points, arranged):
    def solve(load, area):
        return arranged([load / area, load])

    model = cw.External(solve, values=VALUES, outputs=["stress", "same"], vectorized=True)
    loads = np.arange(1.0, points + 1)[:, None]
    found = cw.function(model, ["load"], ["stress", "same"])(loads)
    assert np.array(found) == pytest.approx(loads * [0.5, 1])


def test_a_quantity_that_is_returned_keeps_its_size():
    megapascal = pint.UnitRegistry().MPa
    model = cw.External(lambda load, area: {"stress": load / area * megapascal}, values=VALUES)
    assert model.evaluate() == {"stress": pytest.approx(3e6)}
