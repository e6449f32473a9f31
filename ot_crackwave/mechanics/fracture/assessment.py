"""The failure assessment diagram of Option 1, for steels with no yield plateau."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, reduce

import numpy as np

from ot_crackwave.mechanics.fracture.profile import StressProfile
from ot_crackwave.mechanics.fracture.shape import Assessable, ByTip
from ot_crackwave.numerics.arrays import Reals
from ot_crackwave.numerics.roots import first_crossing

#: Values of Lr. Between the first and the last, the plasticity correction fades.
_FADING = (0.8, 0.9, 1.0, 1.05)
_NO_LOAD = 1e-100


@dataclass(frozen=True)
class Steel:
    """Its fields are the models' keys."""

    toughness: Reals
    yield_strength: Reals
    tensile_strength: Reals
    young_modulus: Reals
    residual_stress: Reals

    @classmethod
    def of(cls, values: Mapping[str, Reals]) -> "Steel":
        given = {"residual_stress": np.zeros((1, 1)), **values}
        return cls(*(given[name] for name in cls.__dataclass_fields__))

    @property
    def collapse(self) -> Reals:
        """The Lr at which the line ends."""
        return np.asarray((1 + self.tensile_strength / self.yield_strength) / 2)

    def line(self, lr: Reals) -> Reals:
        """The greatest safe Kr, as if the line went on beyond `collapse`."""
        mu = np.minimum(0.001 * self.young_modulus / self.yield_strength, 0.6)
        hardening = np.maximum(0.3 * (1 - self.yield_strength / self.tensile_strength), 1e-6)
        square = np.minimum(lr, 1) ** 2
        elastic = (0.3 + 0.7 * np.exp(-mu * square**3)) / np.sqrt(1 + square / 2)
        return np.asarray(elastic * np.maximum(lr, 1) ** ((hardening - 1) / (2 * hardening)))


@dataclass(frozen=True)
class Assessment:
    """Of one crack, under its applied stresses times any factor."""

    steel: Steel
    lr: Reals
    #: K over the toughness, from the applied stresses and from the residual stress.
    applied: ByTip
    residual: ByTip

    @classmethod
    def of(
        cls, steel: Steel, shape: Assessable, sizes: ByTip, stress: StressProfile
    ) -> "Assessment":
        applied = shape.intensities(sizes, stress)
        residual: ByTip = (np.zeros((1, 1)),) * len(applied)
        if steel.residual_stress.any():
            residual = shape.intensities(sizes, StressProfile.of(steel.residual_stress))
        return cls(
            steel,
            shape.reference_stress(sizes, stress) / steel.yield_strength,
            tuple(k / steel.toughness for k in applied),
            tuple(k / steel.toughness for k in residual),
        )

    @cached_property
    def _plasticity(self) -> list[Reals]:
        """The correction at each tip while Lr is low. No factor on the load changes it."""
        found = []
        for applied, residual in zip(self.applied, self.residual, strict=True):
            chi = np.clip(residual * self.lr / np.maximum(applied, _NO_LOAD), 0, 5)
            found.append(np.where(chi > 4, 0.25, 0.1 * chi**0.714 - 0.007 * chi**2 + 3e-5 * chi**5))
        return found

    def kr(self, factor: Reals | float = 1.0) -> Reals:
        """The greater of the tips'. A tip that is pressed shut has no K."""
        fading = np.clip((_FADING[-1] - factor * self.lr) / (_FADING[-1] - _FADING[0]), 0, 1)
        tips = zip(self.applied, self.residual, self._plasticity, strict=True)
        each = (np.maximum(factor * kp + ks, 0) + fading * rho for kp, ks, rho in tips)
        return np.asarray(reduce(np.maximum, each))

    def excess(self, factor: Reals | float = 1.0) -> Reals:
        """Negative within the line."""
        lr = factor * self.lr
        return np.asarray(
            np.maximum(self.kr(factor) - self.steel.line(lr), lr / self.steel.collapse - 1)
        )

    def reserve_factor(self) -> Reals:
        """The least factor that reaches the line. With no applied stress there may be none."""
        per_lr = 1 / np.maximum(self.lr, _NO_LOAD)
        marks = [np.minimum(lr, self.steel.collapse) for lr in (0, *_FADING, np.inf)]
        factor = per_lr * first_crossing(lambda lr: self.excess(lr * per_lr), marks)
        return np.where((self.lr > 0) | (factor == 0), factor, np.inf)
