"""Files of loggers and test rigs, written here from their formats' descriptions."""

from pathlib import Path

import nptdms
import numpy as np
import pytest
import pyuff
import scipy.io

import ot_crackwave as cw

FAULTS = Path(__file__).parents[1] / "study" / "faults"
RIGHT_LIFE = pytest.approx(6.213e6, rel=1e-4)


def columns_of(cli, path):
    found = cli("columns", path, "--json").json
    return {column["name"]: column["unit"] for column in found["columns"]}, found


def test_a_campbell_table_has_names_units_and_times(cli):
    assert columns_of(cli, FAULTS / "logger.dat")[0] == {
        "TIMESTAMP": "s",
        "RECORD": "",
        "S1": "ksi",
    }
    assert "says that it is in ksi" in cli("eval", FAULTS / "logger.toml").err
    converted = "eval", FAULTS / "logger.toml", "--json", "--set=model.stress_history.convert=true"
    for columns in ("[3]", '["S1"]'):
        found = cli(*converted, f"--set=model.stress_history.columns={columns}").json
        assert (found["outputs"]["life"], found["status"]) == (RIGHT_LIFE, "ok")
    assert "a step of 0.05 s" in cli(*converted, "--set=model.stress_history.time_step=1").err


def test_a_loggers_code_for_a_missing_value(cli):
    found = cli("eval", FAULTS / "missing-code.toml", "--json").json
    assert found["status"] == "doubtful" and "missing = [-9999]" in found["warnings"][0]
    flag = "--set=model.stress_history.missing=[-9999]"
    found = cli("eval", FAULTS / "missing-code.toml", "--json", flag).json
    # The row takes its share of the record's time with it.
    assert (found["outputs"]["life"] * 400 / 399, found["status"]) == (RIGHT_LIFE, "ok")


def rpc3(path, counts, **changes):
    """Two channels, in groups of 8 points."""
    said = {"FORMAT": "BINARY", "NUM_HEADER_BLOCKS": 4, "NUM_PARAMS": 16, "CHANNELS": 2}
    said |= {"DELTA_T": 0.25, "PTS_PER_FRAME": 4, "PTS_PER_GROUP": 8, "FRAMES": 3}
    for number, (name, unit, scale) in enumerate((("force", "kN", 0.5), ("stroke", "mm", 2)), 1):
        keys = (f"{key}.CHAN_{number}" for key in ("DESC", "UNITS", "SCALE"))
        said |= dict(zip(keys, (name, unit, scale), strict=True))
    header = "".join(f"{key:\0<32}{value!s:\0<96}" for key, value in (said | changes).items())
    groups = np.pad(counts, ((0, 0), (0, 4))).reshape(2, 2, 8).transpose(1, 0, 2)
    path.write_bytes(header.encode().ljust(2048, b"\0") + groups.tobytes())


@pytest.mark.parametrize(("order", "name"), [("<", "BINARY"), (">", "BINARY_IEEE_BIG_END")])
def test_a_rigs_history(cli, tmp_path, order, name):
    counts = (np.arange(24).reshape(2, 12) - 5).astype(f"{order}i2")
    rpc3(path := tmp_path / "a.rsp", counts, FORMAT=name)
    assert columns_of(cli, path)[0] == {"time": "s", "force": "kN", "stroke": "mm"}
    expected = [np.arange(12) / 4, counts[0] / 2, counts[1] * 2]
    np.testing.assert_allclose(list(cw.read_columns(path).values()), expected)
    path.write_bytes(path.read_bytes()[:-20])
    with pytest.raises(cw.InputError, match="cut short"):
        cw.read_columns(path)


def test_a_real_rigs_history_has_the_extremes_that_its_header_states(public_data):
    path = public_data("instruments/rpc3_sample.rsp")
    _, *channels = cw.read_columns(path).values()
    data = path.read_bytes()
    for number, values in enumerate(channels, 1):
        at = data.index(f"NCODE_STAT1_CHAN_{number}".encode()) + 32
        greatest, least, mean = map(float, data[at : at + 96].rstrip(b"\0 ").split(b",")[:3])
        found = values.max(), values.min(), values.mean()
        assert found == pytest.approx((greatest, least, mean), abs=1e-3 * np.ptp(values))


