"""The vehicles that cross a frame, and the path that they take."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import Annotated, Self

import numpy as np
from pydantic import StrictStr, field_validator, model_validator

from ot_crackwave.errors import (
    AccuracyWarning,
    CrackwaveWarning,
    bad_value,
    either,
    inside,
    join,
    refuse,
    unknown,
)
from ot_crackwave.mechanics.frames.influence import Leg
from ot_crackwave.mechanics.frames.passages import AxleTrains
from ot_crackwave.models.frames.parts import Member
from ot_crackwave.models.frames.weigh_in_motion import WeighedVehicles
from ot_crackwave.models.parts import Part
from ot_crackwave.user_units import amount
from ot_crackwave.validation import Description, finite, number, quantity, setting, written_in

#: Fatigue load model 4 of EN 1991-2: each lorry's axles (kN) and spacings (m).
_MODEL_4 = (
    ((70, 130), (4.5,)),
    ((70, 120, 120), (4.2, 1.3)),
    ((70, 150, 90, 90, 90), (3.2, 5.2, 1.3, 1.3)),
    ((70, 140, 90, 90), (3.4, 6.0, 1.8)),
    ((70, 130, 90, 80, 80), (4.8, 3.6, 4.4, 1.3)),
)
#: By name: the lorries, and their shares in per cent.
NAMED_VEHICLES = {
    "en1991_flm3": ((((120, 120, 120, 120), (1.2, 6.0, 1.2)),), (100,)),
    "en1991_flm4_long": (_MODEL_4, (20, 5, 50, 15, 10)),
    "en1991_flm4_medium": (_MODEL_4, (40, 10, 30, 15, 5)),
    "en1991_flm4_local": (_MODEL_4, (80, 5, 5, 5, 5)),
}
#: Beyond these a unit has been mistaken: an axle (N), a spacing (m), and vehicles a second.
_AXLES, _SPACINGS, _MOST_FREQUENT = (500.0, 3e6), (0.1, 100.0), 2.0


class Vehicle(Description):
    """A row of axles, the first of which leads."""

    axles: tuple[Annotated[float, finite(gt=0), written_in("N")], ...] = setting(
        'The load of each axle, such as "70 kN"', min_length=1, max_length=1000
    )
    spacings: tuple[Annotated[float, finite(gt=0), written_in("m")], ...] = setting(
        "The distance from each axle to the next", ()
    )
    share: float | None = number(
        "This vehicle's share of all the vehicles; a single one needs none", None, ge=0, le=1
    )

    @model_validator(mode="after")
    def _has_its_spacings(self) -> Self:
        if len(self.spacings) != len(self.axles) - 1:
            raise refuse(
                "spacings",
                f"has {len(self.spacings)} entries, and {len(self.axles)} axles need "
                f"{len(self.axles) - 1}: one from each axle to the next",
            )
        return self

    @property
    def row(self) -> list[float]:
        """The vehicle's first load, then a spacing and a load for each further axle."""
        pairs = zip(self.spacings, self.axles[1:], strict=True)
        return [self.axles[0], *(x for pair in pairs for x in pair)]


