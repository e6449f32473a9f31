"""Points out the methods that disagree on one event."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TypeVar

from ot_crackwave.reliability.checks.flatness import ALLOWANCE
from ot_crackwave.results.estimates import Estimate

AnEstimate = TypeVar("AnEstimate", bound=Estimate)


def compared(estimates: Sequence[AnEstimate]) -> list[AnEstimate]:
    """The same estimates, with a warning on each whose interval misses another's.

    A method without an interval is allowed the error that its own checks allow. An estimate
    becomes doubtful unless the other is the weaker: doubtful already, or a mere approximation.
    """
    results = []
    for own in estimates:
        rivals = [other for other in estimates if _disagree(own, other)]
        if rivals:
            listed = ", ".join(f"{other.method} ({other.probability:.3g})" for other in rivals)
            in_doubt = any(
                other.status == "ok" and (other.interval or not own.interval) for other in rivals
            )
            own = replace(
                own,
                status="doubtful" if in_doubt else own.status,
                warnings=(*own.warnings, f"disagrees beyond the intervals with {listed}"),
            )
        results.append(own)
    return results


def _disagree(first: Estimate, second: Estimate) -> bool:
    one, other = _range(first), _range(second)
    return bool(one and other and (one[1] < other[0] or other[1] < one[0]))


def _range(estimate: Estimate) -> tuple[float, float] | None:
    if estimate.interval or estimate.probability is None:
        return estimate.interval
    allowance = ALLOWANCE * min(estimate.probability, 1 - estimate.probability)
    return estimate.probability - allowance, estimate.probability + allowance
