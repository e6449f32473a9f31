"""From a measurement to the posterior of a crack."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace

import openturns as ot
from numpy.typing import ArrayLike

from ot_crackwave.display.notebook import html_table
from ot_crackwave.inspection.identification.damage_models import damage_model_for, priors_among
from ot_crackwave.inspection.identification.measurement import Measurement, Signals
from ot_crackwave.inspection.identification.posterior import explore
from ot_crackwave.inspection.identification.settings import IdentificationSettings
from ot_crackwave.inspection.identification.summary import joint_law, summary
from ot_crackwave.interrupts import interrupts_noticed
from ot_crackwave.models.model import Model
from ot_crackwave.results.estimates import Status
from ot_crackwave.results.identification import FoundCrack, ModalFit
from ot_crackwave.results.plain import as_dictionary
from ot_crackwave.statistics.runtime import quiet, seeded
from ot_crackwave.validation import Tree


@dataclass(frozen=True, kw_only=True)
class Identification:
    """The posterior of one crack, supposing that there is one. See `no_crack_probability` first."""

    status: Status
    #: The name of the crack that was sought.
    crack: str
    #: The probability of no crack, from even odds beforehand. It stays well below 1, since a small
    #: crack cannot be ruled out.
    no_crack_probability: float
    log10_bayes_factor: float
    #: position, position_ratio, depth and depth_ratio: `median`, 95 % `interval`, `histogram`.
    estimates: Mapping[str, Tree]
    #: The separate places where the crack may be, the likeliest first.
    solutions: list[Tree]
    #: The posterior of the position and the depth ratio, described by their paths in the model.
    distribution: ot.Distribution
    rank_correlation: float
    convergence: Mapping[str, float]
    #: The data beside the best model, with the noise, gain, delay and speed that this implies.
    fit: Tree
    warnings: tuple[str, ...]
    #: What was allowed for the model's error, each with the setting that changes it.
    assumptions: Sequence[str] = ()
    #: The `median`, `interval` and `unit` of each unknown other than a crack.
    unknowns: Mapping[str, Tree] | None = None
    #: In a frame: the likeliest member, along which the position is measured.
    member: str | None = None
    #: With `max_cracks = 2`: the probabilities of no crack, one and two; and the two cracks, if
    #: they are likelier.
    count_probabilities: list[float] | None = None
    pair: list[Tree] | None = None

    def _repr_html_(self) -> str:
        rows = [("status", self.status), ("no_crack_probability", self.no_crack_probability)]
        rows += [(f"{name}, 95 %", found["interval"]) for name, found in self.estimates.items()]
        return html_table(rows, self.warnings)

    def to_dict(self) -> Tree:
        """The identification's fields by name, without the `distribution`."""
        return {f.name: getattr(self, f.name) for f in fields(self) if f.name != "distribution"}


def identify(
    model: Model,
    *,
    times: ArrayLike | None = None,
    signal: Signals | None = None,
    baseline: Signals | None = None,
    frequencies: ArrayLike | None = None,
    ratios: ArrayLike | None = None,
    modes: ArrayLike | None = None,
    force: ArrayLike | None = None,
    baseline_force: ArrayLike | None = None,
    response: ArrayLike | None = None,
    distribution: ot.Distribution | None = None,
    seed: int | None = 1,
    **settings: object,
) -> Identification:
    """The posterior of a crack in a rod, beam or frame, from a signal or natural frequencies.

    Args:
        model: The specimen. Its own values for the crack that is sought are ignored.
        times: The times of the signal (s), in even steps from about the start of the force.
        signal: The sensor's reading at those times, in any unit; or a dictionary of them, by
            the names of the model's `sensors`.
        baseline: The intact specimen's signal or signals, frequencies (Hz) or response.
        frequencies: Natural frequencies (Hz), in place of a signal.
        ratios: The cracked natural frequencies over the intact ones, in place of `frequencies`.
        modes: The numbers of those modes, from 1; by default 1, 2, 3 and so on.
        force: A hammer's force at the same times. The natural frequencies are then found and used.
        baseline_force: The hammer's force in the baseline.
        response: A frequency response at `frequencies`, complex or in magnitude. Its peaks are
            then used as the natural frequencies.
        distribution: The prior of further unknowns, described by their paths in the model.
        seed: The seed of the random numbers; None draws from OpenTURNS's own stream.
        **settings: The keys of a study's [identify] table, such as `noise`, `clamps`,
            `max_cracks` and `flexibility_error`.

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
    measured = Measurement(
        times, signal, baseline, frequencies, ratios, modes, force, response, baseline_force
    )
    chosen = IdentificationSettings.of({"unknowns": "all"} | settings)
    found = find_crack(model, measured, chosen, seed, distribution)
    plain: Tree = as_dictionary(found) | {"warnings": tuple(found.warnings)}
    return Identification(**plain, distribution=joint_law(found))


@interrupts_noticed()
def find_crack(
    model: Model,
    measured: Measurement,
    settings: IdentificationSettings,
    seed: int | None,
    distribution: ot.Distribution | None = None,
) -> FoundCrack:
    damage = damage_model_for(model, settings, priors_among(model, distribution, settings))
    likelihood, doubts, peaks = measured.likelihood(damage, settings)
    with seeded(seed), quiet():
        hypotheses, of_the_fit = explore(likelihood, damage.deepest, settings.max_cracks or 1)
        doubts += of_the_fit + damage.doubts(likelihood.highest)
        found = summary(damage, hypotheses, settings, doubts)
    if peaks and isinstance(found.fit, ModalFit):
        return replace(found, fit=replace(found.fit, peaks=peaks))
    return found
