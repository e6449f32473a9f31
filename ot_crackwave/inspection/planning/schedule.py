"""When inspections take place: keywords, and a table of a study."""

from typing import Self

from pydantic import model_validator

from ot_crackwave.errors import refuse
from ot_crackwave.validation import Description, NotNegative, number, setting, whole

MOST_INSPECTIONS = 200
UNSEEN = 3.7  # failures that a sample without any still allows, at 95 %


class Schedule(Description):
    """Inspections at `times` or every `interval`, or the longest interval that meets a `target`."""

    horizon: float = number(
        "The end of service: in seconds, or in cycles if the model has no life", gt=0
    )
    times: tuple[NotNegative, ...] | None = setting(
        "Those of the inspections", None, max_length=MOST_INSPECTIONS
    )
    interval: float | None = number("Or else the time between them", None, gt=0)
    target: float | None = number(
        "Or else the probability of failure to stay below, by the horizon", None, gt=0, lt=1
    )
    samples: int = whole("How many growing cracks to follow", 100_000, ge=100, le=10**6)

    @model_validator(mode="after")
    def _is_one_schedule(self) -> Self:
        self._one_of("times", "interval", "target")
        if self.times and len(set(self.times)) < len(self.times):
            raise refuse("times", "lists a time twice, which would count as two separate chances")
        if self.interval and self.horizon / self.interval > MOST_INSPECTIONS:
            raise refuse(
                "interval", f"gives over {MOST_INSPECTIONS} inspections within the horizon"
            )
        if self.target and self.target * self.samples < 2 * UNSEEN:
            raise refuse(
                "samples",
                f"are too few to show so small a target; it needs {2 * UNSEEN / self.target:,.0f}",
            )
        return self
