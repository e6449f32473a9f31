"""Tables whose columns mean something else than their place suggests."""

import math
import warnings
from pathlib import Path

import numpy as np
import pytest
from specimens import HANDBOOK, PLATE

import ot_crackwave as cw
from ot_crackwave.errors import AccuracyWarning

FAULTS = Path(__file__).parents[1] / "study" / "faults"
KEYS = {
    key: x for key, x in PLATE.model_dump(exclude_defaults=True).items() if key != "stress_range"
}
WALKER = {"paris": None, "walker": {"coefficient": 1e-11, "exponent": 3, "gamma": 0.5, **HANDBOOK}}


def cycles_under(ranges, counts):
    """Of `PLATE`, in closed form."""
    cube = np.average(np.power(ranges, 3.0), weights=counts)
    return 2 * (1e-3**-0.5 - 1e-2**-0.5) / (1e-11 * cube * math.pi**1.5)


@pytest.fixture
def read(tmp_path):
    """The plate's cycles with one table from that text, and the doubts and warnings."""

    def evaluate(text, key="stress_blocks", model=None, **table):
        (tmp_path / "a.csv").write_text(text, "utf-8")
        table = {"file": tmp_path / "a.csv", "unit": "MPa"} | table
        with warnings.catch_warnings(record=True) as said:
            warnings.simplefilter("always")
            own = {name: x for name, x in table.items() if x is not None}
            found = cw.CrackGrowth(**KEYS | {key: own} | (model or {})).evaluate()
        doubts = [str(x.message) for x in said if x.category is AccuracyWarning]
        return found["cycles"], " ".join(doubts)

    return evaluate


@pytest.mark.parametrize(
    "text",
    [
        "range,count\n50,900\n100,100\n",
        "Count,Range (MPa)\n900,50\n100,100\n",
        "Schwingbreite;Anzahl\n50;900\n100;100\n",
        "応力範囲,回数\n50,900\n100,100\n",
        "zakres,liczba\n50,900\n100,100\n",
        "50 900\n100 100\n",
        "Stresses in MPa, in a 36 ksi steel\nrange,unit,count\n50,N/mm2,900\n100,MPa,100\n",
        "no,range,count\n1,50,900\n2,100,100\n",
        "Max,Min,Cycles\n60,10,900\n80,-20,100\n",
        "S_min (MPa),S_max (MPa),n\n10,60,900\n-20,80,100\n",
        "Cycle,Min,Max\n-,-,-\n" + "".join(f"{n},0,{50 + 50 * (n > 8)}\n" for n in range(10)),
        "range (N/mm²),cycles (x100)\n50,9\n100,1\n",
    ],
)
def test_blocks_are_read_by_meaning_or_else_by_position(read, text):
    model = {"paris": KEYS["paris"]}
    assert read(text, model=model) == (pytest.approx(cycles_under([50, 100], [9, 1])), "")


@pytest.mark.parametrize("third", ["percent", "damage", "share (%)", "Miner", "Anteil"])
def test_a_third_column_of_something_else_is_no_mean_stress(read, third):
    _, doubts = read(
        f"range,count,{third}\n50,900,53\n100,100,47\n",
        model=WALKER | {"stress_ratio": None, "mean_stress": 0},
    )
    assert third in doubts and "`columns`" in doubts
    chosen = read(f"range,count,{third}\n50,900,53\n100,100,47\n", columns=["range", "count"])
    assert chosen == (pytest.approx(cycles_under([50, 100], [9, 1])), "")


def test_means_with_their_unit_in_the_cells_are_not_dropped(read):
    with pytest.raises(cw.InputError, match=r"line 2: mean = '100 MPa'.*belongs in the header"):
        read("range,count,mean\n50,900,100 MPa\n100,100,100 MPa\n", model=WALKER)


def test_least_and_greatest_give_the_means_too(read):
    by_ends = read("min,max,count\n50,100,9\n0,100,1\n", model=WALKER)
    assert by_ends == (
        pytest.approx(read("range,count,mean\n50,9,75\n100,1,50", model=WALKER)[0]),
        "",
    )
    # Walker's law, for R = 0.5 and R = 0.
    assert by_ends[0] == pytest.approx(cycles_under([50 / 0.5**0.5, 100], [9, 1]), rel=1e-6)
    assert read("50,100,9\n0,100,1\n", model=WALKER, extremes=True) == by_ends
    with pytest.raises(cw.InputError, match="above the greatest"):
        read("min,max,count\n150,100,9\n")


