"""A long file gives the same numbers and errors, whether or not NumPy reads its tail."""

import numpy as np
import pytest

import ot_crackwave as cw
from ot_crackwave.data.columns import TableFile

TABLE = np.random.default_rng(0).normal(0, 50, (9000, 3)).round(7)


def lines_of(delimiter, mark="."):
    rows = (delimiter.join(map(str, row)).replace(".", mark) for row in TABLE)
    return ["A title", delimiter.join("abc"), *rows]


@pytest.mark.parametrize(("delimiter", "mark"), [",.", ";,", "\t,", " ."])
def test_a_clean_file(tmp_path, delimiter, mark):
    (path := tmp_path / "a.csv").write_bytes("\r\n".join(lines_of(delimiter, mark)).encode())
    assert TableFile(path, None, None, None).grids[0].plain_rows is not None
    found = cw.read_columns(path, ["c", "a"])
    np.testing.assert_array_equal(np.transpose([*found.values()]), TABLE[:, [2, 0]])


@pytest.mark.parametrize("line", ["1.5;2,5;3,5", "1;;3", "1;2", "1;2;3;4", "1e999;2;3", "1-2;2;3"])
def test_a_late_fault_names_its_line(tmp_path, line):
    lines = lines_of(";", ",")
    lines[7999] = line
    (tmp_path / "a.csv").write_text("\n".join(lines))
    with pytest.raises(cw.InputError, match="line 8000"):
        cw.read_columns(tmp_path / "a.csv", ["a", "b", "c"])


@pytest.mark.parametrize("cell", ["", "about 120", "\uff11\uff12"])
def test_a_damaged_first_row_of_two_columns_is_no_header(tmp_path, cell):
    (tmp_path / "a.csv").write_text(f"range,count\n{cell},10\n80,200\n40,5000\n", "utf-8")
    with pytest.raises(cw.InputError, match="line 2"):
        cw.read_columns(tmp_path / "a.csv")
