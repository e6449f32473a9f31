import numpy as np
import pytest
from mechanics.fatigue.cases import psd, under
from specimens import PLATE, output

import ot_crackwave as cw

KSI_ROOT_INCH = 6.894757293 * 0.0254**0.5  # in MPa sqrt(m)


@pytest.mark.parametrize(
    ("coefficient", "length_unit", "intensity_unit"),
    [
        (1e-11, "m", "MPa sqrt(m)"),
        (1e-29, "m", "Pa sqrt(m)"),
        (1e-8 / 1000**1.5, "mm", "MPa sqrt(mm)"),
        (1e-11 / 0.0254 * KSI_ROOT_INCH**3, "in", "ksi sqrt(in)"),
    ],
)
def test_the_same_life_in_any_declared_units(coefficient, length_unit, intensity_unit):
    paris = cw.Paris(
        coefficient=coefficient, exponent=3, length_unit=length_unit, intensity_unit=intensity_unit
    )
    assert output(PLATE.with_changes({"paris": paris}), "cycles") == pytest.approx(776_634, abs=1)


def test_zero_load_and_a_critical_start():
    still = under(stress_history={"values": [5, 5], "unit": "MPa", "time_step": 1})
    assert output(psd([(1, 0), (9, 0)]), "life") == output(still, "life") == np.inf
    assert output(PLATE.with_changes({"initial_crack": 0.02}), "cycles") == 0


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"paris": {"coefficient": 1e-11, "exponent": 3}}, "declare the coefficient's units"),
        ({"stress_range": 100}, "stress_range = 100: is too small to be in pascals"),
        ({"paris.threshold": 3}, "threshold = 3: is too small"),
        ({"geometry": "centre", "width": 0.025}, "beyond the range of the centre crack's formula"),
        (
            {
                "geometry": "centre",
                "width": 0.02,
                "critical_crack": None,
                "toughness": 9e7,
                "peak_stress": 1e8,
            },
            "is not reached",
        ),
        (
            {
                "stress_range": None,
                "stress_psd": {"breakpoints": [(1, 1), (2, -1)], "unit": "MPa^2/Hz"},
            },
            r"negative \(at 2 Hz",
        ),
        (
            {
                "stress_range": None,
                "stress_psd": {"breakpoints": [(1, 1), (2, 1)], "unit": "g^2/Hz"},
            },
            "not the unit for the spectrum of a stress",
        ),
        ({"stress_range": None, "stress_psd": {"psd": 1e12}}, "moments diverge"),
    ],
    ids=str,
)
def test_bad_models(changes, message):
    with pytest.raises(cw.InputError, match=message):
        PLATE.with_changes(changes)


def test_data_files_lie_beside_the_study(cli, tmp_path):
    (tmp_path / "psd.csv").write_text("Hz;PSD\n5;3,5\n80;3,5\n")
    model = PLATE.model_dump(exclude_none=True, exclude={"stress_range", "paris"})
    lines = [f"model.{key} = {value!r}" for key, value in model.items()]
    lines += [f"model.paris.{key} = {value!r}" for key, value in PLATE.paris if value]
    lines.append('model.stress_psd = { file = "psd.csv", unit = "MPa^2/Hz" }')
    (tmp_path / "a.toml").write_text("\n".join(lines))
    assert (
        cli("eval", tmp_path / "a.toml", "--json").json["outputs"]
        == psd([(5, 3.5), (80, 3.5)]).evaluate()
    )
    (tmp_path / "psd.csv").write_text("Hz;PSD\n5;3,5\n80;x\n90;1\n")
    assert "model.stress_psd.file: " in cli("eval", tmp_path / "a.toml").err
