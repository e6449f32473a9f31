"""Growth under pressure, profiles and steady stresses, and through the wall. Sizes are in mm."""

import tomllib
from datetime import datetime, timedelta
from math import cos, pi, sqrt

import numpy as np
import openturns as ot
import pytest
from mechanics.fatigue import by_hand
from scipy.integrate import quad, solve_ivp
from specimens import output

import ot_crackwave as cw
from ot_crackwave.models.kinds import template

UNITS = {"length_unit": "mm", "intensity_unit": "MPa sqrt(mm)"}
LINE = {"coefficient": 5e-13, "exponent": 3, **UNITS}
WALKER = {"paris": None, "walker": LINE | {"gamma": 0.5}}
IN_MM = {"length_unit": "mm", "unit": "MPa"}
CRACK = {"initial_crack": "2 mm", "crack_length": "10 mm", "thickness": "20 mm", "paris": LINE}
PLATE = CRACK | {"geometry": "surface", "width": "400 mm", "critical_crack": "12 mm"}
PIPE = PLATE | {"geometry": "pipe_axial", "side": "inner", "diameter": "440 mm", "width": None}
STEEL = {"yield_strength": 355e6, "tensile_strength": 510e6, "young_modulus": 207e9}


def cycles(body, **keys):
    return output(cw.CrackGrowth(**body | keys), "cycles")


def walker(delta, greatest):
    return 5e-13 * min(sqrt(delta * greatest), greatest) ** 3 if greatest > 0 else 0.0


def two_tips(rate, deepest):
    """The cycles from 2 mm by 10 mm, and the half length then. `rate` takes a, c and the angle."""

    def slopes(a, state):
        down = rate(a, state[1], pi / 2)
        return 1 / down, rate(a, state[1], 0) / down

    return solve_ivp(slopes, (2, deepest), [0, 5], rtol=1e-8).y[:, -1]


def test_the_pipeline():
    found = cw.CrackGrowth(**tomllib.loads(template("pipeline"))["model"])
    assert output(found, "life") / (365.25 * 86400) == pytest.approx(59.44, rel=1e-3)
    assert output(found, "proof_reserve") == pytest.approx(1.24384, rel=1e-5)


def test_the_three_pressure_loads_agree(tmp_path):
    (log := tmp_path / "log.csv").write_text("hour,Flow,Pressure (bar)\n0,5,20\n1,6,100\n")
    record = {"file": log, "unit": "bar", "time_step": "1 hour", "columns": ["Pressure"]}
    loads = [
        {"pressure": "100 bar", "stress_ratio": 0.2},
        {"pressure_blocks": {"rows": [[80, 3, 60]], "unit": "bar"}},
        {"pressure_blocks": {"rows": [[20, 100]], "unit": "barg", "extremes": True}},
        {"pressure_history": record},
    ]
    body = PIPE | WALKER | {"toughness": "15 MPa sqrt(m)"}
    first, *others = (cycles(body, **load) for load in loads)
    assert others == pytest.approx([first] * 3, rel=1e-4)
    assert output(cw.CrackGrowth(**body | loads[0]), "ended_by") == 2


def test_a_thin_pipe_is_a_plate_under_its_hoop_stress():
    thin = cycles(PIPE, diameter="9 m", pressure=1e8 * 20 / 4500)
    assert thin == pytest.approx(cycles(PLATE, width="25 m", stress_range=1e8), rel=0.01)


def test_a_profile_gives_the_cycles_their_shape():
    bent = cycles(PLATE, stress_range=1e8, bending_share=0.3)
    shape = {"rows": [[0, 250], [20, 100]], **IN_MM}
    factors = {"rows": [[0, 2], [20, 0.8]], "length_unit": "mm", "unit": "-"}
    assert cycles(PLATE, stress_range=1e8, stress_profile=shape) == pytest.approx(bent)
    assert cycles(PLATE, stress_range=5e7, stress_profile=factors) == pytest.approx(bent)


