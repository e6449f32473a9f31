"""A probability of failure, alone or as a row of a study's results."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import InitVar, dataclass, field, fields
from typing import Any, Literal, Protocol, get_args

from ot_crackwave.display.notebook import html_table
from ot_crackwave.errors import show
from ot_crackwave.results.drivers import Drivers
from ot_crackwave.results.plain import optional
from ot_crackwave.validation import Tree

#: Samples, probability, and its interval's ends.
Running = tuple[int, float, float, float]
Status = Literal["ok", "doubtful", "failed"]


#: The parameters of a distribution that are values of the input itself.
IN_THE_INPUTS_UNIT = ("mean", "std", "lower", "upper")


def by_whole(inputs: Iterable[str]) -> dict[str, list[int]]:
    """The inputs' places by name, with the terms of a random field together under its own."""
    places: dict[str, list[int]] = {}
    for place, name in enumerate(inputs):
        term = re.fullmatch(r"((?:.+\.)?fields\..+)\.term_\d+", name)
        places.setdefault(term[1] if term else name, []).append(place)
    return places


class Native(Protocol):
    @property
    def result(self) -> object: ...

    @property
    def surrogate(self) -> object: ...


@dataclass(frozen=True, kw_only=True)
class GivenCondition:
    """What is known to hold, on which a result is conditional."""

    #: The condition, in words.
    condition: str
    #: The probability of the condition itself, before it was known, with its 95 % interval.
    probability: float
    interval: tuple[float, float] | None


@dataclass(frozen=True, kw_only=True)
class Estimate:
    """A failure probability, with what is needed to judge it.

    `status` is "ok" when the method's checks passed, "doubtful" when the number should not be
    relied on, and "failed" when there is none; `warnings` says why. No check proves that a small,
    isolated failure region has not been missed.
    """

    method: str
    status: Status
    probability: float | None = None
    #: The probability's 95 % confidence interval. None for a method without sampling error.
    interval: tuple[float, float] | None = None
    #: The reliability index, -Phi^-1(probability): negative when failure is more likely than not.
    beta: float | None = None
    #: The coefficient of variation: the standard error over the probability.
    cov: float | None = None
    #: Points at which the true model was evaluated, those of the checks included.
    evaluations: int = 0
    seconds: float = field(default=0.0, compare=False)
    design_point: Mapping[str, float] | None = None
    #: The importance factors, by input; a random field has one for all its terms.
    importance_factors: Mapping[str, float] | None = None
    #: How the number was reached, such as what `auto` chose.
    details: str = ""
    warnings: tuple[str, ...] = ()
    #: Samples, probability, and its interval's ends, as counting or weighted sampling went on.
    convergence: tuple[Running, ...] = field(default=(), repr=False)
    #: Where there is a design point: the slope of beta by each parameter of each input's
    #: distribution.
    beta_sensitivities: Mapping[str, Mapping[str, float]] | None = field(default=None, repr=False)
    #: The condition, if the probability is given one.
    given: GivenCondition | None = None
    #: Which inputs set the failures apart, where the method's samples or design points tell.
    drivers: Drivers | None = field(default=None, repr=False)
    #: No field, since it holds the model, which neither JSON nor pickle should.
    native: InitVar[Native | None] = None

    def __post_init__(self, native: Native | None) -> None:
        object.__setattr__(self, "native", native)

    def __getstate__(self) -> Tree:
        return {name: value for name, value in vars(self).items() if name != "native"}

    @property
    def result(self) -> Any:
        """OpenTURNS's own result, such as an `ot.FORMResult`, in the user's variables.

        None if the method failed or OpenTURNS has no such class, and once it has been pickled.
        """
        native = vars(self).get("native")
        return native.result if native else None

    @property
    def surrogate(self) -> Any:
        """The surrogate that the estimate rests on, as an `ot.Function` of the inputs; or None."""
        native = vars(self).get("native")
        return native.surrogate if native else None

    def _repr_html_(self) -> str:
        names = ("method", "status", "probability", "interval", "beta", "evaluations", "details")
        return html_table(((name, getattr(self, name)) for name in names), self._remarks)

    @property
    def _remarks(self) -> tuple[str, ...]:
        if not (given := self.given):
            return self.warnings
        stated = f"given that {given.condition}, which has probability {given.probability:.4g}"
        return stated, *self.warnings

    def to_dict(self) -> Tree:
        """The estimate's fields by name."""
        return {item.name: getattr(self, item.name) for item in fields(self)}

    def __str__(self) -> str:
        parts = [] if self.probability is None else [f"probability {self.probability:.4g}"]
        if self.interval:
            parts.append("95 % interval ({:.3g}, {:.3g})".format(*self.interval))
        if self.beta is not None:
            parts.append(f"beta {self.beta:.4f}")
        headline = ", ".join([*parts, f"{self.evaluations:,} evaluations", self.status])
        return "\n  ".join([f"{self.method}: {headline}", *self._remarks])


#: Whether bad input or the analysis itself stopped a run.
ErrorKind = Literal["input", "analysis"]


@dataclass(frozen=True, kw_only=True)
class OfCase:
    #: The swept values, by path.
    case: Mapping[str, object]
    #: With [cases]: the id of its row, and the outputs of that row's nominal model.
    id: str | None = optional()
    nominal: Mapping[str, float | None] | None = optional()


@dataclass(frozen=True, kw_only=True)
class DesignedValue:
    parameter: str
    value: float
    interval: tuple[float, float] | None


@dataclass(frozen=True, kw_only=True)
class MethodRow(Estimate, OfCase):
    """One method's estimate for one case. Its `method` is the label in the study."""

    threshold: float | None = None
    thresholds: list[float] | None = None
    algorithm: str | None = None
    surrogate: str | None = None
    design: DesignedValue | None = None
    seed: int | None = None
    error: ErrorKind | None = None
    model_remarks: list[str] = field(default_factory=list)
    #: Where sampling stopped far below the target of [cases]: what the probability lies below.
    bound: float | None = optional()


def describe(case: Mapping[str, object]) -> str:
    return ", ".join(f"{path} = {show(value)}" for path, value in case.items())


def by_case(rows: Sequence[MethodRow]) -> list[list[MethodRow]]:
    cases: dict[str, list[MethodRow]] = {}
    for row in rows:
        cases.setdefault(repr(row.case), []).append(row)
    return list(cases.values())


def severity(status: Status) -> int:
    return get_args(Status).index(status)


def best(rows: Sequence[MethodRow]) -> MethodRow:
    """The most precise of one case's methods, among those with the best status."""

    def relative_width(row: MethodRow) -> float:
        if not row.probability:
            return math.inf
        if not row.interval:
            return 1.0  # any narrower interval beats an approximation
        return (row.interval[1] - row.interval[0]) / row.probability

    return min(rows, key=lambda row: (severity(row.status), relative_width(row)))
