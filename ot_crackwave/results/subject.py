"""What a study's results are about, as far as a report shows it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from ot_crackwave.models.model import Model


@dataclass(frozen=True)
class InputLaw:
    name: str
    #: Its 5 % and 95 % quantiles.
    low: float
    high: float


@dataclass(frozen=True, kw_only=True)
class Subject:
    model: Model
    #: By path.
    laws: Mapping[str, InputLaw]
    #: Two inputs and their coefficient, of the kind that `measure` names.
    correlations: Sequence[tuple[str, str, float]]
    measure: str | None
    #: The criterion, in words.
    failure: str | None
