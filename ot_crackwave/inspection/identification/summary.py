"""From the chains of a posterior to the numbers and doubts that a user reads."""

from collections.abc import Iterator

import numpy as np
import openturns as ot
import scipy

from ot_crackwave.inspection.identification import chains
from ot_crackwave.inspection.identification.likelihood import Likelihood
from ot_crackwave.inspection.identification.posterior import Posterior
from ot_crackwave.models.evaluation import Binding
from ot_crackwave.models.waves.description import WaveModel
from ot_crackwave.numerics.arrays import Reals
from ot_crackwave.numerics.confidence import TAIL
from ot_crackwave.results.identification import (
    EVIDENT,
    Convergence,
    Credible,
    FoundCrack,
    Marginal,
    Place,
)
from ot_crackwave.statistics.laws import histogram, histogram_of

_AT_THE_END = 0.02  # the share of a range, at either end, in which a median is suspect
_EMPTY, _LEAST_PLACE = 0.01, 0.02  # shares: of the fullest stretch, and of all the draws


def summary(
    model: WaveModel,
    crack: str,
    found: Posterior,
    likelihood: Likelihood,
    deepest: float,
    doubts: list[str],
) -> FoundCrack:
    ratio, depth_ratio = found.chains[..., :2].reshape(-1, 2).T
    position = ratio * model.length
    height = _heights(model, crack, position, depth_ratio)
    estimates = {
        "position": _marginal(position, model.length),
        "position_ratio": _marginal(ratio, 1.0),
        "depth": _marginal(depth_ratio * height, deepest * height.max()),
        "depth_ratio": _marginal(depth_ratio, deepest),
    }
    r_hat, effective = chains.convergence(found.chains)
    none = float(scipy.special.expit(-found.log_bayes_factor))
    places = _places(position, depth_ratio, model.length, likelihood.positions)
    doubts = [*doubts, *_doubts_of_the_chains(found.chains, likelihood)]
    if none <= EVIDENT and np.median(depth_ratio) > 0.97 * deepest:
        doubts.append("the depth is at the end of its range, and may be greater")
    return FoundCrack(
        status="doubtful" if doubts else "ok",
        crack=crack,
        no_crack_probability=none,
        log10_bayes_factor=found.log_bayes_factor / float(np.log(10)),
        estimates=estimates,
        solutions=places,
        rank_correlation=_rank_correlation(position, depth_ratio),
        convergence=Convergence(r_hat=r_hat, effective_draws=effective, chains=chains.CHAINS),
        fit=likelihood.fit(found.best),
        warnings=[*doubts, *_notes(none, places)],
    )


def joint_law(found: FoundCrack) -> ot.Distribution:
    """Of the position and the depth ratio, described by their paths."""
    rank = found.rank_correlation
    spearman = ot.CorrelationMatrix([[1, rank], [rank, 1]])
    copula = ot.NormalCopula(ot.NormalCopula.GetCorrelationFromSpearmanCorrelation(spearman))
    masses = [found.estimates[name].histogram for name in ("position", "depth_ratio")]
    law = ot.JointDistribution([histogram(own.edges, own.masses) for own in masses], copula)
    law.setDescription(_paths(found.crack))
    return ot.Distribution(law)


def _paths(crack: str) -> list[str]:
    return [f"cracks.{crack}.position", f"cracks.{crack}.depth_ratio"]


def _heights(model: WaveModel, crack: str, position: Reals, depth_ratio: Reals) -> Reals:
    """The section's, at each draw."""
    values = Binding(model, _paths(crack))(np.column_stack([position, depth_ratio]))
    heights = model.specimen().geometry(values).height_at(position[:, None])
    return np.broadcast_to(heights, (len(position), 1))[:, 0]


def _rank_correlation(position: Reals, depth_ratio: Reals) -> float:
    if not np.ptp(position):
        return 0.0
    return float(np.clip(scipy.stats.spearmanr(position, depth_ratio).statistic, -0.999, 0.999))


def _doubts_of_the_chains(draws: Reals, likelihood: Likelihood) -> Iterator[str]:
    if not chains.has_converged(draws):
        r_hat, effective = chains.convergence(draws)
        yield (
            f"the chains have not converged (R-hat {r_hat:.2f}, {effective:.0f} effective draws); "
            "raise steps"
        )
    for index, (name, (low, high)) in enumerate(likelihood.others.items(), 2):
        median = np.median(draws[..., index])
        if min(median - low, high - median) < _AT_THE_END * (high - low):
            yield f"{name} is at the end of its range; check the model, or widen that range"


def _notes(no_crack_probability: float, places: list[Place]) -> Iterator[str]:
    if no_crack_probability > EVIDENT:
        yield (
            "there is no clear evidence of a crack; the depth's upper end is what the test could "
            "have missed"
        )
    elif len(places) > 1:
        is_mirrored = any(place.has_mirror for place in places)
        kind = "a mirror image, which these data cannot tell apart" if is_mirrored else "others"
        yield f"the crack may be at {len(places)} separate places: the likeliest, and {kind}"


def _credible(values: Reals) -> Credible:
    lower, median, upper = np.quantile(values, [TAIL, 0.5, 1 - TAIL]).tolist()
    return Credible(median=median, interval=[lower, upper])


def _marginal(values: Reals, greatest: float) -> Marginal:
    return Marginal(**vars(_credible(values)), histogram=histogram_of(values, 0, greatest))


def _places(position: Reals, depth_ratio: Reals, length: float, bins: int) -> list[Place]:
    """Stretches of the member that hold draws, between stretches that hold next to none."""
    cells = np.minimum((position / length * bins).astype(int), bins - 1)
    counts = np.bincount(cells, minlength=bins)
    labels = scipy.ndimage.label(counts > _EMPTY * counts.max())[0][cells]
    groups = [labels == label for label in np.unique(labels[labels > 0])]
    groups = [rows for rows in groups if rows.mean() > _LEAST_PLACE]
    groups.sort(key=lambda rows: -rows.sum())
    centres = [np.median(position[rows]) for rows in groups]
    places = []
    for rows, centre in zip(groups, centres, strict=True):
        reach = 0.01 * length + position[rows].std()
        images = (length - other for other in centres if other != centre)
        place = Place(
            probability=float(rows.mean()),
            position=_credible(position[rows]),
            depth_ratio=_credible(depth_ratio[rows]),
            has_mirror=any(abs(centre - image) < reach for image in images),
        )
        places.append(place)
    return places
