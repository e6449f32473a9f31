"""Files as LabVIEW, oscilloscopes and spreadsheets in other languages write them."""

import numpy as np
import pytest

import ot_crackwave as cw

RIGOL = "X,CH1,CH2,Start,Increment,\nSequence,Volt,Volt,-3e-07,5e-10\n0,0.5,2,\n1,0.25,3,\n2,1,4,\n"
KEYSIGHT = "x-axis,1,2\nsecond,Volt,Volt\n-1.0E-3,+0.5,+2\n+0.0E+0,+0.25,+3\n+1.0E-3,+1,+4\n"
skips_units = pytest.mark.filterwarnings("ignore:.*is taken for units")


@pytest.fixture
def read(tmp_path):
    def read(text, columns=None, encoding="utf-8"):
        (tmp_path / "a.txt").write_text(text, encoding)
        return {k: x.tolist() for k, x in cw.read_columns(tmp_path / "a.txt", columns).items()}

    return read


def lvm(*segments, unit="MPa", tab="\t"):
    text = "LabVIEW Measurement|\nDecimal_Separator|,\nX_Columns|No\n***End_of_Header***|\n"
    for start, rows in segments:
        text += f"|\nChannels|2||\nY_Unit_Label|{unit}|g|\nX0|{start}|{start}|\n"
        text += "Delta_X|5,0E-1|5,0E-1|\n***End_of_Header***|||\nX_Value|Gauge|Shake|Comment\n"
        text += "".join(f"|{row}\n" for row in rows)
    return text.replace("|", tab)


@pytest.mark.parametrize("second_start", ["0,0", "1,0"])
def test_labview_without_times_and_in_two_segments(read, second_start):
    text = lvm(("0,0", ["1,250|7,000|a remark", "2,500|8,000"]), (second_start, ["3,750|9,000"]))
    expected = {"X_Value": [0, 0.5, 1], "Gauge": [1.25, 2.5, 3.75], "Shake": [7, 8, 9]}
    assert read(text) == read(text, [1, 2, 3]) == read(text, ["x_value", "gauge", "3"]) == expected


def test_labview_segments_must_be_alike_and_whole(read):
    first = lvm(("0", ["1|7", "2|8"]))
    other = lvm(("1", ["3|9"]), unit="ksi").partition("***End_of_Header***\t\n")[2]
    with pytest.raises(cw.InputError, match="other channels"):
        read(first + other)
    with pytest.raises(cw.InputError, match="line 14"):
        read(first + "\t5\n")


def test_a_labview_files_unit_and_step_are_held_to(tmp_path):
    table = {"file": tmp_path / "a.lvm", "columns": ["Gauge"], "unit": "MPa", "time_step": 0.5}
    table["file"].write_text(lvm(("0", ["1|7", "2|8"]), unit="ksi"))
    with pytest.raises(cw.InputError, match="says that it is in ksi"):
        cw.StressHistory(**table)
    assert cw.StressHistory(**table | {"unit": "ksi"}).values == (1, 2)
    with pytest.raises(cw.InputError, match=r"a step of 0\.5 s"):
        cw.StressHistory(**table | {"unit": "ksi", "time_step": 1.0})


@pytest.mark.parametrize(
    ("name", "shape", "step", "last"),
    [
        ("hammer.lvm", (3, 50030), 2e-5, 0.232147),
        ("short.lvm", (3, 10), 3.90625e-5, 1.204792),
        ("multi_time_column.lvm", (4, 3), 1.953125e-5, 0.532608),
    ],
)
def test_measured_labview_files(public_data, name, shape, step, last):
    path = public_data(f"instruments/{name}")
    found = np.array(list(cw.read_columns(path).values()))
    assert found.shape == shape and found[-1, 0] == last
    assert np.diff(found[0]) == pytest.approx(step)
    assert (next(iter(cw.read_columns(path, [2]).values())) == found[1]).all()


@skips_units
def test_an_oscilloscope_with_its_settings_in_the_second_row(read):
    assert read(RIGOL, ["CH1"]) == read(RIGOL, [2]) == {"CH1": [0.5, 0.25, 1]}
    assert list(read(RIGOL)) == ["X", "CH1", "CH2"]


@skips_units
def test_an_oscilloscope_whose_channels_are_named_by_number(read):
    with pytest.warns(cw.CrackwaveWarning, match="'2' is taken as this header"):
        assert read(KEYSIGHT, ["2"]) == {"2": [2, 3, 4]}
    with pytest.warns(cw.CrackwaveWarning, match='a position; for the column headed 2, write "2"'):
        assert read(KEYSIGHT, [2]) == {"1": [0.5, 0.25, 1]}
    assert list(read(KEYSIGHT)) == ["x-axis", "1", "2"]


@pytest.mark.parametrize("place", [0, 1, 3])
@pytest.mark.parametrize("neighbour", ["", ";7"])
@pytest.mark.parametrize(
    "error",
    ["#NV", "#N/B", "#N/D", "#¡DIV/0!", "#ЗНАЧ!", "#Н/Д", "#¿NOMBRE?", "#Div/0!", "#SAKNAS!"],  # noqa: RUF001
)
def test_a_spreadsheets_error_is_no_comment_in_any_language(read, error, neighbour, place):
    values = ["1", "2", "3"]
    values.insert(place, error)
    text = "load" + ";n" * bool(neighbour) + "".join(f"\n{value}{neighbour}" for value in values)
    for columns in (["load"], [1], None):
        with pytest.raises(cw.InputError, match=f"line {place + 2}"):
            read(text, columns)


def test_comments_are_still_comments(read):
    assert read("#DATA\nload\n1\n# RUN 2\n2\n#second day\n3\n#END\n") == {"load": [1, 2, 3]}


@pytest.mark.parametrize("header", ["KIc (MPa√m)", "KIc [MPa m^0.5]", "KIc / MPa"])
def test_a_column_is_found_without_its_unit(read, header):
    assert read(f"n;{header}\n1;45\n2;47\n", ["kic"]) == {header: [45, 47]}
    with pytest.raises(cw.InputError, match="2 columns called"):
        read(f"KIc (ksi√in);{header}\n41;45\n43;47\n", ["KIc"])


def test_an_array_is_read_without_a_cell_for_each_value(tmp_path, monkeypatch):
    np.save(tmp_path / "a.npy", np.arange(12.0).reshape(6, 2))
    monkeypatch.setattr("ot_crackwave.data.columns.Layout", None)
    assert cw.read_columns(tmp_path / "a.npy", [2])["column 2"].tolist() == [1, 3, 5, 7, 9, 11]


def test_a_file_too_large_for_the_memory_is_refused(read, monkeypatch):
    def exhausted(*arguments):
        raise MemoryError

    monkeypatch.setattr("ot_crackwave.data.columns.read_grids", exhausted)
    with pytest.raises(cw.InputError, match="does not fit in memory"):
        read("1\n2\n")
