import pickle

import numpy as np
import pytest

import ot_crackwave as cw


def formula(text, **values):
    return cw.Formula(outputs={"y": text}, values=values)


@pytest.mark.parametrize(
    ("text", "values", "expected"),
    [
        ("-x^2 + 1e-1*x", {"x": 2}, -3.8),
        ("e * E + pi - pi_", {"e": 2, "E": 3}, 6),
        ("gamma * gamma(4) + ρ", {"gamma": 2, "ρ": 1}, 13),  # noqa: RUF001
        ("if(x > 0, sqrt(x), max(1, sqrt(-x)))", {"x": -4}, 2),
        ("x > 0 ? min(9, sqrt(x)) : 7", {"x": -4}, 7),
        ("x > 0 and (x < 3)", {"x": 2}, 1),
        ("3", {}, 3),
        ("x > 0 and sqrt(x) > 1", {"x": -1}, 0),
    ],
)
def test_values(text, values, expected):
    assert formula(text, **values).evaluate()["y"] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x**2", "write a power as"),
        ("sqr(x)", "did you mean 'sqrt'"),
        ("2x", "an operator is missing between 2 and x"),
        ("(x", "brackets"),
        ("x +", "cannot be read"),
        ("", "cannot be read"),
        ("while(1){x}", "unknown function 'while'"),
        ("x := 3", "has no meaning"),
        ("x; 1", "has no meaning"),
        ("__import__('os')", "unknown function"),
    ],
)
def test_only_expressions_are_read(text, message):
    with pytest.raises(cw.InputError, match=f"outputs.y: .*{message}"):
        formula(text)


@pytest.mark.parametrize(
    "text",
    [
        "sqrt(x)",
        "max(1, sqrt(x))",
        "if(log(x) < 0, 1, 2)",
        "1 + (x^0.5 > 1)",
        "sign(sqrt(x))",
        "x > 9 or sqrt(x) > 2",
        "if(x < 9, max(1, sqrt(x)), 0)",
    ],
)
def test_a_nan_is_never_hidden(text):
    with pytest.raises(cw.AnalysisError, match="at x = -2"):
        cw.function(formula(text, x=1), ["x"])([[1], [4], [-2], [3]])


def test_function_pickles_and_steps_follow_tiny_and_huge_inputs():
    function = pickle.loads(
        pickle.dumps(cw.function(formula("s^2 / c", c=2e-29, s=2e8), ["c", "s"]))
    )
    assert np.ravel(function.gradient([1e-29, 1e8])) == pytest.approx([-1e74, 2e37], rel=1e-8)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("0.1 < x < 0.3", [0, 1, 0]),
        ("0.3 >= 2 * x - 0.2 > 0.1", [0, 1, 0]),
        ("x > 0.4 or 0 < x < 0.1 < 1", [1, 0, 1]),
        ("0.1 < x < 0.3 ? 5 : max(0 <= x < 0.1, 0)", [1, 5, 0]),
        ("(0.1 < x) < 0.3", [1, 0, 0]),
    ],
)
def test_chained_comparisons(text, expected):
    function = cw.function(cw.Formula(outputs={"y": text}, values={"x": 0.2}), ["x"])
    assert np.ravel(function([[0.05], [0.2], [0.5]])).tolist() == expected


@pytest.mark.parametrize("text", ["0 < x > 1", "x == 1 == 1", "0 < x != 1"])
def test_comparisons_that_run_together_are_refused(text):
    with pytest.raises(cw.InputError, match="run together"):
        cw.Formula(outputs={"y": text})


@pytest.mark.parametrize(
    "text",
    [
        "0*sqrt(x)",
        "1 + log(x) * 0.0",
        "sqrt(x)^0",
        "(2 - 2) * x^0.5",
        "0 / -sqrt(x)",
        "1^sqrt(x)",
        "pow(sqrt(x), 0)",
        "sqrt(x)^(x - x)",
        "exp(0 * asin(2 * x - 2))",
    ],
)
def test_neither_zero_nor_one_cancels_a_nan(text):
    assert np.isfinite(cw.Formula(outputs={"y": text}, values={"x": 1.2}).evaluate()["y"])
    with pytest.raises(cw.AnalysisError, match="x = -1"):
        cw.Formula(outputs={"y": text}, values={"x": -1.0}).evaluate()


def test_deep_brackets_are_refused_before_any_work(monkeypatch):
    assert cw.Formula(outputs={"y": "(" * 190 + "2" + ")" * 190}).evaluate() == {"y": 2}
    monkeypatch.setattr("ot_crackwave.models.formula.expressions.hidden_parts", None)
    with pytest.raises(cw.InputError, match="nested too deeply"):
        cw.Formula(outputs={"y": "(" * 9000 + "x" + ")" * 9000})
