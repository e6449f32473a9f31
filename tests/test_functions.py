import pickle
import subprocess
import sys

import numpy as np
import openturns as ot
import pytest
from specimens import BEAM, DEPTH, PLATE, PORTAL, ROD, event_of, lognormal

import ot_crackwave as cw

INPUTS = [DEPTH, "cracks.main.position", "young_modulus", "height"]
LAWS = [lognormal(0.22, 0.16), lognormal(2, 0.06), lognormal(210e9, 0.01), lognormal(0.03, 0.06)]


def test_plain_openturns_form_and_sorm_need_no_tuning():
    event = event_of(cw.function(BEAM, INPUTS, ["echo_rms"]), LAWS, ot.Greater, 8.866088)
    solver = ot.AbdoRackwitz()
    solver.setStartingPoint([law.getMean()[0] for law in LAWS])
    sorm = ot.SORM(solver, event)
    sorm.run()
    assert sorm.getResult().getHasoferReliabilityIndex() == pytest.approx(1.9883, abs=2e-4)
    assert sorm.getResult().getEventProbabilityTvedt() == pytest.approx(2.324e-2, rel=4e-3)


@pytest.mark.slow
def test_it_is_an_ordinary_function_that_pickles_into_another_process():
    function = cw.function(BEAM, INPUTS, ["echo_rms", "acceleration_rms"])
    assert isinstance(function, ot.Function)
    assert list(function.getDescription()) == [*INPUTS, "echo_rms", "acceleration_rms"]
    code = "import pickle, sys; print(pickle.load(sys.stdin.buffer)([0.3, 2, 210e9, 0.03])[0])"
    done = subprocess.run(
        [sys.executable, "-c", code], input=pickle.dumps(function), capture_output=True
    )
    assert float(done.stdout) == pytest.approx(8.866088, rel=1e-5)


def test_a_point_has_one_value_whatever_its_neighbours():
    function = cw.function(BEAM, INPUTS, ["echo_rms"])
    sample = ot.JointDistribution(LAWS).getSample(300)
    sample[7, 0] = 0.95
    alone = [function(point)[0] for point in sample]
    assert np.ravel(function(sample)) == pytest.approx(alone, rel=1e-12)


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        ("height", -0.01, "height = -0.01: must be above 0.*truncate it"),
        (DEPTH, -0.1, "depth_ratio = -0.1: must be at least 0"),
        ("cracks.main.position", 4.2, "position = 4.2: lies outside the member"),
        ("length", 1.5, "position = 2: lies outside the member.*1.5 m"),
        ("density", np.inf, "density = inf: must be a finite number"),
    ],
)
def test_a_sampled_value_outside_the_physics(path, value, message):
    with pytest.raises(cw.InputError, match=message):
        cw.function(BEAM, [path], ["echo_rms"])([[BEAM.parameters[path].value], [value]])


@pytest.mark.parametrize(
    ("inputs", "outputs", "message"),
    [
        (["depth_ratio"], None, "did you mean 'cracks.main.depth_ratio'"),
        (["height"], ["echo"], "did you mean 'echo_rms'"),
        (["height", "height"], None, "listed twice"),
        ([DEPTH, "cracks.main.depth"], None, "set the same thing"),
        (["burst.cycles"], None, "cannot be random"),
        ([], None, "at least one"),
    ],
)
def test_bad_names(inputs, outputs, message):
    with pytest.raises(cw.InputError, match=message):
        cw.function(BEAM, inputs, outputs)


@pytest.mark.slow
def test_importing_changes_no_global_state_and_loads_no_extras():
    code = """
import sys, openturns as ot
def state():
    settings = [ot.ResourceMap.Get(key) for key in ot.ResourceMap.GetKeys()]
    return str(ot.RandomGenerator.GetState()), ot.Log.Flags(), settings
before = state()
from ot_crackwave import *
assert state() == before
assert not {"matplotlib", "dask"} & set(sys.modules)
"""
    subprocess.run([sys.executable, "-c", code], check=True)


@pytest.mark.parametrize("model", [BEAM, ROD, PORTAL, PLATE], ids=lambda model: model.kind)
def test_a_function_is_saved_as_its_description_alone(model):
    path, nominal = next(iter(model.parameters.items()))
    function = cw.function(model, [path], [list(model.output_units)[-1]])
    before = pickle.dumps(function)
    expected = function(np.full((300, 1), nominal.value))
    after = pickle.dumps(function)
    assert len(after) < 30_000 and len(after) == pytest.approx(len(before), abs=50)
    assert pickle.loads(after)(np.full((300, 1), nominal.value)) == expected


def test_it_is_saved_in_an_openturns_study(tmp_path):
    function, study = cw.function(PORTAL, ["height"], ["nodes.A.ux"]), ot.Study()
    study.setStorageManager(ot.XMLStorageManager(str(tmp_path / "study.xml")))
    study.add("sway", function)
    study.save()
    again = ot.Study()
    again.setStorageManager(ot.XMLStorageManager(str(tmp_path / "study.xml")))
    again.load()
    again.fillObject("sway", loaded := ot.Function())
    assert loaded([0.25]) == function([0.25]) and loaded.gradient([0.25]) == function.gradient(
        [0.25]
    )
