import numpy as np
import pytest
from inspection.cases import SIZES
from scipy import special, stats

import ot_crackwave as cw


def test_handbook_example_1(cli, public_data):
    options = "--size size --threshold 200 --log-size --censor-below 50 --censor-above 1375 --json"
    found = cli(
        "pod", public_data("mh1823_example1_ahat.csv"), "--signal", "test b", *options.split()
    ).json
    assert [round(found[key], 2) for key in ("a50", "a90", "a90_95")] == [8.80, 12.69, 13.68]


def test_handbook_example_3(cli, public_data):
    found = cli(
        "pod",
        public_data("mh1823_example3_hitmiss.csv"),
        "--size",
        "length.inch",
        "--hit",
        "hit.miss",
        "--json",
    ).json
    assert [round(found[key], 4) for key in ("a50", "a90", "a90_95")] == [0.1156, 0.1709, 0.1974]


def test_bounds_cover_the_true_a90_in_any_unit():
    rng, covered = np.random.default_rng(0), np.zeros(2)
    for unit in 10.0 ** rng.integers(-6, 6, 150):
        hits = rng.random(120) < special.expit(1.5 * (SIZES - 5))
        many = np.tile(SIZES, 10)  # Wald's bound holds only for large samples
        signals = np.exp(np.log(many) + 0.2 * rng.normal(size=1200))
        by_hits = cw.detection_from_hits(SIZES * unit, hits)
        by_signals = cw.detection_from_signals(
            many * unit,
            signals,
            4,
            log_size=True,
            log_signal=True,
            censor_below=2.5,
            censor_above=7,
        )
        covered += [
            by_hits.a90_95 > (5 + np.log(9) / 1.5) * unit,
            by_signals.a90_95 > 4 * np.exp(0.2 * 1.28155) * unit,
        ]
        assert by_signals(by_signals.a90) == pytest.approx(0.9, abs=1e-3) == by_hits(by_hits.a90)
    assert (covered >= stats.binom.ppf(0.001, 150, 0.95)).all()


@pytest.mark.parametrize(
    ("hits", "message"),
    [
        (SIZES > 5, "perfectly separated"),
        (SIZES > 0, "all alike"),
        (SIZES < 5, "likelier with size"),
        (SIZES, "must be 1"),
    ],
)
def test_hits_that_give_no_curve(hits, message):
    with pytest.raises(cw.InputError, match=message):
        cw.detection_from_hits(SIZES, hits)


def test_a_linear_curve_that_finds_cracks_of_no_size():
    sizes = np.geomspace(0.05, 20, 60)
    signals = 300 + 100 * np.log(sizes) + np.random.default_rng(0).normal(0, 20, 60)
    with pytest.raises(cw.InputError, match=r"a50 is -.*--log-size"):
        cw.detection_from_signals(sizes, signals, 100)
    assert "--log-size" in cw.detection_from_signals(sizes, signals, 280).warnings[0]
    assert cw.detection_from_signals(sizes, signals, 100, log_size=True).a50 == pytest.approx(
        np.exp(-2), rel=0.1
    )
