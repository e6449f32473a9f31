"""Weighs no crack against one and two, and draws from the posterior of each."""

import copy
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import openturns as ot
import scipy

from ot_crackwave.inspection.identification.chains import run_chains
from ot_crackwave.inspection.identification.likelihood import Likelihood, Trials
from ot_crackwave.inspection.identification.proposals import adapted
from ot_crackwave.inspection.identification.search import Search
from ot_crackwave.inspection.identification.unknowns import Cause
from ot_crackwave.numerics.arrays import Reals

_PEAKS, _RANDOM_TRIES, _RANDOM_STARTS = 6, 3000, 20
#: Differences of log likelihood: that makes a cause needed, and within which a crack fits as well.
_NEEDED, _AS_WELL = 4.5, 3.0
_TOO_LITTLE = 1.0  # a gain in log likelihood that could never pay for a second crack


@dataclass(frozen=True)
class Hypothesis:
    """The hypothesis that there is a given number of cracks."""

    search: Search
    #: The highest first.
    peaks: Reals
    log_evidence: float
    #: None if nothing is unknown.
    proposal: ot.Distribution | None

    @property
    def best(self) -> Trials:
        return self.search.trials(self.peaks[:1])

    @property
    def log_peak(self) -> float:
        return float(self.search.log_density(self.peaks[:1]).item())

    def chains(self, steps: int) -> Reals:
        """(chains, steps, size), in the unit cube."""
        assert self.proposal is not None
        return run_chains(self.search, self.proposal, steps)


def explore(
    likelihood: Likelihood, deepest: float, most: int
) -> tuple[list[Hypothesis], list[str]]:
    """From no crack to the `most`; and any doubts of the best fit."""
    searches = [Search(likelihood, deepest, count) for count in range(most + 1)]
    peaks = [searches[0].polish(likelihood.starts())]
    peaks.append(_of_one_crack(searches[1], peaks[0]))
    if most == 2:
        peaks.append(_of_two_cracks(searches[2], peaks[1]))
    doubts = likelihood.settle(searches[-1].trials(peaks[-1][:1]))
    peaks[0] = np.vstack([peaks[0], peaks[1][:1, 2:]])
    return _each_weighed(searches, peaks), doubts


def log_odds(hypotheses: Sequence[Hypothesis]) -> Reals:
    """The log odds of each number of cracks. Beforehand, none is as likely as all others."""
    # A further crack of no depth fits as well, whether or not the search went there.
    tops = np.maximum.accumulate([each.log_peak for each in hypotheses])
    drops = hypotheses[0].search.likelihood.believed(tops.max() - tops)
    logs = np.array([each.log_evidence for each in hypotheses]) - tops - drops
    logs[1:] -= np.log(len(logs) - 1)
    return np.asarray(logs)


def doubts_of_a_second_crack(none: Hypothesis, one: Hypothesis) -> Iterator[str]:
    """Two cracks can pass for one that lies between them, if only one is sought."""
    if one.search.likelihood.is_explained:
        return
    likelihood = copy.copy(one.search.likelihood)
    searches = [Search(likelihood, one.search.deepest, count) for count in range(3)]
    pairs = _of_two_cracks(searches[2], one.peaks)
    if searches[2].log_density(pairs[:1]).item() - np.log(2) < one.log_peak + _TOO_LITTLE:
        return
    likelihood.settle(searches[2].trials(pairs[:1]))
    chances = scipy.special.softmax(
        log_odds(_each_weighed(searches, [none.peaks, one.peaks, pairs]))
    )
    if chances.argmax() == 2:
        yield (
            f"two cracks are likelier than one ({chances[2]:.0%} against {chances[1]:.0%}), and "
            "the one that is reported may be neither of them; set max_cracks = 2"
        )


