"""Three ways to the response of a cracked frame: direct, condensed, and the paper's series."""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ot_crackwave.errors import AnalysisError, CountedWarning
from ot_crackwave.mechanics.frames.bars import Bar
from ot_crackwave.mechanics.frames.cracks import EdgeCrack
from ot_crackwave.mechanics.frames.span_loads import SpanLoads
from ot_crackwave.mechanics.frames.structure import Imposed, State, Structure
from ot_crackwave.numerics.arrays import Numbers, Reals
from ot_crackwave.released import keep_released_names

#: Picks the quantities wanted from a state, as (samples, cases, quantities).
Reader = Callable[[State], Reals]

_MOST_TERMS = 2000
_SURELY_CONVERGES = 0.9  # a bound on the spectral radius that is used as it is
_ROUGH = 0.01  # the error of a cut series that is worth a warning


@dataclass(frozen=True)
class Loads:
    """Loads as unit patterns, which a sample of sizes then scales."""

    #: (samples, patterns, degrees of freedom)
    nodal: Reals
    along_members: SpanLoads
    #: Its cases are the patterns. None if no support moves, and no member can go slack.
    imposed: Imposed | None = None


def combine(patterns: Reals, sizes: Reals) -> Reals:
    """The sum over the second axis of `patterns`, weighted by `sizes`."""
    flat = patterns.reshape(*patterns.shape[:2], int(np.prod(patterns.shape[2:])))
    total = sizes @ flat[0] if len(flat) == 1 else (sizes[:, None] @ flat)[:, 0]
    return np.asarray(total.reshape(len(total), *patterns.shape[2:]))


def _added(base: Reals, members: Sequence[int], extras: Sequence[Reals]) -> Reals:
    """`base`, led by (samples, members), with each extra added to its member."""
    rows = max([len(base), *map(len, extras)])
    total = np.array(np.broadcast_to(base, (rows, *base.shape[1:])))
    for member, extra in zip(members, extras, strict=True):
        total[:, member] += extra
    return total


def _openings(cracks: Sequence[EdgeCrack], loads: Loads, sizes: Reals) -> list[Reals]:
    """The natural deformation that its member's own loads cause through each crack."""
    found = []
    for crack in cracks:
        own = loads.along_members.on(crack.member, sizes)
        found.append(crack.opening(own.forces_at(crack.position[:, None], crack.length[:, None])))
    return found


def direct(
    structure: Structure, cracks: Sequence[EdgeCrack], loads: Loads, sizes: Reals, read: Reader
) -> Reals:
    """Assemble and factorise each sample's own stiffness."""
    members = [crack.member for crack in cracks]
    compliance = _added(
        structure.intact_compliance, members, [c.natural_compliance() for c in cracks]
    )
    forces, bows = structure.equivalent(loads.along_members, loads.nodal.shape[1])
    deformations = _added(combine(bows, sizes), members, _openings(cracks, loads, sizes))
    forces = combine(forces + loads.nodal, sizes)
    imposed = loads.imposed and Imposed(*(combine(x, sizes)[:, None] for x in loads.imposed))
    return read(structure.solve(compliance, forces[:, None], deformations[:, None], imposed))[:, 0]


