"""The options of a reliability method, and the rule by which sampling stops."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Literal

from pydantic import StrictStr, ValidationError, ValidatorFunctionWrapHandler, field_validator

from ot_crackwave.errors import bad_value, unknown
from ot_crackwave.quantities import converted
from ot_crackwave.reliability.answer import Answer
from ot_crackwave.reliability.problem.tally import Tally
from ot_crackwave.validation import Description, Like, Number, flattened, number, setting, whole

Surrogate = Literal["linear", "quadratic", "chaos", "gaussian_process"]


class Options(Description):
    """Keyword arguments of `estimate`, and keys of a study's [methods.NAME] table."""

    samples: int | None = whole(
        "The most points, directions or lines to draw", None, ge=1, le=10**10
    )
    target_cov: float | None = number(
        "The estimate's coefficient of variation at which to stop sooner", None, gt=0, lt=1
    )
    max_evaluations: int | None = whole(
        "A hard cap on the model's evaluations, those of the checks included", None, ge=1, le=10**10
    )
    starting_point: dict[str, Number] | tuple[Number, ...] | None = setting(
        "Where the search for the design point begins, by input; by default at the medians",
        None,
        like=Like.PARAMETER,
    )
    solver: StrictStr | dict[str, Any] | None = setting(
        "OpenTURNS's optimiser for the search for the design point: its name, or a table of its "
        "name and settings",
        None,
    )
    settings: dict[str, Any] | None = setting(
        "Values for the OpenTURNS algorithm's own setters, by their names less the 'set'", None
    )
    surrogate: Surrogate | None = setting(
        "A surrogate model to run the method on, in place of the costly one", None
    )
    fit_at: Literal["mean", "design_point"] | None = setting(
        "Where a polynomial is fitted; by default around the design point", None
    )
    design: Literal["box_behnken", "composite"] | None = setting(
        "The design of experiments for a quadratic fit", None
    )
    degree: int | None = whole("The degree of the polynomial chaos", None, ge=1, le=10)
    training_samples: int | None = whole(
        "How many evaluations a polynomial chaos or a Gaussian process is fitted to",
        None,
        ge=4,
        le=5000,
    )

    @field_validator("starting_point", mode="wrap")
    @classmethod
    def _is_a_point(cls, point: object, check: ValidatorFunctionWrapHandler) -> object:
        try:
            if isinstance(point, Mapping):
                return check({key: converted(x, "") for key, x in flattened(dict(point)).items()})
            return check(
                [converted(x, "") for x in point] if isinstance(point, Iterable) else point
            )
        except ValidationError:
            raise bad_value(
                "", point, "must be finite numbers: by input, or one for each in order"
            ) from None

    def start_among(self, names: list[str]) -> dict[str, float]:
        point = self.starting_point or {}
        if isinstance(point, tuple):
            if len(point) != len(names):
                raise bad_value(
                    "starting_point", list(point), f"needs a value for each of {', '.join(names)}"
                )
            return dict(zip(names, point, strict=True))
        for name in point.keys() - set(names):
            raise unknown("starting_point", name, names, "input")
        return dict(point)


@dataclass(frozen=True)
class Budget:
    """Sampling stops at `samples`, or sooner once `target_cov` is reached."""

    samples: int
    target_cov: float | None = None

    def blocks(self, largest: int = 100_000) -> Iterator[int]:
        """Sizes that add up to `samples`. They start small where an early stop is possible."""
        done = 0
        while done < self.samples:
            size = (
                min(max(done // 4, min(largest // 10, 1000)), largest)
                if self.target_cov
                else largest
            )
            size = min(size, self.samples - done)
            done += size
            yield size

    def within(self, tally: Tally, share: float = 1.0) -> "Budget":
        """The budget with no more samples than that share of what the cap leaves."""
        return Budget(tally.affordable(self.samples, share), self.target_cov)

    def is_met(self, answer: Answer) -> bool:
        if self.target_cov is None or answer.cov is None:
            return False
        return answer.cov <= self.target_cov