@pytest.mark.parametrize("stress_ratio", [0.1, -0.5])
def test_a_residual_stress_shifts_each_tip_by_its_own_intensity(stress_ratio):
    def rate(a, c, angle):
        delta = 100 * by_hand.surface(a, c, angle, 20, 400)
        residual = 120 * by_hand.surface(a, c, angle, 20, 400, share=1) - 0.3 * delta
        return walker(delta, delta / (1 - stress_ratio) + residual)

    residual = {"rows": [[0, 90], [20, -150]], **IN_MM}
    keys = {"stress_range": 1e8, "stress_ratio": stress_ratio, "residual_profile": residual}
    assert cycles(PLATE | WALKER, **keys) == pytest.approx(two_tips(rate, 12)[0], rel=2e-4)


@pytest.mark.parametrize(
    "load",
    [
        {"stress_weibull": {"scale": 3e7, "shape": 1.1}},
        {"stress_blocks": {"rows": [[90, 1, 20], [40, 20, -10]], "unit": "MPa"}},
    ],
)
def test_a_uniform_residual_stress_is_a_mean_stress(load):
    body = {"geometry": "edge", "width": 0.1, "initial_crack": 1e-3, "critical_crack": 0.02}
    body |= {"walker": WALKER["walker"] | {"threshold": "2.5 MPa sqrt(m)"}, **load}
    assert cycles(body, mean_stress=1e7, residual_stress=5e7) == pytest.approx(
        cycles(body, mean_stress=6e7), rel=2e-4
    )


def test_a_weld_relaxes_under_the_peak():
    body = PLATE | WALKER | STEEL | {"toughness": 3e8, "stress_range": 8e7, "stress_ratio": 0.0}
    body |= {"peak_stress": 3e8, "critical_crack": "5 mm"}
    reference = 300 / (1 - 0.1 / (1 + 20 / 5))
    relaxed = 355e6 * (1.4 - 2 * reference / (355 + 510))
    assert cycles(body, residual_stress="as_welded") == pytest.approx(
        cycles(body, residual_stress=relaxed)
    )


def test_a_steady_pressure_and_bending_shift_a_girth_crack_and_break_it():
    girth = PIPE | WALKER | {"geometry": "pipe_girth", "side": "outer", "toughness": 2.5e7}
    axial = 1e7 * 0.2**2 / (0.22**2 - 0.2**2)
    assert cycles(girth, stress_range=1e8, mean_stress=5e7, pressure=1e7) == pytest.approx(
        cycles(girth, stress_range=1e8, mean_stress=5e7 + axial), rel=1e-4
    )
    bent = {"stress_range": 1e8, "pipe_bending_share": 1.0}
    assert cycles(girth, **bent, mean_stress=2e7, pipe_bending_stress=6e7) == pytest.approx(
        cycles(girth, **bent, mean_stress=8e7), rel=1e-4
    )
    assert cycles(girth, pressure=1e7, mean_stress=1e8) == pytest.approx(
        cycles(girth, stress_range=axial, mean_stress=1e8 + axial / 2), rel=1e-4
    )


def test_a_joint_acts_on_ranges_peaks_and_collapse_alike():
    body = PLATE | STEEL | {"toughness": 6e7}
    joint = {"misalignment": {"offset": "2 mm"}, "scf": 1.5}
    model = cw.CrackGrowth(**body, stress_range=5e7, peak_stress=1.6e8, **joint)
    raised = {"stress_range": 5e7 * 1.95, "peak_stress": 1.6e8 * 1.95, "bending_share": 0.3 / 1.3}
    assert model.evaluate() == pytest.approx(cw.CrackGrowth(**body, **raised).evaluate())
    assert output(model, "ended_by") == 3


def test_only_cycles_of_one_size_straighten_a_peak():
    body = PLATE | {"misalignment": {"peak": "3 mm", "span": "1 m"}, "young_modulus": 207e9}
    blocks = {"rows": [[100, 1], [1e-3, 1e-9]], "unit": "MPa"}
    for load, km in (({"stress_range": 1e8}, 1.45227), ({"stress_blocks": blocks}, 1.9)):
        bent = cycles(PLATE, stress_range=km * 1e8, bending_share=1 - 1 / km)
        assert cycles(body, **load) == pytest.approx(bent, rel=1e-4)


