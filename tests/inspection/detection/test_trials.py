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


@pytest.mark.slow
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


def test_handbook_example_2(cli, public_data):
    flags = (
        "--size=size",
        "--threshold=200",
        "--censor-below=50",
        "--censor-above=1300",
        "--log-size",
    )
    readings = [f"--signal=Test {name}" for name in "ABCD"]
    found = cli(
        "pod", public_data("mh1823_example2_repeated.csv"), *flags, *readings, "--json"
    ).json
    assert [f"{found[key]:.4g}" for key in ("a50", "a90", "a90_95")] == ["9.112", "12.69", "13.6"]
    size, *signals = list(cw.read_columns(public_data("mh1823_example2_repeated.csv")).values())[1:]
    apart = cw.detection_from_signals(
        np.tile(size, 4), np.ravel(signals), 200, log_size=True, censor_below=50, censor_above=1300
    )
    assert apart.a90_95 == pytest.approx(13.13, abs=0.005)


@pytest.mark.parametrize("flags", [["--hit"], ["--threshold=5", "--signal"]])
def test_reading_a_crack_again_adds_no_cracks(cli, tmp_path, flags):
    sizes = np.linspace(1, 9, 30)
    readings = sizes + np.random.default_rng(1).normal(0, 1.5, 30)
    readings = readings if len(flags) > 1 else (readings > 5) * 1
    rows = [f"crack {i},{a},{x},{x}" for i, (a, x) in enumerate(zip(sizes, readings, strict=True))]
    (tmp_path / "wide.csv").write_text("\n".join(["name,a,first,second", *rows]))
    (tmp_path / "long.csv").write_text("\n".join(["name,a,first,second", *rows, *rows[:20]]))

    def bound(file, *more):
        return cli("pod", tmp_path / file, "--size=a", *flags, "first", *more, "--json").json[
            "a90_95"
        ]

    once = bound("wide.csv")
    assert bound("wide.csv", flags[-1], "second") == pytest.approx(once, rel=1e-4)
    assert bound("long.csv", "--id=name") == pytest.approx(once, rel=1e-4)
    with pytest.raises(cw.InputError, match="has two sizes"):
        cw.detection_from_hits(sizes, sizes > 5, cracks=np.arange(30) // 2)
