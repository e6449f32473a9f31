"""The rows of [cases], from the worst to the best."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, get_args

from ot_crackwave.results.estimates import Status

#: From the worst. "borderline" has the target within its interval, and "doubtful" would meet it if
#: its number could be relied on.
Verdict = Literal["no answer", "misses", "borderline", "doubtful", "meets"]
VERDICTS: tuple[Verdict, ...] = get_args(Verdict)


@dataclass(frozen=True, kw_only=True)
class RankedCase:
    """One row of the table, with the result that it is ranked by."""

    rank: int
    id: str
    #: None for a row that has an answer, if there is no target.
    verdict: Verdict | None
    status: Status
    #: None where there is only a `bound`, which the probability lies below.
    probability: float | None
    interval: tuple[float, float] | None
    bound: float | None
    #: The label of the method, or else the name of the analysis, that gave the probability.
    method: str | None
    #: The nominal model's outputs; None for one that is not finite.
    nominal: Mapping[str, float | None]
    #: The values that the row sets, by path; and its kept cells, by header.
    case: Mapping[str, object]
    keep: Mapping[str, str]
    warnings: list[str]
