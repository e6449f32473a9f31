"""When inspections take place, and what those so far have found: keywords, and a study's table."""

from collections.abc import Sequence
from itertools import combinations, product
from typing import Annotated, Any, Literal, NamedTuple, Self

import numpy as np
from pydantic import StrictBool, StrictStr, WithJsonSchema, field_validator, model_validator

from ot_crackwave.errors import InputError, bad_value, refuse
from ot_crackwave.numerics.arrays import Reals
from ot_crackwave.user_units import text_for
from ot_crackwave.validation import Description, Like, NotNegative, number, setting, whole

MOST_INSPECTIONS = 200
_LEAST_TARGET = 1e-12
_WIDEST_ERROR = 10  # of a measurement, over its size
_MOST_PLANS = 100
_STEEPEST_DISCOUNT = 30  # times the horizon


def _one_or_a_list(kind: str) -> WithJsonSchema:
    one = {"type": kind, "exclusiveMinimum": 0}
    return WithJsonSchema({"anyOf": [one, {"type": "array", "items": one}]})


# Validators check these three, for the sake of clear messages.
_Intervals = Annotated[Any, _one_or_a_list("number")]
_Counts = Annotated[Any, _one_or_a_list("integer")]
_Numbers = Annotated[
    Any,
    WithJsonSchema(
        {
            "anyOf": [
                {"const": "all", "type": "string"},
                {"type": "array", "items": {"type": "integer", "minimum": 1}},
            ]
        }
    ),
]


class _Entry(Description):
    """One value of a key that may have a list of them."""

    time: float = number("An interval", 1.0, gt=0)
    count: int = whole("A count of copies, or the number of one", 1, ge=1)


def _each_checked(given: object, kind: str) -> Any:
    """A value, or a tuple of different ones. `kind` is a field of `_Entry`."""
    given = given.tolist() if isinstance(given, np.ndarray) else given
    is_listed = isinstance(given, list | tuple | range)
    values = []
    for index, value in enumerate(given if isinstance(given, list | tuple | range) else [given]):
        try:
            values.append(getattr(_Entry.of({kind: value}), kind))
        except InputError as error:
            raise refuse(str(index) if is_listed else "", error.problems[0][1]) from None
    if not values or len(set(values)) < len(values):
        raise refuse("", "lists a value twice" if values else "needs at least one entry")
    return tuple(values) if is_listed else values[0]


def _listed(given: Any) -> tuple[Any, ...]:
    return given if isinstance(given, tuple) else (given,)


class Campaigns(NamedTuple):
    """One plan: the ascending times of its inspections, and the copies that each takes."""

    times: Reals
    interval: float | None = None
    #: None for all of them.
    inspected: int | None = None


UNINSPECTED = Campaigns(np.empty(0))


class Costs(Description):
    """Prices, in any one currency. A payment at the time t counts exp(-discount t) times."""

    campaign: float = number("The price of each campaign, whatever it inspects", 0.0, ge=0)
    inspection: float = number("The price of looking at one crack, in one copy", 0.0, ge=0)
    repair: float = number("The price of repairing, or making safe, what was found", 0.0, ge=0)
    failure: float = number("The loss if the structure fails", ge=0)
    discount: float = number(
        'The discount rate, such as "3 % / year"', 0.0, ge=0, like=Like.PER_TIME
    )


