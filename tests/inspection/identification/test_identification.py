import tomllib

import numpy as np
import pytest
from specimens import STEEL

import ot_crackwave as cw
from benchmarks.finite_elements import Mesh
from benchmarks.identification import BEAM, ROD, measured

CRACK = {"position": 0.43, "depth_ratio": 0.3}
QUICK = {"steps": 250}


def holds(found, truth):
    """Within twice the 95 % intervals."""
    return all(
        abs(found.estimates[key]["median"] - value) < np.ptp(found.estimates[key]["interval"])
        for key, value in truth.items()
    )


@pytest.mark.slow
@pytest.mark.parametrize(("model", "with_baseline"), [(BEAM, False), (ROD, True)])
def test_a_signal_from_the_mesh_with_unknown_gain_delay_and_speed(model, with_baseline):
    found = cw.identify(model, **measured(model, CRACK, 1, with_baseline), **QUICK)
    assert found.status == "ok" and found.no_crack_probability < 1e-6 and holds(found, CRACK)
    assert np.ptp(found.estimates["position"]["interval"]) < BEAM.height
    assert found.estimates["position"]["median"] == pytest.approx(0.43, abs=1e-3)
    assert list(found.distribution.getDescription()) == [
        "cracks.main.position",
        "cracks.main.depth_ratio",
    ]
    assert list(found.distribution.getMean()) == pytest.approx([0.43, 0.3], abs=0.02)


@pytest.mark.slow
def test_an_intact_specimen():
    found = cw.identify(BEAM, **measured(BEAM, None, 4), signal_error=1e-3, clamps="rigid", **QUICK)
    assert found.no_crack_probability > 0.8 and found.estimates["depth_ratio"]["interval"][1] < 0.2
    assert "no clear evidence of a crack" in found.warnings[-1]


@pytest.mark.slow
def test_a_wrong_model_is_said_not_to_fit():
    found = cw.identify(
        BEAM.with_changes({"length": 0.9}),
        **measured(BEAM, CRACK, 3),
        steps=50,
        clamps="rigid",
        speed_range=0,
    )
    assert found.status == "doubtful" and "does not fit" in found.warnings[0]


BAR = cw.Beam(
    length=1.0,
    width=0.02,
    height=0.01,
    **STEEL,
    theory="timoshenko",
    left_end="free",
    right_end="free",
)


@pytest.mark.slow
def test_a_symmetric_member_has_a_mirror_solution():
    truth = {"position": 0.3, "depth_ratio": 0.4}
    hertz = Mesh(BAR.with_changes({"cracks": {"c": truth}})).natural_frequencies(6)
    found = cw.identify(
        BAR,
        frequencies=1.03 * hertz * (1 + 2e-4 * np.random.default_rng(0).normal(size=6)),
        noise=2e-4,
        max_noise=1e-4,
    )
    places = sorted(found.solutions, key=lambda one: one["position"]["median"])
    assert [one["position"]["median"] for one in places] == pytest.approx([0.3, 0.7], abs=0.003)
    assert all(one["has_mirror"] and 0.4 < one["probability"] < 0.6 for one in places)
    assert found.status == "ok" and holds(found, {"depth_ratio": 0.4})


@pytest.mark.slow
def test_frequencies_that_no_crack_explains():
    found = cw.identify(BAR, ratios=[0.9, 1.08, 0.95, 1.1], **QUICK)
    assert found.status == "doubtful" and "does not fit" in " ".join(found.warnings)


CANTILEVER = """
[model]
kind = "beam"
length = 0.4953
width = 0.0254
height = 0.00635
young_modulus = 70e9
density = 2700.0
left_end = "clamped"
right_end = "free"
"""


@pytest.mark.slow
def test_the_measured_cantilever(cli, tmp_path, public_data):
    (tmp_path / "a.toml").write_text(CANTILEVER)
    found = cli(
        "identify", tmp_path / "a.toml", public_data("cracked_cantilever_measured.csv"), "--json"
    ).json
    assert found["estimates"]["position_ratio"]["median"] == pytest.approx(0.425, abs=0.01)
    assert np.abs(np.subtract(found["fit"]["measured"], found["fit"]["fitted"])).max() < 0.006


