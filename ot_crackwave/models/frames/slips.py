"""Frames that can be solved, and yet are unlikely to be the ones that were meant."""

from collections.abc import Iterable, Iterator, Mapping

import numpy as np
import scipy

from ot_crackwave.errors import AccuracyWarning, CrackwaveWarning, refuse
from ot_crackwave.models.frames.geometry import FrameGeometry
from ot_crackwave.models.frames.parts import Gauge
from ot_crackwave.models.frames.shaking import LEAST_DAMPING
from ot_crackwave.models.frames.wiring import FrameWiring
from ot_crackwave.models.parts import Values, first_few
from ot_crackwave.models.plausibility import Implied
from ot_crackwave.numerics.arrays import Reals
from ot_crackwave.user_units import amount

_TOUCHING = 1e-3  # of the length of a member: nearer than this is at one place
#: Lengths over depths: which no member that bends has, and which no member at all has.
_TOO_SLENDER, _ABSURD = 3000, 1e7


def _slenderest(
    geometry: FrameGeometry, values: Values, names: Iterable[str]
) -> tuple[float, str, str]:
    """The slenderest member's length over its depth, its path, and what to say of it."""
    ratio, path, text = 0.0, "", ""
    for name in names:
        length, height = (
            x.item()
            for x in (geometry.length_of(values, name), geometry.section_of(values, name).height)
        )
        if length / height > ratio:
            ratio, path = length / height, f"members.{name}"
            text = (
                f"is {length:.4g} m long and only {amount(height, 'm', 4)} deep; a node's bare "
                "numbers are "
                'in metres, so write them as "250 mm" if they are not'
            )
    return ratio, path, text


def check_slenderness(geometry: FrameGeometry, values: Values, is_shaken: bool) -> None:
    """Such a member would have thousands of resonances in any band."""
    with np.errstate(over="ignore"):
        ratio, path, text = _slenderest(geometry, values, geometry.members)
    if ratio > (_TOO_SLENDER if is_shaken else _ABSURD):
        raise refuse(path, text)


def proportions(geometry: FrameGeometry, values: Values) -> Iterator[Implied]:
    bending = (name for name in geometry.members if geometry.hinges_of(name) != "both")
    ratio, path, text = _slenderest(geometry, values, bending)
    yield Implied("length over depth", ratio, f"{path} {text}")
    # Against the whole frame, since a beam may be cut into members as short as one likes.
    structure = geometry.structure(values)
    size = np.ptp(structure.coordinates[0], axis=0).max()
    for name, length in zip(geometry.members, structure.lengths[0], strict=True):
        if (height := geometry.section_of(values, name).height.item()) > length:
            words = (
                f"the member {name} is {amount(height, 'm')} deep and {amount(length, 'm')} long"
            )
            yield Implied("depth over length", height / size, words)


def geometric_slips(geometry: FrameGeometry, values: Values) -> list[str]:
    structure = geometry.structure(values)
    drawing = _Drawing(geometry, structure.coordinates[0], structure.lengths[0])
    kinds = (
        drawing.twin_nodes(),
        drawing.twin_members(),
        drawing.nodes_on_members(),
    )
    return [text for texts in kinds for text in first_few(texts)]


def vibration_slips(wiring: FrameWiring) -> Iterator[CrackwaveWarning]:
    values, vibration = wiring.nominal, wiring.vibration
    law = vibration.law if vibration and vibration.law_key else None
    if not values.get("loss_factor", 0):
        yield AccuracyWarning(
            "the frame has no damping, so its resonances are infinite; the numbers are those of a "
            f"loss_factor of {LEAST_DAMPING:g}. Give its own, which is twice its damping ratio"
        )
    statics = wiring.static_intensities()
    means = statics.quietly(values, 1)[:, 0] if statics else ()
    for name, mean in zip(wiring.geometry.parts.cracks, means, strict=False):
        if mean < -1:  # not rounding
            yield CrackwaveWarning(
                f"the static loads press the crack {name} shut, but in vibration it is taken as "
                "always open; check its side"
            )
        elif mean > 1 and law and not law.feels_the_mean and wiring.geometry.parts.loads:
            yield CrackwaveWarning(
                f"the growth law ignores the static loads on the crack {name}; its constants must "
                "allow for that mean stress"
            )


class _Drawing:
    def __init__(self, geometry: FrameGeometry, places: Reals, lengths: Reals) -> None:
        self.nodes, self.members = list(geometry.nodes), list(geometry.members)
        self.places, self.lengths, self.ends = places, lengths, geometry.layout.ends
        self.tree = scipy.spatial.KDTree(places)
        self.joining: dict[frozenset[int], list[str]] = {}
        for name, pair in zip(self.members, self.ends.tolist(), strict=True):
            self.joining.setdefault(frozenset(pair), []).append(name)

    def twin_nodes(self) -> Iterator[str]:
        for first, second in sorted(self.tree.query_pairs(_TOUCHING * np.median(self.lengths))):
            if frozenset((first, second)) not in self.joining:
                yield (
                    f"the nodes {self.nodes[first]} and {self.nodes[second]} are at one place, but "
                    "are not joined and pass no force; use one node if they should"
                )

    def twin_members(self) -> Iterator[str]:
        for names in self.joining.values():
            if len(names) > 1:
                yield (
                    f"the members {' and '.join(names)} join the same two nodes, and so share "
                    "their load; keep one unless that is meant"
                )

    def nodes_on_members(self) -> Iterator[str]:
        starts, ends = self.places[self.ends.T]
        nearby = self.tree.query_ball_point(
            (starts + ends) / 2, self.lengths / 2 * (1 - 2 * _TOUCHING)
        )
        for member, nodes in enumerate(nearby):
            for node in nodes:
                if self._lies_on(member, node):
                    yield self._unsplit(member, node)

    def _lies_on(self, member: int, node: int) -> bool:
        """On its line, whether or not between its ends."""
        start, end = self.places[self.ends[member]]
        (along_x, along_y), (to_x, to_y) = end - start, self.places[node] - start
        return bool(abs(along_x * to_y - along_y * to_x) < _TOUCHING * self.lengths[member] ** 2)

    def _unsplit(self, member: int, node: int) -> str:
        name, own = self.members[member], np.flatnonzero((self.ends == node).any(axis=1))
        along = [
            self.members[i] for i in own if all(self._lies_on(member, n) for n in self.ends[i])
        ]
        if along:
            return (
                f"the member {name} overlaps {' and '.join(along)} at the node {self.nodes[node]}, "
                "and so shares their load; keep one member for each stretch"
            )
        return (
            f"the node {self.nodes[node]} lies on the member {name}, which is not split there, so "
            f"no force passes between it and {', '.join(self.members[i] for i in own)}; split it"
        )


def gauges_upside_down(
    geometry: FrameGeometry, values: Values, gauges: Mapping[str, Gauge]
) -> Iterator[CrackwaveWarning]:
    """A gauge's side goes with its member's axes, whose top is below on one that runs leftwards."""
    structure = geometry.structure(values)
    places = dict(zip(geometry.nodes, structure.coordinates[0], strict=True))
    for name, gauge in gauges.items():
        member = geometry.parts.members[gauge.member]
        across, up = places[member.end] - places[member.start]
        if -across > abs(up):
            yield CrackwaveWarning(
                f"gauges.{name} reads the {'upper' if gauge.side == 'bottom' else 'lower'} face "
                f'with side = "{gauge.side}", since the member {gauge.member} runs from right to '
                "left; if the other face is meant, the means and peaks have the wrong sign"
            )
