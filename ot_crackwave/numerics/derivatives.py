"""Finite differences whose steps follow from how the function behaves.

Along each input a probe takes five points. What a parabola through them leaves over, against the
term that is sought, tells how good its step is. The step grows while rounding is what spoils it,
and shrinks while the function's own bending does. Each output keeps its best probe.
"""

from collections.abc import Callable, Generator
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from ot_crackwave.numerics.arrays import TINY, Reals

#: From points to outputs, with NaN in the rows at which there are none.
Function = Callable[[Reals], Reals]

#: A probe's offsets in steps: to both sides, or else to one, as beside a limit of the physics.
#: They are uneven, so that a short wave cannot pass for a long one.
_FORWARDS = np.array([0, 0.2361, 0.5413, 0.7937, 1])
_STENCILS = (np.array([-1, -0.5413, 0, 0.5413, 1]), _FORWARDS, -_FORWARDS)
#: By the order of the derivative: the error at which a probe will do.
_TOLERANCES = {1: 1e-5, 2: 5e-3}
#: Over the size of the output's terms: the error of rounding, and the most that it could be.
_ROUNDING, _MOST_ROUNDING = 1e-14, 1e-10
_MOST_NOISE = 1e-5  # the same of a solver, which may stop early or print few digits
_MAGNIFIED = 10  # noise in a second difference, over that in the values
_STRAIGHT = 1e-5  # of slope^2 / size: a curvature that need not be told from none
_STRIDE, _LONGEST_STRIDE = 4.0, 5  # the factor between steps; and its greatest power in one move
_PATIENCE = 3  # shorter steps that are no better, before noise is blamed
_UNRESOLVED = 0.2


@dataclass(frozen=True)
class _Probe:
    """A trial of one step along one input, for one output."""

    step: float
    #: The stencil that it used.
    offsets: Reals
    #: The first and second derivatives, times those powers of the step.
    rise: float
    bend: float
    #: What the parabola leaves, and the size of the terms that make up the output.
    residual: float
    size: float

    def derivative(self, order: int) -> float:
        return (self.rise if order == 1 else self.bend) / self.step**order

    @property
    def noise(self) -> float:
        return self.residual + _ROUNDING * self.size

    @property
    def is_smooth(self) -> bool:
        return self.residual <= _MOST_ROUNDING * self.size

    @property
    def may_be_noise(self) -> bool:
        return self.residual <= _MOST_NOISE * self.size

    def error(self, order: int) -> float:
        """Relative to the derivative, or to what stands for it where that is zero."""
        rise, bend = abs(self.rise), abs(self.bend)
        term = max(rise, bend) if order == 1 else bend + _STRAIGHT * rise**2 / (self.size + TINY)
        noise = self.noise * (1 if order == 1 else _MAGNIFIED)
        return noise / term if term > 1e-200 * noise else np.inf

    def contradicts(self, shorter: "_Probe", order: int) -> bool:
        """As it does if its step reaches over a corner, which leaves it a poor fit too."""
        own, expected = (x.derivative(order) * shorter.step**order for x in (self, shorter))
        is_a_fit = self.error(order) < _UNRESOLVED / 20 or self.may_be_noise
        allowed = _MOST_NOISE * shorter.size if is_a_fit else 300 * shorter.noise
        return abs(own - expected) > allowed + 0.1 * abs(expected)


#: Yields steps, and is sent each one's probe, or None if the function has no values there.
_Walk = Generator[float, _Probe | None, None]


def _walk(kept: list[_Probe], step: float, longest: float, order: int) -> _Walk:
    """The best probe so far is always the last that is `kept`."""
    while (first := (yield step)) is None:
        step /= _STRIDE**2
    kept.append(first)
    walks = [_longer(kept, longest, order), _shorter(kept, order)]
    for walk in walks if first.may_be_noise else walks[::-1]:
        yield from walk
        if kept[-1] is not first and kept[-1].error(order) < _UNRESOLVED:
            return
        kept.append(first)


def _shorter(kept: list[_Probe], order: int) -> _Walk:
    best, failures = kept[-1], 0
    step = best.step
    while not best.is_smooth and best.error(order) > _TOLERANCES[order] and failures < _PATIENCE:
        step /= _STRIDE
        probe = yield step
        if probe and (probe.error(order) < best.error(order) or best.error(order) > _UNRESOLVED):
            kept.append(best := probe)
        else:
            failures += 1


def _longer(kept: list[_Probe], longest: float, order: int) -> _Walk:
    best, tolerance = kept[-1], _TOLERANCES[order]
    while (error := best.error(order)) > tolerance and best.step < longest:
        strides = np.ceil(np.log(error / tolerance) / np.log(_STRIDE) / order)
        strides = min(strides, _LONGEST_STRIDE if best.is_smooth else 2)
        probe = yield min(best.step * _STRIDE**strides, longest)
        if probe is None or probe.contradicts(best, order):
            return
        # Bending leaves a residual that grows as the step's cube. Any less is noise, which both
        # probes have alike, whatever their luck.
        if probe.residual < best.residual * (probe.step / best.step) ** 2:
            residual = max(probe.residual, best.residual)
            probe, error = (
                replace(probe, residual=residual),
                replace(best, residual=residual).error(order),
            )
        is_lost_in_noise = error > _UNRESOLVED and probe.may_be_noise
        if not (is_lost_in_noise or probe.error(order) < min(error, _UNRESOLVED)):
            return
        kept.append(best := probe)


