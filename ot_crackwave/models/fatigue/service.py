"""How a load changes in service, and what its life is counted in, as users give them."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Self

from pydantic import model_validator

from ot_crackwave.errors import AccuracyWarning, join, refuse
from ot_crackwave.mechanics.fatigue.timetable import Service
from ot_crackwave.models.parts import Part, Values
from ot_crackwave.numerics.arrays import Reals
from ot_crackwave.user_units import text_for
from ot_crackwave.validation import quantity

_A_RISE = 0.51  # a percentage below this more often means a rise than the load that is left


class LoadStage(Part):
    """A change of the load, which holds until the next. Its factors are on the load as given."""

    start: float = quantity("s", "The time in service at which the stage begins", ge=0)
    scale: float = quantity("-", "The factor on the load's stresses or pressures", 1.0, ge=0)
    frequency_scale: float = quantity("-", "The factor on the rate of cycles", 1.0, ge=0)

    def slips(self, path: str) -> Iterator[AccuracyWarning]:
        for key in ("scale", "frequency_scale"):
            text = (text_for([key], factor := getattr(self, key), "-") or "").strip()
            if text.endswith(("%", "percent")) and (0 < factor < _A_RISE or text[0] == "+"):
                yield AccuracyWarning(
                    f'{join(path, key)} = "{text}" is a factor of {factor:g}; for a rise by '
                    f"{text.lstrip('+')} write {1 + factor:g}, and if this is meant, {factor:g}"
                )


class Usage(Part):
    """A distance or a number of flights, in which the life is then counted."""

    distance: float | None = quantity("m", "The distance in which the cycles come", None, gt=0)
    flights: float | None = quantity("-", "The flights in which the cycles come", None, gt=0)
    cycles: float | None = quantity(
        "-",
        "The number of cycles in that distance or those flights; by default, all the counts of "
        "the blocks",
        None,
        gt=0,
    )

    @model_validator(mode="after")
    def _has_one_measure(self) -> Self:
        self._one_of("distance", "flights")
        return self

    @property
    def unit(self) -> str:
        return "m" if self.distance else "flight"

    def frequency(self, values: Values, counted: float) -> Reals:
        """The cycles in one `unit`, for a load whose own counts add up to `counted`."""
        measure = values["usage.distance" if self.distance else "usage.flights"]
        return values.get("usage.cycles", counted) / measure


def in_order(stages: dict[str, LoadStage]) -> list[str]:
    """The stages' names, by their nominal starts."""
    names = sorted(stages, key=lambda name: stages[name].start)
    for earlier, later in pairwise(names):
        if stages[earlier].start == stages[later].start:
            raise refuse("stages", f"{earlier} and {later} start at the same time; make them one")
    return names


def service_of(stages: Sequence[str], values: Values) -> Service:
    """How the load changes in service. `stages` are the names of the model's, in order."""
    given = [
        (
            values[f"stages.{name}.start"],
            values[f"stages.{name}.scale"],
            values[f"stages.{name}.frequency_scale"],
        )
        for name in stages
    ]
    return Service.of(values.get("frequency_growth"), given)