def test_a_pipelines_pressure_cycles(read, public_data):
    path = public_data("pipes/helpr_pressure_cycles.csv")
    _, least, greatest = np.loadtxt(path, delimiter=",", skiprows=1, encoding="utf-8-sig").T
    found, doubts = read(path.read_text("utf-8"), unit="psi", scale=30)
    ranges = 30 * (greatest - least) * 6.894757293e-3
    assert (found, doubts) == (pytest.approx(cycles_under(ranges, None), rel=1e-5), "")


@pytest.mark.parametrize(
    ("text", "keys", "said"),
    [
        ("Range (MPa),Probability\n50,0.9\n100,0.1\n", {"duration": "1 year"}, "holds shares"),
        ("a,b\n50,0.9\n100,0.1\n", {"duration": "1 year"}, "add up to one cycle"),
        ("range,cycles per day\n50,90\n100,10\n", {"duration": "1 year"}, "another time"),
        ("All stresses in ksi\nrange,count\n7,9\n14,1\n", {}, "above the header says ksi"),
        ("range,unit,count\n50,MPa,9\n14,ksi,1\n", {}, "'unit' says ksi"),
        ("range,half cycles\n50,18\n100,2\n", {}, "half cycles"),
        ("range (% of yield),count\n14,9\n28,1\n", {}, "shares of something"),
        ("range,cycles to failure\n50,9e6\n100,1e6\n", {}, "a life, and not a count"),
        ("min,max,n\n0,10,900\n10,20,90\n20,30,9\n", {}, "classes of ranges"),
        (
            "range,count,mean\n50,9,75\n100,1,50\n",
            {"columns": [1, 2], "model": WALKER | {"stress_ratio": 0}},
            "add it to columns",
        ),
    ],
)
def test_blocks_that_are_doubted(read, text, keys, said):
    assert said in read(text, **keys)[1]


@pytest.mark.parametrize(
    "header", ["amplitude,count", "range,exceedances", "range (ksi),count", "force (kN),count"]
)
def test_blocks_that_are_refused(read, header):
    with pytest.raises(cw.InputError, match=r"out of place|says that it"):
        read(f"{header}\n50,900\n100,100\n")


@pytest.mark.parametrize(
    "header",
    ["a (mm),K (MPa sqrt(m))", "a (mm),SCF", "crack length 2a (mm),Y", "a/W,Y", "a,K/sigma"],
)
def test_a_table_of_something_else_than_a_and_y(read, header):
    model = {"geometry": "table", "stress_range": 1e8}
    sound = read("a (mm),Y\n0,1\n20,1\n", "geometry_table", model, unit="mm")
    assert sound == (pytest.approx(cycles_under([100], None)), "")
    try:
        _, said = read(f"{header}\n0,1\n20,1\n", "geometry_table", model, unit="mm")
    except cw.InputError as error:
        said = str(error)
    assert any(name in said for name in header.split(","))


def test_a_growth_table_with_a_row_of_units(read):
    text = "da/dN,R=0.1,R=0.5\nm/cycle,MPa sqrt(m),MPa sqrt(m)\n1e-11,1,0.5\n1e-5,100,50\n"
    model = {"paris": None, "stress_range": 1e8, "stress_ratio": 0.5}
    found = read(text, "growth_table", model, unit=None, **HANDBOOK)
    assert found == (pytest.approx(cycles_under([200], None), rel=1e-6), "")
    turned = "R=0.5,R=0.1,da/dN\n0.5,1,1e-11\n50,100,1e-5\n"
    assert read(turned, "growth_table", model, unit=None, **HANDBOOK) == found
    with pytest.raises(cw.InputError, match=r"'R=0.5' is empty"):
        read("da/dN,R=0.1,R=0.5\n1e-11,1,\n1e-5,100,", "growth_table", model, unit=None, **HANDBOOK)
    with pytest.raises(cw.InputError, match=r"says that it is in ksi sqrt\(in\)"):
        read(
            text.replace("MPa sqrt(m)", "ksi sqrt(in)"),
            "growth_table",
            model,
            unit=None,
            **HANDBOOK,
        )


def test_a_first_row_of_words_is_no_row_of_units(tmp_path):
    (tmp_path / "a.csv").write_text("specimen,load (kN)\nS0,about 190\nS1,210\nS2,205\nS3,220\n")
    with pytest.raises(cw.InputError, match="line 2: load \\(kN\\) = 'about 190'"):
        cw.read_columns(tmp_path / "a.csv", ["load"])