def test_a_shaft_that_turns_under_tension():
    def per_millimetre(a):
        b = pi * a / 100
        common = 0.92 * 2 / pi * sqrt(np.tan(b) / b) / cos(b) * sqrt(pi * a)
        bent = 120 * common * (0.923 + 0.199 * (1 - np.sin(b)) ** 4)
        pulled = 40 * common * (0.752 + 2.02 * a / 50 + 0.37 * (1 - np.sin(b)) ** 3)
        return 1 / walker(2 * bent, bent + pulled)

    shaft = {"geometry": "round_bar", "diameter": "50 mm", "rotating": True, **WALKER}
    sizes = {"initial_crack": "1 mm", "critical_crack": "20 mm"}
    assert cycles(shaft, **sizes, stress_range="240 MPa", mean_stress="40 MPa") == pytest.approx(
        quad(per_millimetre, 1, 20)[0], rel=1e-5
    )


def test_the_peak_of_a_shaft_includes_its_mean():
    shaft = {"geometry": "round_bar", "diameter": 0.05, "rotating": True, "initial_crack": 1e-3}
    shaft |= WALKER | {"stress_range": 1e8, "mean_stress": 1e8, "toughness": 4e7}
    assert cycles(shaft, peak_stress=1.5e8) == pytest.approx(cycles(shaft))


def test_a_stress_that_is_written_as_a_pressure():
    with pytest.warns(cw.errors.AccuracyWarning, match="written as a pressure"):
        cycles(PIPE, stress_blocks={"rows": [[70, 1]], "unit": "bar"})


@pytest.mark.parametrize(
    "form", ["%m/%d/%Y %H:%M:%S", "%d.%m.%Y %H:%M", "%d-%b-%y %H:%M:%S", "%m/%d/%y %I:%M %p"]
)
def test_the_dates_of_a_log_are_held_to_its_time_step(tmp_path, form):
    stamps = (datetime(2025, 1, 2) + timedelta(hours=hour) for hour in range(60))
    rows = [f"{stamp:{form}},{50 + index % 7}" for index, stamp in enumerate(stamps)]
    (log := tmp_path / "log.csv").write_text("\n".join(["Timestamp,Pressure (bar)", *rows]))
    record = {"file": log, "unit": "bar", "time_step": "1 hour"}
    assert cycles(PIPE, pressure_history=record) > 0
    with pytest.raises(cw.InputError, match="have a step of 3600"):
        cycles(PIPE, pressure_history=record | {"time_step": "1 day"})


THROUGH = PLATE | {"breaks_through": True, "critical_crack": "100 mm", "stress_range": 1e8}


def as_a_through_crack(half_length, final=100):
    return quad(lambda c: (cos(pi * c / 400) / (1e4 * pi * c)) ** 1.5 / 5e-13, half_length, final)[
        0
    ]


def test_a_surface_crack_leaks_and_then_breaks():
    def rate(a, c, angle):
        return 5e-13 * (100 * by_hand.surface(a, c, angle, 20, 400)) ** 3

    leak, half_length = two_tips(rate, 16)
    after = as_a_through_crack(half_length)
    found = cw.CrackGrowth(**THROUGH, frequency=2.0).evaluate()
    assert found == pytest.approx(
        {"life": (leak + after) / 2, "cycles": leak + after, "final_crack": 0.02}
        | {"final_length": 0.2, "ended_by": 1, "time_to_leak": leak / 2, "cycles_to_leak": leak}
        | {"time_after_leak": after / 2, "cycles_after_leak": after},
        rel=1e-4,
    )


def test_a_buried_flaw_opens_first():
    buried = THROUGH | {"geometry": "embedded", "ligament": "3 mm"}
    first = cw.CrackGrowth(**buried | {"breaks_through": None, "critical_crack": "4 mm"}).evaluate()
    opened = {"initial_crack": "9 mm", "crack_length": first["final_length"]}
    assert cycles(buried) == pytest.approx(first["cycles"] + cycles(THROUGH, **opened), rel=1e-4)