class Finding(Description):
    time: float = number("The time of the inspection", ge=0, like=Like.TIME)
    found: StrictBool | None = setting("Whether the inspection found a crack", None)
    size: float | None = number(
        "The measured size of the crack (m), in place of found", None, "m", gt=0
    )
    std: float | None = number("The standard deviation of the measured size (m)", None, "m", gt=0)
    crack: StrictStr | None = setting("The crack's name, if the model has several", None)
    repaired: StrictBool | None = setting(
        "Whether the crack that was found was then repaired, or made safe if there is no repair",
        None,
    )
    copies: _Numbers = setting(
        'With [copies]: the copies that the finding is about, numbered from 1; or "all"', None
    )

    @field_validator("copies")
    @classmethod
    def _are_numbers(cls, given: object) -> object:
        if isinstance(given, str) and given != "all":
            raise bad_value("", given, 'must be a list of numbers from 1, or "all"')
        if given is None or isinstance(given, str):
            return given
        return tuple(sorted(_listed(_each_checked(given, "count"))))

    @model_validator(mode="after")
    def _says_one_thing(self) -> Self:
        if self.found is None and self.size is None:
            raise refuse("found", "is missing; give false, or true, or the size that was measured")
        if self.found is False and self.size:
            raise refuse("size", "cannot have been measured if nothing was found")
        if self.repaired and not self.is_a_crack:
            raise refuse("repaired", "needs a crack that was found")
        if (self.size is None) != (self.std is None):
            raise refuse("", "a measurement needs both its size and its std")
        if self.size and self.std and self.std > _WIDEST_ERROR * self.size:
            remedy = 'is far above the size; a bare number is in metres, so write "0.5 mm"'
            raise bad_value("std", self.std, remedy)
        return self

    @property
    def is_a_crack(self) -> bool:
        return bool(self.found or self.size)

    @property
    def what_was_seen(self) -> "Finding":
        """Whichever copies it was seen in."""
        return self.model_copy(update={"copies": None})

    def repeats(self, other: "Finding") -> bool:
        """Whether both say the same of some copy."""
        if self.what_was_seen != other.what_was_seen:
            return False
        are_listed = isinstance(self.copies, tuple) and isinstance(other.copies, tuple)
        return not are_listed or bool(set(self.copies) & set(other.copies))