class Traffic(Part):
    """Vehicles that cross the frame one at a time, and press along -y. Gauges count the cycles."""

    path: tuple[StrictStr, ...] = setting(
        "The members that the vehicles cross, in order; a single one is crossed from its start",
        min_length=1,
    )
    vehicles: StrictStr | tuple[Vehicle, ...] | WeighedVehicles = setting(
        f"A name ({', '.join(NAMED_VEHICLES)}), a list, or a table of weighed vehicles"
    )
    frequency: float = quantity(
        "Hz", 'How many vehicles cross in a time, such as "500000 / year"', gt=0
    )
    share: float = quantity(
        "-", "A factor on every axle: the part that this frame carries, with any impact", 1.0, ge=0
    )

    @field_validator("vehicles", mode="before")
    @classmethod
    def _in_its_form(cls, given: object) -> object:
        """Each form is checked here, so that an error speaks of that form alone."""
        if isinstance(given, str) and given not in NAMED_VEHICLES:
            remedy = (
                f"must be {either(list(NAMED_VEHICLES))}; a file goes in a table, as file = ..."
            )
            raise bad_value("", given, remedy)
        if isinstance(given, str | WeighedVehicles):
            return given
        if isinstance(given, dict) and "axles" not in given:
            return WeighedVehicles.of(given)
        listed = [given] if isinstance(given, dict | Vehicle) else given
        if not (isinstance(listed, list | tuple) and listed):
            raise bad_value("", given, "must be a name, a list of vehicles, or a table with a file")
        vehicles = tuple(_vehicle(index, one) for index, one in enumerate(listed))
        _check_shares([vehicle.share for vehicle in vehicles])
        return vehicles

    @property
    def listed_vehicles(self) -> Sequence[Vehicle]:
        """The named or listed vehicles; none for a table of weighed ones."""
        if isinstance(self.vehicles, WeighedVehicles):
            return ()
        return _named(self.vehicles) if isinstance(self.vehicles, str) else self.vehicles

    @cached_property
    def trains(self) -> AxleTrains:
        if isinstance(self.vehicles, WeighedVehicles):
            return self.vehicles.trains
        vehicles = self.listed_vehicles
        shares = [1.0 if vehicle.share is None else vehicle.share for vehicle in vehicles]
        return AxleTrains.of([vehicle.row for vehicle in vehicles], np.array(shares))

    def legs(self, members: Mapping[str, Member]) -> list[Leg]:
        """The path's members, each with the way in which it is crossed."""
        for name in self.path:
            if name not in members:
                raise unknown("path", name, members, "member")
            if self.path.count(name) > 1:
                raise refuse("path", f"names {name} twice; each member is crossed once")
        ends = [(members[name].start, members[name].end) for name in self.path]
        is_reversed = len(ends) > 1 and ends[0][1] not in ends[1] and ends[0][0] in ends[1]
        node, legs, numbers = ends[0][is_reversed], [], {x: i for i, x in enumerate(members)}
        for name, (start, end) in zip(self.path, ends, strict=True):
            if node not in (start, end):
                raise refuse(
                    "path",
                    f"is broken: the vehicles reach the node {node}, which is no end of {name}; "
                    "list the members in the order in which they are crossed",
                )
            legs.append(Leg(numbers[name], is_reversed=node == end))
            node = start if node == end else end
        return legs

    def slips(self, path: str) -> Iterator[CrackwaveWarning]:
        trains, where = self.trains, join(path, "vehicles")
        spacings = np.diff(trains.offsets)[trains.loads[:, 1:] > 0]
        for what, values, (least, most), unit in (
            ("axle load", trains.loads[trains.loads > 0], _AXLES, "N"),
            ("spacing", spacings, _SPACINGS, "m"),
        ):
            # Among many weighed axles, a few are light.
            low = (np.min if self.listed_vehicles else np.median)(values) if values.size else least
            if values.size and (values.max() > most or low < least):
                value = values.max() if values.max() > most else low
                yield AccuracyWarning(
                    f"{where} has the {what} {value:.4g} {unit}, unlike any road or rail "
                    "vehicle's; check it, and its unit"
                )
        if self.frequency > _MOST_FREQUENT:
            yield AccuracyWarning(
                f"{join(path, 'frequency')} is {amount(self.frequency, 'Hz')}, too many to cross "
                'one at a time; a bare number is per second, so write it as "500000 / year"'
            )


def _vehicle(index: int, given: object) -> Vehicle:
    with inside(str(index)):
        if not isinstance(given, dict | Vehicle):
            raise bad_value("", given, "must be a table with axles and spacings")
        return Vehicle.of(given) if isinstance(given, dict) else given


def _check_shares(shares: list[float | None]) -> None:
    if shares == [None]:
        return
    if None in shares:
        raise refuse(
            f"{shares.index(None)}.share", "is missing; each of several vehicles needs one"
        )
    if abs((total := sum(filter(None, shares))) - 1) > 0.011:  # which allows for thirds as 0.33
        raise refuse("", f"their shares add up to {total:.4g}; make them add up to 1")


def _named(name: str) -> tuple[Vehicle, ...]:
    lorries, shares = NAMED_VEHICLES[name]
    return tuple(
        Vehicle(axles=tuple(1e3 * x for x in axles), spacings=spacings, share=share / 100)
        for (axles, spacings), share in zip(lorries, shares, strict=True)
    )
