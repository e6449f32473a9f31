"""The table of algorithms and surrogates, and which options go with which."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from typing import Self

from pydantic import StrictStr, model_validator

from ot_crackwave.errors import InputError, bad_value, either, inside, refuse, unknown
from ot_crackwave.reliability.algorithms import (
    approximations,
    counting,
    importance,
    lines,
    native,
    subset,
)
from ot_crackwave.reliability.answer import Answer
from ot_crackwave.reliability.frugal import auto_within_cap
from ot_crackwave.reliability.options import Budget, Options
from ot_crackwave.reliability.problem.limit_state import LimitState
from ot_crackwave.reliability.second_opinion import with_a_second_opinion
from ot_crackwave.reliability.settings import Settings, apply_settings, check_solver
from ot_crackwave.reliability.surrogates import polynomials, regressions
from ot_crackwave.reliability.surrogates.active_learning import active_learning
from ot_crackwave.validation import Tree, setting


@dataclass(frozen=True)
class Algorithm:
    """A reliability method, as a line of `ALGORITHMS`.

    Its `run(limit, budget)` takes a `LimitState`, whose margin is a function in the standard normal
    space and is negative at failure, and a `Budget` of samples. It returns an `Answer`: the
    probability of failure, with its 95 % interval and any doubts.
    """

    #: From a `LimitState` and a `Budget`; and from the settings, if it has a `native` class.
    run: Callable[..., Answer]
    #: The default budget; 0 for a method that does not sample.
    samples: int = 0
    target_cov: float | None = None
    #: Whether it leans on a margin without steps, which a discrete input does not give.
    is_smooth: bool = False
    #: Whether its `samples` are evaluations, rather than lines of several each.
    counts_points: bool = True
    seeks_design_point: bool = True
    #: OpenTURNS's class that takes the settings.
    native: str | None = None
    stops_early: bool = True


_LEARNER = "ActiveLearningReliabilityAlgorithm"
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
    "subset": Algorithm(subset.subset, 50_000, seeks_design_point=False, native="SubsetSampling"),
    "directional": Algorithm(
        lines.directional, 1000, is_smooth=True, counts_points=False, native="DirectionalSampling"
    ),
    "line_sampling": Algorithm(
        lines.line_sampling, 200, is_smooth=True, counts_points=False, native="LineSampling"
    ),
    "cross_entropy": Algorithm(
        importance.cross_entropy,
        20_000,
        seeks_design_point=False,
        native="StandardSpaceCrossEntropyImportanceSampling",
    ),
    "nais": Algorithm(importance.nais, 20_000, seeks_design_point=False, native="NAIS"),
    "active_learning": Algorithm(
        active_learning,
        200_000,
        target_cov=0.03,
        is_smooth=True,
        seeks_design_point=False,
        native=_LEARNER,
    ),
}


def _as_it_is(name: str, limit: LimitState, budget: Budget, settings: Settings = None) -> Answer:
    return with_a_second_opinion(limit, native.by_name(name, limit, budget, settings))


#: OpenTURNS's own algorithms, run as they are, under the names that users give them.
OF_OPENTURNS = {
    f"ot.{name}": Algorithm(
        partial(_as_it_is, name),
        kind.samples,
        is_smooth=kind.seeks_design_point or not kind.counts_points,
        counts_points=kind.counts_points and not kind.has_levels,
        seeks_design_point=kind.seeks_design_point,
        native=name,
        stops_early=kind.stops_early,
    )
    for name, kind in native.NATIVE_KINDS.items()
} | {f"ot.{_LEARNER}": ALGORITHMS["active_learning"]}
BY_NAME = ALGORITHMS | OF_OPENTURNS

SURROGATES = {
    "linear": (polynomials.surface, ("fit_at",)),
    "quadratic": (polynomials.surface, ("fit_at", "design")),
    "chaos": (regressions.chaos, ("degree", "training_samples")),
    "gaussian_process": (regressions.gaussian_process, ("training_samples",)),
}

_WITH_A_TARGET = 100  # times the default samples, where only target_cov is given
#: The settings that a method's own options stand for.
_BY_OPTION = {
    "MaximumOuterSampling": "samples",
    "BlockSize": "samples",
    "MaximumCoefficientOfVariation": "target_cov",
    "MaximumStandardDeviation": "target_cov",
}


def unknown_algorithm(path: str, name: str, labels: Iterable[str] = ()) -> InputError:
    """The choices are OpenTURNS's or ours, as the name suggests."""
    if f"ot.{name}" in OF_OPENTURNS:
        return bad_value(path, name, f"did you mean 'ot.{name}'? Ours are {', '.join(ALGORITHMS)}")
    choices = OF_OPENTURNS if name.startswith("ot.") else [*labels, *ALGORITHMS]
    return unknown(path, name, choices, "method" if path == "--method" else "algorithm")


