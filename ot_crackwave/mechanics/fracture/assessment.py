"""The failure assessment diagram of Option 1, for steels with or without a yield plateau."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, reduce

import numpy as np

from ot_crackwave.mechanics.fracture.profile import StressProfile
from ot_crackwave.mechanics.fracture.shape import ByTip, Geometry
from ot_crackwave.numerics.arrays import Reals
from ot_crackwave.numerics.roots import first_crossing

#: The yield strength (Pa) at which the estimate of a plateau's length comes to nothing.
PLATEAU_LIMIT = 1e9

#: Values of Lr. Between the first and the last, the plasticity correction fades.
_FADING = (0.8, 0.9, 1.0, 1.05)
#: A weld's stress starts to relax at this share of the collapse load, and ends at this share of
#: the yield strength.
_RELAXATION = 0.4
_NO_LOAD = 1e-100


@dataclass(frozen=True)
class Steel:
    yield_strength: Reals
    tensile_strength: Reals
    young_modulus: Reals
    #: Uniform through the wall, and before any load has relaxed it.
    residual_stress: Reals
    has_a_plateau: bool = False
    relaxes: bool = False

    @classmethod
    def of(
        cls, values: Mapping[str, Reals], has_a_plateau: bool = False, is_as_welded: bool = False
    ) -> "Steel":
        """From values by the models' keys."""
        yields, breaks = values["yield_strength"], values["tensile_strength"]
        residual = yields if is_as_welded else values.get("residual_stress", np.zeros((1, 1)))
        return cls(yields, breaks, values["young_modulus"], residual, has_a_plateau, is_as_welded)

    @property
    def collapse(self) -> Reals:
        """The Lr at which the line ends."""
        return np.asarray((1 + self.tensile_strength / self.yield_strength) / 2)

    def line(self, lr: Reals) -> Reals:
        """The greatest safe Kr, as if the line went on beyond `collapse`."""
        if self.has_a_plateau:
            return np.where(lr < 1, self._before_yield(lr), self._after_the_plateau(lr))
        return self._before_yield(lr) * self._hardening(lr)

    def excess(self, lr: Reals, kr: Reals) -> Reals:
        """Negative within the line. It is continuous where the line jumps, for finding roots."""
        if self.has_a_plateau:
            on_the_plateau = np.minimum(lr - 1, kr - self._after_the_plateau(lr))
            beyond = np.maximum(kr - self._before_yield(lr), on_the_plateau)
        else:
            beyond = kr - self.line(lr)
        return np.asarray(np.maximum(beyond, lr / self.collapse - 1))

    def unrelaxed_share(self, lr: Reals) -> Reals:
        """What is left of a weld's residual stress under that load."""
        return np.asarray(np.clip(1 + _RELAXATION - lr / self.collapse, _RELAXATION, 1))

    def residual_at(self, reference_stress: Reals) -> Reals:
        """The uniform residual stress (Pa) that is left after a load of that reference stress."""
        if not self.relaxes:
            return self.residual_stress
        return self.residual_stress * self.unrelaxed_share(reference_stress / self.yield_strength)

    @property
    def corners(self) -> list[Reals]:
        """Ascending values of Lr from 0 to `collapse`, between which an excess is smooth."""
        corners = [np.minimum(lr, self.collapse) for lr in (0, *_FADING, np.inf)]
        if self.relaxes:
            corners = list(np.sort([*corners, _RELAXATION * self.collapse], axis=0))
        return corners

    def _before_yield(self, lr: Reals) -> Reals:
        square = np.minimum(lr, 1) ** 2
        if self.has_a_plateau:
            return np.asarray(1 / np.sqrt(1 + square / 2))
        mu = np.minimum(0.001 * self.young_modulus / self.yield_strength, 0.6)
        return np.asarray((0.3 + 0.7 * np.exp(-mu * square**3)) / np.sqrt(1 + square / 2))

    def _after_the_plateau(self, lr: Reals) -> Reals:
        plateau_strain = 0.0375 * np.maximum(1 - self.yield_strength / PLATEAU_LIMIT, 0)
        stretch = 1 + plateau_strain * self.young_modulus / self.yield_strength
        return np.asarray(self._hardening(lr) / np.sqrt(stretch + 1 / (2 * stretch)))

    def _hardening(self, lr: Reals) -> Reals:
        exponent = np.maximum(0.3 * (1 - self.yield_strength / self.tensile_strength), 1e-6)
        return np.asarray(np.maximum(lr, 1) ** ((exponent - 1) / (2 * exponent)))


