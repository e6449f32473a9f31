"""Text with a unit, against the definitions of the units."""

import math
import subprocess
import sys

import pint
import pytest

import ot_crackwave as cw
from ot_crackwave.quantities import converted

POUND, INCH = 0.45359237 * 9.80665, 0.0254


@pytest.mark.parametrize(
    ("text", "wanted", "value"),
    [
        ("0.15 mm", "m", 0.00015),
        ("200mm", "m", 0.2),
        ("\u22123 µm", "m", -3e-6),
        ("10 mil", "m", 0.01 * INCH),
        ("2 kip", "N", 2000 * POUND),
        ("5 kNm", "N m", 5000),
        ("5 kN·m", "N m", 5000),
        ("355 N/mm²", "Pa", 355e6),
        ("45 MPa sqrt(m)", "Pa m^0.5", 45e6),
        ("45 MPa√m", "Pa m^0.5", 45e6),
        ("63 N/mm^1.5", "Pa m^0.5", 63e6 * math.sqrt(1e-3)),
        ("40 ksi sqrt(in)", "Pa m^0.5", 40e3 * POUND / INCH**1.5),
        ("7.85 g/cm^3", "kg/m^3", 7850),
        ("3 h", "s", 10_800),
        ("3000 rpm", "Hz", 50),
        ("0.6 Mcycles", "-", 6e5),
        ("2 kilocycles", "", 2e3),
        ("144 psf", "Pa", 6894.757293168361),
        ("100 rad/s", "Hz", 50 / math.pi),
        ("2 g", "m/s^2", 2 * 9.80665),
        ("0.04 g²/Hz", "(m/s^2)^2/Hz", 0.04 * 9.80665**2),
        ("4 %", "-", 0.04),
        ("2e6 cycles", "-", 2e6),
        ("90 deg", "rad", math.pi / 2),
        ("1 kN m/deg", "N m/rad", 180e3 / math.pi),
    ],
)
def test_text_is_converted(text, wanted, value):
    assert converted(text, wanted) == pytest.approx(value, rel=1e-13)


@pytest.mark.parametrize(
    ("text", "wanted", "said"),
    [
        ("3 kg", "N", "wrong dimension.*kgf"),
        ("45 MPa", "Pa m^0.5", "wrong dimension"),
        ("2 mm", "-", "plain number"),
        ("1,5 mm", "m", "decimal point"),
        ("1 000 mm", "m", "one number"),
        ("2 * 3 mm", "m", "one number"),
        ("2 m^9^9^9", "m", "one number"),
        ("200 Mpa", "Pa", "unknown unit"),
        ("3 ton", "kg", "several sizes"),
        ("20 dB", "", "no multiple"),
        ("2 g", "", "gram or gravity"),
        ("1e-11 m", "handbook", "bare number"),
    ],
)
def test_text_that_could_mislead_is_refused(text, wanted, said):
    with pytest.raises(cw.InputError, match=said):
        converted(text, wanted)


def test_a_model_takes_text_and_pints_own_quantities_and_names_a_wrong_key():
    bare = cw.Column(length=3.0, young_modulus=210e9, second_moment=1e-6)
    length = 300 * pint.UnitRegistry().cm
    assert cw.Column(length=length, young_modulus="210 GPa", second_moment="100 cm^4") == bare
    assert bare.with_changes({"length": "2500 mm"}).length == 2.5
    with pytest.raises(cw.InputError, match="length = '3 kN': has the wrong dimension"):
        bare.with_changes({"length": "3 kN"})


@pytest.mark.slow
def test_bare_numbers_never_load_pint(studies):
    study = studies / "column" / "column.toml"
    script = (
        f"import sys, ot_crackwave as cw; cw.run_study({str(study)!r}, methods=['form']);"
        "sys.exit('pint' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0
