"""The first failure among many copies, against integrals over the one input that they share."""

import numpy as np
import pytest
from scipy import stats

import ot_crackwave as cw
from ot_crackwave.errors import AccuracyWarning

SCORES = np.linspace(-10, 10, 4001)
NORMAL = {"distribution": "Normal", "mean": 0.0, "std": 1.0}


def margin(level, count, shared=("load",), **tables):
    return {
        "model": {"kind": "formula", "outputs": {"margin": f"{level} + a + b - load"}},
        "inputs": dict.fromkeys(("a", "b", "load"), NORMAL),
        "copies": {"count": count, "shared": list(shared)},
        "failure": {"output": "margin", "below": 0.0},
    } | tables


def any_fails(count, scores_of_one):
    """From the normal score of one copy's probability, at each of `SCORES`."""
    failing = -np.expm1(count * stats.norm.logsf(scores_of_one))
    return np.average(failing, weights=stats.norm.pdf(SCORES))


def holds(row, exact, precision):
    lower, upper = row["interval"]
    width = upper - lower
    assert row["status"] == "ok" and width < 2 * precision * exact, row
    return lower - width / 3 < exact < upper + width / 3


@pytest.mark.slow
@pytest.mark.parametrize(
    ("level", "count", "method"),
    [(6, 1000, "auto"), (12, 30, "auto"), (8, 10**6, "cross_entropy"), (4, 30, "monte_carlo")],
)
def test_a_shared_load(level, count, method):
    options = {} if method == "auto" else {"samples": 10_000 if count == 30 else 100_000}
    (row,) = cw.run_study(margin(level, count, methods={method: options}))["results"]
    assert holds(row, any_fails(count, (SCORES - level) / 2**0.5), 0.1)


@pytest.mark.slow
@pytest.mark.parametrize("shared", [(), ("a", "b", "load")], ids=["nothing", "everything"])
def test_sharing_nothing_or_everything(shared):
    (row,) = cw.run_study(margin(6, 200, shared))["results"]
    single = stats.norm.cdf(-6 / 3**0.5)
    assert holds(row, single if shared else 1 - (1 - single) ** 200, 0.05)


@pytest.mark.slow
def test_an_own_input_is_drawn_given_a_shared_one():
    correlation = {"pairs": [["a", "load", -0.6]]}
    (row,) = cw.run_study(margin(6, 100, correlation=correlation))["results"]
    assert holds(row, any_fails(100, (1.6 * SCORES - 6) / 1.64**0.5), 0.05)


@pytest.mark.slow
@pytest.mark.parametrize("shares_scatter", [False, True])
def test_the_curve_of_welds_by_an_s_n_curve(shares_scatter):
    model = {"kind": "sn", "curve": "dnv2016_free_corrosion_D", "stress_range": "40 MPa"}
    own = cw.SN(curve=model["curve"], stress_range=40e6).own_inputs
    times = [2e6, 5e5, 1e7]
    tables = {
        "model": model,
        "inputs": {
            "stress_range": {"distribution": "LogNormal", "parameters": [np.log(4e7), 0.1, 0]}
        },
        "copies": {"count": 500, "shared": [*own] if shares_scatter else ["stress_range"]},
        "failure_curve": {"times": times, "samples": 20_000},
    }
    (row,) = cw.run_study(tables)["failure_curve"]
    curve, median = row["outputs"]["cycles"], 10 ** (11.687 + 0.4) / 40**3
    spreads = 0.3, 0.2 * np.log(10)
    shared, apart = spreads[::-1] if shares_scatter else spreads
    assert curve["times"] == times
    for time, *interval in zip(times, curve["lower"], curve["upper"], strict=True):
        exact = any_fails(500, (np.log(time / median) + shared * SCORES) / apart)
        assert holds({"status": row["status"], "interval": interval}, exact, 0.15)


@pytest.mark.slow
def test_welds_that_share_the_traffic_of_a_span():
    span = {
        "kind": "frame",
        "theory": "euler_bernoulli",
        "young_modulus": "210 GPa",
        "sections": {"bar": {"shape": "rectangle", "height": 0.5, "width": 0.15}},
        "section": "bar",
        "nodes": {"A": [0, 0], "B": [10, 0]},
        "supports": {"A": "pinned", "B": "roller"},
        "members": {"deck": {"start": "A", "end": "B"}},
        "gauges": {"toe": {"member": "deck", "position": 5.0, "side": "bottom"}},
        "traffic": {"path": ["deck"], "vehicles": [{"axles": ["200 kN"]}], "share": 0.5},
    }
    span["traffic"]["frequency"] = "1e5 / year"
    share = {"distribution": "LogNormal", "parameters": [np.log(0.5), 0.1, 0]}
    tables = {
        "models": {"span": span, "weld": {"kind": "sn", "curve": "dnv2016_free_corrosion_D"}},
        "links": {"weld.stress_blocks": "span.gauges.toe.stress_blocks"},
        "inputs": {"span.traffic.share": share},
        "copies": {"count": 40, "shared": ["span.traffic.share"]},
        "failure": {"output": "weld.life", "below": "30 year"},
    }
    (row,) = cw.run_study(tables)["results"]
    stress_range = 0.5 * 0.2 * 10 / 4 / (0.15 * 0.5**2 / 6)  # MPa, from P L / 4
    median = 10 ** (11.687 + 0.4) / stress_range**3 / 1e5
    exact = any_fails(40, (np.log(30 / median) + 0.3 * SCORES) / (0.2 * np.log(10)))
    assert holds(row, exact, 0.1)


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"methods": {"form": {}}}, "form cannot take .copies."),
        ({"methods": {"auto": {"surrogate": "linear"}}}, "surrogate: cannot be used"),
        ({"statistics": {"samples": 100}}, "would describe a single copy"),
        ({"given": {"output": "margin", "above": -1.0}}, "cannot be combined with a given"),
        ({"copies": {"count": 3, "shared": ["lode"]}}, "unknown random input 'lode'"),
        ({"copies": {"count": 0}}, "must be at least 1"),
        (
            {
                "correlation": {
                    "pairs": [["a", "load", 0.5]],
                    "copula": "clayton",
                    "measure": "kendall",
                }
            },
            "shared inputs first",
        ),
    ],
)
def test_what_would_be_of_one_copy_is_refused(tables, words):
    with pytest.raises(cw.InputError, match=words):
        cw.run_study(margin(6, 30) | tables)


def test_a_script_is_not_handed_one_copy_in_silence():
    study = cw.load_study(margin(6, 30))
    with pytest.raises(cw.InputError, match="no single event"):
        _ = study.event
    with pytest.warns(AccuracyWarning, match="single copy"):
        _ = study.function
