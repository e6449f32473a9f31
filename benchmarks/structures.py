"""Families of problems that resemble real structures, each with an exact probability.

Each family makes a problem from a random generator, so no two runs solve the same one. The
references are closed forms, quadratures or convolutions, and use none of the package's methods.
"""

from dataclasses import dataclass

import numpy as np
import openturns as ot
from scipy import integrate, optimize, signal, stats
from scipy.special import ndtr

import ot_crackwave as cw

NODES, WEIGHTS = np.polynomial.hermite_e.hermegauss(160)
WEIGHTS = WEIGHTS / WEIGHTS.sum()


@dataclass(frozen=True)
class Case:
    name: str
    event: ot.RandomVector
    probability: float


def below_zero(margin, inputs):
    """`margin` maps an array of (points, inputs) to a vector."""
    size = inputs.getDimension()
    function = ot.PythonFunction(size, 1, func_sample=lambda x: margin(np.array(x))[:, None])
    return ot.ThresholdEvent(
        ot.CompositeRandomVector(function, ot.RandomVector(inputs)), ot.Less(), 0.0
    )


def rare(rng, rarest=-7):
    return 10 ** rng.uniform(rarest, -3.5)


def solved(probability_at, wanted, low, high):
    """The value at which a probability is `wanted`."""
    return optimize.brentq(lambda x: np.log(max(probability_at(x), 1e-300) / wanted), low, high)


def series_system(rng):
    """Welds that may share a load, with one weaker than the rest or none, in any units and axes."""
    modes = int(rng.choice([10, 20, 50, 100, 200]))
    shared, wanted = rng.choice([0.0, 0.4, 0.7]), rare(rng, -6)
    offsets = rng.uniform(0, rng.choice([0.0, 0.6]), modes)
    offsets[0] -= rng.choice([0.0, 0.6, 1.0])
    own = np.sqrt(1 - shared**2)

    def probability_at(beta):
        survives = stats.norm.logcdf((beta + offsets - shared * NODES[:, None]) / own).sum(axis=1)
        return WEIGHTS @ -np.expm1(survives)

    betas = solved(probability_at, wanted, 2, 9) + offsets
    normals = np.column_stack([np.full(modes, shared), own * np.eye(modes)])
    is_turned, has_units = rng.random(2) < 0.5
    if is_turned:
        normals = normals @ stats.ortho_group.rvs(modes + 1, random_state=rng)
    units = 10 ** rng.uniform(0, 3 * has_units, modes)
    event = below_zero(
        lambda x: (units * (betas - x @ normals.T)).min(axis=1), ot.Normal(modes + 1)
    )
    name = (
        f"{modes} modes, load {shared}" + ", turned" * int(is_turned) + ", units" * int(has_units)
    )
    return Case(name, event, wanted)


def heavy_tailed_sum(rng):
    """Damage from a number of events, of which one can be as bad as all the rest."""
    terms, family = int(rng.choice([2, 5, 10, 20, 50])), int(rng.integers(4))
    law, same = [
        (ot.LogNormal(0, 1), stats.lognorm(1)),
        (ot.Pareto(1, 3, 0), stats.pareto(3)),
        (ot.Frechet(1, 6), stats.invweibull(6)),
        (ot.WeibullMin(1, 0.5), stats.weibull_min(0.5)),
    ][family]
    limit = same.isf(rare(rng, -6.5) / terms) + (terms - 1) * same.mean()
    # Each term is rounded to a fine grid. Whatever passes the limit has failed for good.
    cells = 2**18
    masses = -np.diff(same.sf(np.r_[0, (np.arange(cells) + 0.5) * limit / (cells - 0.5)]))
    total = masses
    for _ in range(terms - 1):
        total = signal.fftconvolve(total, masses)[:cells]
    event = below_zero(lambda x: limit - x.sum(axis=1), ot.JointDistribution([law] * terms))
    return Case(f"{terms} {law.getClassName()}", event, 1 - total.sum())


def copula_corner(rng):
    """Two loads that must both be high, or two strengths both low; or else either one."""
    strength = rng.uniform(0.3, 0.7)
    copula = [
        ot.GumbelCopula(1 / (1 - strength)),
        ot.ClaytonCopula(2 * strength / (1 - strength)),
        ot.FrankCopula(12 * strength),
        ot.PlackettCopula(20 * strength),
        ot.GalambosCopula(2 * strength),
        ot.AliMikhailHaqCopula(strength),
        ot.MarshallOlkinCopula(strength, 0.4),
        ot.StudentCopula(4, ot.CorrelationMatrix([[1, strength], [strength, 1]])),
    ][rng.integers(8)]
    laws = [ot.Gumbel(2e3, 2e4), ot.LogNormal(-3, 0.4)]
    tails, is_high, needs_both = 10 ** rng.uniform(-4, -2.5, 2), *(rng.random(2) < 0.6)
    levels = 1 - tails if is_high else tails
    limits = np.array(
        [law.computeQuantile(level)[0] for law, level in zip(laws, levels, strict=True)]
    )
    if copula.getClassName() == "StudentCopula":  # symmetric, and OpenTURNS's CDF of it is sampled
        a, b = stats.t.ppf(tails, 4)

        def given(t):
            spread = np.sqrt((4 + t**2) * (1 - strength**2) / 5)
            return stats.t.pdf(t, 4) * stats.t.cdf((b - strength * t) / spread, 5)

        both = integrate.quad(given, -np.inf, a, epsabs=0)[0]
    else:
        both = copula.computeCDF(levels) + (1 - levels.sum() if is_high else 0)
    sign, worst = (1 if is_high else -1), (np.max if needs_both else np.min)
    event = below_zero(
        lambda x: worst(sign * (1 - x / limits), axis=1), ot.JointDistribution(laws, copula)
    )
    return Case(copula.getClassName(), event, both if needs_both else tails.sum() - both)


