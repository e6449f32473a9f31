"""Which of a frame's kernels serve which outputs, and what their samples can share."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from ot_crackwave.errors import refuse, unknown
from ot_crackwave.models.frames import kernel
from ot_crackwave.models.frames.buckling import BucklingCheck
from ot_crackwave.models.frames.geometry import FrameGeometry
from ot_crackwave.models.frames.growth import FrameGrowth
from ot_crackwave.models.frames.harmonic import DIRECTIONS
from ot_crackwave.models.frames.loading import size_paths
from ot_crackwave.models.frames.shaking import FrameShaker
from ot_crackwave.models.frames.statics import Statics, StaticSolver
from ot_crackwave.models.frames.traffic import Traffic
from ot_crackwave.models.frames.traffic_kernel import OF_TRAFFIC, GaugeTraffic
from ot_crackwave.models.frames.vibration import Vibration
from ot_crackwave.models.parts import Values

#: Inputs on which the intact frame's frequency response, and the spectrum's shape, do not depend.
_LEAVE_THE_RESPONSE = re.compile(
    r"cracks\.[^.]+\.depth(_ratio)?|loads\..*|gravity|traffic\..*|vibration\.(?!excitation\.).*"
    r"|vibration\.excitation\.(psd|scale)|supports\.[^.]+\.(ux|uy|rz)"
)
_MODAL = re.compile(r"(natural_frequency|frequency_ratio)\.\d+")
_OF_LIFE = re.compile(r"life|cracks\.[^.]+\.final_depth")
_OF_VIBRATION = re.compile(rf".*\.(intensity_rms|{'|'.join(kernel.OF_A_RANDOM_STRESS)})")
_OF_TRAFFIC = re.compile(rf"gauges\.[^.]+\.({'|'.join(OF_TRAFFIC)}|vehicle_range\.\d+)")


@dataclass(frozen=True)
class FrameWiring:
    geometry: FrameGeometry
    nominal: Values
    #: The nominal values, with two rows for those that are random.
    varied: Values
    solver: StaticSolver
    vibration: Vibration | None
    traffic: Traffic | None

    @cached_property
    def _shaker(self) -> FrameShaker:
        assert self.vibration is not None
        spectrum_at = partial(self.vibration.excitation.at, path="vibration.excitation")
        return FrameShaker(
            self.geometry, self.nominal, DIRECTIONS[self.vibration.direction], spectrum_at
        )

    @property
    def _random(self) -> list[str]:
        return [path for path, column in self.varied.items() if len(column) > 1]

    @property
    def _has_one_response(self) -> bool:
        return all(map(_LEAVE_THE_RESPONSE.fullmatch, self._random))

    @property
    def _is_loaded(self) -> bool:
        return any(path in self.varied for path in (*size_paths(self.geometry), "gravity"))

    def exact_statics(self, outputs: Sequence[str]) -> Statics:
        return Statics(
            self.geometry, self.nominal, self.varied, StaticSolver(False, None, {}), outputs
        )

    def static_intensities(self) -> Statics | None:
        """What gives the cracks' static K at any depths; None if the frame has no static load."""
        cracks = self.geometry.parts.cracks
        if not (cracks and self._is_loaded):
            return None
        varied = {**self.varied, **{f"cracks.{x}.depth_ratio": np.zeros((2, 1)) for x in cracks}}
        outputs = [f"cracks.{name}.stress_intensity" for name in cracks]
        return Statics(self.geometry, self.nominal, varied, StaticSolver(False, None, {}), outputs)

    def growth(self) -> FrameGrowth:
        assert self.vibration is not None and self.vibration.law_key
        law, critical = self.vibration.law, "vibration.critical_depth_ratio"
        reach = (
            np.inf if critical in self._random else self.vibration.critical_depth_ratio or np.inf
        )
        needs_the_mean = law.feels_the_mean or self.vibration.toughness
        return FrameGrowth(
            self._shaker,
            self.vibration.law_at("vibration"),
            self.static_intensities() if needs_the_mean else None,
            # A table of three cracks is not worth making for one life.
            self._has_one_response and (bool(self._random) or len(self.geometry.parts.cracks) < 3),
            reach,
        )

    def traffic_at(self, gauge: str) -> GaugeTraffic:
        parts = self.geometry.parts
        if self.traffic is None:
            raise refuse("traffic", "is missing; without it a gauge has no cycles")
        if gauge not in parts.gauges:
            raise unknown("gauges", gauge, parts.gauges, "gauge")
        statics = self.kernel([f"gauges.{gauge}.stress"]) if self._is_loaded else None
        legs, trains = self.traffic.legs(parts.members), self.traffic.trains
        return GaugeTraffic(self.geometry, gauge, legs, trains, self.nominal, self.varied, statics)

    def traffic_remarks(self) -> list[str]:
        return [
            f"the inputs change the shape of the influence line at {name}, so "
            f"{len(own.crossing.shares)} chosen vehicles stand for all {len(own.trains.shares):,}"
            for name in self.geometry.parts.gauges
            if (own := self.traffic_at(name)).is_thinned
        ]

    def kernel(self, outputs: Sequence[str]) -> kernel.FrameKernel:
        modal, lives, shaken, crossed = (
            [*filter(x.fullmatch, outputs)] for x in (_MODAL, _OF_LIFE, _OF_VIBRATION, _OF_TRAFFIC)
        )
        others = {*modal, *lives, *shaken, *crossed}
        parts: list[tuple[Sequence[str], kernel.Part]] = []
        if static := [name for name in outputs if name not in others]:
            parts.append(
                (static, Statics(self.geometry, self.nominal, self.varied, self.solver, static))
            )
        if modal:
            parts.append((modal, partial(kernel.modal, self.geometry, modal)))
        if shaken:
            parts.append(
                (
                    shaken,
                    partial(kernel.random_response, self._shaker, self._has_one_response, shaken),
                )
            )
        if lives:
            parts.append((lives, partial(kernel.lives, self.growth(), lives)))
        for gauge in dict.fromkeys(name.split(".")[1] for name in crossed):
            own = [name for name in crossed if name.split(".")[1] == gauge]
            keys = [name.split(".", 2)[2] for name in own]
            parts.append((own, partial(self.traffic_at(gauge).outputs, keys)))
        if not self._is_loaded:
            return kernel.FrameKernel(outputs, parts)
        check = BucklingCheck(self.geometry, self.nominal, self._random, self.exact_statics)
        return kernel.FrameKernel(outputs, parts, check)
