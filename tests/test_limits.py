"""Inputs that would take all the memory or never end, and an OpenTURNS that would crash."""

import subprocess
import sys

import numpy as np
import openturns as ot
import pytest
from scipy.special import ndtr
from specimens import ROD, event_of, is_consistent

import ot_crackwave as cw
from ot_crackwave.statistics.sensitivity import output_statistics
from ot_crackwave.statistics.standard.space import StandardSpace


@pytest.mark.parametrize("depth", [3, 9])
def test_powers_that_are_nested_are_refused_at_once(depth):
    with pytest.raises(cw.InputError, match="powers that no unit has"):
        ROD.with_changes({"length": "1 " + "(" * depth + "min" + "^9)" * depth + "^9"})


def test_so_is_a_record_of_a_billion_points():
    with pytest.raises(cw.InputError, match=r"sampling_rate = 1e\+12: gives over 10,000,000"):
        cw.detection_by_waves(ROD, noise=1.0, sampling_rate=1e12)


def sum_of(inputs, sizes):
    def total(rows):
        sizes.append(len(rows))
        return np.sum(rows, axis=1, keepdims=True) / inputs**0.5

    return ot.PythonFunction(inputs, 1, func_sample=total)


@pytest.mark.slow
def test_statistics_are_drawn_in_blocks():
    sizes = []
    (found,) = output_statistics(
        sum_of(200, sizes), StandardSpace(ot.Normal(200)), 21_000, []
    ).values()
    assert sizes == [10_000, 10_000, 1000] and found.std == pytest.approx(1, abs=0.02)


@pytest.mark.long
@pytest.mark.slow
def test_many_inputs_avoid_the_map_whose_memory_is_their_cube(monkeypatch):
    def never(*arguments):
        raise AssertionError("it was used")

    real = ot.Normal
    monkeypatch.setattr(ot, "Normal", lambda *x: never() if x == (150,) else real(*x))
    monkeypatch.setattr(ot.Distribution, "getInverseIsoProbabilisticTransformation", never)
    found = cw.estimate(event_of(sum_of(150, []), real(150), ot.Greater, 3.5), seed=1)
    assert found.status == "ok" and is_consistent(found, ndtr(-3.5))


@pytest.mark.parametrize("has_a_record", [True, False], ids=["pip", "conda"])
def test_an_old_openturns_is_named_at_import(tmp_path, has_a_record):
    (tmp_path / "openturns.py").write_text("__version__ = '1.26'")
    if has_a_record:
        (tmp_path / "openturns").mkdir()
        (tmp_path / "openturns" / "__init__.py").write_text("raise SystemExit('loaded')")
        (tmp_path / "openturns-1.26.dist-info").mkdir()
    command = [sys.executable, "-c", "import ot_crackwave"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert "needs OpenTURNS 1.28 or later, and 1.26 is installed" in done.stderr
