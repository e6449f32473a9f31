"""A rod or beam with random fields, as one with many segments."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from ot_crackwave.errors import refuse
from ot_crackwave.models.fields.random_field import PlacedField
from ot_crackwave.models.fields.segmenting import NARROW, Scores, bounds_around
from ot_crackwave.models.parts import Values
from ot_crackwave.numerics.arrays import Reals, side_by_side

if TYPE_CHECKING:
    from ot_crackwave.models.model import Model

_MOST_SEGMENTS = 200
_SLIVER = 1e-7  # of the length, by which joints that meet are kept apart


class SegmentedMember:
    """A field multiplies the member's property, or that of the user's own segment."""

    def __init__(
        self, member: "Model", fields: Sequence[PlacedField], inputs: Sequence[str], count: int
    ) -> None:
        table, nominal = member.model_dump(exclude_none=True), member.nominal_values()
        self.fields, self.count = fields, count
        self.own_segments = [f"segments.{name}" for name in table["segments"]]
        self.local = [
            f"{key}.{name}" for key in ("cracks", "sensors") for name in table.get(key, ())
        ]
        given = [*inputs, *nominal]
        keys = [x.rpartition(".")[2] for x in given if x.startswith("segments.")]
        keys = [*(x.path for x in fields), *(x for x in keys if x not in ("start", "end"))]
        self.keys = list(dict.fromkeys(keys))
        places = [f"{x}.{key}" for x in self.own_segments for key in ("start", "end")]
        places += [f"{x}.position{form}" for x in self.local for form in ("", "_ratio")]
        moves = {*places} & {*inputs} or ("length" in inputs and places)
        #: The same shares of the length in every sample, unless what sets them is random.
        self.bounds: Reals | None = None
        if not moves:
            joints, narrow = (own[0].tolist() for own in self._places(nominal))
            self.bounds = bounds_around(count, joints, narrow)[None]
        still = {x.path: np.zeros((1, len(x.expansion.places))) for x in fields}
        segments: dict[str, dict[str, float]] = {}
        for path, column in self.values(nominal, still).items():
            if path.startswith("segments."):
                _, name, key = path.split(".")
                segments.setdefault(name, {})[key] = column.item()
        if len(segments) > _MOST_SEGMENTS:
            remedy = f"with the cracks and the segments, need over {_MOST_SEGMENTS} segments"
            raise refuse("fields", f"{remedy}; give them fewer")
        self.model = type(member).of(table | {"fields": None, "segments": segments})

    def output(self, name: str) -> str:
        return name

    def _stretch(self, values: Values, path: str) -> tuple[Reals, Reals]:
        length = values["length"]
        return values[f"{path}.start"] / length, values.get(f"{path}.end", length) / length

    def _places(self, values: Values) -> tuple[Reals, Reals]:
        """As shares of the length: the user's joints; and the cracks and the sensors."""
        joints = [end for path in self.own_segments for end in self._stretch(values, path)]
        local = [
            values[f"{x}.position"] / values["length"]
            if f"{x}.position" in values
            else values[f"{x}.position_ratio"]
            for x in self.local
        ]
        return side_by_side(*joints), side_by_side(*local)

    def _bounds_at(self, values: Values) -> Reals:
        if self.bounds is not None:
            return self.bounds
        joints, local = self._places(values)
        grid = np.linspace(0, 1, self.count + 1)[None]
        bounds = np.sort(side_by_side(grid, joints, local - NARROW, local + NARROW).clip(0, 1))
        apart = bounds + _SLIVER * np.arange(bounds.shape[1])
        return np.asarray(apart / apart[:, -1:])

    def values(self, values: Values, scores: Scores) -> Values:
        bounds = self._bounds_at(values)
        middles, ends = (bounds[:, :-1] + bounds[:, 1:]) / 2, bounds * values["length"]
        columns = {"start": ends[:, :-1], "end": ends[:, 1:]}
        for key in self.keys:
            # A round member that has no wall is solid.
            usual = own = values[key] if key in values else values["diameter"] * 10
            for path in self.own_segments:
                start, end = self._stretch(values, path)
                is_within = (start <= middles) & (middles <= end)
                own = np.where(is_within, values.get(f"{path}.{key}", usual), own)
            columns[key] = np.broadcast_to(own, (len(own), middles.shape[1]))
        for field in self.fields:
            columns[field.path] = columns[field.path] * field.factors(scores[field.path], bounds)
        found = {x: own for x, own in values.items() if not x.startswith(("segments.", "fields."))}
        for key, column in columns.items():
            found |= {f"segments.{n}.{key}": column[:, n, None] for n in range(column.shape[1])}
        return found
