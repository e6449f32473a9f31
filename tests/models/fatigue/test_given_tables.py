"""Laws, loads and shapes as users give them: by name, from files, and by mistake."""

import runpy
from pathlib import Path

import numpy as np
import pytest
from specimens import HANDBOOK, PLATE, WELD, output

import ot_crackwave as cw

LINE = {"coefficient": 1e-11, "exponent": 3, **HANDBOOK}
WALKER = {"paris": None, "walker": LINE | {"gamma": 0.5}}
RATES = "da/dN (m/cycle);R=0;R=0,5\n1e-11;1;0,5\n1e-5;100;50\n"


@pytest.fixture(autouse=True)
def in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def table(text, **keys):
    Path("table.csv").write_text(text)
    return {"file": "table.csv", **keys}


def blocks(text, **keys):
    return {"stress_range": None, "stress_blocks": table(text, unit="MPa", **keys)}


def rates(text, **keys):
    return {"paris": None, "growth_table": table(text, **HANDBOOK | keys), "stress_ratio": 0.25}


def cycles(changes):
    return output(PLATE.with_changes(changes), "cycles")


def test_files_give_what_their_closed_forms_do():
    assert cycles(rates(RATES)) == pytest.approx(cycles({}) / 2**1.5)
    changes = blocks("range (MPa),cycles\n100,1\n50,8\n0,5\n", duration="1 h")
    assert output(PLATE.with_changes(changes), "life") == pytest.approx(cycles({}) / 2 * 3600)
    # Rows of no range are no cycles.
    assert cycles(changes) == pytest.approx(cycles({}) * 9 / 2)
    changes = blocks("range,n,mean\n100,1,150\n100,1,-60\n") | WALKER
    assert cycles(changes) == pytest.approx(2 * cycles({}) / 2**1.5)
    factors = table("a (in),Y\n0,2\n1,2\n", unit="mm", convert=True)
    assert cycles({"geometry": "table", "geometry_table": factors}) == pytest.approx(cycles({}) / 8)


def test_a_table_beyond_its_rows_and_ratios_says_so():
    short = "rate,R=0,R=0.1\n1e-11,1,1\n1e-8,10,10\n"
    with pytest.warns(cw.CrackwaveWarning) as caught:
        assert cycles(rates(short)) == pytest.approx(cycles({}))
    assert [
        "line is extended" in str(caught[0].message),
        "ratio above" in str(caught[1].message),
    ] == [True] * 2
    with pytest.warns(cw.CrackwaveWarning, match="held, which is unsafe"):
        held = cycles(rates(short, beyond="held") | {"stress_ratio": 0, "initial_crack": 0.005})
    assert held == pytest.approx(0.005 / 1e-8)


def test_constants_by_name_can_be_overridden_but_not_renamed_unseen():
    named = cw.Paris(constants="bs7910_sea_low_r", lower_stage={"log_coefficient": -30.0})
    assert (named.coefficient, named.lower_stage.exponent, named.threshold) == (1.27e-7, 3.42, None)
    with pytest.raises(cw.InputError, match="give the whole table anew"):
        WELD.with_changes({"paris.constants": "bs7910_air_low_r"})
    # A slip in any of the constants would part the stages at the knees that are published.
    for name, knee in (("air_low", 363), ("air_high", 196), ("sea_low", 1336), ("sea_high", 1098)):
        law = cw.Paris(constants=f"bs7910_{name}_r")
        low = law.lower_stage
        assert (law.coefficient / low.coefficient) ** (
            1 / (low.exponent - law.exponent)
        ) == pytest.approx(knee, rel=0.01)


def test_a_mean_that_the_law_ignores_is_warned_of_and_still_sets_the_peak():
    with pytest.warns(cw.CrackwaveWarning, match="growth by paris ignores stress_ratio"):
        found = PLATE.with_changes({"stress_ratio": 0.5, "toughness": 20e6}).evaluate()
    assert (found["final_crack"], found["ended_by"]) == pytest.approx((0.01 / np.pi, 2))


@pytest.mark.filterwarnings("ignore:paris gives a growth")
@pytest.mark.parametrize(
    ("changes", "words"),
    [
        (lambda: rates("rate,R=0,R=0.5\n1e-11,0.5,1\n1e-5,50,100\n"), "order of its columns"),
        (lambda: {"paris.log_coefficient": -11.0}, "in its first cycle"),
        (lambda: blocks("100000;20\n1000;100\n"), "in its first cycle"),
    ],
)
def test_slips(changes, words):
    with pytest.warns(cw.CrackwaveWarning, match=words):
        cycles(changes())


def test_a_steady_block_can_break_it():
    changes = blocks("range,n,mean\n100,1,50\n0,1,300\n") | WALKER | {"toughness": 20e6}
    assert output(PLATE.with_changes(changes), "final_crack") == pytest.approx(
        (20 / 300) ** 2 / np.pi
    )


