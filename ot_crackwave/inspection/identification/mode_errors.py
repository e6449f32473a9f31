"""The errors of measured modes, with their unknown sizes summed out."""

from dataclasses import dataclass

import numpy as np
import scipy

from ot_crackwave.numerics.arrays import Reals

#: The common shift is now and then far beyond its usual size: the factors, and their chances.
RARE_SHIFTS, _THEIR_CHANCES = np.array([1.0, 10.0, 100.0]), np.array([0.9, 0.09, 0.01])


@dataclass(frozen=True)
class ModeErrors:
    """Normal errors in logarithms: each mode's own, and one common to all.

    Their sizes are among `noises` and `commons`.
    """

    #: The logarithms of the data, over what the nominal intact model gives.
    data: Reals
    noises: Reals
    commons: Reals
    shift_error: float
    is_absolute: bool
    #: The logarithms of the noises' odds.
    odds: Reals | float = 0.0

    def _scales(self, errors: Reals) -> tuple[Reals, Reals]:
        """Variances by (trials, noises, modes), and log densities by (trials, noises, commons)."""
        shifts = self.data - errors
        shifts = shifts - shifts.mean(axis=-1, keepdims=True) * self.is_absolute
        variances = self.noises[:, None] ** 2 + (self.shift_error * shifts[:, None]) ** 2
        a, b, c = ((errors[:, None] ** n / variances).sum(-1, keepdims=True) for n in range(3))
        spread = 1 + a * self.commons**2
        logs = c - (b * self.commons) ** 2 / spread + np.log(spread)
        logs = -(logs + np.log(variances).sum(-1, keepdims=True)) / 2
        return variances, logs + np.reshape(self.odds, (-1, 1)) + np.log(
            _THEIR_CHANCES[: len(self.commons)]
        )

    def log_density(self, errors: Reals) -> Reals:
        return np.asarray(scipy.special.logsumexp(self._scales(errors)[1], axis=(1, 2)))

    def split(self, errors: Reals) -> tuple[Reals, Reals]:
        """Split errors of (trials, variants, modes) into whitened ones and a common part."""
        variances, logs = self._scales(errors[:, 0])
        noise, common = np.divmod(logs.reshape(len(logs), -1).argmax(axis=1), len(self.commons))
        own, size = variances[np.arange(len(logs)), noise, None], self.commons[common, None, None]
        spread = 1 + size**2 * (1 / own).sum(-1, keepdims=True)
        shared = size * (errors / own).sum(-1, keepdims=True) / spread
        whitened = np.concatenate([(errors - size * shared) / np.sqrt(own), shared], axis=-1)
        return whitened, size * shared
