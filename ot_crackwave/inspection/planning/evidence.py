"""What findings say of each sample, and whether the model could have expected them."""

from collections.abc import Iterator, Sequence
from copy import copy
from dataclasses import dataclass

import numpy as np

from ot_crackwave.errors import refuse, unknown
from ot_crackwave.inspection.planning.population import Crack, Parts, Test
from ot_crackwave.inspection.planning.schedule import Finding
from ot_crackwave.numerics.arrays import TINY, Reals
from ot_crackwave.numerics.normal import ndtr
from ot_crackwave.results.analyses import CrackSize

_UNLIKELY = 1e-3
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

    @classmethod
    def joined(cls, blocks: Sequence["Seen"]) -> "Seen":
        return cls(*(np.concatenate([vars(x)[key] for x in blocks]) for key in vars(blocks[0])))


class Evidence:
    def __init__(
        self, findings: Sequence[Finding], tests: Sequence[Test], cracks: Sequence[str]
    ) -> None:
        self.looks: list[tuple[int, Finding, Test, list[int]]] = []
        for index, (finding, test) in enumerate(zip(findings, tests, strict=True)):
            path = f"findings.{index}.crack"
            if finding.crack is not None and finding.crack not in cracks:
                raise unknown(path, finding.crack, cracks, "crack")
            if finding.crack is None and finding.is_a_crack and len(cracks) > 1:
                raise refuse(path, f"is missing; say which of {', '.join(cracks)} was found")
            about = [place for place, name in enumerate(cracks) if finding.crack in (None, name)]
            self.looks.append((index, finding, test, about))
        self.looks.sort(key=lambda look: look[1].time)

    def of_one_crack(self, crack: int) -> "Evidence":
        """The findings that bear on it, for parts that have no other."""
        alone = copy(self)
        alone.looks = [
            (index, finding, test, [0])
            for index, finding, test, about in self.looks
            if crack in about
        ]
        return alone

    def seen(self, parts: Parts, horizon: float) -> Seen:
        lives, shape = parts.lives, (len(parts.rows), len(self.looks))
        likelihoods, chances = np.ones(shape), np.ones((*shape, 3))
        cracks = [Crack(curve, horizon) for curve in parts.curves] if self.looks else []
        survives, sizes = np.ones(len(lives), bool), np.zeros((1, len(lives)))
        for place, (_, finding, test, about) in enumerate(self.looks):
            survives = lives > finding.time
            sizes = np.array([cracks[index].size_at(finding.time) for index in about])
            missed = np.prod([1 - np.asarray(test(size), float) for size in sizes], axis=0)
            chance = survives * np.clip(1 - missed if finding.is_a_crack else missed, 0, 1)
            likelihoods[:, place], chances[:, place] = chance, chance[:, None]
            if finding.size and finding.std:
                error = np.clip((finding.size - sizes[0]) / finding.std, -1e3, 1e3)
                likelihoods[:, place] *= np.exp(-(error**2) / 2)
                chances[:, place, 1:] *= ndtr(np.column_stack([-error, error]))
        return Seen(likelihoods, chances, survives, sizes.max(axis=0))

    def doubts(self, seen: Seen, weights: Reals) -> Iterator[str]:
        """Each finding is judged given those before it."""
        for place, (index, finding, _, _) in enumerate(self.looks):
            at_all, high, low = weights @ seen.chances[:, place] / (weights.sum() + TINY)
            if (chance := min(high, low / (at_all + TINY))) < _UNLIKELY:
                what = (
                    "a crack" if finding.is_a_crack else "a part that is whole and shows no crack"
                )
                if finding.size:
                    what = (
                        f"a crack as {'large' if chance == high else 'small'} as {finding.size:g} m"
                    )
                yield (
                    f"findings.{index}: the model gives {what} by then a chance of {chance:.1g}, "
                    "so the model, the detection curve or the finding may be wrong"
                )
            weights = weights * seen.likelihoods[:, place]

    def crack_size(self, seen: Seen, weights: Reals) -> CrackSize:
        order = np.argsort(seen.sizes)

        def quantiles(own: Reals) -> list[float]:
            sums = np.cumsum(own[order])
            return list(seen.sizes[order][np.searchsorted(sums, _LEVELS * sums[-1])].tolist())

        return CrackSize(
            levels=_LEVELS.tolist(),
            before=quantiles(weights * seen.survives),
            after=quantiles(weights * seen.likelihood),
        )
