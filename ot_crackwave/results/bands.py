"""What a study's [bands] says of one curve."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class QuantileCurve:
    level: float
    values: list[float]


@dataclass(frozen=True, kw_only=True)
class Band:
    """Quantiles at each vertex by itself, so that none of these curves need be any one sample's."""

    #: "time", "frequency" or "position", with its unit and its values.
    axis: str
    axis_unit: str
    vertices: list[float]
    #: The unit of the values.
    unit: str
    median: list[float]
    #: The quantiles, whose levels ascend.
    quantiles: list[QuantileCurve]
    #: The curve of the nominal model.
    nominal: list[float]
