"""The settings of an identification: keywords, and a table of a study."""

from typing import Literal, Self

from pydantic import StrictStr, model_validator

from ot_crackwave.errors import bad_value
from ot_crackwave.validation import Description, number, setting, whole

_DEFAULTS = {
    "flexibility_error": 0.25,
    "position_error": 0.15,
    "common_error": 0.005,
    "shift_error": 0.05,
    "signal_error": 0.02,
    "independent_errors": 10,
}


class IdentificationSettings(Description):
    """What is known of the measurement from which a crack is identified. The rest is unknown."""

    crack: StrictStr | None = setting(
        "The name of the crack to seek; by default the only one", None
    )
    quantity: Literal["acceleration", "velocity", "displacement"] = setting(
        "The quantity that the signal measures", "acceleration"
    )
    noise: float | None = number(
        "The noise's standard deviation: in the signal's unit, or relative for frequencies",
        None,
        gt=0,
    )
    gain: float | None = number("The sensor's gain: the signal's units for each SI unit", None)
    max_delay: float | None = number(
        "The trigger's largest error (s), either way; by default a quarter of the record",
        None,
        "s",
        ge=0,
    )
    speed_range: float = number("The largest relative error of the wave speed", 0.03, ge=0, le=0.3)
    max_depth_ratio: float | None = number(
        "The deepest crack sought; by default 0.8, or 0.5 in a round bar", None, gt=0, le=0.95
    )
    steps: int = whole(
        "The steps of each of four Markov chains; up to four times as many run until they converge",
        600,
        ge=50,
        le=100_000,
    )
    max_cracks: int | None = whole(
        "The most cracks to consider, 1 or 2; by default 1", None, ge=1, le=2
    )
    members: tuple[StrictStr, ...] | None = setting(
        "In a frame: the members to search; by default all that can take a crack",
        None,
        min_length=1,
    )
    clamps: Literal["soft", "rigid"] | None = setting(
        "How clamped ends are modelled; by default they are soft, by an unknown amount", None
    )
    unknowns: tuple[StrictStr, ...] | Literal["all"] | None = setting(
        'Paths under [inputs] that are unknown too, with their distributions as priors; or "all"',
        None,
    )
    flexibility_error: float | None = number(
        "The standard deviation of ln of a crack's flexibility; by default 0.25", None, ge=0, le=1
    )
    position_error: float | None = number(
        "The standard deviation of the model's error in a crack's position, in heights of the "
        "section; by default 0.15",
        None,
        ge=0,
        le=10,
    )
    common_error: float | None = number(
        "The standard deviation of a relative shift in all frequencies since the baseline; by "
        "default 0.005",
        None,
        ge=0,
        le=0.1,
    )
    shift_error: float | None = number(
        "The standard deviation of each mode's frequency shift, as a share of the shift; by "
        "default 0.05",
        None,
        ge=0,
        le=1,
    )
    noise_floor: float | None = number(
        "The model's least relative error in a mode; by default 0.0005 in a ratio, else 0.003",
        None,
        ge=1e-6,
        le=0.1,
    )
    max_noise: float | None = number(
        "The model's greatest relative error in a mode; by default 0.005 in a ratio, else 0.01",
        None,
        gt=0,
        le=0.2,
    )
    signal_error: float | None = number(
        "The model's least error in a signal, as a share of it; by default 0.02",
        None,
        ge=1e-5,
        le=1,
    )
    independent_errors: int | None = whole(
        "How many independent values signal_error amounts to; by default 10", None, ge=1
    )

    @model_validator(mode="after")
    def _noises_ascend(self) -> Self:
        if self.max_noise and self.max_noise < (self.noise_floor or 0):
            raise bad_value("max_noise", self.max_noise, "must be at least noise_floor")
        return self

    def chosen(self, key: str, default: float | None = None) -> float:
        given: float | None = getattr(self, key)
        return (default or _DEFAULTS[key]) if given is None else given