def test_tdms_counts_that_cannot_be_scaled(cli):
    done = cli("eval", FAULTS / "unscaled.toml")
    assert done.status == 2 and "raw counts" in done.err


def test_a_tdms_file_that_lacks_part_of_its_last_segment(tmp_path):
    with nptdms.TdmsWriter(str(path := tmp_path / "a.tdms")) as writer:
        for _ in range(2):
            writer.write_segment([nptdms.ChannelObject("test", "stress", np.arange(50.0))])
    whole = path.read_bytes()
    for end in (whole.rindex(b"TDSm") + 10, whole.rindex(b"TDSm") + 40, len(whole) - 80):
        path.write_bytes(whole[:end])
        with pytest.raises(cw.InputError, match="cut short"):
            cw.read_columns(path)


def test_a_tdms_file_with_its_own_times(cli, tmp_path):
    rows = (("Time", 0.02 * np.arange(9), "s"), ("stress", np.arange(9.0) % 2, "MPa"))
    with nptdms.TdmsWriter(str(path := tmp_path / "a.tdms")) as writer:
        writer.write_segment(
            [
                nptdms.ChannelObject("test", name, x, {"wf_increment": 1.0, "unit_string": unit})
                for name, x, unit in rows
            ]
        )
    assert columns_of(cli, path)[1]["time_step"] == pytest.approx(0.02)


def test_a_universal_files_system_of_units_and_its_axis(cli, tmp_path):
    file = pyuff.UFF(str(path := tmp_path / "a.uff"))
    system = {"length": 1000.0, "force": 1.0, "temp": 1.0, "temp_offset": 273.15, "temp_mode": 1}
    file.write_sets(pyuff.prepare_164(units_code=9, **system), mode="add")
    places = {
        "rsp_node": 1,
        "rsp_dir": 3,
        "ref_node": 1,
        "ref_dir": 3,
        "orddenom_spec_data_type": 0,
    }
    kinds = {"func_type": 1, "abscissa_spec_data_type": 17, "ordinate_spec_data_type": 8}
    own = {"id1": "sag", "data": np.arange(9.0), "x": np.arange(9.0), "abscissa_spacing": 1}
    function = pyuff.prepare_58(binary=0, **places, **kinds, **own)
    file.write_sets(function | {"abscissa_axis_lab": "Time (ms)"}, mode="add")
    assert columns_of(cli, path)[0] == {"time": "ms", "sag": "mm"}


def test_matlabs_structure_and_cell_arrays(cli, tmp_path):
    cells = np.array([np.arange(4.0), np.ones(5)], object)
    runs = np.array([(np.arange(3.0),), (np.arange(6.0),)], [("force", object)])
    scipy.io.savemat(path := tmp_path / "a.mat", {"cells": cells, "run": runs, "rate": 50})
    _, found = columns_of(cli, path)
    lengths = {column["name"]: column["length"] for column in found["columns"]}
    assert lengths == {"cells.1": 4, "cells.2": 5, "run.1.force": 3, "run.2.force": 6}
    assert "the variable rate" in cli("columns", path).out


def test_a_labview_file_with_a_time_column_for_each_channel(tmp_path):
    lines = ["LabVIEW Measurement\t", "X_Columns\tMulti", "***End_of_Header***", ""]
    lines += ["Channels\t2", "Y_Unit_Label\tg\t\tMPa", "***End_of_Header***"]
    lines += ["X_Value\taccel\tX_Value\tstress\tComment"]
    lines += [f"{step / 1000}\t1\t{step / 10}\t{50 * (-1) ** step}" for step in range(6)]
    (tmp_path / "a.lvm").write_text("\n".join(lines))
    keys = {"file": tmp_path / "a.lvm", "columns": ["stress"], "unit": "MPa"}
    assert len(cw.StressHistory(time_step=0.1, **keys).values) == 6
    with pytest.raises(cw.InputError, match=r"a step of 0.1 s"):
        cw.StressHistory(time_step=0.001, **keys)


def test_formulas_that_were_stored_as_zero():
    with pytest.raises(cw.InputError, match="was never calculated"):
        cw.read_columns(FAULTS / "uncalculated.xlsx")