def test_samples_outside_a_formula_are_counted():
    edge = PLATE.with_changes({"geometry": "edge", "width": 0.02})
    with pytest.warns(cw.CrackwaveWarning, match="2 points left the range of the edge"):
        found = np.array(
            cw.function(edge, ["width"], ["final_crack", "ended_by"])([[0.02], [0.01], [0.001]])
        )
    assert found == pytest.approx(np.array([[0.01, 1], [0.0095, 4], [0.001, 4]]))
    with pytest.warns(cw.CrackwaveWarning, match="1 point had a crack too short"):
        lives = cw.function(
            WELD.with_changes({"critical_crack": 0.005}), ["aspect_ratio"], ["cycles"]
        )([[2.0], [3.0]])
    assert lives[0] == lives[1]


def test_a_function_keeps_its_outputs_unless_the_code_is_asked_for():
    assert list(cw.function(PLATE, ["stress_range"]).getOutputDescription()) == [
        "cycles",
        "final_crack",
    ]


NASGRO = LINE | {"p": 0, "q": 1, "threshold": 0, "threshold_coefficient": 0, "toughness": 5e7}
NASGRO |= {"constraint": 2, "flow_stress_ratio": 0.3}
PEAKS = {"distribution": "Gumbel", "mean": 2e8, "std": 2e7}


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        (lambda: WALKER, "stress_ratio: is missing; walker needs it"),
        (lambda: WALKER | {"mean_stress": -50}, "too small to be in pascals"),
        (lambda: blocks("range,n,mean\n9,1,5\n") | {"stress_ratio": 0}, "ratios of their own"),
        (lambda: blocks("cycles,S\n1000,50\n", columns=[1, 2]), "'cycles' is out of place"),
        (lambda: blocks("amplitude,cycles\n50,1000\n"), "twice the amplitude"),
        (lambda: blocks("Sa,n,Sm\n50,1000,0\n"), "twice the amplitude"),
        (lambda: blocks("range,k cycles\n50,1000\n"), "counts in thousands"),
        (
            lambda: {"geometry": "table", "geometry_table": table("a/W,Y\n0,1\n1,1\n", unit="m")},
            "a ratio or a whole length",
        ),
        (
            lambda: {
                "stress_range": None,
                "stress_blocks": {"rows": [["9 MPa", 1]], "unit": "MPa"},
            },
            "in the unit of its table$",
        ),
        (lambda: blocks("range (ksi),cycles\n50,1000\n"), "says that it is in ksi"),
        (lambda: blocks("range,cycles\n50,-1\n"), "cannot be negative"),
        (lambda: rates(RATES, stress_ratios=[0, 0.7]), "the file's headers say"),
        (lambda: rates(RATES, length_unit="mm"), "says that it is in m/cycle"),
        (lambda: rates("rate,dK (ksi sqrt(in))\n1e-9,3\n1e-6,30\n"), "says that it is in ksi"),
        (lambda: rates("a,b\n3,1e-9\n30,1e-6\n"), "the rate comes first"),
        (lambda: rates("a,b,c\n1e-9,3,2\n1e-6,30,20\n"), "stress_ratios: each needs a rate"),
        (
            lambda: {"paris.lower_stage": {"coefficient": 1e-9, "exponent": 2}},
            "are the two exchanged",
        ),
        (
            lambda: {
                "geometry": "table",
                "geometry_table": {"rows": [[2, 1], [20, 1]], "unit": "mm"},
            },
            "below the table's first size",
        ),
        (
            lambda: {
                "geometry": "table",
                "geometry_table": {"rows": [[0, 1], [5, 1]], "unit": "mm"},
            },
            "at most 5 mm",
        ),
        (lambda: {"geometry": "hole"}, "hole_radius: is missing"),
        (lambda: {"bending_share": 0.5}, "goes with a centre, edge, surface"),
        (lambda: {"yield_strength": 3e8}, "knows only a centre, surface"),
        (lambda: {"peaks": PEAKS | {"cycles": 9}}, "the peaks could break nothing"),
        (lambda: {"peaks": PEAKS | {"period": 9}, "toughness": 5e7}, "peaks.cycles: is needed"),
        (lambda: {"peaks": PEAKS | {"cycles": 9, "shape": 2}}, "takes location and scale or mean"),
        (
            lambda: {
                "paris": None,
                "nasgro": NASGRO,
                "stress_ratio": 0,
                "stress_range": None,
                "stress_weibull": {"scale": 1e7, "shape": 1},
            },
            "the mean growth would be infinite",
        ),
    ],
)
def test_refusals(changes, words):
    with pytest.raises(cw.InputError, match=words):
        PLATE.with_changes(changes())


def test_the_coupons_of_aa7050(public_data, studies):
    passes = runpy.run_path(studies / "aa7050.py")["passes"]
    held, extended = (
        [passes(public_data("aa7050"), n, x) for n in (2, 3, 4, 5)] for x in ("held", "extended")
    )
    assert held == pytest.approx([66.7, 95.6, 30.6, 91.1], abs=0.05)
    assert (np.divide(extended, held) < 1).all() and extended == pytest.approx(held, rel=0.03)
