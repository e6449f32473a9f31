"""Markov chains of a posterior, and whether they have converged."""

from collections.abc import Sequence

import numpy as np
import openturns as ot
import scipy

from ot_crackwave.inspection.identification.search import Search
from ot_crackwave.numerics.arrays import TINY, Reals
from ot_crackwave.statistics.runtime import uniform_numbers

CHAINS = 4
_BURN_IN = 20  # steps; few will do, since the starts are drawn from the posterior already
_MOST_ROUNDS = 4  # of `steps` each
_LARGEST_R_HAT, _FEWEST_DRAWS = 1.05, 100


def run_chains(search: Search, proposal: ot.Distribution, steps: int) -> Reals:
    """Metropolis-Hastings with independent proposals, which can jump from peak to peak."""

    def target(point: Sequence[float]) -> list[float]:
        return [max(float(search.log_density(np.array([point]))[0]), -1 / TINY)]

    points = np.array(proposal.getSample(200))
    odds = scipy.special.softmax(
        search.log_density(points) - np.ravel(proposal.computeLogPDF(points))
    )
    starts = points[np.searchsorted(np.cumsum(odds), uniform_numbers(CHAINS) * odds.sum())]
    function, cube = ot.PythonFunction(search.size, 1, target), ot.Interval(search.size)
    samplers = [
        ot.IndependentMetropolisHastings(function, cube, start, proposal) for start in starts
    ]
    chains = np.array(
        [np.array(sampler.getSample(steps + _BURN_IN))[_BURN_IN:] for sampler in samplers]
    )
    while not has_converged(chains) and chains.shape[1] < _MOST_ROUNDS * steps:
        chains = np.hstack([chains, [np.array(sampler.getSample(steps)) for sampler in samplers]])
    return chains


def has_converged(chains: Reals) -> bool:
    r_hat, effective = convergence(chains)
    return r_hat <= _LARGEST_R_HAT and effective >= _FEWEST_DRAWS


def convergence(chains: Reals) -> tuple[float, float]:
    """The worst split R-hat and the least effective sample size, from (chains, steps, unknowns)."""
    ranks = scipy.stats.rankdata(chains.reshape(-1, chains.shape[-1]), axis=0).reshape(chains.shape)
    halves = np.concatenate(np.split(ranks[:, : chains.shape[1] // 2 * 2], 2, axis=1))
    length = halves.shape[1]
    within = halves.var(axis=1, ddof=1).mean(axis=0) + TINY
    total = within * (length - 1) / length + halves.mean(axis=1).var(axis=0, ddof=1)
    centred = halves - halves.mean(axis=1, keepdims=True)
    power = np.abs(np.fft.rfft(centred, 2 * length, axis=1)) ** 2
    autocovariance = np.fft.irfft(power, axis=1)[:, :length].mean(axis=0) / length
    correlations = 1 - (within - autocovariance) / total
    # The sum stops at the first negative correlation, beyond which there is only noise.
    memory = 2 * (correlations * np.cumprod(correlations > 0, axis=0)).sum(axis=0) - 1
    r_hat = float(np.sqrt(total / within).max())
    return r_hat, float(halves[..., 0].size / max(memory.max(), 1))