class Schedule(Description):
    """Inspections at `times` or every `interval`, or the longest interval that meets a target."""

    horizon: float = number(
        "The end of service: in seconds, or in cycles if the model has no life",
        gt=0,
        like=Like.TIME,
    )
    times: tuple[NotNegative, ...] | None = setting(
        "The times of the planned inspections", None, max_length=MOST_INSPECTIONS, like=Like.TIME
    )
    interval: _Intervals = setting(
        "The time between inspections, in place of times; or a list of such times to compare",
        None,
        like=Like.TIME,
    )
    inspected: _Counts = setting(
        "With [copies]: how many copies each campaign takes in turn, by default all; or a list "
        "to compare",
        None,
    )
    costs: Costs | None = setting("Asks for the expected discounted cost", None)
    target: float | None = number(
        "The probability of failure to stay below, by the horizon; alone, it asks for the interval",
        None,
        ge=_LEAST_TARGET,
        lt=1,
    )
    target_hazard: float | None = number(
        "In place of target: the probability of failure in any one period to stay below, given "
        "survival until then",
        None,
        ge=_LEAST_TARGET,
        lt=1,
    )
    period: float | None = number(
        "The period of the hazard, such as a year or a flight; by default the period of the "
        "model's peaks",
        None,
        gt=0,
        like=Like.TIME,
    )
    findings: tuple[Finding, ...] | None = setting(
        "The findings of past inspections; all results are conditional on them",
        None,
        max_length=MOST_INSPECTIONS,
    )
    on_finding: Literal["repair_each", "replace_all"] | None = setting(
        "Among several cracks: whether only the one that is found is dealt with (the default), "
        "or all of them at once",
        None,
    )
    samples: int = whole("How many growing cracks to follow", 100_000, ge=100, le=10**6)

    @field_validator("interval")
    @classmethod
    def _are_times(cls, given: object) -> object:
        return None if given is None else _each_checked(given, "time")

    @field_validator("inspected")
    @classmethod
    def _are_counts(cls, given: object) -> object:
        return None if given is None else _each_checked(given, "count")

    @model_validator(mode="after")
    def _has_plans_to_compare(self) -> Self:
        self._one_of("times", "interval", required=False)
        self._one_of("target", "target_hazard", required=False)
        if not self.compares:  # so a target could only ask for the interval
            self._one_of("times", "interval", "target", "target_hazard", required=False)
        if self.inspected and not self.has_inspections:
            raise refuse("inspected", "needs inspections to come; give times, interval or a target")
        if isinstance(self.inspected, tuple) and self.seeks_the_interval:
            raise refuse("inspected", "a list needs the times, or the intervals, to compare")
        if len(_listed(self.interval)) * len(_listed(self.inspected)) > _MOST_PLANS:
            raise refuse("", f"interval and inspected give over {_MOST_PLANS} plans to compare")
        if self.costs and self.costs.discount * self.horizon > _STEEPEST_DISCOUNT:
            remedy = (
                "leaves nothing of a payment at the horizon; a bare number is per second, or per "
                'unit of the life, so write it as in "3 % / year" or "1e-6 / km"'
            )
            raise bad_value("costs.discount", self.costs.discount, remedy)
        return self

    @model_validator(mode="after")
    def _is_one_schedule(self) -> Self:
        if self.times and len(set(self.times)) < len(self.times):
            raise refuse("times", "lists a time twice, which would count as two separate chances")
        if (
            self.interval
            and (self.horizon - self.now) / min(_listed(self.interval)) > MOST_INSPECTIONS
        ):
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
        if any(one.repeats(other) for one, other in combinations(self.findings or (), 2)):
            raise refuse(
                "findings", "lists a finding twice, which would count as two separate inspections"
            )
        if self.period and self.period > self.horizon - self.now:
            raise bad_value("period", self.period, "is longer than the service that is left")
        return self

    def check_detection(self, curves: int, findings_have_own: Sequence[bool]) -> None:
        """Refuse a schedule that lacks a detection curve.

        `curves` counts those that were given for the inspections to come.
        """
        plans = self.has_inspections
        if plans and not curves:
            raise refuse("detection", "is missing; add it")
        if curves and not (plans or self.findings or self.costs or self.times is not None):
            raise refuse("", "needs one of times, interval, target, target_hazard, or findings")
        if self.times and curves not in (1, len(self.times)):
            raise refuse("detections", f"has {curves} curves for {len(self.times)} times")
        for index, has_own in enumerate(findings_have_own):
            if not has_own and curves != 1:
                raise refuse(
                    f"findings.{index}.detection",
                    "is missing, and the plan has no single detection curve for all inspections",
                )

    def check_copies(self, count: int | None) -> None:
        """Refuse the keys that do not suit a structure of so many copies, or of none."""
        too_many = f"the structure has only {count or 1:,} copies"
        if self.inspected and not count:
            raise refuse("inspected", "counts copies, so it needs [copies]")
        if self.inspected and (most := max(_listed(self.inspected))) > count:
            raise bad_value("inspected", most, too_many)
        for index, finding in enumerate(self.findings or ()):
            path = f"findings.{index}.copies"
            if finding.copies and not count:
                raise refuse(path, "needs [copies]; among unlike cracks, name the crack")
            if count and not finding.copies:
                raise refuse(
                    path,
                    'is missing; list the copies that the finding is about, from 1, or give "all"',
                )
            if isinstance(finding.copies, tuple) and finding.copies[-1] > count:
                raise bad_value(path, finding.copies[-1], too_many)

    @property
    def has_inspections(self) -> bool:
        """Whether any inspections are to come."""
        return bool(self.times or self.interval or self.aim)

    @property
    def compares(self) -> bool:
        """Whether its result lists `plans`."""
        return bool(self.costs) or tuple in (type(self.interval), type(self.inspected))

    @property
    def seeks_the_interval(self) -> bool:
        return bool(self.aim) and self.interval is None and self.times is None

    @property
    def plans(self) -> list[Campaigns]:
        """The plans that it states, by interval and then by the copies inspected."""
        pairs = product(_listed(self.interval), _listed(self.inspected))
        return [Campaigns(self.times_for(interval), interval, count) for interval, count in pairs]

    def plan_for(self, interval: float | None) -> Campaigns:
        """For an interval that is sought."""
        return Campaigns(self.times_for(interval), interval, self.inspected)

    @property
    def aim(self) -> float | None:
        return self.target or self.target_hazard

    @property
    def now(self) -> float:
        """The time of the last finding."""
        return max((finding.time for finding in self.findings or ()), default=0.0)

    def times_for(self, interval: float | None) -> Reals:
        """The times of the inspections to come: at that interval, or else as they are listed."""
        times = self.every(interval) if interval else np.sort(self.times or ())
        return np.asarray(times[times <= self.horizon])

    def every(self, interval: float) -> Reals:
        count = np.ceil((self.horizon - self.now) / interval - 1e-9)
        return np.asarray(self.now + interval * np.arange(1, count))
