"""Methods without sampling error: FOSM, FORM, SORM and FORM on several design points."""

from collections.abc import Callable
from functools import wraps

import numpy as np
import openturns as ot
from scipy.special import log_ndtr, ndtr, ndtri

from ot_crackwave.reliability import design_points
from ot_crackwave.reliability.design_points import DesignPoint
from ot_crackwave.reliability.limit_state import GRADIENT_STEP, LimitState
from ot_crackwave.reliability.options import Budget
from ot_crackwave.reliability.result import NO_FAILURE, NO_SAFETY, Array, Finding

#: How far an approximation may be from the truth and still pass.
ALLOWANCE = 0.15
_LINES = 32
_ADVICE = "use auto or importance_sampling"

_Approximation = Callable[[LimitState, list[DesignPoint]], Finding]


def _at_design_points(
    searches: int,
) -> Callable[[_Approximation], Callable[[LimitState, Budget], Finding]]:
    """Find the design points, apply an approximation to them, and check what they rest on."""

    def decorate(approximate: _Approximation) -> Callable[[LimitState, Budget], Finding]:
        @wraps(approximate)
        def run(limit: LimitState, budget: Budget) -> Finding:
            rare, turned = design_points.rare_side(limit)
            found = design_points.find(rare, searches)
            if found:
                finding = approximate(rare, found)
                finding.design_point = found[0].point, found[0].direction
                if not all(design.converged for design in found):
                    finding.doubts.append(
                        "the search for the design point did not converge: the limit state may "
                        f"have a corner or a step there; {_ADVICE}"
                    )
            else:
                missing = NO_SAFETY if turned else NO_FAILURE
                outcome = "certain" if turned else "impossible"
                finding = Finding(None, doubts=[f"{missing}; failure may be {outcome}"])
            limit.check_refusals(finding, 0.1)
            return finding.complement() if turned else finding

        return run

    return decorate


@_at_design_points(searches=3)
def form(limit: LimitState, found: list[DesignPoint]) -> Finding:
    beta = found[0].beta
    finding = Finding(float(ndtr(-beta)), signed_beta=beta)
    _check_alone_and_flat(limit, found, finding)
    return finding


@_at_design_points(searches=3)
def sorm(limit: LimitState, found: list[DesignPoint]) -> Finding:
    design = found[0]
    finding = Finding(float(ndtr(-design.beta)), signed_beta=design.beta)
    if limit.dimension > 1:
        # OpenTURNS takes the normal from the point, so the origin itself will not do.
        point = max(design.beta, 1e-6) * design.direction
        result = ot.SORMResult(point, limit.event(undefined=1e3), False)
        for name in ("Tvedt", "Hohenbichler", "Breitung"):
            try:
                probability = getattr(result, f"getEventProbability{name}")()
            except (RuntimeError, TypeError):
                continue
            if 0 < probability < 1:
                finding = Finding(probability, details=f"{name}'s formula")
                break
        else:
            finding.doubts.append(f"no second-order formula applies, so this is FORM's; {_ADVICE}")
    _check_alone_and_flat(limit, found, finding)
    return finding


@_at_design_points(searches=20)
def multi_form(limit: LimitState, found: list[DesignPoint]) -> Finding:
    """Ditlevsen's upper bound on the union of the tangent half-spaces: exact for one or two."""
    shares = []
    for index, design in enumerate(found):
        overlap = max((_both(design, other) for other in found[:index]), default=0.0)
        shares.append(float(ndtr(-design.beta)) - overlap)
    total = min(sum(shares), 1.0)
    finding = Finding(total, details=f"design points at beta {_betas(found)}")
    if len(found) == 1:
        finding.signed_beta = found[0].beta
    if total > 0 and all(design.converged for design in found):
        checks = np.array([_line_check(limit, design, found) for design in found])
        _compare(finding, checks[:, 0].sum(), float(np.linalg.norm(checks[:, 1])))
    return finding


