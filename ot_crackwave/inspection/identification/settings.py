"""The settings of an identification: keywords, and a table of a study."""

from typing import Literal

from pydantic import StrictStr

from ot_crackwave.validation import Description, number, setting, whole


class IdentificationSettings(Description):
    """What is known of the measurement. What is left out is taken as unknown."""

    crack: StrictStr | None = setting(
        "The name of the crack to seek; by default the only one", None
    )
    quantity: Literal["acceleration", "velocity", "displacement"] = setting(
        "What the signal is", "acceleration"
    )
    noise: float | None = number(
        "Its standard deviation: in the signal's unit, or relative for frequencies", None, gt=0
    )
    gain: float | None = number("The signal's unit per SI unit", None)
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
        "Of each of four chains; up to four times as many run until they converge",
        600,
        ge=50,
        le=100_000,
    )