class Method(Options):
    """An algorithm with its options. An option that it would ignore is refused."""

    algorithm: StrictStr = setting(
        "The algorithm to run; by default the one that the table's label names"
    )

    @model_validator(mode="after")
    def _options_apply(self) -> Self:
        kind = self.kind
        for name in ("samples", "target_cov"):
            if getattr(self, name) is not None and not kind.samples:
                raise refuse(name, f"{self.algorithm} does not sample; remove it")
        if self.target_cov and not kind.stops_early:
            raise refuse(
                "target_cov",
                f"{self.algorithm} cannot stop at a coefficient of variation; give samples",
            )
        for name in ("starting_point", "solver"):
            if getattr(self, name) and not kind.seeks_design_point:
                raise refuse(name, f"{self.algorithm} seeks no design point; remove it")
        if self.solver is not None:
            with inside("solver"):
                check_solver(self.solver)
        if self.settings:
            with inside("settings"):
                self._check_settings(self.settings)
        for name in ("fit_at", "design", "degree", "training_samples"):
            takers = [key for key, (_, names) in SURROGATES.items() if name in names]
            if getattr(self, name) is not None and self.surrogate not in takers:
                raise refuse(name, f"applies only with the surrogate {' or '.join(takers)}")
        return self

    def _check_settings(self, settings: Tree) -> None:
        if (name := self.kind.native) is None:
            takers = [key for key, kind in ALGORITHMS.items() if kind.native]
            remedy = f"give a solver, or choose {either([*takers, 'an ot.NAME'])}"
            raise refuse(
                "", f"{self.algorithm} runs no OpenTURNS algorithm to apply them to; {remedy}"
            )
        is_ours = self.kind in ALGORITHMS.values()
        for key, option in _BY_OPTION.items():
            is_twice = getattr(self, option) is not None and key != "BlockSize"
            if key in settings and (is_ours or is_twice):
                raise refuse(key, f"is set by the method's {option}; give that alone")
        apply_settings(native.unused(name), settings, 2)

    @property
    def kind(self) -> Algorithm:
        if self.algorithm not in BY_NAME:
            raise unknown_algorithm("algorithm", self.algorithm)
        return BY_NAME[self.algorithm]

    def run(self, limit: LimitState) -> Answer:
        return self.kind.run(limit, self.budget, *([self.settings] if self.settings else []))

    @classmethod
    def complete_schema(cls, schema: Tree) -> None:
        super().complete_schema(schema)
        schema["properties"]["algorithm"]["enum"] = list(BY_NAME)
        del schema["required"]  # a table's label stands for it

    @property
    def budget(self) -> Budget:
        default = self.kind
        open_ended = self.target_cov is not None and default.target_cov is None
        samples = self.samples or default.samples * (_WITH_A_TARGET if open_ended else 1)
        return Budget(samples, self.target_cov or default.target_cov)


class UsersMethod(Method):
    """A script's own function from an event to an algorithm, which sets that up itself."""

    algorithm: StrictStr = setting("The algorithm's name in the estimate", "your algorithm")
    maker: native.Maker = setting("The function that makes the OpenTURNS algorithm")

    @model_validator(mode="before")
    @classmethod
    def _sets_itself_up(cls, table: Tree) -> Tree:
        for name in table.keys() & {"samples", "target_cov", "solver", "settings"}:
            raise refuse(name, "is for a method by name; set it within your function")
        return table

    @property
    def kind(self) -> Algorithm:
        return Algorithm(
            lambda limit, _: with_a_second_opinion(limit, native.by_maker(self.maker, limit))
        )
