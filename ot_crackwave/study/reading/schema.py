"""The tables of a study file, as they stand for one case of its sweep."""

from typing import Annotated, Any, Literal, Self, cast

from pydantic import (
    SerializeAsAny,
    StrictStr,
    ValidationInfo,
    WithJsonSchema,
    field_validator,
    model_validator,
)

from ot_crackwave.data.stored import FORMAT
from ot_crackwave.errors import bad_value, refuse
from ot_crackwave.inspection.detection.sensor import Sensor
from ot_crackwave.inspection.identification.settings import IdentificationSettings
from ot_crackwave.models.kinds import class_for
from ot_crackwave.models.model import Model
from ot_crackwave.reliability.estimation import LARGEST_SEED
from ot_crackwave.reliability.methods import Method
from ot_crackwave.reliability.problem.copies import Copies
from ot_crackwave.results.fits import USUAL_LEVELS
from ot_crackwave.study.reading.bands import Bands
from ot_crackwave.study.reading.dependence import Correlation
from ot_crackwave.study.reading.inputs import Input, is_input
from ot_crackwave.study.reading.inspections import Inspections
from ot_crackwave.validation import (
    Description,
    FrozenDict,
    Level,
    Like,
    NotNegative,
    Number,
    Tree,
    flattened,
    number,
    setting,
    whole,
)

#: A number, or a table of changes. `Criterion` checks it, for the sake of a clear message.
_Threshold = Annotated[Any, WithJsonSchema({"anyOf": [{"type": "number"}, {"type": "object"}]})]


class Criterion(Description):
    """A condition on an `output`: that it is `above`, `below`, `between` or `outside` thresholds.

    A threshold `above` or `below` is a number, or what the nominal model gives with some changes. A
    criterion may instead join `any` or `all` of several others.
    """

    output: StrictStr | None = setting("The name of the output to judge", None)
    above: _Threshold = setting(
        "The criterion is met when the output is above this value", None, like=Like.OUTPUT
    )
    below: _Threshold = setting(
        "The criterion is met when the output is below this value", None, like=Like.OUTPUT
    )
    between: tuple[Number, Number] | None = setting(
        "The criterion is met when the output is between these two values", None, like=Like.OUTPUT
    )
    outside: tuple[Number, Number] | None = setting(
        "The criterion is met when the output is below the first value or above the second",
        None,
        like=Like.OUTPUT,
    )
    any: tuple["Criterion", ...] | None = setting(
        "Criteria of which one is enough", None, min_length=1
    )
    all: tuple["Criterion", ...] | None = setting(
        "Criteria that must all be met", None, min_length=1
    )

    @field_validator("above", "below")
    @classmethod
    def _is_a_threshold(cls, value: object) -> object:
        if isinstance(value, dict) and value:
            return flattened(value)
        if isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < 1e308:
            return float(value)
        if value is not None:
            raise bad_value("", value, "must be a finite number, or a table of parameter changes")
        return None

    @model_validator(mode="after")
    def _is_one_kind(self) -> Self:
        self._one_of("above", "below", "between", "outside", "any", "all")
        self._one_of("output", "any", "all")
        if (ends := self.between or self.outside) and ends[0] >= ends[1]:
            raise bad_value("between" if self.between else "outside", list(ends), "must ascend")
        return self

    def limits(self) -> list[tuple[str, bool, float | Tree]]:
        """Each threshold of its output: its path, whether failure lies above it, and its value."""
        for key, sides in (("between", (True, False)), ("outside", (False, True))):
            if ends := getattr(self, key):
                return [(f"{key}.{index}", sides[index], ends[index]) for index in range(2)]
        return [("above", True, self.above) if self.below is None else ("below", False, self.below)]


class Statistics(Description):
    """Asks for the moments and quantiles of outputs."""

    outputs: tuple[StrictStr, ...] | None = setting(
        "The outputs to describe; by default those of [failure], or else all", None
    )
    samples: int = whole("How many points to draw", 10_000, ge=10, le=10**7)
    quantiles: tuple[Level, ...] = setting(
        "The levels of the quantiles", (0.01, 0.05, 0.5, 0.95, 0.99)
    )


class Sensitivity(Description):
    """Asks for Sobol indices, at `samples` times (inputs + 2) evaluations."""

    outputs: tuple[StrictStr, ...] | None = setting(
        "The outputs to describe; by default those of [failure], or else all", None
    )
    samples: int = whole(
        "The number of points in each block of the Sobol design", 4000, ge=100, le=10**6
    )


class Fitting(Description):
    """Asks for distributions fitted to outputs. `lower` and `upper` bound the kernel smoothing."""

    outputs: tuple[StrictStr, ...] | None = setting(
        "The outputs to describe; by default those of [failure], or else all", None
    )
    samples: int = whole("How many points to draw", 20_000, ge=10, le=10**6)
    quantiles: tuple[Level, ...] = setting("The levels of the quantiles", USUAL_LEVELS)
    thresholds: tuple[Number, ...] = setting(
        "Values of the output at which the probabilities of both tails are wanted",
        (),
        like=Like.OUTPUT,
    )
    lower: float | None = number(
        "A value below which the output cannot lie", None, like=Like.OUTPUT
    )
    upper: float | None = number(
        "A value above which the output cannot lie", None, like=Like.OUTPUT
    )
    families: tuple[StrictStr, ...] | None = setting(
        "The distributions to fit, by their names in OpenTURNS; by default six usual ones", None
    )
    kernel: StrictStr | None = setting("The smoothing's kernel; by default Normal", None)
    bandwidth: StrictStr | None = setting(
        "OpenTURNS's rule for the smoothing's bandwidth: Silverman, Plugin or Mixed", None
    )

    @model_validator(mode="after")
    def _names_are_known(self) -> Self:
        if self.families is not None or self.kernel or self.bandwidth:
            from ot_crackwave.statistics.families import families_of  # most studies need neither
            from ot_crackwave.statistics.smoothing import Smoothing

            families_of(self.families)
            Smoothing(kernel=self.kernel, bandwidth=self.bandwidth)
        return self


