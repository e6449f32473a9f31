"""The [inputs] and [correlation] tables, and the joint distribution that they describe."""

from collections.abc import Mapping
from typing import Annotated, ClassVar, Literal, Self

import numpy as np
import openturns as ot
from pydantic import StrictBool, StrictStr, model_validator

from ot_crackwave.errors import bad_value, inside, refuse, unknown
from ot_crackwave.statistics import laws
from ot_crackwave.statistics.correlation import Measure, copula_correlation
from ot_crackwave.study.reading.stored_results import ResultsFile, results_of
from ot_crackwave.validation import Description, NotNegative, Number, Tree, finite, number, setting


class Input(Description):
    """A law by its mean and spread, by its ends, or by OpenTURNS's parameters.

    `lower` and `upper` are a Uniform's ends, and truncate any other law; the mean and spread
    are those before truncation.
    """

    distribution: StrictStr = setting("The name of an OpenTURNS law")
    mean: float | None = number("In the parameter's unit; by default the model's own value", None)
    cov: float | None = number("The standard deviation over the mean's absolute value", None, gt=0)
    std: float | None = number("Or else the standard deviation itself", None, gt=0)
    lower: float | None = number("The least value", None)
    upper: float | None = number("The greatest value", None)
    mirrored: StrictBool | None = setting(
        "Whether the long tail points to the negative side, as that of a downward load does", None
    )
    parameters: tuple[Number, ...] | None = setting(
        "OpenTURNS's own, in place of a mean and spread", None
    )
    edges: tuple[Number, ...] | None = setting("A Histogram's, ascending", None)
    masses: tuple[NotNegative, ...] | None = setting(
        "Its probability between each edge and the next", None
    )
    quantity: Literal["position", "position_ratio", "depth", "depth_ratio"] | None = setting(
        "Which estimate of the identified crack in file", None
    )
    warnings: tuple[StrictStr, ...] | None = setting(
        "Those of the results in file, which the study repeats", None
    )
    doubtful: StrictBool | None = setting("Whether those results were", None)

    file_keys: ClassVar = ResultsFile
    filled_by_file: ClassVar = "distribution"

    @model_validator(mode="before")
    @classmethod
    def _read_posterior(cls, table: object) -> object:
        """`file` holds what `identify --out` wrote, and `quantity` names one of its estimates."""
        if not isinstance(table, dict) or "file" not in table:
            return table
        results = results_of("identify", table["file"])
        estimates, quantity = results["estimates"], str(table.get("quantity", ""))
        if quantity not in estimates:
            raise unknown("quantity", quantity, estimates, "quantity")
        rest = {key: value for key, value in table.items() if key != "file"}
        said = {
            "warnings": results["warnings"] or None,
            "doubtful": results["status"] != "ok" or None,
        }
        return {"distribution": "Histogram"} | said | rest | estimates[quantity]["histogram"]

    @model_validator(mode="after")
    def _is_given_one_way(self) -> Self:
        self._one_of("cov", "std", "parameters", "edges", required=False)
        self._one_of("mean", "parameters", "edges", required=False)
        if self.lower is not None and self.upper is not None and self.lower >= self.upper:
            raise bad_value("lower", self.lower, f"must be below upper ({self.upper:g})")
        return self

    @property
    def follows_the_model(self) -> bool:
        """Whether its mean is the model's nominal value."""
        has_ends = self.distribution.lower() == "uniform" and self.lower is not None
        return self.mean is None and self.parameters is None and not (has_ends or self.edges)

    def check_suits(self, path: str, unit: str) -> None:
        """An identified quantity must be what the parameter at `path` is."""
        if self.quantity is None or not unit:  # a formula does not know its units
            return
        own = "-" if self.quantity.endswith("ratio") else "m"
        if unit != own or ("position" in self.quantity) != ("position" in path.split(".")[-1]):
            what = "a ratio" if unit == "-" else f"in {unit}"
            raise bad_value("quantity", self.quantity, f"cannot stand for {path}, which is {what}")

    def law(self, nominal: float | None) -> ot.Distribution:
        name = laws.canonical_name(self.distribution)
        if name == "Histogram" or self.edges or self.masses:
            if not (name == "Histogram" and self.edges and self.masses):
                raise refuse("", "a Histogram, and no other law, takes edges and masses")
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
            remedy = f"must be above 0 for a {name} law, or below 0 with mirrored = true"
            raise bad_value("mean", mean, remedy)
        std = self.std or abs(mean) * (cov or 0)
        return self._finished(laws.from_moments(name, -mean if self.mirrored else mean, std))

    def _finished(self, law: ot.Distribution) -> ot.Distribution:
        return laws.truncated(-law if self.mirrored else law, self.lower, self.upper)


def is_input(table: Tree) -> bool:
    """Tells a law from a table that only holds the first part of dotted paths."""
    return not all(isinstance(value, dict) for value in table.values())


class Correlation(Description):
    """Pairs [first, second, coefficient] of inputs, joined by a normal copula."""

    pairs: tuple[tuple[StrictStr, StrictStr, Annotated[float, finite(gt=-1, lt=1)]], ...] = setting(
        "Two inputs and their coefficient, for each pair"
    )
    measure: Measure = setting("What the coefficients are", "pearson")

    def copula(self, marginals: Mapping[str, ot.Distribution]) -> ot.Distribution:
        names = list(marginals)
        matrix = np.eye(len(names))
        seen = set()
        for index, (first, second, value) in enumerate(self.pairs):
            with inside(f"pairs.{index}"):
                for name in (first, second):
                    if name not in marginals:
                        raise unknown("", name, names, "input")
                if first == second or frozenset((first, second)) in seen:
                    raise refuse("", "must name two different inputs, and each pair once")
                seen.add(frozenset((first, second)))
                rho = copula_correlation(marginals[first], marginals[second], value, self.measure)
            i, j = names.index(first), names.index(second)
            matrix[i, j] = matrix[j, i] = rho
        if np.linalg.eigvalsh(matrix)[0] < 1e-10:
            raise refuse("pairs", "contradict each other (not positive definite); weaken one")
        return ot.NormalCopula(ot.CorrelationMatrix(matrix))


def joint(
    marginals: Mapping[str, ot.Distribution], correlation: Correlation | None
) -> ot.Distribution:
    with inside("correlation"):
        copula = (
            correlation.copula(marginals) if correlation else ot.IndependentCopula(len(marginals))
        )
    distribution = ot.JointDistribution(list(marginals.values()), copula)
    distribution.setDescription(list(marginals))
    return distribution
