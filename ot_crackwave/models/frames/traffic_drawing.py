"""Drawings of a frame under traffic: each gauge's influence line, and its cycles."""

from functools import partial

import numpy as np
from matplotlib.axes import Axes

from ot_crackwave.display import style
from ot_crackwave.display.blocks import HALF, Picture, Table, rounded, table
from ot_crackwave.models.frames.description import Frame
from ot_crackwave.numerics.arrays import Reals

_MOST_GAUGES, _MOST_ROWS, _MOST_LABELS, _CLASSES = 6, 30, 12, 40


def _gauges(model: Frame) -> list[str]:
    return list(model.gauges or ())[:_MOST_GAUGES]


def traffic_pictures(model: Frame) -> dict[str, Picture | list[Picture]]:
    return {
        f"Traffic at {name}": [
            Picture(
                "The influence line, before the traffic's share is applied",
                partial(_influence_line, model, name),
                HALF,
            ),
            Picture("The nominal cycles of a year", partial(_histogram, model, name), HALF),
        ]
        for name in _gauges(model)
    }


def traffic_tables(model: Frame) -> dict[str, Picture | Table]:
    """A gauge's blocks, where they are few."""
    found: dict[str, Picture | Table] = {}
    for name in _gauges(model):
        if 0 < len(rows := model.traffic_at(name).yearly_rows) <= _MOST_ROWS:
            found[f"Stress blocks at {name}"] = table(
                ["range (MPa)", "cycles a year", "mean (MPa)"],
                [[rounded(x, 5) for x in row] for row in (rows / [1e6, 1, 1e6]).tolist()],
            )
    return found


def _nodes_along(model: Frame) -> tuple[list[str], Reals]:
    """Those of the path, with their distances along it."""
    assert model.traffic is not None
    legs, members = model.traffic.legs(model.members), list(model.members.values())
    ends = [(members[x.member].start, members[x.member].end) for x in legs]
    ends = [own[::-1] if leg.is_reversed else own for own, leg in zip(ends, legs, strict=True)]
    lengths = model.geometry().structure(model.nominal_values()).lengths[0]
    distances = np.r_[0, np.cumsum(lengths[[leg.member for leg in legs]])]
    return [ends[0][0], *(last for _, last in ends)], distances


def _influence_line(model: Frame, name: str, ax: Axes) -> None:
    line, (nodes, distances) = model.traffic_at(name).nominal_line, _nodes_along(model)
    breaks, length = line.breaks[0], distances[-1]
    places = np.sort(np.r_[np.linspace(0, length, 400), breaks, breaks - 1e-9 * length])
    stresses = 1e5 / 1e6 * line.at(places)[0]
    ax.fill_between(places, stresses, color=style.COLOURS[0], alpha=0.15, linewidth=0)
    ax.plot(places, stresses, **style.line(0))
    ax.plot(distances, 0 * distances, color=style.GREY, marker="o", markersize=3, linewidth=0.8)
    for node, place in zip(nodes, distances, strict=True) if len(nodes) <= _MOST_LABELS else ():
        ax.annotate(style.text(node, 8), (place, 0), (2, 4), textcoords="offset points")
    ax.margins(y=0.12)
    ax.set(xlabel="distance along the path (m)", ylabel="stress of 100 kN (MPa)")


def _histogram(model: Frame, name: str, ax: Axes) -> None:
    ranges, counts, _ = model.traffic_at(name).yearly_rows.T
    ax.set(xlabel="stress range (MPa)", ylabel="cycles a year")
    if len(ranges):
        totals, edges = np.histogram(ranges / 1e6, _CLASSES, (0, ranges[0] / 1e6), weights=counts)
        spans_decades = totals.max() > 100 * totals[totals > 0].min()
        ax.bar(
            edges[:-1],
            totals,
            0.9 * edges[1],
            align="edge",
            log=spans_decades,
            color=style.COLOURS[0],
        )
