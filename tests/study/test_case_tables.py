"""A study that is run for each row of a table, against the normal distribution's own tails."""

import csv
import io
import json
from importlib.resources import files

import pytest
import tomli_w
from scipy.stats import binom, norm

import ot_crackwave as cw
from ot_crackwave import plots
from ot_crackwave.study.running.screening import upper_bound

HEADERS = ["Name", "Strength (kN)", "Note"]
#: The load is normal, with a mean of 10 kN and a standard deviation of 1 kN.
ROWS = [
    ["007", 16, "safe"],
    ["1E5", 12, "=1+1"],
    ["c", "n/a", "<b>lost</b>\x1b[2J"],
    ["d", 12.5, ""],
    ["e", 18, ""],
]
FORM = {"methods": {"form": {}}}


def study(rows=ROWS, target=1e-3, **tables):
    cases = {"rows": [HEADERS, *rows], "id": "Name", "keep": ["Note"]}
    cases |= {"set": {"model.values.strength": "Strength"}} | ({"target": target} if target else {})
    return {
        "model": {"kind": "formula", "outputs": {"margin": "strength - load"}},
        "inputs": {"load": {"distribution": "Normal", "mean": "10 kN", "std": "1 kN"}},
        "failure": {"output": "margin", "below": 0},
        "cases": cases,
    } | tables


def written(folder, tables):
    (folder / "a.toml").write_text(tomli_w.dumps(tables))
    return folder / "a.toml"


def by_id(results):
    return {row["id"]: row for row in results["cases"]}


def numbers(results):
    return {x["id"]: (x["probability"], x["interval"], x["bound"]) for x in results["cases"]}


@pytest.mark.slow
def test_rows_are_ranked_and_judged():
    found = cw.run_study(study())
    rows = by_id(found)
    assert [(row["id"], row["verdict"]) for row in found["cases"]] == [
        ("c", "no answer"),
        ("1E5", "misses"),
        ("d", "misses"),
        ("007", "meets"),
        ("e", "meets"),
    ]
    assert rows["c"]["warnings"] == ["Strength (kN) = 'n/a' is not a number; mend it"]
    assert rows["1E5"]["probability"] == pytest.approx(norm.sf(2), rel=0.03)
    assert rows["d"]["probability"] == pytest.approx(norm.sf(2.5), rel=0.03)
    assert rows["d"]["nominal"] == {"margin": 2500}
    assert rows["007"]["probability"] is None and norm.sf(6) < rows["007"]["bound"] < 1e-3
    assert [row["id"] for row in found["results"]] == [row[0] for row in ROWS]


@pytest.mark.parametrize("failures", [0, 1, 4])
def test_a_bound_is_too_low_once_in_ten_thousand(failures):
    assert binom.cdf(failures, 30_000, upper_bound(failures, 30_000)) == pytest.approx(1e-4)


@pytest.mark.slow
def test_a_row_is_run_in_full_on_request():
    (row,) = cw.run_study(study([["a", 15, ""]]), {"cases.screen": False})["cases"]
    assert row["bound"] is None and row["probability"] == pytest.approx(norm.sf(5), rel=0.1)


def test_a_target_within_the_interval_or_between_methods_is_borderline():
    few = {"monte_carlo": {"samples": 500}}
    assert cw.run_study(study([ROWS[0]], methods=few))["cases"][0]["verdict"] == "borderline"
    curved = study([["a", 13.2, ""]], methods={"form": {}, "fosm": {}})
    curved["model"]["outputs"]["margin"] = "1 - exp(2 * (load - strength) / strength)"
    found = cw.run_study(curved)
    low, high = sorted(row["probability"] for row in found["results"])
    assert low < high / 2
    target = {"cases.target": (low * high) ** 0.5}
    assert cw.run_study(curved, target)["cases"][0]["verdict"] in ("borderline", "misses")


def test_a_harmless_row_casts_no_doubt_on_a_threshold_that_others_reach():
    tables = study([["far", 40, ""], ROWS[1]], failure={"output": "margin", "below": 500.0})
    tables["methods"] = {"monte_carlo": {"samples": 5000}}
    assert "threshold" not in str(by_id(cw.run_study(tables))["far"]["warnings"])
    del tables["cases"]["rows"][-1]
    assert "threshold's unit" in str(by_id(cw.run_study(tables))["far"]["warnings"])


def test_other_rows_and_their_order_change_no_number():
    methods = {"monte_carlo": {"samples": 2000}}
    first = cw.run_study(study(methods=methods))
    second = cw.run_study(study([["new", 11, ""], *ROWS[::-1]], methods=methods))
    assert numbers(first).items() <= numbers(second).items()
    assert [x for x in by_id(second) if x != "new"] == list(by_id(first))


def test_duplicate_and_empty_ids_are_never_taken_for_safe():
    rows = [["a", 16, ""], ["a", 12, ""], ["", 17, ""], ["Total", 45, ""], ["b", 17, ""]]
    found = cw.run_study(study(rows, **FORM))["cases"]
    assert [row["verdict"] for row in found] == ["misses", *["doubtful"] * 3, "meets"]
    for row, word in zip(found, ["duplicate", "duplicate", "empty", "summary"], strict=False):
        assert word in row["warnings"][0]


