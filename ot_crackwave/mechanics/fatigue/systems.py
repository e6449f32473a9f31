"""Linear systems under a random load, and the spectral moments of their stresses."""

from dataclasses import dataclass

import numpy as np
import scipy

from ot_crackwave.errors import AnalysisError
from ot_crackwave.mechanics.fatigue.spectra import ORDERS, Filter, SpectralDensity
from ot_crackwave.numerics.arrays import TINY, Complexes, Reals, take_rows

_TERMS = 2**17  # frequencies times modes, at once


@dataclass(frozen=True)
class VibratingSystem:
    """mass y'' + damping y' + stiffness y = load x(t), with stresses `stress` y.

    Each array leads with the sample axis. The columns of `load` are independent processes with
    one spectrum.
    """

    mass: Reals
    damping: Reals
    stiffness: Reals
    load: Reals
    stress: Reals

    def state_space(self) -> tuple[Reals, Reals, Reals]:
        """A, B and C for the state (y, y')."""
        n = self.mass.shape[-1]
        inverse = np.linalg.inv(self.mass)
        springs, dashpots = np.broadcast_arrays(inverse @ self.stiffness, inverse @ self.damping)
        a = np.zeros((len(springs), 2 * n, 2 * n))
        a[:, :n, n:], a[:, n:, :n], a[:, n:, n:] = np.eye(n), -springs, -dashpots
        pushes = inverse @ self.load
        b = np.concatenate([np.zeros_like(pushes), pushes], axis=1)
        return a, b, np.concatenate([self.stress, np.zeros_like(self.stress)], axis=2)

    def modes(self) -> tuple[Complexes, Complexes]:
        """Poles, and residues as (samples, poles, stresses, loads)."""
        a, b, c = self.state_space()
        poles, shapes = np.linalg.eig(a)
        check_stable(poles, "system")
        residues = (c @ shapes).swapaxes(1, 2)[..., None] * np.linalg.solve(shapes, b)[:, :, None]
        return poles.astype(complex), residues.astype(complex)

    def moments(self, spectrum: SpectralDensity) -> Reals:
        """The spectral moments by quadrature, as (samples, stresses, 4); perhaps infinite."""
        poles, residues = self.modes()
        samples = max(len(residues), spectrum.samples)
        result = np.empty((samples, self.stress.shape[1], len(ORDERS)))
        start, count = 0, 1
        while start < samples:
            rows = slice(start, start + count)
            own, parts = take_rows(poles, rows), take_rows(residues, rows)
            # A conjugate pair shares its panels, so one of each is enough.
            upper = np.take_along_axis(own, np.argsort(-own.imag, axis=1), axis=1)
            omega, weights = spectrum.take(rows).quadrature(
                upper[:, : (own.imag >= 0).sum(axis=1).max()]
            )
            power = _power(own, parts, omega)
            squared = omega * omega
            terms = np.stack(
                [weights, weights * omega, weights * squared, weights * squared**2], axis=-1
            )
            result[rows] = power.swapaxes(1, 2) @ terms
            start, count = start + count, max(_TERMS // max(omega.shape[1] * poles.shape[1], 1), 1)
        result = result * spectrum.level[..., None]
        if spectrum.is_white_at_infinity:
            result[..., 3] = np.where(
                self._feels_the_load_at_once() & (result[..., 0] > 0), np.inf, result[..., 3]
            )
        return result

    def _feels_the_load_at_once(self) -> Reals:
        """Whether each stress's second derivative holds the load itself."""
        accelerations = np.linalg.solve(self.mass, self.load)
        direct, sizes = (
            np.abs(self.stress @ accelerations),
            np.abs(self.stress) @ np.abs(accelerations),
        )
        return np.asarray((direct > 1e-12 * sizes).any(axis=-1))

    def driven_by(self, noise_filter: Filter | None, column: int = 0) -> tuple[Reals, Reals, Reals]:
        """A, B and C of the first sample under white noise, with the filter's states last."""
        a, b, c = (matrix[0] for matrix in self.state_space())
        b = b[:, [column]]
        if noise_filter is None:
            return a, b, c
        f = noise_filter
        joined = np.block([[a, b * f.c[0]], [np.zeros((len(f.a[0]), len(a))), f.a[0]]])
        return (
            joined,
            np.vstack([b * f.d[0], f.b[0][:, None]]),
            np.pad(c, ((0, 0), (0, len(f.a[0])))),
        )

    def lyapunov_moments(self, spectrum: SpectralDensity) -> Reals:
        """The first sample's moments by Lyapunov's equation, which does not give l1 (NaN)."""
        self.modes()
        result = np.zeros((self.stress.shape[1], len(ORDERS)))
        for column in range(self.load.shape[-1]):
            a, b, c = self.driven_by(spectrum.filter, column)
            # Differentiating the input rather than the covariance loses fewer digits.
            for place, driven in ((0, b), (2, a @ b), (3, a @ a @ b)):
                covariance = stationary_covariance(a, driven, spectrum.level.item(0))
                result[:, place] += ((c @ covariance) * c).sum(axis=1)
        result[:, 1] = np.nan
        if spectrum.is_white_at_infinity:
            result[self._feels_the_load_at_once()[0], 3] = np.inf
        return result


def _power(poles: Complexes, residues: Complexes, omega: Reals) -> Reals:
    """|H|^2 summed over the loads, as (samples, frequencies, stresses)."""
    by_pole = 1 / (1j * omega[..., None] - poles[:, None])
    response = by_pole @ residues.reshape(*residues.shape[:2], -1)
    squared = response.real**2 + response.imag**2
    return np.asarray(squared.reshape(*response.shape[:2], *residues.shape[2:]).sum(axis=-1))


def stationary_covariance(a: Reals, b: Reals, level: float) -> Reals:
    """White noise of one-sided `level` per hertz has half of that as its intensity."""
    balanced, (scale, _) = scipy.linalg.matrix_balance(a, permute=False, separate=True)
    noise = b / scale[:, None]
    return np.asarray(
        scipy.linalg.solve_continuous_lyapunov(balanced, -level / 2 * noise @ noise.T)
        * np.outer(scale, scale)
    )


def covariance_moments(a: Reals, c: Reals, covariance: Reals) -> Reals:
    """The variances of the stresses and their two derivatives, as l0, l2 and l4."""
    l0, l2, l4 = (((rows @ covariance) * rows).sum(axis=1) for rows in (c, c @ a, c @ a @ a))
    return np.stack([l0, np.full_like(l0, np.nan), l2, l4], axis=-1)


def check_stable(poles: Complexes, what: str) -> None:
    ratios = -poles.real / np.maximum(np.abs(poles), TINY)
    if not (ratios > 1e-9).all():
        pole = poles.flat[int(np.argmin(ratios))]
        raise AnalysisError(
            f"the {what} is unstable or undamped: its mode at {abs(pole) / (2 * np.pi):.4g} Hz "
            "does not decay, so it has no stationary response; check its damping and stiffness"
        )


@dataclass(frozen=True)
class MassChain:
    """Masses joined by plates, from an accelerated base upwards. Arrays are (samples, plates)."""

    masses: Reals
    stiffnesses: Reals
    areas: Reals
    #: A column. It is that of every mode of the uncracked chain.
    damping_ratio: Reals

    @property
    def _drifts(self) -> Reals:
        size = self.masses.shape[1]
        return np.eye(size) - np.eye(size, k=-1)

    def _matrix(self, stiffnesses: Reals) -> Reals:
        return np.asarray(self._drifts.T @ (stiffnesses[..., None] * self._drifts))

    def undamped_modes(self) -> tuple[Reals, Reals]:
        """Natural frequencies (rad/s), and shapes times the root of the masses."""
        roots = np.sqrt(self.masses)
        squares, shapes = np.linalg.eigh(
            self._matrix(self.stiffnesses) / (roots[:, None] * roots[..., None])
        )
        return np.sqrt(squares), shapes

    def system(
        self, kept: Reals | float = 1.0, stress_kept: Reals | float = 1.0
    ) -> VibratingSystem:
        """The system with the share `kept` of each stiffness.

        `stress_kept` turns drift to stress.
        """
        omega, shapes = self.undamped_modes()
        momenta = np.sqrt(self.masses)[..., None] * shapes
        damping = (
            2 * self.damping_ratio[..., None] * (momenta * omega[:, None]) @ momenta.swapaxes(1, 2)
        )
        stress = (self.stiffnesses * stress_kept / self.areas)[..., None] * self._drifts
        mass = self.masses[..., None] * np.eye(self.masses.shape[1])
        return VibratingSystem(
            mass, damping, self._matrix(self.stiffnesses * kept), -self.masses[..., None], stress
        )
