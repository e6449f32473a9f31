"""What a study's results are about, as far as a report shows it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from ot_crackwave.models.model import Model
from ot_crackwave.numerics.arrays import Reals
from ot_crackwave.results.units import WrittenUnits


@dataclass(frozen=True)
class MeasuredFit:
    #: Sorted and without run-outs, each with the law's CDF there, and the sample's own.
    values: Reals
    cdf: Reals
    positions: Reals
    method: str
    distance: float
    run_outs: int = 0


@dataclass(frozen=True)
class InputLaw:
    name: str
    #: Its 5 % and 95 % quantiles.
    low: float
    high: float
    #: To measurements, if it rests on any.
    fit: MeasuredFit | None = None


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
    copula: str | None = None
    #: Whether the study has [given]. The `laws` do not allow for it, and the `sample` does.
    has_a_condition: bool = False
    #: Gives the named outputs in a sample of the inputs, which is always the same.
    sample: Callable[[Sequence[str]], Reals] | None = None
    units: WrittenUnits = field(default_factory=WrittenUnits)
