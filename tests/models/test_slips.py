"""Mistakes that would give a plausible number."""

import re

import numpy as np
import openturns as ot
import pytest
from scipy import signal
from specimens import HANDBOOK, PLATE, ROD, chain, event_of

import ot_crackwave as cw
from ot_crackwave.errors import AccuracyWarning
from ot_crackwave.reliability.problem.limit_state import LimitState
from ot_crackwave.reliability.problem.native_events import failure_of
from ot_crackwave.reliability.problem.tally import Tally


def run(model, inputs, failure):
    tables = {"model": model.model_dump(exclude_none=True), "inputs": inputs, "failure": failure}
    return cw.run_study(tables, methods=["form"])["results"][0]


def around(mean):
    return {"distribution": "LogNormal", "mean": mean, "cov": 0.1}


def test_a_random_stress_in_megapascals():
    with pytest.raises(cw.InputError, match=r"inputs\.stress_range: .* too small to be in pascals"):
        run(PLATE, {"stress_range": around(80)}, {"output": "cycles", "below": 1e5})
    with pytest.warns(cw.CrackwaveWarning, match="stress_range is too small to be in pascals"):
        cw.function(PLATE, ["stress_range"], ["cycles"])([80.0])


def test_a_search_that_strays_far_down_a_tail_is_no_slip():
    lives = cw.function(PLATE, ["stress_range"], ["cycles"])

    def limit_for(median):
        event = event_of(lives, [ot.LogNormal(np.log(median), 0.4)], ot.Less, 1e5)
        return LimitState.of(failure_of(event), Tally())

    assert limit_for(80e6).explore_margins(np.array([[-30.0]])) > 0  # 490 Pa, and no warning
    with pytest.warns(cw.CrackwaveWarning, match="too small to be in pascals"):
        limit_for(80).explore_margins(np.array([[-3.0]]))


def test_a_law_in_other_units_than_the_model():
    found = run(PLATE, {"initial_crack": around(1e-6)}, {"output": "cycles", "below": 3.6e7})
    assert found["status"] == "doubtful" and "check the units" in found["warnings"][0]


def under(**load):
    return PLATE.with_changes({"stress_range": None, "frequency": None} | load)


@pytest.mark.parametrize(
    ("key", "text", "table", "stated"),
    [
        ("stress_history", "stress (ksi)\n1\n9\n", {"unit": "MPa", "time_step": 1.0}, "ksi"),
        ("stress_history", "stress\n[kPa]\n1\n9\n", {"unit": "MPa", "time_step": 1.0}, "kPa"),
        ("stress_psd", "omega (rad/s),S\n1,9.5\n2,9\n", {"unit": "MPa^2/Hz"}, "rad/s"),
        ("stress_psd", "f_Hz,PSD [Pa²/Hz]\n1,9.5\n2,9\n", {"unit": "MPa^2/Hz"}, "Pa.2/Hz"),
        ("stress_psd", "f_Hz,PSD (MPa²/Hz)\n1,9.5\n2,9\n", {"unit": "MPa^2/Hz"}, None),
        ("stress_history", "S in N/mm2\n1\n9\n", {"unit": "MPa", "time_step": 1.0}, None),
    ],
)
def test_a_header_must_agree_with_the_declared_unit(tmp_path, key, text, table, stated):
    (tmp_path / "a.csv").write_text(text, encoding="utf-8")
    load = {key: table | {"file": tmp_path / "a.csv"}}
    if stated:
        with pytest.raises(cw.InputError, match=f"says that it is in {stated}"):
            under(**load)
    else:
        assert 0 < under(**load).evaluate()["cycles"] < np.inf


def test_a_peak_below_the_load():
    history = {"values": [0, 200], "unit": "MPa", "time_step": 1.0}
    with pytest.raises(cw.InputError, match="below the history's own peak"):
        under(stress_history=history, toughness=20e6, peak_stress=100e6)
    model = under(stress_history=history, toughness=20e6, peak_stress=200e6)
    final = cw.function(model, ["stress_history.scale"], ["final_crack"])([1.5])[0]
    assert final == pytest.approx((20 / 300) ** 2 / np.pi)
    with pytest.warns(cw.CrackwaveWarning, match="peak_stress is below"):
        PLATE.with_changes({"toughness": 20e6, "peak_stress": 15e6}).evaluate()


