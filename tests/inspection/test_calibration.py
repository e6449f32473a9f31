import tomllib
from itertools import zip_longest
from pathlib import Path

import numpy as np
import pytest
from scipy.integrate import cumulative_trapezoid
from specimens import HANDBOOK, PLATE

import ot_crackwave as cw
from ot_crackwave.errors import AccuracyWarning

FAULTS = Path(__file__).parents[1] / "study" / "faults"
SIZES = np.linspace(1e-3, 1e-2, 12)
CONSTANTS = [(-25.0, 3.0), (-25.9, 3.3), (-24.2, 2.6), (-25.2, 3.2)]


def cycles(logarithm, m):
    return (SIZES ** (1 - m / 2) - 1e-3 ** (1 - m / 2)) / (
        (1 - m / 2) * np.exp(logarithm) * (100 * np.pi**0.5) ** m
    )


def test_it_recovers_known_constants_and_makes_a_studys_inputs():
    found = cw.calibrate_paris(PLATE, [(SIZES, 500 + cycles(*pair)) for pair in CONSTANTS])
    assert found.constants == pytest.approx(np.array(CONSTANTS), abs=1e-5)
    study = {"model": PLATE.model_dump(exclude_none=True), "statistics": {"outputs": ["cycles"]}}
    median = cw.run_study(study | tomllib.loads(found.to_toml()))["statistics"][0]["outputs"][
        "cycles"
    ]["quantiles"][2]
    assert median["value"] == pytest.approx(cycles(*np.mean(CONSTANTS, axis=0))[-1], rel=0.02)


def test_from_the_command_line(cli, tmp_path):
    table = np.column_stack([1e3 * SIZES, *(cycles(*pair) for pair in CONSTANTS)])
    np.savetxt(tmp_path / "a.csv", table, delimiter=",", header="a,w,x,y,z", comments="")
    (tmp_path / "a.toml").write_text(cli("new", "crack_growth").out)
    done = cli(
        "calibrate", tmp_path / "a.toml", tmp_path / "a.csv", "--size", "a", "--size-unit", "mm"
    )
    assert tomllib.loads(done.out)["inputs"]["paris.exponent"]["mean"] == pytest.approx(3, abs=0.3)
    wrong = cli(
        "calibrate", tmp_path / "a.toml", tmp_path / "a.csv", "--size", "a", "--size-unit", "m"
    )
    assert wrong.status == 2 and "beyond the range" in wrong.err


def test_virklers_panels(public_data):
    sizes, *panels = cw.read_columns(public_data("virkler.csv")).values()
    model = cw.CrackGrowth(
        geometry="centre",
        width=0.1524,
        initial_crack=0.009,
        critical_crack=0.0498,
        stress_range=48.28e6,
        paris=cw.Paris(coefficient=5e-11, exponent=3, **HANDBOOK),
    )
    law = cw.calibrate_paris(model, [(sizes / 1e3, panel) for panel in panels]).distribution
    assert [*law.getMean(), *law.getStandardDeviation()] == pytest.approx(
        [-23.64, 3.07, 0.52, 0.21], abs=0.006
    )
    assert law.getCorrelation()[0, 1] == pytest.approx(-0.992, abs=6e-4)
    law = cw.calibrate_paris(model, [(sizes / 1e3, panel) for panel in panels[::2]]).distribution
    lives = np.array(
        cw.function(model, list(law.getDescription()), ["cycles"])(law.getSample(100_000))
    )
    assert (lives.mean(), lives.std()) == pytest.approx((253_700, 17_400), abs=300)


@pytest.fixture
def calibrate(cli, tmp_path):
    def run(*flags, size="a_mm", **others):
        columns = {size: 1e3 * SIZES}
        columns |= {f"s{i}": cycles(*pair) for i, pair in enumerate(CONSTANTS)} | others
        rows = [columns, *zip_longest(*columns.values(), fillvalue="")]
        (tmp_path / "a.csv").write_text("\n".join(",".join(map(str, row)) for row in rows))
        (tmp_path / "a.toml").write_text(cli("new", "crack_growth").out)
        files = tmp_path / "a.toml", tmp_path / "a.csv"
        return cli("calibrate", *files, "--size", size, "--size-unit", "mm", *flags)

    return run


def test_a_specimen_may_end_early(calibrate):
    assert "From 5 specimens: s0, s1, s2, s3, short" in calibrate(short=cycles(-25, 3.1)[:7]).out


def test_a_column_that_is_no_specimen(calibrate):
    intensity = 100 * np.sqrt(np.pi * SIZES)
    assert "'dK' seems to hold no cycles" in calibrate(dK=intensity).err
    assert "specimens.x: grows at a rate" in calibrate(x=intensity).err
    assert "specimens.row" in calibrate(row=range(12)).err
    chosen = calibrate("--cycles=s0", "--cycles=s1", "--cycles=s3", dK=intensity)
    assert "From 3 specimens: s0, s1, s3" in chosen.out


