"""Formulas as OpenTURNS's symbolic functions, with the point named where one has no value."""

import re

import numpy as np
import openturns as ot

from ot_crackwave.errors import AnalysisError, refuse, show_point
from ot_crackwave.models.formula.expressions import Expression
from ot_crackwave.models.parts import Values
from ot_crackwave.models.protocol import Kernel
from ot_crackwave.numerics.arrays import Reals


class Compiled:
    def __init__(self, name: str, text: str) -> None:
        expression = Expression(text)
        self.name, self.variables = name, expression.variables
        aliases = [f"v{i}" for i in range(max(len(self.variables), 1))]
        try:
            self.function = ot.SymbolicFunction(aliases, expression.translated(self.variables))
            self.function([1.0] * len(aliases))  # it parses on first use
        except (TypeError, RecursionError) as error:
            reason = re.search(r"ERR\d+ - ([A-Za-z ]+)", str(error))
            cause = reason[1].strip().lower() if reason else "it is empty or nested too deeply"
            raise refuse("", f"cannot be read as a formula: {cause}") from None
        except RuntimeError:
            pass  # it parsed, and merely has no value at that point

    def __call__(self, values: Values, samples: int) -> Reals:
        points = np.zeros((samples, self.function.getInputDimension()))
        for index, name in enumerate(self.variables):
            if name not in values:
                raise refuse(name, "has no value; give it one in `values`")
            points[:, index] = values[name][:, 0]
        try:
            return np.array(self.function(points))[:, 0]
        except RuntimeError:
            raise self._undefined(points) from None

    def _undefined(self, points: Reals) -> AnalysisError:
        while len(points) > 1:
            first, points = np.array_split(points, 2)
            try:
                self.function(first)
            except RuntimeError:
                points = first
        where = show_point(self.variables, points[0, : len(self.variables)]) or "any point"
        return AnalysisError(
            f"{self.name} is not a finite number (NaN or infinite) at {where}; "
            "keep the inputs where the formula is defined, with lower and upper if need be"
        )


class FormulaKernel(Kernel):
    is_thread_safe = False  # OpenTURNS's parser keeps state

    def __init__(self, formulas: list[Compiled]) -> None:
        self.formulas = formulas

    def __call__(self, values: Values, samples: int) -> list[Reals]:
        return [formula(values, samples) for formula in self.formulas]