def test_a_crack_larger_than_its_plate():
    with pytest.raises(cw.InputError, match="initial_crack = 2: cuts through the plate"):
        PLATE.with_changes({"geometry": "edge", "width": 0.1, "initial_crack": 2.0})
    with pytest.raises(cw.InputError, match="cuts through the plate"):
        chain(1).with_changes({"plates.p1.initial_crack": 0.6})


def test_settings_that_have_no_effect_or_add_stiffness():
    model = chain(1, stress_range="narrow_band", degradation_law={"b3": 5.0})
    inputs = {"stress_range_quantile": around(0.5), "damping_ratio": around(0.05)}
    remarks = " ".join(run(model, inputs, {"output": "life", "below": 1e8})["model_remarks"])
    assert "stress_range_quantile has no effect" in remarks and "b3 has no effect" in remarks
    assert "b1" not in remarks
    with pytest.raises(cw.InputError, match="would add stiffness"):
        chain(1, degradation_law={"b1": 0.9})


def test_a_stress_matrix_in_megapascals():
    model = cw.VibrationFatigue(
        system=cw.LinearSystem(
            mass=[[1]], damping=[[20]], stiffness=[[1e6]], load=[1], stress=[[2e5]]
        ),
        plates={"p": cw.Plate(width=0.1, initial_crack=1e-3, critical_crack=0.02)},
        excitation=cw.Spectrum(psd=4.0, cutoff=2000.0),
        paris=cw.Paris(coefficient=1e-11, exponent=3, **HANDBOOK),
    )
    with pytest.warns(cw.CrackwaveWarning, match="must give Pa"):
        model.evaluate()


def test_a_frame_that_sways_by_metres_or_shuts_its_crack():
    post = cw.Frame(
        young_modulus=210e9,
        width=0.1,
        height=0.2,
        nodes={"A": (0, 0), "B": (0, 3)},
        supports={"A": "fixed"},
        members={"m": cw.Member(start="A", end="B")},
        cracks={"c": cw.Crack(member="m", position=0.1, depth_ratio=0.3, side="top")},
        loads={"wind": cw.Load(node="B", fx=20e3)},
    )
    assert post.evaluate()["cracks.c.stress_intensity"] > 0
    for changes, remark in (
        ({"young_modulus": 210e3}, "too far"),
        ({"cracks.c.side": "bottom"}, "shut"),
    ):
        with pytest.warns(cw.CrackwaveWarning) as caught:
            post.with_changes(changes).evaluate()
        assert any(remark in str(warning.message) for warning in caught)


def arm(**changes):
    frame = cw.Frame(
        young_modulus=210e9,
        width=0.1,
        height=0.2,
        supports={"A": "fixed"},
        nodes={"A": (0, 0), "B": (3, 0)},
        members={"arm": cw.Member(start="A", end="B")},
        loads={"hook": cw.Load(node="B", fy=-1e-3)},
    )
    return frame.with_changes(changes)


@pytest.mark.parametrize(
    ("model", "changes", "message"),
    [
        (arm(), {"young_modulus": 210e3}, "young_modulus = 210000 Pa is below"),
        (arm(), {"members.arm.young_modulus": 29e6}, "members.arm.young_modulus = 2.9e.07 Pa"),
        (arm(), {"height": 200}, "arm is 200 m deep and 3 m long"),
        (ROD, {"density": 7.85}, "density = 7.85 kg/m.3 is below"),
        (ROD, {"loss_factor": 1}, "loss_factor = 1 is above"),
        (ROD, {"length": 3, "height": 4}, "4 m deep on a member 3 m long"),
        (PLATE, {"critical_crack": 20}, "critical_crack = 20 m is above"),
        (
            cw.Column(length=3, young_modulus=2e11, second_moment=1e-6),
            {"second_moment": 83.6},
            "across",
        ),
    ],
)
def test_values_that_no_usual_part_has(model, changes, message):
    output = [list(model.output_units)[-1]]
    model.evaluate(output)
    with pytest.warns(cw.CrackwaveWarning) as caught:
        model.with_changes(changes).evaluate(output)
    assert any(re.search(message, str(one.message)) for one in caught)


