"""Chooses the method from what pilot runs show, and samples until the target is met."""

from ot_crackwave.reliability.algorithms import importance, subset
from ot_crackwave.reliability.algorithms.counting import monte_carlo
from ot_crackwave.reliability.algorithms.survey import Survey, survey
from ot_crackwave.reliability.answer import NO_FAILURE, Answer
from ot_crackwave.reliability.checks.confirmation import confirmed
from ot_crackwave.reliability.checks.coverage import check_density_covers
from ot_crackwave.reliability.checks.domain import check_refusals
from ot_crackwave.reliability.options import Budget
from ot_crackwave.reliability.problem.limit_state import LimitState
from ot_crackwave.reliability.problem.tally import if_affordable

_PILOT, _SURVEY = 1000, 4000
COMMON = 0.02  # above this probability Monte Carlo costs no more than a survey and its sample
_EFFICIENT = 0.01  # below this the weights are too uneven for their variance to be believed
_FAR_OFF = 1.0  # between a design point's beta and the sample's


def auto(limit: LimitState, budget: Budget) -> Answer:
    start = limit.tally.evaluations

    def rest() -> Budget:
        return Budget(max(budget.samples - (limit.tally.evaluations - start), 1), budget.target_cov)

    if budget.samples < 6 * _SURVEY:
        return chose(monte_carlo(limit, budget), "monte_carlo", "the samples allow no survey")
    if not limit.space.exists:
        reason = "the inputs' joint distribution has no sound map from the standard space"
        return chose(monte_carlo(limit, budget), "monte_carlo", reason)
    failures = int(limit.draws_that_fail(_PILOT).sum())
    if failures >= COMMON * _PILOT:
        return chose(monte_carlo(limit, rest()), "monte_carlo", "failure is common")

    found = survey(limit, _SURVEY)
    if found is None and not failures:
        answer = monte_carlo(limit, Budget(min(rest().samples, 20_000), budget.target_cov))
        if not answer.probability:
            answer.notes.clear()
            answer.doubts.append(
                f"{NO_FAILURE} by sampling, subset simulation or a search far into the tails; "
                "failure may be impossible"
            )
            check_refusals(limit, answer)
            return chose(answer, "monte_carlo", "no search reached failure")
    has_fallback = failures >= 2 or bool(found and found.subset_works)
    # A given condition can leave a thin wedge, which few points hit however even their weights.
    is_efficient = bool(found and found.efficiency >= _EFFICIENT / (10 if limit.is_cut else 1))
    if found and (is_efficient or not has_fallback):
        share = Budget(rest().samples // (4 if has_fallback else 1), budget.target_cov)
        answer, drawn = importance.weighted(limit, found.mixture, share)
        answer.details = f"a mixture of {len(found.mixture.shares)} normal distributions"
        is_precise = not answer.doubts and (answer.cov or 0) < 2 * (budget.target_cov or 1)
        if answer.probability and (is_precise or not has_fallback):
            with if_affordable(answer.doubts, "this by another method"):
                answer = confirmed(limit, drawn, answer, rest())
            check_density_covers(limit, drawn.density, answer, drawn.size)
            check_refusals(limit, answer)
        if not has_fallback or (is_precise and not (answer.doubts and failures >= 2)):
            return chose(
                _with_design_point(answer, found), "importance_sampling", "failure is rare"
            )
    reason = "no importance density fits the failure domain"
    if found and found.subset_works and failures < 2:
        answer = subset.replicated(limit, rest())
        if answer.probability is not None:
            return chose(_with_design_point(answer, found), "subset", reason)
    return chose(_with_design_point(monte_carlo(limit, rest()), found), "monte_carlo", reason)


def _with_design_point(answer: Answer, found: Survey | None) -> Answer:
    """The survey's nearest, unless the sample shows that failure is mostly elsewhere."""
    if not (found and found.design_points and answer.probability and answer.beta):
        return answer
    nearest, *others = found.design_points
    if nearest.converged and nearest.beta < answer.beta + _FAR_OFF:
        answer.design_point = nearest.point, nearest.direction
        # An answer that a witness has added to keeps no failures.
        is_apart = abs(nearest.beta - answer.beta) > _FAR_OFF / 2 or answer.failures is None
        answer.has_other_regions = bool(others) or is_apart
    return answer


def chose(answer: Answer, name: str, reason: str) -> Answer:
    answer.details = f"chose {name}, since {reason}: {answer.details}".removesuffix(": ")
    return answer
