"""What a study's results are about, as far as a report shows it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from ot_crackwave.models.model import Model
from ot_crackwave.numerics.arrays import Reals
from ot_crackwave.results.units import WrittenUnits

#: The origin of a value that the user left to its default.
DEFAULT = "default"


@dataclass(frozen=True)
class KeyValue:
    path: str
    meaning: str
    #: A number in SI, a text, a flag, or a tuple of those or of rows.
    value: object
    unit: str = ""
    #: In words; empty for a value that the user typed.
    origin: str = ""
    #: The headers of its rows.
    columns: Sequence[str] = ()


@dataclass(frozen=True)
class NamedTables:
    """Tables of one kind under the user's names, such as a frame's members."""

    path: str
    meaning: str
    #: The first of them, by name; and how many there are.
    rows: Mapping[str, Sequence[KeyValue]]
    count: int


@dataclass(frozen=True)
class Listing:
    """All the keys of a model, or of a study's methods and analyses."""

    name: str
    kind: str
    entries: Sequence[KeyValue | NamedTables]


@dataclass(frozen=True)
class MeasuredFit:
    #: Sorted and without run-outs, each with the distribution's CDF there, and the sample's own.
    values: Reals
    cdf: Reals
    positions: Reals
    method: str
    distance: float
    run_outs: int = 0


@dataclass(frozen=True)
class InputLaw:
    name: str
    #: The distribution's 5 % and 95 % quantiles.
    low: float
    high: float
    #: To measurements, if it rests on any.
    fit: MeasuredFit | None = None
    #: With any truncation. None where the distribution has none.
    mean: float | None = None
    std: float | None = None
    #: Where it is truncated, by the words for each side.
    cuts: Mapping[str, float] = field(default_factory=dict)
    #: Where its numbers come from, in words.
    origin: str = ""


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
    #: The condition of [given], in words. The `laws` do not allow for it, and the `sample` does.
    condition: str | None = None
    #: Gives the named outputs in a sample of the inputs, which is always the same.
    sample: Callable[[Sequence[str]], Reals] | None = None
    units: WrittenUnits = field(default_factory=WrittenUnits)
    #: For a page: the keys of each model, and those of the methods and analyses.
    listings: Sequence[Listing] = ()
    settings: Listing | None = None