def member(start, end):
    return {"start": start, "end": end}


@pytest.mark.parametrize(
    ("nodes", "members", "message"),
    [
        (
            {"C": (3, 1e-5), "D": (3, -2)},
            {"post": member("C", "D")},
            "nodes B and C are at one place",
        ),
        (
            {"C": (1, 0), "D": (1, -2)},
            {"post": member("C", "D")},
            "C lies on the member arm.* post",
        ),
        (
            {"D": (0, -2)},
            {"again": member("B", "A"), "post": member("A", "D")},
            "arm and again join",
        ),
        ({"D": (1, 0)}, {"stub": member("A", "D")}, "arm overlaps stub at the node D"),
    ],
)
def test_a_frame_that_is_not_joined_as_it_looks(nodes, members, message):
    changes = {f"nodes.{name}": list(place) for name, place in nodes.items()}
    changes |= {f"members.{name}": ends for name, ends in members.items()} | {"supports.D": "fixed"}
    with pytest.warns(cw.CrackwaveWarning, match=message):
        arm(**changes).evaluate(["nodes.B.uy"])


def test_bracing_that_crosses_and_short_members_are_in_order():
    nodes = {"nodes.C": [0, 2], "nodes.D": [3, 2], "nodes.E": [3, 2.001], "supports.C": "fixed"}
    ends = {"up": ("A", "D"), "down": ("C", "B"), "stub": ("D", "E")}
    braced = arm(**nodes, **{f"members.{name}": member(*pair) for name, pair in ends.items()})
    assert braced.evaluate(["nodes.B.uy"])["nodes.B.uy"] < 0


def test_a_raw_periodogram_on_log_axes():
    record = signal.lfilter(*signal.butter(4, 0.3), np.random.default_rng(0).normal(0, 40, 4096))
    hertz, levels = signal.periodogram(record, 4.0)
    table = {"breakpoints": np.c_[hertz, levels].tolist(), "unit": "MPa^2/Hz"}
    with pytest.warns(
        AccuracyWarning, match=r'lose 1\d% of its variance; set interpolation = "lin'
    ):
        sagging = under(stress_psd=table).evaluate()["life"]
    assert sagging > 1.15 * under(stress_psd=table | {"interpolation": "linear"}).evaluate()["life"]
    notched = [(5 * 1.3**n, 1 + 9 * (n % 2)) for n in range(20)]
    assert under(stress_psd=table | {"breakpoints": notched}).evaluate()["life"] > 0


def from_file(tmp_path, text, **keys):
    (tmp_path / "a.csv").write_text(text, encoding="utf-8")
    return cw.StressHistory(**{"file": tmp_path / "a.csv", "unit": "MPa", "time_step": 0.5} | keys)


@pytest.mark.parametrize(
    "header", ["time (s)", "Force (kN)", "F [N]", "load_kN", "Zeit", "ch1, V", "time_s", "accel_g"]
)
def test_a_column_of_something_else_is_no_stress(tmp_path, header):
    with pytest.raises(cw.InputError, match="would be read as stress"):
        from_file(tmp_path, f"{header};n\n1;1\n9;2\n", columns=[1])


@pytest.mark.parametrize(
    "header", ["S", "S_m", "stress_min", "load", "gauge 3 (MPa)", "sigma (top)"]
)
def test_a_header_that_says_nothing_against_it(tmp_path, header):
    assert from_file(tmp_path, f"{header};n\n1;1\n9;2\n", columns=[1]).values == (1, 9)


@pytest.mark.parametrize(("header", "step"), [("time (s)", 0.5), ("t_ms", 500), ("Time", 500)])
def test_a_time_step_must_be_that_of_the_files_times(tmp_path, header, step):
    text = f"{header},stress\n0,1\n{step},9\n{2 * step},2\n"
    assert from_file(tmp_path, text, columns=["stress"]).time_step == 0.5
    with pytest.raises(cw.InputError, match=f"time_step = 0.1: .* have a step of {step}"):
        from_file(tmp_path, text, columns=["stress"], time_step=0.1)
