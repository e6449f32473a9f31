"""The likelihood of cracks, given natural frequencies or their ratios to the intact ones."""

import copy
from collections.abc import Iterator
from dataclasses import replace
from typing import Self

import numpy as np
import scipy

from ot_crackwave.errors import refuse
from ot_crackwave.inspection.identification.damage_models import DamageModel
from ot_crackwave.inspection.identification.likelihood import Likelihood, Trials
from ot_crackwave.inspection.identification.mode_errors import RARE_SHIFTS, ModeErrors
from ot_crackwave.inspection.identification.settings import IdentificationSettings
from ot_crackwave.inspection.identification.tables import Tables
from ot_crackwave.inspection.identification.unknowns import DRIFT, Cause
from ot_crackwave.numerics.arrays import Reals
from ot_crackwave.results.identification import ModalFit

#: The least and the greatest relative error of a mode, by default.
_OF_RATIOS, _OF_HERTZ = (5e-4, 5e-3), (3e-3, 1e-2)
_OF_A_BASELINE = 0.1  # the greatest; it only tells of the unknowns, and may fit badly
_OF_A_WRONG_MODEL = 0.03  # the relative scatter of a baseline about it
_TABLES_ERROR = 0.5  # in standard errors, beyond which they are made anew
_FAR = 1.16  # a factor on frequencies that is worth a word
_FARTHEST = 1.6  # a factor on frequencies that neither a crack nor a soft clamp explains


