"""What the tests beside this file share."""

import pytest

import ot_crackwave as cw

SECTION = {"young_modulus": 200e9, "width": 0.1, "height": 0.2}

EI, GA = 200e9 * 0.1 * 0.2**3 / 12, 200e9 / 2.6 * 0.02 * 5 / 6

GABLE = cw.Frame(
    **SECTION,
    nodes={"A": (0, 0), "B": (0, 4), "C": (3, 5.5), "D": (7, 4), "E": (7, 0), "F": (10, 4)},
    supports={"A": "fixed", "E": {"hold": ["uy"], "kx": 3e6, "kr": 2e6}, "F": "roller"},
    members={
        "AB": {"start": "A", "end": "B", "height": 0.3},
        "BC": {"start": "B", "end": "C", "hinges": "end"},
        "CD": {"start": "C", "end": "D", "young_modulus": 70e9},
        "ED": {"start": "E", "end": "D"},
        "DF": {"start": "D", "end": "F"},
        "BD": {"start": "B", "end": "D", "hinges": "both", "width": 0.01},
    },
    loads={
        "wind": {"node": "B", "fx": 9e3, "mz": 2e3},
        "snow": {"member": "BC", "wy": -4e3, "wx": 500},
        "suction": {"member": "CD", "transverse": 3e3, "axial": -1e3},
        "floor": {"member": "DF", "wy": -6e3},
    },
)

CRACKED_GABLE = GABLE.with_changes(
    {
        "cracks": {
            "a": {"member": "BC", "position_ratio": 0.3, "depth_ratio": 0.5},
            "b": {"member": "BC", "position": 2.5, "depth": 0.06, "side": "top"},
            "c": {"member": "CD", "position_ratio": 0.8, "depth_ratio": 0.4},
            "d": {"member": "BD", "position_ratio": 0.5, "depth_ratio": 0.3},
        }
    }
)


def assert_same_outputs(found, expected, tolerance=1e-8):
    """Each against the largest of its kind, since many are zero."""
    for name, value in expected.items():
        kind = name.split(".")[0]
        largest = max(abs(x) for other, x in expected.items() if other.startswith(kind))
        assert found[name] == pytest.approx(value, abs=tolerance * largest), name
