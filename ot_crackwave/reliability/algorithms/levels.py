"""What the methods that approach failure level by level have in common."""

from collections.abc import Callable

from ot_crackwave.reliability.algorithms.counting import monte_carlo
from ot_crackwave.reliability.finding import NO_FAILURE, Finding
from ot_crackwave.reliability.options import Budget
from ot_crackwave.reliability.problem.limit_state import LimitState

Algorithm = Callable[[LimitState, Budget], Finding]

_PILOT = 200
_COMMON = 0.15  # a little above the tenth by which each level descends


def when_rare(algorithm: Algorithm) -> Algorithm:
    """Use `algorithm` only where there are levels to descend; otherwise it is Monte Carlo."""

    def run(limit: LimitState, budget: Budget) -> Finding:
        pilot = min(_PILOT, budget.samples)
        failures = int(limit.draws_that_fail(pilot).sum())
        rest = Budget(max(budget.samples - pilot, 1), budget.target_cov)
        if failures > _COMMON * pilot:
            finding = monte_carlo(limit, rest)
            finding.details = f"Monte Carlo, since failure is common: {finding.details}"
            return finding
        finding = algorithm(limit, rest)
        if finding.probability is None and not finding.doubts:
            if failures or limit.has_met_failure:
                return Finding(None, doubts=["the levels did not settle on failure; use auto"])
            finding = Finding.from_count(0, pilot)
            finding.notes.clear()
            finding.doubts.append(
                f"{NO_FAILURE}: failure may be impossible, or too rare for these samples, or the "
                "margin may be flat; use auto"
            )
        return finding

    return run
