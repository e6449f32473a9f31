"""The sensor of a predicted wave test: keywords, and a table of a study."""

from pydantic import StrictStr

from ot_crackwave.validation import Description, Number, number, setting, whole


class Sensor(Description):
    """The sampling and the white noise of the sensors, for `pod` on a rod or a beam."""

    noise: float | None = number(
        "An accelerometer's standard deviation (m/s^2) on each point of the record",
        None,
        "m/s^2",
        gt=0,
    )
    noises: dict[str, Number | StrictStr] | None = setting(
        "That of each named sensor that has its own, in the unit of its quantity", None
    )
    sampling_rate: float = number("Points each second (Hz)", unit="Hz", gt=0)
    false_alarm: float = number("How often noise alone raises the alarm", 0.01, gt=0, lt=0.5)
    samples: int = whole("Draws of the other inputs to average over", 500, ge=1, le=100_000)
