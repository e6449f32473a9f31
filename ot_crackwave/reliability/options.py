"""The options of a reliability method, and the rule by which sampling stops."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from ot_crackwave.reliability.result import Finding
from ot_crackwave.validation import Description, number, whole

Surrogate = Literal["linear", "quadratic", "chaos", "gaussian_process"]


class Options(Description):
    """Keyword arguments of `estimate`, and keys of a study's [methods.NAME] table."""

    samples: int | None = whole(None, ge=1, le=10**10)
    target_cov: float | None = number(None, gt=0, lt=1)
    surrogate: Surrogate | None = None
    fit_at: Literal["mean", "design_point"] | None = None
    design: Literal["box_behnken", "composite"] | None = None
    degree: int | None = whole(None, ge=1, le=10)
    training_samples: int | None = whole(None, ge=4, le=5000)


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
