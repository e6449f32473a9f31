"""Markov chains of a posterior, and whether they have converged."""

import numpy as np
import openturns as ot
import scipy

from ot_crackwave.inspection.identification.search import Search
from ot_crackwave.numerics.arrays import TINY, Reals
from ot_crackwave.statistics.runtime import uniform_numbers

CHAINS = 4
_TO_START, _BURN_IN = 10, 40  # draws; few will do, since the proposal follows the posterior
_MOST_ROUNDS = 4  # of `steps` each
_LARGEST_R_HAT, _FEWEST_DRAWS = 1.05, 100


def run_chains(search: Search, proposal: ot.Distribution, steps: int) -> Reals:
    """Metropolis-Hastings with independent proposals, which can jump from peak to peak.

    Those are evaluated all at once, where OpenTURNS's sampler would take them one by one.
    """

    def drawn(count: int) -> tuple[Reals, Reals]:
        sample = proposal.getSample(CHAINS * count)
        points = np.array(sample)
        logs = search.log_density(points) - np.ravel(proposal.computeLogPDF(sample))
        return points.reshape(CHAINS, count, -1), np.fmax(logs, -1 / TINY).reshape(CHAINS, count)

    points, logs = drawn(_TO_START)
    chosen = np.arange(CHAINS), logs.argmax(axis=1)
    state, held, chains = points[chosen], logs[chosen], np.empty((CHAINS, 0, search.size))
    for count in (_BURN_IN + steps, *[steps] * (_MOST_ROUNDS - 1)):
        points, logs = drawn(count)
        hurdles = np.log(uniform_numbers(CHAINS * count)).reshape(CHAINS, count)
        for step in range(count):
            moves = logs[:, step] - held > hurdles[:, step]
            state[moves], held[moves] = points[moves, step], logs[moves, step]
            points[:, step] = state
        chains = np.hstack([chains, points[:, -steps:]])
        if has_converged(chains):
            break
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
