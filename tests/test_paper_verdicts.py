"""What the papers' scripts share."""

import warnings

import numpy as np
import pytest
from specimens import ROD

import ot_crackwave as cw
from studies.comparison import WRONG, bursts, claim, compare, run, up_to_a_scale


def test_only_printed_digits_are_reproduced():
    assert compare("x", "0.51", 0.5066).verdict == "reproduced"
    assert compare("x", "0.51", 0.5066, choice="range").verdict == "agrees by our choice: range"
    assert compare("x", "0.51", 0.54, choice="range").verdict == WRONG
    assert claim("x", "rises", "+3%", True, "the sign").verdict == "agrees in trend: the sign"
    assert claim("x", "rises", "-3%", False, "the sign").verdict == WRONG


def test_a_scale_must_be_common_within_its_tolerance():
    values = [("a", "14", 1.0), ("b", "28", 2.1)]
    assert "1/14.0 of it; the 2 factors differ by 5.0%" in up_to_a_scale(values, 0.06)[0].verdict
    assert [row.verdict for row in up_to_a_scale(values, 0.04)] == [WRONG, WRONG]


def test_the_burst_drawn_is_the_papers():
    milliseconds, force = bursts(ROD).axes[0].lines[0].get_data()
    cycles = 100 * milliseconds
    triangle = np.maximum(1 - abs(cycles / 5 - 1), 0)
    assert force == pytest.approx(10 * triangle * np.sin(2 * np.pi * cycles), abs=0.01)


def test_a_warning_is_said_once_whatever_its_numbers(tmp_path, capsys):
    def reproduce(save):
        for text in ("45% too fast", "45% too fast", "46.5% too fast", "too deep"):
            with warnings.catch_warnings():
                warnings.warn(text, cw.CrackwaveWarning, stacklevel=1)
        return []

    run("title", reproduce, tmp_path)
    said = capsys.readouterr().err.splitlines()
    assert said == ["CrackwaveWarning: 45% too fast", "CrackwaveWarning: too deep"]