@pytest.mark.slow
def test_a_changed_table_resumes(tmp_path):
    def stored():
        return {x.name: x.stat().st_mtime_ns for x in (tmp_path / "cases").iterdir()}

    cw.run_study(study(**FORM), out=tmp_path)
    before = stored()
    rows = [["f", "0.013 MN", ""], ["d", 11, "edited"], ["renamed", 16, ""], ROWS[1]]
    found = cw.run_study(study(rows, **FORM), out=tmp_path)
    assert before.items() < stored().items() and len(stored()) == len(before) + 2
    assert by_id(found)["d"]["probability"] == pytest.approx(norm.sf(1), rel=1e-4)
    assert by_id(found)["f"]["probability"] == pytest.approx(norm.sf(3), rel=1e-4)
    assert cw.load_results(tmp_path) == found
    assert numbers(cw.run_study(found["study"])) == numbers(found)
    with pytest.raises(cw.InputError, match="another study"):
        cw.run_study(study(**FORM), {"seed": 2}, out=tmp_path)


@pytest.mark.long
@pytest.mark.slow
def test_workers_give_the_same_numbers():
    assert numbers(cw.run_study(study(), jobs=2)) == numbers(cw.run_study(study()))


@pytest.mark.slow
def test_users_text_stays_text(cli, tmp_path):
    done = cli("run", written(tmp_path, study(**FORM)), "--out", tmp_path / "out")
    assert done.status == 0 and "\x1b" not in done.out and "c: Strength (kN) = 'n/a'" in done.err
    assert "5 rows against the target 0.001: 1 with no answer, 2 missing it" in done.out
    page = (tmp_path / "out" / "report.html").read_text("utf-8")
    assert "&lt;b&gt;lost" in page and "<b>lost" not in page and "1E5: Inputs" in page
    lines = list(csv.DictReader(io.StringIO((tmp_path / "out" / "results.csv").read_text())))
    assert [line["id"] for line in lines] == ["c", "1E5", "d", "007", "e"]
    assert lines[1]["Note"] == "'=1+1" and lines[1]["verdict"] == "misses"
    assert float(lines[1]["nominal margin"]) == 2000


@pytest.mark.slow
def test_bad_rows_in_any_number_hide_no_other(cli, tmp_path):
    rows = [*([f"bad {n}", f"x{n}", ""] for n in range(1000)), ROWS[1]]
    done = cli("run", written(tmp_path, study(rows, **FORM)))
    assert "1E5" in done.out and len((done.out + done.err).splitlines()) < 60


def test_check_eval_and_set(cli, tmp_path):
    path = written(tmp_path, study())
    checked = cli("check", path)
    assert checked.status == 0 and "5 cases" in checked.out and "c: Strength" in checked.err
    rows = cli("eval", path, "--json", "--set", "inputs.load.mean=11 kN").json["cases"]
    assert [row["outputs"].get("margin") for row in rows] == [5000, 1000, None, 1500, 7000]
    assert cli("eval", path).out.splitlines()[2].split()[:2] == ["c", "failed"]
    (tmp_path / "b.csv").write_text("Name,Strength (N),Note\nz,10500,\n")
    (row,) = cli("eval", path, "--json", "--set", "cases.file=b.csv").json["cases"]
    assert row["id"] == "z" and row["outputs"] == {"margin": 500}
    assert "for check, eval and run" in cli("pod", path).err


def test_a_script_gets_each_row():
    cases = cw.load_study(study()).cases
    assert [case.id for case in cases] == [row[0] for row in ROWS]
    assert cw.estimate(cases[1].event, "form").beta == pytest.approx(2, abs=1e-4)
    with pytest.raises(cw.InputError, match="not a number"):
        _ = cases[2].model


@pytest.mark.slow
def test_with_a_design(cli, tmp_path):
    design = {"parameter": "inputs.load.mean", "reliability": norm.cdf(3).item()}
    design |= {"lower": "1 kN", "upper": "20 kN"}
    path = written(tmp_path, study(ROWS[:3], None, design=design, **FORM))
    found = cli("run", path, "--json").json
    assert list(by_id(found)) == ["c", "1E5", "007"]
    values = [row["design"]["value"] for row in found["results"][:2]]
    assert values == pytest.approx([13e3, 9e3], rel=1e-3)


@pytest.mark.slow
def test_with_a_condition():
    given = {"output": "margin", "above": "-0.1 kN"}
    rows = by_id(cw.run_study(study([ROWS[0], ROWS[1]], given=given)))
    exact = (norm.sf(2) - norm.sf(2.1)) / norm.cdf(2.1)
    assert rows["1E5"]["probability"] == pytest.approx(exact, rel=0.03)
    assert rows["007"]["verdict"] == "meets" and rows["007"]["bound"]