def test_names_are_read_as_text(tmp_path):
    (tmp_path / "a.csv").write_text("flaw,joint,depth\nF\u00a01,007,2.5\nF 2,12,3\n", "utf-8")
    found = cw.read_columns(tmp_path / "a.csv", ["flaw", "depth"], text=["joint"])
    assert {name: x.tolist() for name, x in found.items()} == {
        "flaw": ["F 1", "F 2"],
        "depth": [2.5, 3],
        "joint": ["007", "12"],
    }


def test_each_channel_has_its_own_times(read):
    text = (FAULTS / "two-clocks.csv").read_text()
    found = read(text, "stress_history", time_step=0.1, columns=["stress"])
    assert found == (pytest.approx(cycles_under([100], None)), "")
    with pytest.raises(cw.InputError, match=r"have a step of 0.1 s"):
        read(text, "stress_history", time_step=0.001, columns=["stress"])


@pytest.mark.parametrize(
    "text",
    [
        "# Sample rate: 20 Hz\nstress\n0\n100\n0\n100\n",
        "date,stress\n" + "".join(f"2024-03-01 10:00:00.{5 * n:02},{n % 2}00\n" for n in range(4)),
    ],
)
def test_a_title_or_dates_tell_the_time_step(read, text):
    keys = {"key": "stress_history", "columns": ["stress"]}
    assert read(text, time_step=0.05, **keys) == (pytest.approx(cycles_under([100], None)), "")
    with pytest.raises(cw.InputError, match=r"a step of 0.05 s"):
        read(text, time_step=0.01, **keys)


@pytest.mark.parametrize("odd", [-9999, 99.0, 9.9e37, 412.7])
def test_a_reading_that_is_no_measurement(read, odd):
    stresses = [round(5 + 4 * math.sin(step), 2) for step in range(60)]
    keys = {"key": "stress_history", "time_step": 1, "scale": 10}
    sound = read("\n".join(map(str, ["stress", *stresses])), **keys)
    text = "\n".join(map(str, ["stress", *stresses[:20], odd, *stresses[20:]]))
    assert "line 22" in read(text, **keys)[1] and not sound[1]
    assert read(text, missing=[odd], **keys) == sound


def test_the_results_say_what_became_of_every_column_and_row(cli, tmp_path):
    rows = "Gauge 4\nno,count,range (MPa),remark\n1,900,50,dry\n2,-999,70,\n\n3,100,100,wet\n"
    (tmp_path / "a.csv").write_text(rows)
    (tmp_path / "a.toml").write_text(
        (FAULTS / "notch.toml")
        .read_text()
        .replace(
            'stress_range = "100 MPa"',
            'stress_blocks = { file = "a.csv", unit = "MPa", missing = [-999] }',
        )
        + '[inputs]\ninitial_crack = { distribution = "LogNormal", cov = 0.2 }\n'
        + "[statistics]\nsamples = 100\n"
    )
    done = cli("run", tmp_path / "a.toml", "--json", "--out", tmp_path / "out")
    (account,) = done.json["files"]
    assert [(x["header"], x["matched"], x.get("role")) for x in account["columns"]] == [
        ("no", "left out", "row numbers"),
        ("count", "by its header", "count"),
        ("range (MPa)", "by its header", "range"),
        ("remark", "left out", None),
    ]
    assert account["rows"] == 2 and len(account["notes"]) == 3
    assert cli("eval", tmp_path / "a.toml", "--json").json["files"] == [account]
    page = (tmp_path / "out" / "report.html").read_text("utf-8")
    for text in (page, cli("check", tmp_path / "a.toml").out):
        assert "remark" in text and "as missing (-999): 1, the first at line 4" in text
    (tmp_path / "a.csv").unlink()
    assert cw.run_study(done.json["study"])["files"] == [account]


@pytest.mark.parametrize(("odd", "status"), [("weld A", "doubtful"), ("Weld\u00a0A", "ok")])
def test_one_crack_under_two_spellings(cli, tmp_path, odd, status):
    rng = np.random.default_rng(0)
    names = [f"Weld {letter}" for letter in "ABCDEFGHIJKLMNOPQRSTUVWXYZ"]
    rows = [
        f"{name},{size},{size + rng.normal():.3f}"
        for size, name in enumerate(names, 1)
        for _ in range(2)
    ]
    rows[0] = rows[0].replace("Weld A", odd)
    (tmp_path / "a.csv").write_text("\n".join(["crack,size,signal", *rows]), "utf-8")
    flags = "--size=size", "--signal=signal", "--id=crack", "--threshold=10", "--json"
    found = cli("pod", tmp_path / "a.csv", *flags).json
    assert found["status"] == status
    assert ("count as two" in " ".join(found["warnings"])) == (status == "doubtful")
