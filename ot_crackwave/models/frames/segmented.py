"""A frame with random fields, as one in which those members are lines of short ones."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np

from ot_crackwave.errors import refuse
from ot_crackwave.models.fields.random_field import PlacedField
from ot_crackwave.models.fields.segmenting import Scores, bounds_around
from ot_crackwave.models.frames.geometry import FrameGeometry
from ot_crackwave.models.parts import Values
from ot_crackwave.validation import Tree

if TYPE_CHECKING:
    from ot_crackwave.models.model import Model

_MATERIAL = ("young_modulus", "density")
_PLACES = ("position", "position_ratio", "start", "end")
_ALONG = ("wx", "wy", "axial", "transverse")


def properties_along(geometry: FrameGeometry, values: Values) -> dict[str, tuple[float, float]]:
    """By path, the properties that can be fields: each one's value, and its member's length."""
    return {
        f"members.{member}.{key}": (
            values[source].item(),
            geometry.length_of(values, member).item(),
        )
        for member in geometry.members
        for key, source in _sources(geometry, values, member).items()
        # The properties of a general section would not follow one of its numbers.
        if key in _MATERIAL or (key != "poisson_ratio" and geometry.shape_of(member) != "general")
    }


def _sources(geometry: FrameGeometry, values: Values, member: str) -> dict[str, str]:
    """By each of a member's properties, the path of its value."""
    section = geometry.section_name(member)
    keys = (*_MATERIAL, "poisson_ratio", *(() if section else ("width", "height")))
    found = {key: own if (own := f"members.{member}.{key}") in values else key for key in keys}
    found |= {x.rpartition(".")[2]: x for x in values if x.startswith(f"sections.{section}.")}
    return {key: path for key, path in found.items() if path in values}


