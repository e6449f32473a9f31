"""The sensor of a predicted wave test: keywords, and a table of a study."""

from ot_crackwave.validation import Description, number, whole


class Sensor(Description):
    """An accelerometer with white noise, for `pod` on a rod or a beam."""

    noise: float = number(
        "Its standard deviation (m/s^2) on each point of the record", unit="m/s^2", gt=0
    )
    sampling_rate: float = number("Points each second (Hz)", unit="Hz", gt=0)
    false_alarm: float = number("How often noise alone raises the alarm", 0.01, gt=0, lt=0.5)
    samples: int = whole("Draws of the other inputs to average over", 500, ge=1, le=100_000)