def test_a_torn_ligament_lengthens_the_crack_which_may_break_at_once():
    pipe = PIPE | STEEL | {"toughness": 1.5e8, "critical_crack": None, "pressure": 2.2e7}
    for length, leaks_first in (("30 mm", True), ("150 mm", False)):
        torn = cw.CrackGrowth(**pipe | {"crack_length": length}).evaluate()
        assert torn["ended_by"] == 3
        through = {"geometry": "pipe_axial_through", "side": None, "crack_length": None}
        after = cycles(pipe, **through, initial_crack=(torn["final_length"] + 0.02) / 2)
        found = cw.CrackGrowth(**pipe | {"crack_length": length, "breaks_through": True}).evaluate()
        assert (found["cycles_to_leak"], found["cycles_after_leak"]) == pytest.approx(
            (torn["cycles"], after)
        )
        assert (after > 0) == leaks_first


def test_samples_break_through_each_by_itself():
    law = LINE | {"threshold": "3 MPa sqrt(m)"}
    model = cw.CrackGrowth(**THROUGH | {"geometry": "embedded", "ligament": "3 mm", "paris": law})
    function = cw.function(model, ["stress_range", "ligament"])
    points = [[1e8, 0.003], [1e7, 0.003], [2e8, 0.008], [1e8, 0.0002]]
    together = np.array(function(ot.Sample(points)))
    assert together == pytest.approx(np.array([function(x) for x in points]))
    assert np.isinf(together[1, [0, -2, -1]]).all() and np.isfinite(together[[0, 2, 3]]).all()


def test_calibration_allows_for_a_concentration():
    panel = {"geometry": "constant", "initial_crack": 1e-3, "critical_crack": 0.01, "paris": LINE}
    model = cw.CrackGrowth(**panel, stress_range=5e7, scf=2.0)
    history = model.history()
    found = cw.calibrate_paris(model, [(history.sizes[::8, 0], history.times[::8])])
    assert np.ravel(found.constants) == pytest.approx([np.log(5e-13), 3], rel=1e-4)


BLOCKS = {"rows": [[80, 3, 60]], "unit": "bar"}
PEAKS = {"distribution": "Gumbel", "mean": 1e8, "std": 1e7, "cycles": 1e3}


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        (PLATE | {"pressure_blocks": BLOCKS}, "pressure_blocks: goes with a pipe_axial"),
        (PIPE | {"pressure_blocks": BLOCKS, "bending_share": 0.2}, "goes with cycles of stress"),
        (PIPE | {"pressure_blocks": BLOCKS, "peak_stress": 2e8}, "give the highest pressure"),
        (PIPE | {"pressure_blocks": BLOCKS, "pressure": "90 bar"}, "below the load's own peak"),
        (
            PIPE | {"pressure_blocks": BLOCKS | {"rows": [[80, 3]]}, "toughness": 9e7},
            "pressure: is missing; toughness needs the highest pressure",
        ),
        (PIPE | {"pressure": 1e7, "proof_pressure": 2e7}, "a proof test could break nothing"),
        (
            PIPE | {"pressure_blocks": BLOCKS | {"rows": [[80, 3]]}, "pressure": "40 bar"},
            "below the load's own peak",
        ),
        (THROUGH | {"rotating": True}, "goes with a round_bar"),
        (THROUGH | {"critical_crack": "12 mm"}, "seems to be a depth"),
        (THROUGH | {"geometry": "corner"}, "breaks_through: goes with a surface, embedded"),
        (THROUGH | {"peaks": PEAKS, "toughness": 9e7}, "cannot follow a crack that breaks_through"),
        (THROUGH | {"stress_profile": {"rows": [[0, 0], [20, 9]], **IN_MM}}, "start with a tens"),
    ],
)
def test_refusals(keys, words):
    with pytest.raises(cw.InputError, match=words):
        cw.CrackGrowth(**keys)
