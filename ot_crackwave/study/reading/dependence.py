"""The [correlation] table, and the joint distribution that it gives the inputs."""

from collections.abc import Mapping
from typing import Self

import numpy as np
import openturns as ot
from pydantic import StrictStr, field_validator, model_validator

from ot_crackwave.errors import bad_value, inside, refuse, unknown
from ot_crackwave.statistics.correlation import (
    ARCHIMEDEAN,
    CopulaName,
    Measure,
    copula_parameter,
    elliptical,
)
from ot_crackwave.validation import Description, Number, number, setting

Marginals = Mapping[str, ot.Distribution]


class Correlation(Description):
    """Pairs [first, second, coefficient] of inputs, joined by a copula.

    Gumbel's joins large values most closely, Clayton's small ones, and Student's both.
    """

    pairs: tuple[tuple[StrictStr, StrictStr, Number], ...] = setting(
        "For each pair: two inputs, and their correlation coefficient"
    )
    measure: Measure = setting("The kind of correlation that the coefficients measure", "pearson")
    copula: CopulaName | None = setting(
        "The copula that joins the inputs; by default the normal one", None
    )
    degrees_of_freedom: float | None = number(
        "The degrees of freedom of Student's copula", None, gt=2, le=1000
    )

    @field_validator("copula", mode="before")
    @classmethod
    def _in_any_case(cls, name: object) -> object:
        return name.lower().removesuffix("copula") if isinstance(name, str) else name

    @model_validator(mode="after")
    def _suits_its_copula(self) -> Self:
        if (self.copula == "student") != (self.degrees_of_freedom is not None):
            raise refuse("degrees_of_freedom", 'goes with copula = "student", and with no other')
        for index, (*_, value) in enumerate(self.pairs):
            if abs(value) >= 1 and not (self.copula in ARCHIMEDEAN and self.measure == "copula"):
                raise bad_value(
                    f"pairs.{index}.2",
                    value,
                    "must be below 1" if value > 0 else "must be above -1",
                )
        return self

    def joined(self, marginals: Marginals) -> tuple[list[str], ot.Distribution]:
        """The copula, and the order in which it takes the inputs."""
        parameters = self._parameters(marginals)
        if self.copula in ARCHIMEDEAN:
            paired = [name for pair in parameters for name in pair]
            if len(set(paired)) < len(paired):
                raise refuse(
                    "pairs",
                    f"a {self.copula} copula joins an input to one other at most; use student",
                )
            blocks = [ARCHIMEDEAN[self.copula].build(value) for value in parameters.values()]
            return _with_the_rest(paired, blocks, marginals)
        names = list(marginals)
        if self.copula == "student":  # which would join the tails of inputs that are in no pair
            names = [name for name in names if any(name in pair for pair in parameters)]
        matrix = np.eye(len(names))
        for (first, second), value in parameters.items():
            i, j = names.index(first), names.index(second)
            matrix[i, j] = matrix[j, i] = value
        if names and np.linalg.eigvalsh(matrix)[0] < 1e-10:
            raise refuse("pairs", "contradict each other (not positive definite); weaken one")
        blocks = [elliptical(matrix, self.degrees_of_freedom)] if names else []
        return _with_the_rest(names, blocks, marginals)

    def _parameters(self, marginals: Marginals) -> dict[tuple[str, str], float]:
        found: dict[tuple[str, str], float] = {}
        for index, (first, second, value) in enumerate(self.pairs):
            with inside(f"pairs.{index}"):
                for name in (first, second):
                    if name not in marginals:
                        raise unknown("", name, marginals, "input")
                if first == second or {(first, second), (second, first)} & found.keys():
                    raise refuse("", "must name two different inputs, and each pair once")
                laws = marginals[first], marginals[second]
                found[first, second] = copula_parameter(
                    *laws, value, self.measure, self.copula or "normal", self.degrees_of_freedom
                )
        return found


def _with_the_rest(
    names: list[str], blocks: list[ot.Distribution], marginals: Marginals
) -> tuple[list[str], ot.Distribution]:
    if rest := [name for name in marginals if name not in names]:
        blocks = [*blocks, ot.IndependentCopula(len(rest))]
    return names + rest, blocks[0] if len(blocks) == 1 else ot.BlockIndependentCopula(blocks)


def joint(marginals: Marginals, correlation: Correlation | None) -> ot.Distribution:
    """The inputs' joint distribution, described by their names. Correlated ones may come first."""
    if correlation:
        with inside("correlation"):
            names, copula = correlation.joined(marginals)
    else:
        names, copula = list(marginals), ot.IndependentCopula(len(marginals))
    distribution = ot.JointDistribution([marginals[name] for name in names], copula)
    distribution.setDescription(names)
    return distribution
