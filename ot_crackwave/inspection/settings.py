"""The settings of an identification, a sensor and a schedule: keywords, and tables of a study."""

from typing import Annotated, Literal, Self

from pydantic import Field, StrictStr, model_validator

from ot_crackwave.errors import refuse
from ot_crackwave.validation import Description, number, whole

MOST_INSPECTIONS = 200
UNSEEN = 3.7  # failures that a sample without any still allows, at 95 %


class IdentificationSettings(Description):
    """What is known of the measurement. What is left out is taken as unknown."""

    crack: StrictStr | None = None
    quantity: Literal["acceleration", "velocity", "displacement"] = "acceleration"
    noise: float | None = number(None, gt=0)
    gain: float | None = number(None)
    max_delay: float | None = number(None, ge=0)
    speed_range: float = number(0.03, ge=0, le=0.3)
    max_depth_ratio: float | None = number(None, gt=0, le=0.95)
    steps: int = whole(600, ge=50, le=100_000)


class Sensor(Description):
    """White noise of standard deviation `noise` (m/s^2) on each point of the record."""

    noise: float = number(gt=0)
    sampling_rate: float = number(gt=0)
    false_alarm: float = number(0.01, gt=0, lt=0.5)
    samples: int = whole(500, ge=1, le=100_000)


class Schedule(Description):
    """Inspections at `times` or every `interval`, or the longest interval that meets a `target`."""

    horizon: float = number(gt=0)
    times: tuple[Annotated[float, number(ge=0)], ...] | None = Field(
        None, max_length=MOST_INSPECTIONS
    )
    interval: float | None = number(None, gt=0)
    target: float | None = number(None, gt=0, lt=1)
    samples: int = whole(100_000, ge=100, le=10**6)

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
