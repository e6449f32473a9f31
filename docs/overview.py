"""Draws the README's picture."""

import tomllib
from pathlib import Path

from matplotlib.figure import Figure

import ot_crackwave as cw
from ot_crackwave import plots
from ot_crackwave.models.kinds import template

study = tomllib.loads(template("beam"))
beam = cw.Beam(**study["model"]).with_changes({"duration": 0.004})
figure = Figure(figsize=(9, 4.6), layout="constrained")
axes = figure.subplot_mosaic("aa;bc", height_ratios=[1, 1.6])
plots.structure(beam, axes["a"])
plots.signal(beam, axes["b"])
plots.convergence(cw.run_study(study), axes["c"])
figure.savefig(Path(__file__).with_suffix(".png"), dpi=110)
