"""The data of an identification, checked and turned into a likelihood."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ot_crackwave.data.sequences import as_column
from ot_crackwave.errors import join, refuse, unknown
from ot_crackwave.inspection.identification.damage_models import DamagedMember, DamageModel
from ot_crackwave.inspection.identification.frequencies import FrequencyLikelihood
from ot_crackwave.inspection.identification.likelihood import Likelihood
from ot_crackwave.inspection.identification.resonances import (
    MeasuredResponse,
    doubts_of_strays,
    natural_frequencies_in,
)
from ot_crackwave.inspection.identification.settings import IdentificationSettings
from ot_crackwave.inspection.identification.signals import SignalLikelihood, even_times
from ot_crackwave.models.parts import require
from ot_crackwave.models.waves.description import WaveModel
from ot_crackwave.models.waves.sensors import Pickup
from ot_crackwave.numerics.arrays import Reals
from ot_crackwave.results.identification import MeasuredPeaks

#: One signal, or each of several by the name of its sensor.
Signals = ArrayLike | Mapping[str, ArrayLike]

_FORMS = (
    {"times", "signal"},
    {"times", "signal", "force"},
    {"frequencies"},
    {"frequencies", "response"},
    {"ratios"},
)


@dataclass(frozen=True)
class Measurement:
    """The data of `identify`, as they were given."""

    times: ArrayLike | None = None
    signal: Signals | None = None
    baseline: Signals | None = None
    frequencies: ArrayLike | None = None
    ratios: ArrayLike | None = None
    modes: ArrayLike | None = None
    force: ArrayLike | None = None
    response: ArrayLike | None = None
    baseline_force: ArrayLike | None = None
    #: The times of the baseline's hammer test, or the frequencies of its response, if they differ.
    baseline_axis: ArrayLike | None = None

    def likelihood(
        self, damage: DamageModel, settings: IdentificationSettings
    ) -> tuple[Likelihood, list[str], MeasuredPeaks | None]:
        """The likelihood, with any doubts of the data and any peaks that were picked in them."""
        if {key for key in set().union(*_FORMS) if getattr(self, key) is not None} not in _FORMS:
            raise refuse(
                "",
                "give times and a signal, perhaps with a force; or frequencies, perhaps with the "
                "response at each; or ratios",
            )
        if (self.baseline_force is None) != (self.force is None or self.baseline is None):
            raise refuse(
                "baseline_force", "goes with the baseline of a hammer test, which needs it"
            )
        if isinstance(self.signal, Mapping) and self.force is not None:
            raise refuse("signal", "of a hammer test is one column; choose one sensor's")
        if self.force is not None or self.response is not None:
            return self._of_peaks(damage, settings)
        if self.times is None or self.signal is None:
            likelihood = self._of_modes(damage, settings)
            return likelihood, likelihood.doubts_of_the_data(), None
        if self.modes is not None:
            raise refuse("modes", "go with frequencies or ratios, and not with a signal")
        return self._of_signals(damage, as_column("times", self.times), settings), [], None

    def _of_signals(
        self, damage: DamageModel, times: Reals, settings: IdentificationSettings
    ) -> SignalLikelihood:
        if not isinstance(damage, DamagedMember):
            raise refuse("signal", "a frame is identified from its frequencies, or a hammer test")
        given = {"signal": _by_sensor(self.signal)}
        sensors = _sensors_named(list(given["signal"]), damage.described, settings)
        if self.baseline is not None:
            given["baseline"] = _by_sensor(self.baseline)
            if given["baseline"].keys() != given["signal"].keys():
                raise refuse("baseline", "must be of the same sensors as the signal")
        records = [
            [as_column(join(key, x.name), columns[x.name], len(times)) for x in sensors]
            for key, columns in given.items()
        ]
        return SignalLikelihood(damage, sensors, times, np.array(records), settings)

    def _one_baseline(self) -> ArrayLike:
        if self.baseline is None or isinstance(self.baseline, Mapping):
            raise refuse("baseline", "is by sensors only where the signal is; give one column")
        return self.baseline

    def _of_modes(
        self, damage: DamageModel, settings: IdentificationSettings
    ) -> FrequencyLikelihood:
        key = "frequencies" if self.ratios is None else "ratios"
        values, are_ratios = as_column(key, getattr(self, key)), key == "ratios"
        modes = _mode_numbers(
            range(1, len(values) + 1) if self.modes is None else self.modes, len(values)
        )
        intact = None
        if self.baseline is not None:
            intact = as_column("baseline", self._one_baseline(), len(values))
        if (values <= 0).any() or (intact is not None and (intact <= 0).any()):
            raise refuse(key, "must be above 0")
        if are_ratios and (intact is not None or (values > 2).any()):
            raise refuse("ratios", "are about 1, not percentages or hertz, and take no baseline")
        if intact is not None:
            values, are_ratios = values / intact, True
        return FrequencyLikelihood(damage, modes, values, are_ratios, intact, settings)

    def _of_peaks(
        self, damage: DamageModel, settings: IdentificationSettings
    ) -> tuple[Likelihood, list[str], MeasuredPeaks]:
        if (settings.noise or 0) > 0.1:
            raise refuse("noise", "is relative, in the frequencies of the peaks; so at most 0.1")
        is_a_blow = self.force is not None
        axis, key = (self.times, "signal") if is_a_blow else (self.frequencies, "response")
        responses = [_response(axis, key, getattr(self, key), self.force)]
        if self.baseline is not None:
            axis = axis if self.baseline_axis is None else self.baseline_axis
            responses.append(_response(axis, "baseline", self._one_baseline(), self.baseline_force))
        wanted = None if self.modes is None else _mode_numbers(self.modes, None)
        modes, (now, *before) = natural_frequencies_in(damage, responses, wanted)
        picked = Measurement(frequencies=now, modes=modes, baseline=before[0] if before else None)
        likelihood = picked._of_modes(damage, settings)
        peaks = responses[0].shown(now)
        doubts = likelihood.doubts_of_the_data() + doubts_of_strays(peaks, damage.is_hung)
        return likelihood, doubts, peaks


def _by_sensor(signals: Signals | None) -> Mapping[str, ArrayLike]:
    assert signals is not None
    return signals if isinstance(signals, Mapping) else {"": signals}


def _sensors_named(
    names: list[str], model: WaveModel, settings: IdentificationSettings
) -> list[Pickup]:
    own = {x.name: x for x in model.specimen().construction.sensors}
    if names == [""] and (not own or model.sensor_position is not None):
        return [Pickup("", settings.quantity)]
    if not own:
        raise refuse("signal", "is by sensors, but the model has none; add its `sensors`")
    if not any(names):
        raise refuse(
            "signal",
            f"must say which of {', '.join(own)} it is from: as {{NAME: values}} in Python, or "
            "with --signal NAME=COLUMN",
        )
    for name in names:
        if name not in own:
            raise unknown("signal", name, own, "sensor")
    quantities = {own[name].quantity for name in names}
    if "quantity" in settings.model_fields_set and quantities != {settings.quantity}:
        raise refuse("quantity", "is each named sensor's own; remove it")
    if settings.noise and len(quantities) > 1:
        raise refuse("noise", "cannot serve signals of different quantities; leave it to be found")
    return [own[name] for name in names]


def _response(
    axis: ArrayLike | None, key: str, values: ArrayLike, force: ArrayLike | None
) -> MeasuredResponse:
    assert axis is not None
    if force is not None:
        times = even_times(as_column("times", axis))
        columns = as_column(key, values, len(times)), as_column("force", force, len(times))
        return MeasuredResponse.to_a_blow(times[1] - times[0], *columns)
    hertz = as_column("frequencies", axis)
    if (np.diff(hertz) <= 0).any():
        raise refuse("frequencies", "of a response must ascend")
    if np.iscomplexobj(values):
        real, imaginary = (as_column(key, part(values), len(hertz)) for part in (np.real, np.imag))
        return MeasuredResponse(hertz, real + 1j * imaginary)
    sizes: Reals = as_column(key, values, len(hertz))
    require(key, sizes, sizes >= 0, "must be complex or a magnitude; not a real part, nor in dB")
    return MeasuredResponse(hertz, sizes)


def _mode_numbers(modes: ArrayLike, count: int | None) -> list[int]:
    numbers = as_column("modes", modes, count)
    is_whole = (numbers >= 1) & (numbers <= 99) & (numbers % 1 == 0)
    require("modes", numbers, is_whole, "must be a whole number, counted from 1 and below 100")
    if len(set(numbers)) < len(numbers):
        raise refuse("modes", "lists a mode twice; keep one, or their mean")
    return [int(number) for number in numbers]
