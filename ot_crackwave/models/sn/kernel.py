"""A detail's damage and lives, on its design curve and on its own."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from ot_crackwave.mechanics.fatigue.rates import Cycles
from ot_crackwave.mechanics.fatigue.sn_curves import (
    DESIGN_MARGIN,
    LN_10,
    SNLines,
    hoop_stress_at_the_bore,
    thickness_factor,
)
from ot_crackwave.mechanics.fatigue.timetable import RateAt, Service
from ot_crackwave.models.fatigue.loads import Detail
from ot_crackwave.models.parts import Values, require
from ot_crackwave.models.protocol import BLOCK, Kernel
from ot_crackwave.numerics.arrays import Reals

#: By the unit of a model's life: the key for the service in which the damage is summed.
SERVICE_KEYS = {"s": "service_life", "m": "service_distance", "flight": "service_flights"}
_ONE = np.ones((1, 1))


@dataclass(frozen=True)
class Endurance:
    """How a detail's curve meets its load. All values are those of a sample."""

    curve_at: Callable[[Values], SNLines]
    is_a_mean_curve: bool
    #: The values that come with the curve, for the keys that were not given.
    defaults: Values
    is_a_pressure: bool

    def stress_factor(self, values: Values) -> Reals:
        """From the load's ranges to those at which the curve is read."""
        values = {**self.defaults, **values}
        factor, thickness = values["scf"], values.get("thickness")
        if thickness is None:
            return factor
        if "reference_thickness" in values:
            reference, exponent = values["reference_thickness"], values["thickness_exponent"]
            factor = factor * thickness_factor(thickness, reference, exponent)
        if self.is_a_pressure:
            radius = values["diameter"] / 2
            remedy = "must be below the pipe's outer radius, {}"
            require("thickness", thickness, thickness < radius, remedy, radius, unit="m")
            factor = factor * hoop_stress_at_the_bore(values["diameter"], thickness)
        return factor

    def life_factor(self, values: Values, score: Reals | float) -> Reals:
        """From the given curve's lives to those `score` standard deviations above the mean."""
        above_the_given = score + (0.0 if self.is_a_mean_curve else DESIGN_MARGIN)
        deviation = {**self.defaults, **values}["log10_std"]
        return np.asarray(np.exp(LN_10 * deviation * above_the_given))


@dataclass(frozen=True)
class SNKernel(Kernel):
    endurance: Endurance
    cycles_at: Callable[[Values, Detail], Cycles]
    service_at: Callable[[Values], Service]
    outputs: Sequence[str]
    detail: Detail = "every range"
    largest_block: int = BLOCK

    def __call__(self, values: Values, samples: int) -> list[Reals]:
        cycles, service = self.cycles_at(values, self.detail), self.service_at(values)
        curve, factor = self.endurance.curve_at(values), self.endurance.stress_factor(values)
        to_design = self.endurance.life_factor(values, -DESIGN_MARGIN)
        # Miner's sums on the given curve, at which each life ends.
        to_own = self.endurance.life_factor(values, values["score"])
        sums = {"design_": to_design, "": values["miner_sum"] * to_own}

        def rate_at(scale: Reals) -> Reals:
            return cycles.frequency * curve.damage(cycles.ranges, factor * scale)

        @cache
        def life(prefix: str) -> Reals:
            return service.time_for(sums[prefix], rate_at)

        def output(name: str) -> Reals:
            if name == "damage_per_cycle":
                return curve.damage(cycles.ranges, factor) / to_design
            if name == "damage":
                return _damage_in_service(values, cycles, service, rate_at) / to_design
            if name.endswith("life"):
                return life(name.removesuffix("life"))
            return service.count_by(life(name.removesuffix("cycles")), cycles)

        return [output(name) for name in self.outputs]


def _damage_in_service(values: Values, cycles: Cycles, service: Service, rate_at: RateAt) -> Reals:
    if "service_cycles" in values:
        time = service.time_for(cycles.time_for(values["service_cycles"]), lambda _: _ONE)
    else:
        time = next(values[key] for key in SERVICE_KEYS.values() if key in values)
    return service.total_by(time, rate_at)