class FailureCurve(Description):
    """Asks for the probability of failure at `times`, for outputs that are lives."""

    outputs: tuple[StrictStr, ...] | None = setting(
        "The outputs that are lives; by default all outputs in seconds, or else the cycles", None
    )
    samples: int = whole("How many points to draw", 100_000, ge=10, le=10**7)
    times: tuple[NotNegative, ...] | None = setting(
        "The times of the curve, in the unit of the lives; by default they span the sample",
        None,
        min_length=1,
        like=Like.LIFE,
    )


class Target(Description):
    """Asks for the value of `parameter`, a path in the file, that gives `reliability`."""

    parameter: StrictStr = setting("The path in the file of the value to find")
    reliability: float = number(
        "The target reliability: 1 minus the probability of failure", gt=0, lt=1
    )
    lower: float = number("The least value to try", like=Like.DESIGNED)
    upper: float = number("The greatest value to try", like=Like.DESIGNED)

    @model_validator(mode="after")
    def _ascends(self) -> Self:
        if self.lower >= self.upper:
            raise bad_value("lower", self.lower, "must be below upper")
        return self


class StudyFile(Description):
    """A model, the distributions of its random parameters, and what is asked of them."""

    format: Literal[1] = setting("The version of the file format", 1)
    title: StrictStr = setting("The study's title, for the report", "")
    seed: int = whole("The seed of the random numbers", 1, ge=0, le=LARGEST_SEED)
    model: SerializeAsAny[Model] = setting("The structure, at its nominal values")
    # These five are here for their names and meanings alone: they are read into a chain.
    models: None = setting(
        "Several models by name, in place of model; each name then begins that model's paths", None
    )
    variables: None = setting("Further numbers, any of which can be random", None)
    links: None = setting("Formulas that set parameters, by the parameter's path", None)
    outputs: None = setting("Formulas for further outputs", None)
    units: None = setting(
        "The SI units of variables and outputs, where their values do not tell", None
    )
    fields: None = setting(
        "Properties that vary at random along a member, by path; see the model's own fields", None
    )
    inputs: dict[str, Input] = setting(
        "The distributions of the random parameters", default_factory=dict, like=Like.PARAMETER
    )
    correlation: Correlation | None = setting("How the random inputs depend on each other", None)
    copies: Copies | None = setting(
        "Makes a structure of many copies of the model, which fails with the first", None
    )
    failure: Criterion | None = setting("What counts as failure", None)
    given: Criterion | None = setting(
        "What is known to hold, such as a proof test passed; all results are conditional on it",
        None,
    )
    methods: dict[str, Method] = setting(
        "The algorithms to run, each under a label; by default auto", default_factory=dict
    )
    statistics: Statistics | None = setting("Asks for moments and quantiles", None)
    sensitivity: Sensitivity | None = setting("Asks for Sobol indices", None)
    fit: Fitting | None = setting("Asks for distributions fitted to outputs", None)
    failure_curve: FailureCurve | None = setting(
        "Asks for the probability of failure against time", None
    )
    inspections: Inspections | None = setting(
        "Asks how inspections change the probability of failure", None
    )
    bands: Bands | None = setting("Asks for the median and quantiles of curves", None)
    identify: IdentificationSettings | None = setting("Settings of the command identify", None)
    sensor: Sensor | None = setting("The sensor, for the command pod", None)
    design: Target | None = setting(
        "Asks for the value of a parameter that gives a target reliability", None
    )
    # These two are here for their names and meanings alone: `Study` takes them out.
    sweep: None = setting(
        "Lists of values by their path in the file; every combination is a case", None
    )
    cases: None = setting("A table of data, each of whose rows is a case", None)

    @field_validator("format", mode="before")
    @classmethod
    def _is_known(cls, value: object) -> object:
        if value != FORMAT:
            raise bad_value("", value, f"this version reads format {FORMAT}; upgrade ot-crackwave")
        return value

    @field_validator("model", mode="before")
    @classmethod
    def _of_its_kind(cls, table: object) -> object:
        return table if isinstance(table, Model) else class_for(table)(**cast(Tree, table))

    @field_validator("inputs", mode="before")
    @classmethod
    def _by_path(cls, table: object) -> object:
        return flattened(table, is_input) if isinstance(table, dict) else table

    @field_validator("inputs")
    @classmethod
    def _with_the_models_own(cls, inputs: dict[str, Input], info: ValidationInfo) -> object:
        if (model := info.data.get("model")) is None:
            return inputs
        given, normal = (
            {model.full_path(x): x for x in inputs},
            Input(distribution="Normal", mean=0, std=1),
        )
        for path in model.own_inputs:
            if inputs.get(given.get(path, path), normal) != normal:
                raise refuse(given[path], "is standard normal by its nature; leave it out")
        return FrozenDict(inputs | {path: normal for path in model.own_inputs if path not in given})

    @field_validator("methods", mode="before")
    @classmethod
    def _named_for_their_algorithm(cls, table: object) -> object:
        if not isinstance(table, dict):
            return table
        return {
            label: {"algorithm": label} | options if isinstance(options, dict) else options
            for label, options in table.items()
        }
