import json
import os
import subprocess
import sys
from unittest.mock import Mock

import pytest

from ot_crackwave.numerics.fusion import code_cache
from ot_crackwave.numerics.fusion.code_cache import VARIABLE, remembered

pytestmark = pytest.mark.skipif(not hasattr(os, "getuid"), reason="no cache is kept there")


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv(VARIABLE, str(tmp_path / "code"))
    return tmp_path / "code"


def test_each_recipe_is_made_once(folder):
    make = Mock(side_effect=[b"one", b"two"])
    assert [remembered(x, make) for x in "abab"] == [b"one", b"two"] * 2


@pytest.mark.parametrize(
    "damage",
    [lambda own, _: own[:-1], lambda own, _: own + b"x", lambda *_: b"", lambda _, other: other],
    ids=["cut", "longer", "empty", "another's"],
)
def test_a_damaged_file_is_made_again(folder, damage):
    remembered("a", lambda: b"one")
    (own,) = folder.iterdir()
    remembered("b", lambda: b"two")
    (other,) = set(folder.iterdir()) - {own}
    own.write_bytes(damage(own.read_bytes(), other.read_bytes()))
    assert remembered("a", lambda: b"anew") == b"anew" == remembered("a", None)


def test_a_folder_that_others_can_write_to_is_not_used(folder):
    remembered("a", lambda: b"one")
    folder.chmod(0o777)
    assert remembered("a", lambda: b"anew") == b"anew"


@pytest.mark.parametrize("name", ["", "file", "file/below"])
def test_without_a_folder_nothing_is_kept(tmp_path, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    monkeypatch.setenv(VARIABLE, name)
    (tmp_path / "file").touch()
    assert [remembered("a", lambda x=x: x) for x in (b"one", b"two")] == [b"one", b"two"]
    assert [path.name for path in tmp_path.iterdir()] == ["file"]


def test_old_code_makes_room_and_other_files_stay(folder, monkeypatch):
    monkeypatch.setattr(code_cache, "_MOST_FILES", 3)
    folder.mkdir(0o700)
    (folder / "notes.txt").touch()
    for recipe in "abcdef":
        remembered(recipe, lambda: b"code")
    assert len(list(folder.iterdir())) == 4 and (folder / "notes.txt").exists()


@pytest.mark.slow
def test_a_second_run_uses_the_firsts_code_and_gives_its_numbers(folder, studies):
    def run():
        command = [
            sys.executable,
            "-m",
            "ot_crackwave",
            "run",
            studies / "beam/beam.toml",
            "--json",
        ]
        rows = json.loads(subprocess.check_output(command, stderr=subprocess.DEVNULL))["results"]
        kept = {path: path.stat().st_mtime_ns for path in folder.iterdir()}
        return [row | {"seconds": 0} for row in rows], kept

    first = run()
    assert first[1] and run() == first
