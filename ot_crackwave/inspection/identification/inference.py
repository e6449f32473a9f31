"""From a measurement to the posterior of a crack."""

from collections.abc import Mapping
from dataclasses import dataclass, fields

import numpy as np
import openturns as ot
from numpy.typing import ArrayLike

from ot_crackwave.data.sequences import as_column
from ot_crackwave.display.notebook import html_table
from ot_crackwave.errors import refuse, unknown
from ot_crackwave.inspection.identification import posterior
from ot_crackwave.inspection.identification.frequencies import FrequencyLikelihood
from ot_crackwave.inspection.identification.likelihood import Likelihood
from ot_crackwave.inspection.identification.settings import IdentificationSettings
from ot_crackwave.inspection.identification.signals import SignalLikelihood
from ot_crackwave.inspection.identification.summary import joint_law, summary
from ot_crackwave.interrupts import interrupts_noticed
from ot_crackwave.mechanics.fracture.flexibility import DEEPEST_ROUND
from ot_crackwave.models.model import Model
from ot_crackwave.models.parts import require
from ot_crackwave.models.waves.description import WaveModel
from ot_crackwave.numerics.arrays import Reals
from ot_crackwave.results.estimates import Status
from ot_crackwave.results.identification import FoundCrack
from ot_crackwave.results.plain import as_dictionary
from ot_crackwave.statistics.runtime import quiet, seeded
from ot_crackwave.validation import Tree

_SPEED_ERROR = 0.02  # of a theory, beyond which it misplaces a crack
_DEEPEST_SOUGHT = 0.8  # depth ratio, by default


@dataclass(frozen=True)
class Measurement:
    """The data of `identify`, as they were given."""

    times: ArrayLike | None = None
    signal: ArrayLike | None = None
    baseline: ArrayLike | None = None
    frequencies: ArrayLike | None = None
    ratios: ArrayLike | None = None
    modes: ArrayLike | None = None


@dataclass(frozen=True, kw_only=True)
class Identification:
    """The posterior of one crack, supposing that there is one. See `no_crack_probability` first."""

    status: Status
    #: The name of the crack that was sought.
    crack: str
    #: From even odds beforehand. It stays well below 1, since a small crack cannot be ruled out.
    no_crack_probability: float
    log10_bayes_factor: float
    #: position, position_ratio, depth and depth_ratio: `median`, 95 % `interval`, `histogram`.
    estimates: Mapping[str, Tree]
    #: The separate places where the crack may be, the likeliest first.
    solutions: list[Tree]
    #: Of the position and the depth ratio, described by their paths in the model.
    distribution: ot.Distribution
    rank_correlation: float
    convergence: Mapping[str, float]
    #: The data beside the best model, with the noise, gain, delay and speed that this implies.
    fit: Tree
    warnings: tuple[str, ...]

    def _repr_html_(self) -> str:
        rows = [("status", self.status), ("no_crack_probability", self.no_crack_probability)]
        rows += [(f"{name}, 95 %", found["interval"]) for name, found in self.estimates.items()]
        return html_table(rows, self.warnings)

    def to_dict(self) -> Tree:
        """Its fields by name, without the `distribution`."""
        return {f.name: getattr(self, f.name) for f in fields(self) if f.name != "distribution"}


def identify(
    model: Model,
    *,
    times: ArrayLike | None = None,
    signal: ArrayLike | None = None,
    baseline: ArrayLike | None = None,
    frequencies: ArrayLike | None = None,
    ratios: ArrayLike | None = None,
    modes: ArrayLike | None = None,
    seed: int | None = 1,
    **settings: object,
) -> Identification:
    """The posterior of one crack in a rod or beam, from a signal or from natural frequencies.

    Args:
        model: The specimen. Its own values for the crack that is sought are ignored.
        times: Those of the signal (s), in even steps from about the start of the force.
        signal: The sensor's reading at those times, in any unit.
        baseline: The intact specimen's signal, or its frequencies (Hz).
        frequencies: Natural frequencies (Hz), in place of a signal.
        ratios: Or else their ratios to the intact ones.
        modes: The numbers of those modes, from 1; by default 1, 2, 3 and so on.
        seed: None draws from OpenTURNS's own stream.
        **settings: `crack`, `quantity`, `noise`, `gain`, `max_delay`, `speed_range`,
            `max_depth_ratio` and `steps`, as in a study's [identify] table.

    Returns:
        An `Identification`, in metres. Read its `status` and `no_crack_probability` first.

    Example:
        >>> beam = cw.Beam(length=1.0, width=0.02, height=0.02, young_modulus=210e9,
        ...                density=7850.0, left_end="clamped", right_end="free", modes=4)
        >>> cracked = beam.with_changes({"cracks.a": {"position": 0.3, "depth": 0.008}})
        >>> ratios = cracked.evaluate([f"frequency_ratio.{n}" for n in (1, 2, 3, 4)])
        >>> found = cw.identify(beam, ratios=list(ratios.values()), noise=1e-3)
        >>> round(found.estimates["position"]["median"], 2)
        0.3
    """
    measured = Measurement(times, signal, baseline, frequencies, ratios, modes)
    found = find_crack(model, measured, IdentificationSettings.of(settings), seed)
    plain: Tree = as_dictionary(found) | {"warnings": tuple(found.warnings)}
    return Identification(**plain, distribution=joint_law(found))


