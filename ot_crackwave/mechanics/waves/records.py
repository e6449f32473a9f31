"""A fast model of a measured record, for searches that ask for thousands of them.

As in `history`, it works at complex frequencies so that nothing wraps round, but only over the
force's band, which is good to about 1e-3 of the signal.
"""

from collections.abc import Sequence
from functools import partial

import numpy as np
import scipy

from ot_crackwave.mechanics.waves.forces import Force
from ot_crackwave.mechanics.waves.formulas import Response
from ot_crackwave.mechanics.waves.member import WaveMember
from ot_crackwave.mechanics.waves.sweeps import Sweeps
from ot_crackwave.numerics.arrays import Reals
from ot_crackwave.numerics.small_matrices import Entry

_WRAP = 9.0  # sigma times the record
_NEGLIGIBLE = 2e-4  # of the force's spectrum


class Recorder:
    def __init__(
        self, force: Force, derivatives: Sequence[int], times: Reals, earliest: float
    ) -> None:
        """`times` are evenly spaced, and the force may begin as early as `earliest`.

        Each of the member's sensors has one of the `derivatives` in time.
        """
        self.start, self.steps = float(times[0]), len(times)
        step = (times[-1] - times[0]) / (self.steps - 1)
        span = times[-1] - min(earliest, self.start)
        self.size = scipy.fft.next_fast_len(int(2.5 * span / step), real=True)
        record = self.size * step
        omega = (2 * np.pi * np.arange(self.size // 2) - 1j * _WRAP) / record
        omega = omega[omega.real < force.highest]
        spectrum = (force.amplitude * force.spectrum(omega))[0]
        strength = np.abs(spectrum * omega ** min(max(derivatives), 1))
        kept = np.flatnonzero(strength > _NEGLIGIBLE * strength.max())[-1] + 1
        # A smooth edge keeps the cut from ringing through the record.
        taper = np.sin(np.pi / 2 * np.minimum(np.arange(kept, 0, -1) / (0.1 * kept), 1)) ** 2
        self.omega = omega[:kept]
        rates = np.array([(1j * self.omega) ** derivative for derivative in derivatives])
        self.spectra = (rates * spectrum[:kept] * taper / step)[:, None]
        self.sweeps = Sweeps(partial(_in_parts, len(derivatives)), self.omega)
        self.undo = np.exp(_WRAP * np.arange(self.steps) / self.size)

    def __call__(self, member: WaveMember, delays: Reals) -> Reals:
        """As (samples, sensors, times), for a force that begins at each of `delays`."""
        shift = np.exp(-1j * np.outer(delays - self.start, self.omega))
        terms_of = self.sweeps.compiled(member) or partial(self.sweeps.by_numpy, member)
        parts = terms_of(slice(None))
        spectra = (parts[::2] + 1j * parts[1::2]) * self.spectra * shift
        signals = scipy.fft.irfft(spectra, self.size)[..., : self.steps] * self.undo
        return np.asarray(signals.swapaxes(0, 1))


def _in_parts(sensors: int, response: Response, is_cracked: Entry) -> list[Entry]:
    receptances = (response(True, sensor) for sensor in range(sensors))
    return [part for one in receptances for part in (one.real, one.imag)]
