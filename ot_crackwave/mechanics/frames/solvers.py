"""Three ways to the response of a cracked frame: direct, condensed, and the paper's series."""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ot_crackwave.errors import AnalysisError, CountedWarning
from ot_crackwave.mechanics.frames.cracks import EdgeCrack
from ot_crackwave.mechanics.frames.structure import State, Structure
from ot_crackwave.numerics.arrays import Numbers, Reals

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
    #: (samples, patterns, members, 2), along local x and y.
    uniform: Reals

    def on_member(self, member: int, sizes: Reals) -> Reals:
        return combine(self.uniform[:, :, member], sizes)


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


def direct(
    structure: Structure, cracks: Sequence[EdgeCrack], loads: Loads, sizes: Reals, read: Reader
) -> Reals:
    """Assemble and factorise each sample's own stiffness."""
    members = [crack.member for crack in cracks]
    compliance = _added(
        structure.intact_compliance, members, [c.natural_compliance() for c in cracks]
    )
    forces, bows = structure.equivalent(combine(loads.uniform, sizes)[:, None])
    openings = [crack.opening_by_load(loads.on_member(crack.member, sizes)) for crack in cracks]
    deformations = _added(bows[:, 0], members, openings)[:, None]
    return read(
        structure.solve(compliance, forces + combine(loads.nodal, sizes)[:, None], deformations)
    )[:, 0]


class Condensed:
    """A reference frame, solved once for each load pattern and each strain of a cracked member.

    Cracks then act on it as imposed strains, so a sample has three unknowns for each cracked
    member, whatever the size of the frame.
    """

    def __init__(
        self,
        structure: Structure,
        members: Sequence[int],
        loads: Loads,
        read: Reader,
        reference_cracks: Sequence[EdgeCrack] = (),
    ) -> None:
        self.members, self.loads = sorted(set(members)), loads
        count, patterns = len(self.members), loads.nodal.shape[1]
        extras = [crack.natural_compliance() for crack in reference_cracks]
        compliance = _added(
            structure.intact_compliance, [c.member for c in reference_cracks], extras
        )
        self.reference = compliance[:, self.members]
        self.offset = self.reference - structure.intact_compliance[:, self.members]

        forces, bows = structure.equivalent(loads.uniform)
        more = ((0, 0), (0, 3 * count), (0, 0))
        deformations = np.pad(bows, (*more, (0, 0)))
        for slot, member in enumerate(self.members):
            deformations[:, patterns + 3 * slot : patterns + 3 * slot + 3, member] = np.eye(3)
        state = structure.solve(compliance, np.pad(forces + loads.nodal, more), deformations)
        own = state.natural_forces[:, :, self.members]
        own = own.reshape(*own.shape[:2], 3 * count)
        self.forces_by_load, self.forces_by_strain = np.split(own, [patterns], axis=1)
        self.outputs_by_load, self.outputs_by_strain = np.split(read(state), [patterns], axis=1)

    def __call__(
        self, cracks: Sequence[EdgeCrack], sizes: Reals, series: "Series | None" = None
    ) -> Reals:
        slots = [self.members.index(crack.member) for crack in cracks]
        change = _added(-self.offset, slots, [crack.natural_compliance() for crack in cracks])
        loaded = [
            (slot, c)
            for slot, c in zip(slots, cracks, strict=True)
            if self.loads.uniform[:, :, c.member].any()
        ]
        openings = [
            crack.opening_by_load(self.loads.on_member(crack.member, sizes)) for _, crack in loaded
        ]
        opening = _added(
            np.zeros((1, len(self.members), 3)), [slot for slot, _ in loaded], openings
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
    """That of the paper's L = -inv(reference) change, for each matrix."""
    whiten = np.linalg.inv(np.linalg.cholesky(reference))
    return np.asarray(
        np.abs(np.linalg.eigvalsh(whiten @ change @ whiten.swapaxes(-1, -2))).max(axis=-1)
    )


@dataclass(frozen=True)
class Series:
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
