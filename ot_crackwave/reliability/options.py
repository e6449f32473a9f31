"""The options of a reliability method, and the rule by which sampling stops."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from ot_crackwave.reliability.finding import Finding
from ot_crackwave.validation import Description, number, setting, whole

Surrogate = Literal["linear", "quadratic", "chaos", "gaussian_process"]


class Options(Description):
    """Keyword arguments of `estimate`, and keys of a study's [methods.NAME] table."""

    samples: int | None = whole(
        "The most points, directions or lines to draw", None, ge=1, le=10**10
    )
    target_cov: float | None = number(
        "The coefficient of variation at which to stop sooner", None, gt=0, lt=1
    )
    surrogate: Surrogate | None = setting("A cheap stand-in for the model to run on", None)
    fit_at: Literal["mean", "design_point"] | None = setting(
        "Where a polynomial is fitted; by default around the design point", None
    )
    design: Literal["box_behnken", "composite"] | None = setting(
        "The points of a quadratic fit", None
    )
    degree: int | None = whole("That of the chaos", None, ge=1, le=10)
    training_samples: int | None = whole(
        "The evaluations that a chaos or a process is fitted to", None, ge=4, le=5000
    )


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

    def is_met(self, finding: Finding) -> bool:
        if self.target_cov is None or finding.cov is None:
            return False
        return finding.cov <= self.target_cov
