import json
import os
import tempfile
from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import settings

from ot_crackwave.cli import main

# Many tests start the command anew, and it should not compile the whole package each time.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
# The tests already run side by side, and BLAS's idle threads would spin against them.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

# Compiled code stays out of the user's own cache.
_COMPILED = tempfile.TemporaryDirectory()
os.environ["OT_CRACKWAVE_CACHE"] = _COMPILED.name

settings.register_profile("quick", derandomize=True, deadline=None, max_examples=150, database=None)
settings.load_profile("quick")


@pytest.fixture
def cli(capsys):
    """Runs the command in this process."""

    def refuse_constant(name):
        raise AssertionError(f"{name} is not JSON")

    def run(*arguments):
        status = main([str(argument) for argument in arguments])
        out, err = capsys.readouterr()
        parsed = (
            json.loads(out, parse_constant=refuse_constant)
            if "--json" in arguments and out
            else None
        )
        return SimpleNamespace(status=status, out=out, err=err, json=parsed)

    return run


@pytest.fixture
def studies():
    return Path(__file__).parents[1] / "studies"


@pytest.fixture
def public_data():
    """Others' data, which is not in the repository: see docs/validation.md."""
    default = Path(__file__).parents[2] / "shared" / "data"
    folder = Path(os.environ.get("OT_CRACKWAVE_DATA", default))

    def find(name):
        if not (folder / name).exists():
            pytest.skip(f"{name} is absent; set OT_CRACKWAVE_DATA to its folder")
        return folder / name

    return find