@pytest.mark.slow
def test_a_study_takes_the_stored_posterior_as_its_inputs(cli, tmp_path):
    (tmp_path / "a.toml").write_text(CANTILEVER)
    (tmp_path / "f.csv").write_text("Mode;Ratio\n1;0,973\n2;0,949\n3;0,980\n4;0,978\n")
    done = cli("identify", tmp_path / "a.toml", tmp_path / "f.csv", "--out", tmp_path / "found")
    assert "probability of no crack" in done.out
    upper = cw.load_results(tmp_path / "found")["estimates"]["depth"]["interval"][1]
    (tmp_path / "b.toml").write_text(
        'model = { kind = "formula", outputs.y = "a" }\ninputs.a = '
        '{ file = "found", quantity = "depth" }\n'
        f'failure = {{ output = "y", above = {upper} }}\n'
    )
    assert cli("run", tmp_path / "b.toml", "--json").json["results"][0][
        "probability"
    ] == pytest.approx(0.025, abs=0.005)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ({"times": np.arange(400) * 5e-3, "signal": np.arange(400)}, "times are in seconds"),
        ({"times": np.arange(400) ** 2 * 1e-8, "signal": np.arange(400)}, "even steps"),
        ({"times": np.arange(400) * 5e-6, "signal": np.arange(300)}, "as long as the others"),
        ({"ratios": [0.9, 0.99]}, "3 modes or more"),
        ({"ratios": [97, 95, 98]}, "not percentages"),
        ({"ratios": [0.9] * 3, "modes": [0, 1, 2]}, "modes = 0: .* counted from 1"),
        ({"ratios": [0.9] * 3, "modes": [1, 1, 2]}, "a mode twice"),
        ({}, "give times and a signal"),
    ],
)
def test_bad_data(data, message):
    with pytest.raises(cw.InputError, match=message):
        cw.identify(BEAM, **data)


@pytest.fixture(scope="module")
def hertz():
    """Modes 2 to 6 of the cantilever: their numbers, intact, and cracked at 0.15 m."""
    beam = cw.Beam(**tomllib.loads(CANTILEVER)["model"], theory="timoshenko")
    cracked = beam.with_changes({"cracks": {"c": {"position": 0.15, "depth_ratio": 0.4}}})
    return np.c_[1:7, *(Mesh(each).natural_frequencies(6) for each in (beam, cracked))][1:]


@pytest.fixture
def identify(cli, tmp_path):
    def run(header, table, *flags):
        (tmp_path / "a.toml").write_text(CANTILEVER + "[identify]\nsteps = 150\n")
        np.savetxt(tmp_path / "f.csv", table, delimiter=",", header=header, comments="")
        return cli("identify", tmp_path / "a.toml", tmp_path / "f.csv", "--json", *flags)

    return run


@pytest.mark.slow
@pytest.mark.parametrize("flags", [(), ("--frequency=3", "--intact=2")])
def test_the_modes_numbers_are_kept(identify, hertz, flags):
    found = identify("Mode no,uncracked,cracked", hertz, *flags).json
    assert found["fit"]["modes"] == [2, 3, 4, 5, 6]
    assert found["estimates"]["position"]["median"] == pytest.approx(0.15, abs=0.002)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("header", "flags", "doubt"),
    [
        ("n,a,b", ("--frequency=b", "--intact=a"), "not spaced as the model's are"),
        ("mode,cracked,intact", (), "may be swapped"),
        # A thousand squared, less the 0.4 % that shear and rotary inertia take from the real beam.
        ("mode,intact,cracked", ("--set=model.length=495.3",), "9.96e+05 times the model's"),
    ],
)
def test_slips_in_frequencies_are_doubted(identify, hertz, header, flags, doubt):
    found = identify(header, hertz, *flags).json
    assert found["status"] == "doubtful" and doubt in found["warnings"][0]


@pytest.mark.parametrize(
    ("header", "message"),
    [
        ("time (ms),signal,baseline", "says that it is in ms"),
        ("t,velocity (m/s),intact", "identify.quantity: is acceleration"),
        ("t,one,other", "perhaps --baseline"),
    ],
)
def test_headers_that_contradict_the_study(identify, header, message):
    done = identify(header, np.arange(300).reshape(-1, 3) / 7)
    assert done.status == 2 and message in done.err


@pytest.mark.slow
def test_a_study_repeats_the_doubts_of_its_posterior(cli, identify, hertz, tmp_path):
    identify("mode,cracked,intact", hertz, "--out", tmp_path / "found")
    (tmp_path / "b.toml").write_text(cli("new", "crack_growth").out)

    def run(quantity):
        law = f'inputs.initial_crack={{ file = "found", quantity = "{quantity}" }}'
        return cli("run", tmp_path / "b.toml", "--set", law, "--method=monte_carlo", "--json")

    results = run("depth").json
    for found in (results, cw.run_study(results["study"])):
        for row in (found["results"][0], found["failure_curve"][0]):
            assert row["status"] == "doubtful" and "may be swapped" in row["warnings"][0]
    for quantity in ("depth_ratio", "position"):
        assert "cannot stand for initial_crack" in run(quantity).err