@pytest.mark.parametrize("outputs", [{}, {"outputs": ["margin"]}])
def test_a_users_solver_keeps_to_its_cap_in_each_row(outputs):
    calls = []

    def solve(strength, load):
        calls.append(strength)
        return {"margin": strength - load}

    model = {"kind": "external", "values": {"strength": "12 kN", "load": "10 kN"}} | outputs
    methods = {"monte_carlo": {"max_evaluations": 40}}
    tables = study([ROWS[0], ROWS[3]], model=model, methods=methods)
    rows = by_id(cw.run_study(tables, models={"solver": solve}))
    assert calls.count(16e3) == calls.count(12.5e3) == 40
    assert rows["d"]["nominal"] == {"margin": 2500}


def test_with_statistics_alone_and_a_chain(cli, tmp_path):
    tables = study(target=None, statistics={"samples": 400}, variables={"strength": "1 kN"})
    tables["cases"]["set"] = {"variables.strength": "Strength"}
    tables["outputs"] = tables.pop("model")["outputs"]
    del tables["failure"]
    path = written(tmp_path, tables)
    found = cli("run", path, "--json").json
    assert found["cases"][0]["id"] == "c" and found["cases"][0]["verdict"] == "no answer"
    means = {row["id"]: row["outputs"]["margin"]["mean"] for row in found["statistics"]}
    assert means == pytest.approx({"007": 6e3, "1E5": 2e3, "d": 2.5e3, "e": 8e3}, abs=200)
    assert "Mean of margin" in cli("run", path).out


@pytest.mark.slow
def test_with_a_plan():
    paris = {"coefficient": 1e-11, "exponent": 3, "length_unit": "m"}
    model = {"kind": "crack_growth", "geometry": "constant", "critical_crack": "25 mm"}
    model |= {"stress_range": "100 MPa", "paris": paris | {"intensity_unit": "MPa sqrt(m)"}}
    plan = {"horizon": 1e6, "times": [5e5], "detection": {"a50": "2 mm", "a90": "4 mm"}}
    tables = {"model": model, "inspections": plan | {"samples": 4000}}
    tables["inputs"] = {"paris.coefficient": {"distribution": "LogNormal", "cov": 0.4}}
    cases = {"rows": [["a (mm)"], [0.05], [0.8]], "set": {"model.initial_crack": "a"}}
    worst, other = cw.run_study(tables | {"cases": cases | {"target": 0.01}})["cases"]
    alone = cw.run_study(tables, {"model.initial_crack": "0.8 mm"})["inspections"][0]
    expected = alone["outputs"].popitem()[1]["with_inspections"]["probability"][-1]
    assert (worst["id"], worst["verdict"], other["verdict"]) == ("2", "misses", "meets")
    assert worst["probability"] == pytest.approx(expected, rel=0.15)


@pytest.mark.long
@pytest.mark.slow
def test_the_template_gives_its_references(cli, tmp_path):
    path = files("ot_crackwave.models.fracture") / "flaw-list.toml"
    first, *rows = cli("run", path, "--json", "--out", tmp_path).json["cases"]
    assert (first["id"], first["verdict"]) == ("CF-137", "no answer")
    assert "beyond the range" in first["warnings"][0]
    references = {"CF-080": (1.32573, 7.9e-3), "CF-164": (1.39388, 3.3e-3)}
    references |= {"CF-166": (1.40166, 2.8e-3)}
    assert [row["id"] for row in rows if row["verdict"] != "meets"] == list(references)
    for row, (reserve, probability) in zip(rows, references.values(), strict=False):
        assert row["nominal"]["reserve_factor"] == pytest.approx(reserve, abs=1e-5)
        assert row["probability"] == pytest.approx(probability, rel=0.03)
    page = (tmp_path / "report.html").read_text("utf-8")
    assert "<h3>Structure" in page.partition("CF-080: What is assessed")[2].partition("<h2>")[0]


DESIGN = {"parameter": "inputs.load.mean", "reliability": 0.9, "lower": 1, "upper": 2}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"sweep": {"seed": [1, 2]}}, "cannot go with"),
        ({"design": DESIGN}, "target of its own"),
        ({"design": DESIGN | {"parameter": "model.values.strength"}}, "has a column too"),
        ({"inputs.strength": {"distribution": "Normal", "mean": 9, "std": 1}}, "take its mean"),
        ({"failure": None, "statistics": {}}, "needs a probability"),
        ({"failure.output": "margn"}, "did you mean 'margin'"),
        ({"cases.keep": ["Notes"]}, "did you mean 'Note'"),
        ({"cases.taget": 0.1}, "did you mean 'target'"),
        ({"cases.rows": [HEADERS]}, "has 0 rows"),
        ({"cases.rows": [HEADERS, ROWS[2]]}, "cases: has no row that can be run"),
    ],
)
def test_what_is_refused(changes, message):
    with pytest.raises(cw.InputError, match=message):
        cw.run_study(study(), changes)


def test_a_table_is_no_sweep():
    with pytest.raises(cw.InputError, match="sweep"):
        plots.sweep(json.loads(json.dumps(cw.run_study(study(**FORM)))))
