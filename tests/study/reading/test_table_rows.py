"""Users' tables of cases, in which each row is read rightly or else flagged."""

import numpy as np
import openpyxl
import pytest

import ot_crackwave as cw
from ot_crackwave.study.reading.study import Study

MODEL = {"kind": "fracture", "geometry": "surface", "width": "1 m", "aspect_ratio": 0.2}
MODEL |= {"membrane_stress": "200 MPa", "toughness": "90 MPa sqrt(m)", "young_modulus": "207 GPa"}
MODEL |= {"yield_strength": "450 MPa", "tensile_strength": "560 MPa"}
COLUMNS = {"model.thickness": "Wall", "model.crack": "Depth"}
HEAD = "Id,Wall (mm),Depth (mm),Note\n"


@pytest.fixture
def read(tmp_path):
    def study(text, file="a.csv", changes=None, **keys):
        if text is not None:
            (tmp_path / file).write_text(text, "utf-8")
        cases = {"file": str(tmp_path / file), "id": "Id", "set": COLUMNS} | keys
        return Study({"model": MODEL, "cases": cases}, changes)

    return study


def depths(study):
    """By id, in millimetres; or else why the row cannot be run."""
    found = {}
    for point in study.points:
        try:
            found[point.id] = round(1e3 * study.case(point).model.crack, 9)
        except cw.InputError as error:
            found[point.id] = str(error)
    return found


@pytest.mark.parametrize(
    "text",
    [
        HEAD + "007,9.5,1.5,\n1E5,9.5,2.54,x\n",
        "A title\n\nId;Wall [mm];Depth [mm]\n007;9,5;1,5\n\n1E5;9,5;2,54\n",
        "Id,Wall,Depth\n,mm,mm\n007,9.5,1.5\n1E5,9.5,2.54\n",
        "Id,Wall (min) (mm),Depth (a) [mm]\n007,9.5,1.5\n1E5,9.5,2.54\n",
        HEAD + ",(mm),(mm),\n007,9.5,1.5,\n1E5,9.5,2.54,\n",
        "Id,Wall,Depth,Note\n-,mm,mm,\n007,9.5,1.5,x\n1E5,9.5,2.54,y\n",
        "Id,Wall,Depth\n007,9.5 mm,1.5 mm\n1E5,3/8 in,0.1 in\n",
        "Id;Wall;Depth\n007;9,5 mm;1,5 mm\n1E5;9,5 mm;0,1 in\n",
        HEAD + "007,9.5,1.5\n# a remark\n1E5,9.5,0.1 in,\n",
        "Id\tWall (cm)\tDepth (10^-3 m)\n007\t0.95\t1.5\n1E5\t0.95\t2.54\n",
    ],
)
def test_units_and_ids(read, text):
    assert depths(read(text)) == {"007": 1.5, "1E5": 2.54}


@pytest.mark.parametrize("is_first", [True, False])
@pytest.mark.parametrize(
    ("row", "reason"),
    [
        ("x,9.5,,", "is empty"),
        ("x,,,", "is empty"),
        ("x,unknown,unknown,", "is not a number"),
        ("x,9.5,n/a,", "is not a number"),
        ("x,9.5,nan,", "is not a number"),
        ("x,9.5,<1,", "is not a number"),
        ("x,9.5,yes,", "is not a number"),
        ("x,9.5,-1,", "must be above 0"),
        ("x,9.5,9,", "beyond the range"),
        ("x,9.5,15 %,", "wrong dimension"),
        ("x,9.5,-9999,", "marks a missing value"),
        ('x,9.5,"1,5",', "decimal mark"),
        ("x,9,5,1,5,", "has 6 cells where 4"),
        ("x,1.5,", "has 3 cells where 4"),
    ],
)
def test_a_bad_row_spoils_only_itself(read, row, reason, is_first):
    rows = ["a,9.5,1.500,", "b,9.5,2.5,"]
    lines = [row, *rows] if is_first else [*rows, row]
    found = depths(read(HEAD + "\n".join(lines), missing=[-9999]))
    assert reason in found.pop("x") and found == {"a": 1.5, "b": 2.5}


def test_an_id_that_looks_like_a_comment_is_kept(read):
    assert depths(read(HEAD + "#A,9.5,1,\nb,9.5,2,\n# C,9.5,3,\n")) == {"#A": 1, "b": 2, "# C": 3}


def test_a_usual_code_makes_its_row_doubtful(read):
    study = read(HEAD + "a,9.5,1,\nb,999,2,\nc,11,3,\n")
    assert [bool(point.doubts) for point in study.points] == [False, True, False]


@pytest.mark.parametrize(
    ("header", "words"), [("Depth", "states no unit"), ("Depth (% wt)", "is in per cent; say of")]
)
def test_a_length_with_no_unit_is_not_guessed(read, header, words):
    text = f"Id,Wall (mm),{header}\na,9.5,0.001\nb,9.5,2\n"
    for own in (text, text.replace("0.001", "1")):
        with pytest.raises(cw.InputError, match=words):
            read(own)


def test_a_unit_in_the_study(read):
    columns = COLUMNS | {"model.crack": {"column": "Depth", "unit": "in"}}
    assert depths(read("Id,Wall (mm),Depth\na,9.5,0.1\n", set=columns)) == {"a": 2.54}
    with pytest.raises(cw.InputError, match="says that it is in mm"):
        read(HEAD + "a,9.5,0.1,\n", set=columns)
    found = depths(read("Id,Wall (mm),Depth\na,9.5,1 mm\nb,9.5,0.002\n"))
    assert found["a"] == 1 and "has no unit" in found["b"]


def test_a_key_of_text(read):
    text = "Id,Wall (mm),Depth (mm),Shape\na,9.5,1,surface\nb,9.5,1,surfce\n"
    found = depths(read(text, set=COLUMNS | {"model.geometry": "Shape"}))
    assert found["a"] == 1 and "surfce" in found["b"]


def test_every_column_is_accounted_for(read):
    changes = {"model.thickness": "20 mm"}
    study = read("Id,Wall (mm),Depth (mm),Km,Note\na,9.5,1,1.50,x\n", changes=changes, keep=["Km"])
    uses = [(x.header, x.role) for x in study.cases.read_from.columns]
    assert uses == [
        ("Id", "id"),
        ("Wall (mm)", None),
        ("Depth (mm)", "model.crack"),
        ("Km", "kept"),
        ("Note", None),
    ]
    assert study.points[0].kept == {"Km": "1.50"}
    assert study.case(study.points[0]).model.thickness == 0.02


def test_a_workbook(read, tmp_path):
    book = openpyxl.Workbook()
    for row in (["Id", "Wall (mm)", "Depth (mm)"], [7, 9.5, 1], ["007", 9.5, "2"], [8, 9, "=C2"]):
        book.active.append(row)
    book.save(tmp_path / "a.xlsx")
    found = depths(read(None, "a.xlsx"))
    assert "never calculated" in found.pop("8") and found == {"7": 1, "007": 2}


def test_an_array(read, tmp_path):
    np.save(tmp_path / "a.npy", [[1, 9.5, 1.5], [2, 9.5, np.nan]])
    columns = {path: {"column": at, "unit": "mm"} for at, path in enumerate(COLUMNS, 2)}
    found = depths(read(None, "a.npy", id=1, set=columns))
    assert found["1"] == 1.5 and "not a number" in found["2"]