@dataclass(frozen=True)
class Assessment:
    """The failure assessment of one crack, under its applied stresses times any factor."""

    steel: Steel
    toughness: Reals
    lr: Reals
    #: K at each tip, from the applied stresses.
    applied: ByTip
    #: K at each tip from the residual stresses that stay, and from that which a load relaxes.
    lasting: ByTip
    relaxing: ByTip | None

    @staticmethod
    def residuals_of(
        steel: Steel, shape: Geometry, sizes: ByTip, profile: StressProfile | None
    ) -> tuple[ByTip, ByTip | None]:
        """`lasting` and `relaxing`, from the steel's uniform residual stress and a profile."""
        lasting: ByTip = (np.zeros((1, 1)),) * len(sizes)
        if profile is not None:
            lasting = shape.intensities(sizes, profile)
        if not steel.residual_stress.any():
            return lasting, None
        uniform = shape.intensities(sizes, StressProfile.of(steel.residual_stress))
        return (lasting, uniform) if steel.relaxes else (tuple(map(np.add, lasting, uniform)), None)

    def residual(self, factor: Reals | float = 1.0) -> ByTip:
        """K at each tip from all the residual stresses, as that load leaves them."""
        if self.relaxing is None:
            return self.lasting
        share = self.steel.unrelaxed_share(factor * self.lr)
        return tuple(k + share * more for k, more in zip(self.lasting, self.relaxing, strict=True))

    def _plasticity(self, residuals: ByTip) -> list[Reals]:
        """The correction at each tip while Lr is low."""
        found = []
        for applied, residual in zip(self.applied, residuals, strict=True):
            chi = np.clip(residual * self.lr / np.maximum(applied, _NO_LOAD), 0, 5)
            found.append(np.where(chi > 4, 0.25, 0.1 * chi**0.714 - 0.007 * chi**2 + 3e-5 * chi**5))
        return found

    @cached_property
    def _lasting_plasticity(self) -> list[Reals]:
        """No factor on the load changes it."""
        return self._plasticity(self.lasting)

    def kr(self, factor: Reals | float = 1.0) -> Reals:
        """Kr, the fracture ratio: the greater of the tips'. A tip pressed shut has no K."""
        fading = np.clip((_FADING[-1] - factor * self.lr) / (_FADING[-1] - _FADING[0]), 0, 1)
        residual = self.residual(factor)
        rhos = self._lasting_plasticity if self.relaxing is None else self._plasticity(residual)
        each = (
            np.maximum(factor * kp + ks, 0) / self.toughness + fading * rho
            for kp, ks, rho in zip(self.applied, residual, rhos, strict=True)
        )
        return np.asarray(reduce(np.maximum, each))

    def excess(self, factor: Reals | float = 1.0) -> Reals:
        """How far the point lies beyond the assessment line; negative within it."""
        return self.steel.excess(factor * self.lr, self.kr(factor))

    def reserve_factor(self) -> Reals:
        """The least factor that reaches the line. With no applied stress there may be none."""
        per_lr = 1 / np.maximum(self.lr, _NO_LOAD)
        factor = per_lr * first_crossing(lambda lr: self.excess(lr * per_lr), self.steel.corners)
        return np.where((self.lr > 0) | (factor == 0), factor, np.inf)