@interrupts_noticed()
def find_crack(
    model: Model, measured: Measurement, settings: IdentificationSettings, seed: int | None
) -> FoundCrack:
    model, crack = _with_the_crack(model, settings.crack)
    deepest = settings.max_depth_ratio or (DEEPEST_ROUND if model.diameter else _DEEPEST_SOUGHT)
    given = [x for x in (measured.signal, measured.frequencies, measured.ratios) if x is not None]
    if len(given) != 1 or (measured.times is None) != (measured.signal is None):
        raise refuse("", "give times and a signal, or frequencies, or ratios")
    if measured.times is not None and measured.modes is not None:
        raise refuse("modes", "go with frequencies or ratios, and not with a signal")
    likelihood: Likelihood
    if measured.times is None:
        likelihood, doubts = _of_frequencies(model, crack, deepest, given[0], measured, settings)
    else:
        times = as_column("times", measured.times)
        records = [as_column("signal", given[0], len(times))]
        if measured.baseline is not None:
            records.append(as_column("baseline", measured.baseline, len(times)))
        likelihood, doubts = SignalLikelihood(model, crack, times, records, settings), []
    with seeded(seed), quiet():
        found = posterior.explore(likelihood, deepest, settings.steps)
    doubts += found.doubts + model.specimen().out_of_range(likelihood.highest, _SPEED_ERROR)
    doubts += [str(slip) for slip in model.all_slips()]
    return summary(model, crack, found, likelihood, deepest, doubts)


def _of_frequencies(
    model: WaveModel,
    crack: str,
    deepest: float,
    given: ArrayLike,
    measured: Measurement,
    settings: IdentificationSettings,
) -> tuple[Likelihood, list[str]]:
    """The likelihood of the frequencies or ratios `given`, and any doubts of those data."""
    values, are_ratios = as_column("frequencies", given), measured.ratios is not None
    numbers = _mode_numbers(measured.modes, len(values))
    intact = None
    if measured.baseline is not None:
        intact = as_column("baseline", measured.baseline, len(values))
    if (values <= 0).any() or (intact is not None and (intact <= 0).any()):
        raise refuse("ratios" if are_ratios else "frequencies", "must be above 0")
    if are_ratios and (intact is not None or (values > 2).any()):
        raise refuse("ratios", "are about 1, not percentages or hertz, and take no baseline")
    if intact is not None:
        values, are_ratios = values / intact, True
    likelihood = FrequencyLikelihood(
        model, crack, deepest, numbers, values, are_ratios, settings.noise
    )
    return likelihood, likelihood.doubts_of_the_data(intact)


def _mode_numbers(modes: ArrayLike | None, count: int) -> Reals:
    numbers = as_column("modes", np.arange(count) + 1 if modes is None else modes, count)
    is_whole = (numbers >= 1) & (numbers % 1 == 0)
    require("modes", numbers, is_whole, "must be a whole number, counted from 1")
    if len(set(numbers)) < count:
        raise refuse("modes", "lists a mode twice; keep one, or their mean")
    return numbers


def _with_the_crack(model: Model, name: str | None) -> tuple[WaveModel, str]:
    if not isinstance(model, WaveModel):
        raise refuse("model", "cracks are identified in a rod or a beam")
    if name is None and len(model.cracks) > 1:
        raise refuse("crack", f"is missing; name the one to seek: {', '.join(model.cracks)}")
    if name is not None and model.cracks and name not in model.cracks:
        raise unknown("crack", name, model.cracks, "crack")
    name = name or next(iter(model.cracks), "main")
    cracks = dict(model.cracks) | {name: {"position_ratio": 0.5, "depth_ratio": 0.1}}
    return model.with_changes({"cracks": cracks}), name
