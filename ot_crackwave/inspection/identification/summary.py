"""From the posterior of each number of cracks to the numbers and doubts that a user reads."""

from collections.abc import Iterator

import numpy as np
import openturns as ot
import scipy

from ot_crackwave.inspection.identification import chains
from ot_crackwave.inspection.identification.damage_models import DamageModel
from ot_crackwave.inspection.identification.draws import CrackDraws, draws_of
from ot_crackwave.inspection.identification.likelihood import Likelihood, Trials
from ot_crackwave.inspection.identification.posterior import (
    Hypothesis,
    doubts_of_a_second_crack,
    log_odds,
    look_alikes,
)
from ot_crackwave.inspection.identification.settings import IdentificationSettings
from ot_crackwave.numerics.arrays import Numbers, Reals
from ot_crackwave.results.identification import (
    EVIDENT,
    Convergence,
    Credible,
    FoundCrack,
    Inferred,
    Marginal,
    Place,
)
from ot_crackwave.statistics.confidence import TAIL
from ot_crackwave.statistics.laws import histogram, histogram_of
from ot_crackwave.user_units import amount

_AT_THE_END = 0.02  # the share of a range, at either end, in which a median is suspect
_EMPTY, _LEAST_PLACE = 0.01, 0.02  # shares: of the fullest stretch, and of all the draws
_BESIDE_A_CLAMP = 1.0  # in heights of the section


def summary(
    damage: DamageModel,
    hypotheses: list[Hypothesis],
    settings: IdentificationSettings,
    doubts: list[str],
) -> FoundCrack:
    logs = log_odds(hypotheses)
    chances = scipy.special.softmax(logs)
    chosen, none = hypotheses[1 + logs[1:].argmax()], float(chances[0])
    likelihood, cube = chosen.search.likelihood, chosen.chains(settings.steps)
    trials = chosen.search.trials(cube.reshape(-1, cube.shape[-1]))
    crack = draws_of(damage, trials.cracks[:, -1], trials, settings)
    places = _places(damage, crack, likelihood.positions)
    doubts = [*doubts, *_doubts_of_the_chains(cube, likelihood)]
    if none > EVIDENT:
        doubts += _hidden_cracks(damage, hypotheses[0])
    else:
        doubts += _doubts_of_a_crack(damage, crack, trials)
    if len(hypotheses) == 2:
        doubts += doubts_of_a_second_crack(*hypotheses)
    r_hat, effective = chains.convergence(cube)
    there = crack.member == crack.likeliest_member
    return FoundCrack(
        status="doubtful" if doubts else "ok",
        crack=damage.crack,
        no_crack_probability=none,
        log10_bayes_factor=float((scipy.special.logsumexp(logs[1:]) - logs[0]) / np.log(10)),
        estimates={
            "position": _marginal(crack.position[there], crack.length[there].max()),
            "position_ratio": _marginal(crack.ratio[there], 1.0),
            "depth": _marginal(
                crack.depth_ratio * crack.height, damage.deepest * crack.height.max()
            ),
            "depth_ratio": _marginal(crack.depth_ratio, damage.deepest),
        },
        solutions=places,
        rank_correlation=_rank_correlation(crack.position[there], crack.depth_ratio[there]),
        convergence=Convergence(r_hat=r_hat, effective_draws=effective, chains=chains.CHAINS),
        fit=likelihood.fit(chosen.best),
        warnings=[*doubts, *likelihood.notes(chosen.best), *_notes(chances, places)],
        assumptions=[
            f"a crack's flexibility errs by {100 * settings.chosen('flexibility_error'):g} %, "
            f"lognormal, and its position by {settings.chosen('position_error'):g} heights of the "
            "section (flexibility_error, position_error)",
            *likelihood.assumptions(),
            *damage.assumptions(),
        ],
        unknowns={
            each.name: Inferred(**vars(_credible(values)), unit=each.unit)
            for each, values in zip(likelihood.unknowns, trials.others.T, strict=True)
        },
        member=damage.members[crack.likeliest_member],
        count_probabilities=chances.tolist() if len(chances) > 2 else None,
        pair=_pair(damage, trials, settings) if chosen.search.cracks == 2 else None,
    )


def joint_law(found: FoundCrack) -> ot.Distribution:
    """The joint distribution of the position and the depth ratio, described by their paths."""
    rank = found.rank_correlation
    spearman = ot.CorrelationMatrix([[1, rank], [rank, 1]])
    copula = ot.NormalCopula(ot.NormalCopula.GetCorrelationFromSpearmanCorrelation(spearman))
    masses = {name: found.estimates[name].histogram for name in ("position", "depth_ratio")}
    law = ot.JointDistribution([histogram(x.edges, x.masses) for x in masses.values()], copula)
    law.setDescription([f"cracks.{found.crack}.{name}" for name in masses])
    return ot.Distribution(law)


def _rank_correlation(position: Reals, depth_ratio: Reals) -> float:
    if not np.ptp(position):
        return 0.0
    return float(np.clip(scipy.stats.spearmanr(position, depth_ratio).statistic, -0.999, 0.999))


