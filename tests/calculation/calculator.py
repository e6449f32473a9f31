"""A checker with a calculator: reads printed tables, and works out their equations anew.

It shares no code with the worksheet, and knows only the printed text.
"""

import re
from itertools import chain

import numpy as np
from scipy import special

from ot_crackwave.display.blocks import Table
from ot_crackwave.quantities import read_quantity
from ot_crackwave.report.views.calculation import calculation_sections
from ot_crackwave.results.subject import Subject

#: Half a unit in the last printed digit, at its greatest.
ROUNDING = 5e-6
TO_PYTHON = {
    "\N{MULTIPLICATION SIGN}": "*",
    "\N{MINUS SIGN}": "-",
    "^": "**",
    "≤": "<=",
    "√": "sqrt",
    "Σ": "total",
    "∞": "inf",
    ", else": " else",
    **{raised: f"**{power}" for power, raised in enumerate("²³⁴⁵⁶", 2)},
}
KEYS = {name: getattr(np, name) for name in ("sqrt", "exp", "sin", "cos", "tan", "tanh", "log10")}
KEYS |= {"ln": np.log, "π": np.pi, "inf": np.inf}
KEYS["Γ"] = lambda s, x=0: special.gamma(s) * special.gammaincc(s, x)


def sections_of(model, point=None):
    subject = Subject(model=model, laws={}, correlations=[], measure=None, failure=None)
    return dict(calculation_sections(subject, point))


def text_of(blocks):
    cells = (chain(*x.rows) if isinstance(x, Table) else [str(x)] for x in blocks)
    return "\n".join(cell for row in cells for cell in row)


def in_si(number, unit=""):
    value = float(number.replace("∞", "inf"))
    if not unit or np.isinf(value):
        return value
    return read_quantity(f"{value!r} {unit}", "").value


def value_of(equation, known, row=None):
    """For one row of the table, or for none."""
    for printed, code in TO_PYTHON.items():
        equation = equation.replace(printed, code)
    while found := re.search(r"(total|prev)\(([^()]*)\)", equation):
        if found[1] == "prev":
            value = value_of(found[2], known, max(row - 1, 0))
        else:
            rows = max(np.size(known.get(name, 0)) for name in re.findall(r"\w+", found[2]))
            value = sum(value_of(found[2], known, each) for each in range(rows))
        equation = (
            equation.replace(found[0], f"({float(value)!r})") if np.isfinite(value) else "inf"
        )
    own = {name: np.float64(x[row] if np.ndim(x) else x) for name, x in _used(equation, known, row)}
    with np.errstate(all="ignore"):
        return eval(equation, KEYS, own)


def _used(equation, known, row):
    return ((name, known[name]) for name in re.findall(r"\w+", equation) if name in known)


def steps_in(blocks):
    """Each step's symbol, equation and printed value in SI; a column's is read from its table."""
    legend = {}
    for table in (block for block in blocks if isinstance(block, Table)):
        headers = [header.partition(" ") for header in table.headers]
        if table.headers[0] == "symbol":
            for symbol, _, equation, value in table.rows:
                if value == "in the table":
                    legend[symbol] = equation
                else:
                    yield symbol, equation, in_si(*value.split(" ", 1))
        elif all(symbol in legend for symbol, *_ in headers):
            columns = {}  # a long table is folded, with its headers repeated
            for (symbol, _, unit), *cells in zip(headers, *table.rows, strict=True):
                columns.setdefault(symbol, []).extend(in_si(x, unit[1:-1]) for x in cells if x)
            yield from ((name, legend[name], np.array(own)) for name, own in columns.items())


def _flattened(equation, known):
    """Nested brackets within a sum are worked out first, as columns of their own."""
    while found := re.search(r"Σ\((?=[^()]*\()", equation):
        depth = np.cumsum([(x == "(") - (x == ")") for x in equation[found.end() :]])
        inner = equation[found.end() : found.end() + int(np.argmax(depth < 0))]
        rows = max(np.size(x) for _, x in _used(inner, known, None))
        known = known | {"inner": np.array([value_of(inner, known, row) for row in range(rows)])}
        equation = equation.replace(f"Σ({inner})", "Σ(inner)")
    return equation, known


def _worked_out(equation, known, like):
    equation, known = _flattened(equation, known)
    if np.ndim(like):
        return np.array([value_of(equation, known, row) for row in range(len(like))])
    return value_of(equation, known)


def check(blocks):
    """Each equation gives its printed value from the printed values, as far as those are rounded.

    Returns the last value of each symbol.
    """
    text = text_of(blocks)
    assert "differs:" not in text and "cannot be" not in text and "undocumented" not in text, text
    known = {}
    for symbol, equation, printed in steps_in(blocks):
        if equation:
            found = _worked_out(equation, known, printed)
            if not np.allclose(found, printed, rtol=1e-4, atol=0):
                error = _rounding_error(equation, known, found)
                assert np.all(np.abs(found - printed) <= error), (symbol, equation, found, printed)
        known[symbol] = printed
    return known


def _rounding_error(equation, known, found):
    """Where terms cancel: what the last digits of the printed values can do, taken one by one."""
    error = 1e-4 * np.abs(found)
    for name in {*re.findall(r"[^\W²³⁴⁵⁶]+", equation)} & {*known}:
        for sign in (1, (-1) ** np.arange(np.size(known[name])).reshape(np.shape(known[name]))):
            nudged = known | {name: known[name] * (1 + sign * ROUNDING)}
            error = error + np.abs(_worked_out(equation, nudged, found) - found)
    return error


def redone(blocks):
    """Each symbol's last value, with no printed value used where an equation gives it."""
    known = {}
    for symbol, equation, printed in steps_in(blocks):
        known[symbol] = _worked_out(equation, known, printed) if equation else printed
    return known
