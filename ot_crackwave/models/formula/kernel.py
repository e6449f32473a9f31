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
    def __init__(self, name: str, expression: Expression) -> None:
        self.name, self.variables = name, expression.variables
        aliases = [f"v{i}" for i in range(max(len(self.variables), 1))]
        try:
            self.function = ot.SymbolicFunction(aliases, expression.translated()).getEvaluation()
            self.function.setCheckOutput(False)
            self.function([1.0] * len(aliases))  # it parses on first use
        except (TypeError, RecursionError) as error:
            reason = re.search(r"ERR\d+ - ([A-Za-z ]+)", str(error))
            cause = reason[1].strip().lower() if reason else "it is empty or nested too deeply"
            raise refuse("", f"cannot be read as a formula: {cause}") from None

    def __call__(self, values: Values, samples: int) -> Reals:
        points = np.zeros((samples, self.function.getInputDimension()))
        for index, name in enumerate(self.variables):
            if name not in values:
                raise refuse(name, "has no value; give it one in `values`")
            points[:, index] = values[name][:, 0]
        parts = np.array(self.function(points))
        if not np.isfinite(parts).all():
            self._check(points, parts)
        return parts[:, 0]

    def _check(self, points: Reals, parts: Reals) -> None:
        """Infinity may come out only where it went in, as a life that never ends does."""
        overflows = np.isinf(parts).any(axis=1) & np.isfinite(points).all(axis=1)
        if (undefined := np.isnan(parts).any(axis=1) | overflows).any():
            point = points[undefined.argmax(), : len(self.variables)]
            raise AnalysisError(
                f"{self.name} is not a finite number (NaN or infinite) at "
                f"{show_point(self.variables, point) or 'any point'}; keep the inputs where the "
                "formula is defined, with lower and upper if need be"
            )


class FormulaKernel(Kernel):
    is_thread_safe = False  # OpenTURNS's parser keeps state

    def __init__(self, formulas: list[Compiled]) -> None:
        self.formulas = formulas

    def __call__(self, values: Values, samples: int) -> list[Reals]:
        return [formula(values, samples) for formula in self.formulas]