def test_the_sizes_header_must_agree_with_their_unit(calibrate):
    assert "says that it is in inch, and would be read in mm" in calibrate(size="a (inch)").err


def test_stacked_tests_give_what_columns_do(cli, tmp_path):
    sizes, tests = (
        [2, 4, 8, 16],
        {"P-1": [0, 33, 57, 73], "P-2": [0, 40, 66, 84], "3": [0, 29, 52, 66]},
    )
    long = [f"{name},{x[row]}e4,{sizes[row]}" for row in (2, 0, 3, 1) for name, x in tests.items()]
    wide = [
        ",".join([str(a), *(f"{x[row]}e4" for x in tests.values())]) for row, a in enumerate(sizes)
    ]
    (tmp_path / "long.csv").write_text("\n".join(["panel,N,a_mm", *long]))
    (tmp_path / "wide.csv").write_text("\n".join(["a_mm,P-1,P-2,P-3", *wide]))
    (tmp_path / "a.toml").write_text(cli("new", "crack_growth").out)
    flags = "--size=a_mm", "--size-unit=mm"
    stacked = cli(
        "calibrate", tmp_path / "a.toml", tmp_path / "long.csv", *flags, "--id=panel", "--cycles=N"
    ).out
    assert stacked.startswith("# From 3 specimens: P-1, P-2, 3")
    assert (
        stacked.splitlines()[1:]
        == cli("calibrate", tmp_path / "a.toml", tmp_path / "wide.csv", *flags).out.splitlines()[1:]
    )


def test_one_specimen_whose_readings_step_back_gives_a_law():
    sizes = np.linspace(1e-3, 1e-2, 400)
    counts = 2 * (1e-3**-0.5 - sizes**-0.5) / (1e-11 * (100 * np.pi**0.5) ** 3)
    read = sizes + np.random.default_rng(0).normal(0, 1e-5, len(sizes))
    assert (np.diff(read) < 0).any()
    found = cw.calibrate_paris(PLATE, [(read, counts)])
    assert (found.status, found.distribution) == ("ok", None)
    assert found.constants[0, 1] == pytest.approx(3, abs=0.02)
    fitted = PLATE.with_changes(tomllib.loads(found.to_toml())["model"])
    assert fitted.evaluate()["cycles"] == pytest.approx(counts[-1], rel=0.01)


def test_a_wait_at_the_notch_is_left_out(cli, tmp_path):
    files = FAULTS / "notch.toml", FAULTS / "notch.csv"
    found = cli("calibrate", *files, "--size=a_mm", "--json", "--out", tmp_path).json
    assert (found["exponent"], found["status"]) == (pytest.approx(3, abs=0.05), "ok")
    assert all(40_000 < specimen["wait"] < 85_000 for specimen in found["specimens"])
    page = (tmp_path / "report.html").read_text("utf-8")
    assert "waited about" in page and "<img" in page
    assert cli("report", tmp_path).status == 0


def test_a_law_that_misses_the_rates_is_doubted_until_a_window_is_given():
    """Growth has two stages, which meet at a range of K of 10 MPa sqrt(m)."""
    sizes = np.geomspace(1e-3, 3e-2, 200)
    ranges = 100 * np.sqrt(np.pi * sizes)
    rates = 1e-8 * np.minimum((ranges / 10) ** 3, (ranges / 10) ** 8)
    record = [(sizes, cumulative_trapezoid(1 / rates, sizes, initial=0))]
    with pytest.warns(AccuracyWarning, match="than its fitted law between"):
        assert cw.calibrate_paris(PLATE, record).status == "doubtful"
    found = cw.calibrate_paris(PLATE, record, window=["10 MPa sqrt(m)", 40e6])
    assert found.constants[0] == pytest.approx([np.log(1e-11), 3], abs=1e-3)
    with pytest.raises(cw.InputError, match="too few readings in the window"):
        cw.calibrate_paris(PLATE, record, window=[10, 40])


def test_a_real_compact_specimen(cli, public_data):
    folder = public_data("ct_specimens")
    files = folder / "specimen_1.toml", folder / "ct_specimen_1.txt"
    found = cli("calibrate", *files, "--size=Length", "--window", 30.17, 57.89, "--json").json
    assert found["status"] == "ok" and 3.19 <= found["exponent"] <= 3.25


def test_a_load_in_the_record_is_held_against_the_studys(calibrate):
    def status(**load):
        return calibrate("--cycles=s0", "--json", **load).json["status"]

    assert status(**{"force (kN)": [23.4] * 12}) == "ok"
    assert status(**{"force (kN)": [23.4] * 6 + [30] * 6}) == "doubtful"
    assert status(**{"stress range (MPa)": [200] * 12}) == "doubtful"
