"""Draws the worked examples and the manual's sketches: python studies/jobs/draw.py"""

import tomllib
from pathlib import Path

import matplotlib
import numpy as np
from matplotlib import pyplot
from matplotlib.patches import Circle, Ellipse, Rectangle

import ot_crackwave as cw
from ot_crackwave.display import style
from ot_crackwave.display.blocks import Picture
from ot_crackwave.models.kinds import portrait_of, template

JOBS = Path(__file__).parent
SKETCHES = JOBS.parents[1] / "docs" / "figures"


def save(figure, path):
    path.parent.mkdir(exist_ok=True)
    figure.savefig(path, metadata={"Date": None}, bbox_inches="tight", facecolor="white")
    pyplot.close(figure)


def sheet(columns, size):
    figure, axes = pyplot.subplots(1, columns, figsize=size, layout="constrained")
    for ax in np.ravel(axes):
        ax.set_aspect("equal")
        ax.axis("off")
    return figure, axes


def label(ax, x, y, text, colour="black"):
    ax.text(x, y, text, ha="center", va="center", color=colour, fontsize=9)


def dimension(ax, start, end, text, aside):
    line = {"arrowstyle": "<->", "shrinkA": 0, "shrinkB": 0, "linewidth": 0.7, "mutation_scale": 7}
    ax.annotate("", start, end, arrowprops=line)
    label(ax, *(np.add(start, end) / 2 + aside), text)


def member():
    figure, ax = sheet(1, (7, 2))
    style.body(ax, (0, 0), 10, 0.8)
    style.ground(ax, (-0.4, -0.4), 0.4, 1.6)
    ax.plot([3, 3], [0, 0.4], color=style.CRACK, linewidth=2)
    dimension(ax, (3.25, 0), (3.25, 0.4), "depth", (0.5, 0))
    dimension(ax, (0, -0.35), (3, -0.35), "position", (0, -0.22))
    dimension(ax, (0, -0.95), (10, -0.95), "length", (0, -0.22))
    dimension(ax, (10.25, 0), (10.25, 0.8), "height", (0.55, 0))
    style.arrow(ax, (8.6, 0.8), (0, 26), "force_position")
    ax.plot(5.6, 0.92, "s", color=style.COLOURS[2])
    label(ax, 5.6, 1.35, "sensor_position", style.COLOURS[2])
    label(ax, 0.2, 1.45, "left_end, x = 0")
    ax.set(xlim=(-1, 11.4), ylim=(-1.4, 1.8))
    return figure


def frame():
    figure, ax = sheet(1, (6, 2.2))
    style.body(ax, (2, 0.7), 7, 0.6)
    ax.plot([2, 9], [1, 1], "o", color="black")
    ax.plot([4.6, 4.6], [0.7, 1], color=style.CRACK, linewidth=2)
    dimension(ax, (2, 0.35), (4.6, 0.35), "position", (0, -0.25))
    for x, y, text in ((1.45, 1, "start"), (9.5, 1, "end"), (7, 1.55, "top"), (7, 0.45, "bottom")):
        label(ax, x, y, text)
    for origin, names in (((-0.8, -0.3), "xy"), ((2, 1.7), ("local x", "local y"))):
        for step, name in zip(np.eye(2), names, strict=True):
            ax.annotate("", origin + 0.9 * step, origin, arrowprops={"arrowstyle": "->"})
            label(ax, *(origin + step * [1 + 0.07 * len(name), 1.1]), name)
    ax.set(xlim=(-1.2, 10), ylim=(-0.5, 3))
    return figure


def cracks():
    figure, (surface, corner, centre, edge, hole) = sheet(5, (9, 2))
    for ax, name, x in ((surface, "surface", 1.5), (corner, "corner", 0)):
        style.body(ax, (0, 0.6), 3, 1.4)
        front = ax.add_patch(Ellipse((x, 2), 1.8, 1.3, color=style.CRACK))
        front.set_clip_path(Rectangle((0, 0.6), 3, 1.4, transform=ax.transData))
        dimension(ax, (max(x - 0.9, 0), 2.2), (x + 0.9, 2.2), "2c" if x else "c", (0, 0.2))
        dimension(ax, (x + 1.1, 2), (x + 1.1, 1.35), "a", (0.2, 0))
        dimension(ax, (3.2, 0.6), (3.2, 2), "t", (0.2, 0))
        dimension(ax, (0, 0.4), (3, 0.4), "W", (0, -0.25))
        ax.set_title(f"{name}, in section", fontsize=9)
    through = (centre, "centre", 0.9, 2.1), (edge, "edge", 0, 1), (hole, "hole", 1.7, 2.5)
    for ax, name, start, end in through:
        style.body(ax, (0, 0.2), 3, 2.2)
        ax.plot([start, end], [1.3, 1.3], color=style.CRACK, linewidth=2)
        dimension(ax, (start, 1.55), (end, 1.55), "2a" if name == "centre" else "a", (0, 0.2))
        style.arrow(ax, (1.5, 2.9), (0, -15))
        style.arrow(ax, (1.5, -0.3), (0, 15))
        label(ax, 1.8, 2.7, "S", style.LOAD)
        ax.set_title(name, fontsize=9)
    hole.add_patch(Circle((1.25, 1.3), 0.45, facecolor="white", edgecolor=style.OUTLINE))
    for ax in figure.axes:
        ax.set(xlim=(-0.1, 3.6), ylim=(-0.4, 3))
    return figure