class Condensed:
    """A reference frame, solved once for each load pattern and each strain of some `members`.

    Whatever differs in those members then acts on it as imposed strains, so a sample has three
    unknowns for each of them, whatever the size of the frame. The `cracks` are the reference's.
    """

    def __init__(
        self,
        structure: Structure,
        members: Sequence[int],
        loads: Loads,
        read: Reader,
        cracks: Sequence[EdgeCrack] = (),
    ) -> None:
        self.members, count, patterns = list(members), len(members), loads.nodal.shape[1]
        extras = [crack.natural_compliance() for crack in cracks]
        compliance = _added(structure.intact_compliance, [c.member for c in cracks], extras)
        self.reference = compliance[:, self.members]

        forces, bows = structure.equivalent(loads.along_members, patterns)
        # The members that differ bring all of their own loads' deformation with them.
        bows[:, :, self.members] = 0
        settled = [crack for crack in cracks if crack.member not in self.members]
        for crack, opening in zip(
            settled, _openings(settled, loads, np.eye(patterns)), strict=True
        ):
            bows[:, :, crack.member] += opening
        more = ((0, 0), (0, 3 * count), (0, 0))
        deformations = np.pad(bows, (*more, (0, 0)))
        for slot, member in enumerate(self.members):
            deformations[:, patterns + 3 * slot : patterns + 3 * slot + 3, member] = np.eye(3)
        imposed = loads.imposed and Imposed(*(np.pad(x, more) for x in loads.imposed))
        state = structure.solve(
            compliance, np.pad(forces + loads.nodal, more), deformations, imposed
        )
        own = state.natural_forces[:, :, self.members]
        own = own.reshape(*own.shape[:2], 3 * count)
        self.forces_by_load, self.forces_by_strain = np.split(own, [patterns], axis=1)
        self.outputs_by_load, self.outputs_by_strain = np.split(read(state), [patterns], axis=1)

    def __call__(
        self,
        bars: Sequence[Bar],
        sizes: Reals,
        stiffer: Reals,
        series: "SeriesSolver | None" = None,
    ) -> Reals:
        """`bars` are those members, in a frame that is `stiffer` throughout by such a column.

        Displacements come out as the reference's would, and so that many times too large.
        """
        slots = range(len(bars))
        change = _added(
            -self.reference, slots, [bar.compliance() * stiffer[..., None] for bar in bars]
        )
        opening = _added(
            np.zeros((1, len(bars), 3)), slots, [bar.deformation() * stiffer for bar in bars]
        )
        opening = opening.reshape(len(opening), 3 * len(self.members))
        first = combine(self.forces_by_load, sizes) + combine(self.forces_by_strain, opening)
        # The paper's W L, transposed: row i is what force i adds to the others through the cracks.
        by_strain = self.forces_by_strain
        blocks = by_strain.reshape(len(by_strain), len(self.members), 3, by_strain.shape[-1])
        step = (change @ blocks).reshape(max(len(change), len(blocks)), *by_strain.shape[1:])
        if series:
            forces = series.total(first, step, change, self.reference)
        else:
            forces = np.linalg.solve(
                np.eye(step.shape[-1]) - step.swapaxes(1, 2), first[..., None]
            )[..., 0]
        strains = change @ forces.reshape(len(forces), len(self.members), 3, 1)
        strains = strains.reshape(len(strains), forces.shape[1]) + opening
        return combine(self.outputs_by_load, sizes) + combine(self.outputs_by_strain, strains)


def spectral_radius(change: Reals, reference: Reals) -> Reals:
    """The spectral radius of the paper's L = -inv(reference) change, for each matrix."""
    whiten = np.linalg.inv(np.linalg.cholesky(reference))
    return np.asarray(
        np.abs(np.linalg.eigvalsh(whiten @ change @ whiten.swapaxes(-1, -2))).max(axis=-1)
    )


@dataclass(frozen=True)
class SeriesSolver:
    """Sums `terms` terms, or else until what is left is below `tolerance`."""

    terms: int | None
    tolerance: float

    def total(self, first: Reals, step: Reals, change: Reals, reference: Reals) -> Reals:
        if not first.size:
            return first
        # L's radius bounds that of W L, which needs working out only where the bound fails.
        radius = np.array(
            np.broadcast_to(spectral_radius(change, reference).max(axis=1), len(step))
        )
        unsure = radius > _SURELY_CONVERGES
        radius[unsure] = np.abs(np.linalg.eigvals(step[unsure])).max(axis=1)
        if radius.max() >= 1:
            raise _diverges(f"diverges for some cracks (spectral radius {radius.max():.3g})")
        # Forces and moments are compared by the energy that they store.
        weights = np.sqrt(np.diagonal(reference, axis1=-2, axis2=-1)).reshape(len(reference), -1)

        def size(forces: Reals) -> Numbers:
            return np.asarray(np.linalg.norm(forces * weights, axis=1))

        total = term = first
        for count in range(1, (self.terms or _MOST_TERMS) + 1):
            term = combine(step, term)
            left = size(term) / (1 - radius)
            if count == self.terms:
                if rough := int((left > _ROUGH * size(total)).sum()):
                    remark = (
                        f"may be over 1 % from the exact solution after {count} terms of the series"
                    )
                    warnings.warn(CountedWarning(remark, rough), stacklevel=2)
                return total
            total = total + term
            if not self.terms and (left <= self.tolerance * size(total)).all():
                return total
        raise _diverges(f"has not converged in {_MOST_TERMS:,} terms")


def _diverges(how: str) -> AnalysisError:
    return AnalysisError(
        f'the series {how}; use solver = "exact", or narrow the range of the cracks\' depths and '
        "positions"
    )


keep_released_names(__name__)
