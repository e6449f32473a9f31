"""Notices a member whose compression passes its Euler load, which a linear frame cannot show."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from ot_crackwave.mechanics.frames import solvers
from ot_crackwave.models.frames.geometry import FrameGeometry
from ot_crackwave.models.frames.loading import loads_of, size_paths
from ot_crackwave.models.frames.statics import MEAN_TENSION, Statics
from ot_crackwave.models.parts import Values
from ot_crackwave.numerics.arrays import Reals
from ot_crackwave.remarks import warn_out_of_range

_IN_LINE = 1e-3  # the sine of an angle
#: The share of its nominal Euler load, at nominal stiffness, from which a strut is watched.
_WATCHED = 0.2
_MOST_NAMED = 5


@dataclass(frozen=True)
class Strut:
    """Members in one line, between which nothing holds it; and its buckling length over its own."""

    members: tuple[str, ...]
    length_factor: float

    def euler_load(self, geometry: FrameGeometry, values: Values) -> Reals:
        lengths = [geometry.length_of(values, name) for name in self.members]
        bending = (geometry.rigidities(values, name)[1] for name in self.members)
        flexibility = sum(map(np.divide, lengths, bending))
        return np.asarray(np.pi**2 / (self.length_factor**2 * sum(lengths) * flexibility))

    @property
    def remark(self) -> str:
        first, last = self.members[0], self.members[-1]
        name = f"member {first}" if first == last else f"line of members from {first} to {last}"
        return (
            f"had the {name} in compression beyond its Euler load, where it would buckle; give a "
            "rod or cable tension_only = true, and any other a stiffer section"
        )


def struts_of(geometry: FrameGeometry, values: Values) -> list[Strut]:
    parts, axes = geometry.parts, geometry.structure(values).axes[0, :, 0]
    meeting: dict[str, list[str]] = defaultdict(list)
    for name, member in parts.members.items():
        meeting[member.start].append(name)
        meeting[member.end].append(name)
    overhanging = _overhanging(geometry, meeting)

    def is_hinged(name: str, node: str) -> bool:
        end = "start" if parts.members[name].start == node else "end"
        return geometry.hinges_of(name) in (end, "both")

    def is_across(name: str, x: float, y: float) -> bool:
        along = axes[geometry.members[name]]
        return bool(abs(along[0] * y - along[1] * x) > _IN_LINE)

    def is_supported_across(name: str, node: str) -> bool:
        if (support := parts.supports.get(node)) is None:
            return False
        cosine, sine = np.cos(support.angle or 0), np.sin(support.angle or 0)
        directions = {"ux": (cosine, sine), "uy": (-sine, cosine)}
        return any(is_across(name, *directions[x]) for x in {*support.restrained} - {"rz"})

    def onwards(name: str, node: str) -> Iterator[tuple[str, str]]:
        """Each member of the line from this one on, with its far node."""
        yield name, node
        while len(meeting[node]) == 2 and node not in parts.supports:
            (other,) = set(meeting[node]) - {name}
            is_straight = not is_across(name, *axes[geometry.members[other]])
            if not is_straight or is_hinged(name, node) or is_hinged(other, node):
                return
            name = other
            (node,) = {parts.members[name].start, parts.members[name].end} - {node}
            yield name, node

    def held_at(name: str, node: str) -> tuple[bool, bool]:
        """Whether that end of a line is held sideways, and whether in rotation."""
        is_clamped = node in parts.supports and "rz" in parts.supports[node].hold
        is_held = bool(set(meeting[node]) - {name} - overhanging) or is_supported_across(name, node)
        return is_held, is_clamped and not is_hinged(name, node)

    found, taken = [], set(geometry.ties)
    for name, member in parts.members.items():
        if name not in taken:
            back, forth = list(onwards(name, member.start)), list(onwards(name, member.end))
            members = tuple(own for own, _ in [*back[::-1], *forth[1:]])
            taken.update(members)
            found.append(Strut(members, _length_factor([held_at(*x[-1]) for x in (back, forth)])))
    return found


def _overhanging(geometry: FrameGeometry, meeting: Mapping[str, list[str]]) -> set[str]:
    """The members of branches that end in the air, and so hold nothing."""
    found, nodes = set[str](), list(meeting)
    while nodes:
        node = nodes.pop()
        if node not in geometry.parts.supports and len(left := set(meeting[node]) - found) == 1:
            found |= left
            member = geometry.parts.members[left.pop()]
            nodes += [member.start, member.end]
    return found


def _length_factor(ends: Sequence[tuple[bool, bool]]) -> float:
    """Euler's cases. A joint with other members counts as a hinge, or as a cantilever's root."""
    if all(is_held for is_held, _ in ends):
        return (1.0, 0.699, 0.5)[sum(is_clamped for _, is_clamped in ends)]
    return 1.0 if all(is_clamped for _, is_clamped in ends) else 2.0


class BucklingCheck:
    """A bound from the nominal frame clears most struts; the rest are solved in each sample."""

    def __init__(
        self,
        geometry: FrameGeometry,
        nominal: Values,
        random: Sequence[str],
        statics_for: Callable[[Sequence[str]], Statics],
    ) -> None:
        self.geometry, self.nominal = geometry, nominal
        self.struts = struts_of(geometry, nominal)
        self.loads = [path for path in size_paths(geometry) if path in random]
        self.others = [
            path
            for path in random
            if path not in self.loads and not path.startswith(("cracks.", "vibration."))
        ]
        self._statics_for = lru_cache(maxsize=4)(statics_for)

    @cached_property
    def _usage(self) -> Reals:
        """(patterns, struts): the share of the nominal Euler load that each unit pattern takes."""
        geometry, structure = self.geometry, self.geometry.structure(self.nominal)
        loads = loads_of(geometry, self.nominal, self.loads, structure)
        cracks = list(geometry.cracks(self.nominal).values())
        solved = solvers.Condensed(structure, [], loads, lambda x: x.natural_forces[..., 0], cracks)
        forces = np.abs(solved.outputs_by_load[0])
        usage = [
            forces[:, [geometry.members[name] for name in strut.members]].max(axis=1)
            / strut.euler_load(geometry, self.nominal).item()
            for strut in self.struts
        ]
        return np.reshape(usage, (len(self.struts), len(forces))).T

    def _watched(self, values: Values) -> list[Strut]:
        if self.geometry.ties:  # whose slack moves the forces elsewhere
            return self.struts
        bound = np.dot([1, *(np.abs(values[path]).max() for path in self.loads)], self._usage)
        for path in self.others:
            # No dimension changes a load or an Euler load by more than its fourth power.
            own, usual = values[path], self.nominal.get(path)
            least, most = np.abs(own.min()), np.abs(own.max())
            if usual is None or not (least and usual.item()):
                return self.struts
            bound = bound * max(most / abs(usual.item()), abs(usual.item()) / least, 1) ** 4
        return [self.struts[index] for index in np.flatnonzero(bound > _WATCHED)]

    def __call__(self, values: Values, samples: int) -> None:
        if not (struts := self._watched(values)):
            return
        members = [name for strut in struts for name in strut.members]
        outputs = tuple(f"members.{name}.{MEAN_TENSION}" for name in members)
        tensions = dict(
            zip(members, self._statics_for(outputs).quietly(values, samples), strict=True)
        )
        named = 0
        for strut in struts:
            lengths = [self.geometry.length_of(self.nominal, x).item() for x in strut.members]
            compression = -np.average([tensions[x] for x in strut.members], 0, lengths)
            buckles = compression > strut.euler_load(self.geometry, values)[:, 0]
            if buckles.any() and (named := named + 1) <= _MOST_NAMED:
                warn_out_of_range(strut.remark, buckles, samples, is_a_failure=True)
