"""What every model of a crack has from the same pieces."""

import numpy as np
import pytest
from specimens import HANDBOOK, PLATE, WELD, chain, output

import ot_crackwave as cw

LINE = {"coefficient": 1e-11, "exponent": 3, **HANDBOOK}
PEAKS = {"distribution": "Gumbel", "location": "160 MPa", "scale": "15 MPa", "cycles": 1e4}


@pytest.mark.parametrize(
    ("law", "factor"),
    [
        ({"walker": LINE | {"gamma": 0.5}}, 8),  # at R = -1, half of each range counts
        ({"growth_table": {"rows": [[1e-11, 1], [1e-5, 100]], **HANDBOOK}}, 1),
    ],
)
def test_plates_take_every_law(law, factor):
    plates = chain(2, paris=LINE, **{"excitation.psd": 1e12})
    found = output(plates.with_changes({"paris": None, **law}), "life")
    assert found == pytest.approx(factor * output(plates, "life"), rel=1e-3)


def test_bending_counts_in_full_at_a_centre_crack():
    centre = PLATE.with_changes({"geometry": "centre", "width": 0.2})
    assert centre.with_changes({"bending_share": 0.4}).evaluate() == pytest.approx(
        centre.evaluate()
    )


@pytest.mark.filterwarnings("ignore:.*left the range")
def test_one_link_carries_a_whole_table():
    other = WELD.with_changes({"stress_weibull": {"shape": 2, "scale": 1e6}})
    pair = cw.Chain(models={"a": WELD, "b": other}, links={"b.stress_weibull": "a.stress_weibull"})
    cycles = cw.function(pair, ["a.stress_weibull.shape"], ["b.cycles"])([0.9])[0]
    alone = WELD.with_changes({"stress_weibull.shape": 0.9})
    assert cycles == pytest.approx(output(alone, "cycles"))


@pytest.mark.parametrize(
    ("links", "words"),
    [
        ({"b.paris": "a.paris"}, "link each of its numbers"),
        ({"b.stress_weibull": "2 * a.stress_weibull"}, "must be the path of something"),
        ({"b.stress_weibull": "a.stress_weibull", "b.stress_weibull.shape": "1"}, "keep one|twice"),
        ({"b.stress_weibull": "a.paris"}, "a.paris.scale"),
    ],
)
def test_links_of_tables_that_are_refused(links, words):
    with pytest.raises(cw.InputError, match=words):
        cw.Chain(models={"a": WELD, "b": WELD}, links=links)


def test_a_script_is_told_of_an_own_input_that_it_leaves_out():
    struck = PLATE.with_changes({"peaks": PEAKS, "toughness": "40 MPa sqrt(m)"})
    pair = cw.Chain(models={"a": struck, "b": PLATE})
    assert pair.own_inputs == ["a.peaks.severity"]
    with pytest.warns(cw.CrackwaveWarning, match=r"a\.peaks\.severity"):
        cw.function(pair, ["a.initial_crack"], ["a.cycles"])([1e-3])
    assert np.isfinite(cw.function(pair, ["b.initial_crack"], ["b.cycles"])([1e-3])[0])