def fosm(limit: LimitState, budget: Budget) -> Finding:
    """The mean over the standard deviation of the margin, linearised at the inputs' mean."""
    space = limit.space
    steps = GRADIENT_STEP * np.eye(limit.dimension)
    ahead, behind = space.centre + steps, space.centre - steps
    moves = space.to_physical(ahead) - space.to_physical(behind)
    std = np.array(space.distribution.getStandardDeviation())
    margin = float(limit(space.centre[None])[0])
    gradient = np.linalg.lstsq(moves / std, limit(ahead) - limit(behind))[0]
    correlation = np.array(space.distribution.getCovariance()) / np.outer(std, std)
    spread = float(np.sqrt(gradient @ correlation @ gradient))
    if not spread > 1e-9 * abs(margin):
        return Finding(None, doubts=[f"the margin has no slope at the mean; {_ADVICE}"])
    finding = Finding(float(ndtr(-margin / spread)), signed_beta=margin / spread)

    # Two moments say nothing of a tail, so the answer stands only where FORM bears it out.
    check = form(limit, budget)
    if check.beta is None:
        return check
    finding.doubts += check.doubts
    ratio = np.exp(log_ndtr(-np.sign(check.beta) * margin / spread) - log_ndtr(-abs(check.beta)))
    if abs(ratio - 1) > ALLOWANCE / 2:
        finding.doubts.append(
            f"FORM gives {check.probability:.3g}: the margin is not linear or the inputs are not "
            "normal, as FOSM assumes"
        )
    return finding


def _betas(found: list[DesignPoint]) -> str:
    return ", ".join(f"{design.beta:.3f}" for design in found)


def _both(first: DesignPoint, second: DesignPoint) -> float:
    correlation = float(np.clip(first.direction @ second.direction, -1 + 1e-12, 1 - 1e-12))
    return max(float(ot.DistFunc.pNormal2D(-first.beta, -second.beta, correlation)), 0.0)


def _check_alone_and_flat(limit: LimitState, found: list[DesignPoint], finding: Finding) -> None:
    if len(found) > 1:
        finding.doubts.append(
            f"there are several design points (beta {_betas(found)}), and this result counts only "
            "the nearest; use auto or multi_form"
        )
    elif found[0].converged and finding.probability:
        _compare(finding, *_line_check(limit, found[0], found))


def _compare(finding: Finding, check: float, error: float) -> None:
    assert finding.probability
    ratio = check / finding.probability
    if not abs(ratio - 1) <= ALLOWANCE + error / finding.probability <= 2.5 * ALLOWANCE:
        finding.doubts.append(
            "the limit state departs from the approximation: a rough check along "
            f"{_LINES} lines gives {ratio:.2g} ± {2 * error / finding.probability:.1g} times the "
            f"probability beyond it; {_ADVICE}"
        )


def _line_check(
    limit: LimitState, design: DesignPoint, found: list[DesignPoint]
) -> tuple[float, float]:
    """The probability on lines parallel to the normal, and its error.

    Each line counts where its failure is nearest to this design point and not to another.
    """
    normal = design.direction
    offsets = _fixed_normal_points(limit.dimension)
    offsets -= np.outer(offsets @ normal, normal)
    # Newton's step with the design point's slope, and then one of the secant.
    first = limit.explore(offsets + design.point)
    step = np.clip(np.nan_to_num(first / design.slope), -3, 3)
    second = limit.explore(offsets + design.point + np.outer(step, normal))
    with np.errstate(divide="ignore", invalid="ignore"):
        stretch = np.nan_to_num(first / (first - second), nan=1.0)
    stretch = np.where(stretch > 0, np.minimum(stretch, 4), 4)
    tails = ndtr(-(design.beta + step * stretch))
    roots = offsets + np.outer(design.beta + step * stretch, normal)
    # One point from each line's tail tells whether failure goes on, or is only a band.
    depths = -ndtri(np.maximum(tails, 1e-300) * (np.arange(_LINES) + 0.5) / _LINES)
    beyond = limit.explore(offsets + np.outer(depths, normal))
    # A point that is safe only because the root is rough is not held against the line.
    again = limit.explore((offsets + np.outer(depths + 0.1, normal))[beyond > 0])
    tails[np.flatnonzero(beyond > 0)[again > 0]] = 0
    nearest = np.argmax([roots @ other.direction - other.beta for other in found], axis=0)
    tails *= [found[index] is design for index in nearest]
    return float(tails.mean()), float(tails.std()) / len(tails) ** 0.5


def _fixed_normal_points(dimension: int) -> Array:
    """A Latin hypercube that is always the same, so that FORM does not depend on the seed."""
    scores = ndtri((np.arange(_LINES) + 0.5) / _LINES)
    generator = np.random.default_rng(0)
    return np.column_stack([generator.permutation(scores / scores.std()) for _ in range(dimension)])
