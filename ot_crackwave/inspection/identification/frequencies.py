"""The likelihood of a crack, given natural frequencies or their ratios to the intact ones."""

from itertools import pairwise

import numpy as np
import scipy

from ot_crackwave.errors import refuse
from ot_crackwave.inspection.identification.likelihood import Likelihood
from ot_crackwave.models.evaluation import Evaluator
from ot_crackwave.models.waves.description import WaveModel
from ot_crackwave.numerics.arrays import Reals
from ot_crackwave.remarks import collected_warnings
from ot_crackwave.results.identification import ModalFit


class FrequencyLikelihood(Likelihood):
    """One relative error in all modes. Absolute frequencies have an unknown common factor."""

    _NOISES = np.geomspace(1e-4, 0.05, 40)  # the prior, where the noise is not given
    _FARTHEST = 1.6  # a factor on frequencies that neither a crack nor a soft clamp explains
    _ORDINARY = 0.005  # with no stated noise, only a larger error counts as misfit

    def __init__(
        self,
        model: WaveModel,
        crack: str,
        deepest: float,
        modes: Reals,
        measured: Reals,
        are_ratios: bool,
        noise: float | None,
    ) -> None:
        self.modes, self.measured, self.are_ratios, self.noise = modes, measured, are_ratios, noise
        self.freedom = len(modes) - (not are_ratios)
        if self.freedom < 3:
            raise refuse(
                "frequencies", f"needs {3 + (not are_ratios)} modes or more to place a crack"
            )
        self.others, self.positions = {}, 24 * int(modes.max()) + 24
        model = model.with_changes({"modes": int(modes.max())})
        inputs = [f"cracks.{crack}.position_ratio", f"cracks.{crack}.depth_ratio"]
        self._evaluator = Evaluator(
            model, inputs, [f"natural_frequency.{mode:.0f}" for mode in modes]
        )
        self.intact = self._exact(np.array([[0.5, 0.0]]))[0]
        # Ratios cancel most of a theory's error.
        self.highest = 2 * np.pi * self.intact.max() / (10 if are_ratios else 1)
        # The search and the chains use splines: one for each piece, since a joint makes a step.
        self.joints = np.unique([0, *model.specimen().geometry().joints[0] / model.length, 1])
        self.tables = [self._splines(start, end, deepest) for start, end in pairwise(self.joints)]

    def _exact(self, points: Reals) -> Reals:
        with collected_warnings():  # the identification weighs the theory's error by itself
            return self._evaluator(points)

    def _splines(
        self, start: float, end: float, deepest: float
    ) -> list["scipy.interpolate.RectBivariateSpline"]:
        """Each mode's log ratio to the intact one, on twelve positions to its half wave."""
        count = int(12 * self.modes.max() * (end - start)) + 12
        places, depths = np.linspace(start + 1e-9, end - 1e-9, count), np.linspace(0, deepest, 21)
        grid = np.stack(np.meshgrid(places, depths, indexing="ij"), axis=-1)
        logs = np.log(self._exact(grid.reshape(-1, 2)) / self.intact)
        return [
            scipy.interpolate.RectBivariateSpline(
                places, depths, own.reshape(count, -1), kx=5, ky=5
            )
            for own in logs.T
        ]

    def doubts_of_the_data(self, baseline: Reals | None) -> list[str]:
        """Slips that a fit would hide. `baseline` holds the intact specimen's frequencies."""
        doubts = []
        if self.are_ratios and np.median(self.measured) > 1 + 3 * (self.noise or 1e-3):
            doubts.append(
                "most frequencies have risen, which no crack can cause; the intact and the cracked "
                "may be swapped"
            )
        hertz = baseline if self.are_ratios else self.measured
        factors = np.ones(1) if hertz is None else hertz / self.intact
        if factors.max() > self._FARTHEST * factors.min():
            doubts.append(
                "the frequencies are not spaced as the model's are; check the modes' numbers and "
                "the ends"
            )
        elif not 1 / self._FARTHEST < (factor := np.median(factors)) < self._FARTHEST:
            doubts.append(
                f"the frequencies are {factor:.3g} times the model's, so only the ratios of "
                "position and depth may hold; check the model's sizes and units"
            )
        return doubts

    def _errors(self, log_ratios: Reals) -> Reals:
        errors = np.log(self.measured / (1 if self.are_ratios else self.intact)) - log_ratios
        return np.asarray(
            errors if self.are_ratios else errors - errors.mean(axis=-1, keepdims=True)
        )

    def residuals(self, points: Reals) -> Reals:
        pieces = np.searchsorted(self.joints[1:-1], points[:, 0])
        logs = np.empty((len(points), len(self.modes)))
        for piece in np.unique(pieces):
            rows = pieces == piece
            logs[rows] = np.transpose([table.ev(*points[rows].T) for table in self.tables[piece]])
        return self._errors(logs)

    def log_density(self, points: Reals) -> Reals:
        noises = np.array([self.noise]) if self.noise else self._NOISES
        squares = (self.residuals(points) ** 2).sum(axis=1, keepdims=True)
        return np.asarray(
            np.logaddexp.reduce(-squares / (2 * noises**2) - self.freedom * np.log(noises), axis=1)
        )

    def settle(self, best: Reals) -> list[str]:
        squares, freedom = float((self.residuals(best[None]) ** 2).sum()), self.freedom - 2
        if squares > (self.noise or self._ORDINARY) ** 2 * scipy.special.chdtri(freedom, 0.001):
            return [
                "the model does not fit: the best crack leaves errors of "
                f"{(squares / freedom) ** 0.5:.1%}"
            ]
        return []

    def fit(self, best: Reals) -> ModalFit:
        errors = self._errors(np.log(self._exact(best[None])[0] / self.intact))
        return ModalFit(
            quantity="frequency ratio" if self.are_ratios else "natural frequency",
            unit="-" if self.are_ratios else "Hz",
            modes=self.modes.astype(int).tolist(),
            measured=self.measured.tolist(),
            fitted=(self.measured * np.exp(-errors)).tolist(),
            noise=float(np.sqrt(errors @ errors / (self.freedom - 2))),
        )
