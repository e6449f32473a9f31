"""From a signal to the next inspection. The signal is simulated, by a finite-element mesh."""

import argparse
import contextlib
import shlex
import shutil
import sys
import tomllib
from pathlib import Path

import numpy as np

import ot_crackwave as cw
from ot_crackwave.cli import main as command

HERE = Path(__file__).resolve().parent
TRUE_CRACK = {"position": 0.43, "depth_ratio": 0.15}
COMMANDS = (
    "identify specimen.toml simulated_signal.csv --out crack --overwrite",
    "pod specimen.toml --out detection --overwrite",
    "run life.toml --out life --overwrite",
)


def simulate(path):
    sys.path.insert(0, str(HERE.parent / "benchmarks"))
    from finite_elements import Mesh

    study = tomllib.loads((HERE / "inspection" / "specimen.toml").read_text())
    beam = cw.Beam(**study["model"]).with_changes({"cracks.main": TRUE_CRACK})
    times, clean = Mesh(beam).acceleration(1 / study["sensor"]["sampling_rate"], 600, delay=2e-5)
    noise = study["sensor"]["noise"] * np.random.default_rng(0).normal(size=len(times))
    header = "time (s),simulated acceleration (m/s^2)"
    np.savetxt(path, np.c_[times, clean + noise], "%.6g", ",", header=header, comments="")


def main(out):
    shutil.copytree(HERE / "inspection", out, dirs_exist_ok=True)
    simulate(out / "simulated_signal.csv")
    print(f"The simulated specimen has the crack {TRUE_CRACK}.")
    with contextlib.chdir(out):
        for line in COMMANDS:
            print(f"\n$ ot-crackwave {line}")
            if status := command(shlex.split(line)):
                return status
    return 0


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, default=Path("figures/inspection"))
    sys.exit(main(parser.parse_args().out))
