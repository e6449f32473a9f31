"""Units that a looser parser reads as something else, against the units' definitions."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

import ot_crackwave as cw
from ot_crackwave.quantities import converted, read_quantity

GRAVITY, POUND, INCH = 9.80665, 0.45359237, 0.0254
LBF = POUND * GRAVITY
PSI = LBF / INCH**2


@pytest.mark.parametrize(
    ("text", "wanted", "value"),
    [
        ("20000 kNm^2", "", 2e7),
        ("45 MNm^-1.5", "Pa m^0.5", 45e6),
        ("3 kNm-2", "Pa", 3e3),
        ("3 kNm⁻²", "", 3e3),
        ("9.8 ms-2", "m/s^2", 9.8),
        ("3 ms-1", "", 3),
        ("5 ms", "s", 5e-3),
        ("210 kNmm^-2", "Pa", 210e9),
        ("20 C", "", 293.15),
        ("-5 degC", "", 268.15),
        ("-40 °F", "", 233.15),
        ("70 F", "K", (70 + 459.67) / 1.8),
        ("1.2e-5 / degC", "", 1.2e-5),
        ("1e-5 / degF", "", 1.8e-5),
        ("5 G", "m/s^2", 5 * GRAVITY),
        ("7.85 gr/cm3", "kg/m^3", 7850),
        ("100 pounds", "N", 100 * LBF),
        ("100 pounds", "kg", 100 * POUND),
        ("2 klb", "N", 2000 * LBF),
        ("2 1/2 in", "m", 2.5 * INCH),
        ('3/8"', "m", 0.375 * INCH),
        ("1½ in", "m", 1.5 * INCH),
        ("45 MPa m^1/2", "Pa m^0.5", 45e6),
        ("29 Msi", "Pa", 29e6 * PSI),
        ("3000 RPM", "Hz", 50),
        ("3000 r/min", "Hz", 50),
        ("80 barg", "Pa", 8e6),
        ("1000 psig", "Pa", 1000 * PSI),
        ("63 N/mm^1,5", "Pa m^0.5", 63e6 * 1e-3**0.5),
        ("250 kJ/mol", "", 250e3),
        ("2 mN", "N", 2e-3),
        ("2 MN", "N", 2e6),
        ("2 nm", "m", 2e-9),
    ],
)
def test_it_is_read_as_an_engineer_means_it(text, wanted, value):
    assert converted(text, wanted) == pytest.approx(value, rel=1e-12)


@pytest.mark.parametrize(
    ("text", "wanted", "said"),
    [
        ("3 ton_force", "N", "several sizes"),
        ("100 pounds", "", "force or a mass"),
        ("80 bara", "Pa", "absolute pressure"),
        ("3 kg/m s", "", "two ways"),
        ("1 (((((((((min^9)^9)^9)^9)^9)^9)^9)^9)^9)", "m", "nests or raises"),
        ("12 mm thick", "m", "unknown unit 'thick'"),
        ("12 MM", "m", "capitals"),
    ],
)
def test_it_is_refused_whole(text, wanted, said):
    with pytest.raises(cw.InputError, match=said):
        converted(text, wanted)


def test_a_spread_of_temperatures_is_a_difference():
    assert read_quantity("9 degF", "K", is_a_spread=True).value == pytest.approx(5)
    law = {"distribution": "Normal", "mean": "41 degF", "std": "9 degF"}
    study = {
        "model": {"kind": "formula", "outputs": {"cold": "T"}},
        "inputs": {"T": law},
        "failure": {"output": "cold", "below": "-5 degC"},
    }
    (row,) = cw.run_study(study, methods=["form"])["results"]
    assert (row["beta"], row["status"]) == (pytest.approx(2, abs=1e-4), "ok")


#: Each name with its size in SI, and its powers of kg, m and s.
NAMES = {
    **{f"{x}m": (size, (0, 1, 0)) for x, size in (("", 1), ("m", 1e-3), ("c", 1e-2), ("µ", 1e-6))},
    **{f"{x}N": (size, (1, 1, -2)) for x, size in (("", 1), ("m", 1e-3), ("k", 1e3), ("M", 1e6))},
    **{f"{x}Pa": (size, (1, -1, -2)) for x, size in (("m", 1e-3), ("M", 1e6), ("G", 1e9))},
    **{"in": (INCH, (0, 1, 0)), "ft": (12 * INCH, (0, 1, 0)), "kg": (1, (1, 0, 0))},
    **{"lbf": (LBF, (1, 1, -2)), "kip": (1e3 * LBF, (1, 1, -2)), "ksi": (1e3 * PSI, (1, -1, -2))},
    **{"s": (1, (0, 0, 1)), "h": (3600, (0, 0, 1)), "bar": (1e5, (1, -1, -2))},
}
RAISED = str.maketrans("-0123", "⁻⁰¹²³")
FACTORS = {"": 1, "1000 ": 1e3, "10^3 ": 1e3, "1e-3 ": 1e-3, "x10^6 ": 1e6, "10⁻³ ": 1e-3}


@st.composite
def units(draw):
    """As text in one of many styles, with its size and its SI unit."""
    names = draw(st.lists(st.sampled_from(list(NAMES)), min_size=1, max_size=3, unique=True))
    powers = [draw(st.sampled_from([1, 1, 1, 2, 3, -1, -2, 0.5, -1.5])) for _ in names]
    times, style = draw(st.sampled_from([" ", "*", "·", " * "])), draw(st.integers(0, 3))

    def raised(name, power):
        if power == 1:
            return name
        if power == 0.5 and style < 2:
            return f"sqrt({name})" if style else f"√{name}"
        if power % 1 == 0 and style == 0:
            return name + str(power).translate(RAISED)
        return name + ("^{}", "^{}", "**{}", "^({})")[style].format(power)

    pairs = list(zip(names, powers, strict=True))
    above, below = ([raised(x, abs(p)) for x, p in pairs if sign * p > 0] for sign in (1, -1))
    text = times.join(raised(*pair) for pair in pairs)
    if above and below and draw(st.booleans()):
        text = f"{times.join(above)}/({times.join(below)})"
    total = [sum(p * NAMES[x][1][base] for x, p in pairs) for base in range(3)]
    si = " ".join(f"{x}^{p:g}" for x, p in zip(("kg", "m", "s"), total, strict=True) if p)
    return text, math.prod(NAMES[x][0] ** p for x, p in pairs), si or "-"


@given(units(), st.floats(-1e6, 1e6, allow_subnormal=False))
def test_a_random_unit_is_read_back(unit, number):
    text, size, si = unit
    assert converted(f"{number!r} {text}", si) == pytest.approx(
        number * size, rel=1e-11, abs=1e-290
    )


@given(
    units().filter(lambda unit: unit[2] != "-"),
    st.sampled_from(list(FACTORS)),
    st.sampled_from(["value ({})", "value [{}]", "Wert[{}]", "value\n[{}]"]),
)
def test_a_random_header_is_read_back(tmp_path_factory, unit, factor, form):
    text, size, si = unit
    path = tmp_path_factory.getbasetemp() / "header.csv"
    path.write_text(form.format(factor + text) + "\n2\n3\n", "utf-8")
    name = form.partition("[" if "[" in form else "(")[0].strip()
    (found,) = cw.read_columns(path, units={name: si}).values()
    assert found == pytest.approx([x * size * FACTORS[factor] for x in (2, 3)], rel=1e-11, abs=0)


@pytest.mark.parametrize(
    ("header", "wanted", "size"),
    [
        ("x (1000 psi)", "Pa", 1000 * PSI),
        ("x (10^3 N)", "N", 1e3),
        ("x (1e-3 s)", "s", 1e-3),
        ("x (mN)", "N", 1e-3),
        ("x (MN)", "N", 1e6),
        ("x (mHz)", "Hz", 1e-3),
        ("x (nm)", "m", 1e-9),
        ("x (kNm^2)", "N m^2", 1e3),
        ("x (MPA)", "Pa", 1e6),
    ],
)
def test_all_of_a_headers_unit_counts(tmp_path, header, wanted, size):
    (tmp_path / "a.csv").write_text(f"{header}\n2\n3\n")
    (found,) = cw.read_columns(tmp_path / "a.csv", units={"x": wanted}).values()
    assert found == pytest.approx([2 * size, 3 * size], rel=1e-12, abs=0)


def test_keys_that_name_a_unit_take_any_spelling():
    def cycles(length, intensity, unit, stress):
        law = {"coefficient": 1e-8, "exponent": 3}
        return cw.CrackGrowth(
            geometry="constant",
            initial_crack=1e-3,
            critical_crack=1e-2,
            stress_blocks={"rows": [(stress, 1)], "unit": unit},
            paris=law | {"length_unit": length, "intensity_unit": intensity},
        ).evaluate()["cycles"]

    exact = 2 * (1e-3**-0.5 - 1e-2**-0.5) / (1e-11 * (100 * math.pi**0.5) ** 3)
    assert cycles("mm", "MPa√m", "psi", 1e8 / PSI) == pytest.approx(exact, rel=1e-6)
    assert cycles("millimetre", "MNm^-1.5", "N/mm²", 100) == pytest.approx(exact, rel=1e-6)
    with pytest.raises(cw.InputError, match="intensity_unit = 'MPa': has the wrong dimension"):
        cycles("mm", "MPa", "MPa", 100)
