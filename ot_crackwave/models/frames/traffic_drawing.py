"""Drawings of a frame under traffic: each gauge's influence line, and its cycles."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from matplotlib.axes import Axes

from ot_crackwave.display import style
from ot_crackwave.display.blocks import HALF, Picture, Table, table
from ot_crackwave.models.frames.description import Frame
from ot_crackwave.models.frames.traffic import Vehicle
from ot_crackwave.numerics.arrays import Reals
from ot_crackwave.user_units import axis_label, in_words, plain_number, unit_for

_MOST_GAUGES, _MOST_ROWS, _MOST_LABELS, _CLASSES = 6, 30, 12, 40
_AXLE = 1e5  # N: about that for which an influence line is drawn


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
    """The vehicles and each gauge's blocks, where they are few."""
    assert model.traffic is not None
    found: dict[str, Picture | Table] = {}
    if vehicles := model.traffic.listed_vehicles:
        found["Vehicles"] = _vehicles(vehicles)
    unit = unit_for("Pa")
    for name in _gauges(model):
        if 0 < len(rows := model.traffic_at(name).yearly_rows) <= _MOST_ROWS:
            found[f"Stress blocks at {name}"] = table(
                [axis_label("range", unit), "cycles a year", axis_label("mean", unit)],
                ([plain_number(x, 5) for x in row] for row in rows / [unit.size, 1, unit.size]),
            )
    return found


def _vehicles(vehicles: Sequence[Vehicle]) -> Table:
    force = unit_for("N", max(x for one in vehicles for x in one.axles))
    length = unit_for("m", max((x for one in vehicles for x in one.spacings), default=1.0))
    rows = [
        [
            str(number),
            plain_number(1.0 if one.share is None else one.share),
            "; ".join(plain_number(x / force.size, 6) for x in one.axles),
            "; ".join(plain_number(x / length.size, 6) for x in one.spacings),
        ]
        for number, one in enumerate(vehicles, 1)
    ]
    headers = ["vehicle", "share", axis_label("axle loads", force), axis_label("spacings", length)]
    return Table(headers, rows)


def _nodes_along(model: Frame) -> tuple[list[str], Reals]:
    """The nodes of the path, with their distances along it."""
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
    along, unit, force = unit_for("m", float(length)), unit_for("Pa"), unit_for("N", _AXLE)
    load = force.size * 10 ** round(np.log10(_AXLE / force.size))
    stresses = load / unit.size * line.at(places)[0]
    ax.fill_between(places, stresses, color=style.COLOURS[0], alpha=0.15, linewidth=0)
    ax.plot(places, stresses, **style.line(0))
    ax.plot(distances, 0 * distances, color=style.GREY, marker="o", markersize=3, linewidth=0.8)
    for node, place in zip(nodes, distances, strict=True) if len(nodes) <= _MOST_LABELS else ():
        ax.annotate(style.text(node, 8), (place, 0), (2, 4), textcoords="offset points")
    ax.margins(y=0.12)
    style.ticks_in(ax.xaxis, along)
    ax.set(
        xlabel=axis_label("distance along the path", along),
        ylabel=axis_label(f"stress of {in_words(load, force)}", unit),
    )


def _histogram(model: Frame, name: str, ax: Axes) -> None:
    ranges, counts, _ = model.traffic_at(name).yearly_rows.T
    unit = unit_for("Pa")
    ax.set(xlabel=axis_label("stress range", unit), ylabel="cycles a year")
    if len(ranges):
        totals, edges = np.histogram(ranges, _CLASSES, (0, ranges[0]), weights=counts)
        edges /= unit.size
        spans_decades = totals.max() > 100 * totals[totals > 0].min()
        ax.bar(
            edges[:-1],
            totals,
            0.9 * edges[1],
            align="edge",
            log=spans_decades,
            color=style.COLOURS[0],
        )
