"""Runs a command in the project's own virtual environment, which it sets up on first use.

    python3 bootstrap.py ot-crackwave run studies/beam/beam.toml
    python3 bootstrap.py pytest -n 2

The environment is .venv beside this file, or the folder named by OT_CRACKWAVE_VENV.
"""

import hashlib
import os
import shutil
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent


def prepared_environment(command):
    folder = Path(os.environ.get("OT_CRACKWAVE_VENV", ROOT / ".venv")).resolve()
    programs = folder / ("Scripts" if os.name == "nt" else "bin")
    stamp = folder / "installed-from"
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)).hexdigest()
    # Users need none of the tests' and linters' packages.
    extra = "instruments" if command == "ot-crackwave" else "dev"
    if not stamp.exists() or stamp.read_text() not in (wanted + extra, wanted + "dev"):
        print(f"Setting up {folder} ...", file=sys.stderr)
        venv.create(folder, with_pip=True)
        install = [programs / "python", "-m", "pip", "install", "--quiet", "-e", f".[{extra}]"]
        if subprocess.call(install, cwd=ROOT, stdout=sys.stderr):
            sys.exit("The installation failed; pip's message is above.")
        stamp.write_text(wanted + extra)
    return programs


def main():
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("ot_crackwave needs Python 3.11 or later.")
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    path = f"{prepared_environment(sys.argv[1])}{os.pathsep}{os.environ.get('PATH', '')}"
    program = shutil.which(sys.argv[1], path=path)
    if program is None:
        sys.exit(f"There is no command {sys.argv[1]!r}.")
    try:
        return subprocess.call([program, *sys.argv[2:]], env={**os.environ, "PATH": path})
    except KeyboardInterrupt:
        return 130


if __name__ == "__main__":
    sys.exit(main())
