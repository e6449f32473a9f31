"""When inspections take place, and what those so far have found: keywords, and a study's table."""

from collections.abc import Sequence
from typing import Literal, Self

import numpy as np
from pydantic import StrictBool, StrictStr, model_validator

from ot_crackwave.errors import bad_value, refuse
from ot_crackwave.numerics.arrays import Reals
from ot_crackwave.user_units import text_for
from ot_crackwave.validation import Description, Like, NotNegative, number, setting, whole

MOST_INSPECTIONS = 200
_LEAST_TARGET = 1e-12
_WIDEST_ERROR = 10  # of a measurement, over its size


class Finding(Description):
    time: float = number("That of the inspection", ge=0, like=Like.TIME)
    found: StrictBool | None = setting("Whether it found a crack, which was left in service", None)
    size: float | None = number("Or else the size that it measured (m)", None, "m", gt=0)
    std: float | None = number("The standard deviation of that measurement (m)", None, "m", gt=0)
    crack: StrictStr | None = setting("The crack's name, if the model has several", None)

    @model_validator(mode="after")
    def _says_one_thing(self) -> Self:
        if self.found is None and self.size is None:
            raise refuse("found", "is missing; give false, or true, or the size that was measured")
        if self.found is False and self.size:
            raise refuse("size", "cannot have been measured if nothing was found")
        if (self.size is None) != (self.std is None):
            raise refuse("", "a measurement needs both its size and its std")
        if self.size and self.std and self.std > _WIDEST_ERROR * self.size:
            remedy = 'is far above the size; a bare number is in metres, so write "0.5 mm"'
            raise bad_value("std", self.std, remedy)
        return self

    @property
    def is_a_crack(self) -> bool:
        return bool(self.found or self.size)


class Schedule(Description):
    """Inspections at `times` or every `interval`, or the longest interval that meets a target."""

    horizon: float = number(
        "The end of service: in seconds, or in cycles if the model has no life",
        gt=0,
        like=Like.TIME,
    )
    times: tuple[NotNegative, ...] | None = setting(
        "Those of the inspections to come", None, max_length=MOST_INSPECTIONS, like=Like.TIME
    )
    interval: float | None = number("Or else the time between them", None, gt=0, like=Like.TIME)
    target: float | None = number(
        "Or else the probability of failure to stay below, by the horizon",
        None,
        ge=_LEAST_TARGET,
        lt=1,
    )
    target_hazard: float | None = number(
        "Or else that to stay below in every period, having survived until then",
        None,
        ge=_LEAST_TARGET,
        lt=1,
    )
    period: float | None = number(
        "A year or a flight, for the hazard; by default that of the model's peaks",
        None,
        gt=0,
        like=Like.TIME,
    )
    findings: tuple[Finding, ...] | None = setting(
        "Those of the inspections already made; all results are then given them",
        None,
        max_length=MOST_INSPECTIONS,
    )
    on_finding: Literal["repair_each", "replace_all"] | None = setting(
        "Among several cracks: whether only the one that is found is dealt with (the default), "
        "or all of them at once",
        None,
    )
    samples: int = whole("How many growing cracks to follow", 100_000, ge=100, le=10**6)

    @model_validator(mode="after")
    def _is_one_schedule(self) -> Self:
        self._one_of("times", "interval", "target", "target_hazard", required=False)
        if self.times and len(set(self.times)) < len(self.times):
            raise refuse("times", "lists a time twice, which would count as two separate chances")
        if self.interval and (self.horizon - self.now) / self.interval > MOST_INSPECTIONS:
            raise refuse(
                "interval", f"gives over {MOST_INSPECTIONS} inspections within the horizon"
            )
        if self.now >= self.horizon:
            last = text_for(["time"], self.now) or f"{self.now:g}"
            raise bad_value("horizon", self.horizon, f"must lie after the last finding, at {last}")
        if self.findings and self.times and min(self.times) <= self.now:
            remedy = (
                "is not after the last finding; an inspection that was made belongs in findings"
            )
            raise bad_value("times", min(self.times), remedy)
        if self.findings and len(set(self.findings)) < len(self.findings):
            raise refuse("findings", "lists one twice, which would count as two separate looks")
        if self.period and self.period > self.horizon - self.now:
            raise bad_value("period", self.period, "is longer than the service that is left")
        return self

    def check_detection(self, curves: int, findings_have_own: Sequence[bool]) -> None:
        """`curves` counts those that were given for the inspections to come."""
        plans = self.has_inspections
        if plans and not curves:
            raise refuse("detection", "is missing; add it")
        if curves and not (plans or self.findings or self.times is not None):
            raise refuse("", "needs one of times, interval, target, target_hazard, or findings")
        if self.times and curves not in (1, len(self.times)):
            raise refuse("detections", f"has {curves} curves for {len(self.times)} times")
        for index, has_own in enumerate(findings_have_own):
            if not has_own and curves != 1:
                raise refuse(
                    f"findings.{index}.detection", "is missing, and no one curve serves all"
                )

    @property
    def has_inspections(self) -> bool:
        """Whether any are to come."""
        return bool(self.times or self.interval or self.aim)

    @property
    def aim(self) -> float | None:
        return self.target or self.target_hazard

    @property
    def now(self) -> float:
        """The time of the last finding."""
        return max((finding.time for finding in self.findings or ()), default=0.0)

    def times_for(self, interval: float | None) -> Reals:
        """Those of the inspections to come: at that interval, or else as they are listed."""
        times = self.every(interval) if interval else np.sort(self.times or ())
        return np.asarray(times[times <= self.horizon])

    def every(self, interval: float) -> Reals:
        count = np.ceil((self.horizon - self.now) / interval - 1e-9)
        return np.asarray(self.now + interval * np.arange(1, count))