class FrequencyLikelihood(Likelihood):
    """The likelihood of measured natural frequencies.

    A baseline tells of the other unknowns, and the ratios to it tell of the cracks.
    """

    depths = 8

    def __init__(
        self,
        damage: DamageModel,
        modes: list[int],
        measured: Reals,
        are_ratios: bool,
        baseline: Reals | None,
        settings: IdentificationSettings,
    ) -> None:
        self.damage, self.unknowns, self.settings = damage, damage.unknowns, settings
        self.modes, self.measured, self.are_ratios = modes, measured, are_ratios
        if len(modes) < (fewest := 2 if settings.noise else 3 + (not are_ratios)):
            remedy = "" if settings.noise else "; or 2, if their noise is given"
            raise refuse("frequencies", f"needs {fewest} modes or more to place a crack{remedy}")
        self._tables: Tables | None = None
        self.positions = 12 * max(modes) + 12 * len(damage.members)
        self.baseline, self.intact = baseline, damage.nominal_frequencies(modes)
        # Ratios cancel most of a theory's error.
        self.highest = 2 * np.pi * self.intact.max() / (10 if are_ratios else 1)
        floor, most = _OF_RATIOS if are_ratios else _OF_HERTZ
        floor = settings.chosen("noise_floor", min(floor, settings.max_noise or floor))
        self.limits = floor, max(floor, settings.chosen("max_noise", most))
        own = np.geomspace(*self.limits, 9)
        noises = np.hypot(own, settings.noise or 0)
        # Where the noise is given, a ratio is unlikely to err by much more.
        self.trusts_the_noise = bool(settings.noise and are_ratios)
        odds = -3 * np.log(own) * self.trusts_the_noise
        if are_ratios:
            commons = settings.chosen("common_error") * RARE_SHIFTS
            shift_error = settings.chosen("shift_error")
            self.blocks = [ModeErrors(np.log(measured), noises, commons, shift_error, False, odds)]
        else:
            self.blocks = [self._of_hertz(measured, noises)]
        if baseline is not None and self.unknowns:
            self.blocks.append(
                self._of_hertz(baseline, np.geomspace(_OF_HERTZ[0], _OF_A_BASELINE, 9))
            )

    def _of_hertz(self, hertz: Reals, noises: Reals) -> ModeErrors:
        """The errors of frequencies, with a free common factor for modulus and density."""
        shift_error = self.settings.chosen("shift_error")
        return ModeErrors(np.log(hertz / self.intact), noises, np.array([100.0]), shift_error, True)

    @property
    def _factors(self) -> Reals:
        """The measured frequencies over the model's, if any are in hertz."""
        hertz = self.baseline if self.are_ratios else self.measured
        return np.ones(1) if hertz is None else hertz / self.intact

    def doubts_of_the_data(self) -> list[str]:
        """Slips that a fit would hide."""
        doubts = []
        if self.are_ratios and np.median(self.measured) > 1 + 3 * (self.settings.noise or 1e-3):
            doubts.append(
                "most frequencies have risen, which no crack can cause; the intact and the cracked "
                "may be swapped, or the part may be colder than it was"
            )
        factors = self._factors
        if factors.max() > _FARTHEST * factors.min():
            doubts.append(
                "the frequencies are not spaced as the model's are; check the modes' numbers and "
                "the ends"
            )
        elif not 1 / _FARTHEST < (factor := np.median(factors)) < _FARTHEST:
            doubts.append(
                f"the frequencies are {factor:.3g} times the model's, so only the ratios of "
                "position and depth may hold; check the model's sizes and units"
            )
        return doubts

    def _logs(self, cracks: Reals, others: Reals) -> Reals:
        if not cracks.size and not others.size:
            return np.zeros((len(others), len(self.modes)))
        if cracks.size:
            return np.log(self.damage.frequencies(cracks, others, self.modes) / self.intact)
        rows, back = np.unique(others, axis=0, return_inverse=True)
        found = self.damage.frequencies(cracks[: len(rows)], rows, self.modes)
        return np.asarray(np.log(found / self.intact)[back.ravel()])

    def misfit(self, trials: Trials) -> Reals:
        cracks, others = trials
        if self.damage.is_slow and cracks.size:
            self._tables = self._tables or Tables(self.damage, self.modes, others[:1])
            intact = self._tables.of_the_intact(others) - np.log(self.intact)
            return self._against(intact + self._tables.shifts(cracks), intact)
        return self._exact_misfit(trials)

    def _exact_misfit(self, trials: Trials) -> Reals:
        if not trials.cracks.size and self.are_ratios and len(self.blocks) == 1:
            return np.tile(self.blocks[0].data, (len(trials.others), 1))
        logs = self._logs(*trials)
        differs = self.are_ratios and trials.cracks.size
        return self._against(
            logs, self._logs(trials.cracks[:, :0], trials.others) if differs else logs
        )

    def _against(self, cracked: Reals, intact: Reals) -> Reals:
        logs = [cracked - intact, intact] if self.are_ratios else [cracked]
        return np.hstack([block.data - own for block, own in zip(self.blocks, logs, strict=False)])

    def _each(self, misfit: Reals) -> Iterator[tuple[ModeErrors, Reals]]:
        return zip(self.blocks, np.split(misfit, len(self.blocks), axis=-1), strict=True)

    def log_density(self, misfit: Reals) -> Reals:
        return np.asarray(sum(block.log_density(own) for block, own in self._each(misfit)))

    def whitened(self, misfits: Reals) -> Reals:
        return np.concatenate([block.split(own)[0] for block, own in self._each(misfits)], axis=-1)

    def rivals(self) -> Iterator[tuple[Cause, Self]]:
        if not self.are_ratios:
            yield from super().rivals()
            return
        # A ratio is 1 without a crack, whatever the unknowns are.
        other = copy.copy(self)
        other.blocks = [replace(self.blocks[0], commons=0 * RARE_SHIFTS), *self.blocks[1:]]
        yield DRIFT, other

    def _left(self, best: Trials) -> tuple[Reals, Reals, float]:
        """Each mode's own error; the same whitened; and the common one."""
        errors = self._exact_misfit(best)[:, None, : len(self.modes)]
        whitened, common = self.blocks[0].split(errors)
        return (errors - common).ravel(), whitened.ravel()[:-1], common.item()

    def _freedom(self, best: Trials) -> int:
        return max(len(self.modes) - best.cracks.size - (not self.are_ratios), 1)

    def settle(self, best: Trials) -> list[str]:
        if self._tables and self._tables_err(best) > _TABLES_ERROR:
            self._tables = Tables(self.damage, self.modes, best.others)
        return list(self._doubts(best))

    def _tables_err(self, best: Trials) -> float:
        """How far the tables err in any mode, in that mode's standard errors."""
        pair = self.whitened(np.stack([self._exact_misfit(best), self.misfit(best)], axis=1))
        return float(np.abs(np.diff(pair, axis=1))[..., : len(self.modes)].max())

    def notes(self, best: Trials) -> Iterator[str]:
        factor = np.median(self._factors)
        if _FAR < max(factor, 1 / factor) < _FARTHEST:
            yield f"the frequencies are {factor:.3g} times the model's; check its sizes"
        left = self.fit(best).noise
        if (
            self.are_ratios
            and not self.settings.noise
            and best.cracks.size < 4
            and left > self.limits[1] / 2
        ):
            yield (
                f"one crack leaves errors of {left:.2%}; if the frequencies repeat better than "
                "that, give their noise, and seek two cracks with max_cracks"
            )

    def _doubts(self, best: Trials) -> Iterator[str]:
        if self.baseline is not None:
            intact = self._logs(best.cracks[:, :0], best.others)[0]
            spread = np.std(np.log(self.baseline / self.intact) - intact, ddof=1)
            if spread > _OF_A_WRONG_MODEL:
                yield (
                    f"the intact model misses the baseline's frequencies by {spread:.0%}, beside a "
                    "common factor; check its ends, theory and sizes, and the modes' numbers"
                )
        if self._tables and self._tables_err(best) > 3 * _TABLES_ERROR:
            yield "the frame's modes shift too unevenly for its tables; leave out the closest modes"
        errors, whitened, common = self._left(best)
        if self.are_ratios and abs(common) > 4 * self.blocks[0].commons[0] > 0:
            yield (
                f"a shift common to all modes, of {np.expm1(common):+.1%}, is far beyond "
                "common_error; check the temperature, added masses and the clock"
            )
        squares = whitened @ whitened
        if self.trusts_the_noise:
            block, shifts = self.blocks[0], self.blocks[0].data - errors
            squares = (
                errors**2 / ((2 * block.noises[0]) ** 2 + (block.shift_error * shifts) ** 2)
            ).sum()
        if squares > scipy.special.chdtri(self._freedom(best), 0.001):
            yield (
                "the model does not fit: the best crack leaves errors of "
                f"{(errors @ errors / self._freedom(best)) ** 0.5:.1%}; check the model and noise"
                + ", or seek two cracks with max_cracks"
                * (best.cracks.size < 4)
            )

    def fit(self, best: Trials) -> ModalFit:
        errors, _, common = self._left(best)
        return ModalFit(
            quantity="frequency ratio" if self.are_ratios else "natural frequency",
            unit="-" if self.are_ratios else "Hz",
            modes=self.modes,
            measured=self.measured.tolist(),
            fitted=(self.measured * np.exp(-errors)).tolist(),
            noise=float(np.sqrt(errors @ errors / self._freedom(best))),
            common_factor=float(np.exp(common)),
        )

    def assumptions(self) -> Iterator[str]:
        floor, most = (f"{100 * x:g} %" for x in self.limits)
        law = "likelier the less" if self.trusts_the_noise else "log-uniform"
        law += ", beside the noise given" * bool(self.settings.noise)
        yield f"each mode errs by {floor} to {most}, {law} (noise_floor, max_noise)"
        share = 100 * self.blocks[0].shift_error
        yield f"each mode's shift errs by {share:g} % of itself (shift_error)"
        if self.are_ratios:
            size = 100 * self.blocks[0].commons[0]
            yield f"all ratios may shift together by {size:g} %, and rarely by more (common_error)"
        else:
            yield "all frequencies share an unknown factor"