class Differences:
    """A function's finite differences at one point. Each round of probes is one call of it."""

    def __init__(self, function: Function, point: Reals, centre: Reals, rounds: int) -> None:
        """`centre` holds the outputs at the point. One that is infinite has no slope."""
        self.function, self.point, self.centre, self.rounds = function, point, centre, rounds
        self._sizes = np.abs(centre)
        #: By input, step and stencil: the outputs less those at the point.
        self._changes: dict[tuple[int, float, int], Reals] = {}

    def gradient(self, steps: Reals, longest: Reals) -> Reals:
        """The gradient as (inputs, outputs), starting from those steps."""
        found = np.zeros((len(self.point), len(self.centre)))
        for place, probe in self._best_probes(steps, longest, 1).items():
            found[place] = probe.derivative(1)
        return found

    def hessian(self, steps: Reals, longest: Reals) -> Reals:
        """The Hessian, as (inputs, inputs, outputs)."""
        inputs, probes = len(self.point), self._best_probes(steps, longest, 2)
        found = np.zeros((inputs, inputs, len(self.centre)))
        for (index, output), probe in probes.items():
            found[index, index, output] = probe.derivative(2)
        for output in {output for _, output in probes} if inputs > 1 else ():
            rows, columns = np.triu_indices(inputs, 1)
            mixed = self._mixed([probes[index, output] for index in range(inputs)], output)
            found[rows, columns, output] = found[columns, rows, output] = mixed
        return found

    def _mixed(self, probes: list[_Probe], output: int) -> Reals:
        """For each pair of inputs in turn, from the four corners of a rectangle."""
        # Beside a limit the rectangle is off centre, which costs less if it is small.
        sides = [
            x.step * (x.offsets[[1, 3]] if x.offsets[0] else x.offsets[:2] / 4) for x in probes
        ]
        pairs = list(combinations(range(len(probes)), 2))
        corners = np.tile(self.point, (len(pairs), 2, 2, 1))
        for own, (first, second) in zip(corners, pairs, strict=True):
            own[..., first] += sides[first][:, None]
            own[..., second] += sides[second]
        values = self.function(corners.reshape(-1, len(self.point)))[:, output].reshape(-1, 2, 2)
        areas = [np.diff(sides[first]) * np.diff(sides[second]) for first, second in pairs]
        with np.errstate(invalid="ignore"):
            return np.asarray(np.diff(np.diff(values, axis=1), axis=2).ravel() / np.ravel(areas))

    def _best_probes(
        self, steps: Reals, longest: Reals, order: int
    ) -> dict[tuple[int, int], _Probe]:
        """By input and output. NaN stands where no step would do."""
        outputs = np.flatnonzero(np.isfinite(self.centre)).tolist()
        kept: dict[tuple[int, int], list[_Probe]] = {
            (index, output): [] for index in range(len(steps)) for output in outputs
        }
        walks = {x: _walk(kept[x], steps[x[0]], longest[x[0]], order) for x in kept}
        asked = {place: next(walk) for place, walk in walks.items()}
        for turn in range(self.rounds):
            probes = self._probes(asked, is_first=not turn)
            asked = {}
            for place, probe in probes.items():
                try:
                    asked[place] = walks[place].send(probe)
                except StopIteration:
                    continue
        none = _Probe(1.0, _STENCILS[0], np.nan, np.nan, 0.0, 0.0)
        return {place: own[-1] if own else none for place, own in kept.items()}

    def _probes(
        self, asked: dict[tuple[int, int], float], is_first: bool
    ) -> dict[tuple[int, int], _Probe | None]:
        taken: dict[tuple[int, int], tuple[Reals, Reals]] = {}
        for stencil, offsets in enumerate(_STENCILS):
            left = {place: step for place, step in asked.items() if place not in taken}
            self._evaluate({(index, step, stencil) for (index, _), step in left.items()})
            for (index, output), step in left.items():
                changes = self._changes[index, step, stencil][:, output]
                if np.isfinite(changes).all():
                    taken[index, output] = offsets, changes
        if is_first:
            # An output near zero may be the difference of large terms, whose rounding it has.
            for (index, output), (_, changes) in taken.items():
                term = np.ptp(changes) / 2 * abs(self.point[index]) / asked[index, output]
                self._sizes[output] = max(self._sizes[output], term)
        found: dict[tuple[int, int], _Probe | None] = dict.fromkeys(asked)
        for place, (offsets, changes) in taken.items():
            powers = np.vander(offsets, increasing=True)
            _, rise, half_bend, *_ = np.linalg.solve(powers, changes)
            parabola = powers[:, :3] @ np.linalg.lstsq(powers[:, :3], changes)[0]
            residual = np.abs(changes - parabola).max()
            size = max(self._sizes[place[1]], np.abs(changes).max())
            found[place] = _Probe(asked[place], offsets, rise, 2 * half_bend, residual, size)
        return found

    def _evaluate(self, wanted: set[tuple[int, float, int]]) -> None:
        if not (new := sorted(wanted - self._changes.keys())):
            return
        offsets = np.array([_STENCILS[stencil] for _, _, stencil in new])
        points = np.tile(self.point, (*offsets.shape, 1))
        for own, (index, step, stencil) in zip(points, new, strict=True):
            own[:, index] += step * _STENCILS[stencil]
        changes = np.zeros((*offsets.shape, len(self.centre)))
        with np.errstate(invalid="ignore"):
            changes[offsets != 0] = self.function(points[offsets != 0]) - self.centre
        self._changes.update(zip(new, changes, strict=True))
