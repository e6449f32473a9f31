"""What findings say of each sample, and whether the model could have expected them."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from copy import copy
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ot_crackwave.errors import refuse, unknown
from ot_crackwave.inspection.planning.cracks import Parts
from ot_crackwave.inspection.planning.detection import (
    PodCurve,
    SizeAgainstTime,
    probability_of_detection,
)
from ot_crackwave.inspection.planning.schedule import Finding, Schedule
from ot_crackwave.inspection.planning.sums import Additive, KeyedSums
from ot_crackwave.numerics.arrays import TINY, Reals
from ot_crackwave.numerics.normal import ndtr
from ot_crackwave.results.analyses import CrackSize
from ot_crackwave.user_units import amount

_UNLIKELY = 1e-3
_SIZE_STEP = 1e-3  # in the logarithm, between the classes of sizes that are summed
_LEVELS = np.arange(1, 200) / 200


@dataclass(frozen=True)
class Seen:
    """What the findings say of each sample.

    Arrays are (samples, findings), in the order of time.
    """

    #: The probability of each finding, the part's survival until then included.
    likelihoods: Reals
    #: The chance of each finding, and of a reading as high and as low: on a last axis.
    chances: Reals
    #: Whether the part has survived until now, and its crack's size then.
    survives: Reals
    sizes: Reals
    #: The same, had nobody looked, and so nothing been repaired.
    survives_unseen: Reals
    sizes_unseen: Reals

    @property
    def likelihood(self) -> Reals:
        return np.asarray(self.likelihoods.prod(axis=1) * self.survives)

    def sums(self, prior: Reals) -> "EvidenceSums":
        """For parts of those weights before the findings."""
        before = np.cumprod(np.column_stack([prior, self.likelihoods]), axis=1)[:, :-1]
        return EvidenceSums(before.sum(axis=0), np.einsum("pf,pfc->fc", before, self.chances))

    def size_sums(self, prior: Reals) -> KeyedSums:
        none = np.zeros_like(prior)
        before = size_sums(self.sizes_unseen, prior * self.survives_unseen, none)
        return before + size_sums(self.sizes, none, prior * self.likelihood)


@dataclass(frozen=True)
class EvidenceSums(Additive):
    #: For each finding: the parts' weight given the earlier ones, and that times their `chances`.
    weights: Reals
    chances: Reals


def size_sums(sizes: Reals, before: Reals, after: Reals) -> KeyedSums:
    """By class of size: the weight before and after the findings, and each times the size."""
    classes = np.round(np.log(sizes + TINY) / _SIZE_STEP)
    return KeyedSums.of(classes, np.array([before, after, before * sizes, after * sizes]))


def crack_size(sums: KeyedSums) -> CrackSize:
    def quantiles(weights: Reals, times_size: Reals) -> list[float]:
        classes = np.searchsorted(totals := np.cumsum(weights), _LEVELS * totals[-1])
        return list((times_size[classes] / (weights[classes] + TINY)).tolist())

    before, after = (quantiles(*sums.sums[index::2]) for index in range(2))
    return CrackSize(levels=_LEVELS.tolist(), before=before, after=after)


class Look(NamedTuple):
    #: The finding's place among the findings as they were given.
    place: int
    finding: Finding
    pod_curve: PodCurve
    #: The cracks that it is about, and those that were then repaired.
    about: list[int]
    repaired: list[int]


class Evidence:
    def __init__(
        self, asked: Schedule, pod_curves: Sequence[PodCurve], cracks: Sequence[str]
    ) -> None:
        self.looks: list[Look] = []
        self.now = asked.now if asked.findings else None
        pairs = zip(asked.findings or (), pod_curves, strict=True)
        for index, (finding, pod_curve) in enumerate(pairs):
            path = f"findings.{index}.crack"
            if finding.crack is not None and finding.crack not in cracks:
                raise unknown(path, finding.crack, cracks, "crack")
            if finding.crack is None and finding.is_a_crack and len(cracks) > 1:
                raise refuse(path, f"is missing; say which of {', '.join(cracks)} was found")
            about = [place for place, name in enumerate(cracks) if finding.crack in (None, name)]
            renewed = list(range(len(cracks))) if asked.on_finding == "replace_all" else about
            self.looks.append(
                Look(index, finding, pod_curve, about, renewed if finding.repaired else [])
            )
        # A repair follows all that was seen on its day.
        self.looks.sort(key=lambda look: (look.finding.time, bool(look.repaired)))

    def _with(self, looks: list[Look]) -> "Evidence":
        other = copy(self)
        other.looks = looks
        return other

    def only(self, places: Sequence[int]) -> "Evidence":
        return self._with([self.looks[place] for place in places])

    def of_one_crack(self, crack: int) -> "Evidence":
        """The findings that bear on it, for parts that have no other."""
        looks = [
            look._replace(
                about=[0] * (crack in look.about), repaired=[0] * (crack in look.repaired)
            )
            for look in self.looks
        ]
        return self._with([look for look in looks if look.about])

    def repair_times(self, crack: int) -> list[float]:
        return sorted({look.finding.time for look in self.looks if crack in look.repaired})

    def seen(self, parts: Parts, mended_at: Sequence[Sequence[float]], horizon: float) -> Seen:
        """`mended_at` has the times of each crack's repairs."""
        shape = len(parts.rows), len(self.looks)
        likelihoods, chances = np.ones(shape), np.ones((*shape, 3))
        if self.now is None:
            whole, none = np.ones(shape[0], bool), np.zeros(shape[0])
            return Seen(likelihoods, chances, whole, none, whole, none)
        generations = [
            [SizeAgainstTime(curve, horizon) for curve in (first, *later)]
            for first, later in zip(parts.curves, parts.mended, strict=True)
        ]

        def state(time: float, about: Sequence[int], is_mended: bool = True) -> tuple[Reals, Reals]:
            """Whether the part is whole, and those cracks' sizes, before any repair on that day."""
            pairs = zip(generations, mended_at, strict=True)
            cracks = [own[bisect_left(times, time) * is_mended] for own, times in pairs]
            is_whole = np.all([crack.lives > time for crack in cracks], axis=0)
            return is_whole, np.array([cracks[index].at(np.array([time]))[0] for index in about])

        about = list(range(len(generations)))
        for place, (_, finding, pod_curve, about, _) in enumerate(self.looks):
            survives, sizes = state(finding.time, about)
            missed = np.prod(1 - probability_of_detection(pod_curve, sizes), axis=0)
            chance = survives * np.clip(1 - missed if finding.is_a_crack else missed, 0, 1)
            likelihoods[:, place], chances[:, place] = chance, chance[:, None]
            if finding.size and finding.std:
                error = np.clip((finding.size - sizes[0]) / finding.std, -1e3, 1e3)
                likelihoods[:, place] *= np.exp(-(error**2) / 2)
                chances[:, place, 1:] *= ndtr(np.column_stack([-error, error]))
        (survives, sizes), (unseen, sizes_unseen) = (
            state(self.now, about, x) for x in (True, False)
        )
        for own, times in zip(generations, mended_at, strict=True):
            for crack, time in zip(own, times, strict=False):  # each lasted until its repair
                survives &= crack.lives > time
        return Seen(
            likelihoods, chances, survives, sizes.max(axis=0), unseen, sizes_unseen.max(axis=0)
        )

    def doubts(self, sums: EvidenceSums) -> Iterator[str]:
        """Each finding is judged given those before it."""
        for place, (index, finding, *_) in enumerate(self.looks):
            at_all, high, low = sums.chances[place] / (sums.weights[place] + TINY)
            if (chance := min(high, low / (at_all + TINY))) < _UNLIKELY:
                what = (
                    "a crack" if finding.is_a_crack else "a part that is whole and shows no crack"
                )
                if finding.size:
                    what = (
                        f"a crack as {'large' if chance == high else 'small'} as "
                        f"{amount(finding.size, 'm')}"
                    )
                yield (
                    f"findings.{index}: the model gives {what} by then a chance of {chance:.1g}, "
                    "so the model, the detection curve or the finding may be wrong"
                )