def _each_weighed(searches: Sequence[Search], peaks: Sequence[Reals]) -> list[Hypothesis]:
    found: list[Hypothesis] = []
    for search, starts in zip(searches, peaks, strict=True):
        found.append(_weighed(search, search.polish(starts), found[-1] if found else None))
    return found


def _distinct(points: Reals) -> Reals:
    kept = points[:1]
    for point in points[1:]:
        if np.abs(kept - point).max(axis=1, initial=0).min() > 0.004:
            kept = np.vstack([kept, point])
    return kept


def _of_one_crack(search: Search, intacts: Reals) -> Reals:
    """Starting from the best fits of the intact model."""
    peaks = search.polish(np.vstack([search.tops(x, _PEAKS) for x in _distinct(intacts)[:3]]))
    search.likelihood.settle(search.trials(peaks[:1]))
    # A crack delays the later echoes, so the intact model may have been a cycle out.
    nudged = [x for x in peaks[0, 2:] + search.likelihood.nudges() if ((x > 0) & (x < 1)).all()]
    if nudged:
        peaks = search.polish(np.vstack([peaks[:3], *(search.tops(x, 1) for x in nudged)]))
    if search.size > 2:
        peaks = search.polish(np.vstack([peaks[:_PEAKS], search.tops(peaks[0, 2:], _PEAKS)]))
    return _distinct(peaks)[: 2 * _PEAKS]


def _of_two_cracks(search: Search, singles: Reals) -> Reals:
    """The best single crack may be neither of the two, so random pairs are tried as well."""
    tries = np.array(ot.JointDistribution([ot.Uniform(0, 1)] * 4).getSample(_RANDOM_TRIES))
    tries[:, 1::2].sort(axis=1)
    tries = np.hstack([tries, np.tile(singles[0, 2:], (len(tries), 1))])
    best = tries[np.argsort(-search.log_density(tries))[:_RANDOM_STARTS]]
    starts = np.vstack([best, *(search.tops(single, _PEAKS) for single in singles[:3])])
    return _distinct(search.polish(starts))[: 3 * _PEAKS]


def _weighed(search: Search, peaks: Reals, fewer: Hypothesis | None) -> Hypothesis:
    if not search.size:
        return Hypothesis(search, peaks, search.log_density(peaks[:1]).item(), None)
    broad = [*_with_an_unseen_crack(search, fewer)] if fewer else []
    proposal, evidence = adapted(search, _distinct(peaks), broad)
    return Hypothesis(search, peaks, evidence, proposal)


def _with_an_unseen_crack(search: Search, fewer: Hypothesis) -> Iterator[ot.Distribution]:
    """One too small to see may be anywhere, though likelier where noise resembles its effect."""
    edges = np.r_[0, search.depths]
    odds = scipy.special.softmax(search.scan(fewer.peaks[0])[1] + np.log(np.diff(edges)), axis=None)
    places = scipy.ndimage.uniform_filter1d(odds.sum(axis=1), 3) + 0.3 / len(odds)
    for depths in (odds.sum(axis=0) + 0.01, 0.4 ** np.arange(odds.shape[1])):
        blocks = [
            ot.Histogram(np.linspace(0, 1, len(odds) + 1), places),
            ot.Histogram(edges, depths / np.diff(edges)),
        ]
        yield ot.BlockIndependentDistribution([*blocks, *[fewer.proposal] * (search.size > 2)])


def look_alikes(intact: Hypothesis) -> Iterator[tuple[Cause, Trials]]:
    """The causes that the intact model needs, each with a crack that would do as well."""
    highest = intact.log_peak
    for cause, likelihood in intact.search.likelihood.rivals():
        search = replace(intact.search, likelihood=likelihood)
        without = search.polish(intact.peaks[:1])
        if highest - search.log_density(without).item() > _NEEDED:
            search = search.with_one_more()
            crack = search.polish(search.tops(without[0], _PEAKS))[:1]
            if search.log_density(crack).item() > highest - _AS_WELL:
                yield cause, search.trials(crack)
