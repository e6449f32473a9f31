"""An entry of [inputs], and the distribution that it describes."""

import math
from typing import ClassVar, Literal, Self

import openturns as ot
from pydantic import StrictBool, StrictStr, model_validator

from ot_crackwave.data.account import FileAccount
from ot_crackwave.errors import bad_value, inside, refuse
from ot_crackwave.models.data_files import ACCOUNT
from ot_crackwave.quantities import Unit, read_unit
from ot_crackwave.statistics import laws
from ot_crackwave.statistics.sample_fits import SampleFit, fit_to
from ot_crackwave.study.reading.input_files import InputFile, with_file_read
from ot_crackwave.validation import Description, Like, NotNegative, Number, Tree, number, setting


class Input(Description):
    """A random input's distribution: by mean and spread, by its ends, by parameters, or fitted.

    The parameters are OpenTURNS's, and a fit is to measurements. `lower` and `upper` are a
    Uniform's ends, and truncate any other distribution; the mean and spread are those before
    truncation.
    """

    distribution: StrictStr = setting("The name of an OpenTURNS distribution")
    mean: float | None = number(
        "The mean, in the parameter's unit; by default the model's own value",
        None,
        like=Like.SUBJECT,
    )
    cov: float | None = number(
        "The coefficient of variation: the standard deviation over the mean's absolute value",
        None,
        gt=0,
    )
    std: float | None = number(
        "The standard deviation, in place of cov", None, gt=0, like=Like.SUBJECT
    )
    lower: float | None = number("The least value", None, like=Like.SUBJECT)
    upper: float | None = number("The greatest value", None, like=Like.SUBJECT)
    mirrored: StrictBool | None = setting(
        "Whether the long tail points to the negative side, as that of a downward load does", None
    )
    parameters: tuple[Number, ...] | None = setting(
        "The distribution's parameters as OpenTURNS takes them, in place of a mean and spread", None
    )
    edges: tuple[Number, ...] | None = setting(
        "The edges of a Histogram's bins, ascending", None, like=Like.SUBJECT
    )
    masses: tuple[NotNegative, ...] | None = setting(
        "The probability in each bin of a Histogram", None
    )
    quantity: Literal["position", "position_ratio", "depth", "depth_ratio"] | None = setting(
        "The quantity to take from the identified crack in file", None
    )
    warnings: tuple[StrictStr, ...] | None = setting(
        "The warnings of the results in file, which the study repeats", None
    )
    doubtful: StrictBool | None = setting("Whether the results in file were doubtful", None)

    values: tuple[Number, ...] | None = setting(
        "Measurements to fit the distribution to, in place of a mean and spread; the "
        'distribution may then be "smoothed"',
        None,
        max_length=1_000_000,
    )
    censored: tuple[StrictBool, ...] | None = setting("Whether each measurement is a run-out", None)
    read_from: FileAccount | None = setting(ACCOUNT, None)
    unit: StrictStr | None = setting(
        'The unit of the measurements; "-" takes them as they are', None
    )
    stated_unit: StrictStr | None = setting(
        "The unit that the measurements' file states, which serves by default", None
    )
    components: tuple["Input", ...] | None = setting(
        "A Mixture's distributions, each with its weight", None, min_length=1
    )
    weight: float | None = number("A component's share of a Mixture", None, gt=0)

    file_keys: ClassVar = InputFile
    filled_by_file: ClassVar = "distribution"

    @model_validator(mode="before")
    @classmethod
    def _read_file(cls, table: object) -> object:
        return with_file_read(table) if isinstance(table, dict) and "file" in table else table

    @model_validator(mode="after")
    def _is_given_one_way(self) -> Self:
        in_full = ("parameters", "edges", "values", "components")
        self._one_of("cov", "std", *in_full, required=False)
        self._one_of("mean", *in_full, required=False)
        if self.lower is not None and self.upper is not None and self.lower >= self.upper:
            raise bad_value("lower", self.lower, "must be below upper")
        if self.unit and self.values is None:
            raise refuse("unit", 'is for measurements; write other numbers as text, such as "2 mm"')
        if self.censored is not None and len(self.censored) != len(self.values or ()):
            raise refuse("censored", "needs measurements, and true or false for each of them")
        if (self.distribution.lower() == "mixture") != bool(self.components):
            raise refuse("", "a Mixture, and no other distribution, takes components")
        weights = [component.weight for component in self.components or ()]
        if weights and not (
            all(weights) and math.isclose(sum(filter(None, weights)), 1, abs_tol=0.005)
        ):
            raise refuse("components", "each needs a weight, and those must add up to 1")
        return self

    @property
    def follows_the_model(self) -> bool:
        """Whether its mean is the model's nominal value."""
        has_ends = self.distribution.lower() == "uniform" and self.lower is not None
        is_given = self.edges or self.values or self.components
        return self.mean is None and self.parameters is None and not (has_ends or is_given)

    def check_suits(self, path: str, unit: str) -> None:
        """An identified quantity must be what the parameter at `path` is."""
        if self.quantity is None or not unit:  # a formula does not know its units
            return
        own = "-" if self.quantity.endswith("ratio") else "m"
        if unit != own or ("position" in self.quantity) != ("position" in path.split(".")[-1]):
            what = "a ratio" if unit == "-" else f"in {unit}"
            raise bad_value("quantity", self.quantity, f"cannot stand for {path}, which is {what}")

    def fit(self, unit: str) -> SampleFit | None:
        """The fit to the input's measurements, for a parameter in `unit`."""
        if self.values is None:
            return None
        own = self.unit or self.stated_unit or "-"
        if not (unit or self.unit) and self.stated_unit:
            raise refuse(
                "unit",
                f"is missing; the file says {own}, and the variable's unit is not known. Write "
                f'unit = "{own}" to convert into SI, or unit = "-" to take the numbers as they are',
            )
        with inside("unit" if self.unit else "file"):
            written = Unit(own) if own == "-" else read_unit(own, unit)
        return fit_to(
            self.values,
            self.censored,
            written,
            self.distribution,
            bool(self.mirrored),
            self.lower,
            self.upper,
        )

    def law(self, nominal: float | None, unit: str = "") -> ot.Distribution:
        if fit := self.fit(unit):
            return fit.law
        if self.components:
            members = []
            for index, component in enumerate(self.components):
                with inside(f"components.{index}"):
                    members.append(component.law(nominal, unit))
            return self._finished(
                ot.Distribution(ot.Mixture(members, [x.weight for x in self.components]))
            )
        name = laws.canonical_name(self.distribution)
        if name == "Histogram" or self.edges or self.masses:
            if not (name == "Histogram" and self.edges and self.masses):
                raise refuse("", "a Histogram, and no other distribution, takes edges and masses")
            return self._finished(laws.histogram(self.edges, self.masses))
        if self.parameters is not None:
            return self._finished(laws.from_parameters(name, self.parameters))
        if name == "Uniform" and (self.lower is not None or self.upper is not None):
            if (
                self.lower is None
                or self.upper is None
                or {self.mean, self.cov, self.std} != {None}
            ):
                raise refuse("", "a Uniform takes both lower and upper, or else a mean and spread")
            return ot.Distribution(ot.Uniform(self.lower, self.upper))
        mean = nominal if self.mean is None else self.mean
        if mean is None:
            raise refuse("mean", "is missing, and the model has no nominal value to stand for it")
        cov = self.cov or (1.0 if name == "Exponential" else None)
        if self.std is None and cov is None:
            raise refuse("", "needs a spread: cov or std (or else parameters)")
        if self.std is None and not mean:
            raise refuse("cov", "gives no spread around a mean of 0; give std instead")
        if name in laws.POSITIVE and mean and (mean < 0) != bool(self.mirrored):
            remedy = f"must be above 0 for a {name} distribution, or below 0 with mirrored = true"
            raise bad_value("mean", mean, remedy)
        std = self.std or abs(mean) * (cov or 0)
        return self._finished(laws.from_moments(name, -mean if self.mirrored else mean, std))

    def _finished(self, law: ot.Distribution) -> ot.Distribution:
        return laws.truncated(-law if self.mirrored else law, self.lower, self.upper)


def is_input(table: Tree) -> bool:
    """Tells a distribution from a table that only holds the first part of dotted paths."""
    return not all(isinstance(value, dict) for value in table.values())
