import sys

import nptdms
import numpy as np
import pytest
import pyuff
import scipy.io
import scipy.io.wavfile

import ot_crackwave as cw

TIMES = 1e-3 * np.arange(90)
SINE, RAMP = np.sin(200 * TIMES), TIMES - 0.04


def universal(path, binary=0, **changes):
    for name, values in (("accel", SINE), ("force", RAMP)):
        keys = {"data": values, "x": TIMES, "func_type": 1, "abscissa_spec_data_type": 17} | changes
        places = {"rsp_node": 1, "rsp_dir": 3, "ref_node": 1, "ref_dir": 3}
        labels = {"id1": name, "ordinate_axis_units_lab": "g" if name == "accel" else "N"}
        kinds = {"ordinate_spec_data_type": 12, "orddenom_spec_data_type": 0}
        own = pyuff.prepare_58(
            binary=binary, abscissa_spacing=1, **places, **labels, **kinds, **keys
        )
        pyuff.UFF(str(path)).write_sets(own, mode="add")


def tdms(path, steps=(1e-3, 1e-3)):
    rows = zip(("accel", "force"), (SINE, RAMP), ("g", "N"), steps, strict=True)
    channels = [
        nptdms.ChannelObject("test", name, values, {"wf_increment": step, "unit_string": unit})
        for name, values, unit, step in rows
    ]
    with nptdms.TdmsWriter(str(path)) as writer:
        writer.write_segment(channels)


def wave(path):
    scipy.io.wavfile.write(path, 1000, np.round(32767 * np.c_[SINE, RAMP]).astype(np.int16))


WRITERS = {
    "a.uff": universal,
    "b.unv": lambda path: universal(path, binary=1),
    "a.tdms": tdms,
    "a.mat": lambda path: scipy.io.savemat(
        path, {"t": TIMES, "run": {"x": SINE, "f": RAMP}, "n": 2}
    ),
    "b.mat": lambda path: scipy.io.savemat(path, {"m": [TIMES, SINE, RAMP]}, format="4"),
    "a.wav": wave,
}


@pytest.mark.parametrize("name", WRITERS)
def test_each_format_gives_its_times_and_channels(tmp_path, name):
    WRITERS[name](tmp_path / name)
    found = cw.read_columns(tmp_path / name)
    np.testing.assert_allclose(list(found.values()), [TIMES, SINE, RAMP], atol=5e-5)


@pytest.mark.parametrize("name", WRITERS)
def test_a_file_that_is_cut_short_is_refused(tmp_path, name):
    WRITERS[name](path := tmp_path / name)
    path.write_bytes(path.read_bytes()[:-160])
    with pytest.raises(cw.InputError, match="cannot be read as"):
        cw.read_columns(path)


def test_a_complex_function_is_two_columns(tmp_path):
    universal(tmp_path / "a.uff", data=SINE + 1j * RAMP, func_type=4, abscissa_spec_data_type=18)
    found = cw.read_columns(tmp_path / "a.uff", ["frequency", "accel real", "accel imaginary"])
    np.testing.assert_allclose(list(found.values()), [TIMES, SINE, RAMP], atol=1e-9)


def test_channels_at_two_rates_keep_their_own_times(tmp_path):
    tdms(tmp_path / "a.tdms", (1e-3, 2e-3))
    assert cw.read_columns(tmp_path / "a.tdms")["time of force"] == pytest.approx(2 * TIMES)


def test_a_missing_library_is_named(tmp_path, monkeypatch):
    tdms(tmp_path / "a.tdms")
    monkeypatch.setitem(sys.modules, "nptdms", None)
    with pytest.raises(cw.InputError, match=r"needs the library nptdms.*\[instruments\]"):
        cw.read_columns(tmp_path / "a.tdms")


def test_the_command_lists_columns_units_and_lengths(cli, tmp_path):
    tdms(tmp_path / "a.tdms")
    found = cli("columns", tmp_path / "a.tdms", "--json").json
    listed = [(x["name"], x["unit"], x["length"]) for x in found["columns"]]
    assert listed == [("time", "s", 90), ("accel", "g", 90), ("force", "N", 90)]
    assert found["time_step"] == pytest.approx(1e-3)
    assert "time step: 0.001 s" in cli("columns", tmp_path / "a.tdms").out


@pytest.mark.parametrize(
    ("name", "lengths"),
    [("hammer.lvm", [50030] * 3), ("spectrum.uff", [3201] * 3), ("binary.uff", [79292] * 2)],
)
def test_real_instruments(cli, public_data, name, lengths):
    found = cli("columns", public_data(f"instruments/{name}"), "--json").json
    assert [column["length"] for column in found["columns"]] == lengths


def test_a_legacy_unit_is_kept(cli, tmp_path):
    universal(path := tmp_path / "a.uff")
    path.write_bytes(path.read_bytes().replace(b" g  ", b" g\xb2 "))
    assert cli("columns", path, "--json").json["columns"][1]["unit"] == "g²"
