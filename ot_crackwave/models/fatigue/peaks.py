"""The greatest stress of each flight, storm or year, as users give it."""

from collections.abc import Callable
from typing import Literal, Self

from pydantic import model_validator

from ot_crackwave.errors import either, refuse
from ot_crackwave.mechanics.fatigue.peaks import PeakDistribution, RunOfPeaks, hazard_at_failure
from ot_crackwave.models.parts import Part, Values
from ot_crackwave.validation import own_input, quantity, setting

#: By the distribution's name and the keys that give it.
_FORMS: dict[tuple[str, str, str], Callable[..., PeakDistribution]] = {
    ("Gumbel", "location", "scale"): PeakDistribution.gumbel,
    ("Gumbel", "mean", "std"): PeakDistribution.gumbel_by_moments,
    ("Normal", "mean", "std"): PeakDistribution.normal,
    ("LogNormal", "mean", "std"): PeakDistribution.lognormal,
    ("Weibull", "scale", "shape"): PeakDistribution.weibull,
}


class Peaks(Part):
    """The distribution of one period's greatest nominal stress. Every period has a new peak."""

    distribution: Literal["Gumbel", "Normal", "LogNormal", "Weibull"] = setting(
        "The distribution of a period's peak stress"
    )
    mean: float | None = quantity("Pa", "The mean of the peak stress", None, gt=0)
    std: float | None = quantity("Pa", "The standard deviation of the peak stress", None, gt=0)
    location: float | None = quantity(
        "Pa", "The mode of a Gumbel distribution, in place of mean", None
    )
    scale: float | None = quantity(
        "Pa", "The scale of a Gumbel or Weibull distribution", None, gt=0
    )
    shape: float | None = quantity("-", "The shape of a Weibull distribution", None, gt=0)
    period: float | None = quantity(
        "s", "The length of a period, if the model has a life", None, gt=0
    )
    cycles: float | None = quantity("-", "The cycles in a period, in place of period", None, gt=0)
    severity: float = own_input(
        "The severity of the whole run of peaks",
        "the peaks are not random here, so each life is only the median over all runs of peaks",
    )

    @model_validator(mode="after")
    def _is_a_law(self) -> Self:
        self._one_of("period", "cycles")
        if self._form not in _FORMS:
            forms = [" and ".join(keys) for name, *keys in _FORMS if name == self.distribution]
            raise refuse("", f"a {self.distribution} distribution takes {either(forms)}")
        return self

    @property
    def _form(self) -> tuple[str, ...]:
        keys = ("mean", "std", "location", "scale", "shape")
        return self.distribution, *(key for key in keys if getattr(self, key) is not None)

    def at(self, values: Values) -> RunOfPeaks:
        name, first, second = self._form
        return RunOfPeaks(
            _FORMS[name, first, second](values[f"peaks.{first}"], values[f"peaks.{second}"]),
            values["peaks.period" if self.period else "peaks.cycles"],
            hazard_at_failure(values["peaks.severity"]),
        )
