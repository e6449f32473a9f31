"""The tables of a study file, as they stand for one case of its sweep."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, SerializeAsAny, StrictStr, field_validator, model_validator

from ot_crackwave.data.results import FORMAT
from ot_crackwave.errors import bad_value, refuse, unknown
from ot_crackwave.inspection.settings import IdentificationSettings, Sensor
from ot_crackwave.models import KINDS, model_class
from ot_crackwave.models.base import Model
from ot_crackwave.reliability.estimation import LARGEST_SEED
from ot_crackwave.reliability.methods import Method
from ot_crackwave.study.inputs import Correlation, Input, is_input
from ot_crackwave.study.stored import Inspections
from ot_crackwave.validation import Description, flattened, number, whole


class Criterion(Description):
    """`output` is `above` or `below` a number, or what the nominal model gives with some changes.

    Or else `any` or `all` of several such criteria are met.
    """

    output: StrictStr | None = None
    above: Any = None
    below: Any = None
    any: tuple["Criterion", ...] | None = Field(None, min_length=1)
    all: tuple["Criterion", ...] | None = Field(None, min_length=1)

    @field_validator("above", "below")
    @classmethod
    def _is_a_threshold(cls, value: Any) -> Any:
        if isinstance(value, dict) and value:
            return flattened(value)
        is_number = isinstance(value, int | float) and not isinstance(value, bool)
        if value is not None and not (is_number and abs(value) < 1e308):
            raise bad_value("", value, "must be a finite number, or a table of parameter changes")
        return value if value is None else float(value)

    @model_validator(mode="after")
    def _is_one_kind(self) -> Self:
        self._one_of("above", "below", "any", "all")
        self._one_of("output", "any", "all")
        return self


class Statistics(Description):
    """Asks for the moments and quantiles of outputs."""

    outputs: tuple[StrictStr, ...] | None = None
    samples: int = whole(10_000, ge=10, le=10**7)
    quantiles: tuple[Annotated[float, number(gt=0, lt=1)], ...] = (0.01, 0.05, 0.5, 0.95, 0.99)


class Sensitivity(Description):
    """Asks for Sobol indices, at `samples` times (inputs + 2) evaluations."""

    outputs: tuple[StrictStr, ...] | None = None
    samples: int = whole(4000, ge=100, le=10**6)


class Fitting(Description):
    """Asks for laws fitted to outputs. `lower` and `upper` bound the kernel smoothing."""

    outputs: tuple[StrictStr, ...] | None = None
    samples: int = whole(20_000, ge=10, le=10**6)
    quantiles: tuple[Annotated[float, number(gt=0, lt=1)], ...] = (0.01, 0.5, 0.99)
    thresholds: tuple[Annotated[float, number()], ...] = ()
    lower: float | None = number(None)
    upper: float | None = number(None)


class FailureCurve(Description):
    """Asks for the probability of failure at `times`, for outputs that are lives."""

    outputs: tuple[StrictStr, ...] | None = None
    samples: int = whole(100_000, ge=10, le=10**7)
    times: tuple[Annotated[float, number(ge=0)], ...] | None = Field(None, min_length=1)


class Target(Description):
    """Asks for the value of `parameter`, a path in the file, that gives `reliability`."""

    parameter: StrictStr
    reliability: float = number(gt=0, lt=1)
    lower: float = number()
    upper: float = number()

    @model_validator(mode="after")
    def _ascends(self) -> Self:
        if self.lower >= self.upper:
            raise bad_value("lower", self.lower, f"must be below upper ({self.upper:g})")
        return self


class StudyFile(Description):
    format: Literal[1] = 1
    title: StrictStr = ""
    seed: int = whole(1, ge=0, le=LARGEST_SEED)
    model: SerializeAsAny[Model]
    inputs: dict[str, Input] = Field(default_factory=dict)
    correlation: Correlation | None = None
    failure: Criterion | None = None
    methods: dict[str, Method] = Field(default_factory=dict)
    statistics: Statistics | None = None
    sensitivity: Sensitivity | None = None
    fit: Fitting | None = None
    failure_curve: FailureCurve | None = None
    inspections: Inspections | None = None
    identify: IdentificationSettings | None = None
    sensor: Sensor | None = None
    design: Target | None = None
    #: Here for its name alone: `Study` takes it out and applies it.
    sweep: None = None

    @field_validator("format", mode="before")
    @classmethod
    def _is_known(cls, value: Any) -> Any:
        if value != FORMAT:
            raise bad_value("", value, f"this version reads format {FORMAT}; upgrade ot-crackwave")
        return value

    @field_validator("model", mode="before")
    @classmethod
    def _of_its_kind(cls, table: Any) -> Any:
        return model_kind(table)(**table)

    @field_validator("inputs", mode="before")
    @classmethod
    def _by_path(cls, table: Any) -> Any:
        return flattened(table, is_input)

    @field_validator("methods", mode="before")
    @classmethod
    def _named_for_their_algorithm(cls, table: Any) -> Any:
        if not isinstance(table, dict):
            return table
        return {
            label: {"algorithm": label} | options if isinstance(options, dict) else options
            for label, options in table.items()
        }


def model_kind(table: Any) -> type[Model]:
    if not isinstance(table, dict):
        raise bad_value("", table, "must be a table of keys and values")
    if "kind" not in table:
        raise refuse("kind", f"is missing; choose from {', '.join(KINDS)}")
    if str(table["kind"]) not in KINDS:
        raise unknown("kind", str(table["kind"]), KINDS, "kind")
    return model_class(table["kind"])
