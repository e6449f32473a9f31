"""Where the crack is and how deep, from a signal or from natural frequencies."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
import openturns as ot
import scipy
from numpy.typing import ArrayLike

from ot_crackwave.errors import refuse, unknown
from ot_crackwave.inspection import posterior
from ot_crackwave.inspection.measurements import FrequencyLikelihood, Likelihood, as_column
from ot_crackwave.inspection.settings import IdentificationSettings
from ot_crackwave.inspection.signals import SignalLikelihood
from ot_crackwave.mechanics.arrays import Reals
from ot_crackwave.models.base import Binding, Model, require
from ot_crackwave.models.wave_geometry import Geometry
from ot_crackwave.models.waves import WaveModel
from ot_crackwave.notebook import html_table
from ot_crackwave.reliability.result import Status
from ot_crackwave.reliability.runtime import quiet, seeded
from ot_crackwave.statistics.laws import histogram, histogram_of

_SPEED_ERROR = 0.02  # of a theory, beyond which it misplaces a crack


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
    estimates: Mapping[str, Mapping[str, Any]]
    #: The separate places where the crack may be, the likeliest first.
    solutions: list[dict[str, Any]]
    #: Of the position and the depth ratio, described by their paths in the model.
    distribution: ot.Distribution
    rank_correlation: float
    convergence: Mapping[str, float]
    #: The data beside the best model, with the noise, gain, delay and speed that this implies.
    fit: Mapping[str, Any]
    warnings: tuple[str, ...]

    def _repr_html_(self) -> str:
        rows = [("status", self.status), ("no_crack_probability", self.no_crack_probability)]
        rows += [(f"{name}, 95 %", found["interval"]) for name, found in self.estimates.items()]
        return html_table(rows, self.warnings)

    def to_dict(self) -> dict[str, Any]:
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
    **settings: Any,
) -> Identification:
    """One crack in a rod or beam, from a `signal` at `times`, or from natural `frequencies`, or
    from their `ratios` to the intact ones.

    `baseline` is the intact specimen's signal or frequencies, and `modes` numbers those from 1.
    Settings are `crack`, `quantity`, `noise`, `gain`, `max_delay`, `speed_range`,
    `max_depth_ratio` and `steps`.
    """
    chosen = IdentificationSettings(**settings)
    model, crack = _with_the_crack(model, chosen.crack)
    deepest = chosen.max_depth_ratio or (0.5 if model.diameter else 0.8)
    if sum(x is not None for x in (signal, frequencies, ratios)) != 1 or (times is None) != (
        signal is None
    ):
        raise refuse("", "give times and a signal, or frequencies, or ratios")
    likelihood: Likelihood
    doubts: list[str] = []
    if times is not None and signal is not None:
        moments = as_column("times", times)
        records = [
            as_column(name, x, len(moments))
            for name, x in (("signal", signal), ("baseline", baseline))
            if x is not None
        ]
        likelihood = SignalLikelihood(
            model,
            crack,
            moments,
            records,
            chosen.quantity,
            chosen.noise,
            chosen.gain,
            chosen.max_delay,
            chosen.speed_range,
        )
        highest = likelihood.centre
    else:
        measured = as_column("frequencies", frequencies if ratios is None else ratios)  # type: ignore[arg-type]
        numbers = _mode_numbers(modes, len(measured))
        intact = None if baseline is None else as_column("baseline", baseline, len(measured))
        if min(measured.min(initial=1), 1 if intact is None else intact.min(initial=1)) <= 0:
            raise refuse("frequencies" if ratios is None else "ratios", "must be above 0")
        if ratios is not None and (intact is not None or (measured > 2).any()):
            raise refuse("ratios", "are about 1, not percentages or hertz, and take no baseline")
        are_ratios = ratios is not None or intact is not None
        likelihood = FrequencyLikelihood(
            model,
            crack,
            deepest,
            numbers,
            measured if intact is None else measured / intact,
            are_ratios,
            chosen.noise,
        )
        doubts = likelihood.doubts_of_the_data(intact)
        # Ratios cancel most of a theory's error.
        highest = 2 * np.pi * likelihood.intact.max() / (10 if are_ratios else 1)
    with seeded(seed), quiet():
        found = posterior.explore(likelihood, deepest, chosen.steps)
    doubts += [*found.doubts, *filter(None, [model._out_of_range(highest, _SPEED_ERROR)])]
    return _summary(model, crack, found, likelihood, deepest, doubts)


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


def _summary(
    model: WaveModel,
    crack: str,
    found: posterior.Posterior,
    likelihood: Likelihood,
    deepest: float,
    doubts: list[str],
) -> Identification:
    paths = [f"cracks.{crack}.position", f"cracks.{crack}.depth_ratio"]
    ratio, depth_ratio = found.chains[..., :2].reshape(-1, 2).T
    position = ratio * model.length
    geometry = Geometry(model, Binding(model, paths)(np.column_stack([position, depth_ratio])))
    height = np.broadcast_to(geometry.height_at(position[:, None]), (len(position), 1))[:, 0]
    samples = {
        "position": (position, model.length),
        "position_ratio": (ratio, 1.0),
        "depth": (depth_ratio * height, deepest * height.max()),
        "depth_ratio": (depth_ratio, deepest),
    }
    estimates = {
        name: _described(x) | {"histogram": histogram_of(x, 0, top)}
        for name, (x, top) in samples.items()
    }
    varies = np.ptp(position) > 0
    rank = (
        float(np.clip(scipy.stats.spearmanr(position, depth_ratio).statistic, -0.999, 0.999))
        if varies
        else 0.0
    )
    copula = ot.NormalCopula(
        ot.NormalCopula.GetCorrelationFromSpearmanCorrelation(
            ot.CorrelationMatrix([[1, rank], [rank, 1]])
        )
    )
    law = ot.JointDistribution(
        [histogram(**estimates[name]["histogram"]) for name in ("position", "depth_ratio")], copula
    )
    law.setDescription(paths)

    r_hat, effective = posterior.convergence(found.chains)
    none = float(scipy.special.expit(-found.log_bayes_factor))
    solutions = _solutions(position, depth_ratio, model.length, likelihood.positions)
    doubts, notes = [*doubts], []
    if not posterior.has_converged(found.chains):
        doubts.append(
            f"the chains have not converged (R-hat {r_hat:.2f}, {effective:.0f} effective draws); "
            "raise steps"
        )
    for index, name in enumerate(likelihood.others, 2):
        low, high = likelihood.others[name]
        if min(
            np.median(found.chains[..., index]) - low, high - np.median(found.chains[..., index])
        ) < 0.02 * (high - low):
            doubts.append(
                f"{name} is at the end of its range; check the model, or widen that range"
            )
    if none > 0.05:
        notes.append(
            "there is no clear evidence of a crack; the depth's upper end is what the test could "
            "have missed"
        )
    else:
        if np.median(depth_ratio) > 0.97 * deepest:
            doubts.append("the depth is at the end of its range, and may be greater")
        if len(solutions) > 1:
            kind = (
                "a mirror image, which these data cannot tell apart"
                if any(s["has_mirror"] for s in solutions)
                else "others"
            )
            notes.append(
                f"the crack may be at {len(solutions)} separate places: the likeliest, and {kind}"
            )
    return Identification(
        status="doubtful" if doubts else "ok",
        crack=crack,
        no_crack_probability=none,
        log10_bayes_factor=found.log_bayes_factor / float(np.log(10)),
        estimates=estimates,
        solutions=solutions,
        distribution=ot.Distribution(law),
        rank_correlation=rank,
        convergence={"r_hat": r_hat, "effective_draws": effective, "chains": posterior.CHAINS},
        fit=likelihood.fit(found.best),
        warnings=(*doubts, *notes),
    )


def _described(values: Reals) -> dict[str, Any]:
    lower, median, upper = np.quantile(values, [0.025, 0.5, 0.975]).tolist()
    return {"median": median, "interval": [lower, upper]}


def _solutions(
    position: Reals, depth_ratio: Reals, length: float, bins: int
) -> list[dict[str, Any]]:
    """Stretches of the member that hold draws, between stretches that hold next to none."""
    cells = np.minimum((position / length * bins).astype(int), bins - 1)
    counts = np.bincount(cells, minlength=bins)
    labels = scipy.ndimage.label(counts > 0.01 * counts.max())[0][cells]
    groups = [labels == label for label in np.unique(labels[labels > 0])]
    groups = sorted((rows for rows in groups if rows.mean() > 0.02), key=lambda rows: -rows.sum())
    centres = [np.median(position[rows]) for rows in groups]
    return [
        {
            "probability": float(rows.mean()),
            "position": _described(position[rows]),
            "depth_ratio": _described(depth_ratio[rows]),
            "has_mirror": any(
                abs(centre + other - length) < 0.01 * length + position[rows].std()
                for other in centres
                if other != centre
            ),
        }
        for rows, centre in zip(groups, centres, strict=True)
    ]