class _Line:
    """The short members that stand for one, and where its cracks, gauges and loads go."""

    def __init__(self, geometry: FrameGeometry, nominal: Values, name: str, count: int) -> None:
        self.geometry, self.name, self.member = geometry, name, geometry.parts.members[name]
        length, self.places, self.spans = geometry.length_of(nominal, name).item(), {}, {}
        for table in ("cracks", "gauges", "loads"):
            for own, part in getattr(geometry.parts, table).items():
                if part.member == name and getattr(part, "is_at_a_point", True):
                    path = f"{table}.{own}"
                    self.places[path] = geometry.distance(nominal, path, name).item() / length
                elif part.member == name:
                    self.spans[f"loads.{own}"] = (
                        (part.start or 0) / length,
                        (part.end or length) / length,
                    )
        ends = [round(end, 9) for span in self.spans.values() for end in span]
        local = [place for path, place in self.places.items() if not path.startswith("loads.")]
        self.bounds = bounds_around(count, ends, local)
        self.pieces = [f"{name} #{number}" for number in range(1, len(self.bounds))]

    def check_stays_put(self, inputs: Sequence[str], nominal: Values) -> None:
        paths = [f"{x}.{key}" for x in (*self.places, *self.spans) for key in _PLACES]
        if any(x in nominal and not x.endswith("_ratio") for x in paths):
            ends = self.member.start, self.member.end
            paths += [f"nodes.{node}.{axis}" for node in ends for axis in "xy"]
        for path in (path for path in paths if path in inputs):
            remedy = "would move something along it; keep that fixed, or give it a position_ratio"
            raise refuse(
                path, f"cannot be random: the member {self.name} has a field, and this {remedy}"
            )

    def _piece_at(self, place: float) -> tuple[str, float]:
        index = min(int(np.searchsorted(self.bounds, place, "right")) - 1, len(self.pieces) - 1)
        start, end = self.bounds[index : index + 2]
        return self.pieces[index], min((place - start) / (end - start), 1.0)

    def _under(self, path: str) -> Iterator[tuple[str, float, float]]:
        """The pieces under a load, with their ends as shares of its span."""
        start, end = self.spans[path]
        shares = (self.bounds - start) / (end - start)
        for piece, first, last in zip(self.pieces, shares, shares[1:], strict=False):
            if 0 < (first + last) / 2 < 1:
                yield piece, first, last

    def put_into(self, table: Tree) -> None:
        """Put the short members, without their numbers, in the place of the whole one."""
        del table["members"][self.name]
        nodes = [self.member.start, *self.pieces[:-1], self.member.end]
        hinges, section = self.geometry.hinges_of(self.name), self.geometry.section_name(self.name)
        for piece, start, end in zip(self.pieces, nodes, nodes[1:], strict=False):
            own = {"start": start, "end": end, "hinges": "none"}
            for key in ("start", "end"):
                if hinges in (key, "both") and own[key] == getattr(self.member, key):
                    own["hinges"] = key
            if section:
                own["section"] = piece
                table["sections"][piece] = {"shape": table["sections"][section]["shape"]}
            table["members"][piece] = own
        table["nodes"] |= {name: {} for name in nodes[1:-1]}
        for path, place in self.places.items():
            own = table[path.partition(".")[0]][path.partition(".")[2]]
            own.pop("position", None)
            own["member"] = self._piece_at(place)[0]
        for path in self.spans:
            del table["loads"][name := path.removeprefix("loads.")]
            table["loads"] |= {f"{name} on {x}": {"member": x} for x, _, _ in self._under(path)}

    def values(self, values: Values, factors: Scores) -> Values:
        """With those of the pieces, in the place of the member's. `factors` are by property."""
        gone = tuple(f"{x}." for x in (f"members.{self.name}", *self.spans))
        found = {path: column for path, column in values.items() if not path.startswith(gone)}
        for axis in "xy":
            here, there = (
                values[f"nodes.{x}.{axis}"] for x in (self.member.start, self.member.end)
            )
            for node, share in zip(self.pieces[:-1], self.bounds[1:], strict=False):
                found[f"nodes.{node}.{axis}"] = here + share * (there - here)
        for key, source in _sources(self.geometry, values, self.name).items():
            table = "sections" if source.startswith("sections.") else "members"
            for index, piece in enumerate(self.pieces):
                factor = factors[key][:, index, None] if key in factors else 1
                found[f"{table}.{piece}.{key}"] = values[source] * factor
        for path, place in self.places.items():
            found.pop(f"{path}.position", None)
            found[f"{path}.position_ratio"] = np.full((1, 1), self._piece_at(place)[1])
        for path in self.spans:
            for key in (
                x for x in _ALONG if f"{path}.{x}" in values or f"{path}.{x}_end" in values
            ):
                first = values.get(f"{path}.{key}", np.zeros((1, 1)))
                last = values.get(f"{path}.{key}_end")
                for piece, start, end in self._under(path):
                    own = f"{path} on {piece}.{key}"
                    found[own] = first if last is None else first + start * (last - first)
                    if last is not None:
                        found[f"{own}_end"] = first + end * (last - first)
        return found


class SegmentedFrame:
    def __init__(
        self,
        frame: "Model",
        geometry: FrameGeometry,
        fields: Sequence[PlacedField],
        inputs: Sequence[str],
        count: int,
    ) -> None:
        table, nominal = frame.model_dump(exclude_none=True), frame.nominal_values()
        members = dict.fromkeys(field.path.split(".")[1] for field in fields)
        self.fields, self.lines = fields, [_Line(geometry, nominal, x, count) for x in members]
        for line in self.lines:
            line.check_stays_put(inputs, nominal)
            line.put_into(table)
        still = {x.path: np.zeros((1, len(x.expansion.places))) for x in fields}
        for path, column in self.values(nominal, still).items():
            head, *rest = path.split(".")
            if head in ("nodes", "members", "sections", "cracks", "gauges", "loads"):
                table[head][rest[0]][rest[1]] = column.item()
        self.model = type(frame).of(table | {"fields": None})

    def output(self, name: str) -> str:
        for line in self.lines:
            for end, piece in (("start", line.pieces[0]), ("end", line.pieces[-1])):
                if name.startswith(f"members.{line.name}.{end}."):
                    return f"members.{piece}.{name.split('.', 2)[2]}"
        return name

    def values(self, values: Values, scores: Scores) -> Values:
        found: Values = {x: own for x, own in values.items() if not x.startswith("fields.")}
        for line in self.lines:
            factors = {
                field.key: field.factors(scores[field.path], line.bounds[None])
                for field in self.fields
                if field.path.split(".")[1] == line.name
            }
            found = line.values(found, factors)
        return found
