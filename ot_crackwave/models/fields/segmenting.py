"""A model with fields is solved as one with many uniform segments, as many as its outputs need."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Protocol

import numpy as np

from ot_crackwave.errors import AccuracyWarning
from ot_crackwave.models.fields.random_field import MOST_SEGMENTS, PlacedField
from ot_crackwave.models.parts import Values
from ot_crackwave.models.protocol import Kernel
from ot_crackwave.numerics.arrays import Reals
from ot_crackwave.remarks import collected_warnings, warn_of

if TYPE_CHECKING:
    from ot_crackwave.models.model import Model

#: Half the length of the segment around a crack or a gauge, as a share of its member's.
NARROW = 0.002
_TRIALS = 12  # realisations
#: Changes on refining, in an output's standard deviations: to stop at, and to doubt.
_SETTLED, _UNSETTLED = 0.02, 0.06
#: Terms that are left out only add their variance, so they may move an output more.
_BY_THE_REST = 0.2
_ROUNDING = 3e-4  # of an output's size, to which the solvers themselves are good

#: A field's normal scores along its member, by the path of its property.
Scores = Mapping[str, Reals]
Solver = Callable[[Values, int], Sequence[Reals]]


class Segmented(Protocol):
    """A model without fields that stands for one with them."""

    @property
    def model(self) -> "Model": ...

    def values(self, values: Values, scores: Scores) -> Values:
        """The segmented model's values, from those of the model with fields."""

    def output(self, name: str) -> str:
        """The segmented model's name for an output of the model with fields."""


def bounds_around(count: int, fixed: Iterable[float], narrow: Iterable[float]) -> Reals:
    """The bounds of about `count` even segments from 0 to 1, with joints at the `fixed` places.

    Each of the `narrow` places gets a short segment, and so the field's own value there.
    """
    joints = sorted({0.0, 1.0, *fixed})
    for edge in (place + side for place in narrow for side in (-NARROW, NARROW)):
        if 0 < edge < 1 and np.abs(np.subtract(joints, edge)).min() > NARROW / 2:
            joints.append(edge)
    grid = np.linspace(0, 1, count + 1)
    apart = np.abs(grid[:, None] - joints).min(axis=1) > max(0.25 / count, NARROW)
    return np.sort(np.r_[joints, grid[apart]])


@dataclass(frozen=True)
class _Level:
    count: int
    segmented: Segmented
    solve: Solver

    def __call__(self, values: Values, scores: Scores, samples: int) -> Sequence[Reals]:
        return self.solve(self.segmented.values(values, scores), samples)


class FieldKernel(Kernel):
    """The kernel of a model with fields.

    Creating it tries some realisations, on ever more segments and with the terms left out.
    """

    def __init__(
        self,
        fields: Sequence[PlacedField],
        varied: Values,
        segment: Callable[[int], Segmented],
        prepare: Callable[[Segmented, list[str]], Solver],
        outputs: Sequence[str],
    ) -> None:
        """`varied` has the nominal values, with two rows for those that are inputs."""
        self.fields, self.outputs, self.doubts = fields, outputs, list[AccuracyWarning]()
        self._nominal = {path: column[:1] for path, column in varied.items()}

        def level(count: int) -> _Level:
            segmented = segment(count)
            still = {x.path: np.zeros((2, len(x.expansion.places))) for x in fields}
            own = segmented.values(varied, still)
            inputs = [path for path, column in own.items() if len(column) > 1]
            return _Level(count, segmented, prepare(segmented, inputs))

        with collected_warnings():  # they are of points that nobody asked about
            self.level = self._refined(level)
        self.is_thread_safe = getattr(self.level.solve, "is_thread_safe", True)

    def __call__(self, values: Values, samples: int) -> Sequence[Reals]:
        warn_of(self.doubts)
        return self.level(values, {x.path: x.scores(values) for x in self.fields}, samples)

    def _refined(self, level: Callable[[int], _Level]) -> _Level:
        rng, kept, whole = np.random.default_rng(0), {}, {}
        for field in self.fields:
            modes = field.expansion.modes
            terms = rng.standard_normal((_TRIALS, len(modes)))
            kept[field.path] = terms[:, : field.terms] @ modes[: field.terms]
            whole[field.path] = terms @ modes
        chosen = max(field.given.segments or 0 for field in self.fields)
        usual = min(max(12, *(2 * field.terms for field in self.fields)), MOST_SEGMENTS // 2)
        coarse = level(chosen or usual)
        found = self._tried(coarse, kept)
        while True:
            # An odd count shares no joints with the last, and so none of its false echoes.
            is_last = 2 * coarse.count + 1 > MOST_SEGMENTS
            other = level(int(0.71 * coarse.count) if is_last else 2 * coarse.count + 1)
            by_other = self._tried(other, kept)
            change, name = self._change(found, by_other)
            if change <= _SETTLED or chosen or is_last:
                break
            coarse, found = other, by_other
        if change > _UNSETTLED:
            remedy = "raise segments, or leave it out" if chosen else "give it a longer scale"
            self._doubt(f"{other.count} segments in place of {coarse.count}", name, change, remedy)
        change, name = self._change(by_other, self._tried(other, whole))
        if change > _BY_THE_REST:
            self._doubt("the terms that are left out", name, change, "lower its tolerance")
        return coarse

    def _tried(self, level: _Level, scores: Scores) -> list[Reals]:
        columns = level(self._nominal, scores, _TRIALS)
        rows = (np.reshape(column, (len(column), -1)) for column in columns)
        return [np.broadcast_to(own, (_TRIALS, own.shape[1])) for own in rows]

    def _change(self, first: list[Reals], second: list[Reals]) -> tuple[float, str]:
        """The greatest among the outputs, in its own standard deviations; and that output."""
        changes = []
        for one, other in zip(first, second, strict=True):
            finite = np.isfinite(one + other).all(axis=1)
            one, other = one[finite], other[finite]
            change = _rms(one - other) if len(one) > 1 else 0.0
            is_rounding = change <= max(_ROUNDING * _rms(other), 1e-12) if change else True
            changes.append(
                0.0 if is_rounding else change / max(_rms(other - other.mean(0)), change)
            )
        return max(zip(changes, self.outputs, strict=True))

    def _doubt(self, what: str, output: str, change: float, remedy: str) -> None:
        names = " and ".join(field.name for field in self.fields)
        self.doubts.append(
            AccuracyWarning(
                f"{names} is not resolved: {what} move {output} by {change:.0%} of its standard "
                f"deviation; {remedy}"
            )
        )


def _rms(values: Reals) -> float:
    return float(np.sqrt(np.mean(values**2)))
