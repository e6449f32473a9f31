"""Influence lines of the stress at a gauge, by Müller-Breslau's principle.

The line is the frame's downward deflection when the gauge's section is cut and opened: by 1/A along
the member, and by the fibre's distance over I in rotation. One solution so gives the whole line,
which is exactly a cubic between the members' ends, their cracks and the gauge.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ot_crackwave.mechanics.frames.cracks import EdgeCrack, Forces
from ot_crackwave.mechanics.frames.structure import State, Structure
from ot_crackwave.numerics.arrays import TINY, Reals

_ROUNDING = 1e-10  # of the stress that a unit force could give
_BACKWARDS = np.array([-1, 1, -1, 1])  # what a change of a cubic becomes, when met from beyond


class Leg(NamedTuple):
    """A member of a path."""

    member: int
    #: Whether it is crossed from its end to its start.
    is_reversed: bool


class Fibre(NamedTuple):
    """Where a stress is read. Each array is a vector over samples, or has one entry."""

    member: int
    position: Reals
    #: The stress of a unit tension, and that of a unit sagging moment.
    per_tension: Reals
    per_moment: Reals


@dataclass(frozen=True)
class InfluenceLine:
    """The stress (Pa) of 1 N downwards, as cubics of which each begins at one break and goes on."""

    #: (samples, breaks): distances along the path, in any order but with its end last.
    breaks: Reals
    #: (samples, breaks, 4): each cubic's coefficients, in rising powers of the distance beyond.
    cubics: Reals

    @property
    def length(self) -> Reals:
        return self.breaks[:, -1:]

    def at(self, places: Reals) -> Reals:
        """The stresses as (samples, places).

        Where the line jumps, the value is that just beyond.
        """
        gaps = places[..., None] - self.breaks[:, None]
        values = shifted(self.cubics[:, None], gaps)[..., 0]
        return np.asarray((values * (gaps >= 0)).sum(axis=-1) * (places < self.length))

    def over(self, other: "InfluenceLine") -> Reals | None:
        """A column of positive factors, if each sample is a multiple of the `other`'s only one."""
        if np.abs(self.breaks - other.breaks).max() > 1e-12 * other.length.item():
            return None
        powers = other.length.item() ** np.arange(4)
        own, theirs = ((x.cubics * powers).reshape(len(x.cubics), -1) for x in (self, other))
        factors = own @ theirs.T / (theirs @ theirs.T + TINY)
        misfits = np.abs(own - factors * theirs).max(axis=1, keepdims=True)
        return factors if (misfits <= 1e-11 * factors * np.abs(theirs).max()).all() else None


def shifted(cubics: Reals, by: Reals) -> Reals:
    """The coefficients of the same cubics, about a place that is further on."""
    a, b, c, d = np.moveaxis(cubics, -1, 0)
    terms = a + by * (b + by * (c + by * d)), b + by * (2 * c + 3 * by * d), c + 3 * by * d, d
    return _stacked(*terms)


def _stacked(*entries: Reals | float) -> Reals:
    return np.stack(np.broadcast_arrays(*entries), axis=-1)


def influence_line(
    structure: Structure, cracks: Sequence[EdgeCrack], path: Sequence[Leg], fibre: Fibre
) -> InfluenceLine:
    state = _opened(structure, cracks, fibre)
    breaks, cubics, travelled = [np.zeros(1)], [np.zeros((1, 4))], np.zeros(1)
    for member, is_reversed in path:
        length = structure.lengths[:, member]
        changes = list(_changes(structure, state, cracks, fibre, member))
        at_the_end = sum(shifted(cubic, length - place) for place, cubic in changes)
        changes.append((length, -np.asarray(at_the_end)))
        if is_reversed:
            changes = [(length - place, _BACKWARDS * cubic) for place, cubic in changes[::-1]]
        cubics[-1] = cubics[-1] + changes[0][1]  # where the last member ended
        breaks += [travelled + place for place, _ in changes[1:]]
        cubics += [cubic for _, cubic in changes[1:]]
        travelled = breaks[-1]

    rows = max(map(len, [*breaks, *cubics]))
    places = np.stack([np.broadcast_to(x, rows) for x in breaks], axis=1)
    terms = np.stack([np.broadcast_to(x, (rows, 4)) for x in cubics], axis=1)
    # Rounding would be counted as cycles, at a hinge or where the line is continuous.
    shortest = structure.lengths[:, [leg.member for leg in path]].min(axis=1)
    possible = np.abs(fibre.per_tension) + np.abs(fibre.per_moment) * shortest
    reach = np.abs(terms) * places[:, -1:, None] ** np.arange(4)
    return InfluenceLine(places, terms * (reach > _ROUNDING * possible[:, None, None]))


def _opened(structure: Structure, cracks: Sequence[EdgeCrack], fibre: Fibre) -> State:
    extras = [crack.natural_compliance() for crack in cracks]
    arm = 1 - 2 * fibre.position / structure.lengths[:, fibre.member]
    opening = _stacked(fibre.per_tension, fibre.per_moment, arm * fibre.per_moment)
    intact = structure.intact_compliance
    rows = max(map(len, [intact, *extras]))
    compliance = np.array(np.broadcast_to(intact, (rows, *intact.shape[1:])))
    for crack, extra in zip(cracks, extras, strict=True):
        compliance[:, crack.member] += extra
    deformations = np.zeros((len(opening), 1, *intact.shape[1:3]))
    deformations[:, 0, fibre.member] = opening
    return structure.solve(compliance, np.zeros((1, 1, structure.layout.size)), deformations)


def _changes(
    structure: Structure, state: State, cracks: Sequence[EdgeCrack], fibre: Fibre, member: int
) -> Iterator[tuple[Reals, Reals]]:
    """The cubics that make up one member's downward deflection, each after where it begins."""
    length, (cosine, sine) = structure.lengths[:, member], structure.axes[:, member, 0].T
    tension, symmetric, skew = state.natural_forces[:, 0, member].T
    _, uy, turn = state.displacements[:, 0, structure.layout.dofs[member, :3]].T
    moment, shear = symmetric + skew, -2 * skew / length
    bending = structure.bending_rigidity[:, member]
    stretch = tension / structure.axial_rigidity[:, member]
    slope = turn - shear / structure.shear_rigidity[:, member]
    curved = cosine * moment / (2 * bending), cosine * shear / (6 * bending)
    yield np.zeros(1), -_stacked(uy, sine * stretch + cosine * slope, *curved)

    def of_a_gap(gap: Forces) -> Reals:
        along, across, kink = gap
        return -_stacked(sine * along + cosine * across, cosine * kink, 0.0, 0.0)

    for crack in (crack for crack in cracks if crack.member == member):
        forces = tension, shear, moment + shear * crack.position
        yield crack.position, of_a_gap(crack.jumps(forces))
    if member == fibre.member:
        yield fibre.position, of_a_gap((fibre.per_tension, np.zeros(1), fibre.per_moment))
