"""Drawings of a frame: at rest, deformed, in its modes, and as its cracks grow."""

from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from ot_crackwave.display import style
from ot_crackwave.display.blocks import HALF, TALL, Picture, Portrait, Table, table
from ot_crackwave.mechanics.frames import solvers
from ot_crackwave.mechanics.frames.structure import State
from ot_crackwave.models.evaluation import Evaluator
from ot_crackwave.models.fatigue.drawing import crack_growth, time_axis
from ot_crackwave.models.frames.description import Frame
from ot_crackwave.models.frames.loading import loads_of
from ot_crackwave.models.frames.readings import bar_of, displacements_along
from ot_crackwave.models.frames.sketch import outline, section_outlines, sketch
from ot_crackwave.models.frames.statics import Statics, StaticSolver
from ot_crackwave.models.frames.traffic_drawing import traffic_pictures, traffic_tables
from ot_crackwave.numerics.arrays import Reals
from ot_crackwave.user_units import shown, unit_for

_SHIFT = 0.08  # the largest displacement as drawn, over the frame's size
_MOST_MODES, _MOST_CURVES = 4, 6


def portrait(model: Frame) -> Portrait:
    responses: dict[str, Picture | list[Picture]] = {}
    if model.loads or model.gravity or model.geometry().is_loaded_by_a_support:
        responses["Deformed shape"] = Picture(
            "The nominal frame under its loads", partial(deformed_shape, model), TALL
        )
    if count := min(model.modes or 0, _MOST_MODES):
        responses["Modes"] = [
            Picture(f"Mode {x + 1}", partial(_mode, model, x), HALF) for x in range(count)
        ]
    if model.vibration and model.cracks:
        responses["Spectrum of the stress intensity factor"] = Picture(
            "At the nominal cracks' initial depths", partial(_spectrum, model)
        )
    if model.grows:
        responses["Crack growth"] = [
            Picture("The nominal cracks' depth", partial(crack_growth, model), HALF),
            Picture(
                "The first natural frequency meanwhile", partial(_first_frequency, model), HALF
            ),
        ]
    members: dict[str, Picture | Table] = {}
    if model.traffic:
        responses |= traffic_pictures(model)
        members |= traffic_tables(model)
    if model.sections:
        members["Sections"] = Picture("To one scale", partial(section_outlines, model), (8.0, 2.4))
        members["Properties of the sections"] = _properties(model)
    return Portrait(Picture("The nominal model", partial(sketch, model), TALL), responses, members)


def _properties(model: Frame) -> Table:
    values, rows = model.nominal_values(), []
    for name, section in (model.sections or {}).items():
        own = section.at(values, f"sections.{name}")
        pairs = zip(own[:3], ("m^2", "m^4", "m^2"), strict=True)
        texts = (shown(x.item(), si) if np.isfinite(x).all() else None for x, si in pairs)
        rows.append([name, section.shape, *texts])
    return table(["section", "shape", "area", "second moment", "shear area"], rows)


def _moved(model: Frame, ax: Axes, places: Reals, shifts: Reals, label: str) -> None:
    outline(model, ax, style.GREY)
    ax.add_collection(LineCollection(list(places + shifts), colors=style.COLOURS[0], label=label))
    ax.autoscale()
    style.legend(ax)


def deformed_shape(model: Frame, ax: Axes) -> None:
    geometry, values = model.geometry(), model.nominal_values()
    sizes = np.ones((1, 1))
    if geometry.ties:
        sizes = Statics(geometry, values, values, StaticSolver(True, None, {}), []).nominal_sizes()
    structure, cracks = geometry.structure(values), list(geometry.cracks(values).values())
    loads = loads_of(geometry, values, [], structure)

    def read(state: State) -> Reals:
        at_ends = state.displacements[..., geometry.layout.dofs]
        return np.concatenate([state.natural_forces, at_ends], axis=-1)

    found, shares = solvers.direct(structure, cracks, loads, sizes, read), np.linspace(0, 1, 33)
    shifts = []
    for name, index in geometry.members.items():
        bar = bar_of(geometry, values, name, loads, sizes, [x for x in cracks if x.member == index])
        own = found[:, index]
        moved = displacements_along(
            bar, structure.axes[:, index], own[:, :3], own[:, 3:6], bar.length * shares
        )
        shift = np.column_stack(moved[:2])
        shifts.append(shift + shares[:, None] * (own[0, 6:8] - shift[-1]))  # a tie's slack
    start, end = structure.coordinates[0, geometry.layout.ends.T, None]
    places = start + shares[:, None] * (end - start)
    size, largest = np.ptp(structure.coordinates[0], axis=0).max(), np.abs(shifts).max()
    scale = float(f"{_SHIFT * size / largest:.1g}") if largest else 1.0
    _moved(model, ax, places, scale * np.array(shifts), f"displacements times {scale:g}")


def _mode(model: Frame, index: int, ax: Axes) -> None:
    name, few = f"natural_frequency.{index + 1}", model.with_changes({"modes": index + 1})
    places, shapes = few.mode_shapes(33)
    size = np.ptp(places.reshape(-1, 2), axis=0).max()
    _moved(
        model,
        ax,
        places,
        1.5 * _SHIFT * size * shapes[index],
        f"{few.evaluate([name])[name]:.5g} Hz",
    )


def _spectrum(model: Frame, ax: Axes) -> None:
    assert model.vibration is not None
    base = model.vibration.excitation.at(model.nominal_values(), "vibration.excitation")
    low, high = base.band
    omega = np.geomspace(max(low, high / 1000) * (1 + 1e-9), high * (1 - 1e-9), 1500)
    level, hertz = 2 * np.pi * base.level.item() * base.shape(omega[None])[0], omega / (2 * np.pi)
    top, unit = 0.0, unit_for("Pa m^0.5")
    for index, name in enumerate(list(model.cracks)[:_MOST_CURVES]):
        response = model.frequency_response(
            hertz, f"cracks.{name}.stress_intensity", model.vibration.direction
        )
        power = np.abs(response / unit.size) ** 2 * level
        ax.plot(hertz, power, label=style.text(name, 24), **style.line(index))
        top = max(top, power.max())
    ax.set(xlabel="frequency (Hz)", ylabel=f"({unit.name})² / Hz", xscale="log")
    if top:
        ax.set(yscale="log", ylim=(top / 1e7, 3 * top))
    style.legend(ax)


def _first_frequency(model: Frame, ax: Axes) -> None:
    history, inputs = model.history(), model.initial_cracks
    frequency = Evaluator(model.with_changes({"modes": 1}), inputs, ["natural_frequency.1"])
    times, label = time_axis(model, history.times)
    ax.plot(times[::4], frequency(history.sizes[::4] * (1 - 1e-9))[:, 0], **style.line(0))
    ax.set(xlabel=label, ylabel="frequency (Hz)")
