"""The table of algorithms and surrogates, and which options go with which."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

from pydantic import StrictStr, model_validator

from ot_crackwave.errors import refuse, unknown
from ot_crackwave.reliability.algorithms import approximations, counting, importance, lines, subset
from ot_crackwave.reliability.answer import Answer
from ot_crackwave.reliability.frugal import auto_within_cap
from ot_crackwave.reliability.options import Budget, Options
from ot_crackwave.reliability.problem.limit_state import LimitState
from ot_crackwave.reliability.surrogates import polynomials, regressions
from ot_crackwave.reliability.surrogates.active_learning import active_learning
from ot_crackwave.validation import Tree, setting


@dataclass(frozen=True)
class Algorithm:
    run: Callable[[LimitState, Budget], Answer]
    #: The default budget; 0 for a method that does not sample.
    samples: int = 0
    target_cov: float | None = None
    #: Whether it leans on a margin without steps, which a discrete input does not give.
    is_smooth: bool = False
    #: Whether its `samples` are evaluations, rather than lines of several each.
    counts_points: bool = True
    seeks_design_point: bool = True


ALGORITHMS = {
    "auto": Algorithm(auto_within_cap, 2_000_000, target_cov=0.03),
    "fosm": Algorithm(approximations.fosm, is_smooth=True),
    "form": Algorithm(approximations.form, is_smooth=True),
    "sorm": Algorithm(approximations.sorm, is_smooth=True),
    "multi_form": Algorithm(approximations.multi_form, is_smooth=True),
    "monte_carlo": Algorithm(counting.monte_carlo, 100_000, seeks_design_point=False),
    "latin_hypercube": Algorithm(counting.latin_hypercube, 100_000, seeks_design_point=False),
    "quasi_monte_carlo": Algorithm(counting.quasi_monte_carlo, 2**17, seeks_design_point=False),
    "importance_sampling": Algorithm(importance.importance_sampling, 10_000),
    "subset": Algorithm(subset.subset, 50_000, seeks_design_point=False),
    "directional": Algorithm(lines.directional, 1000, is_smooth=True, counts_points=False),
    "line_sampling": Algorithm(lines.line_sampling, 200, is_smooth=True, counts_points=False),
    "cross_entropy": Algorithm(importance.cross_entropy, 20_000, seeks_design_point=False),
    "nais": Algorithm(importance.nais, 20_000, seeks_design_point=False),
    "active_learning": Algorithm(
        active_learning, 200_000, target_cov=0.03, is_smooth=True, seeks_design_point=False
    ),
}

SURROGATES = {
    "linear": (polynomials.surface, ("fit_at",)),
    "quadratic": (polynomials.surface, ("fit_at", "design")),
    "chaos": (regressions.chaos, ("degree", "training_samples")),
    "gaussian_process": (regressions.gaussian_process, ("training_samples",)),
}

_WITH_A_TARGET = 100  # times the default samples, where only target_cov is given


class Method(Options):
    """An algorithm with its options. An option that it would ignore is refused."""

    algorithm: StrictStr = setting("The one to run; by default that which the table's label names")

    @model_validator(mode="after")
    def _options_apply(self) -> Self:
        if self.algorithm not in ALGORITHMS:
            raise unknown("algorithm", self.algorithm, ALGORITHMS, "algorithm")
        for name in ("samples", "target_cov"):
            if getattr(self, name) is not None and not ALGORITHMS[self.algorithm].samples:
                raise refuse(name, f"{self.algorithm} does not sample; remove it")
        if self.starting_point and not ALGORITHMS[self.algorithm].seeks_design_point:
            raise refuse("starting_point", f"{self.algorithm} seeks no design point; remove it")
        for name in ("fit_at", "design", "degree", "training_samples"):
            takers = [key for key, (_, names) in SURROGATES.items() if name in names]
            if getattr(self, name) is not None and self.surrogate not in takers:
                raise refuse(name, f"applies only with the surrogate {' or '.join(takers)}")
        return self

    @classmethod
    def complete_schema(cls, schema: Tree) -> None:
        super().complete_schema(schema)
        schema["properties"]["algorithm"]["enum"] = list(ALGORITHMS)
        del schema["required"]  # a table's label stands for it

    @property
    def budget(self) -> Budget:
        default = ALGORITHMS[self.algorithm]
        open_ended = self.target_cov is not None and default.target_cov is None
        samples = self.samples or default.samples * (_WITH_A_TARGET if open_ended else 1)
        return Budget(samples, self.target_cov or default.target_cov)
