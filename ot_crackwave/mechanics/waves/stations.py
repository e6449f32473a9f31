"""The points of interest along a member, in the order in which each sample meets them."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ot_crackwave.mechanics.waves.theories import Waveguide
from ot_crackwave.numerics.arrays import Complexes, Numbers, Reals, side_by_side
from ot_crackwave.numerics.small_matrices import Entry, plus

_NEARLY_0 = np.finfo(float).tiny


class Impedance(NamedTuple):
    """What resists one of a section's displacements. A part that it lacks is None."""

    entry: int
    stiffness: Reals | None
    mass: Reals | None
    damping: Reals | None

    def at(self, omega: Numbers) -> Entry:
        """The force per unit of that displacement."""
        total: Entry = 0 if self.stiffness is None else self.stiffness
        if self.mass is not None:
            total = plus(total, self.mass * -(omega**2))
        return total if self.damping is None else plus(total, self.damping * (1j * omega))


class SensorReading(NamedTuple):
    """What one of the member's sensors takes from a section."""

    sensor: int
    #: Whether it is of the section's stretch or curvature, and not of its displacement.
    is_strain: bool
    weight: Reals | int


class Station(NamedTuple):
    """The next point of interest from the left, with the uniform span that leads up to it.

    Its kind may differ between samples, as when a random crack passes the sensor. So a station
    can have several roles, each zero where it does not apply, and None if it never does.
    """

    span: Reals | None
    #: The same object as at the station before, unless there is a joint between.
    section: Waveguide
    compliance: Complexes | None
    force: Reals | int | None
    readings: tuple[SensorReading, ...]
    impedances: tuple[Impedance, ...] = ()


class Point(NamedTuple):
    """One thing on the member. Its values are columns."""

    position: Reals
    is_joint: Numbers | bool = False
    compliance: Complexes | None = None
    force: int | None = None
    readings: tuple[SensorReading, ...] = ()
    #: The stiffness, mass and damping that resist each displacement.
    resistances: tuple[tuple[Reals | None, ...], ...] = ()

    @property
    def is_inside(self) -> bool:
        """Whether it is in the material, and so lies beyond whatever acts on the left end."""
        return self.compliance is not None or any(x.is_strain for x in self.readings)


#: For `member`, where the name Station must stay free for the class that format 1 saved.
Stations = list[Station]


def stations_of(points: list[Point], pieces: Waveguide) -> list[Station]:
    """Points at one place are met as listed, but at the left end a crack or a gauge comes last."""
    keys = side_by_side(
        *(np.maximum(x.position, _NEARLY_0) if x.is_inside else x.position for x in points)
    )
    order = keys.argsort(axis=1, kind="stable")
    if len(order) > 1 and (order == order[0]).all():
        order = order[:1]
    stations: list[Station] = []
    piece: Entry = 0
    last: Reals | float = 0.0
    section = _section(pieces, piece)
    for slot in range(len(points)):
        here = _in_slot(points, order[:, slot, None])
        span = _unless_zero(here.position - last)
        impedances = _impedances(here.resistances) if here.resistances else ()
        compliance = _unless_zero(here.compliance)
        stations.append(Station(span, section, compliance, here.force, here.readings, impedances))
        last = here.position
        if here.is_joint is not False:
            piece = piece + here.is_joint
            section = _section(pieces, piece)
    return stations


def _in_slot(points: list[Point], indices: Numbers) -> Point:
    """Each sample's own point, as one whose roles are zero in the samples that lack them."""
    if len(indices) == 1 or (indices == indices[0]).all():
        return points[int(indices[0, 0])]
    present = {index: points[index] for index in np.flatnonzero(np.bincount(indices.ravel()))}

    def merged(role: Callable[[Point], Entry]) -> Entry:
        total = None
        for index, point in present.items():
            if (own := role(point)) is not None:
                total = np.where(indices == index, own, 0.0 if total is None else total)
        return total

    def resistance(entry: int, part: int) -> Entry:
        return merged(lambda x: x.resistances[entry][part] if x.resistances else None)

    entries = range(max(len(point.resistances) for point in present.values()))
    joints = merged(lambda x: x.is_joint or None)
    return Point(
        merged(lambda x: x.position),
        False if joints is None else joints.astype(int),
        merged(lambda x: x.compliance),
        merged(lambda x: x.force),
        tuple(
            reading._replace(weight=np.where(indices == index, reading.weight, 0.0))
            for index, point in present.items()
            for reading in point.readings
        ),
        tuple(tuple(resistance(entry, part) for part in range(3)) for entry in entries),
    )


def _section(pieces: Waveguide, piece: Numbers | int) -> Waveguide:
    if isinstance(piece, int):
        return Waveguide(*[_single_if_equal(x[:, piece, None]) for x in pieces])
    return Waveguide(*[_single_if_equal(np.take_along_axis(x, piece, axis=1)) for x in pieces])


def _impedances(resistances: tuple[tuple[Reals | None, ...], ...]) -> tuple[Impedance, ...]:
    found = (Impedance(entry, *map(_unless_zero, own)) for entry, own in enumerate(resistances))
    return tuple(x for x in found if any(part is not None for part in x[1:]))


def _unless_zero(column: Numbers | None) -> Numbers | None:
    return _single_if_equal(column) if column is not None and np.count_nonzero(column) else None


def _single_if_equal(column: Numbers) -> Numbers:
    # What all samples share is then worked out once, by broadcasting.
    return column[:1] if len(column) > 1 and (column == column[0]).all() else column


def with_arrays(stations: list[Station], change: Callable[[Numbers], Entry]) -> list[Station]:
    """The same stations with `change` made to each array, always in the same order."""

    def changed(*parts: Entry) -> list[Entry]:
        return [change(x) if type(x) is np.ndarray else x for x in parts]

    result, before = [], None
    for span, section, compliance, force, readings, impedances in stations:
        if section is not before:
            before, new_section = section, Waveguide(*changed(*section))
        span, compliance, force = changed(span, compliance, force)
        if readings:
            readings = tuple(SensorReading(*changed(*x)) for x in readings)
        if impedances:
            impedances = tuple(Impedance(*changed(*x)) for x in impedances)
        result.append(Station(span, new_section, compliance, force, readings, impedances))
    return result


def sensor_count(stations: list[Station]) -> int:
    return 1 + max(reading.sensor for station in stations for reading in station.readings)