def diagram():
    """A sketch, with the curve of the manual's steel and an arbitrary point."""
    figure, ax = pyplot.subplots(figsize=(5, 3), layout="constrained")
    style.axes(ax)
    lr = np.linspace(0, 1.218, 200)
    elastic = np.minimum(lr, 1)
    kr = (0.3 + 0.7 * np.exp(-0.592 * elastic**6)) / np.sqrt(1 + elastic**2 / 2)
    kr *= np.maximum(lr, 1) ** -4.98
    ax.fill_between(lr, kr, color=style.COLOURS[2], alpha=0.12, linewidth=0)
    ax.plot([*lr, lr[-1]], [*kr, 0], color="black")
    ax.plot([0, lr[125]], [0.3, kr[125]], ":", color=style.CRACK)
    ax.plot(0.6 * lr[125], 0.3 + 0.6 * (kr[125] - 0.3), "o", color=style.CRACK)
    label(ax, 0.33, 0.68, "the flaw", style.CRACK)
    label(ax, 0.3, 0.25, "residual stress alone", style.CRACK)
    label(ax, 1.06, 0.9, "applied stresses times\nthe reserve_factor", style.CRACK)
    label(ax, 0.75, 0.4, "it holds")
    label(ax, 0.22, 1.06, "brittle fracture")
    label(ax, 1.37, 0.1, "plastic\ncollapse")
    ax.set(xlim=(0, 1.5), ylim=(0, 1.15), xlabel="lr", ylabel="kr")
    ax.grid(False)
    return figure


def plates():
    figure, ax = sheet(1, (7, 1.9))
    style.ground(ax, (-0.4, -0.9), 0.4, 1.8)
    for x in (0, 4.4):
        style.body(ax, (x, -0.45), 3, 0.9)
        ax.add_patch(Rectangle((x + 3, -0.75), 1.4, 1.5, color=style.OUTLINE))
        ax.plot([x + 1.5] * 2, [-0.2, 0.2], color=style.CRACK, linewidth=2)
        label(ax, x + 3.7, 0, "mass", "white")
        label(ax, x + 1.5, -0.7, "stiffness")
    dimension(ax, (1.7, -0.2), (1.7, 0.2), "2a", (0.25, 0))
    dimension(ax, (4.7, -0.45), (4.7, 0.45), "width", (0.45, 0))
    dimension(ax, (-0.8, 1.15), (0.4, 1.15), "excitation", (0, 0.25))
    label(ax, 1.5, 0.7, "first plate")
    label(ax, 5.9, 0.7, "second plate")
    ax.set(xlim=(-1.2, 9.2), ylim=(-1, 1.6))
    return figure


def column():
    figure, axes = sheet(2, (7, 1.5))
    x = np.linspace(0, 5, 60)
    bows = {"pinned": np.sin(np.pi * x / 5), "clamped": np.sin(np.pi * x / 5) ** 2}
    for ax, (ends, bow) in zip(axes, bows.items(), strict=True):
        ax.plot([0, 5], [0, 0], color=style.OUTLINE, linewidth=3)
        ax.plot(x, 0.5 * bow, "--", color=style.CRACK)
        if ends == "pinned":
            ax.plot([0, 5], [0, 0], "o", color="black", markerfacecolor="white")
        else:
            style.ground(ax, (-0.25, -0.4), 0.25, 0.8)
            style.ground(ax, (5, -0.4), 0.25, 0.8)
        style.arrow(ax, (5.3, 0), (26, 0), "load")
        dimension(ax, (0, -0.55), (5, -0.55), "length", (0, -0.22))
        ax.set_title(f'ends = "{ends}"', fontsize=9)
        ax.set(xlim=(-0.4, 7), ylim=(-1, 0.7))
    return figure


def model_of(page):
    """A page's study lies beside it, or else is the template of the same name."""
    file = page.with_suffix(".toml")
    study = cw.load_study(file if file.exists() else tomllib.loads(template(page.stem)))
    if page.stem == "flaw-list":
        return next(case.model for case in study.cases if case.id == "CF-080")
    return study.model


if __name__ == "__main__":
    matplotlib.rcParams |= {"svg.fonttype": "none", "svg.hashsalt": "ot_crackwave"}
    for sketch in (member, frame, cracks, diagram, plates, column):
        save(sketch(), SKETCHES / f"{sketch.__name__}.svg")
    for page in sorted(JOBS.glob("*.md")):
        portrait = portrait_of(model_of(page))
        shown = portrait.structure, *portrait.members.values()
        picture = next(x for x in shown if isinstance(x, Picture))
        made, ax = pyplot.subplots(figsize=picture.size, layout="constrained")
        picture.draw(style.axes(ax))
        save(made, page.with_suffix(".svg"))
