"""The sensor of a predicted wave test: keywords, and a table of a study."""

from pydantic import StrictStr

from ot_crackwave.validation import Description, Number, number, setting, whole


class Sensor(Description):
    """The sampling and the white noise of the sensors, for `pod` on a rod or a beam."""

    noise: float | None = number(
        "The standard deviation (m/s^2) of an accelerometer's noise at each point of the record",
        None,
        "m/s^2",
        gt=0,
    )
    noises: dict[str, Number | StrictStr] | None = setting(
        "The standard deviation of the noise of named sensors, each in the unit of what it reads",
        None,
    )
    sampling_rate: float = number("The sensor's sampling rate (Hz)", unit="Hz", gt=0)
    false_alarm: float = number(
        "The probability of a false alarm, raised by noise alone", 0.01, gt=0, lt=0.5
    )
    samples: int = whole(
        "How many draws of the other inputs to average over", 500, ge=1, le=100_000
    )
