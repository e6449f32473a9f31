"""A peak of stress counts, whichever toughness meets it and however slowly the crack grows."""

import numpy as np
import pytest
from scipy.special import ndtr
from specimens import HANDBOOK, PLATE, output

import ot_crackwave as cw

NASGRO = {"coefficient": 1e-11, "exponent": 3, "p": 0.5, "q": 0.5, "threshold": 2e6, **HANDBOOK}
NASGRO |= {"threshold_coefficient": 1, "toughness": 40e6, "constraint": 2, "flow_stress_ratio": 0.3}


def test_nasgros_own_toughness_meets_the_peak():
    plate = PLATE.with_changes(
        {"paris": None, "nasgro": NASGRO, "stress_ratio": 0, "peak_stress": 450e6}
    )
    assert output(plate, "final_crack") == pytest.approx((40 / 450) ** 2 / np.pi)
    assert plate.evaluate() == plate.with_changes({"toughness": 40e6}).evaluate()


def test_a_peak_with_no_toughness_is_doubted():
    with pytest.warns(cw.CrackwaveWarning, match="peak_stress can break nothing"):
        PLATE.with_changes({"peak_stress": 450e6}).evaluate()


@pytest.mark.parametrize(
    ("location", "scale", "severity"), [(150, 25, 1), (120, 25, -2), (100, 10, -1), (60, 12, 0)]
)
def test_a_crack_that_slows_down_and_arrests_under_peaks(location, scale, severity):
    rows = [[0, 1], [5, 1], [9, 0.2], [13, 1], [40, 1]]
    sizes = np.linspace(1e-3, 12e-3, 200_001)
    unit_k = np.interp(sizes * 1e3, *np.transpose(rows)) * np.sqrt(np.pi * sizes)
    unit_k = unit_k[: np.argmax(100 * unit_k < 5.5)]
    cycles = np.cumsum((sizes[1] - sizes[0]) / (1e-11 * (100 * unit_k) ** 3))
    hazards = np.exp((location - 20 / unit_k) / scale) / 1e5
    cumulative, borne = np.cumsum(np.diff(cycles, prepend=0) * hazards), -np.log(ndtr(severity))
    at_rest = max(borne - cumulative[-1], 0) / hazards[-1]

    peaks = {"distribution": "Gumbel", "location": location * 1e6, "scale": scale * 1e6}
    plate = PLATE.with_changes(
        {"geometry": "table", "geometry_table": {"rows": rows, "unit": "mm"}, "toughness": 20e6}
        | {"critical_crack": 0.02, "paris.threshold": 5.5e6}
        | {"peaks": peaks | {"cycles": 1e5, "severity": severity}}
    )
    exact = np.interp(borne, cumulative, cycles) + at_rest
    assert output(plate, "cycles") == pytest.approx(exact, rel=1e-3)
