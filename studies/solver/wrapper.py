"""Runs hole.py once for each point. Change the command to run a solver of your own."""

import json
import subprocess
import sys
from pathlib import Path

PROGRAM = Path(__file__).with_name("hole.py")


def solve(load: float, diameter: float, width: float, thickness: float) -> dict[str, float]:
    deck = json.dumps({"load": load, "diameter": diameter, "width": width, "thickness": thickness})
    command = [sys.executable, "-IS", PROGRAM]
    done = subprocess.run(command, input=deck, capture_output=True, text=True, check=True)
    return {"stress": float(done.stdout.split()[-1])}
