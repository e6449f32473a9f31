"""The table [bands] of a study."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated, Self

import numpy as np
from pydantic import StrictStr, model_validator

from ot_crackwave.errors import InputError, bad_value, join, refuse
from ot_crackwave.models.evaluation import as_names
from ot_crackwave.models.model import Model
from ot_crackwave.validation import (
    Description,
    Level,
    Like,
    NotNegative,
    number,
    setting,
    whole,
    written_in,
)

if TYPE_CHECKING:
    from ot_crackwave.models.curves.evaluation import CurveEvaluator

_LISTS = "frequencies", "times", "positions"
_KEYS = *_LISTS, "time_step", "member", "response", "load"
#: What a receptance depends on, even in a model whose scalar outputs do not.
_OF_A_RECEPTANCE = (
    "loss_factor",
    "damping",
    "force_position",
    "sensor_position",
    "density",
    "mass",
    "rotary_inertia",
)
_MOST_VALUES = 50_000_000  # of one curve, in all the samples together


class Bands(Description):
    """Asks for the median and quantiles of `curves`, at each time, frequency or position."""

    curves: tuple[StrictStr, ...] = setting(
        'The curves to describe, such as "receptance", "mode_shape.1", "crack_size", or a time '
        "history",
        min_length=1,
    )
    samples: int = whole("How many points to draw", 1000, ge=10, le=10**6)
    quantiles: tuple[Level, ...] = setting(
        "The levels of the quantiles", (0.05, 0.95), min_length=1
    )
    frequencies: tuple[Annotated[NotNegative, written_in("Hz")], ...] | None = setting(
        "The frequencies of a receptance, in Hz", None, min_length=1
    )
    times: tuple[NotNegative, ...] | None = setting(
        "The times at which a crack's size is wanted, in the unit of its life",
        None,
        min_length=1,
        like=Like.TIME,
    )
    positions: tuple[Annotated[NotNegative, written_in("m")], ...] | None = setting(
        "The positions along a mode shape, in m; by default evenly spaced", None, min_length=1
    )
    points: int | None = whole(
        "A number of evenly spaced points; frequencies, times and positions then give only their "
        "two ends",
        None,
        ge=2,
        le=100_000,
    )
    time_step: float | None = number("The time step of a time history", None, "s", gt=0)
    member: StrictStr | None = setting("The member along which a frame's mode shape is read", None)
    response: StrictStr | None = setting(
        'What a receptance reads, such as "nodes.B.ux" or "sensors.NAME"', None
    )
    load: StrictStr | None = setting(
        'What drives a frame: a force such as "B.fx", or the base along "x" or "y"', None
    )

    @model_validator(mode="after")
    def _has_ends_for_its_points(self) -> Self:
        as_names(self.curves, "curves")
        lists = {key: given for key in _LISTS if (given := getattr(self, key))}
        if self.points and not lists:
            raise refuse("points", "has no effect without frequencies, times or positions")
        for key, given in lists.items() if self.points else ():
            if len(given) != 2 or given[0] >= given[1]:
                raise bad_value(key, list(given), "must be the first and the last, with points")
        return self

    def still_in_vain(self, model: Model, remarks: Sequence[str]) -> list[str]:
        """A model's remarks on idle quantities, as far as they hold for the curves too."""
        names = (model.full_path(x) for x in self.curves if x.endswith("receptance"))
        owners = tuple(name.removesuffix("receptance") for name in names)

        def is_used(remark: str) -> bool:
            path, _, reason = remark.partition(" has no effect ")
            is_read = self.response is not None and f".{self.response}." in f".{path}"
            is_of_motion = path.rpartition(".")[2] in _OF_A_RECEPTANCE and "without" in reason
            return (is_read or is_of_motion) and path.startswith(owners)

        return [remark for remark in remarks if not is_used(remark)]

    def evaluators(self, model: Model, inputs: Sequence[str]) -> list["CurveEvaluator"]:
        """An evaluator for each curve, with those of the keys that it takes."""
        # These load every family of models, which most studies need not wait for.
        from ot_crackwave.models.curves.curve import CurveKeys
        from ot_crackwave.models.curves.evaluation import CurveEvaluator
        from ot_crackwave.models.curves.table import kind_of

        given = {key: value for key in _KEYS if (value := getattr(self, key)) is not None}
        if self.points:
            given |= {
                x: np.linspace(given[x][0], given[x][1], self.points) for x in _LISTS if x in given
            }
        takes = {name: kind_of(model, name, "bands.curves").keys for name in self.curves}
        for key in given:
            if not any(key in keys for keys in takes.values()):
                raise refuse(f"bands.{key}", f"has no effect on {', '.join(self.curves)}")
        found = []
        for name, keys in takes.items():
            own = CurveKeys(**{key: given[key] for key in keys if key in given})
            try:
                found.append(CurveEvaluator(model, inputs, name, own))
            except InputError as error:  # of this table's keys, or else of the model's
                problems = ((join("bands" * (x in _KEYS), x), text) for x, text in error.problems)
                raise InputError(*problems) from None
            if self.samples > (most := _MOST_VALUES // int(np.prod(found[-1].shape))):
                remedy = f"must be at most {most:,} for {name}, or it must have fewer points"
                raise bad_value("bands.samples", self.samples, remedy)
        return found
