"""What findings say of each sample, and whether the model could have expected them."""

from collections.abc import Iterator, Sequence
from copy import copy
from dataclasses import dataclass

import numpy as np

from ot_crackwave.errors import refuse, unknown
from ot_crackwave.inspection.planning.cracks import Parts
from ot_crackwave.inspection.planning.detection import (
    PodCurve,
    SizeAgainstTime,
    probability_of_detection,
)
from ot_crackwave.inspection.planning.schedule import Finding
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
    """Arrays are (samples, findings), in the order of time."""

    #: That of each finding, the part's survival until then included.
    likelihoods: Reals
    #: The chance of each finding, and of a reading as high and as low: on a last axis.
    chances: Reals
    #: Whether the part has survived, and its crack's size, at the last finding.
    survives: Reals
    sizes: Reals

    @property
    def likelihood(self) -> Reals:
        return np.asarray(self.likelihoods.prod(axis=1))

    def sums(self, prior: Reals) -> "EvidenceSums":
        """For parts of those weights before the findings."""
        before = np.cumprod(np.column_stack([prior, self.likelihoods]), axis=1)
        classes = np.round(np.log(self.sizes + TINY) / _SIZE_STEP)
        weights = prior * self.survives, before[:, -1]
        return EvidenceSums(
            before[:, :-1].sum(axis=0),
            np.einsum("pf,pfc->fc", before[:, :-1], self.chances),
            KeyedSums.of(classes, np.array([*weights, *np.multiply(weights, self.sizes)])),
        )


@dataclass(frozen=True)
class EvidenceSums(Additive):
    #: For each finding: the parts' weight given the earlier ones, and that times their `chances`.
    weights: Reals
    chances: Reals
    #: By class of size: the weight before and after the findings, and each times the size.
    sizes: KeyedSums

    def crack_size(self) -> CrackSize:
        def quantiles(weights: Reals, times_size: Reals) -> list[float]:
            classes = np.searchsorted(totals := np.cumsum(weights), _LEVELS * totals[-1])
            return list((times_size[classes] / (weights[classes] + TINY)).tolist())

        before, after = (quantiles(*self.sizes.sums[index::2]) for index in range(2))
        return CrackSize(levels=_LEVELS.tolist(), before=before, after=after)


class Evidence:
    def __init__(
        self, findings: Sequence[Finding], pod_curves: Sequence[PodCurve], cracks: Sequence[str]
    ) -> None:
        self.looks: list[tuple[int, Finding, PodCurve, list[int]]] = []
        for index, (finding, pod_curve) in enumerate(zip(findings, pod_curves, strict=True)):
            path = f"findings.{index}.crack"
            if finding.crack is not None and finding.crack not in cracks:
                raise unknown(path, finding.crack, cracks, "crack")
            if finding.crack is None and finding.is_a_crack and len(cracks) > 1:
                raise refuse(path, f"is missing; say which of {', '.join(cracks)} was found")
            about = [place for place, name in enumerate(cracks) if finding.crack in (None, name)]
            self.looks.append((index, finding, pod_curve, about))
        self.looks.sort(key=lambda look: look[1].time)

    def of_one_crack(self, crack: int) -> "Evidence":
        """The findings that bear on it, for parts that have no other."""
        alone = copy(self)
        alone.looks = [
            (index, finding, pod_curve, [0])
            for index, finding, pod_curve, about in self.looks
            if crack in about
        ]
        return alone

    def seen(self, parts: Parts, horizon: float) -> Seen:
        lives, shape = parts.lives, (len(parts.rows), len(self.looks))
        likelihoods, chances = np.ones(shape), np.ones((*shape, 3))
        cracks = [SizeAgainstTime(curve, horizon) for curve in parts.curves] if self.looks else []
        survives, sizes = np.ones(len(lives), bool), np.zeros((1, len(lives)))
        for place, (_, finding, pod_curve, about) in enumerate(self.looks):
            survives = lives > finding.time
            sizes = np.array([cracks[index].at(np.array([finding.time]))[0] for index in about])
            missed = np.prod(1 - probability_of_detection(pod_curve, sizes), axis=0)
            chance = survives * np.clip(1 - missed if finding.is_a_crack else missed, 0, 1)
            likelihoods[:, place], chances[:, place] = chance, chance[:, None]
            if finding.size and finding.std:
                error = np.clip((finding.size - sizes[0]) / finding.std, -1e3, 1e3)
                likelihoods[:, place] *= np.exp(-(error**2) / 2)
                chances[:, place, 1:] *= ndtr(np.column_stack([-error, error]))
        return Seen(likelihoods, chances, survives, sizes.max(axis=0))

    def doubts(self, sums: EvidenceSums) -> Iterator[str]:
        """Each finding is judged given those before it."""
        for place, (index, finding, _, _) in enumerate(self.looks):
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
