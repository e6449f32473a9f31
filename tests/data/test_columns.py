from pathlib import Path

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ot_crackwave as cw

VALUES = [1.5, -2.25, 1234.5]


@pytest.fixture
def read(tmp_path):
    def reader(content, columns=("load",), **options):
        path = tmp_path / "data"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return [column.tolist() for column in cw.read_columns(path, columns, **options).values()]

    return reader


@pytest.mark.parametrize(
    "text",
    [
        "id,load\na,1.5\nb,-2.25\nc,1234.5",
        "ID;LOAD\r\n1;1,5\r\n2;-2,25\r\n3;1.234,5\r\n",
        "sep=;\nload;x\n1,5;1\n\u22122,25;2\n1\u00a0234,5;3\n",
        "load\n1,5\n-2,25\n1234,5\n",
        'Test 7, run 2\n\nid, Load\n,\n1, 1.5\n\n2, -2.25\n3,"1,234.5"\n,\n',
        "t\tload\t\n0\t1.5\t\n1\t-2.25\t\n2\t1.2345E+3\t\n",
        "# made by a script\n# t load\n 0   1.5\n# a remark\n 1  -2.25\n 2 1.2345D3\n",
        "t  load\n0,1  1,5\n0,2  -2,25\n0,3  1234,5\n",
        "t,load\n(s),(kN)\n0,1.5\n1,-2.25\n2,1234.5\n",
        "load,longer\n1.5,1\n-2.25,2\n1234.5,3\n,4\n,5\n,6\n,7\n",
        "id,load\nmax 1,1.5\nmax 2,-2.25\nmax 3,1234.5\n",
        "id,load,note\n1,1.5,\n2,-2.25,\n2b,1234.5,max reached\n",
        "specimen,12\nname,load\na b,1.5\nc d,-2.25\ne f,1234.5\n",
        'note,load\n"two\nlines",1.5\n"a, b",-2.25\nc,1234.5\n',
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_tables_as_people_save_them(read, text, encoding):
    assert read(text.encode(encoding)) == [VALUES]


@pytest.mark.parametrize(
    ("name", "encoding"), [("Größe", "cp1252"), ("Нагрузка", "cp1251"), ("荷重", "cp932")]
)
def test_legacy_code_pages(read, name, encoding):
    assert read(f"n;{name}\n1;1,5\n2;2,5\n".encode(encoding), [name]) == [[1.5, 2.5]]


def test_positions_and_files_without_a_header(read):
    assert read("1 2\n3 4\n", [2, "1"]) == [[2, 4], [1, 3]]
    assert read("title\na,b\n1,2.5\n3,4\n", None) == [[1, 3], [2.5, 4]]


@pytest.mark.parametrize(
    ("text", "columns", "message"),
    [
        ("load\n1\nn/a\n3\n4\n", ["load"], "line 3: load = 'n/a' is not a finite number"),
        ("load\nNaN\n2\n3\n", ["load"], "line 2: load = 'NaN'"),
        ("load\n1.2.3\n2\n3\n", None, "line 2: load = '1.2.3'"),
        ("1,x\n2,2.5\n3,3.5\n", [2], "line 1: column 2 = 'x'"),
        ("load\n1\n#DIV/0!\n3\n", ["load"], "line 3"),
        ("t,load\n0,1\n1,\n2,3\n", ["load"], "line 3: load is empty"),
        ("t,load\n0,1\n1,2,5\n2,3\n", ["load"], "line 3: has 3 cells where 2"),
        ("t,load\n0,1,5\n1,2,5\n2,3,5\n", ["load"], "line 2: has 3 cells where 2"),
        ("t u load\n0 1 1\n1 2\n2 3 3\n", ["u"], "line 3: has 2 cells"),
        ("t;load\n0;1,5\n1;2.5\n", ["load"], "line 3: .* does not use the decimal mark"),
        ("t\tload\n0\t1,234\n1\t2,500\n", ["load"], "line 2: in 1,234 the mark may be"),
        ("t;load\n0;1.234\n1;980\n", ["load"], "option decimal"),
        ("1,5\n2,5\n", None, "may be one number or two"),
        ("id,load\na,1\nb,2\nTotal,3\n", ["load"], "line 4: 'Total' marks a summary"),
        ('id,load\n"a,1\n2,2\n3,3\n4,4\n', ["load"], "line 2: a quote opens"),
        ("load,load\n1,2.5\n", ["load"], "2 columns called"),
        ("t,laod\n1,2.5\n", ["load"], "did you mean 'laod'"),
        ("t,load\n1,2.5\nt,load\n2,3.5\n", ["load"], "line 3"),
        ("", None, "no numbers"),
        ("Force, kN\n12,5\n13,25\n", None, "may be one number or two"),
        ("Force,kN\n12,5\n13,25\n", ["force"], "may be one number or two"),
        ("load\n(12.5)\n2\n3\n", ["load"], r"line 2: load = '\(12.5\)'"),
        ("id,load\n1,1.5\n2,2\n3,4\nYhteensä,7.5\n", ["load"], "line 5: .* marks a summary"),
        *(
            (f"id,load\na,1\nb,2\n{label},3\n", ["load"], "line 4: .* marks a summary")
            for label in ("Standard deviation", "Mean value", "Total (kN)", "CoV", "Summe")
        ),
    ],
)
def test_nothing_is_dropped_or_guessed(read, text, columns, message):
    with pytest.raises(cw.InputError, match=message):
        read(text, columns)


def test_an_ambiguous_mark_can_be_declared_and_units_are_announced(read):
    assert read("t\tload\n0\t1,234\n", decimal=".") == [[1234]]
    with pytest.warns(cw.CrackwaveWarning, match="line 2: 's kN' is taken for units"):
        assert read("t,load\ns,kN\n0,1.5\n") == [[1.5]]


def test_a_comma_in_a_single_header(read):
    assert read("Force, kN\n12,5\n13,25\n", None, decimal=",") == [[12.5, 13.25]]
    assert read("Force (kN, peak)\n12,5\n13,25\n", None) == [[12.5, 13.25]]
    assert read("n, load\n12,5\n13,25\n", None, decimal=".") == [[12, 13], [5, 25]]


def test_a_sum_with_no_label_is_pointed_out(read):
    with pytest.warns(cw.CrackwaveWarning, match="line 5: load is the sum of the values above"):
        read("id,load\n1,1.5\n2,2.5\n3,2.1\n,6.1\n")


def test_workbooks(tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "a.xlsx"
    book.active.append(["notes only"])
    for title, last in (("good", "1234,5"), ("bad", "=A3*2")):
        sheet = book.create_sheet(title)
        for row in (["A title"], [], ["n", "Load "], [1, 1.5], [2, -2.25], [3, last]):
            sheet.append(row)
    book.save(path)
    assert cw.read_columns(path, ["load"], sheet="GOOD")["Load"].tolist() == VALUES
    for options, message in (
        ({}, "name one with the option sheet"),
        ({"sheet": "bad"}, "row 6: Load = '=A3"),
    ):
        with pytest.raises(cw.InputError, match=message):
            cw.read_columns(path, ["load"], **options)


def test_arrays(tmp_path):
    path = tmp_path / "a.npy"
    for array, name in (
        (VALUES, 1),
        (np.c_[[0, 0, 0], VALUES], 2),
        (np.rec.fromarrays([VALUES], names="Load"), "load"),
    ):
        np.save(path, array)
        assert [x.tolist() for x in cw.read_columns(path, [name]).values()] == [VALUES]
    for array, message in (
        ([np.nan, 1, 2], "row 1"),
        (np.array([{}]), "cannot be read"),
        ([1j], "no numbers"),
    ):
        np.save(path, array)
        with pytest.raises(cw.InputError, match=message):
            cw.read_columns(path)


def test_a_labview_export(read):
    header = (
        "LabVIEW Measurement\t\nSeparator\tTab\nTime\t16:58:49.09\n***End_of_Header***\t\n\t\n"
        "Channels\t2\t\t\nSamples\t9\t9\t\nDelta_X\t1.9E-5\t1.9E-5\t\n***End_of_Header***\t\t\t\n"
        "X_Value\t   Force\t  Accel\tComment\n"
    )
    text = header + "".join(f"{i / 800:.6f}\t{i}.5\t-0.25\n" for i in range(9))
    assert (
        read(text, ["x_value", "force"])
        == read(text, None)[:2]
        == [[i / 800 for i in range(9)], [i + 0.5 for i in range(9)]]
    )


def test_a_measured_labview_export(public_data):
    path = public_data("cantilever_shaker_800Hz.lvm")
    found = cw.read_columns(path)
    assert (np.column_stack(list(found.values())) == np.loadtxt(path, skiprows=23)).all()
    assert list(found) == ["X_Value", "Voltage", "Force", "Acceleratio"]


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::ot_crackwave.errors.CrackwaveWarning")
@given(
    content=st.binary(max_size=40)
    | st.text('0123456789.,;\t "\n\r-e#ab', max_size=60).map(str.encode),
    prefix=st.sampled_from([b"", b"a,b\n", b"\xff\xfe", b"PK\x03\x04", b"\x93NUMPY", b"sep="]),
    columns=st.sampled_from([None, ["a"], [1, 2]]),
)
def test_any_bytes_give_numbers_or_a_clear_error(tmp_path_factory, content, prefix, columns):
    path = Path(tmp_path_factory.getbasetemp()) / "any"
    path.write_bytes(prefix + content)
    try:
        found = cw.read_columns(path, columns)
    except cw.InputError as error:
        assert str(path) in str(error)
    else:
        assert np.isfinite(np.column_stack(list(found.values()))).all()