def law_at_any_scale(rng):
    """A quantity of size 1e-20 to 1e20, times a factor, beyond a limit."""
    sample, family = rng.lognormal(0, 0.3, 68), int(rng.integers(8))

    def law(unit):
        shift = np.log(unit)
        return [
            lambda: ot.Mixture(
                [ot.LogNormal(shift, 0.3), ot.LogNormal(shift + 0.7, 0.4)], [0.8, 0.2]
            ),
            lambda: ot.KernelSmoothing().build(unit * sample[:, None], [0.1 * unit]),
            lambda: ot.InverseNormal(unit, 10 * unit),
            lambda: ot.Rice(unit, 2 * unit),
            lambda: ot.MaximumDistribution([ot.Normal(unit, unit / 5), ot.Gumbel(unit / 7, unit)]),
            lambda: ot.Gumbel(0.2, shift).exp(),
            lambda: ot.Frechet(unit, 6),
            lambda: ot.Pareto(unit, 3, 0),
        ][family]()

    at_one, unit, wanted = law(1.0), 10 ** rng.uniform(-20, 20), rare(rng, -9)

    def probability_at(limit):
        return WEIGHTS @ np.ravel(
            at_one.computeComplementaryCDF(limit / np.exp(0.05 * NODES)[:, None])
        )

    limit = unit * solved(probability_at, wanted, 1, 1e4)
    inputs = ot.JointDistribution([law(unit), ot.LogNormal(0, 0.05)])
    return Case(at_one.getClassName(), below_zero(lambda x: limit - x.prod(axis=1), inputs), wanted)


def crack_life(rng):
    """Most cracks never start, since their range of K is below its threshold; the rest may fail."""
    spreads = {"initial_crack": 0.5, "stress_range": 0.15, "paris.threshold": 0.2}
    medians = {"initial_crack": 2e-4, "stress_range": 60e6}
    starting = rng.uniform(-0.5, 4)  # standard deviations by which the median crack is short of it
    at_start = 60e6 * np.sqrt(np.pi * 2e-4)
    medians["paris.threshold"] = at_start * np.exp(starting * np.linalg.norm([0.25, 0.15, 0.2]))
    spreads["paris.coefficient"], medians["paris.coefficient"] = 0.5, 1e-11
    paris = {"coefficient": 1e-11, "exponent": 3, "threshold": medians["paris.threshold"]}
    paris |= {"length_unit": "m", "intensity_unit": "MPa sqrt(m)"}
    model = cw.CrackGrowth(
        geometry="constant", initial_crack=2e-4, critical_crack=0.1, stress_range=60e6, paris=paris
    )
    inner, weights = np.polynomial.hermite_e.hermegauss(80)
    crack, stress = 2e-4 * np.exp(0.5 * inner)[:, None], 60e6 * np.exp(0.15 * inner)
    starts = ndtr(np.log(stress * np.sqrt(np.pi * crack) / medians["paris.threshold"]) / 0.2)
    life = (
        2 * np.maximum(crack**-0.5 - 0.1**-0.5, 1e-9) / (1e-11 * (stress / 1e6 * np.pi**0.5) ** 3)
    )

    def probability_at(log_cycles):
        return weights @ (starts * ndtr((log_cycles - np.log(life)) / 0.5)) @ weights / (2 * np.pi)

    wanted = min(rare(rng), 0.5 * ndtr(-starting))
    cycles = np.exp(solved(probability_at, wanted, 8, 25))
    inputs = ot.JointDistribution([ot.LogNormal(np.log(medians[k]), spreads[k]) for k in spreads])
    lives = ot.CompositeRandomVector(
        cw.function(model, list(spreads), ["cycles"]), ot.RandomVector(inputs)
    )
    return Case(f"{ndtr(-starting):.1g} start", ot.ThresholdEvent(lives, ot.Less(), cycles), wanted)


FAMILIES = {
    "Series systems": series_system,
    "Heavy-tailed sums": heavy_tailed_sum,
    "Copulas": copula_corner,
    "Laws at any scale": law_at_any_scale,
    "Lives with a threshold": crack_life,
}
