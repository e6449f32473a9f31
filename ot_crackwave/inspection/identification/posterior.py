"""From a likelihood with many peaks to chains of its posterior, under a uniform prior.

Everything here is in the unit cube: position, depth, then any further unknowns.
"""

from dataclasses import dataclass

import numpy as np
import openturns as ot
import scipy

from ot_crackwave.inspection.identification.chains import run_chains
from ot_crackwave.inspection.identification.likelihood import Likelihood
from ot_crackwave.inspection.identification.search import DEPTHS, Search
from ot_crackwave.numerics.arrays import Reals

_PEAKS, _DRAWS, _INTACT_DRAWS = 6, 1500, 300
_NO_CRACK = (0.5, 0.0)
#: Shares of the deepest crack, below each of which the proposal has a part.
_UNSEEN_DEPTHS = (0.03, 0.06, 0.12, 0.25, 1.0)
_DRAWS_TO_REFIT = 15  # effective ones for each unknown, before a part is moved to its own draws


@dataclass(frozen=True)
class Posterior:
    #: (chains, steps, unknowns), in the unknowns' own units.
    chains: Reals
    best: Reals
    #: The logarithm of the evidence for a crack over that for none.
    log_bayes_factor: float
    doubts: list[str]


def _student(centre: Reals, covariance: Reals) -> ot.Distribution:
    """A little wider than the peak, and with heavy tails, as a proposal must be."""
    spread = np.sqrt(np.diag(covariance))
    correlation = 0.9999 * (covariance + covariance.T) / (2 * np.outer(spread, spread))
    np.fill_diagonal(correlation, 1)
    return ot.Student(5.0, centre, 1.1 * spread, ot.CorrelationMatrix(correlation))


def explore(likelihood: Likelihood, deepest: float, steps: int) -> Posterior:
    search = Search(likelihood, deepest)
    starts = (likelihood.starts() - search.lower[2:]) / search.span[2:]
    intacts = [search.polish(np.r_[_NO_CRACK, start], first=2) for start in starts]
    peaks = _peaks(search, intacts)
    best = search.best_of(peaks)
    doubts = likelihood.settle(search.unscaled(best))
    intact = search.polish(search.best_of([*intacts, np.r_[_NO_CRACK, best[2:]]]), first=2)

    at_peaks = [_student(peak, search.curvature(peak)) for peak in peaks]
    of_others = _student(intact[2:], search.curvature(intact, 2)) if search.size > 2 else None
    proposal, evidence = _adapted(search, at_peaks + _of_unseen_cracks(search, intact, of_others))
    log_bayes_factor = evidence - _evidence_of_none(search, intact, of_others)
    chains = search.unscaled(run_chains(search, proposal, steps))
    return Posterior(chains, search.unscaled(best), log_bayes_factor, doubts)


def _peaks(search: Search, intacts: list[Reals]) -> list[Reals]:
    """The likelihood's highest, starting from the best fits of the intact model."""
    best = search.best_of([peak for intact in intacts for peak in search.peaks_at(intact[2:], 3)])
    search.likelihood.settle(search.unscaled(best))
    # A crack delays the later echoes, so the intact model may have been a cycle out.
    for nudge in search.likelihood.nudges() / search.span[2:]:
        others = best[2:] + nudge
        if ((others > 0) & (others < 1)).all():
            best = search.best_of([best, *search.peaks_at(others, 1)])
    return [search.polish(best), *search.peaks_at(best[2:], _PEAKS)]


def _of_unseen_cracks(
    search: Search, intact: Reals, of_others: ot.Distribution | None
) -> list[ot.Distribution]:
    """A crack too small to see may be anywhere, though likelier where noise resembles its echo."""
    _, values = search.scan(intact[2:])
    laws = []
    for depth in _UNSEEN_DEPTHS:
        odds = scipy.special.softmax(values[:, depth >= DEPTHS], axis=None).sum(axis=1)
        odds = scipy.ndimage.uniform_filter1d(odds, 3) + 0.3 / len(odds)
        blocks = [ot.Histogram(np.linspace(0, 1, len(odds) + 1), odds), ot.Uniform(0, depth)]
        laws.append(
            ot.BlockIndependentDistribution(blocks if of_others is None else [*blocks, of_others])
        )
    return laws


def _evidence_of_none(search: Search, intact: Reals, of_others: ot.Distribution | None) -> float:
    """Its logarithm, by importance sampling over the further unknowns if there are any."""
    if of_others is None:
        return float(search.log_density(intact[None])[0])
    points = np.array(of_others.getSample(_INTACT_DRAWS))
    logs = search.log_density(np.column_stack([np.tile(_NO_CRACK, (len(points), 1)), points]))
    weights = logs - np.ravel(of_others.computeLogPDF(points))
    return float(scipy.special.logsumexp(weights, b=1 / len(points)))


def _adapted(search: Search, laws: list[ot.Distribution]) -> tuple[ot.Distribution, float]:
    """A mixture of the laws that follows the posterior, and the logarithm of the evidence."""
    shares = np.ones(len(laws)) / len(laws)
    for _ in range(3):
        mixture = ot.Mixture(laws, shares)
        points = np.array(mixture.getSample(_DRAWS))
        parts = np.log(shares) + np.hstack([np.array(law.computeLogPDF(points)) for law in laws])
        logs = search.log_density(points) - scipy.special.logsumexp(parts, axis=1)
        claims = scipy.special.softmax(parts, axis=1) * scipy.special.softmax(logs)[:, None]
        for index, own in enumerate(claims.T):
            has_enough = own.sum() ** 2 > _DRAWS_TO_REFIT * search.size * (own @ own) > 1e-30
            if has_enough and isinstance(laws[index], ot.Student):
                covariance = np.cov(points.T, aweights=own)
                laws[index] = _student(own @ points / own.sum(), covariance)
        shares = 0.95 * claims.sum(axis=0) + 0.05 / len(laws)
    return ot.Mixture(laws, shares), float(scipy.special.logsumexp(logs, b=1 / _DRAWS))