def _doubts_of_the_chains(cube: Reals, likelihood: Likelihood) -> Iterator[str]:
    if not chains.has_converged(cube):
        r_hat, effective = chains.convergence(cube)
        yield (
            f"the chains have not converged (R-hat {r_hat:.2f}, {effective:.0f} effective draws); "
            "raise steps"
        )
    for index, each in enumerate(likelihood.unknowns, -len(likelihood.unknowns)):
        if each.is_a_range and abs(np.median(cube[..., index]) - 0.5) > 0.5 - _AT_THE_END:
            yield f"{each.name} is at the end of its range; check the model, or widen that range"


def _hidden_cracks(damage: DamageModel, intact: Hypothesis) -> Iterator[str]:
    for cause, trial in look_alikes(intact):
        crack = draws_of(damage, trial.cracks[:, 0], trial, None)
        member = damage.members[crack.likeliest_member]
        yield (
            f"{cause.words} explains the data, but so does a crack of depth ratio "
            f"{crack.depth_ratio.item():.2f} at {amount(crack.position.item(), 'm', 3)}"
            f"{f' in {member}' if member else ''}; to tell them apart, {cause.remedy}"
        )


def _doubts_of_a_crack(damage: DamageModel, crack: CrackDraws, trials: Trials) -> Iterator[str]:
    if np.median(trials.cracks[:, -1, 1]) > 0.97 * damage.deepest:
        yield "the depth is at the end of its range, and may be greater"
    for clamp in damage.clamps:
        is_near = np.abs(crack.position - clamp.position) < _BESIDE_A_CLAMP * clamp.height
        if (is_near & (crack.member == clamp.member)).mean() > EVIDENT:
            yield (
                f"a crack beside the clamp at {clamp.where} cannot be told from a clamp that has "
                "worked loose; tighten it and measure again, or measure with the part hung free"
            )


def _notes(chances: Reals, places: list[Place]) -> Iterator[str]:
    if chances[0] > EVIDENT:
        yield (
            "there is no clear evidence of a crack; the depth's upper end is what the test could "
            "have missed"
        )
    elif chances.argmax() == 2:
        yield "two cracks are likelier than one; the estimates are those of the deeper"
    elif len(places) > 1:
        is_mirrored = len(places) == 2 and places[0].has_mirror
        kind = "a mirror image, which these data cannot tell apart" if is_mirrored else "others"
        yield f"the crack may be at {len(places)} separate places: the likeliest, and {kind}"


def _credible(values: Reals) -> Credible:
    lower, median, upper = np.quantile(values, [TAIL, 0.5, 1 - TAIL]).tolist()
    return Credible(median=median, interval=[lower, upper])


def _marginal(values: Reals, greatest: float) -> Marginal:
    return Marginal(**vars(_credible(values)), histogram=histogram_of(values, 0, greatest))


def _place(
    damage: DamageModel, crack: CrackDraws, rows: Numbers, has_mirror: bool = False
) -> Place:
    return Place(
        probability=float(rows.mean()),
        position=_credible(crack.position[rows]),
        depth_ratio=_credible(crack.depth_ratio[rows]),
        has_mirror=has_mirror,
        member=damage.members[crack.member[rows][0]],
    )


def _places(damage: DamageModel, crack: CrackDraws, bins: int) -> list[Place]:
    """Stretches of a member that hold draws, between stretches that hold next to none."""
    bins = max(bins, 96)
    # A gap is left between one member and the next.
    cells = np.minimum((crack.place * bins).astype(int), bins - 1) + 2 * crack.member
    counts = np.bincount(cells)
    labels = scipy.ndimage.label(counts > _EMPTY * counts.max())[0][cells]
    groups = [labels == label for label in np.unique(labels[labels > 0])]
    groups = [rows for rows in groups if rows.mean() > _LEAST_PLACE]
    groups.sort(key=lambda rows: -rows.sum())
    centres = [np.median(crack.place[rows]) for rows in groups]
    places = []
    for rows, centre in zip(groups, centres, strict=True):
        reach = 0.01 + crack.place[rows].std()
        as_likely = (
            x for x, own in zip(centres, groups, strict=True) if 0.5 < own.sum() / rows.sum() < 2
        )
        images = (1 - other for other in as_likely if other != centre)
        has_mirror = any(abs(centre - image) < reach for image in images)
        places.append(_place(damage, crack, rows, has_mirror and len(damage.members) == 1))
    return places


def _pair(damage: DamageModel, trials: Trials, settings: IdentificationSettings) -> list[Place]:
    """In the order of their places, each within its likeliest member."""
    ordered = np.take_along_axis(trials.cracks, trials.cracks[..., :1].argsort(axis=1), axis=1)
    cracks = (draws_of(damage, ordered[:, index], trials, settings) for index in range(2))
    return [_place(damage, crack, crack.member == crack.likeliest_member) for crack in cracks]
