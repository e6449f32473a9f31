import pytest

from ot_crackwave.quantities import read_unit
from ot_crackwave.user_units import _IN_INCHES, _USUAL, in_units_of, shown, unit_for

VESSEL = {
    "young_modulus": "207 GPa",
    "yield_strength": "355 N/mm^2",
    "pressure": "80 bar",
    "thickness": "20 mm",
    "length": "12 m",
    "step": "1 h",
    "life": "25 year",
}


@pytest.mark.parametrize(
    ("value", "si", "key", "text"),
    [
        (2.07e11, "Pa", "", "207 GPa"),
        (8e6, "Pa", "", "8 N/mm^2"),
        (8e6, "Pa", "pipe.pressure", "80 bar"),
        (0.003, "m", "", "3 mm"),
        (6.0, "m", "", "6 m"),
        (15_778_800.0, "s", "", "0.5 year"),
        (7200.0, "s", "step", "2 h"),
        (45e6, "Pa m^0.5", "", "45 MPa sqrt(m)"),
    ],
)
def test_a_quantity_takes_the_unit_of_its_own_kind(value, si, key, text):
    with in_units_of(VESSEL):
        assert shown(value, si, key=key) == text


def test_usual_units_serve_where_the_user_wrote_none():
    found = [shown(*x) for x in [(2.07e11, "Pa"), (1.5e-4, "m"), (6.31152e8, "s"), (2e6, "-")]]
    assert found == ["207 GPa", "0.15 mm", "20 year", "2,000,000"]


def test_the_units_of_a_table_count():
    with in_units_of({"profile": {"unit": "ksi", "length_unit": "in"}}):
        names = [unit_for(si).name for si in ("m", "Pa", "Pa m^0.5")]
    assert names == ["in", "ksi", "ksi sqrt(in)"]


def test_a_table_in_pascals_and_a_record_of_pressures_lend_stresses_no_unit():
    with in_units_of({"stress_blocks": {"unit": "Pa"}, "pressure_history": {"unit": "bar"}}):
        assert [unit_for("Pa").name, unit_for("Pa", key="pressure").name] == ["MPa", "bar"]


def test_usual_units_have_the_sizes_that_the_parser_gives():
    usual = [(si, unit) for si, units in _USUAL.items() for unit, _ in units]
    for si, unit in [*usual, *_IN_INCHES.items()]:
        assert unit.size == pytest.approx(read_unit(unit.name, si).size, rel=1e-12)
